//! Sets of ports, and directions that do not depend on a particle's own numbering.

use std::fmt;
use std::ops::{BitAnd, BitOr, Sub};

use amoebot_model::{Port, View};

/// A set of ports.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct PortSet(u8);

impl PortSet {
    pub(super) const NONE: Self = Self(0);

    #[inline]
    pub(super) fn occupied(view: View) -> Self {
        Port::ALL.into_iter().fold(Self::NONE, |ports, port| ports.with_if(port, !view.is_empty(port)))
    }

    #[inline]
    pub(super) fn with(self, port: Port) -> Self {
        Self(self.0 | 1 << port.index())
    }

    #[inline]
    pub(super) fn with_if(self, port: Port, wanted: bool) -> Self {
        Self(self.0 | u8::from(wanted) << port.index())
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

    #[inline]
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
        std::iter::from_fn(move || self.first().inspect(|_| self.0 &= self.0 - 1))
    }

    /// Each port [turned](Port::turned) by 0 to 6 `turns`.
    #[inline]
    pub(super) fn turned(self, turns: u8) -> Self {
        Self(((u32::from(self.0) * 0b100_0001) >> (6 - turns)) as u8 & 0b11_1111)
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

impl Sub for PortSet {
    type Output = Self;

    #[inline]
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
    /// For each sense and each port in direction 0: the port in each direction, and the direction of each port.
    const TABLE: &[[([Port; 8], [Direction; 8]); 6]; 2] = &{
        let (mut table, mut entry) = ([[([Port::ALL[0]; 8], [Port::ALL[0]; 8]); 6]; 2], 0);
        while entry < 2 * 6 * 6 {
            let (mirrored, zero, direction) = (entry / 36, entry / 6 % 6, entry % 6);
            let port = Port::ALL[zero].turned(if mirrored == 1 { -1 } else { 1 } * direction as i32);
            table[mirrored][zero].0[direction] = port;
            table[mirrored][zero].1[port.index()] = Direction::ALL[direction];
            entry += 1;
        }
        table
    };

    #[inline]
    pub fn port(self, direction: Direction) -> Port {
        Self::TABLE[usize::from(self.mirrored)][self.zero.index()].0[direction.index()]
    }

    #[inline]
    pub fn direction(self, port: Port) -> Direction {
        Self::TABLE[usize::from(self.mirrored)][self.zero.index()].1[port.index()]
    }
}

/// The number of a port or a direction, for arithmetic.
#[inline]
pub(super) fn number(port: Port) -> i32 {
    port.index() as i32
}
