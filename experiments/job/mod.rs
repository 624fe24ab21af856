//! One run: from checked parameters and a seed to its rows.

mod admit;
mod film;
mod guard;
pub(crate) mod options;
mod origin;

use std::io::Write;
use std::sync::Arc;
use std::time::{Duration, Instant};

use amoebot_model::{Ports, Scheduler, Script, Settings, Stepper};
use amoebot_tables::{Outcome, Run};

pub(crate) use self::admit::{Engine, Request};
pub(crate) use self::film::sparing_the_camera;
pub(crate) use self::options::RunArgs;
pub(crate) use self::origin::Origin;
use crate::catalogue::{Finish, Keep, Program, Setup};
use crate::{Result, huge_pages, interrupt, shell};

/// Everything about a run but its seed, with the defaults filled in and known to be possible.
#[derive(Clone)]
pub(crate) struct Job {
    pub(crate) program: Arc<Program>,
    pub(crate) origin: Arc<Origin>,
    pub(crate) n: usize,
    /// The size of the start: n, and the particles that will vanish.
    pub(crate) particles: usize,
    pub(crate) ports: Ports,
    pub(crate) scheduler: Scheduler,
    /// Never `Auto`.
    pub(crate) engine: Engine,
    pub(crate) max_stages: Option<u64>,
    pub(crate) max_time: Option<Duration>,
    pub(crate) script: Option<Arc<Script>>,
    /// A rough number of activations, by which a sweep orders its runs.
    pub(crate) work: f64,
}

impl Job {
    /// The start and the settings that `seed` gives. The time limit counts from now.
    pub(crate) fn setup(&self, seed: u64) -> Result<Setup> {
        huge_pages::prepare_for(self.particles);
        let start = self.origin.start(self.particles, self.ports, seed)?;
        let settings = Settings {
            scheduler: self.scheduler,
            seed,
            stepper: if self.engine == Engine::Reference { Stepper::Reference } else { Stepper::Tuned },
            max_stages: self.max_stages,
            deadline: self.max_time.map(|time| Instant::now() + time),
            interrupt: Some(interrupt::flag()),
            script: self.script.clone(),
        };
        Ok(Setup { start, settings, keep: Keep::Particles })
    }

    /// Makes the run. A panic is its outcome `failed`, and an error means that the trace could not be written.
    pub(crate) fn run(&self, seed: u64, keep: Keep, trace: Option<&mut dyn Write>) -> Result<Finish> {
        let began = Instant::now();
        let attempt = guard::catching(|| {
            let setup = Setup { keep, ..self.setup(seed)? };
            let runner = &self.program.experiment.runner;
            match (&self.program.shaping, self.engine, trace) {
                (Some(shaping), Engine::FastForward, _) => Ok(shaping.fast_forward(&setup)),
                (_, _, Some(out)) => runner.trace(&setup, &self.program.identity, out).map(Some),
                (_, _, None) => Ok(Some(runner.run(&setup))),
            }
        });
        let Some(mut finish) = attempt.unwrap_or_else(|panic| Ok(Some(Finish::failed(panic, began.elapsed()))))? else {
            return Self { engine: Engine::Stepped, ..self.clone() }.run(seed, keep, None);
        };
        finish.record.run = self.named(seed, finish.record.run);
        Ok(finish)
    }

    /// The same stepped run, stopped at the last stage that does not fail. A panic leaves nothing of the run behind, but
    /// the seed brings it back.
    pub(crate) fn before_failure(&self, seed: u64) -> Result<Option<Finish>> {
        let (mut best, mut good, mut bad) = (None, 0u64, None);
        while bad.is_none_or(|bad| good < bad) {
            let stages = bad.map_or(good.saturating_mul(2), |bad| good.midpoint(bad));
            let finish = Self { max_stages: Some(stages), ..self.clone() }.run(seed, Keep::Particles, None)?;
            match finish.record.run.outcome {
                Outcome::Failed => bad = Some(stages),
                _ if finish.record.run.counters.stages != stages.into() => return Ok(Some(finish)),
                _ => (best, good) = (Some(finish), stages + 1),
            }
        }
        Ok(best)
    }

    /// Adds the parameters to what a run measured.
    fn named(&self, seed: u64, measured: Run) -> Run {
        let shaping = self.program.shaping.as_ref();
        let scripted = |usual: String| if self.script.is_some() { "case".to_owned() } else { usual };
        Run {
            protocol: self.program.protocol.clone(),
            shape: shaping.map(|shaping| shaping.name.clone()),
            machine: shaping.map(|shaping| shaping.machine.to_string()),
            dismantle: shaping.map(|shaping| shaping.dismantle.to_string()),
            start: self.origin.name.clone(),
            ports: scripted(self.ports.to_string()),
            scheduler: scripted(self.scheduler.to_string()),
            n: self.n as u64,
            seed,
            engine: self.engine.to_string(),
            max_stages: self.max_stages,
            command: format!("{} run {} --seed {seed}", shell::program(), self.options()),
            results_version: 1,
            ..measured
        }
    }

    /// The options of `run` that give this job.
    fn options(&self) -> String {
        let mut options = shell::option("protocol", &self.program.protocol);
        let mut add =
            |name: &str, value: &dyn ToString| options += &(" ".to_owned() + &shell::option(name, &value.to_string()));
        if let Some(shaping) = &self.program.shaping {
            add("shape", &shaping.name);
            add("machine", &shaping.machine);
            if shaping.dismantle != Default::default() {
                add("dismantle", &shaping.dismantle);
            }
        }
        if self.script.is_some() {
            add("case", &self.origin.name);
        } else {
            add("n", &self.n);
            add("start", &self.origin.name);
            add("ports", &self.ports);
            add("scheduler", &self.scheduler);
            add("engine", &self.engine);
        }
        self.max_stages.inspect(|stages| add("max-stages", stages));
        self.max_time.inspect(|time| add("max-seconds", &time.as_secs_f64()));
        options
    }
}
