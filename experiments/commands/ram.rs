//! `amoebot ram`.

use std::process::ExitCode;

use crate::{Catalogue, Result};

/// Run a RAM program or a Turing machine
#[derive(clap::Args)]
pub(super) struct Args {}

pub(super) fn run(_: Args, _: &Catalogue) -> Result<ExitCode> {
    Err("this command is not written yet".into())
}
