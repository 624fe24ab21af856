//! The random streams. They use integers and `libm` only, so that one seed gives one run on every machine.

use std::sync::LazyLock;

use rand_xoshiro::Xoshiro256PlusPlus;
use rand_xoshiro::rand_core::{Rng, SeedableRng};

/// What a stream is for. Streams of one seed are independent, so a change of scheduler leaves the start as it is.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Purpose {
    Layout = 1,
    Ports = 2,
    Schedule = 3,
    Rates = 4,
    Crash = 5,
    Coins = 16,
    Object = 17,
    Deal = 18,
    Failures = 19,
}

/// The seeds of a stepper, which may take over in the middle of a run.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Seeds {
    /// Of what holds for the whole run.
    pub(crate) run: u64,
    /// Of what it draws itself, so that it does not repeat the draws of an earlier one.
    pub(crate) draws: u64,
}

/// One stream of random numbers.
#[derive(Clone, Debug)]
pub(crate) struct Random {
    bits: Xoshiro256PlusPlus,
    ziggurat: &'static Ziggurat,
}

impl Random {
    pub(crate) fn new(seed: u64, purpose: Purpose) -> Self {
        static ZIGGURAT: LazyLock<Ziggurat> = LazyLock::new(Ziggurat::new);
        let scrambled = Xoshiro256PlusPlus::seed_from_u64(seed).next_u64();
        Self { bits: Xoshiro256PlusPlus::seed_from_u64(scrambled ^ purpose as u64), ziggurat: &ZIGGURAT }
    }

    /// 64 random bits.
    #[inline]
    pub(crate) fn bits(&mut self) -> u64 {
        self.bits.next_u64()
    }

    /// Uniform on `0..bound`, with a bias below `bound / 2^64`.
    #[inline]
    pub(crate) fn below(&mut self, bound: usize) -> usize {
        self.below_u64(bound as u64) as usize
    }

    #[inline]
    pub(crate) fn below_u64(&mut self, bound: u64) -> u64 {
        ((u128::from(self.bits()) * u128::from(bound)) >> 64) as u64
    }

    /// Uniform on the open interval from 0 to 1.
    #[inline]
    pub(crate) fn unit(&mut self) -> f64 {
        unit(self.bits())
    }

    /// Exponential with mean 1, by the ziggurat method of Marsaglia and Tsang.
    #[inline]
    pub(crate) fn exponential(&mut self) -> f64 {
        let bits = self.bits();
        let layer = usize::from(bits as u8);
        let x = unit(bits) * self.ziggurat.widths[layer];
        if x < self.ziggurat.widths[layer + 1] { x } else { self.exponential_at_edge(layer, x) }
    }

    #[cold]
    fn exponential_at_edge(&mut self, layer: usize, x: f64) -> f64 {
        if layer == 0 {
            return Ziggurat::TAIL + self.exponential();
        }
        let (low, high) = (self.ziggurat.heights[layer], self.ziggurat.heights[layer + 1]);
        if low + self.unit() * (high - low) < libm::exp(-x) { x } else { self.exponential() }
    }

    pub(crate) fn shuffle<T>(&mut self, items: &mut [T]) {
        for last in (1..items.len()).rev() {
            items.swap(last, self.below(last + 1));
        }
    }
}

#[inline]
pub(crate) fn unit(bits: u64) -> f64 {
    ((bits >> 11) as i64 | 1) as f64 / (1u64 << 53) as f64
}

/// 256 layers of equal area that cover the density `exp(-x)`, from the bottom up.
#[derive(Debug)]
struct Ziggurat {
    widths: [f64; 257],
    heights: [f64; 257],
}

impl Ziggurat {
    /// Where the tail begins, if the top layer is to end at height 1.
    const TAIL: f64 = 7.697_117_470_131_05;

    fn new() -> Self {
        let (mut widths, mut heights) = ([0.0; 257], [1.0; 257]);
        (widths[0], widths[1], heights[1]) = (Self::TAIL + 1.0, Self::TAIL, libm::exp(-Self::TAIL));
        let area = widths[0] * heights[1];
        for layer in 2..256 {
            heights[layer] = heights[layer - 1] + area / widths[layer - 1];
            widths[layer] = -libm::log(heights[layer]);
        }
        Self { widths, heights }
    }
}
