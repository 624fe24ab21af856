//! A particle's partition sets, packed into words.

use std::num::NonZero;

use super::Pins;

/// A division of pins into sets. Equal divisions are equal values, however they were made.
///
/// Each pin holds six bits, one in each half of three words. They are 0 if it is alone in its set. If not, the first is
/// 1, and the others are the place of the set's lowest pin.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Wiring(u64, u64, u64);

/// The lowest bit of each half.
const HALVES: u64 = 1 << 32 | 1;

/// For each place, the words if all pins held that.
const HOLDING: [Wiring; 32] = {
    const fn word(two_bits: usize) -> u64 {
        filled((two_bits as u64 & 1) | (two_bits as u64 & 2) << 31)
    }
    let (mut table, mut place) = ([Wiring::APART; 32], 0);
    while place < 32 {
        table[place] = Wiring(word(place << 1 | 1), word(place >> 1), word(place >> 3));
        place += 1;
    }
    table
};

impl Wiring {
    /// Every pin is a set of its own.
    pub const APART: Self = Self(0, 0, 0);

    /// Makes one set of all that hold any of `pins`.
    #[inline(always)]
    pub fn join(&mut self, mut pins: Pins) {
        if !(pins & self.joined()).is_empty() {
            std::hint::cold_path();
            pins = self.widened(pins);
            let rest = !in_both_halves(pins);
            *self = Self(self.0 & rest, self.1 & rest, self.2 & rest);
        }
        let is_alone = pins.0 & pins.0.wrapping_sub(1) == 0;
        let (set, holding) =
            (if is_alone { 0 } else { in_both_halves(pins) }, HOLDING[pins.0.trailing_zeros() as usize % 32]);
        *self = Self(self.0 | set & holding.0, self.1 | set & holding.1, self.2 | set & holding.2);
    }

    /// All the pins of the sets that hold some of `pins`.
    #[inline(always)]
    pub(super) fn widened(self, pins: Pins) -> Pins {
        self.sets_meeting(pins).fold(pins, |all, set| all | set)
    }

    /// The pins that are not alone in their set.
    #[inline(always)]
    pub(super) fn joined(self) -> Pins {
        Pins(self.0 as u32)
    }

    /// The sets that have more than one pin, by their lowest.
    #[inline(always)]
    pub fn sets(self) -> impl Iterator<Item = Pins> {
        self.sets_meeting(Pins(u32::MAX))
    }

    /// Every set that holds some of `pins`, whether or not it has a second pin.
    #[inline(always)]
    pub fn sets_holding(self, mut pins: Pins) -> impl Iterator<Item = Pins> {
        std::iter::from_fn(move || {
            let place = NonZero::new(pins.0)?.trailing_zeros();
            let set = if self.joined().0 >> place & 1 == 1 { self.set_at(place) } else { Pins(1 << place) };
            pins = pins - set;
            Some(set)
        })
    }

    /// How many sets hold some of `pins`.
    #[inline(always)]
    pub(super) fn count_holding(self, pins: Pins) -> usize {
        (pins - self.joined()).len() + self.sets_meeting(pins).count()
    }

    /// Those sets with more than one pin that hold some of `pins`.
    #[inline(always)]
    pub(super) fn sets_meeting(self, pins: Pins) -> impl Iterator<Item = Pins> {
        self.sets_holding(pins & self.joined())
    }

    /// The set of the joined pin in this `place`.
    #[inline(always)]
    fn set_at(self, place: u32) -> Pins {
        let unlike = |word: u64| word ^ filled(word >> place & HALVES);
        let unlike = unlike(self.0) | unlike(self.1) | unlike(self.2);
        Pins(!(unlike | unlike >> 32) as u32)
    }
}

/// Fills each half of a word whose lowest bit is set.
#[inline(always)]
const fn filled(lowest: u64) -> u64 {
    lowest * u32::MAX as u64
}

#[inline(always)]
fn in_both_halves(pins: Pins) -> u64 {
    u64::from(pins.0) * HALVES
}
