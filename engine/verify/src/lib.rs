//! Checks a protocol against every schedule.
//!
//! The search runs the real transition function under every set of active particles and every outcome of a contested
//! node. It finds three kinds of fault: a final state that misses the goal, a fair schedule that never ends, and a
//! broken rule of the model.
//!
//! ```
//! use amoebot_model::{Actions, Mail, Particle, Port, Protocol, Start, View};
//! use amoebot_verify::{Checker, Labellings, Verdict};
//!
//! /// Every particle greets its neighbours once, and notes that it was greeted.
//! struct Greet;
//!
//! impl Protocol for Greet {
//!     type State = (bool, bool);
//!     type Message = ();
//!
//!     fn initial(&self) -> (bool, bool) {
//!         (false, false)
//!     }
//!
//!     fn activate(&self, (sent, heard): &mut (bool, bool), _: View, mail: &Mail<()>, actions: &mut Actions<()>) {
//!         *heard |= !mail.is_empty();
//!         if !std::mem::replace(sent, true) {
//!             Port::ALL.into_iter().for_each(|port| actions.send(port, ()));
//!         }
//!     }
//! }
//!
//! let all_heard = |_: &Start, particles: &[Particle<(bool, bool)>]| particles.iter().all(|p| p.state.1);
//! let survey = Checker::default().starts(&Greet, 3, Labellings::Handedness, all_heard, |_| ())?;
//! assert_eq!((survey.starts, survey.verdict), (11, Verdict::Holds));
//! # Ok::<(), amoebot_verify::SizeError>(())
//! ```

mod fairness;
mod graph;
mod labellings;
mod rules;
mod sequential;
mod stages;
mod survey;

use std::fmt;
use std::sync::atomic::{AtomicBool, Ordering};

use amoebot_model::{Fault, Particle, Protocol, Script, World};

pub use fairness::Fairness;
use graph::Graph;
pub use labellings::{Labellings, UnknownLabellings};
use rules::Concurrent;
pub use sequential::Uncheckable;
pub use survey::{SizeError, Survey};

/// How to search. By default with both reductions, in 2 GiB.
#[derive(Clone, Copy, Debug)]
pub struct Checker<'a> {
    /// The most bytes that all searches may hold at once.
    pub memory: usize,
    /// Whether to leave out a stage that does the same as several smaller ones in a row. This skips no state.
    pub partial_order: bool,
    /// Whether to search only one of the labelled starts that are rotations or reflections of each other.
    /// The goal must then not tell such copies apart, nor depend on the order of the particles.
    pub symmetry: bool,
    /// Which schedules must end.
    pub fairness: Fairness,
    /// Ends the searches soon after it is set, as incomplete.
    pub interrupt: Option<&'a AtomicBool>,
}

impl Default for Checker<'_> {
    fn default() -> Self {
        Self { memory: 2 << 30, partial_order: true, symmetry: true, fairness: Fairness::Fair, interrupt: None }
    }
}

/// What a search found.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Verdict {
    /// Every schedule of the [`Fairness`] that was asked for ends, and ends in the goal.
    Holds,
    /// This one does not.
    Violated(Violation),
    /// The memory ran out before a violation was found. That is no success.
    Incomplete,
}

/// A fault, and a schedule that shows it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Violation {
    /// What goes wrong.
    pub kind: Kind,
    /// No schedule reaches a wrong end or a broken rule in fewer stages. For a livelock, it is a shortest way to a
    /// state on a fair loop, and then a shortest such loop.
    pub script: Script,
}

/// The ways in which a protocol can be wrong.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Kind {
    /// All particles fall silent, short of the goal.
    Stuck,
    /// A schedule that activates every particle again and again never ends.
    Livelock,
    /// One never ends that may pass over some particles for ever.
    UnfairLivelock,
    /// A particle breaks a rule of the model.
    Failed(Fault),
    /// A particle breaks this rule of the sequential model.
    Forbidden(&'static str),
}

impl fmt::Display for Kind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Stuck => f.write_str("the particles fall silent short of the goal"),
            Self::Livelock => f.write_str("a fair schedule runs for ever"),
            Self::UnfairLivelock => f.write_str("an unfair schedule runs for ever"),
            Self::Failed(fault) => fault.fmt(f),
            Self::Forbidden(rule) => f.write_str(rule),
        }
    }
}

/// The result of the search from one world.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Check {
    /// What it found.
    pub verdict: Verdict,
    /// How many different worlds it reached.
    pub states: u64,
    /// How many stages it computed.
    pub transitions: u64,
}

impl Checker<'_> {
    pub(crate) fn is_interrupted(&self) -> bool {
        self.interrupt.is_some_and(|flag| flag.load(Ordering::Relaxed))
    }

    /// Follows every schedule from `world`. `goal` is shown the particles of each final state.
    pub fn world<P: Protocol>(
        &self,
        protocol: &P,
        world: &World<P>,
        goal: impl Fn(&[Particle<P::State>]) -> bool,
    ) -> Check {
        let search = |partial_order| {
            Graph::search(&Concurrent { protocol, goal: &goal, partial_order }, world, world.particles().len(), self)
        };
        let mut check = search(self.partial_order);
        // Without simultaneous activations a schedule is longer than it need be.
        if self.partial_order
            && matches!(check.verdict, Verdict::Violated(_))
            && let shortest @ Verdict::Violated(_) = search(false).verdict
        {
            check.verdict = shortest;
        }
        check
    }
}
