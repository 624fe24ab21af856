//! A particle's own names for its six neighbouring nodes.

use std::fmt;
use std::num::NonZero;

/// One of a particle's six ports, in its own numbering.
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Port(Number);

/// An enum, so that `Option<Port>` takes one byte and indexing by port needs no bounds check.
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
#[repr(u8)]
enum Number {
    P0,
    P1,
    P2,
    P3,
    P4,
    P5,
}

impl Port {
    /// Ports 0 to 5.
    pub const ALL: [Self; 6] =
        [Self(Number::P0), Self(Number::P1), Self(Number::P2), Self(Number::P3), Self(Number::P4), Self(Number::P5)];

    /// The port with this number, modulo 6.
    #[inline]
    pub const fn new(number: i32) -> Self {
        Self::from_index(number.rem_euclid(6) as u32)
    }

    /// The port with this number, which must be below 6.
    ///
    /// A lone particle's steps form one chain of dependent operations, so this and the other conversions of ports
    /// and directions are arithmetic: a look-up in memory takes several times as long.
    #[inline(always)]
    pub(crate) const fn from_index(index: u32) -> Self {
        Self(match index {
            0 => Number::P0,
            1 => Number::P1,
            2 => Number::P2,
            3 => Number::P3,
            4 => Number::P4,
            _ => Number::P5,
        })
    }

    /// Its number, 0 to 5.
    #[inline]
    pub const fn index(self) -> usize {
        self.0 as usize
    }

    /// The port whose number is `turns` higher, modulo 6.
    #[inline]
    pub const fn turned(self, turns: i32) -> Self {
        let sum = self.0 as u32 + turns.rem_euclid(6) as u32;
        Self::from_index(if sum < 6 { sum } else { sum - 6 })
    }

    /// The port on the other side.
    #[inline]
    pub const fn opposite(self) -> Self {
        Self(match self.0 {
            Number::P0 => Number::P3,
            Number::P1 => Number::P4,
            Number::P2 => Number::P5,
            Number::P3 => Number::P0,
            Number::P4 => Number::P1,
            Number::P5 => Number::P2,
        })
    }

    /// The ports whose bits are set in `mask`, lowest first.
    #[inline]
    pub(crate) fn each(mut mask: u32) -> impl Iterator<Item = Self> {
        std::iter::from_fn(move || {
            let lowest = NonZero::new(mask)?.trailing_zeros();
            mask &= mask - 1;
            Some(Self::from_index(lowest))
        })
    }
}

impl fmt::Debug for Port {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}", self.index())
    }
}
