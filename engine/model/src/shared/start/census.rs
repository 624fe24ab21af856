//! Every start of a given size.

use hashbrown::HashSet;

use super::layout::{around, is_one_arc};
use crate::Node;

/// Every connected set of `n` nodes without a hole, up to translation, in lexicographic order.
///
/// Each is sorted and begins with the origin. There are 76,663 for n = 9, and nearly five times as many for each
/// further node.
pub fn hole_free_starts(n: usize) -> Vec<Vec<Node>> {
    if n <= 1 {
        return vec![vec![Node::new(0, 0)]; n];
    }
    // Every such set has a corner whose removal leaves such a set.
    let mut found = HashSet::new();
    for smaller in hole_free_starts(n - 1) {
        for node in smaller.iter().flat_map(|node| node.neighbours()) {
            if let Err(place) = smaller.binary_search(&node)
                && is_one_arc(around(node, |neighbour| smaller.contains(&neighbour)))
            {
                let nodes = [&smaller[..place], &[node], &smaller[place..]].concat();
                found.insert(nodes.iter().map(|node| Node::new(node.x - nodes[0].x, node.y - nodes[0].y)).collect());
            }
        }
    }
    let mut starts: Vec<_> = found.into_iter().collect();
    starts.sort_unstable();
    starts
}
