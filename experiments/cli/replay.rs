//! `amoebot replay`.

use std::ops::RangeInclusive;
use std::path::PathBuf;
use std::process::ExitCode;

use clap::ValueHint;

use super::files::write;
use super::options::RunArgs;
use super::{ended, interrupt};
use crate::catalogue::Catalogue;
use crate::error::{Error, Result};
use crate::input::numbers::whole;
use crate::pictures::{replay, watched};

/// Write one self-contained page that plays a run
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  amoebot replay --machine unary --n 81 --out sierpinski.html
  amoebot replay --machine godel --max-stages 1e8 --window 50000..52000
  amoebot replay --protocol compression:4 --start line --n 100 --max-stages 5e6
  amoebot replay --case violation.json

Exit status: that of `run`. The page is written however the run ends.")]
pub(super) struct Args {
    /// The page
    #[arg(long, value_name = "FILE", default_value = "replay.html", value_hint = ValueHint::FilePath)]
    out: PathBuf,
    /// Keep every change of these stages; elsewhere a long run is sampled
    #[arg(long, value_name = "FROM..TO", value_parser = window)]
    window: Vec<RangeInclusive<u64>>,
    #[command(flatten)]
    run: RunArgs,
}

fn window(text: &str) -> Result<RangeInclusive<u64>> {
    let (from, to) = text.split_once("..").ok_or_else(|| Error::invalid("write it as FROM..TO, such as 1000..2000"))?;
    let window = whole(from)?..=whole(to)?;
    if window.is_empty() { Err(Error::invalid("it ends before it begins")) } else { Ok(window) }
}

pub(super) fn run(args: Args, catalogue: &Catalogue) -> Result<ExitCode> {
    args.run.0.check_outputs([&args.out], None)?;
    let control = interrupt::caught(None);
    let job = watched(catalogue, &args.run.0, &control)?;
    args.run.announce(&job);
    let (page, run) = replay(&job, args.window, &control)?;
    write(&args.out, page)?;
    Ok(ended(&run))
}
