//! Random variables whose parameters may have thousands of digits. Real numbers are big integers in units of 2^-32.

use num_bigint::BigInt;
use num_traits::float::FloatCore;
use num_traits::{FromPrimitive, Signed, ToPrimitive, Zero};
use rand::SeedableRng;
use rand_distr::{Distribution, Gamma, Poisson, StandardNormal};
use rand_xoshiro::Xoshiro256PlusPlus;

/// The bits after the point.
pub(crate) const POINT: u32 = 32;

/// Past this mean a gamma or Poisson variable is drawn as a normal one. Its skewness is below 10^-6 by then.
const NORMAL_FROM: f64 = 1e13;

/// `number` times `factor`, rounded down.
pub(crate) fn scale(number: &BigInt, factor: f64) -> BigInt {
    let (mantissa, exponent, sign) = factor.integer_decode();
    let product = number * mantissa * sign;
    if exponent < 0 { product >> exponent.unsigned_abs() } else { product << exponent }
}

/// `number` divided by a `divisor` from 0 to 1, rounded towards 0.
pub(crate) fn divide(number: &BigInt, divisor: f64) -> BigInt {
    let (mantissa, exponent, _) = divisor.integer_decode();
    (number << exponent.unsigned_abs()) / mantissa
}

/// The whole number nearest to `real`.
pub(crate) fn round(real: &BigInt) -> BigInt {
    (real + (1u64 << (POINT - 1))) >> POINT
}

/// The double nearest to `real`, which may be infinite.
pub(crate) fn approximate(real: &BigInt) -> f64 {
    real.to_f64().unwrap_or(f64::INFINITY) / (1u64 << POINT) as f64
}

/// The real that lies `luck` standard deviations from 0, for this real variance.
pub(crate) fn noise(variance: &BigInt, luck: f64) -> BigInt {
    // The root of a huge number is the slowest part of any draw.
    amoebot_progress::tell(crate::watch::TIMING, None);
    if variance.is_positive() { scale(&(variance << POINT).sqrt(), luck) } else { BigInt::zero() }
}

/// The decimal logarithm of a number of any size.
pub(crate) fn log10(number: &BigInt) -> f64 {
    let dropped = number.bits().saturating_sub(64);
    libm::log10((number >> dropped).to_f64().unwrap_or(0.0)) + dropped as f64 * std::f64::consts::LOG10_2
}

pub(crate) struct Random(Xoshiro256PlusPlus);

impl Random {
    pub(crate) fn new(seed: u64) -> Self {
        // Any constant will do that keeps this stream apart from those of the start and the stepper.
        Self(Xoshiro256PlusPlus::seed_from_u64(seed ^ u64::from_le_bytes(*b"forward!")))
    }

    /// A standard normal number.
    pub(crate) fn normal(&mut self) -> f64 {
        StandardNormal.sample(&mut self.0)
    }

    /// The real time that a clock of rate 1 takes to tick `ticks` times.
    pub(crate) fn gamma(&mut self, ticks: &BigInt) -> BigInt {
        let small = ticks.to_f64().filter(|&ticks| ticks < NORMAL_FROM);
        match small.and_then(|ticks| Gamma::new(ticks, 1.0).ok()) {
            Some(gamma) => BigInt::from_f64(gamma.sample(&mut self.0) * (1u64 << POINT) as f64).unwrap_or_default(),
            None => (ticks << POINT) + noise(&(ticks << POINT), self.normal()),
        }
    }

    /// How often a clock of rate 1 ticks in the real `time`.
    pub(crate) fn poisson(&mut self, time: &BigInt) -> BigInt {
        let small = Some(approximate(time)).filter(|&time| time < NORMAL_FROM);
        match small.map(Poisson::new) {
            Some(Ok(poisson)) => BigInt::from_f64(poisson.sample(&mut self.0)).unwrap_or_default(),
            Some(Err(_)) => BigInt::zero(),
            None => round(&(time + noise(time, self.normal()))),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn draws_have_the_right_mean_and_variance_at_every_size() {
        let mut random = Random::new(1);
        for digits in [2, 12, 14, 200] {
            let mean = BigInt::from(10).pow(digits);
            let deviation = BigInt::from(10).pow(digits / 2);
            for draw in
                [|d: &mut Random, m: &BigInt| round(&d.gamma(m)), |d: &mut Random, m: &BigInt| d.poisson(&(m << POINT))]
            {
                let standard =
                    |_| ((draw(&mut random, &mean) - &mean) * 1000u32 / &deviation).to_f64().unwrap() / 1000.0;
                let draws: Vec<f64> = (0..4_000).map(standard).collect();
                let moment = |power| draws.iter().map(|z| z.powi(power)).sum::<f64>() / 4_000.0;
                assert!(moment(1).abs() < 0.06 && (moment(2) - 1.0).abs() < 0.1, "10^{digits}");
            }
        }
    }
}
