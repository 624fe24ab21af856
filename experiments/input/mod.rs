//! What users hand to the commands.

pub(crate) mod names;
pub(crate) mod nodes;
pub(crate) mod shape;
pub(crate) mod text;
