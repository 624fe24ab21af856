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

    /// Takes note of whether a particle that is subject to the delay has work in the stage after `time`.
    pub(crate) fn note(&mut self, particle: u32, has_work: bool, time: &Time) {
        let is_held = self.due[particle as usize] != 0;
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

    fn release(&mut self, particle: u32) {
        let first_held = std::mem::take(&mut self.due[particle as usize]) - self.delay;
        self.owed -= usize::from(first_held <= self.round);
        self.held -= 1;
    }
}
