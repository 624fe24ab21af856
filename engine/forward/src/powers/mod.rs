//! Sums of the Goedel number G and of its square, over chosen moments of a run.

mod exact;
mod leading;

pub(crate) use exact::ExactPowers;
pub(crate) use leading::LeadingPowers;

use crate::Error;

/// The binary logarithm of G, with `POINT` bits after the point. Being a sum of whole numbers, it never drifts.
pub(crate) type Height = i128;

pub(crate) const POINT: u32 = 52;

/// The height of a prime. It has the relative error of a double.
pub(crate) fn height_of(prime: u32) -> Height {
    libm::ldexp(libm::log2(prime.into()), POINT as i32) as Height
}

/// Is called often during long arithmetic, and may stop it.
pub(crate) type Pause<'a> = &'a dyn Fn() -> Result<(), Error>;

/// Any number of pairs of sums, which come out as numbers of the kind `N`.
pub(crate) trait Powers<N> {
    /// The most bits of G.
    const MAX_BITS: u64;
    /// From so many bits of G on, a cost that does not grow with G cannot be seen beside one that does.
    const DWARFING_BITS: u64;

    /// For registers with these primes.
    fn new(primes: &[u32]) -> Self;

    /// Adds a pair of sums. They are numbered from 0.
    fn open(&mut self);

    /// Adds the G of `registers`, which has this `height`, and its square to the pair `sums`.
    fn add(&mut self, sums: usize, registers: &[u64], height: Height, pause: Pause) -> Result<(), Error>;

    /// The pair `sums`, once all has been added.
    fn take(&mut self, sums: usize, pause: Pause) -> Result<[N; 2], Error>;
}

#[cfg(test)]
mod tests {
    use num_bigint::BigInt;
    use rand::{RngExt, SeedableRng};
    use rand_xoshiro::Xoshiro256PlusPlus;

    use super::*;
    use crate::number::{Estimate, Number};

    const PRIMES: [u32; 4] = [7, 2, 109, 3];

    fn sums<N: Number>(terms: &[[u64; 4]]) -> [N; 2] {
        let mut powers = N::Powers::new(&PRIMES);
        powers.open();
        for registers in terms {
            let height = registers.iter().zip(PRIMES).map(|(&value, prime)| Height::from(value) * height_of(prime));
            powers.add(0, registers, height.sum(), &|| Ok(())).unwrap();
        }
        powers.take(0, &|| Ok(())).unwrap()
    }

    #[test]
    fn both_kinds_give_the_plain_sums() {
        let mut rng = Xoshiro256PlusPlus::seed_from_u64(4);
        for (count, spread) in [(1, 1), (300, 1), (2_000, 4), (2_000, 40), (200, 3_000)] {
            let terms: Vec<[u64; 4]> =
                (0..count).map(|_| [50, 900, 0, 0].map(|least| least + rng.random_range(0..spread))).collect();
            let number = |term: &[u64; 4]| -> BigInt {
                term.iter().zip(PRIMES).map(|(&value, prime)| BigInt::from(prime).pow(value as u32)).product()
            };
            let plain = [1, 2].map(|power| terms.iter().map(|term| number(term).pow(power)).sum::<BigInt>());
            assert_eq!(sums::<BigInt>(&terms), plain);
            for (estimate, plain) in sums::<Estimate>(&terms).into_iter().zip(plain) {
                let spare = estimate.spare_bits(100);
                let miss = Estimate::of(&(estimate.leading(spare) - (&plain >> spare)).magnitude().clone().into());
                let share = libm::exp10(miss.log10() - Estimate::of(&(plain >> spare)).log10());
                assert!(share <= estimate.relative_error() && estimate.relative_error() < 1e-10, "{estimate:?}");
            }
        }
    }
}
