//! An instruction on `godel` takes about G^2 stages, where G is the product of each register's prime to the power of
//! its value. So a run takes as long as its few moments with the greatest G, however often the registers change.

use super::{Content, Cost, Slots};
use crate::MAX_CREW;
use crate::compile::graph::{INPUT, Reg};
use crate::godel::primes;

/// The least value for which a register's fullest moment is kept.
const WIDE: f64 = 8.0;

/// The registers that are above 1 at some time, with their values.
type Moment = Vec<(Reg, f64)>;

pub(super) struct Peaks {
    /// For each register, the moment of this trial at which it and the rest were fullest, and how full.
    trial: Vec<(f64, Moment)>,
    /// Those of all trials, with the values extrapolated.
    moments: Vec<Moment>,
    /// The logarithms of 2, 3, 5 and so on.
    logarithms: Vec<f64>,
}

impl Peaks {
    pub(super) fn new(registers: usize) -> Self {
        let logarithms = primes().take(MAX_CREW).map(|prime| u128::from(prime).pow(14).ilog2().into());
        Self { trial: vec![Default::default(); registers], moments: Vec::new(), logarithms: logarithms.collect() }
    }

    /// All registers by their greatest values, after the input, which has the prime 2.
    pub(super) fn widest_first(&self) -> Vec<Reg> {
        let mut widths = vec![0.0; self.trial.len()];
        for &(register, value) in self.moments.iter().flatten() {
            widths[register as usize] = value.max(widths[register as usize]);
        }
        widths[INPUT as usize] = f64::INFINITY;
        let mut order: Vec<Reg> = (0..widths.len() as Reg).collect();
        order.sort_by(|&a, &b| widths[b as usize].total_cmp(&widths[a as usize]));
        order
    }
}

impl Cost for Peaks {
    fn note(&mut self, _: &[Reg], _: f64, contents: &[Content]) {
        let sum: f64 = contents.iter().map(|content| content.value).sum();
        let held = || contents.iter().filter(|content| content.value > 1.0);
        for content in contents.iter().filter(|content| content.value >= WIDE) {
            let (fullness, moment) = &mut self.trial[content.register as usize];
            if sum + content.value > *fullness {
                *fullness = sum + content.value;
                *moment = held().map(|content| (content.register, content.value)).collect();
            }
        }
    }

    fn end_trial(&mut self, n: f64) {
        // Large n matter most, so this is what a value that grows as a power of n would be at n^1.5. Dividing by only n
        // lets the largest trial decide wherever it has a say.
        let extrapolated = |value: f64| value * value.sqrt() / n;
        for (_, moment) in self.trial.iter_mut().map(std::mem::take) {
            let moment: Moment = moment.into_iter().map(|(register, value)| (register, extrapolated(value))).collect();
            if !self.moments.contains(&moment) {
                self.moments.push(moment);
            }
        }
    }

    /// A sum of high powers stands in for the maximum, so that lowering one of two equal peaks counts too.
    fn of(&self, slots: &Slots) -> f64 {
        if slots[INPUT] != 0 {
            return f64::INFINITY;
        }
        let digits = |&(register, value): &(Reg, f64)| value * self.logarithms[usize::from(slots[register])];
        let eighth_power = |size: f64| (0..3).fold(size, |power, _| power * power);
        self.moments.iter().map(|moment| eighth_power(moment.iter().map(digits).sum())).sum()
    }
}
