//! One leader's share of a level, and which of its particles are the crew.
//!
//! The pen halts on the last scanline, a little past the last dot. The *strip* is the columns from there back, and the
//! crew is the strip's last particles in scan order. A route to one of them crosses only nodes of later ones, so they
//! can be placed in scan order too, during the same pass that drops the rest.

use std::cmp::Reverse;

use crate::AIM_RANGE;
use crate::level::{Node, Particle};

/// The width of the strip. The last dot is in its middle, unless the frame ends sooner. `tracer.shape` has it too.
const STRIP: i32 = 64;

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

impl Subset {
    /// Where the pen halts, and where the `size` particles of the crew are left, in scan order.
    pub(crate) fn crew(&self, size: usize) -> Result<(Node, Vec<Node>), String> {
        let anchors = || self.particles.iter().map(|particle| particle.anchor());
        let (x, y) = anchors().max_by_key(|&node| scan_order(node)).unwrap_or_default();
        let pen = ((x + STRIP / 2).min(self.right + 1), y);
        let is_near = |&(x, y): &Node| (0..STRIP).contains(&(pen.0 - x)) && y - pen.1 <= AIM_RANGE;
        let mut near: Vec<Node> = anchors().filter(is_near).collect();
        near.sort_unstable_by_key(|&node| scan_order(node));
        match near.len().checked_sub(size) {
            Some(dropped) => Ok((pen, near.split_off(dropped))),
            None => Err(format!(
                "the level is too sparse around its last dot ({x}, {y}): the machine's own {size} particles need places \
                 within {STRIP} columns and {AIM_RANGE} rows, and there are {} (Assumption 1). `--dismantle vanish` \
                 forms it with spare particles",
                near.len()
            )),
        }
    }
}
