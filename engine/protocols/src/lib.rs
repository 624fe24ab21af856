//! The programs that particles run.
