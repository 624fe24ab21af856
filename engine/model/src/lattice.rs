//! The triangular grid as the host sees it. A protocol is never given any of these values.

use std::fmt;

use crate::Port;

/// A node of the grid, in axial coordinates.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Node {
    /// Grows to the east.
    pub x: i32,
    /// Grows to the north-east.
    pub y: i32,
}

impl Node {
    /// The node at `(x, y)`.
    pub const fn new(x: i32, y: i32) -> Self {
        Self { x, y }
    }

    /// The neighbouring node in `direction`.
    #[inline]
    pub const fn step(self, direction: Direction) -> Self {
        let (dx, dy) = direction.offset();
        Self::new(self.x + dx, self.y + dy)
    }

    /// The six neighbouring nodes, in the order of [`Direction::ALL`].
    pub fn neighbours(self) -> [Self; 6] {
        Direction::ALL.map(|direction| self.step(direction))
    }

    /// The direction in which `other` lies, if it is a neighbour.
    pub fn direction_to(self, other: Self) -> Option<Direction> {
        Direction::ALL.into_iter().find(|&direction| self.step(direction) == other)
    }
}

impl fmt::Display for Node {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "({}, {})", self.x, self.y)
    }
}

/// One of the six global directions, numbered anticlockwise from `(1, 0)`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Direction(u8);

impl Direction {
    /// Directions 0 to 5.
    pub const ALL: [Self; 6] = [Self(0), Self(1), Self(2), Self(3), Self(4), Self(5)];

    /// The direction with this number, modulo 6.
    #[inline]
    pub const fn new(number: i32) -> Self {
        Self(number.rem_euclid(6) as u8)
    }

    /// Its number, 0 to 5.
    #[inline]
    pub const fn index(self) -> usize {
        self.0 as usize
    }

    /// The change of coordinates of one step.
    #[inline]
    pub const fn offset(self) -> (i32, i32) {
        [(1, 0), (0, 1), (-1, 1), (-1, 0), (0, -1), (1, -1)][self.index()]
    }

    /// This direction after `turns` sixths of an anticlockwise turn.
    #[inline]
    pub const fn turned(self, turns: i32) -> Self {
        Self::new(self.0 as i32 + turns)
    }

    /// The reverse direction.
    #[inline]
    pub const fn opposite(self) -> Self {
        self.turned(3)
    }
}

/// How one particle numbers its ports. It never changes, and the particle cannot read it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Labelling {
    /// Where port 0 points.
    pub port0: Direction,
    /// Whether port numbers grow clockwise.
    pub clockwise: bool,
}

impl Labelling {
    /// Port `p` points in direction `p`.
    pub const ALIGNED: Self = Self { port0: Direction(0), clockwise: false };

    /// One of the twelve labellings, by its number modulo 12.
    pub const fn new(number: usize) -> Self {
        Self { port0: Direction((number % 6) as u8), clockwise: number % 12 >= 6 }
    }

    /// Its number, 0 to 11.
    #[inline]
    pub const fn index(self) -> usize {
        self.port0.index() + 6 * self.clockwise as usize
    }

    /// Where `port` points.
    #[inline]
    pub const fn direction(self, port: Port) -> Direction {
        self.port0.turned(self.sense() * port.index() as i32)
    }

    /// The port that points in `direction`.
    #[inline]
    pub const fn port(self, direction: Direction) -> Port {
        Port::new(self.sense() * (direction.0 as i32 - self.port0.0 as i32))
    }

    const fn sense(self) -> i32 {
        if self.clockwise { -1 } else { 1 }
    }
}
