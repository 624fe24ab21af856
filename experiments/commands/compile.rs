//! `amoebot compile`.

use std::process::ExitCode;

use crate::{Catalogue, Result};

/// Print a shape's RAM program
#[derive(clap::Args)]
pub(super) struct Args {}

pub(super) fn run(_: Args, _: &Catalogue) -> Result<ExitCode> {
    Err("this command is not written yet".into())
}
