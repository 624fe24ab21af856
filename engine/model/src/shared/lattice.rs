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
pub struct Direction(Port);

impl Direction {
    /// Directions 0 to 5.
    pub const ALL: [Self; 6] = [Self::new(0), Self::new(1), Self::new(2), Self::new(3), Self::new(4), Self::new(5)];

    /// The direction with this number, modulo 6.
    #[inline]
    pub const fn new(number: i32) -> Self {
        Self(Port::new(number))
    }

    /// Its number, 0 to 5.
    #[inline]
    pub const fn index(self) -> usize {
        self.0.index()
    }

    /// The change of coordinates of one step.
    #[inline]
    pub const fn offset(self) -> (i32, i32) {
        // A byte for each direction, with direction 0 last.
        const X: u64 = 0x01_00_ff_ff_00_01;
        const Y: u64 = 0xff_ff_00_01_01_00;
        (byte(X, self.0) as i8 as i32, byte(Y, self.0) as i8 as i32)
    }

    /// This direction after `turns` sixths of an anticlockwise turn.
    #[inline]
    pub const fn turned(self, turns: i32) -> Self {
        Self(self.0.turned(turns))
    }

    /// The reverse direction.
    #[inline]
    pub const fn opposite(self) -> Self {
        Self(self.0.opposite())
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
    pub const ALIGNED: Self = Self::new(0);

    /// For each labelling, a byte for the direction of each port, and a byte for the port of each direction.
    const TABLE: &[(u64, u64); 12] = &{
        let mut table = [(0, 0); 12];
        let mut entry = 0;
        while entry < 12 * 6 {
            let (number, port) = (entry / 6, entry % 6);
            let Self { port0, clockwise } = Self::new(number);
            let direction = port0.turned(if clockwise { -1 } else { 1 } * port as i32).index();
            table[number].0 |= (direction as u64) << (8 * port);
            table[number].1 |= (port as u64) << (8 * direction);
            entry += 1;
        }
        table
    };

    /// One of the twelve labellings, by its number modulo 12.
    pub const fn new(number: usize) -> Self {
        Self { port0: Direction::ALL[number % 6], clockwise: number % 12 >= 6 }
    }

    /// Its number, 0 to 11.
    #[inline]
    pub const fn index(self) -> usize {
        self.port0.index() + 6 * self.clockwise as usize
    }

    /// Where `port` points.
    #[inline]
    pub const fn direction(self, port: Port) -> Direction {
        Direction(Port::from_index(byte(Self::TABLE[self.index()].0, port) as u32))
    }

    /// The port that points in `direction`.
    #[inline]
    pub const fn port(self, direction: Direction) -> Port {
        Port::from_index(byte(Self::TABLE[self.index()].1, direction.0) as u32)
    }
}

/// A labelling in one byte, whose conversions are look-ups. They take fewer instructions than those of [`Labelling`].
#[derive(Clone, Copy, Debug)]
pub(crate) struct Wiring(u8);

impl Wiring {
    /// By [`entry`](Self::entry), the direction of a port. Any byte is an index, so that none is checked.
    pub(crate) const DIRECTIONS: &[Direction; 256] = &Self::TABLES.0;
    const PORTS_AGAINST: &[Port; 256] = &Self::TABLES.1;

    const TABLES: ([Direction; 256], [Port; 256]) = {
        let (mut directions, mut ports, mut entry) = ([Direction::ALL[0]; 256], [Port::ALL[0]; 256], 0);
        while entry < 256 {
            let (labelling, port) = (Labelling::new(entry / 8), Port::new(entry as i32 % 8));
            directions[entry] = labelling.direction(port);
            ports[entry] = labelling.port(Direction(port).opposite());
            entry += 1;
        }
        (directions, ports)
    };

    #[inline]
    pub(crate) fn new(labelling: Labelling) -> Self {
        Self(8 * labelling.index() as u8)
    }

    /// The number of the labelling.
    #[inline(always)]
    pub(crate) fn index(self) -> usize {
        usize::from(self.0 / 8)
    }

    #[inline]
    pub(crate) fn labelling(self) -> Labelling {
        Labelling { port0: self.direction(Port::ALL[0]), clockwise: self.index() >= 6 }
    }

    /// The place of `port` in a table that has eight entries for each labelling.
    #[inline(always)]
    pub(crate) fn entry(self, port: Port) -> usize {
        usize::from(self.0) | port.index()
    }

    /// Where `port` points.
    #[inline(always)]
    pub(crate) fn direction(self, port: Port) -> Direction {
        Self::DIRECTIONS[self.entry(port)]
    }

    /// The port through which something comes in that travels in `direction`.
    #[inline(always)]
    pub(crate) fn port_against(self, direction: Direction) -> Port {
        Self::PORTS_AGAINST[self.entry(direction.0)]
    }
}

/// One entry of a table of six bytes.
#[inline(always)]
const fn byte(table: u64, port: Port) -> u8 {
    (table >> (8 * port.index())) as u8
}
