//! Watching a run of the sequential model, and sampling its measures.

use std::fmt;

use super::{Measures, Protocol, System};
use crate::shared::samples::next_sample;
use crate::{Particle, Sample};

/// Is told what happens in a run, and has no effect on it. `()` watches nothing and costs nothing.
pub trait Observer<S> {
    /// Shows the configuration after `stage`: first for stage 0, then for the stage that the previous call returned.
    /// That may lie a little past the run's end, since silence takes a while to notice.
    fn inspect(&mut self, _stage: u64, _system: &System<S>) -> Option<u64> {
        None
    }

    /// Whether to call [`changed`](Self::changed), [`added`](Self::added) and [`removed`](Self::removed), which slows
    /// the run. The answer must not change during a run.
    fn watches(&self) -> bool {
        false
    }

    /// A particle that the activation of `stage` moved or wrote to, as it is afterwards. They come in index order.
    fn changed(&mut self, _stage: u64, _index: usize, _particle: Particle<S>) {}

    /// A particle that has been added, after that stage's changes. Its index is the number of those before it.
    fn added(&mut self, _stage: u64, _particle: Particle<S>) {}

    /// A particle that has removed itself, after that stage's changes. The last particle takes over its index.
    fn removed(&mut self, _stage: u64, _index: usize) {}

    /// Shows the final configuration, with the number of stages that the run counts.
    fn ended(&mut self, _stages: u64, _system: &System<S>) {}
}

impl<S> Observer<S> for () {}

/// A number that the host reads off a configuration.
#[derive(Clone, Copy, Debug)]
pub struct Measure<S> {
    /// Its name in tables and figures.
    pub name: &'static str,
    /// Its value.
    pub of: fn(&System<S>) -> f64,
}

impl<S: Copy> Measure<S> {
    /// `3n - 3 -` [`adjacent_pairs`](System::adjacent_pairs): the length of the boundary, if there is no hole or gap.
    pub const PERIMETER: Self =
        Self { name: "perimeter", of: |system| (3 * system.n() - 3) as f64 - system.adjacent_pairs() as f64 };
}

/// Records a protocol's measures at stage 0, at about 35 round stages in each power of ten, and at the end.
///
/// The stages depend on n alone, so runs can be averaged. They are at least n stages apart, to keep the cost small.
#[derive(Clone)]
pub struct Series<S: 'static> {
    measures: Measures<S>,
    samples: Vec<Sample>,
    /// The number of particles at the start.
    n: Option<usize>,
}

impl<S> Series<S> {
    /// An empty series of the measures of `protocol`.
    pub fn new<P: Protocol<State = S>>(protocol: &P) -> Self {
        Self { measures: protocol.measures(), samples: Vec::new(), n: None }
    }

    /// The samples, in order of stage.
    pub fn into_samples(self) -> Vec<Sample> {
        self.samples
    }

    fn sample(&mut self, stage: u64, system: &System<S>) {
        self.samples.extend(Sample::all(stage, (self.measures)(system)));
    }
}

impl<S> fmt::Debug for Series<S> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Series").field(&self.samples).finish()
    }
}

impl<S: Copy> Observer<S> for Series<S> {
    fn inspect(&mut self, stage: u64, system: &System<S>) -> Option<u64> {
        self.sample(stage, system);
        // A protocol without measures need not be paused again.
        self.samples.last()?;
        next_sample(stage, *self.n.get_or_insert(system.n()) as u64)
    }

    fn ended(&mut self, stages: u64, system: &System<S>) {
        self.samples.retain(|sample| sample.stage < stages);
        self.sample(stages, system);
    }
}
