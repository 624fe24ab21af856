//! How a run is stepped.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Instant;

use crate::shared::random::Seeds;
use crate::{Crash, OwnSchedule, Scheduler, Script, Stop};

/// Is shown where a run is every few thousand steps, and may stop it there.
pub type Poll<'a> = &'a dyn Fn(Pulse) -> Option<Stop>;

/// Where a run is.
#[derive(Clone, Copy, Debug)]
pub struct Pulse {
    /// The stages so far.
    pub stage: u64,
    /// The name of the latest phase that has begun.
    pub phase: &'static str,
}

/// Which implementation of the rules steps a run.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum Stepper {
    /// The fast one, in which idle particles sleep.
    #[default]
    Tuned,
    /// The plain one, which computes every activation. A seed gives it another draw from the same distribution.
    Reference,
}

/// How to run. By default: synchronously, on the tuned stepper, without any limit.
#[derive(Clone, Debug, Default)]
pub struct Settings {
    /// Who is active in each stage.
    pub scheduler: Scheduler,
    /// The seed of a random scheduler.
    pub seed: u64,
    /// Which stepper runs.
    pub stepper: Stepper,
    /// The last stage that may be run.
    pub max_stages: Option<u64>,
    /// When to give up. It is looked at every few thousand steps.
    pub deadline: Option<Instant>,
    /// Ends the run soon after it is set.
    pub interrupt: Option<Arc<AtomicBool>>,
    /// A schedule to play in place of `scheduler`, always on the reference stepper. It must fit the start.
    pub script: Option<Arc<Script>>,
    /// A user's scheduler in place of `scheduler`, also on the reference stepper.
    pub own: Option<OwnSchedule>,
    /// The particles that crash.
    pub crash: Crash,
    /// In the circuit model, the probability that a partition set hears nothing in a round.
    pub beep_failure: f64,
    /// How many threads may share the rounds of a large system with circuits, or the large stages of a `synchronous`
    /// run that nobody watches and in which nobody crashes; 0 and 1 mean one. It changes no result.
    pub threads: usize,
}

impl Settings {
    /// Whether the reference stepper runs.
    pub(crate) fn is_plain(&self) -> bool {
        self.stepper == Stepper::Reference || self.is_given() || matches!(self.scheduler, Scheduler::Unfair(_))
    }

    /// Whether something else takes the place of `scheduler`.
    pub(crate) fn is_given(&self) -> bool {
        self.script.is_some() || self.own.is_some()
    }

    /// The seeds of a stepper that takes over after `stage`.
    pub(crate) fn seeds_after(&self, stage: u64) -> Seeds {
        Seeds { run: self.seed, draws: self.seed ^ stage.wrapping_mul(0x9e37_79b9_7f4a_7c15) }
    }

    /// Whether the run has been interrupted or is out of time. It reads the clock, so ask seldom.
    pub fn poll(&self) -> Option<Stop> {
        if self.interrupt.as_ref().is_some_and(|flag| flag.load(Ordering::Relaxed)) {
            return Some(Stop::Interrupted);
        }
        self.deadline.is_some_and(|deadline| Instant::now() >= deadline).then_some(Stop::OutOfTime)
    }
}
