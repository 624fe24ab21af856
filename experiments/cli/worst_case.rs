//! `amoebot worst-case`.

use std::path::PathBuf;
use std::process::ExitCode;

use clap::builder::{PossibleValuesParser, TypedValueParser};
use serde_json::json;

use super::files::save_case;
use super::options::{RunArgs, threads};
use super::{columns, interrupt, note, print, status};
use crate::catalogue::Catalogue;
use crate::checks::{WorstCase, WorstCaseOptions};
use crate::error::Result;
use crate::input::numbers::whole;
use crate::run::{Counter, DEFAULT_SEED};

const MEASURES: [Counter; 4] = [Counter::Rounds, Counter::Moves, Counter::Messages, Counter::Work];

/// Search for the start, labels and schedule that cost the most
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  amoebot worst-case --n 30
  amoebot worst-case --protocol leader-election --n 20 --measure moves --save worst.json
  amoebot worst-case --protocol hexagon --n 20 --measure work
  amoebot replay --case worst.json

What it finds is a lower bound on the worst case. Ctrl-C ends the search and saves the worst so far.
Exit status: 0, or 1 if it found a run that misses its goal, or 2 for bad input.")]
#[command(mut_arg("protocol", |flag| flag.default_value("line-formation").help("The particles' algorithm")))]
#[command(mut_arg("n", |flag| flag.required(true).help("The number of particles")))]
pub(super) struct Args {
    #[command(flatten)]
    run: RunArgs<false>,
    /// What to make large
    #[arg(long, value_name = "WHAT", default_value = "rounds", value_parser = measure())]
    measure: Counter,
    /// How many runs to try
    #[arg(long, value_name = "N", default_value_t = WorstCaseOptions::default().runs, value_parser = whole, allow_negative_numbers = true)]
    runs: u64,
    /// Fixes the search, whatever the number of threads
    #[arg(long, value_name = "N", default_value_t = DEFAULT_SEED, value_parser = whole, allow_negative_numbers = true)]
    seed: u64,
    /// How many runs to make at a time [default: one for each core]
    #[arg(long, value_name = "T", value_parser = threads)]
    threads: Option<u16>,
    /// Where to write the case for `run` and `replay` [default: a new file worst-*.json]
    #[arg(long, value_name = "FILE")]
    save: Option<PathBuf>,
    /// Print the result as one JSON object
    #[arg(long)]
    json: bool,
}

fn measure() -> impl TypedValueParser<Value = Counter> {
    let counter = |name: String| MEASURES.into_iter().find(|counter| counter.name() == name).expect("it was offered");
    PossibleValuesParser::new(MEASURES.map(Counter::name)).map(counter)
}

pub(super) fn run(args: Args, catalogue: &Catalogue) -> Result<ExitCode> {
    args.run.warn_of_unused_in_program(catalogue)?;
    let (wanted, options) = (args.run.0.seed(args.seed), WorstCaseOptions { counter: args.measure, runs: args.runs });
    let found = catalogue.worst_case(&wanted, &options, &interrupt::caught(args.threads))?;
    let WorstCase { run, case, scheduler, typical, tried, too_long, title } = found;
    let path = save_case(&case, "worst", args.save.as_deref())?;
    let command = wanted.replaying(path.clone()).command(&catalogue.command);
    let (measure, cost, outcome, n) = (args.measure.name(), run.count(args.measure), run.outcome(), wanted.n);
    if args.json {
        print(json!({
            "protocol": run.record.run.protocol, "n": n, "measure": measure, "worst": cost.to_u64(), "typical": typical,
            "outcome": outcome.name(), "reason": run.reason(), "leaders": run.leaders(),
            "scheduler": scheduler.to_string(), "runs": tried, "too_long": too_long, "seed": args.seed,
            "case": path.display().to_string(), "command": command,
        }))?;
    } else {
        let rows = [
            ("worst found", cost.to_string()),
            ("mean of random blobs", format!("{typical:.1}")),
            ("outcome", outcome.to_string()),
            ("scheduler", scheduler.to_string()),
            ("runs tried", tried.to_string()),
        ];
        let table = columns(&rows.map(|(name, value)| vec![name.to_owned(), value]));
        print(format_args!("{measure} of {title}, n = {}\n{table}\n{command}", n.unwrap_or_default()))?;
    }
    if too_long > 0 {
        note(format_args!(
            "{too_long} of the runs were too long to save, or never end; they may cost more than this one"
        ));
    }
    if outcome.is_fault() {
        note(format_args!("this run misses its goal: {}", run.reason().unwrap_or_default()));
    }
    Ok(status(!outcome.is_fault()))
}
