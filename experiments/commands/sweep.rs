//! `amoebot sweep`.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use amoebot_report::Options;
use amoebot_tables::{Folder, Results, Shard};
use clap::{ValueHint, value_parser};
use serde::Deserialize;

use super::{columns, note, print};
use crate::sweep::execute::execute;
use crate::sweep::plan::Plan;
use crate::sweep::resume::Sweep;
use crate::sweep::slurm::{self, Submission};
use crate::sweep::spec::Spec;
use crate::sweep::summary::{Summary, brief};
use crate::{Catalogue, Result, interrupt};

/// Make many runs in parallel, and write their tables, figures and report
#[derive(clap::Args)]
#[command(after_help = r#"A spec gives each option of `run` one value or a list, and the sweep is their product:

  protocol  = "line-formation"
  n         = { from = 50, to = 800, factor = 2 }
  scheduler = ["synchronous", "bernoulli:0.5"]
  repeats   = 20

Examples:
  amoebot sweep paper --out results
  amoebot sweep mine.toml --dry-run
  amoebot sweep mine.toml --out results        # again after a crash, or after adding values: only what is new runs
  amoebot sweep mine.toml --out part0 --shard 0/2
  amoebot sweep mine.toml --out results --slurm 50 --sbatch=--time=2:00:00

Exit status: 0 if every run has its row and none is stuck or failed, 1 otherwise, 2 for bad input."#)]
pub(super) struct Args {
    /// A TOML file, or a preset from `amoebot list`
    #[arg(value_name = "SPEC.toml|PRESET", value_hint = ValueHint::FilePath)]
    spec: String,
    /// The results folder
    #[arg(long, value_name = "DIR", value_hint = ValueHint::DirPath, required_unless_present = "dry_run")]
    out: Option<PathBuf>,
    /// How many runs to make at a time [default: one for each core]
    #[arg(long, value_name = "T", value_parser = value_parser!(u16).range(1..=4096))]
    threads: Option<u16>,
    /// Make only part I of N; I counts from 0
    #[arg(long, value_name = "I/N")]
    shard: Option<Shard>,
    /// Check the spec and show the size of its plan
    #[arg(long)]
    dry_run: bool,
    /// Write the tables only
    #[arg(long)]
    no_report: bool,
    /// Submit a Slurm array of N shards, and a job that merges them
    #[arg(long, value_name = "N", conflicts_with = "shard", value_parser = value_parser!(u64).range(1..=Shard::MAX_COUNT))]
    slurm: Option<u64>,
    /// Give sbatch this option too, such as --sbatch=--partition=short; may be repeated
    #[arg(long, value_name = "OPTION", requires = "slurm", allow_hyphen_values = true)]
    sbatch: Vec<String>,
    /// Print the script that would submit the jobs, and submit nothing
    #[arg(long, requires = "slurm", conflicts_with = "dry_run")]
    print_script: bool,
}

pub(super) fn run(args: Args, catalogue: &Catalogue) -> Result<ExitCode> {
    let spec = Spec::load(&args.spec)?;
    report_options(&spec.json).map_err(|cause| format!("{}: [report]: {cause}", args.spec))?;
    let plan = Plan::new(&spec, catalogue)?;
    match (&args.out, args.slurm) {
        (Some(out), None) if !args.dry_run => return here(&args, &spec, &plan, out),
        (Some(out), Some(tasks)) if !args.dry_run => on_slurm(&args, &spec, &plan, out, tasks)?,
        _ => dry_run(&args, &spec, &plan)?,
    }
    Ok(ExitCode::SUCCESS)
}

fn here(args: &Args, spec: &Spec, plan: &Plan, out: &Path) -> Result<ExitCode> {
    let folder = Folder::lock(out)?;
    let mut sweep = Sweep::resume(spec, plan, args.shard, out, folder.results()?)?;
    let (planned, stored) = (plan.runs(args.shard), sweep.summary.runs());
    if stored < planned {
        sweep.spot_check(out)?;
    }
    sweep.claim(&folder, stored < planned)?;
    interrupt::catch();
    let save = || -> Result<Summary> {
        let summary = execute(&sweep, &folder.journal()?, args.threads.map_or(0, usize::from))?;
        folder.settle()?;
        Ok(summary)
    };
    let summary = match save() {
        Ok(summary) => summary,
        Err(cause) => {
            note(format_args!("error: {cause}\nThe runs that were saved are safe, and the same command carries on."));
            return Ok(ExitCode::FAILURE);
        }
    };
    let new = brief(summary.runs() - stored);
    print(format_args!("{summary}\ntables: {} ({new} new, {} kept)", out.display(), brief(stored)))?;
    if summary.runs() < planned {
        note(format_args!(
            "interrupted with {} runs to go; the same command carries on",
            brief(planned - summary.runs())
        ));
        return Ok(ExitCode::FAILURE);
    }
    conclude(out, !args.no_report && args.shard.is_none(), !summary.has_faults())
}

/// Writes the report if it is wanted, and gives the exit status of a sweep or a merge.
pub(super) fn conclude(out: &Path, report: bool, success: bool) -> Result<ExitCode> {
    if report {
        let options = report_options(&Results::open(out)?.manifest().spec)?;
        match amoebot_report::report(out, &options) {
            Ok(written) => print(format_args!("\n{}\n\nreport: {}", written.findings, written.page.display()))?,
            Err(cause) => {
                note(format_args!("error: the tables are written, but the report is not: {cause}"));
                return Ok(ExitCode::FAILURE);
            }
        }
    }
    Ok(if success { ExitCode::SUCCESS } else { ExitCode::FAILURE })
}

fn report_options(spec: &serde_json::Value) -> Result<Options> {
    let options = spec.get("report").map_or_else(|| Ok(Options::default()), Options::deserialize)?;
    options.check()?;
    Ok(options)
}

fn on_slurm(args: &Args, spec: &Spec, plan: &Plan, out: &Path, tasks: u64) -> Result<()> {
    let out = &std::path::absolute(out)?;
    let (threads, report) = (args.threads.map(usize::from), !args.no_report);
    let submission = Submission { source: &spec.absolute_source(), out, tasks, threads, report, options: &args.sbatch };
    let script = submission.script()?;
    if args.print_script {
        return print(script);
    }
    slurm::check_sbatch()?;
    // A folder of another experiment is refused now, and not in a log tomorrow.
    let folder = Folder::lock(out)?;
    let mut whole = Sweep::resume(spec, plan, None, out, folder.results()?)?;
    for (shard, path) in submission.shards() {
        match Folder::lock(&path) {
            Err(amoebot_tables::Error::InUse(_)) => note(format_args!("shard {shard} is still running")),
            part => {
                let part = part?;
                Sweep::resume(spec, plan, Some(shard), &path, part.results()?)?.claim(&part, false)?;
            }
        }
    }
    whole.claim(&folder, false)?;
    drop(folder);
    slurm::submit(&script)
}

fn dry_run(args: &Args, spec: &Spec, plan: &Plan) -> Result<()> {
    let mut groups: BTreeMap<(String, String), (usize, usize, u64)> = BTreeMap::new();
    for cell in &plan.cells {
        let job = &cell.job;
        let (least, most, runs) =
            groups.entry((job.program.title(), job.engine.to_string())).or_insert((job.n, job.n, 0));
        (*least, *most, *runs) = (job.n.min(*least), job.n.max(*most), *runs + cell.repeats);
    }
    let mut rows = vec![["", "engine", "n", "runs"].map(String::from).to_vec()];
    for ((title, engine), (least, most, runs)) in groups {
        let n = if least == most { least.to_string() } else { format!("{least} to {most}") };
        rows.push(vec![title, engine, n, runs.to_string()]);
    }
    let mut text = format!("{} runs in {} combinations of parameters", plan.runs(None), plan.cells.len());
    text.extend(args.shard.map(|shard| format!("; shard {shard} has {} runs", plan.runs(Some(shard)))));
    if let Some(out) = &args.out
        && !matches!(Results::open(out), Err(amoebot_tables::Error::NoResults(_)))
    {
        let stored = Sweep::resume(spec, plan, args.shard, out, Some(Results::open(out)?))?.summary.runs();
        text += &format!("; {stored} are in {} already", out.display());
    }
    print(format_args!("{text}\n\n{}", columns(&rows)))
}
