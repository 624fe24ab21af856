//! From checked options and a seed to the rows of a run.

use std::io::Write;
use std::sync::{Arc, LazyLock};
use std::time::Instant;

use amoebot_forward::Forecast;
use amoebot_model::{Scheduler, Settings, Stepper, Stop};
use amoebot_pictures::{Film, Plan};
use amoebot_print::with_commas;
use amoebot_tables::{Outcome, Run};
use xxhash_rust::xxh3::xxh3_64;

use super::{DEFAULT_SEED, Description, Engine, OPTIONS, Origin, RunOptions};
use crate::catalogue::{Finish, Keep, Lengths, OwnScheduler, Precision, Program, Setup, Source, Steering, guard};
use crate::control::Control;
use crate::error::{Error, Result};
use crate::huge_pages;

/// A frame of more particles than this would be neither small nor smooth.
pub(crate) const MAX_FILMED: usize = 100_000;
/// The column for the stage of `--crash`, whose own column holds the number of particles.
pub(super) const CRASH_STAGE: &str = "crash_stage";

/// Results versions from here on are digests, and have no order.
pub(crate) const FIRST_DIGEST: u64 = 1 << 32;

/// A run that is known to be possible, for any seed.
#[derive(Clone)]
pub(crate) struct Job {
    pub(crate) program: Arc<Program>,
    pub(crate) origin: Arc<Origin>,
    /// Its scheduler, if that is the user's own.
    pub(crate) own: Option<OwnScheduler>,
    /// The options that those do not hold. Defaults are filled in, and what has no effect is left out.
    /// `protocol`, `shape` and `start` are set only if rows are to call their files by other names.
    pub(crate) options: RunOptions,
    /// The size of the start: n, and the particles that will vanish.
    pub(crate) particles: usize,
    /// A rough number of activations, or of those that take as long as its jumps. A sweep orders its runs by it.
    pub(crate) work: f64,
    /// What the jumps over its machines are expected to take.
    pub(crate) forecast: Option<Forecast>,
    /// When its time limit began to count, if that was before the run itself.
    pub(crate) began: Option<Instant>,
    /// How many threads a large stage may use.
    pub(crate) threads: usize,
}

impl Job {
    pub(crate) fn n(&self) -> u64 {
        self.options.n.unwrap_or_default()
    }

    pub(crate) fn seed(&self) -> u64 {
        self.options.seed.unwrap_or(DEFAULT_SEED)
    }

    /// Never `Auto`.
    pub(crate) fn engine(&self) -> Engine {
        self.options.engine.unwrap_or_default()
    }

    /// Its protocol and its scheduler, as far as they are scripts.
    pub(crate) fn sources(&self) -> [Option<&Source>; 2] {
        [self.program.entry.source.as_ref(), self.own.as_ref().and_then(|own| own.source.as_ref())]
    }

    /// That of its protocol. With scripts it is a digest of their source, which is at least [`FIRST_DIGEST`].
    pub(crate) fn results_version(&self) -> u64 {
        let digested = |version: u64, source: &Source| {
            FIRST_DIGEST + (xxh3_64([version, source.digest].map(u64::to_le_bytes).as_flattened()) >> 16)
        };
        self.sources().into_iter().flatten().fold(self.program.experiment.results_version, digested)
    }

    /// The same with some options changed, which must keep it possible.
    pub(crate) fn with(&self, change: impl FnOnce(RunOptions) -> RunOptions) -> Self {
        Self { options: change(self.options.clone()), ..self.clone() }
    }

    /// The start and the settings that `seed` gives. The time limit counts from when it `began`.
    pub(crate) fn setup<'a>(&self, seed: u64, began: Instant, control: &'a Control) -> Result<Setup<'a>> {
        huge_pages::prepare_for(self.particles);
        let case = self.origin.steered.as_deref();
        let seed = case.and_then(|case| case.options.seed).unwrap_or(seed);
        let steering = Steering::new(self.program.clone(), case.map(|case| case.steps.clone()).unwrap_or_default());
        let (options, scheduler) = (&self.options, self.options.scheduler.unwrap_or_default());
        let (ports, experiment) = (options.ports.unwrap_or_default(), &self.program.experiment);
        let start = Arc::new(self.origin.start(self.particles, ports, seed, experiment)?);
        let settings = Settings {
            scheduler,
            own: self.own.as_ref().filter(|_| matches!(scheduler, Scheduler::Own(_))).map(|own| own.for_seed(seed)),
            crash: options.crash.unwrap_or_default(),
            beep_failure: options.beep_failure.unwrap_or_default(),
            seed,
            stepper: if self.engine() == Engine::Reference { Stepper::Reference } else { Stepper::Tuned },
            max_stages: options.last_stage(),
            deadline: options.deadline(began),
            interrupt: Some(control.cancel.0.clone()),
            script: self.origin.script(),
            threads: self.threads,
        };
        let lengths = Lengths {
            intended: options.stages,
            own: experiment.runner.duration(self.particles),
            of_case: settings
                .script
                .as_ref()
                .map(|script| script.stages.len() as u64)
                .filter(|&all| Some(all) != options.max_stages),
        };
        Ok(Setup { start, settings, lengths, steering, began, keep: Keep::Particles, control })
    }

    /// Sets the run of `seed` up and lets `work` make it, unless they are stopped where they have nothing to give.
    fn attempt<T>(
        &self,
        seed: u64,
        control: &Control,
        work: impl FnOnce(Setup) -> Result<T>,
    ) -> Result<Result<T>, Stop> {
        let began = self.began.unwrap_or_else(Instant::now);
        control.attend(self.options.deadline(began), || work(self.setup(seed, began, control)?))
    }

    /// Makes the run. A panic is its outcome `failed`, and an error means that the protocol is impure, or that the
    /// trace could not be written.
    pub(crate) fn run(
        &self,
        seed: u64,
        keep: Keep,
        trace: Option<&mut dyn Write>,
        control: &Control,
    ) -> Result<Finish> {
        self.run_as(&Description::of(self), seed, keep, trace, control)
    }

    /// The same, with its own `description` at hand.
    pub(crate) fn run_as(
        &self,
        description: &Description,
        seed: u64,
        keep: Keep,
        trace: Option<&mut dyn Write>,
        control: &Control,
    ) -> Result<Finish> {
        let began = Instant::now();
        let make = |setup: Setup| {
            let setup = Setup { keep, ..setup };
            let runner = &self.program.experiment.runner;
            match (self.engine(), trace) {
                (Engine::FastForward, _) => Ok(self.program.jump(&setup, Precision::Digits)),
                (Engine::Logarithmic, _) => Ok(self.program.jump(&setup, Precision::Logarithm)),
                (_, Some(out)) => runner.trace(&setup, &self.program.identity(), out).map(Some),
                (_, None) => Ok(Some(runner.run(&setup))),
            }
        };
        let finish = match guard::ending(|| self.attempt(seed, control, make))? {
            Ok(Ok(finish)) => finish?,
            Ok(Err(stop)) => Some(Finish::cut_short(stop, began.elapsed())),
            Err(finish) => Some(finish),
        };
        let Some(mut finish) = finish else {
            return self.with(|options| options.engine(Engine::Stepped)).run(seed, keep, None, control);
        };
        description.fill(seed, &mut finish.record.run);
        Ok(finish)
    }

    /// Steps the run and films it. If the protocol panics, the film ends with the last stage that did not.
    pub(crate) fn film(&self, plan: Plan, control: &Control) -> Result<(Finish, Film)> {
        if self.particles > MAX_FILMED {
            let limit = with_commas(MAX_FILMED as u64);
            return Err(Error::impossible(format_args!("a film has at most {limit} particles")));
        }
        let filmed = || self.attempt(self.seed(), control, |setup| self.program.experiment.runner.film(&setup, plan));
        let (mut finish, mut film) = guard::failing_with_scripts(|| filmed().map_err(Error::stopped)?)?;
        let victims = Vec::from_iter(finish.record.run.crashed.iter().map(|&victim| victim as usize));
        self.options.crash.inspect(|crash| film.crash(&victims, crash.stage));
        if finish.record.run.outcome == Outcome::Failed {
            // A panic leaves no counters, but the camera saw how far the run came.
            finish.record.run.counters.stages = film.last_stage().into();
        }
        self.describe(self.seed(), &mut finish.record.run);
        Ok((finish, film))
    }

    /// The same stepped run, stopped at the last stage that does not fail. A panic leaves nothing of the run behind, but
    /// the seed brings it back.
    pub(crate) fn before_failure(&self, control: &Control) -> Result<Option<Finish>> {
        let (mut best, mut good, mut bad) = (None, 0u64, None);
        while bad.is_none_or(|bad| good < bad) {
            let stages = bad.map_or(good.saturating_mul(2), |bad| good.midpoint(bad));
            let shorter = self.with(|options| options.max_stages(stages));
            let finish = shorter.run(self.seed(), Keep::Particles, None, control)?;
            match finish.record.run.outcome {
                Outcome::Failed => bad = Some(stages),
                _ if finish.record.run.counters.stages != stages.into() => return Ok(Some(finish)),
                _ => (best, good) = (Some(finish), stages + 1),
            }
        }
        Ok(best)
    }

    /// Every option that has an effect on the run of `seed`.
    pub(crate) fn all_options(&self, seed: u64) -> RunOptions {
        let (shaping, start) =
            (self.program.shaping.as_ref(), self.options.start.as_ref().unwrap_or(&self.origin.name));
        RunOptions {
            protocol: Some(self.options.protocol.as_ref().unwrap_or(&self.program.protocol).clone()),
            set: self.program.set.clone(),
            shape: self.options.shape.clone().or_else(|| Some(shaping?.name.clone())),
            machine: shaping.map(|shaping| shaping.machine),
            dismantle: shaping.map(|shaping| shaping.dismantle),
            straightening: self.program.straightening,
            case: self.origin.is_case().then(|| start.into()),
            start: Some(start.clone()),
            seed: Some(seed),
            ..self.options.clone()
        }
    }

    /// Fills the columns of `row` that say which run it is. What was measured must be there already.
    pub(crate) fn describe(&self, seed: u64, row: &mut Run) {
        Description::of(self).fill(seed, row);
    }
}

/// The column of a protocol's parameter: its name, after `set_` if a row uses that name for something else.
pub(crate) fn column_of(parameter: &str) -> String {
    static TAKEN: LazyLock<Vec<String>> = LazyLock::new(|| {
        let of_options = OPTIONS.iter().filter_map(|option| option.column).chain(["measures", CRASH_STAGE]);
        Run::fixed_columns().into_iter().chain(of_options.map(str::to_owned)).collect()
    });
    let is_taken = TAKEN.iter().any(|taken| taken == parameter) || parameter.starts_with("set_");
    if is_taken { format!("set_{parameter}") } else { parameter.to_owned() }
}
