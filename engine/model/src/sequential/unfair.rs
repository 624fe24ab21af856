//! `unfair`: each stage goes to a particle that is not idle.
//!
//! Idle particles are never active, so a round cannot wait for everybody. It is over when each particle that had work
//! as it began has acted, or has lost its work.

use crate::Pick;
use crate::shared::random::{Purpose, Random};
use crate::shared::weights::Weights;

#[derive(Clone)]
pub(super) struct Unfair {
    pick: Pick,
    random: Random,
    /// For each particle with work, the round since which it has had some and has not acted.
    since: Vec<Option<u64>>,
    /// One for each of those.
    busy: Weights,
    round: u64,
    /// How many have waited since before this round.
    owed: u64,
}

impl Unfair {
    /// Nobody has work until it is [noted](Self::note).
    pub(super) fn new(pick: Pick, n: usize, seed: u64) -> Self {
        let random = Random::new(seed, Purpose::Schedule);
        Self { pick, random, since: vec![None; n], busy: Weights::new(n), round: 0, owed: 0 }
    }

    pub(super) fn note(&mut self, particle: usize, has_work: bool) {
        match (self.since[particle], has_work) {
            (None, true) => {
                self.since[particle] = Some(self.round);
                self.busy.add(particle, 1);
            }
            (Some(since), false) => {
                self.since[particle] = None;
                self.busy.add(particle, -1);
                self.owed -= u64::from(since < self.round);
            }
            _ => {}
        }
    }

    /// One more particle, which has no work until it is noted.
    pub(super) fn add(&mut self) {
        self.since.push(None);
        self.weigh();
    }

    /// The last particle takes the place of `particle`.
    pub(super) fn remove(&mut self, particle: usize) {
        self.note(particle, false);
        self.since.swap_remove(particle);
        self.weigh();
    }

    fn weigh(&mut self) {
        self.busy = Weights::new(self.since.len());
        (0..self.since.len()).filter(|&it| self.since[it].is_some()).for_each(|it| self.busy.add(it, 1));
    }

    pub(super) fn is_silent(&self) -> bool {
        self.busy.total() == 0
    }

    /// Whom it would activate now.
    pub(super) fn choose(&mut self) -> Option<usize> {
        let last = self.busy.total().checked_sub(1)?;
        Some(self.busy.find(match self.pick {
            Pick::First => 0,
            Pick::Last => last,
            Pick::Random => self.random.below_u64(last + 1),
        }))
    }

    /// Takes note of a stage, and says whether it begins a round. Whether `active` has more work must be noted next.
    pub(super) fn stage(&mut self, active: Option<usize>) -> bool {
        let begins = self.owed == 0;
        if begins {
            (self.round, self.owed) = (self.round + 1, self.busy.total());
        }
        active.into_iter().for_each(|particle| self.note(particle, false));
        begins
    }
}
