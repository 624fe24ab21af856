//! Sets of ports, and directions that do not depend on a particle's own numbering.

use std::fmt;
use std::ops::{BitAnd, BitOr, Sub};

use amoebot_model::{Port, View};

/// A set of ports.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct PortSet(u8);

impl PortSet {
    pub(super) const NONE: Self = Self(0);

    pub(super) fn occupied(view: View) -> Self {
        Port::ALL.into_iter().filter(|&port| !view.is_empty(port)).collect()
    }

    #[inline]
    pub(super) fn with(self, port: Port) -> Self {
        Self(self.0 | 1 << port.index())
    }

    #[inline]
    pub(super) fn without(self, port: Port) -> Self {
        Self(self.0 & !(1 << port.index()))
    }

    #[inline]
    pub(super) fn contains(self, port: Port) -> bool {
        self.with(port) == self
    }

    #[inline]
    pub(super) fn is_empty(self) -> bool {
        self == Self::NONE
    }

    pub(super) fn len(self) -> u8 {
        self.0.count_ones() as u8
    }

    /// The port with the lowest number.
    #[inline]
    pub(super) fn first(self) -> Option<Port> {
        Port::ALL.get(self.0.trailing_zeros() as usize).copied()
    }

    #[inline]
    pub(super) fn iter(mut self) -> impl Iterator<Item = Port> {
        std::iter::from_fn(move || self.first().inspect(|&port| self = self.without(port)))
    }

    /// Where the ports begin, if they are consecutive and not all six.
    pub(super) fn start_of_arc(self) -> Option<Port> {
        let mut starts = self.iter().filter(|port| !self.contains(port.turned(-1)));
        starts.next().filter(|_| starts.next().is_none())
    }
}

impl FromIterator<Port> for PortSet {
    #[inline]
    fn from_iter<I: IntoIterator<Item = Port>>(ports: I) -> Self {
        ports.into_iter().fold(Self::NONE, Self::with)
    }
}

impl BitAnd for PortSet {
    type Output = Self;

    fn bitand(self, other: Self) -> Self {
        Self(self.0 & other.0)
    }
}

impl BitOr for PortSet {
    type Output = Self;

    fn bitor(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }
}

impl Sub for PortSet {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        Self(self.0 & !other.0)
    }
}

impl fmt::Debug for PortSet {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_set().entries(self.iter()).finish()
    }
}

/// A number from 0 to 5 that counts sixths of a turn in the agreed sense, from some direction 0.
pub(super) type Direction = Port;

/// Translates between a particle's ports and directions.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Frame {
    /// The port in direction 0.
    pub zero: Port,
    /// Whether port numbers fall in the agreed sense.
    pub mirrored: bool,
}

impl Frame {
    #[inline]
    pub fn port(self, direction: Direction) -> Port {
        self.zero.turned(self.sense() * number(direction))
    }

    #[inline]
    pub fn direction(self, port: Port) -> Direction {
        Direction::new(self.sense() * (number(port) - number(self.zero)))
    }

    #[inline]
    pub fn sense(self) -> i32 {
        if self.mirrored { -1 } else { 1 }
    }
}

/// The number of a port or a direction, for arithmetic.
#[inline]
pub(super) fn number(port: Port) -> i32 {
    port.index() as i32
}
