//! The chance with which the host hands out states before a run.

use crate::shared::random::{Purpose, Random};

/// Random numbers for a protocol's `deal`. They follow from the run's seed, and from nothing else.
#[derive(Debug)]
pub struct Dealer {
    random: Random,
    pub(crate) is_used: bool,
}

impl Dealer {
    pub(crate) fn new(seed: u64) -> Self {
        Self { random: Random::new(seed, Purpose::Deal), is_used: false }
    }

    /// A uniform number below `bound`, or 0 if that is 0.
    pub fn below(&mut self, bound: usize) -> usize {
        self.is_used = true;
        self.random.below(bound)
    }

    /// Puts `items` in a uniformly random order.
    pub fn shuffle<T>(&mut self, items: &mut [T]) {
        self.is_used = true;
        self.random.shuffle(items);
    }
}
