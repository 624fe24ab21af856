//! Exact intervals that rest on the binomial law: of a share of runs, and of a quantile.

use super::{Estimate, TAIL, sorted};
use crate::value::Value;

/// The quantiles that may stand for a tail.
const QUANTILES: [f64; 5] = [0.999, 0.99, 0.95, 0.9, 0.75];

/// The chances of at most 0, 1, ... successes in `trials`, for a `chance` strictly between 0 and 1.
fn at_most(trials: usize, chance: f64) -> impl Iterator<Item = f64> {
    let (ln_odds, ln_none) = ((chance / (1.0 - chance)).ln(), trials as f64 * (-chance).ln_1p());
    (0..=trials).scan((ln_none, 0.0), move |(ln_term, sum), successes| {
        *sum += ln_term.exp();
        *ln_term += ((trials - successes) as f64 / (successes + 1) as f64).ln() + ln_odds;
        Some(*sum)
    })
}

/// The share of `successes` in `trials`, with Clopper and Pearson's interval.
pub fn share(successes: usize, trials: usize) -> Estimate {
    let greatest_chance = |successes: usize| {
        let (mut low, mut high) = (0.0, 1.0);
        for _ in 0..40 {
            let middle = (low + high) / 2.0;
            let is_plausible = at_most(trials, middle).nth(successes).is_some_and(|chance| chance > TAIL);
            *if is_plausible { &mut low } else { &mut high } = middle;
        }
        high
    };
    let interval = ((1.0 - greatest_chance(trials - successes)).into(), greatest_chance(successes).into());
    Estimate { interval: Some(interval), ..Estimate::point((successes as f64 / trials as f64).into()) }
}

/// A high quantile of a sample.
#[derive(Clone, Copy, Debug)]
pub struct Tail {
    /// The share of runs that are no greater.
    pub quantile: f64,
    pub estimate: Estimate,
}

impl Tail {
    /// The highest of the [`QUANTILES`] whose interval has both its ends among `sample`, whatever the distribution.
    pub fn of(sample: impl IntoIterator<Item = Value>) -> Option<Self> {
        let sample = sorted(sample)?;
        let size = sample.len();
        let quantile = QUANTILES.into_iter().find(|quantile| quantile.powf(size as f64) <= TAIL)?;
        let rank = |chance: f64| at_most(size, quantile).take_while(|&sum| sum < chance).count();
        let (low, high) = (sample[rank(TAIL) - 1], sample[rank(1.0 - TAIL).min(size - 1)]);
        let value = sample[(quantile * size as f64 - 1e-9) as usize];
        Some(Self {
            quantile,
            estimate: Estimate { interval: (low != high).then_some((low, high)), value, noise: None },
        })
    }

    /// Such as `95%`.
    pub fn name(&self) -> String {
        format!("{}%", Value::from(100.0 * self.quantile).literal())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn numbers(Estimate { value, interval, .. }: Estimate) -> [f64; 3] {
        [value, interval.unwrap().0, interval.unwrap().1].map(Value::float)
    }

    /// The expected values are from SciPy 1.17.1: `stats.binomtest(...).proportion_ci(method="exact")`.
    #[test]
    fn a_share_agrees_with_scipy() {
        for (successes, trials, expected) in [
            (0, 20, [0.0, 0.0, 0.16843347]),
            (7, 20, [0.35, 0.1539092, 0.59218853]),
            (20, 20, [1.0, 0.83156653, 1.0]),
            (1, 1, [1.0, 0.025, 1.0]),
            (9000, 100000, [0.09, 0.08823317, 0.09179065]),
        ] {
            let found = numbers(share(successes, trials));
            assert!(found.into_iter().zip(expected).all(|(a, b)| (a - b).abs() < 1e-7), "{found:?}");
        }
    }

    /// The expected values are from SciPy 1.17.1: `stats.quantile_test(...).confidence_interval()`.
    #[test]
    fn a_tail_reaches_as_far_as_the_runs_bound_it() {
        let tail = |runs: u32| Tail::of((1..=runs).map(|rank| Value::from(f64::from(rank))));
        let names = [12, 13, 35, 36, 71, 72, 367, 368, 3688].map(|runs| tail(runs).map_or("none".into(), |t| t.name()));
        assert_eq!(names.join(" "), "none 75% 75% 90% 90% 95% 95% 99% 99.9%");
        assert_eq!(numbers(tail(13).unwrap().estimate), [10.0, 7.0, 13.0]);
        assert_eq!(numbers(tail(40).unwrap().estimate), [36.0, 32.0, 40.0]);
        assert_eq!(numbers(tail(200).unwrap().estimate), [190.0, 184.0, 197.0]);
    }
}
