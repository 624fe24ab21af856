//! The start and the object that the field's standard algorithms are usually given.

use amoebot_progress::tick;
use hashbrown::HashSet;

use crate::shared::random::{Purpose, Random};
use crate::{Direction, Node};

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

/// An [`Object`](super::Object): a wall one node thick that touches the start from below. It is flat under the start,
/// runs on to the east with random bends, and is longer than the start has particles.
pub fn wall(start: &[Node], seed: u64) -> Vec<Node> {
    let Some(lowest) = start.iter().min_by_key(|node| (node.y, node.x)) else { return Vec::new() };
    let half_steps_east = |node: Node| 2 * i64::from(node.x) + i64::from(node.y);
    let clear = start.iter().map(|&node| half_steps_east(node)).max().unwrap_or(0) + 4;
    // No mix of these three makes a passage so narrow that a particle touches both sides.
    let bends = [0, 1, 5].map(Direction::new);
    let mut random = Random::new(seed, Purpose::Object);
    let mut node = Node::new(lowest.x, lowest.y - 1);
    let mut wall = vec![node];
    while half_steps_east(node) < clear || wall.len() <= start.len() {
        node = node.step(if half_steps_east(node) < clear { bends[0] } else { bends[random.below(3)] });
        wall.push(node);
    }
    wall
}
