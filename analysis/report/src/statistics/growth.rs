//! Fits a power law and an exponential to means against n, and chooses between them.

use std::f64::consts::FRAC_PI_2;

use amoebot_print::Text;

use super::TAIL;
use crate::value::Value;

/// A gain in Akaike's criterion below this is commonly read as no clear preference.
const CLEAR_GAIN: f64 = 4.0;
/// The decades by which an exponential must rise over the sizes that were run.
const LEAST_RISE: f64 = 2.0;

/// A straight line by least squares.
#[derive(Clone, Copy, Debug)]
pub struct Fit {
    pub slope: f64,
    /// Half the width of the slope's 95% interval, by Student's t. It covers noise and curvature alike.
    pub margin: f64,
    pub intercept: f64,
    pub r_squared: f64,
    residual: f64,
}

impl Fit {
    /// Needs three points, so that one degree of freedom is left for the interval.
    fn through(points: &[(f64, f64)]) -> Option<Self> {
        let size = points.len() as f64;
        let sum = |term: &dyn Fn(f64, f64) -> f64| points.iter().map(|&(x, y)| term(x, y)).sum::<f64>();
        let freedom = points.len().checked_sub(2).filter(|&freedom| freedom > 0)?;
        let (mid_x, mid_y) = (sum(&|x, _| x) / size, sum(&|_, y| y) / size);
        let (spread_x, spread_y) = (sum(&|x, _| (x - mid_x).powi(2)), sum(&|_, y| (y - mid_y).powi(2)));
        let slope = sum(&|x, y| (x - mid_x) * (y - mid_y)) / spread_x;
        // Below this floor a residual is rounding error, which must not decide between the laws.
        let residual = sum(&|x, y| (y - mid_y - slope * (x - mid_x)).powi(2)).max(1e-24);
        Some(Self {
            slope,
            margin: student(freedom) * (residual / freedom as f64 / spread_x).sqrt(),
            intercept: mid_y - slope * mid_x,
            r_squared: if spread_y > 1e-20 { 1.0 - residual / spread_y } else { 1.0 },
            residual,
        })
    }

    /// The slope and its margin, such as `2.01 ± 0.04`.
    pub fn slope_text(&self) -> String {
        // No margin is written as 0.
        let margin = self.margin.max(0.1f64.powi(self.decimals() as i32));
        format!("{} ± {margin:.*}", self.rounded_slope(), self.decimals())
    }

    fn rounded_slope(&self) -> String {
        let text = format!("{:.*}", self.decimals(), self.slope.abs());
        if self.slope < 0.0 && text.contains(|digit| ('1'..='9').contains(&digit)) {
            format!("−{text}")
        } else {
            text
        }
    }

    fn decimals(&self) -> usize {
        match self.slope.abs() {
            100.0.. => 0,
            10.0.. => 1,
            1e-6..0.1 if self.margin < 0.01 => 4,
            _ => 2,
        }
    }
}

/// The value that Student's t with `freedom` degrees exceeds with probability [`TAIL`].
fn student(freedom: usize) -> f64 {
    // With t = sqrt(freedom) tan(angle), the density is cos(angle)^(freedom - 1). Its integral reduces by parts.
    let area = |angle: f64| {
        let (sin, cos) = angle.sin_cos();
        let (first, base) = if freedom % 2 == 1 { (2, angle) } else { (3, sin) };
        (first..freedom as i32)
            .step_by(2)
            .fold(base, |lower, k| (cos.powi(k - 1) * sin + f64::from(k - 1) * lower) / f64::from(k))
    };
    let (goal, mut low, mut high) = ((1.0 - 2.0 * TAIL) * area(FRAC_PI_2), 0.0, FRAC_PI_2);
    for _ in 0..50 {
        let middle = (low + high) / 2.0;
        *if area(middle) < goal { &mut low } else { &mut high } = middle;
    }
    (freedom as f64).sqrt() * low.tan()
}

/// How a count y grows with n.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Law {
    /// y = c n^slope.
    Power,
    /// y = c 10^(slope n).
    Exponential,
}

impl Law {
    pub fn name(self) -> &'static str {
        match self {
            Self::Power => "power",
            Self::Exponential => "exponential",
        }
    }
}

/// Both laws, fitted to the logarithms of the same means.
#[derive(Clone, Copy, Debug)]
pub struct Growth {
    pub power: Fit,
    pub exponential: Fit,
    /// log y = c n^slope. It tells whether an exponential is a plain one, and exists where every y is above 10.
    pub of_logarithm: Option<Fit>,
    /// How many values of n were used, and the least and the greatest.
    pub sizes: (usize, f64, f64),
}

impl Growth {
    /// Fits `(n, mean)`, in rising order of n, if at least three of the means are positive.
    pub fn of(means: impl IntoIterator<Item = (f64, Value)>) -> Option<Self> {
        let logs: Vec<_> = means.into_iter().filter_map(|(n, mean)| Some((n, mean.log10()?))).collect();
        let fit =
            |map: fn(f64, f64) -> (f64, f64)| Fit::through(&logs.iter().map(|&(n, y)| map(n, y)).collect::<Vec<_>>());
        Some(Self {
            power: fit(|n, y| (n.log10(), y))?,
            exponential: fit(|n, y| (n, y))?,
            of_logarithm: fit(|n, y| (n.log10(), y.log10())).filter(|_| logs.iter().all(|&(_, y)| y > 1.0)),
            sizes: (logs.len(), logs[0].0, logs[logs.len() - 1].0),
        })
    }

    /// The law with the smaller residual. Both have two parameters, so that is also Akaike's choice.
    /// But a constant added to a power bends like an exponential, so that law is only believed of a steep rise.
    pub fn law(&self) -> Law {
        let rise = self.exponential.slope.abs() * (self.sizes.2 - self.sizes.1);
        if self.exponential.residual < self.power.residual && rise >= LEAST_RISE {
            Law::Exponential
        } else {
            Law::Power
        }
    }

    pub fn chosen(&self) -> &Fit {
        if self.law() == Law::Power { &self.power } else { &self.exponential }
    }

    /// By how much Akaike's information criterion is lower for the chosen law than for the other.
    pub fn gain(&self) -> f64 {
        let other = if self.law() == Law::Power { &self.exponential } else { &self.power };
        self.sizes.0 as f64 * (other.residual / self.chosen().residual).ln()
    }

    pub fn is_clear(&self) -> bool {
        self.gain() >= CLEAR_GAIN
    }

    /// Whether the exponent is known well enough to be quoted without its margin: to a quarter of itself, or of 1.
    pub fn is_tight(&self) -> bool {
        let Fit { slope, margin, .. } = self.chosen();
        4.0 * margin <= slope.abs().max(if self.law() == Law::Power { 1.0 } else { 0.0 })
    }

    /// What the chosen law gives at `n`.
    pub fn at(&self, n: f64) -> Value {
        let x = if self.law() == Law::Power { n.log10() } else { n };
        Value::from_log10(self.chosen().intercept + self.chosen().slope * x)
    }

    /// The chosen law without its constant, and with the margin on the exponent if `in_full`.
    pub fn text(&self, in_full: bool) -> Text {
        let slope = if in_full { self.chosen().slope_text() } else { self.chosen().rounded_slope() };
        match self.law() {
            Law::Power => Text::italic("n") + Text::from(slope).raised(),
            Law::Exponential => {
                let factor = if in_full { format!("({slope})") } else { slope };
                Text::from("10") + (Text::from(factor) + Text::italic("n")).raised()
            }
        }
    }
}

/// The expected values are from SciPy 1.17.1: `stats.linregress` and `stats.t.ppf`.
#[cfg(test)]
mod tests {
    use super::*;

    fn growth(logs: &[(f64, f64)]) -> Option<Growth> {
        Growth::of(logs.iter().map(|&(n, log10)| (n, Value::from_log10(log10))))
    }

    fn assert_fit(fit: Fit, expected: [f64; 4]) {
        for (found, expected) in [fit.slope, fit.margin, fit.intercept, fit.r_squared].into_iter().zip(expected) {
            assert!((found / expected - 1.0).abs() < 1e-7, "{found} is not {expected}");
        }
    }

    #[test]
    fn quantiles_agree_with_scipy() {
        for (freedom, expected) in [(1, 12.706204736), (2, 4.302652730), (7, 2.364624252), (30, 2.042272456)] {
            assert!((student(freedom) - expected).abs() < 1e-8, "{freedom}");
        }
    }

    #[test]
    fn a_quadratic_is_a_power_law() {
        let growth = growth(&[(25.0, 3.11), (50.0, 3.68), (100.0, 4.31), (200.0, 4.89), (400.0, 5.52)]).unwrap();
        assert_fit(growth.power, [2.003122641, 0.06073069938, 0.2957547176, 0.9997278036]);
        assert_fit(growth.exponential, [0.005856989247, 0.004027215338, 3.394166667, 0.8771602613]);
        assert!(growth.law() == Law::Power && growth.is_clear());
        assert_eq!(growth.text(true).to_string(), "n^(2.00 ± 0.06)");
    }

    #[test]
    fn counts_up_to_ten_to_the_50000_are_exponential() {
        let growth = growth(&[(81.0, 560.0), (243.0, 1742.5), (729.0, 5300.0), (6561.0, 50_000.0)]).unwrap();
        assert_fit(growth.exponential, [7.640896486, 0.08766315852, -143.8214607, 0.9999857801]);
        assert_fit(growth.of_logarithm.unwrap(), [1.021254103, 0.009110111927, 0.8013949486, 0.9999914033]);
        assert!(growth.law() == Law::Exponential && growth.is_clear());
    }

    #[test]
    fn a_slow_bend_is_no_exponential_and_scatter_is_no_law() {
        let bend = growth(&[10.0, 20.0, 40.0, 80.0].map(|n: f64| (n, (50.0 + n).log10()))).unwrap();
        assert!(bend.exponential.r_squared > bend.power.r_squared && bend.law() == Law::Power && !bend.is_clear());
        assert!(!growth(&[(27.0, 208.0), (40.0, 530.0), (54.0, 485.0), (81.0, 566.0)]).unwrap().is_tight());
    }

    #[test]
    fn two_sizes_give_no_law_and_a_constant_gives_exponent_zero() {
        assert!(growth(&[]).is_none() && growth(&[(10.0, 2.0), (20.0, 3.0)]).is_none());
        assert_eq!(growth(&[(10.0, 0.7), (20.0, 0.7), (40.0, 0.7)]).unwrap().text(false).to_string(), "n^0.00");
    }
}
