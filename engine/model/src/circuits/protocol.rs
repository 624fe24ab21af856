//! The program that every particle runs in the circuit model.

use std::fmt::Debug;
use std::hash::Hash;

use super::{Amoebot, Dealer, System};
use crate::{Port, Role};

/// What the constants of a [`Protocol`] say.
#[doc(hidden)]
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Assumptions {
    pub pins: usize,
    pub shared_handedness: bool,
    pub shared_compass: bool,
    pub holes: bool,
    pub phases: &'static [&'static str],
}

/// A program for anonymous particles that stand still, all act in every round, and talk by beeps on circuits.
///
/// [`activate`](Self::activate) is the whole algorithm. The other items say what it assumes and what the host records.
pub trait Protocol: Sync {
    /// A particle's memory. The number of values in use must not grow with the number of particles.
    type State: Copy + Eq + Hash + Debug + Send + Sync + 'static;

    /// The number of pins on each edge, from 1 to [`Pins::MOST_PER_EDGE`](super::Pins::MOST_PER_EDGE).
    const PINS: usize = 1;
    /// Whether the algorithm assumes a common chirality. If so, all particles count anticlockwise.
    const SHARED_HANDEDNESS: bool = false;
    /// Whether it assumes a common compass. If so, every particle's port 0 points east.
    const SHARED_COMPASS: bool = false;
    /// Whether it works from a start that has a hole.
    const ALLOWS_HOLES: bool = true;
    /// The names of the phases, in the order in which they begin.
    const PHASES: &'static [&'static str] = &["run"];
    /// Whether it may fail with a [`Mishap`](crate::Mishap), which the stepper then gives a particle and a stage.
    #[doc(hidden)]
    const IS_SCRIPTED: bool = false;

    /// The state in which particles start.
    fn initial(&self) -> Self::State;

    /// The state in which the start's first particle starts, for algorithms that assume a leader.
    fn seed(&self) -> Self::State {
        self.initial()
    }

    /// The states that the classes 0, 1, ... of a start file stand for. Without any, a file's classes are ignored.
    fn classes(&self) -> Vec<Self::State> {
        Vec::new()
    }

    /// Changes the particles' first `states` before the run, unless [classes](Self::classes) have set them.
    fn deal(&self, _states: &mut [Self::State], _dealer: &mut Dealer) {}

    /// One round: it reads what was heard, changes its state, rewires and beeps. It must depend on nothing else than
    /// `state` and what `me` gives it.
    ///
    /// An activation is *idle* if it changes neither state nor wiring, does not beep, and tosses no coin that could
    /// fall both ways. A run ends with its last round that is not idle for all.
    fn activate(&self, state: &mut Self::State, me: &mut impl Amoebot);

    /// How the host confirms the final configuration.
    fn is_goal(&self, _system: &System<Self::State>) -> bool {
        true
    }

    /// How it confirms an answer that nobody can store, such as a stream of bits. It is asked after every round that
    /// is not idle, and one no makes the run miss its goal. The particles learn nothing of it.
    fn is_on_course(&self, _system: &System<Self::State>) -> bool {
        true
    }

    /// Whether a run that missed its goal had the bad luck that the algorithm allows, such as an election that left
    /// several leaders. Its outcome is then `unlucky`, which is no fault.
    fn is_unlucky(&self, _system: &System<Self::State>) -> bool {
        false
    }

    /// The numbers that the host reads off a configuration, by name.
    fn measures(&self, _system: &System<Self::State>) -> Vec<(&'static str, f64)> {
        Vec::new()
    }

    /// The phase that a particle in `state` is in, as an index into [`PHASES`](Self::PHASES). A round belongs to the
    /// latest phase that any particle has been in by its end.
    fn phase(&self, _state: &Self::State) -> usize {
        0
    }

    /// The part that a particle in `state` plays.
    fn role(&self, _state: &Self::State) -> Role {
        Role::Follower
    }

    /// The colour in which pictures show a particle in `state`, as red, green and blue. By default its role decides.
    fn colour(&self, _state: &Self::State) -> Option<[u8; 3]> {
        None
    }

    /// The ports along which pictures draw arrows from a particle in `state`, such as that to its parent.
    fn pointers(&self, _state: &Self::State) -> Vec<Port> {
        Vec::new()
    }

    /// The host reads the constants through this, so that a protocol which is made at run time can give its own.
    #[doc(hidden)]
    #[inline(always)]
    fn assumptions(&self) -> Assumptions {
        Assumptions {
            pins: Self::PINS,
            shared_handedness: Self::SHARED_HANDEDNESS,
            shared_compass: Self::SHARED_COMPASS,
            holes: Self::ALLOWS_HOLES,
            phases: Self::PHASES,
        }
    }
}
