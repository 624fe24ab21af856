//! Hexagon formation, from *The Canonical Amoebot Model: Algorithms and Concurrency Control* (Daymude, Richa and
//! Scheideler, DISC 2021).
//!
//! The hexagon grows as a spiral around a seed. The particles on its surface walk round it, against the spiral, and
//! pull the others after them. Whoever reaches the end of the spiral retires there.

use amoebot_model::sequential::{Amoebot, End, Goal, Measure, PortSet, Protocol};
use amoebot_model::{Port, Role};

use super::goals;

/// Hexagon formation around the first particle of the start.
#[derive(Clone, Copy, Debug)]
pub struct Hexagon;

/// A particle's memory.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum State {
    /// Has not yet joined the forest.
    Idle,
    /// In the forest, with the port from its head to its parent.
    Follower(Port),
    /// On the hexagon's surface, with the port of its next step.
    Root(Port),
    /// In the hexagon, with the port of the spiral's next node.
    Retired(Port),
    /// The centre, with the port of the spiral's next node.
    Seed(Port),
}

use State::{Follower, Idle, Retired, Root, Seed};

impl State {
    fn is_settled(self) -> bool {
        matches!(self, Retired(_) | Seed(_))
    }
}

impl Protocol for Hexagon {
    type State = State;

    const SHARED_HANDEDNESS: bool = true;
    const ALLOWS_EXPANDED: bool = false;
    const GOAL: Option<Goal<State>> = Some(goals::is_hexagon);
    const MEASURES: &'static [Measure<State>] =
        &[Measure { name: "settled", of: |system| system.count(State::is_settled) as f64 }, Measure::PERIMETER];

    fn initial(&self) -> State {
        Idle
    }

    fn seed(&self) -> State {
        Seed(Port::new(0))
    }

    #[inline]
    fn activate(&self, me: &mut impl Amoebot<State>) {
        match (me.state(), me.tail()) {
            (Retired(_) | Seed(_), _) => {}
            (_, Some(tail)) => draw_in(me, tail),
            (Root(ahead), None) => walk_or_retire(me, ahead),
            (Idle | Follower(_), None) => join(me),
        }
    }

    fn role(&self, state: &State) -> Role {
        match state {
            Idle => Role::Undecided,
            Follower(_) => Role::Follower,
            Root(_) => Role::Pioneer,
            Retired(_) => Role::Settled,
            Seed(_) => Role::Leader,
        }
    }

    fn pointers(&self, state: &State) -> Vec<Port> {
        if let Follower(port) | Root(port) = *state { vec![port] } else { Vec::new() }
    }
}

/// Actions 1 and 2: become a root beside the hexagon, or else a follower beside the forest.
#[inline]
fn join(me: &mut impl Amoebot<State>) {
    if let Some(ahead) = next_step(me) {
        me.set_state(Root(ahead));
    } else if me.state() == Idle
        && let Some(parent) = me.ports_where(End::Head, |state| state != Idle).first()
    {
        me.set_state(Follower(parent));
    }
}

/// Actions 3 and 4: retire at the end of the spiral, or else take a step.
#[inline]
fn walk_or_retire(me: &mut impl Amoebot<State>, ahead: Port) {
    let settled = me.ports_where(End::Head, State::is_settled);
    let calls = |port| me.read(End::Head, port).is_some_and(|it| [Retired(it.back), Seed(it.back)].contains(&it.state));
    if settled.iter().any(calls)
        && !has_idle_neighbour(me, End::Head)
        && let Some(next) = settled.below_arcs().first()
    {
        me.set_state(Retired(next));
    } else if me.look(End::Head).free().contains(ahead) {
        me.expand(ahead);
    }
}

/// Actions 5 and 6: hand the tail's node to a child, or give it up if no child is waiting for it.
#[inline]
fn draw_in(me: &mut impl Amoebot<State>, tail: Port) {
    // An idle neighbour may yet become a child, and could be cut off.
    if has_idle_neighbour(me, End::Head) || has_idle_neighbour(me, End::Tail) {
        return;
    }
    let behind = me.look(End::Tail);
    let followers = me.ports_where(End::Tail, |state| matches!(state, Follower(_))) & behind.heads();
    let is_child = |&port: &Port| me.read(End::Tail, port).is_some_and(|it| it.state == Follower(it.back));
    let children: PortSet = followers.iter().filter(is_child).collect();
    if let Some(port) = (children & behind.contracted()).first()
        && let Some(child) = me.read(End::Tail, port)
    {
        me.write(End::Tail, port, Follower(child.their_port(tail.opposite())));
        me.pull(End::Tail, port);
    } else if children.is_empty() {
        me.contract(End::Head);
    } else {
        return;
    }
    if matches!(me.state(), Root(_))
        && let Some(ahead) = next_step(me)
    {
        me.set_state(Root(ahead));
    }
}

/// The next node of a walk round the hexagon, if the head touches it.
#[inline]
fn next_step(me: &impl Amoebot<State>) -> Option<Port> {
    me.ports_where(End::Head, State::is_settled).above_arcs().first()
}

#[inline]
fn has_idle_neighbour(me: &impl Amoebot<State>, end: End) -> bool {
    !me.ports_where(end, |state| state == Idle).is_empty()
}
