//! How steep a curve is between two sizes.

use super::sample::{Sample, margin};

/// Between sizes that are closer than this factor, a slope is mostly noise, or the edge of one tooth.
const LEAST_STRIDE: f64 = 1.4;

/// The local exponent between two sizes: the slope on logarithmic axes.
#[derive(Clone, Copy, Debug)]
pub struct Slope {
    pub from: f64,
    pub to: f64,
    pub slope: f64,
    /// Half its 95% interval, where there is sampling noise.
    pub margin: Option<f64>,
    /// The digits that the count gains with each particle, which is the local slope of an exponential.
    pub digits: f64,
}

/// The slopes between neighbours.
pub fn slopes(samples: &[Sample]) -> Vec<Slope> {
    let between = |pair @ [from, to]: &[Sample; 2]| {
        let run = (to.n / from.n).ln();
        Slope {
            from: from.n,
            to: to.n,
            slope: (to.ln - from.ln) / run,
            margin: margin(pair, &[1.0 / run; 2]),
            digits: (to.digits() - from.digits()) / (to.n - from.n),
        }
    };
    samples.array_windows().map(between).collect()
}

/// The largest size, and below it as many as lie well apart.
pub fn strides(samples: &[Sample]) -> Vec<Sample> {
    let mut apart: Vec<_> = samples.iter().rev().copied().collect();
    apart.dedup_by(|next, kept| kept.n < LEAST_STRIDE * next.n);
    apart.reverse();
    apart
}
