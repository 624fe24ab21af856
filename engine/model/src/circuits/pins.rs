//! Sets of pins, as the bits of a word.

use std::fmt;
use std::num::NonZero;
use std::ops::{BitAnd, BitOr, BitOrAssign, Sub};

use super::PortSet;
use crate::Port;

/// The bits of each port.
pub(super) const STRIDE: usize = Pins::MOST_PER_EDGE;

/// For each set of ports, pin 0 of each.
const FIRST_PINS: [u32; 64] = {
    let (mut table, mut ports) = ([0; 64], 1);
    while ports < 64 {
        table[ports] = table[ports / 2] << STRIDE | (ports as u32 & 1);
        ports += 1;
    }
    table
};

/// The port and the number of each bit.
const PLACES: [(Port, u8); 32] = {
    let (mut table, mut place) = ([(Port::ALL[0], 0); 32], 0);
    while place < 6 * STRIDE {
        table[place] = (Port::ALL[place / STRIDE], (place % STRIDE) as u8);
        place += 1;
    }
    table
};

/// Some of a particle's pins. `&`, `|` and `-` are intersection, union and difference.
///
/// An [`Amoebot`](super::Amoebot) makes them, since it knows how many pins an edge has.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub struct Pins(pub(super) u32);

impl Pins {
    /// No pin.
    pub const NONE: Self = Self(0);
    /// The most pins that an edge can have.
    pub const MOST_PER_EDGE: usize = 5;

    /// The pin with this `number` on each of `ports`.
    #[inline(always)]
    pub(super) fn numbered(ports: PortSet, number: usize) -> Self {
        Self(FIRST_PINS[ports.bits()] << number)
    }

    /// All the pins of `ports`, each of which has `per_edge`.
    #[inline(always)]
    pub(super) fn on(ports: PortSet, per_edge: usize) -> Self {
        Self(FIRST_PINS[ports.bits()] * ((1 << per_edge) - 1))
    }

    /// Whether there is no pin.
    #[inline(always)]
    pub const fn is_empty(self) -> bool {
        self.0 == 0
    }

    /// How many pins there are.
    #[inline(always)]
    pub const fn len(self) -> usize {
        self.0.count_ones() as usize
    }

    /// The ports that have at least one of these pins.
    #[inline(always)]
    pub fn ports(self) -> PortSet {
        let has_any = |port: usize| usize::from(self.0 >> (STRIDE * port) & ((1 << STRIDE) - 1) != 0) << port;
        PortSet::from_bits((0..6).map(has_any).sum())
    }

    /// Each pin as its port and its number, lowest first.
    #[inline(always)]
    pub fn iter(self) -> impl Iterator<Item = (Port, usize)> + Clone {
        let mut rest = self.0;
        std::iter::from_fn(move || {
            let lowest = NonZero::new(rest)?.trailing_zeros();
            rest &= rest - 1;
            let (port, number) = PLACES[lowest as usize];
            Some((port, number.into()))
        })
    }

    /// The word, with bit `5 * port + number` for each pin.
    #[doc(hidden)]
    pub const fn bits(self) -> u32 {
        self.0
    }

    /// The pins of such a word.
    #[doc(hidden)]
    pub const fn from_bits(bits: u32) -> Self {
        Self(bits)
    }
}

impl BitAnd for Pins {
    type Output = Self;

    #[inline(always)]
    fn bitand(self, other: Self) -> Self {
        Self(self.0 & other.0)
    }
}

impl BitOr for Pins {
    type Output = Self;

    #[inline(always)]
    fn bitor(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }
}

impl BitOrAssign for Pins {
    #[inline(always)]
    fn bitor_assign(&mut self, other: Self) {
        self.0 |= other.0;
    }
}

impl Sub for Pins {
    type Output = Self;

    #[inline(always)]
    fn sub(self, other: Self) -> Self {
        Self(self.0 & !other.0)
    }
}

/// Each pin is written as `port.number`.
impl fmt::Debug for Pins {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let pins = Vec::from_iter(self.iter().map(|(port, number)| format!("{port:?}.{number}")));
        write!(f, "{{{}}}", pins.join(", "))
    }
}
