//! `rates`: every particle has a Poisson clock of its own rate, and the ticks are the stages.
//!
//! As under `uniform`, only the ticks of those that are awake are drawn, and of the sleepers that a round has not
//! looked at only the longest wait matters. Their rates differ, so no formula gives that. But a wait of rate r is
//! distributed like the last point of a Poisson process of intensity r / (exp(r t) - 1), which falls as r grows. So
//! the points of n processes of the slowest rate are drawn from the last down, and thinned until one is left.

use super::Time;
use super::rounds::{Marks, flip, with_logarithm};
use crate::shared::order::Rates;
use crate::shared::random::Random;
use crate::shared::weights::Weights;

/// Time is counted in mean waits of the slowest particle.
#[derive(Clone, Debug)]
pub(crate) struct Poisson {
    rates: Vec<u64>,
    slowest: f64,
    total: f64,
    /// Who is awake, and their rates.
    awake: Vec<bool>,
    weights: Weights,
    /// Those that are known to have been active in this round.
    active: Marks,
    /// How many particles are awake and have not been.
    owed: usize,
    /// How many are awake.
    waiting: usize,
    /// How many have slept since the round began.
    sleepers: usize,
    /// The longest wait of those, and whose it is, unless it is over.
    longest: Option<(f64, u32)>,
    /// The time since the round began.
    elapsed: f64,
    random: Random,
}

impl Poisson {
    pub(super) fn new(Rates { each: rates, .. }: Rates, random: Random) -> Self {
        let n = rates.len();
        Self {
            slowest: rates.iter().copied().min().unwrap_or(1) as f64,
            total: rates.iter().sum::<u64>() as f64,
            rates,
            awake: vec![false; n],
            weights: Weights::new(n),
            active: Marks::new(n),
            owed: 0,
            waiting: 0,
            sleepers: 0,
            longest: None,
            elapsed: 0.0,
            random,
        }
    }

    pub(super) fn next(&mut self, list: &mut Vec<u32>, time: &mut Time) -> bool {
        for particle in list.drain(..) {
            self.wake(particle);
            self.weights.add(particle as usize, self.rates[particle as usize] as i64);
        }
        if self.waiting > 0 && self.wait(self.weights.total(), time) {
            let particle = self.weights.find(self.random.below_u64(self.weights.total()));
            self.weights.add(particle, -(self.rates[particle] as i64));
            self.activate(particle as u32);
            list.push(particle as u32);
        }
        self.waiting == 0
    }

    pub(super) fn alone(&mut self, particle: u32, time: &mut Time) -> bool {
        self.wake(particle);
        let in_time = self.wait(self.rates[particle as usize], time);
        self.activate(particle);
        in_time
    }

    fn wake(&mut self, particle: u32) {
        (self.awake[particle as usize], self.waiting) = (true, self.waiting + 1);
        if self.active.has(particle) {
            return;
        }
        self.sleepers -= 1;
        let was_active = match self.longest.filter(|&(longest, _)| longest > self.elapsed) {
            None => true,
            Some((longest, holder)) if holder == particle => {
                self.longest = self.longest_wait(flip(with_logarithm(longest)));
                false
            }
            // The exponential law forgets, so a remainder is a wait that is shorter than the longest.
            Some((longest, _)) => libm::fmod(self.random.exponential() / self.rate(particle), longest) <= self.elapsed,
        };
        if was_active {
            self.active.set(particle);
        } else {
            self.owed += 1;
        }
    }

    fn activate(&mut self, particle: u32) {
        (self.awake[particle as usize], self.waiting) = (false, self.waiting - 1);
        self.owed -= usize::from(self.active.set(particle));
    }

    fn rate(&self, particle: u32) -> f64 {
        self.rates[particle as usize] as f64 / self.slowest
    }

    /// Waits for a tick of clocks whose rates add up to `rates`. Says whether it came before the limit.
    fn wait(&mut self, rates: u64, time: &mut Time) -> bool {
        let draw = self.random.exponential();
        let idle_stages = -draw / libm::log1p(-(rates as f64) / self.total);
        time.pass_ticks(idle_stages, draw * self.slowest / rates as f64, |wait| self.pass(wait))
    }

    /// Lets `time` pass. If a round begins in it, gives the time from its beginning to the end of `time`.
    fn pass(&mut self, time: f64) -> Option<f64> {
        let end = self.longest.map_or(self.elapsed, |(longest, _)| longest.max(self.elapsed));
        self.elapsed += time;
        if self.owed > 0 || end >= self.elapsed {
            return None;
        }
        self.active.clear();
        (self.elapsed, self.owed, self.sleepers) = (self.elapsed - end, self.waiting, self.rates.len() - self.waiting);
        self.longest = self.longest_wait(0.0);
        Some(self.elapsed)
    }

    /// Goes on with the points from where `passed` of them are expected behind, for each particle.
    fn longest_wait(&mut self, mut passed: f64) -> Option<(f64, u32)> {
        let n = self.rates.len();
        while self.sleepers > 0 {
            passed += self.random.exponential() / n as f64;
            let wait = Some(flip(with_logarithm(passed))).filter(|&wait| wait > self.elapsed)?;
            let particle = self.random.below(n) as u32;
            let (rate, sleeps) = (self.rate(particle), !self.awake[particle as usize] && !self.active.has(particle));
            if sleeps && self.random.unit() * libm::expm1(rate * wait) < rate * libm::expm1(wait) {
                return Some((wait, particle));
            }
        }
        None
    }
}
