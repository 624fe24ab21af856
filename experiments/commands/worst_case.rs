//! `amoebot worst-case`.

use std::process::ExitCode;

use crate::{Catalogue, Result};

/// Search for the start, labels and schedule that cost the most
#[derive(clap::Args)]
pub(super) struct Args {}

pub(super) fn run(_: Args, _: &Catalogue) -> Result<ExitCode> {
    Err("this command is not written yet".into())
}
