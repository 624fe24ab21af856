//! The protocols that the commands know.

use std::process::ExitCode;

/// The protocols that the commands know.
pub struct Catalogue {}

impl Catalogue {
    /// The protocols of `amoebot` itself.
    pub fn built_in() -> Self {
        Self {}
    }

    /// Runs the command that the process's arguments name.
    pub fn main(self) -> ExitCode {
        crate::commands::main(&self)
    }
}
