//! What users hand to the library.

mod kinds;
pub(crate) mod names;
pub(crate) mod nodes;
pub(crate) mod numbers;
pub(crate) mod picture;
pub(crate) mod shape;
pub(crate) mod text;
