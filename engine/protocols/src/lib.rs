//! The programs that particles run.

pub mod circuits;
pub mod classic;
pub mod lines;
pub mod machine;
