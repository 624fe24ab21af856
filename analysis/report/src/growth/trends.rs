//! Straight lines through the logarithms of a curve. They describe the range that was run, and are no laws.

use std::f64::consts::LN_10;

use super::least_squares::{dot, estimators};
use super::sample::{Sample, margin};

/// The decades by which an exponential must rise over the sizes that were run.
const LEAST_RISE: f64 = 2.0;
/// No power of n is believed to be steeper than this.
const STEEPEST_POWER: f64 = 15.0;

/// A straight line by least squares.
#[derive(Clone, Copy, Debug)]
pub struct Line {
    pub slope: f64,
    /// Half the 95% interval that sampling noise gives the slope, if there is any.
    pub margin: Option<f64>,
    pub intercept: f64,
    pub r_squared: f64,
    residual: f64,
}

impl Line {
    /// The common logarithm of the means against `x` of n.
    fn through(samples: &[Sample], x: fn(f64) -> f64) -> Option<Self> {
        let (xs, ys): (Vec<_>, Vec<_>) = samples.iter().map(|sample| (x(sample.n), sample.digits())).unzip();
        let ones = vec![1.0; xs.len()];
        let weights = estimators(&[ones.clone(), xs.clone()], &ones)?;
        let (intercept, slope, middle) =
            (dot(&weights[0], &ys), dot(&weights[1], &ys), dot(&ones, &ys) / dot(&ones, &ones));
        let spread: f64 = ys.iter().map(|y| (y - middle).powi(2)).sum();
        // Below this floor a residual is rounding error, which must not decide between the lines.
        let residual = xs.iter().zip(&ys).map(|(x, y)| (y - intercept - slope * x).powi(2)).sum::<f64>().max(1e-24);
        Some(Self {
            slope,
            margin: margin(samples, &weights[1]).map(|margin| margin / LN_10),
            intercept,
            r_squared: if spread > 1e-20 { 1.0 - residual / spread } else { 1.0 },
            residual,
        })
    }
}

/// Three lines through the same means.
#[derive(Clone, Copy, Debug)]
pub struct Trends {
    /// log y against log n.
    pub power: Line,
    /// log y against n.
    pub exponential: Line,
    /// log log y against log n, whose slope is 1 for a plain exponential. It exists where every y is above 10.
    pub of_logarithm: Option<Line>,
    sizes: usize,
    /// The decades that the exponential gains.
    rise: f64,
}

impl Trends {
    /// Needs three sizes.
    pub(super) fn of(samples: &[Sample]) -> Option<Self> {
        let [first, _, .., last] = samples else { return None };
        let digits: Option<Vec<_>> = samples.iter().map(|s| s.in_digits().filter(|digits| digits.ln > 0.0)).collect();
        let exponential = Line::through(samples, |n| n)?;
        Some(Self {
            power: Line::through(samples, f64::log10)?,
            exponential,
            of_logarithm: digits.and_then(|digits| Line::through(&digits, f64::log10)),
            sizes: samples.len(),
            rise: exponential.slope * (last.n - first.n),
        })
    }

    /// Whether the curve is an exponential or the like. A constant added to a power bends like one too, so that is
    /// only believed of a great rise.
    pub(super) fn is_steep(&self) -> bool {
        let is_straighter = 4.0 * self.exponential.residual < self.power.residual;
        self.rise >= LEAST_RISE && (is_straighter || self.power.slope > STEEPEST_POWER)
    }

    /// By how much Akaike's information criterion is lower for the exponential if that [is believed](Self::is_steep),
    /// and otherwise for the power, than for the other line.
    pub fn gain(&self) -> f64 {
        let of_power = self.sizes as f64 * (self.exponential.residual / self.power.residual).ln();
        if self.is_steep() { -of_power } else { of_power }
    }
}

/// The expected values are from SciPy 1.17.1: `stats.linregress`.
#[cfg(test)]
mod tests {
    use super::*;
    use crate::statistics::Estimate;
    use crate::value::Value;

    fn trends(logs: &[(f64, f64)]) -> Trends {
        Trends::of(&Sample::all(logs.iter().map(|&(n, log10)| (n, Estimate::point(Value::from_log10(log10)))))).unwrap()
    }

    fn assert_line(line: Line, expected: [f64; 3]) {
        for (found, expected) in [line.slope, line.intercept, line.r_squared].into_iter().zip(expected) {
            assert!((found / expected - 1.0).abs() < 1e-7, "{found} is not {expected}");
        }
    }

    #[test]
    fn a_quadratic_is_not_steep() {
        let trends = trends(&[(25.0, 3.11), (50.0, 3.68), (100.0, 4.31), (200.0, 4.89), (400.0, 5.52)]);
        assert_line(trends.power, [2.003122641, 0.2957547176, 0.9997278036]);
        assert_line(trends.exponential, [0.005856989247, 3.394166667, 0.8771602613]);
        assert!(!trends.is_steep() && trends.gain() > 4.0);
    }

    #[test]
    fn counts_up_to_ten_to_the_50000_are() {
        let trends = trends(&[(81.0, 560.0), (243.0, 1742.5), (729.0, 5300.0), (6561.0, 50_000.0)]);
        assert_line(trends.exponential, [7.640896486, -143.8214607, 0.9999857801]);
        assert_line(trends.of_logarithm.unwrap(), [1.021254103, 0.8013949486, 0.9999914033]);
        assert!(trends.is_steep() && trends.gain() > 4.0);
    }

    #[test]
    fn a_slow_bend_is_no_exponential() {
        let bend = trends(&[10.0, 20.0, 40.0, 80.0].map(|n: f64| (n, (50.0 + n).log10())));
        assert!(bend.exponential.r_squared > bend.power.r_squared && !bend.is_steep());
    }
}
