//! `amoebot replay`.

use std::ops::RangeInclusive;
use std::path::PathBuf;
use std::process::ExitCode;

use amoebot_pictures::{Plan, replay_page};
use amoebot_tables::Outcome;
use clap::ValueHint;

use super::render::{check_outputs, ended, watched, write};
use crate::job::RunArgs;
use crate::job::options::whole;
use crate::{Catalogue, Result, interrupt};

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

fn window(text: &str) -> std::result::Result<RangeInclusive<u64>, String> {
    let (from, to) = text.split_once("..").ok_or("write it as FROM..TO, such as 1000..2000")?;
    let window = whole(from)?..=whole(to)?;
    if window.is_empty() { Err("it ends before it begins".into()) } else { Ok(window) }
}

pub(super) fn run(args: Args, catalogue: &Catalogue) -> Result<ExitCode> {
    let (job, seed) = (watched(&args.run, catalogue)?, args.run.seed());
    check_outputs(std::slice::from_ref(&args.out), &args.run, None)?;
    interrupt::catch();
    let (finish, film) = job.film(seed, &Plan { windows: args.window })?;
    let run = &finish.record.run;
    let title = format!("{}, n = {}", job.program.title(), run.n);
    let [stages, rounds, moves] =
        [&run.counters.stages, &run.counters.rounds, &run.counters.moves].map(|count| count.brief());
    let reason = run.reason.as_ref().map_or(String::new(), |reason| format!(" ({reason})"));
    let work =
        if run.outcome == Outcome::Failed { String::new() } else { format!(", {rounds} rounds and {moves} moves") };
    let summary = format!(
        "Start: {}. Scheduler: {}. Outcome: {}{reason}, after {stages} stages{work}.",
        run.start, run.scheduler, run.outcome
    );
    write(&args.out, replay_page(&film, &title, &summary, &run.command))?;
    Ok(ended(run))
}
