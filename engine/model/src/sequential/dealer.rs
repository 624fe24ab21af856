//! The chance with which the host hands out states before a run.

use super::Protocol;
use crate::shared::random::{Purpose, Random};

/// Random numbers for [`Protocol::deal`]. They follow from the run's seed, and from nothing else.
#[derive(Debug)]
pub struct Dealer {
    random: Random,
    is_used: bool,
}

impl Dealer {
    pub(super) fn new(seed: u64) -> Self {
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

    /// Whether `protocol` deals anything to `n` particles.
    #[doc(hidden)]
    pub fn deals<P: Protocol>(protocol: &P, n: usize) -> bool {
        let mut before = vec![protocol.initial(); n];
        before.iter_mut().take(1).for_each(|first| *first = protocol.seed());
        let (mut after, mut dealer) = (before.clone(), Self::new(0));
        protocol.deal(&mut after, &mut dealer);
        dealer.is_used || after != before
    }
}
