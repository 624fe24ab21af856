//! A set of nodes that costs a few bits for each, so that making a start never needs more memory than running it.

use hashbrown::HashMap;

use crate::Node;

/// One word for each block of eight by eight nodes.
#[derive(Clone, Default)]
pub(crate) struct NodeSet(HashMap<Node, u64>);

impl NodeSet {
    pub(crate) fn contains(&self, node: Node) -> bool {
        let (block, bit) = locate(node);
        self.0.get(&block).is_some_and(|word| word & bit != 0)
    }

    /// [`contains`](Self::contains), but quicker for the nodes near `centre`.
    pub(crate) fn near(&self, centre: Node) -> impl Fn(Node) -> bool {
        let home = locate(centre).0;
        let word = self.0.get(&home).copied().unwrap_or_default();
        move |node| match locate(node) {
            (block, bit) if block == home => word & bit != 0,
            _ => self.contains(node),
        }
    }

    /// Says whether `node` is new.
    pub(crate) fn insert(&mut self, node: Node) -> bool {
        let (block, bit) = locate(node);
        let word = self.0.entry(block).or_default();
        std::mem::replace(word, *word | bit) & bit == 0
    }

    /// Says whether `node` was there.
    pub(crate) fn remove(&mut self, node: Node) -> bool {
        let (block, bit) = locate(node);
        self.0.get_mut(&block).is_some_and(|word| std::mem::replace(word, *word & !bit) & bit != 0)
    }

    /// Removes `origin` and all that is connected to it.
    pub(crate) fn remove_component(&mut self, origin: Node) {
        self.remove(origin);
        let mut front = std::collections::VecDeque::from([origin]);
        while let Some(node) = front.pop_front() {
            front.extend(node.neighbours().into_iter().filter(|&neighbour| self.remove(neighbour)));
        }
    }
}

/// Numbers the nodes of a set from 0, so that any run of numbers is a compact patch of it.
pub(crate) struct Ranks(HashMap<Node, (u64, u32)>);

impl Ranks {
    pub(crate) fn new(NodeSet(words): NodeSet) -> Self {
        let mut blocks = Vec::from_iter(words);
        blocks.sort_by_cached_key(|&(block, _)| z_order(block));
        let numbered = blocks.into_iter().scan(0, |before, (block, word)| {
            Some((block, (word, std::mem::replace(before, *before + word.count_ones()))))
        });
        Self(numbered.collect())
    }

    /// The number of `node`, if it is in the set.
    #[inline]
    pub(crate) fn of(&self, node: Node) -> Option<usize> {
        let (block, bit) = locate(node);
        let &(word, before) = self.0.get(&block)?;
        (word & bit != 0).then(|| (before + (word & (bit - 1)).count_ones()) as usize)
    }
}

/// The bits of both coordinates in turn.
fn z_order(Node { x, y }: Node) -> u64 {
    let spaced =
        |value: i32| (0..32).map(|bit| u64::from(value.abs_diff(i32::MIN) >> bit & 1) << (2 * bit)).sum::<u64>();
    spaced(x) | spaced(y) << 1
}

/// The origin is in the middle of its block, which thus holds most of a small start.
fn locate(node: Node) -> (Node, u64) {
    let (x, y) = (node.x.wrapping_add(4), node.y.wrapping_add(4));
    (Node::new(x >> 3, y >> 3), 1 << (8 * (y & 7) + (x & 7)))
}
