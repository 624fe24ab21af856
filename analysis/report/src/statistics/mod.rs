//! Means, medians and paired ratios with bootstrap intervals.

mod binomial;
mod moments;
mod student;

use amoebot_print::Text;
pub use binomial::{Tail, share};
pub use moments::{Moments, Quotient};
use rand::{RngExt, SeedableRng};
use rand_distr::{Beta, Distribution};
use rand_xoshiro::Xoshiro256PlusPlus;
pub use student::student;

use crate::growth::percent;
use crate::value::Value;

/// The share of the distribution that an interval leaves out on each side.
const TAIL: f64 = 0.025;

/// A statistic and its 95% interval.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Estimate {
    pub value: Value,
    /// It is for sampling noise, so there is none from a single run, or from runs that all agree.
    pub interval: Option<(Value, Value)>,
    /// What is known of the noise in a mean.
    pub noise: Option<Noise>,
}

/// Why a mean is uncertain, as shares of it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Noise {
    /// The standard deviation of one run.
    pub spread: f64,
    pub runs: usize,
    /// The standard error of an engine that estimates. It may be alike in all runs, so averaging is not trusted to
    /// shrink it.
    pub engine: f64,
}

impl Noise {
    /// The standard error of the mean.
    pub fn error(self) -> f64 {
        (self.spread / (self.runs as f64).sqrt()).hypot(self.engine)
    }
}

impl Estimate {
    pub fn point(value: Value) -> Self {
        Self { value, interval: None, noise: None }
    }

    /// The estimate and the ends of its interval, each changed by `change`, which must keep their order.
    pub fn map(self, change: impl Fn(Value) -> Value) -> Self {
        Self {
            value: change(self.value),
            interval: self.interval.map(|(low, high)| (change(low), change(high))),
            ..self
        }
    }

    /// Its interval as a share of it where that is short and says it all, and otherwise by its ends.
    pub fn interval_text(self) -> Option<Text> {
        let (low, high) = self.interval?;
        let share = [low, high].map(|end| ((end / self.value).float() - 1.0).abs()).into_iter().fold(0.0, f64::max);
        Some(match share {
            ..0.1 => format!("± {}", percent(share)).into(),
            _ => Text::from("[") + low.text(3) + ", " + high.text(3) + "]",
        })
    }

    /// The interval of a share, rounded outwards: `15–60%`.
    pub fn percents(self) -> Option<String> {
        let (low, high) = self.interval?;
        Some(format!("{}–{}%", (100.0 * low.float()).floor(), (100.0 * high.float()).ceil()))
    }

    /// The same interval around `value`, and `factor` times as wide.
    pub fn stretched(self, value: Value, factor: f64) -> Self {
        Self { value, ..self.map(|end| value + (end + self.value * -1.0) * factor) }
    }
}

/// How much too narrow the percentile interval of a mean of `size` runs is, beside Student's.
fn narrowness(size: usize) -> f64 {
    student(size.max(2) - 1) / 1.96 * (size as f64 / (size.max(2) - 1) as f64).sqrt()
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

    /// The mean, unless the sample is empty. Its interval is widened to hold for few runs too, but not past 0.
    pub fn mean(self, sample: impl IntoIterator<Item = Value>) -> Option<Estimate> {
        let sample = sorted(sample)?;
        let (mean, zero) = (self.wide_mean(&sample), Value::default());
        Some(mean.map(|end| if sample[0].compare(&zero).is_ge() && end.compare(&zero).is_lt() { zero } else { end }))
    }

    fn wide_mean(self, sample: &[Value]) -> Estimate {
        let mean = self.plain_mean(sample);
        mean.stretched(mean.value, narrowness(sample.len()))
    }

    fn plain_mean(self, sample: &[Value]) -> Estimate {
        let size = sample.len() as f64;
        let value = sample.iter().fold(Value::default(), |sum, &value| sum + value) / size;
        self.around(value, sample, |random| {
            let draws = sample.iter().map(|_| sample[random.random_range(0..sample.len() as u32) as usize]);
            draws.fold(Value::default(), |sum, value| sum + value) / size
        })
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
        let logs = sorted(pairs.into_iter().filter_map(|(a, b)| Some((a.log10()? - b.log10()?).into())))?;
        Some(self.wide_mean(&logs).map(|log10| Value::from_log10(log10.float())))
    }

    /// The geometric mean of `ours` over that of `theirs`, which are unrelated, with Welch's interval.
    pub fn unpaired_ratio(ours: &[Value], theirs: &[Value]) -> Option<Estimate> {
        // The mean of the logarithms, its variance, and the degrees of freedom of that.
        let describe = |sample: &[Value]| {
            let logs: Vec<_> = sample.iter().filter_map(|value| value.log10()).collect();
            let (size, first) = (logs.len() as f64, *logs.first()?);
            let mean = first + logs.iter().map(|log| log - first).sum::<f64>() / size;
            Some((mean, logs.iter().map(|log| (log - mean).powi(2)).sum::<f64>() / (size - 1.0) / size, size - 1.0))
        };
        let (ours, theirs) = (describe(ours)?, describe(theirs)?);
        let (gap, variance) = (ours.0 - theirs.0, ours.1 + theirs.1);
        let freedom = variance.powi(2) / (ours.1.powi(2) / ours.2 + theirs.1.powi(2) / theirs.2);
        let margin = (variance > 0.0).then(|| student((freedom + 1e-9) as usize) * variance.sqrt());
        let interval = margin.map(|margin| (Value::from_log10(gap - margin), Value::from_log10(gap + margin)));
        Some(Estimate { interval, ..Estimate::point(Value::from_log10(gap)) })
    }

    fn around(
        self,
        value: Value,
        sample: &[Value],
        mut resample: impl FnMut(&mut Xoshiro256PlusPlus) -> Value,
    ) -> Estimate {
        let interval = match sample {
            [_] => None,
            [first, .., last] if first == last => None,
            _ => {
                let mut random = Xoshiro256PlusPlus::seed_from_u64(0);
                let mut draws: Vec<_> = (0..self.resamples).map(|_| resample(&mut random)).collect();
                let outside = (TAIL * self.resamples as f64) as usize;
                let mut ranked = |rank| *draws.select_nth_unstable_by(rank, Value::compare).1;
                Some((ranked(outside), ranked(self.resamples - 1 - outside)))
            }
        };
        Estimate { value, interval, noise: None }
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
        let Some(Estimate { value, interval: Some((low, high)), .. }) = estimate else { panic!("{estimate:?}") };
        let tolerances = [1e-9, 3e-3, 3e-3];
        for ((found, expected), tolerance) in [value, low, high].into_iter().zip(expected).zip(tolerances) {
            assert!((found.float() / expected - 1.0).abs() < tolerance, "{found:?} is not {expected}");
        }
    }

    #[test]
    fn the_mean_agrees_with_scipy() {
        assert_near(Some(MANY.plain_mean(&SKEWED.map(Value::from))), [280.3333333333, 221.6667, 356.0]);
    }

    #[test]
    fn the_median_agrees_with_scipy_for_even_and_odd_sizes() {
        assert_near(MANY.median(SKEWED.map(Value::from)), [232.0, 200.5, 315.5]);
        assert_near(MANY.median(SKEWED[..11].iter().copied().map(Value::from)), [225.0, 198.0, 291.0]);
    }

    /// SciPy's percentile interval is 1.9817 to 2.266, and twelve pairs widen its logarithms by 1.1729.
    #[test]
    fn the_paired_ratio_agrees_with_scipy() {
        assert_near(
            MANY.ratio(SKEWED.map(Value::from).into_iter().zip(BASELINE.map(Value::from))),
            [2.1228436369, 1.9583, 2.2917],
        );
    }

    #[test]
    fn the_interval_of_a_few_runs_covers_the_mean() {
        let (mut random, law) = (Xoshiro256PlusPlus::seed_from_u64(1), rand_distr::Normal::new(100.0, 5.0).unwrap());
        for runs in [3, 5, 10] {
            let mut covers = || {
                let sample: Vec<_> = (0..runs).map(|_| Value::from(law.sample(&mut random))).collect();
                let (low, high) = Bootstrap { resamples: 400 }.mean(sample).unwrap().interval.unwrap();
                (low.float()..high.float()).contains(&100.0)
            };
            let covering = (0..500).filter(|_| covers()).count();
            assert!((460..=490).contains(&covering), "{runs} runs: {covering}");
        }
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
    fn one_run_or_equal_runs_have_no_interval_and_none_has_no_mean() {
        assert_eq!(MANY.mean([3.0.into(); 4]), Some(Estimate::point(3.0.into())));
        assert_eq!(MANY.median([3.0.into()]), Some(Estimate::point(3.0.into())));
        assert_eq!(MANY.mean([]), None);
    }
}
