//! An experiment engine for programmable matter.

mod catalogue;
mod commands;
mod input;

pub use catalogue::Catalogue;

/// Whatever stops a command is bad input: its text goes to standard error, and the exit status is 2.
type Error = Box<dyn std::error::Error + Send + Sync>;
type Result<T, E = Error> = std::result::Result<T, E>;
