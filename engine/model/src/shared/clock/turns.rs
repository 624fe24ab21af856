//! `round-robin` and `permutation`: a round is n stages, and each particle has one slot in it.

use super::Time;
use super::rounds::Marks;
use super::slots::Slots;
use crate::shared::random::Random;

#[derive(Clone, Debug)]
pub(crate) struct Turns {
    n: usize,
    /// The last stage of this round.
    end: u64,
    /// How many slots of this round are over.
    past: usize,
    /// The slots to come whose particles are awake.
    due: Slots,
    /// The particles that are awake and have had their slot.
    late: Vec<u32>,
    shuffle: Option<Shuffle>,
}

/// As much of a random order as has been asked for: a particle is given its slot only when it wakes.
#[derive(Clone, Debug)]
struct Shuffle {
    /// The particles that are known to have had their slot, and how many they are.
    done: Marks,
    known: usize,
    /// The particle of each slot that is due.
    holders: Vec<u32>,
    random: Random,
}

impl Turns {
    pub(super) fn in_order(n: usize, time: &Time) -> Self {
        Self { n, end: time.now.stages, past: n, due: Slots::new(n), late: Vec::new(), shuffle: None }
    }

    pub(super) fn shuffled(n: usize, time: &Time, random: Random) -> Self {
        Self {
            shuffle: Some(Shuffle { done: Marks::new(n), known: n, holders: vec![0; n], random }),
            ..Self::in_order(n, time)
        }
    }

    pub(super) fn next(&mut self, list: &mut Vec<u32>, time: &mut Time) -> bool {
        list.drain(..).for_each(|particle| self.book(particle));
        if self.due.is_empty() {
            if self.late.is_empty() {
                return true;
            }
            self.begin_round(time);
            std::mem::swap(list, &mut self.late);
            list.drain(..).for_each(|particle| self.book(particle));
        }
        let slot = self.due.pop_least();
        let particle = self.shuffle.as_ref().map_or(slot as u32, |shuffle| shuffle.holders[slot]);
        if self.go_to(slot, particle, time) {
            list.push(particle);
        }
        self.due.is_empty() && self.late.is_empty()
    }

    #[inline(always)]
    pub(super) fn alone(&mut self, particle: u32, time: &mut Time) -> bool {
        loop {
            match self.slot(particle) {
                Some(slot) => return self.go_to(slot, particle, time),
                None => self.begin_round(time),
            }
        }
    }

    /// The same, `times` in a row. Gives how many came before the limit.
    #[inline(never)]
    pub(super) fn repeat(&mut self, particle: u32, times: u64, time: &mut Time) -> u64 {
        let (mut present, mut done) = (*time, 0);
        // In a fixed order, each turn after the first is one round later.
        if self.shuffle.is_none() && times > 1 && present.left() > 0 {
            if !self.alone(particle, &mut present) {
                *time = present;
                return 0;
            }
            let rounds = (times - 1).min(present.left() / self.n as u64);
            let stages = rounds * self.n as u64;
            (present.now.stages, present.now.rounds) = (present.now.stages + stages, present.now.rounds + rounds);
            (self.end, done) = (self.end + stages, 1 + rounds);
        }
        done += present.repeat(times - done, |time| self.alone(particle, time));
        *time = present;
        done
    }

    /// Says whether `slot` comes before the limit.
    #[inline(always)]
    fn go_to(&mut self, slot: usize, particle: u32, time: &mut Time) -> bool {
        if let Some(shuffle) = &mut self.shuffle {
            shuffle.retire(particle);
        }
        self.past = slot + 1;
        let before = self.end - self.n as u64;
        let stage = before + self.past as u64;
        (time.now.stages, time.begins_round) = (stage, slot == 0);
        if stage > time.limit {
            (time.now.stages, time.now.rounds) = (time.limit, time.now.rounds - u64::from(time.limit <= before));
        }
        stage <= time.limit
    }

    #[inline]
    fn begin_round(&mut self, time: &mut Time) {
        time.now.rounds += 1;
        (self.end, self.past) = (self.end + self.n as u64, 0);
        if let Some(shuffle) = &mut self.shuffle {
            shuffle.done.clear();
            shuffle.known = 0;
        }
    }

    #[inline]
    fn book(&mut self, particle: u32) {
        let Some(slot) = self.slot(particle) else { return self.late.push(particle) };
        self.due.insert(slot);
        if let Some(shuffle) = &mut self.shuffle {
            shuffle.holders[slot] = particle;
        }
    }

    /// The slot of `particle` in this round, unless it is over.
    #[inline(always)]
    fn slot(&mut self, particle: u32) -> Option<usize> {
        let Some(shuffle) = &mut self.shuffle else { return Some(particle as usize).filter(|&slot| slot >= self.past) };
        if shuffle.done.has(particle) {
            return None;
        }
        loop {
            // It does not matter which of the past slots the known particles had, so let it be the first ones.
            let slot = shuffle.known + shuffle.random.below(self.n - shuffle.known);
            if slot < self.past {
                shuffle.retire(particle);
                return None;
            }
            if !self.due.contains(slot) {
                return Some(slot);
            }
        }
    }
}

impl Shuffle {
    #[inline]
    fn retire(&mut self, particle: u32) {
        self.done.set(particle);
        self.known += 1;
    }
}
