//! Basic shape formation, from *An Algorithmic Framework for Shape Formation Problems in Self-Organizing Particle
//! Systems* (Derakhshandeh, Gmyr, Richa, Scheideler and Strothmann, arXiv 1504.00744).
//!
//! The shape grows from a seed as a snake. The particles on its surface walk round it, and the others push after them.
//! Whoever reaches the node at which the snake points finishes there, and points on. The five shapes differ in nothing
//! but that last choice.

use amoebot_model::sequential::{Amoebot, End, Measure, PortSet, Protocol, System};
use amoebot_model::{Port, Role};

use super::goals;

/// The formation of one shape from the first particle of the start.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum BasicShape {
    /// A hexagon around the seed.
    Hexagon,
    /// A rhombus around the seed, which is a square in the grid's own coordinates.
    Square,
    /// A triangle with the seed at a corner.
    CornerTriangle,
    /// A triangle around the seed.
    CentredTriangle,
    /// A line that grows from the seed both ways.
    Line,
}

/// A particle's memory.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum State {
    /// Has not yet joined the forest.
    Idle,
    /// In the forest, with the port from its head to its parent.
    Follower(Port),
    /// Walks round the shape. The paper calls it a leader.
    Root,
    /// In the shape.
    Finished(Snake),
    /// The first of the shape.
    Seed,
}

/// What a particle in the shape tells the next one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Snake {
    /// The port of the next node.
    next: Port,
    /// That the square's coming corner is a sharp one, or that the triangle's next row runs the other way.
    signal: bool,
}

use State::{Finished, Follower, Idle, Root, Seed};

impl State {
    #[inline]
    fn snake(self) -> Option<Snake> {
        match self {
            Finished(snake) => Some(snake),
            Seed => Some(Snake { next: Port::new(0), signal: false }),
            Idle | Follower(_) | Root => None,
        }
    }

    #[inline]
    pub(super) fn is_fixed(self) -> bool {
        matches!(self, Finished(_) | Seed)
    }
}

impl Protocol for BasicShape {
    type State = State;

    const SHARED_HANDEDNESS: bool = true;
    const ALLOWS_EXPANDED: bool = false;
    const MOSTLY_IDLE: bool = true;
    const MEASURES: &'static [Measure<State>] =
        &[Measure { name: "settled", of: |system| system.count(State::is_fixed) as f64 }, Measure::PERIMETER];

    fn initial(&self) -> State {
        Idle
    }

    fn seed(&self) -> State {
        Seed
    }

    #[inline(always)]
    fn activate(&self, me: &mut impl Amoebot<State>) {
        self.apply_rule(me);
    }

    fn is_goal(&self, system: &System<State>) -> bool {
        match self {
            Self::Hexagon => goals::is_hexagon(system),
            Self::Square => goals::is_rhombus(system),
            Self::CornerTriangle => goals::is_triangle_from_corner(system),
            Self::CentredTriangle => goals::is_triangle_from_centre(system),
            Self::Line => goals::is_line(system),
        }
    }

    fn role(&self, state: &State) -> Role {
        match state {
            Idle => Role::Undecided,
            Follower(_) => Role::Follower,
            Root => Role::Pioneer,
            Finished(_) => Role::Settled,
            Seed => Role::Leader,
        }
    }

    fn pointers(&self, state: &State) -> Vec<Port> {
        match *state {
            Follower(parent) => vec![parent],
            state => Vec::from_iter(state.snake().map(|snake| snake.next)),
        }
    }
}

impl BasicShape {
    /// Every shape, with its name.
    pub const NAMES: &[(Self, &str)] = &[
        (Self::Hexagon, "hexagon"),
        (Self::Square, "square"),
        (Self::CornerTriangle, "corner-triangle"),
        (Self::CentredTriangle, "centred-triangle"),
        (Self::Line, "line"),
    ];

    /// Applies the first rule that fits, and says whether one did. A root's step fits even if its way is blocked.
    #[inline(always)]
    pub(super) fn apply_rule(self, me: &mut impl Amoebot<State>) -> bool {
        let state = me.state();
        if state.is_fixed() {
            return false;
        }
        if me.tail().is_some() {
            return draw_in(me);
        }
        let fixed = me.ports_where(End::Head, State::is_fixed);
        match state {
            Idle if fixed.is_empty() => return join(me),
            Follower(parent) if fixed.is_empty() => return follow(me, parent),
            Idle | Follower(_) => me.set_state(Root),
            _ => match fixed.iter().find_map(|port| Some((port, self.caller(me, port)?))) {
                Some((port, caller)) => me.set_state(Finished(self.continuation(me, port, caller))),
                None => walk(me, fixed),
            },
        }
        true
    }

    /// The state of the neighbour at `port`, if the snake leads from it to this node.
    #[inline]
    fn caller(self, me: &impl Amoebot<State>, port: Port) -> Option<State> {
        let it = me.read(End::Head, port)?;
        let next = it.state.snake()?.next;
        (next == it.back || self == Self::Line && next.opposite() == it.back).then_some(it.state)
    }

    /// How the snake goes on, if it has come from a particle in the state `caller` at the port `from`.
    fn continuation(self, me: &impl Amoebot<State>, from: Port, caller: State) -> Snake {
        let beside = |turns| me.read(End::Head, from.turned(turns)).map(|it| it.state);
        let is_fixed = |turns| beside(turns).is_some_and(State::is_fixed);
        let is_finished = |turns| matches!(beside(turns), Some(Finished(_)));
        let signalled = caller.snake().is_some_and(|snake| snake.signal);
        let (turns, signal) = match self {
            Self::Hexagon => {
                let turns = if caller == Seed { 1 } else { 2 };
                (turns + i32::from(is_finished(turns)), false)
            }
            Self::Square if caller == Seed || signalled => {
                if is_fixed(1) {
                    (3, true)
                } else {
                    (1, false)
                }
            }
            Self::Square => {
                if is_fixed(2) {
                    (3, false)
                } else {
                    (2, true)
                }
            }
            Self::CornerTriangle if caller == Seed => (-1, false),
            Self::CornerTriangle if is_fixed(-1) => {
                if is_finished(-2) {
                    (3, false)
                } else {
                    (2, true)
                }
            }
            Self::CornerTriangle if is_finished(1) => (if is_finished(2) { 3 } else { 4 }, false),
            Self::CornerTriangle => (if signalled { 1 } else { -1 }, false),
            Self::CentredTriangle => (if is_fixed(1) { 3 } else { 1 }, false),
            Self::Line => (3, false),
        };
        Snake { next: from.turned(turns), signal }
    }
}

/// Becomes a follower, if a neighbour is in the forest.
#[inline]
fn join(me: &mut impl Amoebot<State>) -> bool {
    let parent = me.ports_where(End::Head, |state| state != Idle).first();
    parent.inspect(|&parent| me.set_state(Follower(parent))).is_some()
}

/// Takes over the parent's tail, if that is what it points at.
#[inline]
fn follow(me: &mut impl Amoebot<State>, port: Port) -> bool {
    let parent = me.read(End::Head, port).filter(|_| bare_tails(me).contains(port));
    let Some(onward) = parent.and_then(|it| Some(it.my_port(it.tail?).opposite())) else { return false };
    me.push(port);
    me.set_state(Follower(onward));
    true
}

/// Steps anticlockwise round the `fixed` neighbours, unless a head is in the way.
#[inline]
fn walk(me: &mut impl Amoebot<State>, fixed: PortSet) {
    match fixed.below_arcs().first() {
        Some(ahead) if me.look(End::Head).free().contains(ahead) => me.expand(ahead),
        Some(ahead) if bare_tails(me).contains(ahead) => me.push(ahead),
        _ => {}
    }
}

/// Gives up the tail's node, unless a child is waiting for it or an idle neighbour might yet.
#[inline]
fn draw_in(me: &mut impl Amoebot<State>) -> bool {
    let unsettled = me.ports_where(End::Tail, |state| matches!(state, Idle | Follower(_))) & me.look(End::Tail).heads();
    let waits = |port| me.read(End::Tail, port).is_some_and(|it| it.state == Idle || it.state == Follower(it.back));
    let may = !unsettled.iter().any(waits) && me.ports_where(End::Head, |state| state == Idle).is_empty();
    if may {
        me.contract(End::Head);
    }
    may
}

/// The ports that lead to the tail of an expanded neighbour.
#[inline(always)]
fn bare_tails(me: &impl Amoebot<State>) -> PortSet {
    let around = me.look(End::Head);
    around.tails() & around.expanded()
}
