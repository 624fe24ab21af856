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
        noise((self.squares * runs as f64 / (self.sum * self.sum)).float() - 1.0, runs)
    }

    /// The mean of `runs` counts, with Student's interval.
    pub fn mean(&self, runs: usize) -> Estimate {
        with_interval(self.sum / runs as f64, self.noise(runs))
    }
}

/// Running sums of two counts, for the mean of one over the mean of the other.
#[derive(Clone, Copy, Debug, Default)]
pub struct Quotient {
    above: Moments,
    below: Moments,
    products: Value,
}

impl Quotient {
    pub fn add(&mut self, above: Value, below: Value) {
        self.above.add(above);
        self.below.add(below);
        self.products = self.products + above * below;
    }

    /// Over `runs`, unless either count is always 0. The interval is Student's, by the delta method.
    pub fn estimate(&self, runs: usize) -> Option<Estimate> {
        let Self { above, below, products } = *self;
        above.sum.log10().and(below.sum.log10())?;
        let [ours, theirs] = [above, below].map(|moments| (moments.squares / (moments.sum * moments.sum)).float());
        let residue = ours + theirs - 2.0 * (products / (above.sum * below.sum)).float();
        Some(with_interval((above.sum / below.sum).float().into(), noise(residue * runs as f64, runs)))
    }
}

/// `variance` is the mean squared deviation of `runs`, as a share of their squared mean.
fn noise(variance: f64, runs: usize) -> Option<Noise> {
    let spread = (variance * runs as f64 / (runs as f64 - 1.0)).sqrt();
    (runs > 1).then_some(Noise { spread: if spread > LEAST_SPREAD { spread } else { 0.0 }, runs, engine: 0.0 })
}

fn with_interval(value: Value, noise: Option<Noise>) -> Estimate {
    let margin = noise.map(|noise| student(noise.runs - 1) * noise.error()).filter(|&margin| margin > 0.0);
    let interval = margin.map(|margin| (value * (1.0 - margin).max(0.0), value * (1.0 + margin)));
    Estimate { value, interval, noise }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_quotient_is_of_the_means_and_only_as_noisy_as_what_they_do_not_share() {
        let quotient = |pairs: [(f64, f64); 3]| {
            let mut quotient = Quotient::default();
            pairs.into_iter().for_each(|(above, below)| quotient.add(above.into(), below.into()));
            quotient
                .estimate(3)
                .map(|Estimate { value, interval, .. }| (value.float(), interval.map(|ends| ends.1.float())))
        };
        assert_eq!(quotient([(6.0, 2.0), (0.0, 0.0), (30.0, 10.0)]), Some((3.0, None)));
        assert_eq!(quotient([(1.0, 0.0); 3]), None);
        let (value, high) = quotient([(18.0, 2.0), (20.0, 2.0), (22.0, 2.0)]).unwrap();
        assert!(value == 10.0 && (high.unwrap() - (10.0 + 4.302653 / 3f64.sqrt())).abs() < 1e-5);
    }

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
