//! The particles' heads, laid out so that a look along a cone is two comparisons for each, made many at a time.

use crate::{Direction, Node};

const BLOCK: usize = 64;
/// The height of a place that no particle has. It lies in no cone.
const NOBODY: i32 = i32::MIN;

/// For each direction and particle, its *height*: how many rows its head lies to the left of that direction's axis.
#[derive(Clone, Debug, Default)]
pub(super) struct Sight(Vec<[[i32; BLOCK]; 6]>);

impl Sight {
    /// Puts the particle `index` on `head`, or takes it away. It may be one more than there were.
    #[inline]
    pub(super) fn set(&mut self, index: usize, head: Option<Node>) {
        if index == self.0.len() * BLOCK {
            std::hint::cold_path();
            self.0.push([[NOBODY; BLOCK]; 6]);
        }
        let heights = head.map_or([NOBODY; 6], |Node { x, y }| [y, -x, -x - y, -y, x, x + y]);
        for (row, height) in self.0[index / BLOCK].iter_mut().zip(heights) {
            row[index % BLOCK] = height;
        }
    }

    /// Whether the particle `index` sees a head between the neighbouring directions `open` and `closed`, or along the
    /// latter.
    #[inline(always)]
    pub(super) fn sees(&self, index: usize, open: Direction, closed: Direction) -> bool {
        let anticlockwise = closed == open.turned(1);
        let (open, closed) = if anticlockwise { (open, closed.opposite()) } else { (open.opposite(), closed) };
        let (open, closed, own) = (open.index(), closed.index(), &self.0[index / BLOCK]);
        let (above, from) = (own[open][index % BLOCK], own[closed][index % BLOCK]);
        for block in &self.0 {
            let mut seen = 0;
            for (&first, &second) in block[open].iter().zip(&block[closed]) {
                seen |= -i32::from((first > above) & (second >= from));
            }
            if seen != 0 {
                return true;
            }
        }
        false
    }
}
