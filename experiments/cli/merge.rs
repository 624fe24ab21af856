//! `amoebot merge`.

use std::path::PathBuf;
use std::process::ExitCode;

use clap::ValueHint;

use super::sweep::conclude;
use super::{note, print};
use crate::catalogue::Catalogue;
use crate::error::Result;
use crate::sweep::{Merged, brief, counted, merge};

/// Join the shards of a sweep into one results folder
#[derive(clap::Args)]
#[command(after_help = "\
Example:
  amoebot merge part0 part1 --out results

Exit status: 0 if every planned run is there and none is stuck or failed, 1 otherwise, 2 for bad input.")]
pub(super) struct Args {
    /// Results folders of one spec
    #[arg(required = true, value_name = "DIR", value_hint = ValueHint::DirPath)]
    folders: Vec<PathBuf>,
    /// Where the joined results go; runs that are there already stay
    #[arg(long, value_name = "DIR", value_hint = ValueHint::DirPath)]
    out: PathBuf,
    /// Write the tables only
    #[arg(long)]
    no_report: bool,
}

pub(super) fn run(args: Args, catalogue: &Catalogue) -> Result<ExitCode> {
    let Merged { summary, duplicates, missing, gaps } = merge(&args.folders, &args.out)?;
    print(format_args!("{summary}\ntables: {} ({} dropped)", args.out.display(), counted(duplicates, "duplicate")))?;
    if missing > 0 {
        let verb = if missing == 1 { "is" } else { "are" };
        note(format_args!("{} of {} {verb} missing", brief(missing), counted(summary.runs() + missing, "run")));
        gaps.iter().for_each(note);
    }
    conclude(catalogue, &args.out, !args.no_report && summary.runs() > 0, missing == 0 && !summary.has_faults())
}
