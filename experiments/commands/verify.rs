//! `amoebot verify`.

mod wide;

use std::io::{self, IsTerminal};
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use amoebot_verify::{Checker, Labellings, Survey, Verdict};
use clap::{ValueHint, value_parser};
use indicatif::{HumanCount, ProgressBar, ProgressStyle};
use serde_json::json;

use super::{note, print};
use crate::catalogue::{Choice, Program};
use crate::job::options::whole;
use crate::{Catalogue, Result, shell};

/// Up to this size all 12^n labellings take seconds.
const ALL_LABELLINGS: usize = 3;

/// Check a protocol against every schedule
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  amoebot verify --protocol line-formation --n 4
  amoebot verify --protocol leader-election --n 6 --labellings random:1 --json
  amoebot verify --protocol my-protocol --n 3 --save fault.json    # then: amoebot run --case fault.json
  amoebot verify --wide                                            # many runs of the built-in protocols

Exit status: 0 if the check holds, 1 if it is violated or incomplete, 2 for bad input.")]
pub(super) struct Args {
    /// How many searches or runs to make at a time [default: one for each core]
    #[arg(long, value_name = "T", value_parser = value_parser!(u16).range(1..=4096))]
    threads: Option<u16>,
    /// Print the result as one JSON object
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    search: Search,
    #[command(flatten)]
    wide: wide::Args,
}

#[derive(clap::Args)]
#[group(conflicts_with = "wide-check")]
#[command(next_help_heading = "The exhaustive check")]
struct Search {
    /// The particles' algorithm
    #[arg(long, value_name = "P", required_unless_present = "wide")]
    protocol: Option<String>,
    /// The number of particles: every hole-free start of this size is checked
    #[arg(long, value_name = "N", value_parser = whole, allow_negative_numbers = true, required_unless_present = "wide")]
    n: Option<u64>,
    /// What shape-formation forms, as for `run`
    #[arg(long, value_name = "NAME|FILE", value_hint = ValueHint::FilePath)]
    shape: Option<String>,
    /// The register machine that forms it, as for `run`
    #[arg(long, value_name = "M")]
    machine: Option<String>,
    /// What the machine's particles do at the end, as for `run`
    #[arg(long, value_name = "HOW")]
    dismantle: Option<String>,
    /// The port labellings: all, handedness, symmetric or random:COUNT [default: all up to n = 3, then handedness]
    #[arg(long, value_name = "L")]
    labellings: Option<Labellings>,
    /// The memory cap, in MiB
    #[arg(long, value_name = "MIB", default_value_t = 2048, value_parser = value_parser!(u32).range(1..))]
    memory: u32,
    /// Search without the symmetry and partial-order reductions
    #[arg(long)]
    no_reductions: bool,
    /// Where to write a violation, as a case for `run` and `replay` [default: a new file violation-*.json]
    #[arg(long, value_name = "FILE")]
    save: Option<PathBuf>,
}

pub(super) fn run(args: Args, catalogue: &Catalogue) -> Result<ExitCode> {
    let pool = rayon::ThreadPoolBuilder::new().num_threads(args.threads.map_or(0, usize::from)).build()?;
    let holds = pool.install(|| match (&args.search.protocol, args.search.n) {
        (Some(protocol), Some(n)) => args.search.run(catalogue, protocol, n.try_into()?, args.json),
        _ => args.wide.run(catalogue, args.json),
    })?;
    Ok(if holds { ExitCode::SUCCESS } else { ExitCode::FAILURE })
}

/// One line of progress, on a terminal only.
fn progress_line() -> ProgressBar {
    let bar = if io::stderr().is_terminal() { ProgressBar::no_length() } else { ProgressBar::hidden() };
    bar.with_style(ProgressStyle::with_template("{elapsed}: {wide_msg}").expect("the template is valid"))
}

impl Search {
    fn run(&self, catalogue: &Catalogue, protocol: &str, n: usize, as_json: bool) -> Result<bool> {
        let [shape, machine, dismantle] = [&self.shape, &self.machine, &self.dismantle].map(Option::as_deref);
        let program = catalogue.program(Choice { protocol, shape, machine, dismantle }, Path::new(""))?;
        if let Some(shaping) = program.shaping.as_ref().filter(|_| (1..=Survey::MAX_PARTICLES).contains(&n)) {
            shaping.admit(n, 1)?;
        }
        let usual = if n <= ALL_LABELLINGS { Labellings::All } else { Labellings::Handedness };
        let labellings = self.labellings.unwrap_or(usual);
        let reduce = !self.no_reductions;
        let memory = usize::try_from(u64::from(self.memory) << 20)?;
        let checker = Checker { memory, partial_order: reduce, symmetry: reduce };

        let bar = progress_line();
        let survey = program.experiment.runner.verify(&checker, n, labellings, &mut |survey| {
            bar.set_message(format!("{} starts, {} states", survey.starts, HumanCount(survey.states)));
        });
        bar.finish_and_clear();
        let survey = survey?;
        if survey.starts == 0 {
            return Err(format!("no start of {n} particles has a symmetric labelling").into());
        }

        let saved = self.save(&program, &survey);
        let case = saved.as_ref().ok().and_then(Option::as_deref);
        let (outcome, violation) = match &survey.verdict {
            Verdict::Holds => ("holds", None),
            Verdict::Violated(violation) => ("violated", Some(violation)),
            Verdict::Incomplete => ("incomplete", None),
        };
        if as_json {
            let Survey { starts, labelled, searches, states, transitions, violations, complete, .. } = survey;
            print(json!({
                "protocol": program.protocol, "n": n, "labellings": labellings.to_string(), "outcome": outcome,
                "complete": complete, "starts": starts, "labelled": labelled, "searches": searches, "states": states,
                "transitions": transitions, "violations": violations,
                "reason": violation.map(|violation| violation.kind.to_string()),
                "stages": violation.map(|violation| violation.script.stages.len()), "case": case,
            }))?;
        } else {
            print(format_args!(
                "{outcome}: {}, n = {n}, labellings {labellings}\n{}",
                program.title(),
                counts(&survey)
            ))?;
        }
        if !survey.complete {
            note(format_args!("the search stopped at its memory cap of {} MiB; --memory raises it", self.memory));
        }
        if let Some(violation) = violation {
            note(format_args!("{}; the shortest example has {} stages", violation.kind, violation.script.stages.len()));
        }
        if let Some(case) = saved? {
            let options = [("shape", shape), ("machine", machine), ("dismantle", dismantle), ("case", Some(&case))];
            let options = options.into_iter().filter_map(|(name, value)| Some(shell::option(name, value?)));
            note(format_args!("{} run {}", shell::program(), options.collect::<Vec<_>>().join(" ")));
        }
        Ok(survey.verdict == Verdict::Holds)
    }

    /// Writes the violation, if there is one, and says where. By default the name comes from the contents, so that
    /// no other case is overwritten.
    fn save(&self, program: &Program, survey: &Survey) -> Result<Option<String>> {
        let Some(text) = survey.case(&program.protocol).map(|case| case.to_json()) else { return Ok(None) };
        let own_name = || format!("violation-{:08x}.json", xxhash_rust::xxh3::xxh3_64(text.as_bytes()) as u32).into();
        let path = self.save.clone().unwrap_or_else(own_name);
        std::fs::write(&path, text).map_err(|cause| format!("cannot write {}: {cause}", path.display()))?;
        Ok(Some(path.display().to_string()))
    }
}

fn counts(survey: &Survey) -> String {
    let rows = [
        ("starts", survey.starts),
        ("labelled starts", survey.labelled),
        ("searches", survey.searches),
        ("states", survey.states),
        ("transitions", survey.transitions),
        ("violations", survey.violations),
    ];
    super::columns(&rows.map(|(name, count)| vec![name.to_owned(), HumanCount(count).to_string()]))
}
