//! Counting rounds, in a pass of its own over the turns that has no branch to mispredict.

use crate::sequential::processor::Column;

#[derive(Clone)]
pub(super) struct Rounds {
    /// Who has yet to be active in this round, and how many those are.
    owed: Vec<bool>,
    left: usize,
    current: u64,
}

impl Rounds {
    /// Begins the round after `past` others.
    pub(super) fn new(n: usize, past: u64) -> Self {
        Self { owed: vec![true; n], left: n, current: past + 1 }
    }

    /// The round that is under way, counted from 1.
    pub(super) fn current(&self) -> u64 {
        self.current
    }

    /// Notes `turns` up to the end of the round, and says how many those were.
    pub(super) fn note(&mut self, turns: &[u32]) -> usize {
        let (owed, mut left) = (&mut self.owed[..], self.left);
        let last = turns.iter().position(|&index| {
            left -= usize::from(std::mem::take(owed.at_mut(index as usize)));
            left == 0
        });
        if left == 0 {
            owed.fill(true);
            (left, self.current) = (owed.len(), self.current + 1);
        }
        self.left = left;
        last.map_or(turns.len(), |last| last + 1)
    }

    /// Notes all of `turns`, and gives the round of the last.
    pub(super) fn note_all(&mut self, mut turns: &[u32]) -> Option<u64> {
        let mut round = None;
        while !turns.is_empty() {
            round = Some(self.current);
            turns = &turns[self.note(turns)..];
        }
        round
    }

    /// One more particle, for which only a round that has yet to begin waits.
    pub(super) fn add(&mut self) {
        let is_new = self.left == self.owed.len();
        self.owed.push(is_new);
        self.left += usize::from(is_new);
    }

    /// The last particle takes the place of `particle`, which has just been active.
    pub(super) fn remove(&mut self, particle: usize) {
        self.left -= usize::from(self.owed.swap_remove(particle));
    }
}
