//! A particle's partition sets, packed into words.

use std::num::NonZero;

use super::Pins;

/// A division of pins into sets. Equal divisions are equal values, however they were made.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Wiring {
    /// The pins that are not alone in their set.
    joined: u32,
    /// Each of those holds the place of its set's lowest pin. Word `i` has bit `i` of all these numbers.
    names: [u32; 5],
}

impl Wiring {
    /// Every pin is a set of its own.
    pub const APART: Self = Self { joined: 0, names: [0; 5] };

    /// Makes one set of all that hold any of `pins`.
    #[inline]
    pub fn join(&mut self, pins: Pins) {
        let Pins(set) = self.sets_meeting(pins).fold(pins, |all, set| all | set);
        // A pin that is alone stays unmarked.
        let set = if set & set.wrapping_sub(1) == 0 { 0 } else { set };
        let name = set.trailing_zeros();
        for (bit, word) in self.names.iter_mut().enumerate() {
            *word = *word & !set | set & all_if(name >> bit);
        }
        self.joined |= set;
    }

    /// The sets that have more than one pin, by their lowest.
    #[inline]
    pub fn sets(self) -> impl Iterator<Item = Pins> {
        self.sets_meeting(Pins(u32::MAX))
    }

    /// Every set that holds some of `pins`, whether or not it has a second pin.
    #[inline]
    pub fn sets_holding(self, mut pins: Pins) -> impl Iterator<Item = Pins> {
        std::iter::from_fn(move || {
            let place = NonZero::new(pins.0)?.trailing_zeros();
            let set = if self.joined >> place & 1 == 1 { self.set_at(place) } else { Pins(1 << place) };
            pins = pins - set;
            Some(set)
        })
    }

    /// How many sets hold some of `pins`.
    #[inline]
    pub(super) fn count_holding(self, pins: Pins) -> usize {
        (pins - Pins(self.joined)).len() + self.sets_meeting(pins).count()
    }

    /// Those sets with more than one pin that hold some of `pins`.
    #[inline]
    fn sets_meeting(self, pins: Pins) -> impl Iterator<Item = Pins> {
        self.sets_holding(pins & Pins(self.joined))
    }

    /// The set of the joined pin in this `place`.
    #[inline]
    fn set_at(self, place: u32) -> Pins {
        Pins(self.names.iter().fold(self.joined, |set, word| set & !(word ^ all_if(word >> place))))
    }
}

/// A word of ones if the lowest bit of `bits` is set, and else 0.
#[inline]
const fn all_if(bits: u32) -> u32 {
    (bits & 1).wrapping_neg()
}
