//! Means, medians and paired ratios with bootstrap intervals, and growth laws.

mod growth;

pub use growth::{Fit, Growth, Law};
use rand::{RngExt, SeedableRng};
use rand_distr::{Beta, Distribution};
use rand_xoshiro::Xoshiro256PlusPlus;

use crate::value::Value;

/// The share of the distribution that an interval leaves out on each side.
const TAIL: f64 = 0.025;

/// A statistic and its 95% interval.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Estimate {
    pub value: Value,
    /// There is none from a single observation.
    pub interval: Option<(Value, Value)>,
}

impl Estimate {
    pub fn point(value: Value) -> Self {
        Self { value, interval: None }
    }
}

/// Percentile intervals. Each starts from the same seed, so it depends on its own sample alone.
#[derive(Clone, Copy, Debug)]
pub struct Bootstrap {
    pub resamples: usize,
}

impl Bootstrap {
    /// As many resamples as take a few seconds for samples of `runs` in all.
    pub fn for_runs(runs: usize) -> Self {
        Self { resamples: (40_000_000 / runs.max(1)).clamp(200, 2000) }
    }

    /// The mean, unless the sample is empty.
    pub fn mean(self, sample: impl IntoIterator<Item = Value>) -> Option<Estimate> {
        let sample = sorted(sample)?;
        let size = sample.len() as f64;
        let value = sample.iter().fold(Value::default(), |sum, &value| sum + value) / size;
        Some(self.around(value, &sample, |random| {
            let draws = sample.iter().map(|_| sample[random.random_range(0..sample.len() as u32) as usize]);
            draws.fold(Value::default(), |sum, value| sum + value) / size
        }))
    }

    /// The median, unless the sample is empty.
    pub fn median(self, sample: impl IntoIterator<Item = Value>) -> Option<Estimate> {
        let sample = sorted(sample)?;
        let (size, rank) = (sample.len(), sample.len().div_ceil(2));
        // A resample's median needs only its middle one or two draws, and ranked uniform draws have beta laws.
        let beta = |a: usize, b: usize| Beta::new(a as f64, b.max(1) as f64).expect("both are positive");
        let (middle, gap) = (beta(rank, size + 1 - rank), beta(1, size - rank));
        let at = |share: f64| sample[((share * size as f64) as usize).min(size - 1)];
        Some(self.around((sample[rank - 1] + sample[size / 2]) / 2.0, &sample, |random| {
            let share = middle.sample(random);
            if size % 2 == 1 { at(share) } else { (at(share) + at(share + (1.0 - share) * gap.sample(random))) / 2.0 }
        }))
    }

    /// The geometric mean of the first of each pair over the second, resampled by pairs. A pair with a 0 has no ratio.
    pub fn ratio(self, pairs: impl IntoIterator<Item = (Value, Value)>) -> Option<Estimate> {
        let logs = self.mean(pairs.into_iter().filter_map(|(a, b)| Some((a.log10()? - b.log10()?).into())))?;
        let raise = |log10: Value| Value::from_log10(log10.float());
        Some(Estimate {
            value: raise(logs.value),
            interval: logs.interval.map(|(low, high)| (raise(low), raise(high))),
        })
    }

    fn around(
        self,
        value: Value,
        sample: &[Value],
        mut resample: impl FnMut(&mut Xoshiro256PlusPlus) -> Value,
    ) -> Estimate {
        let interval = match sample {
            [_] => None,
            [first, .., last] if first == last => Some((value, value)),
            _ => {
                let mut random = Xoshiro256PlusPlus::seed_from_u64(0);
                let mut draws: Vec<_> = (0..self.resamples).map(|_| resample(&mut random)).collect();
                let outside = (TAIL * self.resamples as f64) as usize;
                let mut ranked = |rank| *draws.select_nth_unstable_by(rank, Value::compare).1;
                Some((ranked(outside), ranked(self.resamples - 1 - outside)))
            }
        };
        Estimate { value, interval }
    }
}

/// Sorting also makes every result independent of the order in which the runs finished.
fn sorted(sample: impl IntoIterator<Item = Value>) -> Option<Vec<Value>> {
    let mut sample: Vec<_> = sample.into_iter().collect();
    sample.sort_unstable_by(Value::compare);
    (!sample.is_empty()).then_some(sample)
}

/// The expected values are from SciPy 1.17.1: `stats.bootstrap(..., method="percentile", n_resamples=10**6)`.
#[cfg(test)]
mod tests {
    use super::*;

    const MANY: Bootstrap = Bootstrap { resamples: 100_000 };
    const SKEWED: [f64; 12] = [212.0, 187.0, 340.0, 198.0, 225.0, 611.0, 176.0, 264.0, 203.0, 291.0, 239.0, 418.0];
    const BASELINE: [f64; 12] = [101.0, 95.0, 140.0, 110.0, 99.0, 260.0, 80.0, 150.0, 97.0, 120.0, 133.0, 170.0];

    fn assert_near(estimate: Option<Estimate>, expected: [f64; 3]) {
        let Some(Estimate { value, interval: Some((low, high)) }) = estimate else { panic!("{estimate:?}") };
        let tolerances = [1e-9, 3e-3, 3e-3];
        for ((found, expected), tolerance) in [value, low, high].into_iter().zip(expected).zip(tolerances) {
            assert!((found.float() / expected - 1.0).abs() < tolerance, "{found:?} is not {expected}");
        }
    }

    #[test]
    fn the_mean_agrees_with_scipy() {
        assert_near(MANY.mean(SKEWED.map(Value::from)), [280.3333333333, 221.6667, 356.0]);
    }

    #[test]
    fn the_median_agrees_with_scipy_for_even_and_odd_sizes() {
        assert_near(MANY.median(SKEWED.map(Value::from)), [232.0, 200.5, 315.5]);
        assert_near(MANY.median(SKEWED[..11].iter().copied().map(Value::from)), [225.0, 198.0, 291.0]);
    }

    #[test]
    fn the_paired_ratio_agrees_with_scipy() {
        assert_near(
            MANY.ratio(SKEWED.map(Value::from).into_iter().zip(BASELINE.map(Value::from))),
            [2.1228436369, 1.9817, 2.266],
        );
    }

    #[test]
    fn huge_counts_give_the_same_digits() {
        let few = Bootstrap { resamples: 500 };
        let plain = few.mean(SKEWED.map(Value::from)).unwrap();
        let huge = few.mean(SKEWED.map(|x| Value::from_log10(x.log10() + 49_997.5))).unwrap();
        for (plain, huge) in [(plain.value, huge.value), (plain.interval.unwrap().1, huge.interval.unwrap().1)] {
            assert!((huge.log10().unwrap() - plain.log10().unwrap() - 49_997.5).abs() < 1e-9);
        }
    }

    #[test]
    fn one_run_has_no_interval_and_none_has_no_mean() {
        assert_eq!(MANY.median([3.0.into()]), Some(Estimate::point(3.0.into())));
        assert_eq!(MANY.mean([]), None);
    }
}
