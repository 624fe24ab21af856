//! The programs that particles run.

pub mod classic;
pub mod lines;
pub mod machine;
