//! `amoebot verify`.

use std::process::ExitCode;

use crate::{Catalogue, Result};

/// Check a protocol against every schedule
#[derive(clap::Args)]
pub(super) struct Args {}

pub(super) fn run(_: Args, _: &Catalogue) -> Result<ExitCode> {
    Err("this command is not written yet".into())
}
