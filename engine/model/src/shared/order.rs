//! `rates` and `bounded`, drawn stage by stage. Both models use these draws.

use std::collections::VecDeque;

use crate::Scheduler;
use crate::shared::random::{Purpose, Random, Seeds};

/// The rate of each particle, in units of `1 / Self::UNIT`. Whole numbers can be added and taken away without drift.
#[derive(Clone, Debug)]
pub(crate) struct Rates {
    pub(crate) each: Vec<u64>,
    fastest: u64,
}

impl Rates {
    const UNIT: f64 = 65_536.0;

    /// Log-uniform from 1 to `spread`.
    pub(crate) fn new(n: usize, spread: f64, seeds: Seeds) -> Self {
        let mut random = Random::new(seeds.run, Purpose::Rates);
        let each: Vec<u64> = (0..n).map(|_| (libm::pow(spread, random.unit()) * Self::UNIT) as u64).collect();
        Self { fastest: each.iter().copied().max().unwrap_or(1), each }
    }

    fn draw(&self, random: &mut Random) -> u32 {
        loop {
            let particle = random.below(self.each.len());
            if random.below_u64(self.fastest) < self.each[particle] {
                return particle as u32;
            }
        }
    }
}

/// The turns since the last of whoever has waited longest. A particle may act if it has fewer than `bound` of them.
#[derive(Clone, Debug)]
pub(crate) struct Window {
    bound: u32,
    turns: VecDeque<u32>,
    /// How many of those each particle has, and how many particles have none.
    counts: Vec<u32>,
    absent: usize,
    allowed: Vec<u32>,
}

impl Window {
    fn new(n: usize, bound: u32) -> Self {
        Self { bound, turns: VecDeque::new(), counts: vec![0; n], absent: n, allowed: (0..n as u32).collect() }
    }

    fn draw(&mut self, random: &mut Random) -> u32 {
        let place = random.below(self.allowed.len());
        let particle = self.allowed[place];
        self.turns.push_back(particle);
        let count = &mut self.counts[particle as usize];
        self.absent -= usize::from(*count == 0);
        *count += 1;
        if *count == self.bound {
            self.allowed.swap_remove(place);
        }
        while self.absent == 0 {
            let oldest = self.turns.pop_front().expect("everybody has a turn in it");
            let count = &mut self.counts[oldest as usize];
            if *count == self.bound {
                self.allowed.push(oldest);
            }
            *count -= 1;
            self.absent += usize::from(*count == 0);
        }
        particle
    }
}

/// The active particle of each stage in turn.
#[derive(Clone, Debug)]
pub(crate) enum Order {
    Rates(Rates, Random),
    Bounded(Window, Random),
}

impl Order {
    /// `None` for any other scheduler.
    pub(crate) fn new(scheduler: Scheduler, n: usize, seeds: Seeds) -> Option<Self> {
        let random = Random::new(seeds.draws, Purpose::Schedule);
        match scheduler {
            Scheduler::Rates(spread) => Some(Self::Rates(Rates::new(n, spread, seeds), random)),
            Scheduler::Bounded(bound) => Some(Self::Bounded(Window::new(n, bound), random)),
            _ => None,
        }
    }

    #[inline]
    pub(crate) fn draw(&mut self) -> u32 {
        match self {
            Self::Rates(rates, random) => rates.draw(random),
            Self::Bounded(window, random) => window.draw(random),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const SEEDS: Seeds = Seeds { run: 1, draws: 2 };

    #[test]
    fn rates_are_log_uniform_and_each_particle_is_drawn_at_its_own() {
        let logarithms =
            Rates::new(10_000, 1000.0, SEEDS).each.into_iter().map(|rate| (rate as f64 / Rates::UNIT).log10());
        let mut decades = [0; 3];
        logarithms.for_each(|logarithm| decades[logarithm as usize] += 1);
        assert!(decades.iter().all(|count| (3150..3520).contains(count)), "{decades:?}");

        let (rates, mut order) =
            (Rates::new(6, 20.0, SEEDS).each, Order::new(Scheduler::Rates(20.0), 6, SEEDS).unwrap());
        let mut counts = [0.0; 6];
        (0..100_000).for_each(|_| counts[order.draw() as usize] += 1.0);
        for (count, &rate) in counts.into_iter().zip(&rates) {
            let expected = 100_000.0 * rate as f64 / rates.iter().sum::<u64>() as f64;
            assert!((count - expected).abs() < 4.0 * expected.sqrt(), "{count} for {expected}");
        }
    }

    #[test]
    fn bounded_draws_from_exactly_those_that_its_definition_allows() {
        for (n, bound) in [(1, 1), (2, 3), (5, 1), (5, 2), (9, 4)] {
            let (mut window, mut random) = (Window::new(n, bound), Random::new(1, Purpose::Schedule));
            let mut past: Vec<u32> = Vec::new();
            for _ in 0..500 {
                let since = |other: u32| past.iter().rev().take_while(move |&&turn| turn != other);
                let may_act = |&particle: &u32| {
                    (0..n as u32).all(|other| since(other).filter(|&&turn| turn == particle).count() < bound as usize)
                };
                let mut allowed = window.allowed.clone();
                allowed.sort_unstable();
                assert_eq!(allowed, Vec::from_iter((0..n as u32).filter(may_act)));
                past.push(window.draw(&mut random));
            }
        }
    }
}
