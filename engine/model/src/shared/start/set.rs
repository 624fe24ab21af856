//! A set of nodes that costs a few bits for each, so that making a start never needs more memory than running it.

use hashbrown::HashMap;

use crate::Node;

/// One word for each block of eight by eight nodes.
#[derive(Clone, Default)]
pub(super) struct NodeSet(HashMap<Node, u64>);

impl NodeSet {
    pub(super) fn contains(&self, node: Node) -> bool {
        let (block, bit) = locate(node);
        self.0.get(&block).is_some_and(|word| word & bit != 0)
    }

    /// [`contains`](Self::contains), but quicker for the nodes near `centre`.
    pub(super) fn near(&self, centre: Node) -> impl Fn(Node) -> bool {
        let home = locate(centre).0;
        let word = self.0.get(&home).copied().unwrap_or_default();
        move |node| match locate(node) {
            (block, bit) if block == home => word & bit != 0,
            _ => self.contains(node),
        }
    }

    /// Says whether `node` is new.
    pub(super) fn insert(&mut self, node: Node) -> bool {
        let (block, bit) = locate(node);
        let word = self.0.entry(block).or_default();
        std::mem::replace(word, *word | bit) & bit == 0
    }

    /// Says whether `node` was there.
    pub(super) fn remove(&mut self, node: Node) -> bool {
        let (block, bit) = locate(node);
        self.0.get_mut(&block).is_some_and(|word| std::mem::replace(word, *word & !bit) & bit != 0)
    }

    /// Removes `origin` and all that is connected to it.
    pub(super) fn remove_component(&mut self, origin: Node) {
        self.remove(origin);
        let mut front = std::collections::VecDeque::from([origin]);
        while let Some(node) = front.pop_front() {
            front.extend(node.neighbours().into_iter().filter(|&neighbour| self.remove(neighbour)));
        }
    }
}

/// The origin is in the middle of its block, which thus holds most of a small start.
fn locate(node: Node) -> (Node, u64) {
    let (x, y) = (node.x.wrapping_add(4), node.y.wrapping_add(4));
    (Node::new(x >> 3, y >> 3), 1 << (8 * (y & 7) + (x & 7)))
}
