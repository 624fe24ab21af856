//! `laggard`, `starve` and `slow`: particles with work to do are held back, and all others are always active.

use std::collections::VecDeque;

use super::Time;

#[derive(Clone, Debug)]
pub(crate) struct Laggard {
    delay: u64,
    /// The stage in which each particle that is held back will act, and 0 for the others.
    due: Vec<u64>,
    /// The low half of that stage, and the particle, in the order in which they were held.
    /// An entry is stale if its particle has since lost its work.
    queue: VecDeque<(u32, u32)>,
    held: usize,
    /// The first stage of the present round.
    round: u64,
    /// How many particles have been held back since then.
    owed: usize,
    /// Whether the round was over at the end of the last stage.
    over: bool,
}

impl Laggard {
    pub(super) fn new(n: usize, delay: u32) -> Self {
        Self {
            delay: delay.into(),
            due: vec![0; n],
            queue: VecDeque::with_capacity(n),
            held: 0,
            round: 0,
            owed: 0,
            over: true,
        }
    }

    pub(crate) fn holds(&self, particle: u32) -> bool {
        self.due[particle as usize] != 0
    }

    /// Takes note of whether a particle that is subject to the delay has work in the stage after `time`.
    pub(crate) fn note(&mut self, particle: u32, has_work: bool, time: &Time) {
        let is_held = self.holds(particle);
        if has_work && !is_held {
            let due = time.now.stages + 1 + self.delay;
            self.due[particle as usize] = due;
            self.queue.push_back((due as u32, particle));
            self.held += 1;
        } else if is_held && !has_work {
            self.release(particle);
        }
    }

    /// The particles in `list` act at once.
    pub(super) fn next(&mut self, list: &mut Vec<u32>, time: &mut Time) -> bool {
        let mut stages = 1;
        loop {
            time.pass(stages, self.over, true);
            time.now.activations += u128::from(stages - 1) * u128::from(self.free());
            while let Some(&(queued, particle)) = self.queue.front() {
                let due = self.due[particle as usize];
                if due != 0 && due as u32 == queued {
                    if due > time.now.stages {
                        break;
                    }
                    self.release(particle);
                    list.push(particle);
                }
                self.queue.pop_front();
            }
            time.now.activations += u128::from(self.free());
            if self.over {
                (self.round, self.owed) = (time.now.stages, self.held);
            }
            self.over = self.owed == 0;
            match self.queue.front() {
                Some(&(_, first)) if list.is_empty() && time.left() > 0 => {
                    let due = self.due[first as usize];
                    stages = if self.over { 1 } else { time.left().min(due - time.now.stages) };
                }
                _ => return self.held == 0,
            }
        }
    }

    /// Lets the only particle that is awake act after its `delay`. Says whether that fitted.
    #[inline(always)]
    pub(super) fn alone(&self, delay: u32, time: &mut Time) -> bool {
        if u64::from(delay) >= time.left() {
            return self.repeat(1, delay, time) == 1;
        }
        time.pass(u64::from(delay) + 1, true, delay == 0);
        time.now.activations += u128::from((u64::from(delay) + 1) * (self.free() - 1) + 1);
        true
    }

    /// Lets the only particle that is awake act so many `times`, each after its `delay`. Gives how many fitted.
    pub(super) fn repeat(&self, times: u64, delay: u32, time: &mut Time) -> u64 {
        let before = time.now.stages;
        let acts = time.pass_rounds(times, u64::from(delay) + 1);
        time.begins_round = delay == 0;
        time.now.activations += u128::from(time.now.stages - before) * u128::from(self.free() - 1) + u128::from(acts);
        acts
    }

    /// How many particles are not held back.
    #[inline]
    fn free(&self) -> u64 {
        (self.due.len() - self.held) as u64
    }

    fn release(&mut self, particle: u32) {
        let first_held = std::mem::take(&mut self.due[particle as usize]) - self.delay;
        self.owed -= usize::from(first_held <= self.round);
        self.held -= 1;
    }
}
