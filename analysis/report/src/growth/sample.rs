//! The means of a curve as plain floats, with what is known of their noise.

use std::f64::consts::LN_10;

use crate::statistics::{Estimate, Noise, student};

/// A neighbour's noise counts as at most this many runs of a size's own.
const BORROWED: usize = 4;
/// Scatter among single runs is put down to chance only up to this share of the count.
const MOST_SCATTER: f64 = 0.1;

/// One size of a curve.
#[derive(Clone, Copy, Debug)]
pub struct Sample {
    pub n: f64,
    /// The natural logarithm of the mean.
    pub ln: f64,
    /// As its own runs show it.
    pub noise: Option<Noise>,
    /// As laws are judged by it: steadied by the neighbouring sizes, since a few runs say little about their spread.
    pub steady: Steady,
}

/// Noise as shares of the mean.
#[derive(Clone, Copy, Debug, Default)]
pub struct Steady {
    /// The standard deviation of one run.
    pub spread: f64,
    /// The standard error of the mean.
    pub error: f64,
    pub freedom: usize,
}

impl Steady {
    /// Student's t for this noise.
    pub fn t(self) -> f64 {
        student(self.freedom)
    }
}

impl Sample {
    /// Those of `means` that have a logarithm, in the same order.
    pub fn all(means: impl IntoIterator<Item = (f64, Estimate)>) -> Vec<Self> {
        let sample = |(n, mean): (f64, Estimate)| {
            Some(Self { n, ln: mean.value.log10()? * LN_10, noise: mean.noise, steady: Steady::default() })
        };
        means.into_iter().filter(|&(n, _)| n > 0.0).filter_map(sample).collect()
    }

    pub fn digits(&self) -> f64 {
        self.ln / LN_10
    }

    /// The same size with the number of digits as its mean, if that is positive.
    pub fn in_digits(&self) -> Option<Self> {
        let shrink = |noise: Noise| Noise { spread: noise.spread / self.ln, engine: noise.engine / self.ln, ..noise };
        (self.ln > 0.0).then(|| Self { ln: self.digits().ln(), noise: self.noise.map(shrink), ..*self })
    }
}

/// Fills in [`Sample::steady`]. Where there are only single runs and `scatter_is_noise`, it is taken from how
/// roughly they lie.
pub fn steady(samples: &mut [Sample], scatter_is_noise: bool) {
    let scatter = if scatter_is_noise { scatter(samples) } else { Steady::default() };
    for at in 0..samples.len() {
        let near = at.saturating_sub(1)..samples.len().min(at + 2);
        let (mut squares, mut freedom) = (0.0, 0);
        for (other, noise) in near.filter_map(|other| Some((other, samples[other].noise?))) {
            let weight = if other == at { noise.runs - 1 } else { BORROWED.min(noise.runs - 1) };
            (squares, freedom) = (squares + weight as f64 * noise.spread.powi(2), freedom + weight);
        }
        let own = samples[at].noise.unwrap_or(Noise { spread: 0.0, runs: 1, engine: 0.0 });
        let (spread, freedom) =
            if freedom > 0 { ((squares / freedom as f64).sqrt(), freedom) } else { (scatter.spread, scatter.freedom) };
        let freedom = if spread > 0.0 { freedom } else { usize::MAX };
        samples[at].steady = Steady { spread, error: Noise { spread, ..own }.error(), freedom };
    }
}

/// The noise that would make the [`bulges`] change as they do from size to size. An even bend changes none.
fn scatter(samples: &[Sample]) -> Steady {
    let bulges: Vec<_> = bulges(samples).collect();
    // With even sizes, a change is the noise of four runs times 1/2, 3/2, 3/2 and 1/2.
    let squares: Vec<_> = bulges.windows(2).map(|two| (two[1] - two[0]).powi(2) / 5.0).collect();
    let spread = (squares.iter().sum::<f64>() / squares.len() as f64).sqrt();
    let is_noise = squares.len() > 1 && spread <= MOST_SCATTER;
    if is_noise { Steady { spread, error: spread, freedom: squares.len() } } else { Steady::default() }
}

/// How far each size but the first and the last lies above the line between its neighbours, on logarithmic axes.
pub fn bulges(samples: &[Sample]) -> impl Iterator<Item = f64> {
    samples.array_windows().map(|[before, at, after]| {
        at.ln - before.ln - (after.ln - before.ln) * (at.n / before.n).ln() / (after.n / before.n).ln()
    })
}

/// Half the 95% interval that sampling noise gives the sum of `ln` times `weights`, by Welch's rule.
/// There is none if a size has a single run, or if no run differs from the others.
pub fn margin(samples: &[Sample], weights: &[f64]) -> Option<f64> {
    let (mut variance, mut doubt) = (0.0, 0.0);
    for (sample, weight) in samples.iter().zip(weights) {
        let noise = sample.noise?;
        variance += (weight * noise.error()).powi(2);
        doubt += (weight * noise.spread).powi(4) / (noise.runs as f64).powi(2) / (noise.runs as f64 - 1.0).max(1.0);
    }
    (variance > 0.0).then(|| student((variance * variance / doubt + 1e-9) as usize) * variance.sqrt())
}
