//! The rotations that particles cannot break: half a turn about an edge, and a third of a turn about a face.

use std::hash::BuildHasher;
use std::sync::Arc;

use amoebot_progress::ticking;
use hashbrown::{DefaultHashBuilder, HashMap};

use crate::Node;

/// An anticlockwise rotation by `1 / order` of a turn, followed by `shift`.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Rotation {
    order: usize,
    shift: Node,
}

impl Rotation {
    /// The rotation of order 1, 2 or 3 that permutes as many leaders: `(1, 0)`, then `(0, 0)`, then `(0, 1)`.
    pub(crate) fn of_leaders(order: usize) -> Self {
        Self { order, shift: Node::new(i32::from(order > 1), 0) }
    }

    pub(crate) fn apply(self, Node { x, y }: Node) -> Node {
        let (x, y) = match self.order {
            2 => (-x, -y),
            3 => (-x - y, x),
            _ => (x, y),
        };
        Node::new(x + self.shift.x, y + self.shift.y)
    }

    /// `node` and its images.
    pub(crate) fn orbit(self, node: Node) -> impl Iterator<Item = Node> {
        std::iter::successors(Some(node), move |&node| Some(self.apply(node))).take(self.order)
    }

    /// The only rotation of this order that could map `nodes` onto themselves: the one about their centroid.
    fn about_centroid(order: usize, nodes: impl ExactSizeIterator<Item = Node>) -> Option<Self> {
        let linear = Self { order, shift: Node::new(0, 0) };
        let (mut x, mut y, n) = (0, 0, nodes.len() as i64);
        for node in nodes {
            let image = linear.apply(node);
            x += i64::from(node.x - image.x);
            y += i64::from(node.y - image.y);
        }
        (x % n == 0 && y % n == 0).then(|| Self { order, shift: Node::new((x / n) as i32, (y / n) as i32) })
    }
}

/// The classes into which a start's rotation sorts its particles. By default each is alone.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Orbits {
    /// The particle onto which each is turned. Empty if there is no rotation.
    images: Arc<[u32]>,
}

impl Orbits {
    /// `nodes` must be connected, so that their differences are small.
    pub(crate) fn of(nodes: &[Node]) -> Self {
        let near = |node: &Node| Node::new(node.x - nodes[0].x, node.y - nodes[0].y);
        let images = [2, 3].into_iter().filter(|&order| nodes.len().is_multiple_of(order)).find_map(|order| {
            let rotation = Rotation::about_centroid(order, nodes.iter().map(near))?;
            // Nearly every start without the symmetry fails this test, which needs no memory.
            let hasher = DefaultHashBuilder::default();
            let change = |node| hasher.hash_one(node) ^ hasher.hash_one(rotation.apply(node));
            if nodes.iter().map(near).fold(0, |sum, node| sum ^ change(node)) != 0 {
                return None;
            }
            let numbered = || ticking("finding the symmetry", nodes.len(), nodes).map(near).zip(0..);
            let index: HashMap<Node, u32> = numbered().collect();
            let image = |(node, own)| index.get(&rotation.apply(node)).copied().filter(|&other| other != own);
            numbered().map(image).collect()
        });
        Self { images: images.map_or_else(Arc::default, Vec::into) }
    }

    /// The size of every orbit.
    pub(crate) fn order(&self) -> usize {
        self.members(0).count()
    }

    /// `particle` and its images.
    #[inline]
    pub(crate) fn members(&self, particle: usize) -> impl Iterator<Item = usize> {
        std::iter::successors(Some(particle), move |&member| {
            self.images.get(member).map(|&image| image as usize).filter(|&image| image != particle)
        })
    }

    /// The lowest index in the orbit of `particle`.
    #[inline]
    pub(crate) fn first(&self, particle: usize) -> usize {
        self.members(particle).fold(particle, usize::min)
    }
}
