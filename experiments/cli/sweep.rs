//! `amoebot sweep`.

use std::path::{Path, PathBuf};
use std::process::{Command, ExitCode, Stdio};

use amoebot_tables::{Outcome, Shard};
use clap::ValueHint;

use super::options::{number, threads};
use super::{dry_run, interrupt, note, print, progress, status};
use crate::catalogue::Catalogue;
use crate::error::{Error, ErrorKind, Result};
use crate::results::Results;
use crate::sweep::{Plan, Redo, Spec, Submission, SweepOptions, Swept, brief, counted};

/// Make many runs in parallel, and write their tables, figures and report
#[derive(clap::Args)]
#[command(after_help = r#"A spec gives each option of `run` one value or a list, and the sweep is their product:

  protocol  = "line-formation"
  n         = { from = 50, to = 800, factor = 2 }
  scheduler = ["synchronous", "bernoulli:0.5"]
  repeats   = 20

A protocol's parameters go under `set`, as in set = { lambda = { from = 1, to = 6, step = 0.5 } }.

Examples:
  amoebot sweep paper --out results
  amoebot sweep mine.toml --dry-run
  amoebot sweep mine.toml --out results        # again after a crash, more values or a higher limit: only what is new runs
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
    #[arg(long, value_name = "T", value_parser = threads)]
    threads: Option<u16>,
    /// Make only part I of N; I counts from 0
    #[arg(long, value_name = "I/N")]
    shard: Option<Shard>,
    /// Check the spec, and show the size of its plan with estimates of its time, memory and disk
    #[arg(long)]
    dry_run: bool,
    /// Write the tables only
    #[arg(long)]
    no_report: bool,
    /// Redo the stored runs whose seeds now give other numbers, and keep the old ones in a folder inside
    #[arg(long)]
    redo_outdated: bool,
    /// Make the stored runs again that failed
    #[arg(long)]
    retry_failed: bool,
    /// Submit a Slurm array of N shards, and a job that merges them
    #[arg(long, value_name = "N", conflicts_with = "shard", value_parser = number::<u64>(1..=Shard::MAX_COUNT))]
    slurm: Option<u64>,
    /// Let at most K of the shards run at a time
    #[arg(long, value_name = "K", requires = "slurm", value_parser = number::<u64>(1..=Shard::MAX_COUNT))]
    throttle: Option<u64>,
    /// Give sbatch this option too, such as --sbatch=--partition=short; may be repeated
    #[arg(long, value_name = "OPTION", requires = "slurm", allow_hyphen_values = true)]
    sbatch: Vec<String>,
    /// Print the script that would submit the jobs, and submit nothing
    #[arg(long, requires = "slurm", conflicts_with = "dry_run")]
    print_script: bool,
}

impl Args {
    fn options(&self, out: &Path) -> SweepOptions {
        let whole = SweepOptions::new(out).redo_outdated(self.redo_outdated).retry_failed(self.retry_failed);
        self.shard.into_iter().fold(whole, |options, Shard { index, count }| options.shard(index, count))
    }
}

pub(super) fn run(args: Args, catalogue: &Catalogue) -> Result<ExitCode> {
    let spec = Spec::load(&args.spec)?;
    match (&args.out, args.slurm) {
        (Some(out), None) if !args.dry_run => here(&args, catalogue, &spec, out),
        (Some(out), Some(tasks)) if !args.dry_run => on_slurm(&args, catalogue, &spec, out, tasks),
        (out, _) => {
            let (stored, control) = (out.as_ref().map(|out| args.options(out)), progress::shown(args.threads));
            dry_run::run(catalogue, &spec, args.shard, stored, &control).map(|()| ExitCode::SUCCESS)
        }
    }
}

fn here(args: &Args, catalogue: &Catalogue, spec: &Spec, out: &Path) -> Result<ExitCode> {
    let swept = catalogue.sweep(spec, &args.options(out), &interrupt::caught(args.threads));
    let Swept { summary, new, kept, again, missing, set_aside } = match swept {
        Err(cause) if cause.kind() == ErrorKind::Unsaved => {
            note(format_args!("error: {cause}\nThe runs that were saved are safe, and the same command carries on."));
            return Ok(ExitCode::FAILURE);
        }
        swept => swept?,
    };
    print(format_args!("{summary}\ntables: {} ({} new, {} kept)", out.display(), brief(new), brief(kept)))?;
    set_aside.iter().try_for_each(|folder| print(format_args!("outdated runs: {}", folder.display())))?;
    if again > 0 {
        print(format_args!("made again: {} that had failed or hit a lower limit", counted(again, "run")))?;
    }
    if summary.ended(Outcome::Failed) > 0 && !args.retry_failed {
        note("--retry-failed makes the failed runs again");
    }
    if missing > 0 {
        note(format_args!("interrupted with {} to go; the same command carries on", counted(missing, "run")));
        return Ok(ExitCode::FAILURE);
    }
    conclude(catalogue, out, !args.no_report && args.shard.is_none(), !summary.has_faults())
}

/// Writes the report if it is wanted, and gives the exit status of a sweep or a merge.
pub(super) fn conclude(catalogue: &Catalogue, out: &Path, report: bool, success: bool) -> Result<ExitCode> {
    if report {
        let results = Results::open(out)?;
        let written = catalogue.report(&results, &results.report_options()?, &interrupt::caught(None));
        match written {
            Ok(written) => print(format_args!("\n{}\n\nreport: {}", written.findings, written.page.display()))?,
            Err(cause) => {
                note(format_args!("error: the tables are written, but the report is not: {cause}"));
                return Ok(ExitCode::FAILURE);
            }
        }
    }
    Ok(status(success))
}

fn on_slurm(args: &Args, catalogue: &Catalogue, spec: &Spec, out: &Path, tasks: u64) -> Result<ExitCode> {
    let (plan, out) = (Plan::new(spec, catalogue)?, &std::path::absolute(out).map_err(Error::io)?);
    plan.warn_of_unused(&progress::shown(None));
    let (threads, report) = (args.threads.map(usize::from), !args.no_report);
    let submission = Submission { spec, out, tasks, throttle: args.throttle, threads, report, options: &args.sbatch };
    let script = submission.script(&match &catalogue.scripts.interpreter {
        Some(interpreter) => interpreter.command(),
        None => vec![std::env::current_exe().map_err(Error::io)?.into()],
    })?;
    if args.print_script {
        return print(script).map(|()| ExitCode::SUCCESS);
    }
    let asked = Command::new("sbatch").arg("--version").stdout(Stdio::null()).stderr(Stdio::null()).status();
    asked.map_err(|cause| {
        Error::io(format_args!("cannot run sbatch: {cause}; --print-script shows what it would be given"))
    })?;
    let redo = Redo { outdated: args.redo_outdated, failed: args.retry_failed };
    let running = progress::shown(None).prepare(|| submission.prepare(catalogue, plan, redo))?;
    for shard in running {
        note(format_args!("shard {shard} is still running"));
    }
    // Only the script knows what is queued, and it says so itself.
    let submitted = Command::new("sh").args(["-c", &script]).stdin(Stdio::null()).status().map_err(Error::io)?;
    Ok(ExitCode::from(submitted.code().map_or(1, |code| code as u8)))
}
