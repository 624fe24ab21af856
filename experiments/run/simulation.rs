//! A run in the caller's hands.

use std::collections::BTreeMap;
use std::time::Instant;

use amoebot_model::{Counters, Crash, Particle, Pulse, Role, Stop};
use amoebot_tables::Outcome;

use super::{Counter, RunOptions};
use crate::catalogue::{Catalogue, Held, Shortfall, guard, has_come};
use crate::control::{Control, Progress};
use crate::error::{Error, Result};

/// A run that its holder steps, looks at, steers and clones.
///
/// Stepping in pieces gives the very run that [`Catalogue::run`] steps at once, and a clone goes on as its original does.
///
/// ```
/// use amoebot::{Catalogue, Counter, Outcome, RunOptions};
///
/// let mut simulation = Catalogue::built_in().simulation(&RunOptions::new().protocol("line-formation").n(20))?;
/// simulation.step(50);
/// let mut steered = simulation.clone();
/// steered.activate(3)?;
/// assert_eq!((simulation.count(Counter::Stages), steered.count(Counter::Stages)), (50, 51));
/// assert_eq!(steered.step(u64::MAX), Some(Outcome::Done));
/// # Ok::<(), amoebot::Error>(())
/// ```
pub struct Simulation {
    held: Box<dyn Held>,
    n: usize,
    crash: Crash,
    seed: u64,
    end: Option<End>,
}

#[derive(Clone)]
struct End {
    /// There is none after a panic.
    stop: Option<Stop>,
    verdict: Result<(), Shortfall>,
}

impl Catalogue {
    /// A run before its first stage. It is always stepped, and its holder decides for how long, so `max_seconds` has no
    /// effect and no run is too long to begin.
    pub fn simulation(&self, options: &RunOptions) -> Result<Simulation> {
        let job = self.request(options)?.held().admit()?;
        job.check_memory()?;
        let (control, seed) = (Control::new(), job.seed());
        let setup = job.setup(seed, Instant::now(), &control)?;
        let held = guard::catching(|| job.program.experiment.runner.hold(&setup)).map_err(Error::impossible)??;
        Ok(Simulation { held, n: job.particles, crash: setup.settings.crash, seed, end: None })
    }
}

impl Simulation {
    /// Runs so many more stages, or fewer if the run ends. Gives its [`outcome`](Self::outcome).
    pub fn step(&mut self, stages: u64) -> Option<Outcome> {
        self.step_with(stages, &Control::new())
    }

    /// The same, with progress and a way to stop. A simulation that was stopped so can go on, and gives the same run.
    pub fn step_with(&mut self, stages: u64, control: &Control) -> Option<Outcome> {
        let from = self.count(Counter::Stages);
        let poll = |Pulse { stage, phase }| {
            control.tell(Progress { phase, ..Progress::new("stages", stage.saturating_sub(from), Some(stages)) });
            control.is_cancelled().then_some(Stop::Interrupted)
        };
        self.drive(|held| held.advance(from.saturating_add(stages), &poll))
    }

    /// Runs one stage in which the particle with this index alone is active, in place of the scheduler's choice.
    ///
    /// Except on the `reference` engine, a new round begins where the holder takes over from the scheduler and where
    /// the scheduler goes on, with fresh draws. So each such change can add one to the rounds.
    pub fn activate(&mut self, particle: usize) -> Result<Option<Outcome>> {
        if particle >= self.n {
            return Err(Error::invalid(format_args!("there is no particle {particle}: they are 0 to {}", self.n - 1)));
        }
        Ok(self.drive(|held| held.activate(particle)))
    }

    /// How it ended, or `None` while it can go on. That all particles are idle may be noticed some stages late, and
    /// the count of stages then goes back to the last in which one was not.
    pub fn outcome(&self) -> Option<Outcome> {
        self.end.as_ref().map(|end| end.verdict.as_ref().map_or_else(|shortfall| shortfall.0, |()| Outcome::Done))
    }

    /// Why it ended, unless it is done.
    pub fn reason(&self) -> Option<&str> {
        Some(&self.end.as_ref()?.verdict.as_ref().err()?.1)
    }

    /// What it has cost so far. Rounds that have begun since the last activation that was not idle may be missing.
    pub fn count(&self, counter: Counter) -> u64 {
        let Counters { stages, rounds, moves, messages, work } =
            self.held.counters(self.end.as_ref().and_then(|end| end.stop));
        counter.pick([stages, rounds, moves, messages, work])
    }

    /// The particles with their roles, by index.
    pub fn particles(&self) -> Vec<Particle<Role>> {
        let mut particles = self.held.particles();
        if has_come(self.crash, self.count(Counter::Stages), self.outcome()) {
            self.crash
                .victims(self.n, self.seed)
                .into_iter()
                .for_each(|victim| particles[victim].state = Role::Crashed);
        }
        particles
    }

    /// The particles with their states, by index, if `S` is the protocol's type of state.
    pub fn states<S: 'static>(&self) -> Option<Vec<Particle<S>>> {
        self.held.states().downcast().ok().map(|particles| *particles)
    }

    /// The protocol's measures of the present configuration, by name.
    pub fn measures(&self) -> BTreeMap<&'static str, f64> {
        self.held.measures().into_iter().collect()
    }

    /// Unless the run has ended, lets `work` take it further. A panic is its outcome `failed`.
    fn drive(&mut self, work: impl FnOnce(&mut dyn Held) -> Option<Stop>) -> Option<Outcome> {
        if self.end.is_none() {
            let ended = guard::catching(|| {
                let stop = work(&mut *self.held).filter(|&stop| stop != Stop::Interrupted)?;
                Some(End { stop: Some(stop), verdict: self.held.verdict(stop) })
            });
            self.end = ended.unwrap_or_else(|panic| Some(End { stop: None, verdict: Err((Outcome::Failed, panic)) }));
        }
        self.outcome()
    }
}

impl Clone for Simulation {
    fn clone(&self) -> Self {
        Self { held: self.held.boxed_clone(), end: self.end.clone(), ..*self }
    }
}
