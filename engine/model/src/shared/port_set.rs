//! Sets of ports, so that a rule about a whole neighbourhood is a few bit operations.

use std::fmt;
use std::ops::{BitAnd, BitOr, Not};

use crate::Port;

/// A set of ports. `&`, `|` and `!` are intersection, union and complement.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub struct PortSet(u8);

impl PortSet {
    /// No port.
    pub const NONE: Self = Self(0);
    /// All six ports.
    pub const ALL: Self = Self(0b11_1111);

    /// The set that has port `p` if bit `p` of `bits` is set. Higher bits are ignored.
    #[inline]
    pub const fn from_bits(bits: usize) -> Self {
        Self(bits as u8 & Self::ALL.0)
    }

    /// Like [`from_bits`](Self::from_bits), for a mask that has no higher bit.
    #[inline(always)]
    pub(crate) const fn from_mask(mask: u8) -> Self {
        Self(mask)
    }

    /// The set less `members`, which must all be in it.
    #[inline(always)]
    pub(crate) const fn without(self, members: Self) -> Self {
        Self(self.0 ^ members.0)
    }

    /// The set as a number below 64, with bit `p` for port `p`: an index for a look-up table.
    #[inline]
    pub const fn bits(self) -> usize {
        (self.0 & Self::ALL.0) as usize
    }

    /// Whether `port` is in the set.
    #[inline]
    pub const fn contains(self, port: Port) -> bool {
        self.0 >> port.index() & 1 == 1
    }

    /// Whether the set has no port.
    #[inline]
    pub const fn is_empty(self) -> bool {
        self.0 == 0
    }

    /// How many ports the set has.
    #[inline]
    pub const fn len(self) -> usize {
        self.0.count_ones() as usize
    }

    /// The lowest port.
    #[inline]
    pub fn first(self) -> Option<Port> {
        Port::ALL.get(self.0.trailing_zeros() as usize).copied()
    }

    /// The ports, lowest first.
    #[inline]
    pub fn iter(mut self) -> impl Iterator<Item = Port> + Clone {
        std::iter::from_fn(move || {
            let port = self.first()?;
            self.0 &= self.0 - 1;
            Some(port)
        })
    }

    /// The same set, renumbered so that `port` is port 0.
    #[inline]
    pub const fn counted_from(self, port: Port) -> Self {
        Self::from_bits((self.bits() * 0b100_0001) >> port.index())
    }

    /// For each arc of consecutive ports, the first port above it. Empty for no ports and for all six.
    #[inline]
    pub fn above_arcs(self) -> Self {
        self.counted_from(Port::ALL[5]) & !self
    }

    /// For each arc of consecutive ports, the first port below it. Empty for no ports and for all six.
    #[inline]
    pub fn below_arcs(self) -> Self {
        self.counted_from(Port::ALL[1]) & !self
    }

    /// Whether the set is one to five consecutive ports.
    #[inline]
    pub fn is_arc(self) -> bool {
        self.above_arcs().len() == 1
    }
}

impl From<Port> for PortSet {
    #[inline]
    fn from(port: Port) -> Self {
        Self(1 << port.index())
    }
}

impl FromIterator<Port> for PortSet {
    #[inline]
    fn from_iter<I: IntoIterator<Item = Port>>(ports: I) -> Self {
        ports.into_iter().fold(Self::NONE, |set, port| set | port.into())
    }
}

impl BitAnd for PortSet {
    type Output = Self;

    #[inline]
    fn bitand(self, other: Self) -> Self {
        Self(self.0 & other.0)
    }
}

impl BitOr for PortSet {
    type Output = Self;

    #[inline]
    fn bitor(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }
}

impl Not for PortSet {
    type Output = Self;

    #[inline]
    fn not(self) -> Self {
        Self(self.0 ^ Self::ALL.0)
    }
}

impl fmt::Debug for PortSet {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_set().entries(self.iter()).finish()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_set_agrees_with_its_members() {
        for set in (0..64).map(PortSet::from_bits) {
            let those = |holds: &dyn Fn(Port) -> bool| Port::ALL.into_iter().filter(|&p| holds(p)).collect::<PortSet>();
            assert_eq!(set.iter().collect::<PortSet>(), set);
            assert_eq!(set.iter().count(), set.len());
            assert_eq!(set.above_arcs(), those(&|p| !set.contains(p) && set.contains(p.turned(-1))));
            assert_eq!(set.below_arcs(), those(&|p| !set.contains(p) && set.contains(p.turned(1))));
            for zero in Port::ALL {
                assert_eq!(set.counted_from(zero), those(&|p| set.contains(p.turned(zero.index() as i32))));
            }
        }
        assert_eq!((0..64).filter(|&bits| PortSet::from_bits(bits).is_arc()).count(), 5 * 6);
    }
}
