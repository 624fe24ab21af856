//! Coins and beep failures. Each follows from the seed, the round and the particle, so no order of work changes one.

use super::Pins;
use crate::Settings;
use crate::shared::random::{Purpose, Random, unit};

/// A seed, from which any number of others branch. Its branches are the outputs of SplitMix64.
#[derive(Clone, Copy, Debug)]
struct Key(u64);

impl Key {
    #[inline(always)]
    fn branch(self, number: u64) -> Self {
        let bits = self.0.wrapping_add(number.wrapping_mul(0x9e37_79b9_7f4a_7c15));
        let bits = (bits ^ bits >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let bits = (bits ^ bits >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
        Self(bits ^ bits >> 31)
    }

    #[inline(always)]
    fn chance(self, particle: usize, number: u32, probability: f64) -> bool {
        unit(self.branch((particle as u64) << 32 | u64::from(number)).0) < probability
    }
}

/// The draws of a run, or of one of its rounds.
#[derive(Clone, Copy, Debug)]
pub(super) struct Draws {
    coins: Key,
    failures: Key,
    failure: f64,
}

impl Draws {
    pub(super) fn new(settings: &Settings) -> Self {
        let key = |purpose| Key(Random::new(settings.seed, purpose).bits());
        Self { coins: key(Purpose::Coins), failures: key(Purpose::Failures), failure: settings.beep_failure }
    }

    pub(super) fn of_round(self, round: u64) -> Self {
        Self { coins: self.coins.branch(round), failures: self.failures.branch(round), ..self }
    }

    #[inline(always)]
    pub(super) fn coins(self, particle: usize) -> Coins {
        Coins { key: self.coins, particle, tossed: 0 }
    }

    pub(super) fn can_fail(self) -> bool {
        self.failure > 0.0
    }

    /// Whether this `set` of a particle hears nothing.
    #[inline(always)]
    pub(super) fn fails(self, particle: usize, set: Pins) -> bool {
        self.failures.chance(particle, set.0.trailing_zeros(), self.failure)
    }
}

/// The coins of one activation.
pub(super) struct Coins {
    key: Key,
    particle: usize,
    tossed: u32,
}

impl Coins {
    #[inline(always)]
    pub(super) fn chance(&mut self, probability: f64) -> bool {
        if !(probability > 0.0 && probability < 1.0) {
            return probability >= 1.0;
        }
        self.tossed += 1;
        self.key.chance(self.particle, self.tossed, probability)
    }

    /// Whether one has been tossed that could fall both ways.
    #[inline(always)]
    pub(super) fn are_used(&self) -> bool {
        self.tossed > 0
    }
}
