//! `amoebot replay`.

use std::process::ExitCode;

use crate::{Catalogue, Result};

/// Write a page that plays a run
#[derive(clap::Args)]
pub(super) struct Args {}

pub(super) fn run(_: Args, _: &Catalogue) -> Result<ExitCode> {
    Err("this command is not written yet".into())
}
