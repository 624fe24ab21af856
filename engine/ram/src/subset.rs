//! One leader's share of a level, and which of its particles are the crew.
//!
//! The crew ends in a *window*: a block of rows and columns, at whose lower right *corner* the pen halts. A particle's
//! *place* is its last node in the window, in scan order, and the crew takes the last places. A route to one of them
//! crosses only later ones, so they can be given out in scan order too, during the same pass that drops the rest.
//!
//! The first window has its corner a little past the last dot. With several leaders that dot may be a mere tip of what
//! another sector holds, so the windows along the rightmost column are tried next.
//!
//! One of them serves any connected level. With a crew of c, the c nearest particles lie within 2c steps of the last
//! dot, or of the rightmost, unless a sector's boundary is that near. If it is, follow the level across it: of the 2c - 1
//! nearest particles, c are on one side. Those beyond have their copies in this sector, as far from the centre, which
//! is in the rightmost columns or beside the last dot.

use std::cmp::Reverse;

use crate::level::{Node, Particle};

/// The rows of a window. `pen.shape` allows a few more, so that a tracer need not try every row for a corner.
const HEIGHT: i32 = 500;

/// A principal subset.
#[derive(Clone, Debug)]
pub(crate) struct Subset {
    pub(crate) particles: Vec<Particle>,
    /// No node has a greater x.
    pub(crate) right: i32,
}

/// Rows go from the top down, and each from left to right.
pub(crate) fn scan_order((x, y): Node) -> impl Ord {
    (Reverse(y), x)
}

/// The columns of a window. `pen.shape` has them too.
fn width(crew: usize) -> i32 {
    8 * (crew as i32 + 4)
}

impl Subset {
    /// Where the pen halts, and where the `size` particles of the crew are left, in scan order.
    pub(crate) fn crew(&self, size: usize, leaders: u8) -> Result<(Node, Vec<Node>), String> {
        let nodes = || self.particles.iter().flat_map(|particle| particle.nodes());
        let (x, y) = nodes().max_by_key(|&node| scan_order(node)).unwrap_or_default();
        let first = ((x + width(size) / 2).min(self.right + 1), y);
        let column = nodes().map(|(x, _)| x + 1).max().unwrap_or(0);
        let mut rows: Vec<i32> =
            nodes().filter(|&(x, _)| leaders > 1 && column - x < width(size)).map(|n| n.1).collect();
        rows.sort_unstable();
        // A window needs as many nodes as the crew has particles, so only such windows are looked into.
        let others = rows.windows(size).filter(|rows| rows[size - 1] - rows[0] < HEIGHT).map(|rows| (column, rows[0]));
        let mut windows = std::iter::once(first).chain(others).map(|corner| (corner, self.places(corner, size)));
        windows.find(|(_, places)| places.len() == size).ok_or_else(|| {
            format!(
                "the level is too sparse around its last dot ({x}, {y}): the machine's own {size} particles need \
                 places within {} columns and {HEIGHT} rows, and there are {} (Assumption 1). `--dismantle vanish` forms \
                 it with spare particles",
                width(size),
                self.places(first, size).len()
            )
        })
    }

    /// The last `size` places of the window with this corner, or all if it has fewer.
    fn places(&self, corner: Node, size: usize) -> Vec<Node> {
        let is_inside =
            |&(x, y): &Node| (0..width(size)).contains(&(corner.0 - x)) && (0..HEIGHT).contains(&(y - corner.1));
        let place = |particle: &Particle| particle.nodes().filter(is_inside).max_by_key(|&node| scan_order(node));
        let mut places: Vec<Node> = self.particles.iter().filter_map(place).collect();
        places.sort_unstable_by_key(|&node| scan_order(node));
        places.split_off(places.len().saturating_sub(size))
    }
}
