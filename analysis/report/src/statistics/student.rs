//! Student's t.

use std::f64::consts::FRAC_PI_2;
use std::sync::LazyLock;

use super::TAIL;

/// More degrees of freedom than this are taken as this many, which widens an interval by less than 1%.
const MOST_FREEDOM: usize = 200;

/// The value that Student's t with `freedom` degrees exceeds with probability [`TAIL`].
pub fn student(freedom: usize) -> f64 {
    static QUANTILES: LazyLock<Vec<f64>> = LazyLock::new(|| (1..=MOST_FREEDOM).map(quantile).collect());
    QUANTILES[freedom.clamp(1, MOST_FREEDOM) - 1]
}

fn quantile(freedom: usize) -> f64 {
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

#[cfg(test)]
mod tests {
    use super::*;

    /// The expected values are from SciPy 1.17.1: `stats.t.ppf`.
    #[test]
    fn quantiles_agree_with_scipy() {
        for (freedom, expected) in [(1, 12.706204736), (2, 4.302652730), (7, 2.364624252), (30, 2.042272456)] {
            assert!((student(freedom) - expected).abs() < 1e-8, "{freedom}");
        }
    }
}
