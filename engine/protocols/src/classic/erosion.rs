//! Leader election by erosion, in the two-dimensional form of *Asynchronous Deterministic Leader Election in
//! Three-Dimensional Programmable Matter* (Briones, Chhabra, Daymude and Richa, ICDCN 2023).
//!
//! Every particle stands as a candidate. One whose loss leaves the candidates connected and without a hole withdraws,
//! and the last one leads.

use amoebot_model::Role;
use amoebot_model::sequential::{Amoebot, End, Goal, Measure, Protocol};

/// The election. The start must have no hole.
#[derive(Clone, Copy, Debug)]
pub struct Erosion;

/// A particle's memory.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum State {
    /// Not yet activated.
    Fresh,
    /// May still become the leader.
    Candidate,
    /// Has withdrawn.
    Eroded,
    /// The last candidate.
    Leader,
}

impl Protocol for Erosion {
    type State = State;

    const ALLOWS_HOLES: bool = false;
    const ALLOWS_EXPANDED: bool = false;
    const GOAL: Option<Goal<State>> = Some(|system| system.count(|state| state == State::Leader) == 1);
    const MEASURES: &'static [Measure<State>] =
        &[Measure { name: "eroded", of: |system| system.count(|state| state == State::Eroded) as f64 }];

    fn initial(&self) -> State {
        State::Fresh
    }

    #[inline]
    fn activate(&self, me: &mut impl Amoebot<State>) {
        match me.state() {
            State::Fresh => me.set_state(State::Candidate),
            State::Candidate if me.ports_where(End::Head, |state| state == State::Fresh).is_empty() => {
                let rivals = me.ports_where(End::Head, |state| state == State::Candidate);
                if rivals.is_arc() {
                    me.set_state(State::Eroded);
                } else if rivals.is_empty() {
                    me.set_state(State::Leader);
                }
            }
            State::Candidate | State::Eroded | State::Leader => {}
        }
    }

    fn role(&self, state: &State) -> Role {
        match state {
            State::Fresh => Role::Undecided,
            State::Candidate => Role::Candidate,
            State::Eroded => Role::Follower,
            State::Leader => Role::Leader,
        }
    }
}
