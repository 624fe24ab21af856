//! `amoebot report`.

use std::process::ExitCode;

use crate::{Catalogue, Result};

/// Write the figures and the report of a results folder
#[derive(clap::Args)]
pub(super) struct Args {}

pub(super) fn run(_: Args, _: &Catalogue) -> Result<ExitCode> {
    Err("this command is not written yet".into())
}
