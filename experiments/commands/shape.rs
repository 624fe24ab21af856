//! `amoebot shape`.

use std::process::ExitCode;

use crate::{Catalogue, Result};

/// Print the nodes of a shape's level
#[derive(clap::Args)]
pub(super) struct Args {}

pub(super) fn run(_: Args, _: &Catalogue) -> Result<ExitCode> {
    Err("this command is not written yet".into())
}
