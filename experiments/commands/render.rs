//! `amoebot render`.

use std::process::ExitCode;

use crate::{Catalogue, Result};

/// Draw a configuration, a level or moments of a run
#[derive(clap::Args)]
pub(super) struct Args {}

pub(super) fn run(_: Args, _: &Catalogue) -> Result<ExitCode> {
    Err("this command is not written yet".into())
}
