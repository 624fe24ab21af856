//! Sums to the precision of a double. A term far below the greatest of its sum is passed over, and nearly all are.

use super::{Height, POINT, Pause, Powers};
use crate::Error;
use crate::number::{Estimate, ROUNDING};

/// A term is passed over if it is so many bits below the greatest. Even 2^64 of those are less than a rounding.
const NEGLIGIBLE: Height = 128 << POINT;

pub(crate) struct LeadingPowers(Vec<Sums>);

#[derive(Default)]
struct Sums {
    /// The whole bits of the greatest term so far, as a height. G is summed in that unit, and its square in the square.
    unit: Height,
    sums: [f64; 2],
    terms: u64,
}

fn power_of_two(height: Height) -> f64 {
    libm::exp2(libm::ldexp(height as f64, -(POINT as i32)))
}

impl Sums {
    #[inline(never)]
    fn add(&mut self, height: Height) {
        let unit = self.unit.max(height >> POINT << POINT);
        let (shrink, term) = (power_of_two(self.unit - unit), power_of_two(height - unit));
        self.sums = [self.sums[0] * shrink + term, self.sums[1] * shrink * shrink + term * term];
        (self.unit, self.terms) = (unit, self.terms + 1);
    }
}

impl Powers<Estimate> for LeadingPowers {
    const MAX_BITS: u64 = 1 << 44;
    const DWARFING_BITS: u64 = 128;

    fn new(_: &[u32]) -> Self {
        Self(Vec::new())
    }

    fn open(&mut self) {
        self.0.push(Sums::default());
    }

    #[inline(always)]
    fn add(&mut self, sums: usize, _: &[u64], height: Height, _: Pause) -> Result<(), Error> {
        let sums = &mut self.0[sums];
        if height + NEGLIGIBLE > sums.unit {
            sums.add(height);
        }
        Ok(())
    }

    fn take(&mut self, sums: usize, _: Pause) -> Result<[Estimate; 2], Error> {
        let Sums { unit, sums, terms } = self.0[sums];
        let bits = (unit >> POINT) as i64;
        // Each addition is rounded. A term is off by less than a rounding for each bit of its height, and of its
        // distance from the unit.
        let share = ROUNDING * (terms as f64 + bits as f64 + (NEGLIGIBLE >> POINT) as f64);
        Ok([1, 2].map(|power| Estimate::new(sums[power - 1], sums[power - 1] * share, bits * power as i64)))
    }
}
