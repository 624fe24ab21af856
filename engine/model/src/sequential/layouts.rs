//! The starts and the object that the field's standard algorithms are usually given.

use std::collections::BTreeSet;

use amoebot_progress::tick;
use hashbrown::HashSet;

use crate::shared::random::{Purpose, Random};
use crate::{Direction, Node};

/// The steps of a wall. No mix of these three makes a passage so narrow that a particle touches both sides.
const BENDS: [Direction; 3] = [Direction::new(0), Direction::new(1), Direction::new(5)];

/// `n` connected nodes, grown from the first: a random empty neighbour is filled with probability 0.8, and is
/// otherwise passed over until another of its neighbours is filled. Holes can remain.
pub fn porous(n: usize, seed: u64) -> Vec<Node> {
    let mut random = Random::new(seed, Purpose::Layout);
    let mut nodes: Vec<Node> = Vec::with_capacity(n);
    // Filled nodes and candidates.
    let mut listed: HashSet<Node> = HashSet::from([Node::new(0, 0)]);
    let mut candidates = vec![Node::new(0, 0)];
    while nodes.len() < n {
        if candidates.is_empty() {
            candidates.extend(nodes.iter().flat_map(|node| node.neighbours()).filter(|&node| listed.insert(node)));
        }
        let node = candidates.swap_remove(random.below(candidates.len()));
        if nodes.is_empty() || random.below(5) < 4 {
            tick("growing the start", nodes.len(), n);
            nodes.push(node);
            candidates.extend(node.neighbours().into_iter().filter(|&node| listed.insert(node)));
        } else {
            listed.remove(&node);
        }
    }
    nodes
}

/// `n` distinct random nodes, with both coordinates from -R to R - 1. R is a quarter of `n`, and at least 13.
pub fn scattered(n: usize, seed: u64) -> Vec<Node> {
    let (mut random, reach) = (Random::new(seed, Purpose::Layout), ((n + 2) / 4).max(13));
    let mut coordinate = || random.below(2 * reach) as i32 - reach as i32;
    let (mut nodes, mut taken) = (Vec::with_capacity(n), HashSet::with_capacity(n));
    while nodes.len() < n {
        tick("scattering the start", nodes.len(), n);
        nodes.extend(Some(Node::new(coordinate(), coordinate())).filter(|&node| taken.insert(node)));
    }
    nodes
}

/// `n` nodes heaped on the west end of a rough wall of `2n` nodes, and that wall. Some may touch only the wall.
///
/// The first layer has room for a little over √n. Each of its nodes is filled with probability 0.8, and the free nodes
/// above the filled ones are the next layer.
pub fn heap(n: usize, seed: u64) -> (Vec<Node>, Vec<Node>) {
    let mut random = Random::new(seed, Purpose::Layout);
    let onwards = |node: &Node| Some(node.step(BENDS[random.below(3)]));
    let wall: Vec<Node> = std::iter::successors(Some(Node::new(0, 0)), onwards).take(2 * n).collect();
    let mut taken: HashSet<Node> = wall.iter().copied().collect();
    let above = |node: Node| [1, 2].map(|direction| node.step(Direction::new(direction)));
    let mut layer = BTreeSet::new();
    for &node in BTreeSet::from_iter(&wall).into_iter().rev() {
        if layer.len().pow(2) > n {
            break;
        }
        layer.extend(above(node).into_iter().filter(|node| !taken.contains(node)));
    }
    let mut nodes = Vec::with_capacity(n);
    while nodes.len() < n {
        tick("growing the start", nodes.len(), n);
        let filled = Vec::from_iter(layer.iter().copied().filter(|_| random.below(5) < 4).take(n - nodes.len()));
        taken.extend(&filled);
        if !filled.is_empty() {
            layer = filled.iter().flat_map(|&node| above(node)).filter(|node| !taken.contains(node)).collect();
        }
        nodes.extend(filled);
    }
    // Particles that number their ports anticlockwise walk east on top of a wall, so the heap goes to its west end.
    let mirrored = |nodes: Vec<Node>| nodes.into_iter().map(|Node { x, y }| Node::new(-x - y, y)).collect();
    (mirrored(nodes), mirrored(wall))
}

/// An [`Object`](super::Object): a wall one node thick that touches the start from below. It is flat under the start,
/// runs on to the east with random bends, and is longer than the start has particles.
pub fn wall(start: &[Node], seed: u64) -> Vec<Node> {
    let Some(lowest) = start.iter().min_by_key(|node| (node.y, node.x)) else { return Vec::new() };
    let half_steps_east = |node: Node| 2 * i64::from(node.x) + i64::from(node.y);
    let clear = start.iter().map(|&node| half_steps_east(node)).max().unwrap_or(0) + 4;
    let mut random = Random::new(seed, Purpose::Object);
    let mut node = Node::new(lowest.x, lowest.y - 1);
    let mut wall = vec![node];
    while half_steps_east(node) < clear || wall.len() <= start.len() {
        node = node.step(if half_steps_east(node) < clear { BENDS[0] } else { BENDS[random.below(3)] });
        wall.push(node);
    }
    wall
}
