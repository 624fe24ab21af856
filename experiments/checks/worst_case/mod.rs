//! The search for the start, labels and schedule that cost the most.

mod search;

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::Instant;

use amoebot_model::{Case, Crash, Layout, Scheduler};
use rayon::prelude::*;

use self::search::{Chain, Finding, Search};
use crate::catalogue::{Catalogue, Keep, Model};
use crate::control::{Control, Progress};
use crate::error::{Error, Result};
use crate::run::{Counter, Engine, Job, Origin, Run, RunOptions};

/// So many random blobs give the cost that the finding is compared with.
const TYPICAL_RUNS: u64 = 20;

/// How [`Catalogue::worst_case`] searches.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct WorstCaseOptions {
    /// What to make large: rounds by default. Not stages, which an adversary can pad without end.
    pub counter: Counter,
    /// How many runs to try: 20,000 by default.
    pub runs: u64,
}

impl Default for WorstCaseOptions {
    fn default() -> Self {
        Self { counter: Counter::Rounds, runs: 20_000 }
    }
}

/// The most costly run that a search found, which is a lower bound on the worst case. A run that misses its goal counts
/// as worse than any other.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct WorstCase {
    /// The run that playing the case gives.
    pub run: Run,
    /// The text of a file for [`RunOptions::case`].
    pub case: String,
    /// The scheduler whose schedule the case holds.
    pub scheduler: Scheduler,
    /// The mean cost of a random blob with random labels under `synchronous`, or `round-robin` in the sequential model.
    pub typical: f64,
    /// The runs that were tried.
    pub tried: u64,
    /// Those of them that were given up as too long for a case. They may cost more.
    pub too_long: u64,
    pub(crate) title: String,
}

impl Catalogue {
    /// Searches for a costly run. Of `run`, only n, the seed and what the particles run count. The
    /// seed fixes the search, whatever the number of threads.
    pub fn worst_case(&self, run: &RunOptions, options: &WorstCaseOptions, control: &Control) -> Result<WorstCase> {
        if options.runs == 0 {
            return Err(Error::invalid("--runs must be at least 1"));
        } else if options.counter == Counter::Stages {
            return Err(Error::impossible("an adversary can make the stages as many as it likes; search for rounds"));
        }
        // The search sets a limit of its own, so no run is hopeless.
        let stepped = RunOptions { n: run.n, seed: run.seed, ..run.program() }.engine(Engine::Stepped).max_stages(1);
        let job = Job { threads: 1, ..self.job(&stepped, false, control)? };
        let title = job.program.title();
        job.program.experiment.model.check_schedule().map_err(|refusal| refusal.at(&title))?;
        if job.program.experiment.runner.duration(job.particles).is_some() {
            return Err(Error::impossible(format_args!("{title} never ends, so it has no worst case")));
        } else if job.program.experiment.model.is_sequential() && options.counter == Counter::Messages {
            return Err(Error::impossible(format_args!("{title} is sequential, and sends no messages")));
        }
        if let Model::Sequential(declared) = job.program.experiment.model {
            declared.allow(None, Crash::default()).map_err(|refusal| Error::impossible(refusal).at(&title))?;
        }
        let search = Search { job, counter: options.counter, control: control.quiet() };
        let typical = typical(&search)?;
        let chains = climb(&search, options.runs, control)?;
        let sum = |count: fn(&Chain) -> u64| chains.iter().map(count).sum();
        let (tried, too_long) = (sum(|chain| chain.runs), sum(|chain| chain.too_long));
        let worst = chains.into_iter().filter_map(|chain| chain.worst).max_by_key(|finding| search.badness(finding));
        let worst = worst.ok_or_else(Error::cancelled)?;
        let (case, run) = write_down(&search, &worst)?;
        Ok(WorstCase { run, case, scheduler: worst.candidate.scheduler, typical, tried, too_long, title })
    }
}

/// One chain for each kind of start, with the `runs` shared between them.
fn climb(search: &Search, runs: u64, control: &Control) -> Result<Vec<Chain>> {
    let begun = AtomicU64::new(0);
    let go_on = || {
        control.tell(Progress::new("runs", begun.fetch_add(1, Ordering::Relaxed), Some(runs)));
        !control.is_cancelled()
    };
    let count = Layout::NAMES.len();
    let chain = |number| search.chain(number, runs.saturating_sub(number as u64).div_ceil(count as u64), go_on);
    control.pool()?.install(|| (0..count).into_par_iter().with_max_len(1).map(chain).collect())
}

fn typical(search: &Search) -> Result<f64> {
    let mut sum = 0;
    for repeat in 0..TYPICAL_RUNS {
        let finding = search.try_out(search.generated(Layout::Blob, search.job.seed().wrapping_add(repeat))?)?;
        search.control.go_on()?;
        let finding = finding.ok_or_else(|| {
            let (title, n, stages) = (search.job.program.title(), search.job.n(), search.most_stages());
            Error::impossible(format_args!(
                "{title} at n = {n} runs for more than {stages} stages, too many for a case file; take a smaller n"
            ))
        })?;
        sum += search.cost(&finding.run);
    }
    Ok(sum as f64 / TYPICAL_RUNS as f64)
}

/// The finding as a case, and the run that playing this case gives. Neither is cut short if the search was cancelled.
fn write_down(search: &Search, Finding { candidate, run }: &Finding) -> Result<(String, Run)> {
    let (seed, control) = (search.run_seed(), Control::new());
    let job = search.job(candidate).with(|options| RunOptions { max_stages: run.counters.stages.to_u64(), ..options });
    let script = job.program.experiment.runner.write_down(&job.setup(seed, Instant::now(), &control)?)?;
    let (cost, counter) = (search.cost(run), search.counter.name());
    let note = format!("worst-case: {cost} {counter} of {}, under {}", job.program.title(), candidate.scheduler);
    let case = Case { protocol: job.program.protocol.clone(), note, start: candidate.start.clone(), script };
    let (text, unlimited) = (case.to_json(), job.with(|options| RunOptions { max_stages: None, ..options }));
    let player = Job { origin: Arc::new(Origin::of_case(case)), ..unlimited };
    Ok((text, player.run(seed, Keep::Particles, None, &control)?.into()))
}
