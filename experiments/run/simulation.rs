//! A run in the caller's hands.

use std::collections::BTreeMap;
use std::sync::Arc;
use std::time::Instant;

use amoebot_model::{Counters, Particle, Poll, Pulse, Role, Stop};
use amoebot_pictures::Body;
use amoebot_tables::Outcome;

use super::steered::no_such_particle;
use super::{Counter, Job, RunOptions};
use crate::catalogue::{Act, Catalogue, Held, Shortfall, Steering, Step, guard, has_come};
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
    pub(crate) job: Arc<Job>,
    pub(crate) held: Box<dyn Held>,
    pub(crate) steering: Steering,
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
        self.simulation_of(options, None)
    }

    /// The same, with a `text` in place of the file that `options` name as their case, or else as their start.
    pub(crate) fn simulation_of(&self, options: &RunOptions, text: Option<&str>) -> Result<Simulation> {
        let job = self.request(options, text)?.held().admit()?;
        job.check_memory()?;
        Simulation::begin(job.into())
    }
}

impl Simulation {
    pub(crate) fn begin(job: Arc<Job>) -> Result<Self> {
        let control = Control::new();
        let setup = job.setup(job.seed(), Instant::now(), &control)?;
        let held = guard::catching(|| job.program.experiment.runner.hold(&setup)).map_err(Error::impossible)??;
        Ok(Self { held, steering: setup.steering, job, end: None })
    }

    /// Runs so many more stages, or fewer if the run ends. Gives its [`outcome`](Self::outcome).
    pub fn step(&mut self, stages: u64) -> Option<Outcome> {
        self.step_with(stages, &Control::new())
    }

    /// The same, with progress and a way to stop. A simulation that was stopped so can go on, and gives the same run.
    pub fn step_with(&mut self, stages: u64, control: &Control) -> Option<Outcome> {
        let from = self.stage();
        let poll = |Pulse { stage, phase }| {
            control.tell(Progress { phase, ..Progress::new("stages", stage.saturating_sub(from), Some(stages)) });
            control.is_cancelled().then_some(Stop::Interrupted)
        };
        self.advance(from.saturating_add(stages), &poll)
    }

    /// Steps up to and including the stage `until`, or until `poll` interrupts it.
    pub(crate) fn advance(&mut self, until: u64, poll: Poll) -> Option<Outcome> {
        self.drive(|held, steering| steering.play(until, &mut |order| held.obey(order, poll)))
    }

    /// Runs one stage in which the particle with this index alone is active, in place of the scheduler's choice.
    ///
    /// Except on the `reference` engine, a new round begins where the holder takes over from the scheduler and where
    /// the scheduler goes on, with fresh draws. So each such change can add one to the rounds. The circuit model
    /// refuses it.
    pub fn activate(&mut self, particle: usize) -> Result<Option<Outcome>> {
        self.job.program.experiment.model.check_schedule()?;
        let varies = self.job.program.experiment.model.has(|it| it.adds_and_removes);
        let n = if varies { self.held.n() } else { self.job.particles };
        if particle < n { Ok(self.steer(Act::Activate(particle))) } else { Err(no_such_particle(particle, n)) }
    }

    /// Gives a [live](crate::Parameter::live) parameter another value from now on. A new round begins, with fresh draws.
    pub fn set(&mut self, parameter: &str, value: impl ToString) -> Result<()> {
        let value = value.to_string();
        self.job.check_change(parameter, &value)?;
        self.steer(Act::Set((parameter.to_owned(), value).into()));
        Ok(())
    }

    fn steer(&mut self, act: Act) -> Option<Outcome> {
        let step = Step { after: self.stage(), act };
        self.drive(|held, steering| steering.take(step, &mut |order| held.obey(order, &|_| None)))
    }

    pub(crate) fn stage(&self) -> u64 {
        self.count(Counter::Stages)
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
        self.crashed().into_iter().for_each(|victim| particles[victim].state = Role::Crashed);
        particles
    }

    /// The same as pictures show them.
    pub(crate) fn bodies(&self) -> Vec<Body> {
        let mut bodies = self.held.bodies();
        self.crashed().into_iter().for_each(|victim| bodies[victim].crash());
        bodies
    }

    fn crashed(&self) -> Vec<usize> {
        let crash = self.job.options.crash.filter(|&crash| has_come(crash, self.stage(), self.outcome()));
        crash.map_or(Vec::new(), |crash| crash.victims(self.job.particles, self.job.seed()))
    }

    /// The `Debug` text of each particle's state, by index.
    pub fn state_texts(&self) -> Vec<String> {
        self.held.state_texts(0..self.held.n())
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
    fn drive(&mut self, work: impl FnOnce(&mut dyn Held, &mut Steering) -> Option<Stop>) -> Option<Outcome> {
        if self.end.is_none() {
            let ended = guard::catching(|| {
                let stop = work(&mut *self.held, &mut self.steering).filter(|&stop| stop != Stop::Interrupted)?;
                Some(End { stop: Some(stop), verdict: self.held.verdict(stop) })
            });
            self.end = ended.unwrap_or_else(|panic| Some(End { stop: None, verdict: Err((Outcome::Failed, panic)) }));
        }
        self.outcome()
    }
}

impl Clone for Simulation {
    fn clone(&self) -> Self {
        let Self { job, held, steering, end } = self;
        Self { job: job.clone(), held: held.boxed_clone(), steering: steering.clone(), end: end.clone() }
    }
}
