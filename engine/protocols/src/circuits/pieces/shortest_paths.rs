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
    /// The edges of the tree that it walks round.
    tree: PortSet,
    /// The neighbours that lie in the parent portal for at least one axis, and for two.
    once: PortSet,
    twice: PortSet,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
enum Step {
    #[default]
    New,
    /// Roots the portals along this port, and then hears which neighbours are in the parent of its own.
    Root(Port),
    Learn(Port),
    /// Hears who has chosen it as parent.
    Children,
    /// Takes off the branches without a destination.
    Prune,
    Over(Option<Port>),
}

impl ShortestPaths {
    /// Gives the port of the particle's parent, if it lies on one of the paths and is not the source.
    #[inline(always)]
    pub fn step(&mut self, me: &mut impl Amoebot, is_source: bool, is_destination: bool) -> Option<Option<Port>> {
        match self.step {
            Step::New => self.begin_axis(me.neighbours(), Port::ALL[0]),
            Step::Learn(axis) => {
                let in_parent = (me.heard() & me.pin(me.neighbours(), 0)).ports();
                (self.once, self.twice) = (self.once | in_parent, self.twice | self.once & in_parent);
                if axis == Port::ALL[2] {
                    me.split();
                    me.beep(me.pin(self.chosen(), 0));
                    self.step = Step::Children;
                    return None;
                }
                self.begin_axis(me.neighbours(), axis.turned(1));
            }
            Step::Children => (self.step, self.tree) = (Step::Prune, me.heard().ports() | self.chosen()),
            Step::Root(_) | Step::Prune => {}
            Step::Over(parent) => return Some(parent),
        }
        let parent = self.tour.step(me, self.tree, is_source, is_destination)?;
        self.tour = EulerTour::default();
        if let Step::Root(axis) = self.step {
            tell_portal(me, axis, parent);
            self.step = Step::Learn(axis);
            return None;
        }
        self.step = Step::Over(parent);
        Some(parent)
    }

    fn begin_axis(&mut self, neighbours: PortSet, axis: Port) {
        (self.step, self.tree) = (Step::Root(axis), portal_tree(neighbours, axis));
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
        !matches!(self.step, Step::New | Step::Root(_) | Step::Learn(_))
    }

    #[inline]
    pub(in crate::circuits) fn is_over(&self) -> bool {
        matches!(self.step, Step::Over(_))
    }
}

/// The edges along `axis`, and of those between two portals the one that is farthest back.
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
