//! Schedulers that users write.

use std::fmt;

use crate::{Particle, Role};

/// A scheduler of your own. Unlike a particle, it may see the whole configuration.
///
/// Each run has its own value, which may remember what it likes. It is not asked once all particles are idle. Nothing
/// makes it fair: a round lasts until it has activated everybody.
pub trait Schedule: Clone + Send + Sync + 'static {
    /// The particles that are active in the next stage, by index. There may be none. In the sequential model they act
    /// one after another in this order, each in a stage of its own.
    fn active(&mut self, system: &Configuration) -> Vec<usize>;
}

/// What a [`Schedule`] sees. Each method panics if it is given an index that is not below [`n`](Self::n).
pub struct Configuration<'a> {
    n: usize,
    stage: u64,
    source: &'a dyn Source,
}

/// A configuration of one model.
pub(crate) trait Source {
    fn particle(&self, index: usize) -> Particle<Role>;
    fn state(&self, index: usize) -> String;
    fn has_work(&self, index: usize) -> bool;
}

impl Configuration<'_> {
    /// The number of particles.
    pub fn n(&self) -> usize {
        self.n
    }

    /// The stage whose particles are to be chosen. The first is 1.
    pub fn stage(&self) -> u64 {
        self.stage
    }

    /// Where a particle is, and which part it plays.
    pub fn particle(&self, index: usize) -> Particle<Role> {
        self.source.particle(index)
    }

    /// The `Debug` text of a particle's state.
    pub fn state(&self, index: usize) -> String {
        self.source.state(index)
    }

    /// Whether an activation of this particle would not be idle now.
    pub fn has_work(&self, index: usize) -> bool {
        self.source.has_work(index)
    }
}

/// A [`Schedule`] of any type.
pub struct OwnSchedule(Box<dyn Erased>);

trait Erased: Send + Sync {
    fn active(&mut self, system: &Configuration) -> Vec<usize>;
    fn boxed_clone(&self) -> OwnSchedule;
}

impl<S: Schedule> Erased for S {
    fn active(&mut self, system: &Configuration) -> Vec<usize> {
        Schedule::active(self, system)
    }

    fn boxed_clone(&self) -> OwnSchedule {
        OwnSchedule::new(self.clone())
    }
}

impl OwnSchedule {
    /// Hides the type of `schedule`.
    pub fn new(schedule: impl Schedule) -> Self {
        Self(Box::new(schedule))
    }

    /// Its choice among the `n` particles of `source`. A wrong one is a fault like a protocol's panic.
    pub(crate) fn active(&mut self, source: &dyn Source, n: usize, stage: u64) -> Vec<usize> {
        let active = self.0.active(&Configuration { n, stage, source });
        if let Some(index) = active.iter().find(|&&index| index >= n) {
            panic!("the scheduler chose particle {index} in stage {stage}, but the particles are 0 to {}", n - 1);
        }
        active
    }
}

impl Clone for OwnSchedule {
    fn clone(&self) -> Self {
        self.0.boxed_clone()
    }
}

impl fmt::Debug for OwnSchedule {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("OwnSchedule")
    }
}
