//! The two kinds of number in which costs are added up: big integers, and estimates of any size.

use std::f64::consts::LOG10_2;
use std::fmt::Debug;

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{FromPrimitive, ToPrimitive, Zero};

use crate::powers::{ExactPowers, LeadingPowers, Powers};

/// A whole number, as far as it is known.
pub(crate) trait Number: Clone + Debug + Sized {
    /// What sums Goedel numbers in this kind.
    type Powers: Powers<Self>;

    fn of(value: &BigInt) -> Self;

    fn add(&mut self, other: &Self);

    fn times(&self, factor: &BigInt) -> Self;

    /// `None` if the quotient is known not to be whole.
    fn over(&self, divisor: &BigInt) -> Option<Self>;

    /// It times 2 to the `bits`.
    fn shifted(&self, bits: u64) -> Self;

    /// How many of its low bits can be dropped so that `kept` remain, without losing any that are known.
    fn spare_bits(&self, kept: u64) -> u64;

    /// It without so many low `bits`.
    fn leading(&self, bits: u64) -> BigInt;

    fn sum<'a>(terms: impl IntoIterator<Item = &'a Self>) -> Self
    where
        Self: 'a,
    {
        let mut sum = Self::of(&BigInt::ZERO);
        terms.into_iter().for_each(|term| sum.add(term));
        sum
    }
}

impl Number for BigInt {
    type Powers = ExactPowers;

    fn of(value: &BigInt) -> Self {
        value.clone()
    }

    fn add(&mut self, other: &Self) {
        *self += other;
    }

    fn times(&self, factor: &BigInt) -> Self {
        self * factor
    }

    fn over(&self, divisor: &BigInt) -> Option<Self> {
        let (quotient, remainder) = self.div_rem(divisor);
        remainder.is_zero().then_some(quotient)
    }

    fn shifted(&self, bits: u64) -> Self {
        self << bits
    }

    fn spare_bits(&self, _: u64) -> u64 {
        0
    }

    fn leading(&self, bits: u64) -> BigInt {
        self >> bits
    }
}

/// A number that lies within `error` of `value`, both times 2 to the `exponent`. Every operation adds its own rounding
/// to the error, so the bound holds whatever cancels.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Estimate {
    value: f64,
    error: f64,
    exponent: i64,
}

/// Four times the relative error of one rounding, which leaves room for the rounding of the errors themselves.
pub(crate) const ROUNDING: f64 = 2.0 * f64::EPSILON;

impl Estimate {
    pub(crate) fn new(value: f64, error: f64, exponent: i64) -> Self {
        let (_, excess) = libm::frexp(value.abs().max(error));
        let exponent = if value == 0.0 && error == 0.0 { 0 } else { exponent + i64::from(excess) };
        let (value, error) = (libm::ldexp(value, -excess), libm::ldexp(error, -excess));
        Self { value, error: error + value.abs() * ROUNDING, exponent }
    }

    /// Its value and error in units of 2 to the `exponent`.
    fn in_units(self, exponent: i64) -> [f64; 2] {
        [self.value, self.error].map(|part| libm::ldexp(part, (self.exponent - exponent).clamp(-2_000, 2_000) as i32))
    }

    /// The only whole number within its error, if it is that well known.
    fn whole(self) -> Option<f64> {
        let [value, error] = self.in_units(0);
        (error < 0.5).then(|| value.round())
    }

    /// Its decimal logarithm.
    pub(crate) fn log10(self) -> f64 {
        self.whole().map_or_else(|| libm::log10(self.value) + self.exponent as f64 * LOG10_2, libm::log10)
    }

    /// A bound on its error, as a share of the true number.
    pub(crate) fn relative_error(self) -> f64 {
        self.whole().map_or_else(|| self.error / (self.value - self.error).max(0.0), |_| 0.0)
    }
}

impl Number for Estimate {
    type Powers = LeadingPowers;

    fn of(value: &BigInt) -> Self {
        let dropped = value.bits().saturating_sub(64);
        Self::new((value >> dropped).to_f64().expect("64 bits are in range"), 0.0, dropped as i64)
    }

    fn add(&mut self, other: &Self) {
        let exponent = self.exponent.max(other.exponent);
        let ([a, a_error], [b, b_error]) = (self.in_units(exponent), other.in_units(exponent));
        *self = Self::new(a + b, a_error + b_error, exponent);
    }

    fn times(&self, factor: &BigInt) -> Self {
        let factor = Self::of(factor);
        let error = self.error * (factor.value.abs() + factor.error) + self.value.abs() * factor.error;
        Self::new(self.value * factor.value, error, self.exponent + factor.exponent)
    }

    fn over(&self, divisor: &BigInt) -> Option<Self> {
        let divisor = Self::of(divisor);
        let value = self.value / divisor.value;
        let error = (self.error + value.abs() * divisor.error) / (divisor.value.abs() - divisor.error);
        Some(Self::new(value, error, self.exponent - divisor.exponent))
    }

    fn shifted(&self, bits: u64) -> Self {
        Self::new(self.value, self.error, self.exponent + bits as i64)
    }

    fn spare_bits(&self, kept: u64) -> u64 {
        self.exponent.max(0).unsigned_abs().saturating_sub(kept)
    }

    fn leading(&self, bits: u64) -> BigInt {
        BigInt::from_f64(self.in_units(bits as i64)[0].round()).expect("the spare bits have been dropped")
    }
}

#[cfg(test)]
mod tests {
    use num_traits::Signed;
    use rand::{RngExt, SeedableRng};
    use rand_xoshiro::Xoshiro256PlusPlus;

    use super::*;

    #[test]
    fn an_estimate_stays_within_its_error_whatever_cancels() {
        let (mut rng, mut cancelled) = (Xoshiro256PlusPlus::seed_from_u64(1), 0);
        for _ in 0..2_000 {
            let mut exact = BigInt::from(rng.random::<u64>()) << rng.random_range(0..300);
            let mut estimate = Estimate::of(&exact);
            for _ in 0..6 {
                let small = BigInt::from(rng.random_range(1..1u64 << 40));
                let term = &small - if rng.random_bool(0.2) { &exact - (&exact >> 30) } else { BigInt::ZERO };
                estimate.add(&Estimate::of(&term));
                estimate = estimate.times(&(&small * 7)).over(&small).unwrap();
                exact = (exact + term) * 7;
            }
            let [value, error] = estimate.in_units(0).map(|part| BigInt::from_f64(part).unwrap());
            assert!((value - exact).abs() <= error + 1, "{estimate:?}");
            cancelled += u32::from(estimate.relative_error() > 1e-9);
        }
        assert!((500..1_900).contains(&cancelled), "{cancelled}");
    }
}
