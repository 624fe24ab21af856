//! `amoebot verify`.

use std::path::PathBuf;
use std::process::ExitCode;

use amoebot_verify::{Fairness, Labellings, Survey};
use serde_json::json;

use super::files::save_case;
use super::options::{RunArgs, number, threads};
use super::{columns, note, print, progress, status};
use crate::catalogue::Catalogue;
use crate::checks::{Verdict, Verification, VerifyOptions, WideOptions};
use crate::control::Control;
use crate::error::Result;
use crate::input::names;
use crate::input::numbers::whole;
use crate::run::RunOptions;
use crate::sweep::brief;

/// Check a protocol against every schedule
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  amoebot verify --protocol line-formation --n 4
  amoebot verify --protocol leader-election --n 6 --labellings random:1 --json
  amoebot verify --protocol hexagon --n 4 --fairness unfair
  amoebot verify --protocol my-protocol --n 3 --save fault.json    # then: amoebot run --case fault.json
  amoebot verify --wide                                            # many runs of the built-in protocols
  amoebot verify --wide --straightening parallel

Exit status: 0 if the check holds, 1 if it is violated or incomplete, 2 for bad input.")]
#[command(mut_arg("protocol", |flag| flag.required_unless_present("wide").help("The particles' algorithm")))]
#[command(mut_arg("n", |flag| flag.required_unless_present("wide").help("Check every hole-free start of this size")))]
pub(super) struct Args {
    /// How many searches or runs to make at a time [default: one for each core]
    #[arg(long, value_name = "T", value_parser = threads)]
    threads: Option<u16>,
    /// Print the result as one JSON object
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    run: RunArgs<false>,
    #[command(flatten)]
    search: Search,
    #[command(flatten)]
    wide: Wide,
}

#[derive(clap::Args)]
#[group(conflicts_with = "wide-check")]
#[command(next_help_heading = "The exhaustive check")]
struct Search {
    /// The port labellings: all, handedness, symmetric or random:COUNT [default: all up to n = 3, then handedness]
    #[arg(long, value_name = "L")]
    labellings: Option<Labellings>,
    /// Which schedules must end: fair, or unfair for all that go on choosing among the particles with work
    #[arg(long, value_name = "F", default_value = "fair", value_parser = fairness)]
    fairness: Fairness,
    /// The memory cap, in MiB
    #[arg(long, value_name = "MIB", default_value_t = 2048, value_parser = number::<u32>(1..=u32::MAX.into()))]
    memory: u32,
    /// Search without the symmetry and partial-order reductions
    #[arg(long)]
    no_reductions: bool,
    /// Where to write a violation, as a case for `run` and `replay` [default: a new file violation-*.json]
    #[arg(long, value_name = "FILE")]
    save: Option<PathBuf>,
}

#[derive(clap::Args)]
#[group(id = "wide-check", conflicts_with_all = RunOptions::OF_PROGRAM.into_iter().filter(|&flag| flag != "straightening").chain(["set"]))]
#[command(next_help_heading = "The wide check")]
struct Wide {
    /// Make single runs from every small start and from random larger ones, in place of the exhaustive check
    #[arg(long)]
    wide: bool,
    /// Run line-formation from every hole-free start of up to this many particles [default: 9]
    #[arg(long, value_name = "N", value_parser = number::<u8>(0..=Survey::MAX_PARTICLES as u64))]
    up_to: Option<u8>,
    /// The number of random runs [default: 100000]
    #[arg(long, value_name = "COUNT", value_parser = whole, allow_negative_numbers = true)]
    runs: Option<u64>,
    /// Fixes all the runs [default: 1]
    #[arg(long, value_name = "N", value_parser = whole, allow_negative_numbers = true)]
    seed: Option<u64>,
}

fn fairness(name: &str) -> Result<Fairness> {
    names::choose("fairness", name, Fairness::NAMES)
}

pub(super) fn run(args: Args, catalogue: &Catalogue) -> Result<ExitCode> {
    let control = progress::shown(args.threads);
    Ok(status(match args.wide.wide {
        true => args.wide.run(catalogue, &args.run.0, &control, args.json)?,
        false => {
            args.run.warn_of_unused_in_program(catalogue)?;
            args.search.run(catalogue, &args.run.0, &control, args.json)?
        }
    }))
}

impl Search {
    fn run(&self, catalogue: &Catalogue, run: &RunOptions, control: &Control, as_json: bool) -> Result<bool> {
        let memory = usize::try_from(u64::from(self.memory) << 20).unwrap_or(usize::MAX);
        let options = VerifyOptions {
            labellings: self.labellings,
            memory,
            reductions: !self.no_reductions,
            fairness: self.fairness,
        };
        let found = catalogue.verify(run, &options, control)?;
        let Verification { labellings, complete, starts, labelled, searches, states, transitions, violations, .. } =
            found;
        let (outcome, violation) = (found.outcome(), found.violation());
        let saved =
            violation.map(|violation| save_case(&violation.case, "violation", self.save.as_deref())).transpose();
        if as_json {
            let mut object = found.to_json();
            object["case"] = json!(saved.as_ref().ok().and_then(Option::as_ref).map(|path| path.display().to_string()));
            print(object)?;
        } else {
            let counts = table(&[
                ("starts", starts),
                ("labelled starts", labelled),
                ("searches", searches),
                ("states", states),
                ("transitions", transitions),
                ("violations", violations),
            ]);
            let n = run.n.unwrap_or_default();
            let unfair = if self.fairness == Fairness::Unfair { ", unfair schedules too" } else { "" };
            print(format_args!("{outcome}: {}, n = {n}, labellings {labellings}{unfair}\n{counts}", found.title))?;
        }
        if !complete {
            note(format_args!("the search stopped at its memory cap of {} MiB; --memory raises it", self.memory));
        }
        if let Some(violation) = violation {
            note(format_args!("{}; the shortest example has {} stages", violation.reason, violation.stages));
        }
        saved?.into_iter().for_each(|case| note(run.replaying(case).command(&catalogue.command)));
        Ok(found.verdict == Verdict::Holds)
    }
}

impl Wide {
    fn run(&self, catalogue: &Catalogue, run: &RunOptions, control: &Control, as_json: bool) -> Result<bool> {
        let usual = WideOptions::default();
        let options = WideOptions {
            up_to: self.up_to.map_or(usual.up_to, usize::from),
            runs: self.runs.unwrap_or(usual.runs),
            seed: self.seed.unwrap_or(usual.seed),
            straightening: run.straightening.unwrap_or(usual.straightening),
        };
        let check = catalogue.wide_check(&options, control)?;
        check.examples.iter().for_each(note);
        let outcome = if check.violations == 0 { "holds" } else { "violated" };
        let counts = [
            ("starts", check.starts),
            ("random runs", options.runs),
            ("shape runs", check.shape_runs),
            ("several leaders", check.several_leaders),
            ("done", check.done),
            ("unformable", check.unformable),
            ("refused", check.refused),
            ("violations", check.violations),
        ];
        if as_json {
            let mut object = json!({ "outcome": outcome });
            counts.into_iter().for_each(|(name, count)| object[name.replace(' ', "_")] = count.into());
            print(object)?;
        } else {
            print(format_args!("{outcome}: the wide check\n{}", table(&counts)))?;
        }
        Ok(check.violations == 0)
    }
}

fn table(counts: &[(&str, u64)]) -> String {
    columns(&Vec::from_iter(counts.iter().map(|&(name, count)| vec![name.to_owned(), brief(count)])))
}
