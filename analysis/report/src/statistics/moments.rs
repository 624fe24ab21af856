//! The mean and the spread of numbers that are not kept.

use super::{Estimate, Noise, student};
use crate::value::Value;

/// A spread below this share of the mean may be the rounding of the sums.
const LEAST_SPREAD: f64 = 1e-5;

/// Running sums over runs.
#[derive(Clone, Copy, Debug, Default)]
pub struct Moments {
    pub sum: Value,
    squares: Value,
}

impl Moments {
    pub fn add(&mut self, value: Value) {
        self.sum = self.sum + value;
        self.squares = self.squares + value * value;
    }

    /// The noise among `runs`, of which those that were not added count as 0. One run shows none.
    pub fn noise(&self, runs: usize) -> Option<Noise> {
        let count = runs as f64;
        let ratio = (self.squares * count / (self.sum * self.sum)).float();
        let spread = ((ratio - 1.0) * count / (count - 1.0)).sqrt();
        (runs > 1).then_some(Noise { spread: if spread > LEAST_SPREAD { spread } else { 0.0 }, runs, engine: 0.0 })
    }

    /// The mean of `runs` counts, with Student's interval.
    pub fn mean(&self, runs: usize) -> Estimate {
        let (value, noise) = (self.sum / runs as f64, self.noise(runs));
        let margin = noise.map(|noise| student(runs - 1) * noise.error()).filter(|&margin| margin > 0.0);
        let interval = margin.map(|margin| (value * (1.0 - margin).max(0.0), value * (1.0 + margin)));
        Estimate { value, interval, noise }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_interval_is_students_at_any_size_and_equal_runs_have_none() {
        let mean = |counts: [f64; 3], decades: f64| {
            let mut moments = Moments::default();
            counts.iter().for_each(|count| moments.add(Value::from_log10(count.log10() + decades)));
            moments.mean(3)
        };
        for decades in [0.0, 95.0, 40_000.0] {
            let Estimate { value, interval, .. } = mean([9.0, 10.0, 11.0], decades);
            assert!(((interval.unwrap().1 / value).float() - (1.0 + 0.4302653 / 3f64.sqrt())).abs() < 1e-6);
            assert_eq!(mean([7.0; 3], decades).interval, None);
        }
    }
}
