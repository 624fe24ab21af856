//! The Euler tour technique, from *Polylogarithmic Time Algorithms for Shortest Path Forests in Programmable Matter*,
//! arXiv 2402.12123.

use amoebot_model::Port;
use amoebot_model::circuits::{Amoebot, PortSet};

use super::place::next_after;
use super::{Pasc, Place, need_pins};

/// Roots a tree and prunes the branches without a mark, in O(log m) rounds for m marks. It needs four pins and one
/// chirality.
///
/// [`Pasc`] counts the marks along a walk round the tree. The walk leaves a particle for its parent with a higher count
/// than it came with exactly if there is a mark in between.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct EulerTour {
    pasc: Pasc,
    /// The ports by which a higher count leaves than comes in, to judge by the bits so far.
    rising: PortSet,
}

impl EulerTour {
    /// One round for a particle whose edges of the `tree` are at these ports. Both ends of an edge must name it. Gives
    /// the port of its parent, if the particle has a root above it and a mark in its subtree.
    #[inline(always)]
    pub fn step(
        &mut self,
        me: &mut impl Amoebot,
        tree: PortSet,
        is_root: bool,
        is_marked: bool,
    ) -> Option<Option<Port>> {
        need_pins(me, 4, "EulerTour");
        let visit = |from: Port| {
            let is_first = Some(from) == tree.first();
            Place::on_chain(Some(from), Some(next_after(from, tree)))
                .first(is_first && is_root)
                .marked(is_first && is_marked)
        };
        if self.pasc.step(me, tree.iter().map(visit)).is_some() {
            return Some(self.rising.first());
        }
        if self.pasc.bits().is_some() {
            // A later bit outweighs all before it.
            let heard = me.heard();
            let (leaving, coming) = ((heard & me.pin(tree, 1)).ports(), (heard & me.pin_facing(tree, 1)).ports());
            self.rising = leaving & !coming | self.rising & (leaving | !coming);
        }
        None
    }
}
