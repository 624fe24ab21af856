//! The work of one machine, counted in a way that no scheduler affects.

use amoebot_protocols::machine::Phase;
use num_bigint::BigInt;

use crate::number::Number;

/// Where a cost holds the activations that are not idle.
pub(crate) const ACTIVATIONS: usize = 0;
/// The activations by another particle than the one before.
pub(crate) const HANDOFFS: usize = 1;
/// How many of the handoffs are expected to wait for a new round of `permutation`, times `SHUFFLED_UNIT`.
pub(crate) const SHUFFLED: usize = 2;
pub(crate) const SHUFFLED_UNIT: i64 = 1 << 10;
pub(crate) const MOVES: usize = 3;
/// Where the messages begin, one entry for each kind.
pub(crate) const MESSAGES: usize = 4;

pub(crate) const PHASES: [Phase; 4] = [Phase::Setup, Phase::Loading, Phase::Tracing, Phase::Dismantling];

/// A cost for each of a machine's phases.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Bill<N = BigInt>(pub(crate) Vec<N>);

impl Bill {
    pub(crate) fn zero(kinds: usize) -> Self {
        Self(vec![BigInt::ZERO; PHASES.len() * (MESSAGES + kinds)])
    }

    /// Adds `times` times `cost` to `phase`.
    pub(crate) fn charge(&mut self, phase: Phase, cost: &[i64], times: &BigInt) {
        for (sum, &unit) in self.0[phase as usize * cost.len()..].iter_mut().zip(cost) {
            if unit != 0 {
                *sum += times * unit;
            }
        }
    }

    pub(crate) fn to_kind<N: Number>(&self) -> Bill<N> {
        Bill(self.0.iter().map(N::of).collect())
    }
}

impl<N: Number> Bill<N> {
    pub(crate) fn of(&self, phase: Phase) -> &[N] {
        self.0.chunks(self.0.len() / PHASES.len()).nth(phase as usize).expect("every phase has a cost")
    }

    /// One entry of the costs, summed over the first `phases` phases.
    pub(crate) fn through(&self, phases: usize, entry: usize) -> N {
        N::sum(PHASES[..phases].iter().map(|&phase| &self.of(phase)[entry]))
    }

    /// The messages of every kind in `phase`.
    pub(crate) fn messages(&self, phase: Phase) -> N {
        N::sum(&self.of(phase)[MESSAGES..])
    }

    /// The activations that leave their particle in `phase`. The last one of a phase leaves the leader in the next.
    pub(crate) fn work(&self, phase: Phase) -> N {
        let handed_on = i8::from(phase == Phase::Dismantling) - i8::from(phase == Phase::Setup);
        N::sum([&self.of(phase)[ACTIVATIONS], &N::of(&handed_on.into())])
    }

    pub(crate) fn add(&mut self, other: &Bill) {
        self.0.iter_mut().zip(&other.0).for_each(|(sum, more)| sum.add(&N::of(more)));
    }
}

/// The share of the handoffs among `workers` that are expected to need a new round, if every round is shuffled.
///
/// A particle cannot act twice in a round. After r particles have acted in one round, a new one's turn is still to
/// come with probability 1 / (r + 1).
pub(crate) fn shuffled_share(workers: &[u32]) -> f64 {
    const LONGEST: usize = 8;
    const FRESH: [f64; LONGEST] = [1.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0];
    let (mut acted, mut waits, mut handoffs) = (FRESH, 0.0, 0u32);
    for (index, pair) in workers.windows(2).enumerate() {
        if pair[0] == pair[1] {
            acted = FRESH;
            continue;
        }
        let returns = index > 0 && workers[index - 1] == pair[1];
        let mut next = [0.0; LONGEST];
        for earlier in 1..if returns { 2 } else { LONGEST } {
            next[earlier] = acted[earlier - 1] / (earlier + 1) as f64;
        }
        next[0] = 1.0 - next.iter().sum::<f64>();
        (acted, waits, handoffs) = (next, waits + next[0], handoffs + 1);
    }
    waits / f64::from(handoffs.max(1))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn shuffled_shares_are_the_known_ones() {
        assert_eq!(shuffled_share(&[0, 0, 1]), 0.5);
        assert_eq!(shuffled_share(&[0, 1, 0]), (0.5 + 0.75) / 2.0);
        let relay: Vec<u32> = (0..10_000).collect();
        assert!((shuffled_share(&relay) - 1.0 / (std::f64::consts::E - 1.0)).abs() < 1e-3);
    }
}
