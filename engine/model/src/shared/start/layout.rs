//! The generated starts.

use std::iter::{once, repeat_n};

use amoebot_progress::tick;

use super::{Rotation, StartError, check};
use crate::shared::node_set::NodeSet;
use crate::shared::random::{Purpose, Random};
use crate::{Direction, Node};

/// Up to so many, grown particles are numbered row by row, and beyond that in blocks of 16 by 16 nodes.
const ROWS_FIT: usize = 100_000;

/// A family of starts without holes.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Layout {
    /// Grown at random from one node.
    #[default]
    Blob,
    /// A straight line.
    Line,
    /// A hexagon, filled ring by ring.
    Hexagon,
    /// A triangle, filled row by row from a corner.
    Triangle,
    /// Grown at random so that no three particles are mutually adjacent.
    Tree,
    /// A spine with a tooth on every second node, about as long as it is wide.
    Comb,
    /// A path that winds outwards with a gap between its turns.
    Spiral,
    /// A blob that half a turn about an edge maps onto itself. It needs an even n.
    Symmetric2,
    /// A blob that a third of a turn about a face maps onto itself. It needs a multiple of three.
    Symmetric3,
}

crate::shared::names::named!(Layout, "start");

impl Layout {
    /// Every layout, with its name.
    pub const NAMES: &[(Self, &str)] = &[
        (Self::Blob, "blob"),
        (Self::Line, "line"),
        (Self::Hexagon, "hexagon"),
        (Self::Triangle, "triangle"),
        (Self::Tree, "tree"),
        (Self::Comb, "comb"),
        (Self::Spiral, "spiral"),
        (Self::Symmetric2, "symmetric2"),
        (Self::Symmetric3, "symmetric3"),
    ];

    /// Whether there is such a start of `n` particles. It does not build one.
    pub fn check(self, n: usize) -> Result<(), StartError> {
        check::count(n)?;
        let order = self.order();
        if n.is_multiple_of(order) { Ok(()) } else { Err(StartError::NotSymmetric { layout: self, order, n }) }
    }

    /// Exactly `n` nodes.
    pub fn nodes(self, n: usize, seed: u64) -> Result<Vec<Node>, StartError> {
        self.check(n)?;
        Ok(match self {
            Self::Blob | Self::Symmetric2 | Self::Symmetric3 => grow(n, self.order(), seed, is_one_arc),
            Self::Tree => grow(n, 1, seed, |around| around.count_ones() == 1),
            Self::Line => path(n, once((0, n))),
            // Each ring is entered by one step outwards, which shortens its first side.
            Self::Hexagon => path(n, (1..).flat_map(|r| [(0, 1), (1, r - 1), (2, r), (3, r), (4, r), (5, r), (0, r)])),
            Self::Triangle => (0..).flat_map(|row| (0..=row).map(move |y| Node::new(row - y, y))).take(n).collect(),
            Self::Comb => {
                let length = (2 * n).isqrt() as i32;
                let tooth = |x| (0..=length).map(move |y| Node::new(x, y)).chain(once(Node::new(x + 1, -1)));
                let spine = |x| once(Node::new(x, -1));
                (0..).step_by(2).flat_map(|x| spine(x).chain(tooth(x))).take(n).collect()
            }
            Self::Spiral => path(n, (0..).map(|leg| (leg, leg as usize / 3 + 1))),
        })
    }

    fn order(self) -> usize {
        match self {
            Self::Symmetric2 => 2,
            Self::Symmetric3 => 3,
            _ => 1,
        }
    }
}

/// The first `n` nodes of a walk from the origin along legs, each a direction and a length.
fn path(n: usize, legs: impl Iterator<Item = (i32, usize)>) -> Vec<Node> {
    let origin = Node::new(0, 0);
    let steps = legs.flat_map(|(direction, length)| repeat_n(Direction::new(direction), length));
    let rest = steps.scan(origin, |node, direction| {
        *node = node.step(direction);
        Some(*node)
    });
    once(origin).chain(rest).take(n).collect()
}

/// Bit `d` is set if the neighbour of `node` in direction `d` is `occupied`.
pub(super) fn around(node: Node, occupied: impl Fn(Node) -> bool) -> u8 {
    node.neighbours().iter().rev().fold(0, |mask, &neighbour| mask << 1 | u8::from(occupied(neighbour)))
}

/// Whether the occupied neighbours are consecutive. Exactly then a new particle joins on without closing a hole.
pub(super) fn is_one_arc(around: u8) -> bool {
    (around & !(around << 1 | around >> 5)).count_ones() == 1
}

/// Adds random orbits of empty neighbours whose own neighbourhood `fits`.
fn grow(n: usize, order: usize, seed: u64, fits: fn(u8) -> bool) -> Vec<Node> {
    let rotation = Rotation::of_leaders(order);
    let mut random = Random::new(seed, Purpose::Layout);
    let (mut occupied, mut nodes, mut rim) = (NodeSet::default(), Vec::with_capacity(n), Vec::new());
    let mut next = Node::new(0, 0);
    for orbit in 0.. {
        tick("growing the start", orbit, n / order);
        nodes.extend(rotation.orbit(next).filter(|&node| occupied.insert(node)));
        if nodes.len() == n {
            break;
        }
        // A node that does not fit is dropped, and comes back here if it gains a neighbour.
        let contains = occupied.near(next);
        rim.extend(next.neighbours().into_iter().filter(|&node| !contains(node)));
        while contains(next) || !fits(around(next, occupied.near(next))) {
            next = rim.swap_remove(random.below(rim.len()));
        }
    }
    // Neighbours on the grid should be near each other in memory. Rows do that until they outgrow the cache.
    let band = if n > ROWS_FIT { 4 } else { 0 };
    let (mut keys, expected) = (0, 2 * n * n.ilog2() as usize);
    nodes.sort_unstable_by_key(|node| {
        keys += 1;
        tick("numbering the particles", keys, expected);
        (node.y >> band, node.x >> band, node.y, node.x)
    });
    nodes
}
