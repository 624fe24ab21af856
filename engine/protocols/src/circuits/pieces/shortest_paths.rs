//! Shortest paths from one source, from *Polylogarithmic Time Algorithms for Shortest Path Forests in Programmable
//! Matter*, arXiv 2402.12123.

use amoebot_model::Port;
use amoebot_model::circuits::{Amoebot, PortSet};

use super::EulerTour;

/// Finds a tree of shortest paths from one source to ℓ destinations, in O(log ℓ) rounds. It needs four pins, one
/// compass and chirality, and a system **without holes**.
///
/// A *portal* is a longest straight row of particles. Those along one axis form a tree, which an [`EulerTour`] roots.
/// A neighbour is one step nearer the source exactly if it lies in the parent portal for two of the three axes.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct ShortestPaths {
    step: Step,
    tour: EulerTour,
    /// The neighbours that lie in the parent portal for at least one axis, and for two.
    once: PortSet,
    twice: PortSet,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
enum Step {
    /// Roots the portals along this port, and then hears which neighbours are in the parent of its own.
    Root(Port),
    Learn(Port),
    /// Hears who has chosen it as parent.
    Children,
    /// Takes the branches without a destination off the tree with these edges.
    Prune(PortSet),
    Over(Option<Port>),
}

impl Default for Step {
    fn default() -> Self {
        Self::Root(Port::ALL[0])
    }
}

impl ShortestPaths {
    /// Gives the port of the particle's parent, if it lies on one of the paths and is not the source.
    #[inline(always)]
    pub fn step(&mut self, me: &mut impl Amoebot, is_source: bool, is_destination: bool) -> Option<Option<Port>> {
        loop {
            self.step = match self.step {
                Step::Root(axis) => {
                    let parent = self.tour.step(me, portal_tree(me.neighbours(), axis), is_source, is_destination)?;
                    tell_portal(me, axis, parent);
                    (self.step, self.tour) = (Step::Learn(axis), EulerTour::default());
                    return None;
                }
                Step::Learn(axis) => {
                    let in_parent = (me.heard() & me.pin(me.neighbours(), 0)).ports();
                    (self.once, self.twice) = (self.once | in_parent, self.twice | self.once & in_parent);
                    if axis.index() < 2 {
                        self.step = Step::Root(axis.turned(1));
                        continue;
                    }
                    me.split();
                    me.beep(me.pin(self.chosen(), 0));
                    self.step = Step::Children;
                    return None;
                }
                Step::Children => Step::Prune(me.heard().ports() | self.chosen()),
                Step::Prune(tree) => Step::Over(self.tour.step(me, tree, is_source, is_destination)?),
                Step::Over(parent) => return Some(parent),
            };
        }
    }

    fn chosen(&self) -> PortSet {
        PortSet::from_iter(self.twice.first())
    }

    /// The parent that it has chosen so far.
    pub(in crate::circuits) fn parent(&self) -> Option<Port> {
        if let Step::Over(parent) = self.step { parent } else { self.twice.first() }
    }

    #[inline]
    pub(in crate::circuits) fn is_pruning(&self) -> bool {
        !matches!(self.step, Step::Root(_) | Step::Learn(_))
    }

    #[inline]
    pub(in crate::circuits) fn is_over(&self) -> bool {
        matches!(self.step, Step::Over(_))
    }
}

/// The edges along `axis`, and of those between two portals the one that is farthest back.
#[inline(always)]
fn portal_tree(neighbours: PortSet, axis: Port) -> PortSet {
    let [ahead, left_ahead, left_back, back, right_back, right_ahead] =
        Port::ALL.map(|port| PortSet::from(axis.turned(port.index() as i32)));
    let unless = |other: PortSet, edges: PortSet| if (neighbours & other).is_empty() { edges } else { PortSet::NONE };
    let across = unless(back, left_back | right_back) | unless(left_back, left_ahead) | unless(right_back, right_ahead);
    neighbours & (ahead | back | across)
}

/// The edges between two portals form a zigzag, which becomes two circuits: one has pin 0 on the first portal, and the
/// other on the second. Whoever has its `parent` across a zigzag beeps on its pin 0.
#[inline(always)]
fn tell_portal(me: &mut impl Amoebot, axis: Port, parent: Option<Port>) {
    me.split();
    for side in [1, 4].map(|turns| PortSet::from_iter([axis.turned(turns), axis.turned(turns + 1)])) {
        me.join(me.pin(side, 0));
        me.join(me.pin_facing(side, 0));
        me.beep(me.pin(side & PortSet::from_iter(parent), 0));
    }
}
