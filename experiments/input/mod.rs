//! What users hand to the commands.

pub(crate) mod names;
pub(crate) mod text;
