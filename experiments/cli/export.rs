//! `amoebot export`.

use std::path::PathBuf;
use std::process::ExitCode;

use clap::ValueHint;

use super::print;
use crate::error::Result;
use crate::results::Results;

/// Write the tables of a results folder as CSV
#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  amoebot export results    # results/runs.csv and the others\n  amoebot export results --out csv"
)]
pub(super) struct Args {
    /// A results folder, finished or not
    #[arg(value_name = "DIR", value_hint = ValueHint::DirPath)]
    folder: PathBuf,
    /// Where the files go [default: the results folder]
    #[arg(long, value_name = "DIR", value_hint = ValueHint::DirPath)]
    out: Option<PathBuf>,
}

pub(super) fn run(args: Args) -> Result<ExitCode> {
    let paths = Results::open(&args.folder)?.export_csv(args.out.as_ref().unwrap_or(&args.folder))?;
    paths.iter().try_for_each(|path| print(path.display()))?;
    Ok(ExitCode::SUCCESS)
}
