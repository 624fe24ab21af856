//! `front`: a line of constant x moves east by one node a stage, and activates those whose head is on it.
//!
//! A crossing runs from the least to the greatest x of a head as they are when it begins. Nobody moves before the
//! front reaches them, so a crossing is a round.

use std::cmp::Reverse;
use std::collections::{BinaryHeap, VecDeque};

use super::Time;

#[derive(Clone, Debug, Default)]
pub(crate) struct Front {
    /// The x of each particle's head.
    lines: Vec<i32>,
    /// For each x from `least` on, how many heads have that or a lower one. A move changes one entry.
    heads_up_to: VecDeque<usize>,
    least: i32,
    /// Where the front is, and where this crossing ends.
    line: i32,
    last: i32,
    /// Those that are awake and will be reached in this crossing, and those that will not.
    ahead: BinaryHeap<Reverse<(i32, u32)>>,
    late: Vec<u32>,
    /// Those of the last stage, who may have moved.
    active: Vec<u32>,
}

impl Front {
    /// Looks where the `n` particles are now. It must be called before each [`next`](Self::next).
    pub(crate) fn follow(&mut self, n: usize, line_of: impl Fn(usize) -> i32) {
        if self.lines.is_empty() {
            self.lines = (0..n).map(&line_of).collect();
            let mut sorted = self.lines.clone();
            sorted.sort_unstable();
            self.least = sorted[0];
            self.heads_up_to = (sorted[0]..=sorted[n - 1]).map(|x| sorted.partition_point(|&line| line <= x)).collect();
        }
        for particle in self.active.drain(..).map(|particle| particle as usize) {
            let to = line_of(particle);
            let from = std::mem::replace(&mut self.lines[particle], to);
            if to < self.least {
                self.least = to;
                self.heads_up_to.push_front(0);
            } else if (to - self.least) as usize == self.heads_up_to.len() {
                self.heads_up_to.push_back(n);
            }
            let heads = &mut self.heads_up_to[(from.min(to) - self.least) as usize];
            *heads = heads.wrapping_add_signed((from - to) as isize);
        }
    }

    pub(super) fn next(&mut self, list: &mut Vec<u32>, time: &mut Time) {
        list.drain(..).for_each(|particle| self.book(particle));
        let crosses_again = self.ahead.is_empty();
        if crosses_again {
            if self.late.is_empty() || !self.go_to(self.last, false, time) || time.left() == 0 {
                return;
            }
            self.begin_crossing();
            std::mem::swap(list, &mut self.late);
            list.drain(..).for_each(|particle| self.book(particle));
        }
        let &Reverse((line, _)) = self.ahead.peek().expect("a crossing reaches everybody");
        if self.go_to(line, crosses_again, time) {
            while let Some(&Reverse((_, particle))) = self.ahead.peek().filter(|next| next.0.0 == line) {
                self.ahead.pop();
                list.push(particle);
            }
            self.active.clone_from(list);
        }
    }

    fn book(&mut self, particle: u32) {
        match self.lines[particle as usize] {
            line if self.line < line && line <= self.last => self.ahead.push(Reverse((line, particle))),
            _ => self.late.push(particle),
        }
    }

    fn begin_crossing(&mut self) {
        while self.heads_up_to[0] == 0 {
            self.heads_up_to.pop_front();
            self.least += 1;
        }
        let lines = self.heads_up_to.partition_point(|&heads| heads < self.lines.len()) + 1;
        (self.line, self.last) = (self.least - 1, self.least - 1 + lines as i32);
    }

    /// Says whether `line` comes before the limit.
    fn go_to(&mut self, line: i32, begins_round: bool, time: &mut Time) -> bool {
        let stages = time.left().min((line - self.line) as u64);
        time.pass(stages, begins_round, stages == 1);
        let behind = self.heads_behind();
        self.line += stages as i32;
        time.now.activations += (self.heads_behind() - behind) as u128;
        self.line == line
    }

    /// How many heads are on the front or west of it.
    fn heads_behind(&self) -> usize {
        let place = usize::try_from(self.line - self.least);
        place.map_or(0, |place| self.heads_up_to.get(place).copied().unwrap_or(self.lines.len()))
    }
}
