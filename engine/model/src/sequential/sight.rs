//! The particles' heads, laid out for looks along a cone.
//!
//! A node's *height* for a direction is how many rows it lies to the left of that direction's axis, so whether it is in
//! a cone takes two comparisons. A look first tries whom the particle saw there last. If that one has left, it goes
//! through the blocks of nearby particles that reach into the cone, each with a few vector instructions.

use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

use super::processor::both_above;
use crate::{Direction, Node};

const BLOCK: usize = 32;
/// The height of a place that no particle has. It lies in no cone.
const NOBODY: i32 = i32::MIN;
/// After so many changes for each particle, the blocks are made anew.
const STALE: usize = 16;

/// Heights, by direction and place.
type Block = [[i32; BLOCK]; 6];

#[derive(Clone, Debug, Default)]
pub(super) struct Sight {
    heights: Vec<Block>,
    /// These have a place for each block, with heights that nobody in it exceeds.
    ceilings: Vec<Block>,
    /// How many places have been given out.
    places: usize,
    /// By particle.
    eyes: Vec<Eye>,
    changes: usize,
}

#[derive(Debug, Default)]
#[repr(align(64))]
struct Eye {
    place: u32,
    /// A copy of those at its place.
    heights: [i32; 6],
    /// For each cone, the place where it last saw somebody. That changes no answer, so a look may replace it.
    hints: [AtomicU32; 6],
}

impl Clone for Eye {
    fn clone(&self) -> Self {
        Self { hints: Default::default(), ..*self }
    }
}

impl Sight {
    /// Each block gets a stretch of one strip of rows.
    pub(super) fn new(heads: impl Iterator<Item = Node>) -> Self {
        let mut heads = Vec::from_iter(heads.zip(0u32..));
        let strip = BLOCK * heads.len().div_ceil(BLOCK).isqrt().max(1);
        heads.sort_unstable_by_key(|(head, _)| head.y);
        heads.chunks_mut(strip).for_each(|strip| strip.sort_unstable_by_key(|(head, _)| head.x));
        let mut sight = Self { eyes: vec![Eye::default(); heads.len()], ..Self::default() };
        for (head, index) in heads {
            sight.eyes[index as usize].place = sight.next_place();
            sight.put(index as usize, Some(head));
        }
        sight
    }

    /// The particle `index` has moved.
    pub(super) fn shift(&mut self, index: usize, head: Node) {
        self.put(index, Some(head));
        self.changes += 1;
        if self.changes > STALE * self.eyes.len().max(BLOCK) {
            *self = Self::new(self.eyes.iter().map(|eye| Node::new(eye.heights[4], eye.heights[0])));
        }
    }

    /// One more particle.
    pub(super) fn add(&mut self, head: Node) {
        let place = self.next_place();
        self.eyes.push(Eye { place, ..Eye::default() });
        self.shift(self.eyes.len() - 1, head);
    }

    /// The last particle takes the place of the particle `index`.
    pub(super) fn remove(&mut self, index: usize) {
        self.put(index, None);
        self.eyes.swap_remove(index);
    }

    /// Whether some head is higher than that of the particle `index` for the direction `open`, and no lower for `closed`.
    #[inline(always)]
    pub(super) fn sees(&self, index: usize, [open, closed]: [Direction; 2]) -> bool {
        let (open, closed, eye) = (open.index(), closed.index(), &self.eyes[index]);
        let (bounds, hint) = ([eye.heights[open], eye.heights[closed] - 1], eye.hints[open].load(Relaxed) as usize);
        let block = &self.heights[hint / BLOCK];
        if (block[open][hint % BLOCK] > bounds[0]) & (block[closed][hint % BLOCK] > bounds[1]) {
            return true;
        }
        for (group, ceilings) in self.ceilings.iter().enumerate() {
            let mut reaching = both_above([&ceilings[open], &ceilings[closed]], bounds);
            while reaching != 0 {
                let block = group * BLOCK + reaching.trailing_zeros() as usize;
                let seen = both_above([&self.heights[block][open], &self.heights[block][closed]], bounds);
                if seen != 0 {
                    eye.hints[open].store((block * BLOCK) as u32 + seen.trailing_zeros(), Relaxed);
                    return true;
                }
                reaching &= reaching - 1;
            }
        }
        false
    }

    fn next_place(&mut self) -> u32 {
        if self.places.is_multiple_of(BLOCK) {
            self.heights.push([[NOBODY; BLOCK]; 6]);
            self.ceilings.resize(self.heights.len().div_ceil(BLOCK), [[NOBODY; BLOCK]; 6]);
        }
        self.places += 1;
        self.places as u32 - 1
    }

    fn put(&mut self, index: usize, head: Option<Node>) {
        let place = self.eyes[index].place as usize;
        let heights = head.map_or([NOBODY; 6], |Node { x, y }| [y, -x, -x - y, -y, x, x + y]);
        let block = place / BLOCK;
        self.eyes[index].heights = heights;
        for ((row, ceilings), height) in
            self.heights[block].iter_mut().zip(&mut self.ceilings[block / BLOCK]).zip(heights)
        {
            row[place % BLOCK] = height;
            ceilings[block % BLOCK] = height.max(ceilings[block % BLOCK]);
        }
    }
}
