//! The protocol `pasc`.

use std::iter::once;

use amoebot_model::circuits::{Amoebot, Dealer, Protocol, System};
use amoebot_model::{Port, Role};

use super::pieces::{Pasc, Place};

/// Every particle receives its x less that of a reference, by [`Pasc`]. On a line to the east, that is its distance
/// along the chain. In any other start, each column of one x is a place of the chain.
#[derive(Clone, Copy, Debug)]
pub struct Offsets {
    /// Whether the reference is a random particle, and not the first.
    pub is_random: bool,
}

/// The state of [`Offsets`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct State {
    is_reference: bool,
    pasc: Pasc,
}

impl Protocol for Offsets {
    type State = State;

    const PINS: usize = 2;
    // The direction of the chain is part of the input.
    const SHARED_HANDEDNESS: bool = true;
    const SHARED_COMPASS: bool = true;

    fn initial(&self) -> State {
        State::default()
    }

    fn seed(&self) -> State {
        State { is_reference: true, ..State::default() }
    }

    fn classes(&self) -> Vec<State> {
        vec![self.initial(), self.seed()]
    }

    fn deal(&self, states: &mut [State], dealer: &mut Dealer) {
        if self.is_random {
            states.swap(0, dealer.below(states.len()));
        }
    }

    #[inline(always)]
    fn activate(&self, state: &mut State, me: &mut impl Amoebot) {
        state.pasc.step(me, once(Place::in_stripe(Port::ALL[0], me.neighbours()).reference(state.is_reference)));
    }

    /// Bit i comes in round 2i + 2.
    fn is_on_course(&self, system: &System<State>) -> bool {
        if !system.round().is_multiple_of(2) {
            return true;
        }
        let place = (system.round() / 2 - 1).min(63);
        let is_right = |(offset, state): (i64, State)| state.pasc.bits() == Some((offset >> place & 1) as u8);
        offsets(system).is_some_and(|mut all| all.all(is_right))
    }

    /// There have been enough bits for the greatest offset, and one for the sign.
    fn is_goal(&self, system: &System<State>) -> bool {
        let greatest = offsets(system).and_then(|all| all.map(|(offset, _)| offset.abs()).max());
        let bits = greatest.map(|greatest| u64::from(i64::BITS - greatest.leading_zeros()) + 1);
        bits == Some(system.round() / 2) && system.count(|it| !it.pasc.is_over()) == 0
    }

    fn measures(&self, system: &System<State>) -> Vec<(&'static str, f64)> {
        vec![("active", system.count(|it| !it.pasc.is_passive()) as f64)]
    }

    fn role(&self, state: &State) -> Role {
        match state {
            State { is_reference: true, .. } => Role::Leader,
            State { pasc, .. } if pasc.is_passive() => Role::Follower,
            _ => Role::Candidate,
        }
    }
}

/// Each particle's x less that of the reference, with its state.
fn offsets(system: &System<State>) -> Option<impl Iterator<Item = (i64, State)>> {
    let origin = i64::from(system.particles().find(|particle| particle.state.is_reference)?.head.x);
    Some(system.particles().map(move |particle| (i64::from(particle.head.x) - origin, particle.state)))
}
