//! The program that every particle runs in the sequential model.

use std::fmt::Debug;
use std::hash::Hash;
use std::sync::Arc;

use super::{Amoebot, Dealer, Measure, System, Terrain};
use crate::{Node, Port, Role};

/// Lays out a static object for the start with these nodes and this seed. It must keep off the start.
pub type Object = fn(start: &[Node], seed: u64) -> Vec<Node>;

/// Says whether a final configuration is what the algorithm should achieve.
pub type Goal<S> = fn(&System<S>) -> bool;

/// Reads all of a protocol's measures off a configuration.
#[doc(hidden)]
pub type Measures<S> = Arc<dyn Fn(&System<S>) -> Vec<(&'static str, f64)> + Send + Sync>;

/// What the constants of a [`Protocol`] say of its start and of its powers.
#[doc(hidden)]
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Assumptions {
    pub shared_handedness: bool,
    pub holes: bool,
    pub expanded: bool,
    pub object: bool,
    pub disconnected: bool,
    pub adds_and_removes: bool,
    pub sees: bool,
    pub whole_steps: bool,
}

impl Assumptions {
    /// What the constants of `P` say.
    pub const fn of<P: Protocol + ?Sized>() -> Self {
        Self {
            shared_handedness: P::SHARED_HANDEDNESS,
            holes: P::ALLOWS_HOLES,
            expanded: P::ALLOWS_EXPANDED,
            object: P::OBJECT.is_some(),
            disconnected: P::ALLOWS_DISCONNECTED,
            adds_and_removes: P::ADDS_AND_REMOVES,
            sees: P::SEES,
            whole_steps: P::WHOLE_STEPS,
        }
    }

    /// Whether an activation can depend on more than the particle's neighbours.
    pub(super) fn looks_far(self) -> bool {
        self.sees || self.whole_steps
    }
}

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
    /// Whether it works from a start that is in several pieces, with or without holes.
    const ALLOWS_DISCONNECTED: bool = false;
    /// Whether it uses [`add`](Amoebot::add) or [`remove`](Amoebot::remove).
    const ADDS_AND_REMOVES: bool = false;
    /// Whether it uses [`sees`](Amoebot::sees).
    const SEES: bool = false;
    /// Whether it uses [`step`](Amoebot::step), or looks [beyond](Amoebot::look_beyond) a port, as a Markov chain does.
    const WHOLE_STEPS: bool = false;
    /// Whether most particles are idle most of the time. If so, [`activate`](Self::activate) is compiled once for the
    /// tuned stepper and not five times, and a step takes a little longer. No run changes.
    const MOSTLY_IDLE: bool = false;
    /// The object beside which the particles start, if the algorithm needs one.
    const OBJECT: Option<Object> = None;
    /// How the host confirms a complete run. Without a goal, completing is enough.
    const GOAL: Option<Goal<Self::State>> = None;
    /// What a [`Series`](super::Series) records.
    const MEASURES: &'static [Measure<Self::State>] = &[];
    /// Whether it may be slow, or fail with a [`Mishap`](crate::Mishap), which the stepper gives a particle and a stage.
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

    /// What is still dealt if classes have set the states, by a protocol that wraps another.
    #[doc(hidden)]
    fn deal_beside_classes(&self, _states: &mut [Self::State], _dealer: &mut Dealer) {}

    /// The `n` nodes of the start called `own`, if the algorithm has one.
    fn layout(&self, _n: usize, _seed: u64) -> Option<Vec<Node>> {
        None
    }

    /// The land and the gaps, if it senses [`gaps`](Amoebot::gaps).
    fn terrain(&self) -> Option<Terrain> {
        None
    }

    /// One activation. It must depend on nothing but what `me` gives it.
    ///
    /// An activation is *idle* if it changes nothing and tosses no coin that could fall both ways. A run ends with its
    /// last activation that is not idle. Mark this function and its helpers `#[inline(always)]` for full speed.
    fn activate(&self, me: &mut impl Amoebot<Self::State>);

    /// For an algorithm that never ends, the stages that `n` particles run when the settings give no limit.
    fn duration(&self, _n: usize) -> Option<u64> {
        None
    }

    /// The part that a particle in `state` plays.
    fn role(&self, _state: &Self::State) -> Role {
        Role::Follower
    }

    /// The colour in which pictures show a particle in `state`, as red, green and blue. By default its role decides.
    fn colour(&self, _state: &Self::State) -> Option<[u8; 3]> {
        None
    }

    /// The ports of its head along which pictures draw arrows from a particle in `state`, such as that to its parent.
    fn pointers(&self, _state: &Self::State) -> Vec<Port> {
        Vec::new()
    }

    // The host reads the constants through these, so that a protocol which is made at run time can give its own.

    /// It may claim a power only if its constant is set, for that switches the tuned stepper's code on.
    #[doc(hidden)]
    fn assumptions(&self) -> Assumptions {
        Assumptions::of::<Self>()
    }

    /// The tuned stepper feels an object only if there is an [`OBJECT`](Self::OBJECT).
    #[doc(hidden)]
    fn object(&self, start: &[Node], seed: u64) -> Vec<Node> {
        Self::OBJECT.map_or(Vec::new(), |object| object(start, seed))
    }

    #[doc(hidden)]
    fn is_goal(&self, system: &System<Self::State>) -> bool {
        Self::GOAL.is_none_or(|goal| goal(system))
    }

    #[doc(hidden)]
    fn measures(&self) -> Measures<Self::State> {
        let all = Self::MEASURES;
        Arc::new(move |system| all.iter().map(|measure| (measure.name, (measure.of)(system))).collect())
    }
}

impl Dealer {
    /// Whether `protocol` deals anything to `n` particles.
    #[doc(hidden)]
    pub fn deals<P: Protocol>(protocol: &P, n: usize) -> bool {
        let mut before = vec![protocol.initial(); n];
        before.iter_mut().take(1).for_each(|first| *first = protocol.seed());
        let (mut after, mut dealer) = (before.clone(), Self::new(0));
        protocol.deal(&mut after, &mut dealer);
        dealer.is_used || after != before
    }
}
