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
//! dot, or of the rightmost, unless a sector's boundary is that near. If it is, follow the level across it: of the
//! 2c - 1 nearest particles, c are on one side. Those beyond have their copies in this sector, as far from the centre,
//! which is in the rightmost columns or beside the last dot.

use std::cmp::Reverse;

use crate::level::{Node, Particle};

/// The rows of a window. `pen.shape` allows 960, so that a tracer need not try every row for a corner.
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
                 places within {} columns and {HEIGHT} rows, and there are {} (Assumption 1). `--dismantle vanish` \
                 forms it with spare particles",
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

#[cfg(test)]
mod tests {
    use hashbrown::HashSet;
    use rand::{RngExt, SeedableRng};
    use rand_xoshiro::Xoshiro256PlusPlus;

    use super::*;
    use crate::level::{in_sector, rotate, step};
    use crate::{Dismantle, Heading, MAX_CREW, Shape};

    /// A leader's share of a walk from the centre and its copies. Long runs follow the sectors' boundaries, and short
    /// ones leave tips across them. Two nodes in a row make an expanded particle with probability `pairs`.
    fn walk(rng: &mut Xoshiro256PlusPlus, leaders: u8, pairs: f64) -> Subset {
        let copies = |node| std::iter::successors(Some(node), |&node| Some(rotate(node, leaders))).take(leaders.into());
        let mut path = vec![(1, 0)];
        for _ in 0..rng.random_range(1..5) {
            let (heading, longest) = (Heading::ALL[rng.random_range(0..6)], [2, 2, 30, 1_000][rng.random_range(0..4)]);
            (0..rng.random_range(1..=longest)).for_each(|_| path.push(step(path[path.len() - 1], heading)));
        }
        let (mut taken, mut particles) = (HashSet::new(), Vec::new());
        let mut take = |node| copies(node).all(|copy| taken.insert(copy));
        for (at, &node) in path.iter().enumerate() {
            if take(node) {
                let tail = path.get(at + 1).copied().filter(|&next| rng.random_bool(pairs) && take(next));
                let mut particle = Particle { head: node, tail };
                while !in_sector(particle.anchor(), leaders) {
                    particle = particle.moved(|node| rotate(node, leaders));
                }
                particles.push(particle);
            }
        }
        let right = particles.iter().flat_map(|particle| particle.nodes()).map(|(x, _)| x).max().unwrap();
        Subset { particles, right }
    }

    #[test]
    fn a_connected_level_has_places_for_any_crew() {
        let (mut rng, mut tips) = (Xoshiro256PlusPlus::seed_from_u64(5), [0; 3]);
        for (leaders, pairs) in (0..1_000).flat_map(|i| [1, 2, 3].map(|leaders| (leaders, f64::from(i % 3) / 2.0))) {
            let subset = walk(&mut rng, leaders, pairs);
            let lowest = subset.particles.iter().flat_map(|particle| particle.nodes()).map(|(_, y)| y).min().unwrap();
            for size in [4, 21, MAX_CREW].map(|size| size.min(subset.particles.len())) {
                let (corner, places) = subset.crew(size, leaders).unwrap();
                assert!(places.iter().all(|&place| in_sector(place, leaders)), "{places:?}");
                tips[usize::from(leaders) - 1] += usize::from(corner.1 != lowest);
            }
        }
        assert!(tips[0] == 0 && tips[1] > 10 && tips[2] > 10, "{tips:?}");
    }

    #[test]
    fn the_crew_of_a_connected_drawing_reaches_its_places() {
        let (mut rng, mut tips) = (Xoshiro256PlusPlus::seed_from_u64(6), 0);
        for leaders in (0..800).flat_map(|_| 1..=3) {
            let subset = walk(&mut rng, leaders, 0.0);
            let nodes = crate::Level::from_subset(&subset.particles, leaders).nodes();
            let drawing = Shape::from_nodes("walk", &nodes, Dismantle::Place);
            let Some(drawing) = drawing.ok().filter(|_| subset.particles.len() >= 4) else { continue };
            let traced = drawing.trace(nodes.len() as u64, leaders, u64::MAX).unwrap();
            assert_eq!(traced.particles.len(), nodes.len());
            let (corner, _) = subset.crew(4, leaders).unwrap();
            tips += usize::from(subset.particles.iter().any(|particle| particle.head.1 < corner.1));
        }
        assert!(tips > 2, "{tips}");
    }
}
