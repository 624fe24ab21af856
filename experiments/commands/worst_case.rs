//! `amoebot worst-case`.

mod search;

use std::io::{self, IsTerminal};
use std::path::PathBuf;
use std::process::ExitCode;
use std::sync::Arc;

use amoebot_model::{Case, Layout};
use amoebot_tables::Run;
use clap::{ValueHint, value_parser};
use indicatif::ProgressBar;
use rayon::prelude::*;
use serde_json::json;

use self::search::{Chain, Finding, Measure, Search};
use super::{columns, note, print};
use crate::catalogue::{Keep, Model};
use crate::job::options::{DEFAULT_SEED, whole};
use crate::job::{Engine, Job, RunArgs};
use crate::{Catalogue, Result, interrupt, shell};

/// So many random blobs under `synchronous` give the cost that the finding is compared with.
const TYPICAL_RUNS: u64 = 20;

/// Search for the start, labels and schedule that cost the most
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  amoebot worst-case --n 30
  amoebot worst-case --protocol leader-election --n 20 --measure moves --save worst.json
  amoebot replay --case worst.json

What it finds is a lower bound on the worst case. Ctrl-C ends the search and saves the worst so far.
Exit status: 0, or 1 if it found a run that misses its goal, or 2 for bad input.")]
pub(super) struct Args {
    /// The particles' algorithm
    #[arg(long, value_name = "P", default_value = "line-formation")]
    protocol: String,
    /// What shape-formation forms, as for `run`
    #[arg(long, value_name = "NAME|FILE", value_hint = ValueHint::FilePath)]
    shape: Option<String>,
    /// The register machine that forms it, as for `run`
    #[arg(long, value_name = "M")]
    machine: Option<String>,
    /// What the machine's particles do at the end, as for `run`
    #[arg(long, value_name = "HOW")]
    dismantle: Option<String>,
    /// The number of particles
    #[arg(long, value_name = "N", value_parser = whole, allow_negative_numbers = true)]
    n: u64,
    /// What to make large
    #[arg(long, value_name = "WHAT", default_value = "rounds")]
    measure: Measure,
    /// How many runs to try
    #[arg(long, value_name = "N", default_value_t = 20_000, value_parser = whole, allow_negative_numbers = true)]
    runs: u64,
    /// Fixes the search, whatever the number of threads
    #[arg(long, value_name = "N", default_value_t = DEFAULT_SEED, value_parser = whole, allow_negative_numbers = true)]
    seed: u64,
    /// How many runs to make at a time [default: one for each core]
    #[arg(long, value_name = "T", value_parser = value_parser!(u16).range(1..=4096))]
    threads: Option<u16>,
    /// Where to write the case for `run` and `replay` [default: a new file worst-*.json]
    #[arg(long, value_name = "FILE")]
    save: Option<PathBuf>,
    /// Print the result as one JSON object
    #[arg(long)]
    json: bool,
}

pub(super) fn run(args: Args, catalogue: &Catalogue) -> Result<ExitCode> {
    let search = Search { job: args.job(catalogue)?, measure: args.measure, seed: args.seed };
    let typical = typical(&search)?;
    interrupt::catch();
    let chains = args.climb(&search)?;
    // From here on the runs must not be cut short by the signal that ended the search.
    interrupt::catch();
    let [runs, too_long] =
        [|chain: &Chain| chain.runs, |chain: &Chain| chain.too_long].map(|count| chains.iter().map(count).sum::<u64>());
    let worst = chains.into_iter().filter_map(|chain| chain.worst).max_by_key(|finding| search.badness(finding));
    let worst = worst.ok_or("the search ended before any run did")?;
    let (case, played) = write_down(&search, &worst)?;
    let path = args.save(&case)?;

    let (title, measure, cost) = (search.job.program.title(), args.measure.name(), args.measure.of(&played));
    let options = [
        ("shape", &args.shape),
        ("machine", &args.machine),
        ("dismantle", &args.dismantle),
        ("case", &Some(path.clone())),
    ];
    let options = options.into_iter().filter_map(|(name, value)| Some(shell::option(name, value.as_ref()?)));
    let command = format!("{} run {}", shell::program(), options.collect::<Vec<_>>().join(" "));
    let (outcome, scheduler) = (played.outcome.name(), worst.candidate.scheduler.to_string());
    if args.json {
        print(json!({
            "protocol": case.protocol, "n": args.n, "measure": measure, "worst": cost, "typical": typical,
            "outcome": outcome, "reason": played.reason, "leaders": played.leaders, "scheduler": scheduler,
            "runs": runs, "too_long": too_long, "seed": args.seed, "case": path, "command": command,
        }))?;
    } else {
        let rows = [
            ("worst found", cost.to_string()),
            ("mean of random blobs", format!("{typical:.1}")),
            ("outcome", outcome.to_owned()),
            ("scheduler", scheduler),
            ("runs tried", runs.to_string()),
        ];
        let table = columns(&rows.map(|(name, value)| vec![name.to_owned(), value]));
        print(format_args!("{measure} of {title}, n = {}\n{table}\n{command}", args.n))?;
    }
    if too_long > 0 {
        note(format_args!("{too_long} runs were too long to save, or never end; they may cost more than this one"));
    }
    if worst.is_violation() {
        note(format_args!("this run misses its goal: {}", played.reason.unwrap_or_default()));
    }
    Ok(if worst.is_violation() { ExitCode::FAILURE } else { ExitCode::SUCCESS })
}

impl Args {
    fn job(&self, catalogue: &Catalogue) -> Result<Job> {
        if self.runs == 0 {
            return Err("--runs must be at least 1".into());
        }
        let run = RunArgs {
            protocol: Some(self.protocol.clone()),
            shape: self.shape.clone(),
            machine: self.machine.clone(),
            dismantle: self.dismantle.clone(),
            n: Some(self.n),
            engine: Some(Engine::Stepped),
            // The search sets a limit of its own, so no run is hopeless.
            max_stages: Some(1),
            ..RunArgs::default()
        };
        let job = run.job(catalogue, false)?;
        if job.program.experiment.model != Model::Concurrent {
            let title = job.program.title();
            return Err(format!("worst-case needs a protocol of the paper's model, and {title} is sequential").into());
        }
        Ok(job)
    }

    /// One chain for each kind of start, with the runs shared between them.
    fn climb(&self, search: &Search) -> Result<Vec<Chain>> {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(self.threads.map_or(0, usize::from)).build()?;
        let bar = if io::stderr().is_terminal() { ProgressBar::new(self.runs) } else { ProgressBar::hidden() };
        let go_on = || {
            bar.inc(1);
            !interrupt::is_raised()
        };
        let count = Layout::NAMES.len();
        let chain =
            |number| search.chain(number, self.runs.saturating_sub(number as u64).div_ceil(count as u64), go_on);
        let chains = pool.install(|| (0..count).into_par_iter().with_max_len(1).map(chain).collect());
        bar.finish_and_clear();
        chains
    }

    /// By default the name comes from the contents, so that no other case is overwritten. So it does if the chosen
    /// file cannot be written, for the search must not be lost.
    fn save(&self, case: &Case) -> Result<String> {
        let text = case.to_json();
        let own_name = PathBuf::from(format!("worst-{:08x}.json", xxhash_rust::xxh3::xxh3_64(text.as_bytes()) as u32));
        let path = self.save.as_ref().unwrap_or(&own_name);
        let Err(cause) = std::fs::write(path, &text) else { return Ok(path.display().to_string()) };
        let rescued = std::fs::write(&own_name, &text).map(|()| format!("; the case is in {}", own_name.display()));
        Err(format!("cannot write {}: {cause}{}", path.display(), rescued.unwrap_or_default()).into())
    }
}

/// The mean cost of a random blob with random labels under `synchronous`.
fn typical(search: &Search) -> Result<f64> {
    let mut sum = 0;
    for repeat in 0..TYPICAL_RUNS {
        let finding = search.try_out(search.generated(Layout::Blob, search.seed.wrapping_add(repeat))?)?;
        let finding = finding.ok_or_else(|| {
            let (title, n, stages) = (search.job.program.title(), search.job.n, search.most_stages());
            format!("{title} at n = {n} runs for more than {stages} stages, too many for a case file; take a smaller n")
        })?;
        sum += search.measure.of(&finding.run);
    }
    Ok(sum as f64 / TYPICAL_RUNS as f64)
}

/// The finding as a case, and the run that playing this case gives. That run is the one to report.
fn write_down(search: &Search, Finding { candidate, run }: &Finding) -> Result<(Case, Run)> {
    let job = Job { max_stages: run.counters.stages.to_u64(), ..search.job(candidate) };
    let script = job.program.experiment.runner.write_down(&job.setup(search.seed)?).ok_or("the run has no script")?;
    let (cost, measure) = (search.measure.of(run), search.measure.name());
    let note = format!("worst-case: {cost} {measure} of {}, under {}", job.program.title(), candidate.scheduler);
    let case = Case { protocol: job.program.protocol.clone(), note, start: candidate.start.clone(), script };
    let player = Job { script: Some(Arc::new(case.script.clone())), max_stages: None, ..job };
    Ok((case, player.run(search.seed, Keep::Measures, None)?.record.run))
}
