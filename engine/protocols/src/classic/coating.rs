//! Coating, after *Infinite Object Coating in the Amoebot Model* (Derakhshandeh, Gmyr, Richa, Scheideler, Strothmann
//! and Tzur-David, arXiv 1411.2356).
//!
//! The particles form a forest whose roots stand on the object. A follower that a root keeps off the surface
//! complains. The complaint travels along the surface until a root can spend it on a step, which makes room.

use amoebot_model::sequential::{Amoebot, End, Goal, Measure, Object, Protocol, wall};
use amoebot_model::{Port, Role};

use super::goals;

/// Coating of a rough wall that is long enough for all particles to touch it.
#[derive(Clone, Copy, Debug)]
pub struct Coating;

/// A particle's memory.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum State {
    /// Has not yet joined the forest.
    Inactive,
    /// Off the surface, with the port from its head to its parent.
    Follower(Port),
    /// Has its head on the surface.
    Root {
        /// Whether it holds a complaint.
        urged: bool,
    },
}

use State::{Follower, Inactive, Root};

const CONTENT: State = Root { urged: false };
const URGED: State = Root { urged: true };

impl Protocol for Coating {
    type State = State;

    const SHARED_HANDEDNESS: bool = true;
    const ALLOWS_EXPANDED: bool = false;
    const OBJECT: Option<Object> = Some(wall);
    const GOAL: Option<Goal<State>> = Some(goals::is_coat);
    const MEASURES: &'static [Measure<State>] =
        &[Measure { name: "on surface", of: |system| system.count(|state| matches!(state, Root { .. })) as f64 }];

    fn initial(&self) -> State {
        Inactive
    }

    #[inline(always)]
    fn activate(&self, me: &mut impl Amoebot<State>) {
        match (me.state(), me.tail()) {
            (_, Some(_)) if !is_awaited(me) => me.contract(End::Head),
            (_, Some(_)) | (CONTENT, None) => {}
            (Inactive, None) => join(me),
            (Follower(parent), None) => follow(me, parent),
            (URGED, None) => make_room(me),
        }
    }

    fn role(&self, state: &State) -> Role {
        match *state {
            Inactive => Role::Undecided,
            Follower(_) => Role::Follower,
            URGED => Role::Pioneer,
            CONTENT => Role::Settled,
        }
    }

    fn pointers(&self, state: &State) -> Vec<Port> {
        if let Follower(parent) = *state { vec![parent] } else { Vec::new() }
    }
}

/// Becomes a root on the surface, or else a follower beside the forest.
#[inline(always)]
fn join(me: &mut impl Amoebot<State>) {
    if next_on_surface(me).is_some() {
        me.set_state(CONTENT);
    } else if let Some(parent) = me.ports_where(End::Head, |state| state != Inactive).first() {
        me.set_state(Follower(parent));
    }
}

/// Takes over the parent's tail, or complains of a root that stands still.
#[inline(always)]
fn follow(me: &mut impl Amoebot<State>, port: Port) {
    let Some(parent) = me.read(End::Head, port) else { return };
    match parent.tail {
        Some(tail) if is_tail(me, port) => {
            me.push(port);
            let onward = parent.my_port(tail).opposite();
            me.set_state(if next_on_surface(me).is_some() { CONTENT } else { Follower(onward) });
        }
        None if parent.state == CONTENT => me.write(End::Head, port, URGED),
        _ => {}
    }
}

/// Spends a complaint on a step along the surface, or hands it to the root that is in the way.
#[inline(always)]
fn make_room(me: &mut impl Amoebot<State>) {
    let Some(port) = next_on_surface(me) else { return };
    match me.read(End::Head, port) {
        None => me.expand(port),
        Some(ahead) if ahead.state == CONTENT => me.write(End::Head, port, URGED),
        Some(_) => return,
    }
    me.set_state(CONTENT);
}

/// Whether a child is waiting for the tail's node, or an inactive neighbour might yet.
#[inline(always)]
fn is_awaited(me: &impl Amoebot<State>) -> bool {
    let waits = |port| me.read(End::Tail, port).is_some_and(|it| [Inactive, Follower(it.back)].contains(&it.state));
    me.look(End::Tail).heads().iter().any(waits)
}

#[inline(always)]
fn is_tail(me: &impl Amoebot<State>, port: Port) -> bool {
    !me.look(End::Head).heads().contains(port)
}

/// The next node of a walk along the surface, if the head touches the object.
#[inline(always)]
fn next_on_surface(me: &impl Amoebot<State>) -> Option<Port> {
    me.look(End::Head).objects().above_arcs().first()
}
