//! The program that every particle runs.

use std::fmt::Debug;
use std::hash::Hash;

use super::{Actions, Mail, View};
use crate::{Port, Role};

/// A deterministic program for anonymous, finite-state particles.
///
/// [`activate`](Self::activate) is the whole algorithm. The other items only let the host name what it sees.
/// The `Debug` texts of two states, or of two messages, must differ exactly when the values do: traces hold them.
pub trait Protocol: Sync {
    /// A particle's memory. The number of values in use must not grow with the number of particles.
    type State: Copy + Eq + Hash + Debug + Send + Sync;
    /// What neighbours tell each other.
    type Message: Copy + Eq + Hash + Debug + Send + Sync;

    /// The names of the phases, in the order in which they begin.
    const PHASES: &'static [&'static str] = &["run"];
    /// The names of the kinds of message.
    const KINDS: &'static [&'static str] = &["message"];
    /// Whether it may fail with a [`Mishap`](crate::Mishap), which the stepper then gives a particle and a stage.
    #[doc(hidden)]
    const IS_SCRIPTED: bool = false;

    /// The state in which all particles start.
    fn initial(&self) -> Self::State;

    /// One look-compute-move cycle. It must be a pure function of `state`, `view` and `mail`.
    fn activate(
        &self,
        state: &mut Self::State,
        view: View,
        mail: &Mail<Self::Message>,
        actions: &mut Actions<Self::Message>,
    );

    /// A promise that a particle in `state` is idle for as long as it has no mail, whatever it sees.
    ///
    /// It changes no result. It lets the tuned stepper leave such a particle asleep after its own activation and when
    /// its neighbours move. The reference stepper and the checker report a broken promise.
    fn waits(&self, _state: &Self::State) -> bool {
        false
    }

    /// The phase that a particle in `state` is in, as an index into [`PHASES`](Self::PHASES).
    fn phase(&self, _state: &Self::State) -> usize {
        0
    }

    /// The kind of `message`, as an index into [`KINDS`](Self::KINDS).
    fn kind(&self, _message: &Self::Message) -> usize {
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

    /// The ports of its head along which pictures draw arrows from a particle in `state`, such as that to its parent.
    fn pointers(&self, _state: &Self::State) -> Vec<Port> {
        Vec::new()
    }

    // The host reads the constants through these, so that a protocol which is made at run time can give its own.

    #[doc(hidden)]
    #[inline(always)]
    fn phase_names(&self) -> &'static [&'static str] {
        Self::PHASES
    }

    #[doc(hidden)]
    #[inline(always)]
    fn kind_names(&self) -> &'static [&'static str] {
        Self::KINDS
    }
}
