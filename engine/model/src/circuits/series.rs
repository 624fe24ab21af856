//! A protocol's measures over the rounds of a run.

use super::{Protocol, System};
use crate::Sample;
use crate::shared::samples::next_sample;

/// Records the measures after each of the first 25 rounds, then about 35 times in each power of ten, and at the end.
#[derive(Clone, Debug, Default)]
pub struct Series {
    samples: Vec<Sample>,
    due: u64,
}

impl Series {
    /// Is shown the start, and the configuration after every round.
    pub fn look<P: Protocol>(&mut self, protocol: &P, system: &System<P::State>) {
        if system.round() >= self.due {
            self.samples.extend(Sample::all(system.round(), protocol.measures(system)));
            self.due = next_sample(system.round(), 1).unwrap_or(u64::MAX);
        }
    }

    /// Is shown the final configuration.
    pub fn end<P: Protocol>(&mut self, protocol: &P, system: &System<P::State>) {
        self.samples.retain(|sample| sample.stage < system.round());
        self.samples.extend(Sample::all(system.round(), protocol.measures(system)));
    }

    /// The samples, in order of round.
    pub fn into_samples(self) -> Vec<Sample> {
        self.samples
    }
}
