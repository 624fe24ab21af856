//! Exact sums, without a division.
//!
//! A term is a point whose coordinates are the registers. Points that lie close together share nearly all of G: each
//! prime to the least value of its register among them. So a set of points is halved across its widest side, both
//! halves are summed without their common factor, and that is multiplied in once. This is Horner's rule in several
//! variables, and nearly all of its arithmetic is on numbers of a few words.

use num_bigint::{BigInt, BigUint};
use num_traits::One;

use super::{Height, Pause, Powers};
use crate::Error;

/// How many values of registers may wait to be summed, over all sums.
const WAITING: usize = 1 << 24;

/// A factor of more bits is worked out and multiplied in whole, and one of fewer word by word.
const LONG: f32 = 2_048.0;

type Pair = [BigUint; 2];

pub(crate) struct ExactPowers {
    primes: Vec<Prime>,
    /// For each pair of sums, the registers of the terms that are not in it yet.
    points: Vec<Vec<u32>>,
    waiting: usize,
    sums: Vec<Pair>,
}

struct Prime {
    bits: f32,
    /// All of its powers that fit in a word, from the 0th.
    powers: Vec<u64>,
}

impl Powers<BigInt> for ExactPowers {
    /// The counters have twice as many.
    const MAX_BITS: u64 = 1 << 21;
    const DWARFING_BITS: u64 = u64::MAX;

    fn new(primes: &[u32]) -> Self {
        let prime = |&prime: &u32| Prime {
            bits: libm::log2f(prime as f32),
            powers: std::iter::successors(Some(1u64), |power| power.checked_mul(prime.into())).collect(),
        };
        Self { primes: primes.iter().map(prime).collect(), points: Vec::new(), waiting: 0, sums: Vec::new() }
    }

    fn open(&mut self) {
        self.points.push(Vec::new());
        self.sums.push(Pair::default());
    }

    #[inline]
    fn add(&mut self, sums: usize, registers: &[u64], _: Height, pause: Pause) -> Result<(), Error> {
        self.points[sums].extend(registers.iter().map(|&value| value as u32));
        self.waiting += registers.len();
        if self.waiting > WAITING {
            let fullest = (0..self.points.len()).max_by_key(|&sums| self.points[sums].len());
            self.catch_up(fullest.unwrap_or(sums), pause)?;
        }
        Ok(())
    }

    fn take(&mut self, sums: usize, pause: Pause) -> Result<[BigInt; 2], Error> {
        self.catch_up(sums, pause)?;
        Ok(std::mem::take(&mut self.sums[sums]).map(BigInt::from))
    }
}

impl ExactPowers {
    /// Adds the waiting points of a pair of sums to it.
    #[inline(never)]
    fn catch_up(&mut self, sums: usize, pause: Pause) -> Result<(), Error> {
        let (points, registers) = (std::mem::take(&mut self.points[sums]), self.primes.len());
        self.waiting -= points.len();
        if points.is_empty() {
            return Ok(());
        }
        // Most registers are the same in all points, and are left out from here on.
        let mut bounds = vec![0; 2 * registers];
        let (least, most) = find_bounds(&points, &mut bounds);
        let mut varying: Vec<usize> = (0..registers).filter(|&register| least[register] < most[register]).collect();
        varying.resize(varying.len().max(1), 0);
        let mut offsets = Vec::with_capacity(points.len() / registers * varying.len());
        for point in points.chunks_exact(registers) {
            offsets.extend(varying.iter().map(|&register| point[register] - least[register]));
        }
        let halving = Halving { primes: varying.iter().map(|&register| &self.primes[register]).collect(), pause };
        // A side has at most 21 bits, and each level halves one.
        let mut scratch = vec![0; 2 * varying.len() * (22 * varying.len() + 1)];
        let mut pair = halving.sum(&mut offsets, &vec![0; varying.len()], &mut scratch)?;
        multiply(&mut pair, self.primes.iter().zip(least.iter().copied()), pause)?;
        self.sums[sums].iter_mut().zip(pair).for_each(|(sum, more)| *sum += more);
        Ok(())
    }
}

/// The least and the greatest value of each coordinate among `points`, in the two halves of `bounds`.
fn find_bounds<'a>(points: &[u32], bounds: &'a mut [u32]) -> (&'a [u32], &'a [u32]) {
    let (least, most) = bounds.split_at_mut(bounds.len() / 2);
    least.fill(u32::MAX);
    most.fill(0);
    for point in points.chunks_exact(least.len()) {
        for ((least, most), &value) in least.iter_mut().zip(&mut *most).zip(point) {
            (*least, *most) = (value.min(*least), value.max(*most));
        }
    }
    (least, most)
}

struct Halving<'a> {
    primes: Vec<&'a Prime>,
    pause: Pause<'a>,
}

impl Halving<'_> {
    /// The sums over `points`, without the factor that `base` stands for. It reorders them.
    fn sum(&self, points: &mut [u32], base: &[u32], scratch: &mut [u32]) -> Result<Pair, Error> {
        let (bounds, scratch) = scratch.split_at_mut(2 * base.len());
        let (least, most) = find_bounds(points, bounds);
        let sides = self.primes.iter().zip(least).zip(most);
        let sides = sides.map(|((prime, least), most)| prime.bits * (most - least) as f32);
        let count = points.len() / base.len();
        let mut pair = if 2.0 * sides.clone().sum::<f32>() + (count.ilog2() as f32) < 126.0 {
            self.sum_in_words(points, least).map(BigUint::from)
        } else {
            let (widest, _) = sides.enumerate().max_by(|a, b| a.1.total_cmp(&b.1)).expect("there is a coordinate");
            let (low, high) = partition(points, base.len(), widest, least[widest].midpoint(most[widest]));
            let ([a, a_square], [b, b_square]) = (self.sum(low, least, scratch)?, self.sum(high, least, scratch)?);
            [a + b, a_square + b_square]
        };
        let exponents = least.iter().zip(base).map(|(least, base)| least - base);
        multiply(&mut pair, self.primes.iter().copied().zip(exponents), self.pause)?;
        Ok(pair)
    }

    fn sum_in_words(&self, points: &[u32], least: &[u32]) -> [u128; 2] {
        points.chunks_exact(least.len()).fold([0, 0], |[sum, squares], point| {
            let factors = self.primes.iter().zip(point).zip(least);
            let term: u64 = factors.map(|((prime, value), least)| prime.powers[(value - least) as usize]).product();
            [sum + u128::from(term), squares + u128::from(term) * u128::from(term)]
        })
    }
}

/// Parts the points whose `coordinate` is at most `middle` from the others. Each has `width` coordinates.
fn partition(points: &mut [u32], width: usize, coordinate: usize, middle: u32) -> (&mut [u32], &mut [u32]) {
    let (mut low, mut high) = (0, points.len());
    while low < high {
        if points[low + coordinate] <= middle {
            low += width;
        } else {
            high -= width;
            if points[high + coordinate] <= middle {
                (0..width).for_each(|at| points.swap(low + at, high + at));
            }
        }
    }
    points.split_at_mut(low)
}

/// Multiplies the first of `pair` by these powers of primes, and the second by their squares.
fn multiply<'a>(
    [sum, squares]: &mut Pair,
    powers: impl Iterator<Item = (&'a Prime, u32)> + Clone,
    pause: Pause,
) -> Result<(), Error> {
    if powers.clone().map(|(prime, exponent)| prime.bits * exponent as f32).sum::<f32>() > LONG {
        let (mut factor, mut twos) = (BigUint::one(), 0);
        for (prime, exponent) in powers {
            match prime.powers[1] {
                2 => twos = exponent,
                odd if exponent > 0 => factor *= BigUint::from(odd).pow(exponent),
                _ => {}
            }
        }
        pause()?;
        *sum = (&*sum * &factor) << twos;
        *squares = (&*squares * (&factor * &factor)) << (2 * twos);
        return pause();
    }
    let mut flush = |word: u64| {
        *sum *= word;
        *squares *= word;
        *squares *= word;
    };
    let mut word = 1u64;
    for (prime, mut exponent) in powers {
        while exponent > 0 {
            let part = exponent.min(prime.powers.len() as u32 - 1);
            let power = prime.powers[part as usize];
            word = word.checked_mul(power).unwrap_or_else(|| {
                flush(word);
                power
            });
            exponent -= part;
        }
    }
    if word > 1 {
        flush(word);
    }
    Ok(())
}
