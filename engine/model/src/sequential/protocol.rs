//! The program that every particle runs in the sequential model.

use std::fmt::Debug;
use std::hash::Hash;

use super::{Amoebot, Measure, System};
use crate::{Node, Role};

/// Lays out a static object for the start with these nodes and this seed. It must keep off the start.
pub type Object = fn(start: &[Node], seed: u64) -> Vec<Node>;

/// Says whether a final configuration is what the algorithm should achieve.
pub type Goal<S> = fn(&System<S>) -> bool;

/// A program for anonymous particles that act one at a time.
///
/// [`activate`](Self::activate) is the whole algorithm. The other items say what it assumes and what the host records.
pub trait Protocol: Sync {
    /// A particle's memory.
    type State: Copy + Eq + Hash + Debug + Send + Sync + 'static;

    /// Whether the algorithm assumes that all particles number their ports in one sense. If so they all count
    /// anticlockwise, each from the port 0 that the start gives it.
    const SHARED_HANDEDNESS: bool = false;
    /// Whether the algorithm works from a start that has a hole.
    const ALLOWS_HOLES: bool = true;
    /// Whether it works from a start in which some particles are expanded.
    const ALLOWS_EXPANDED: bool = true;
    /// The object beside which the particles start, if the algorithm needs one.
    const OBJECT: Option<Object> = None;
    /// How the host confirms a complete run. Without a goal, completing is enough.
    const GOAL: Option<Goal<Self::State>> = None;
    /// What a [`Series`](super::Series) records.
    const MEASURES: &'static [Measure<Self::State>] = &[];

    /// The state in which particles start.
    fn initial(&self) -> Self::State;

    /// The state in which the start's first particle starts, for algorithms that assume a leader.
    fn seed(&self) -> Self::State {
        self.initial()
    }

    /// One activation. It must depend on nothing but what `me` gives it.
    ///
    /// An activation is *idle* if it changes nothing and tosses no coin that could fall both ways. A run ends with its
    /// last activation that is not idle. Mark this function and its helpers `#[inline]` for full speed.
    fn activate(&self, me: &mut impl Amoebot<Self::State>);

    /// For an algorithm that never ends, the stages that `n` particles run when the settings give no limit.
    fn duration(&self, _n: usize) -> Option<u64> {
        None
    }

    /// The part that a particle in `state` plays.
    fn role(&self, _state: &Self::State) -> Role {
        Role::Follower
    }
}
