//! What a shape looks like for one n, and the leaders' symmetry.

use crate::Heading;

/// What the host is doing here, for people.
pub(crate) const FINDING: &str = "finding the level";

/// A node in axial coordinates.
pub(crate) type Node = (i32, i32);

/// A particle in its final place.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Particle {
    /// Its only node, or the one that it expanded into.
    pub head: (i32, i32),
    /// The node that it expanded from, if it is expanded.
    pub tail: Option<(i32, i32)>,
}

impl Particle {
    /// The particle that is left on `node`, and expands from there if a heading is given.
    pub(crate) fn left_on(node: Node, expand: Option<Heading>) -> Self {
        Self { head: expand.map_or(node, |heading| step(node, heading)), tail: expand.map(|_| node) }
    }

    /// The node on which the machine leaves it.
    pub(crate) fn anchor(self) -> Node {
        self.tail.unwrap_or(self.head)
    }

    pub(crate) fn nodes(self) -> impl Iterator<Item = Node> {
        std::iter::once(self.head).chain(self.tail)
    }

    pub(crate) fn moved(self, motion: impl Fn(Node) -> Node) -> Self {
        Self { head: motion(self.head), tail: self.tail.map(motion) }
    }
}

/// The final configuration for one n, up to translation, rotation and reflection.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Level {
    /// All particles that stay, sorted.
    pub particles: Vec<Particle>,
}

impl Level {
    /// The level of which `subset` is the share of one of `leaders` leaders.
    pub(crate) fn from_subset(subset: &[Particle], leaders: u8) -> Self {
        let copies = |&particle| {
            let turned = move |particle: &Particle| Some(particle.moved(|node| rotate(node, leaders)));
            std::iter::successors(Some(particle), turned).take(leaders.into())
        };
        let mut particles: Vec<Particle> = subset.iter().flat_map(copies).collect();
        particles.sort_unstable();
        Self { particles }
    }

    /// The occupied nodes, sorted.
    pub fn nodes(&self) -> Vec<(i32, i32)> {
        let mut nodes: Vec<Node> = self.particles.iter().flat_map(|particle| particle.nodes()).collect();
        nodes.sort_unstable();
        nodes
    }
}

/// Why a shape has no level for some number of particles and leaders.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum NoLevel {
    /// The level lacks the leaders' symmetry (Proposition 1). The routine halts before it moves anything.
    #[error("{0}")]
    Unformable(String),
    /// The input is at fault, and the machine must not be started.
    #[error("{0}")]
    Refused(String),
}

impl NoLevel {
    /// `what` cannot be formed by this many leaders.
    pub(crate) fn asymmetric(what: &str, leaders: u8) -> Self {
        Self::Unformable(format!(
            "{what} has no {leaders}-fold rotational symmetry about a point between the nodes, so {leaders} leaders \
             cannot form it (Proposition 1)"
        ))
    }
}

pub(crate) fn step((x, y): Node, heading: Heading) -> Node {
    let (dx, dy) = heading.offset();
    (x + dx, y + dy)
}

/// The rotation that takes each of `leaders` leaders to the next.
pub(crate) fn rotate((x, y): Node, leaders: u8) -> Node {
    match leaders {
        2 => (1 - x, -y),
        3 => (1 - x - y, x),
        _ => (x, y),
    }
}

/// Whether a node is in the principal sector of the leader that begins at (1, 0).
pub(crate) fn in_sector((x, y): Node, leaders: u8) -> bool {
    leaders == 1 || (x >= 1 && (leaders == 2 || y <= 0))
}

/// A copy of `nodes` that the leaders' rotation maps to itself, if there is one.
pub(crate) fn centred(nodes: &[Node], leaders: u8) -> Option<Vec<Node>> {
    centring(nodes, leaders).map(|motion| nodes.iter().copied().map(motion).collect())
}

/// The motion that makes that copy: the fewest sixths of a turn to the left, and a shift.
pub(crate) fn centring(nodes: &[Node], leaders: u8) -> Option<impl Fn(Node) -> Node> {
    let (&(x0, y0), turn) = (nodes.first()?, |(x, y): Node| (-y, x + y));
    let mut copy: Vec<Node> = nodes.iter().map(|&(x, y)| (x - x0, y - y0)).collect();
    let (k, count) = (i64::from(leaders), nodes.len() as i64);
    // A centre lies in one of three kinds of edge, or two kinds of triangle, which sixths of a turn take to each other.
    for sixths in 0..3 {
        let (sum_x, sum_y) = copy.iter().fold((0, 0), |(a, b), &(x, y)| (a + i64::from(x), b + i64::from(y)));
        let shift = |sum: i64, centre: i64| (k * sum - count * centre).div_euclid(k * count) as i32;
        let (dx, dy) = (shift(sum_x, 1), shift(sum_y, (leaders == 3).into()));
        let mut moved: Vec<Node> = copy.iter().map(|&(x, y)| (x - dx, y - dy)).collect();
        moved.sort_unstable();
        if moved.iter().all(|&node| moved.binary_search(&rotate(node, leaders)).is_ok()) {
            return Some(move |(x, y): Node| {
                let (x, y) = (0..sixths).fold((x - x0, y - y0), |node, _| turn(node));
                (x - dx, y - dy)
            });
        }
        copy.iter_mut().for_each(|node| *node = turn(*node));
    }
    None
}
