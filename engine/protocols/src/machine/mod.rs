//! Shape formation: each line becomes a moving register machine, which drops its trail along the shape.
//!
//! ```text
//!   rear ... trail  P . . . M2 . . L . . . . . M1        godel: register 2 holds 3, register 1 holds 7
//! ```
//!
//! Within one machine exactly one particle has work at any time: every order is answered, or its effect is seen,
//! before the next is given. So no message is ever overwritten or lost, a schedule changes only the timing, and the
//! cost of a task is a linear function of the gaps. The fast-forward engine relies on all three, and checks them.

mod code;
mod dismantle;
mod follower;
mod leader;
mod member;
mod order;
mod prepare;
mod turn;

use amoebot_model::{Actions, Mail, Motion, Port, Protocol, Role, View};
pub use amoebot_ram::Machine;
use amoebot_ram::Routine;

pub use self::code::{Code, Pc, Successor, Task};
use self::member::{Job, Member};
use self::order::{Letter, Order};
pub use self::prepare::Preparation;
use crate::lines::{self, Lines, Straightening};

/// The phases that follow the straightening.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Phase {
    /// The leadership travels to the far end, and the machine's particles are appointed.
    Setup,
    /// The machine gets its input: 2^n on `godel`, n on `unary`.
    Loading,
    /// The program runs.
    Tracing,
    /// The gaps close, and the crew walks to its places.
    Dismantling,
}

impl Phase {
    /// Its index in the phases of [`ShapeFormation`].
    #[inline]
    pub const fn index(self) -> usize {
        Lines::PHASES.len() + self as usize
    }
}

/// A particle's memory.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum State {
    /// Still forming a line, or waiting in one.
    Lines(lines::State),
    /// Part of a machine or its trail, or left behind by them.
    Machine(Member),
}

impl State {
    /// The number of leaders, once this particle knows it.
    pub fn leaders(&self) -> Option<u8> {
        match self {
            Self::Lines(state) => state.seat().filter(|seat| seat.leads).map(|seat| seat.leaders),
            Self::Machine(member) => Some(member.memory.leaders),
        }
    }

    /// The program counter of a machine's leader, and the gap that it is in.
    pub fn pc(&self) -> Option<(Pc, u8)> {
        match self {
            Self::Machine(Member { job: Job::Leader(leader), .. }) => Some((leader.pc, leader.gap)),
            _ => None,
        }
    }

    /// The port along which the particle's line leads away from the centre.
    pub fn forward(&self) -> Option<Port> {
        match self {
            Self::Lines(state) => state.seat().map(|seat| seat.forward),
            Self::Machine(member) => Some(member.frame.forward),
        }
    }

    /// Whether this is a leader that has finished one task and not begun the next.
    pub fn is_between_tasks(&self) -> bool {
        matches!(self, Self::Machine(Member { job: Job::Leader(leader), .. }) if leader.is_between_tasks())
    }
}

/// What neighbours tell each other.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Message {
    /// While the lines form.
    Lines(lines::Message),
    /// Afterwards.
    Machine(Letter),
}

/// The paper's whole algorithm for one shape.
#[derive(Clone, Debug)]
pub struct ShapeFormation {
    machine: Machine,
    straightening: Straightening,
    codes: [Code; 3],
}

impl ShapeFormation {
    /// The protocol that runs these routines when there are 1, 2 and 3 leaders, after the serial straightening.
    pub fn new(machine: Machine, routines: [Routine; 3]) -> Self {
        let mut leaders = 0;
        let codes = routines.map(|routine| {
            leaders += 1;
            Code::new(machine, routine, leaders)
        });
        Self { machine, straightening: Straightening::default(), codes }
    }

    /// The same, with its lines formed by this rule.
    pub fn straightened_by(self, straightening: Straightening) -> Self {
        Self { straightening, ..self }
    }

    /// The rule by which it forms its lines.
    pub fn straightening(&self) -> Straightening {
        self.straightening
    }

    /// Its first part, up to the seats.
    #[inline]
    pub fn lines(&self) -> Lines {
        Lines::straightened_by(self.straightening)
    }

    /// Which machine it builds.
    pub fn machine(&self) -> Machine {
        self.machine
    }

    /// The program that each of 1, 2 or 3 leaders runs.
    #[inline]
    pub fn code(&self, leaders: u8) -> &Code {
        &self.codes[usize::from(leaders) - 1]
    }

    /// What the leader in `state` is doing, for people. `None` for any other particle.
    pub fn describe(&self, state: &State) -> Option<String> {
        Some(self.code(state.leaders()?).describe(state.pc()?.0))
    }

    #[inline(never)]
    fn deliberate(&self, state: &mut State, view: View, mail: &Mail<Message>, actions: &mut Actions<Message>) {
        let mut letter = mail.iter().find_map(|(port, message)| match message {
            Message::Machine(letter) => Some((port, letter)),
            Message::Lines(_) => None,
        });
        if let State::Lines(lining) = state {
            let Some(seat) = lining.seat() else { return self.line_up(lining, view, mail, actions) };
            let leaders = match letter {
                Some((_, Letter { order: Order::Handover(leaders), .. })) => leaders,
                _ if seat.leads => seat.leaders,
                _ => return,
            };
            letter = Some((seat.forward.opposite(), Letter { phase: Phase::Setup, order: Order::Handover(leaders) }));
            *state = State::Machine(Member::joining(seat, leaders));
        }
        if let State::Machine(member) = state {
            member.activate(self.code(member.memory.leaders), view, letter, actions);
        }
    }

    fn line_up(&self, state: &mut lines::State, view: View, mail: &Mail<Message>, actions: &mut Actions<Message>) {
        let (mut read, mut done) = (Mail::EMPTY, Actions::NONE);
        for (port, message) in mail.iter() {
            if let Message::Lines(message) = message {
                read.put(port, message);
            }
        }
        self.lines().activate(state, view, &read, &mut done);
        for (port, message) in done.sent().iter() {
            actions.send(port, Message::Lines(message));
        }
        match done.motion() {
            Motion::Stay => {}
            Motion::Expand(port) => actions.expand(port),
            Motion::Contract => actions.contract(),
        }
    }
}

impl AsRef<Self> for ShapeFormation {
    fn as_ref(&self) -> &Self {
        self
    }
}

const fn joined<const N: usize>(first: &[&'static str], second: &[&'static str]) -> [&'static str; N] {
    let (mut names, mut i) = ([""; N], 0);
    while i < N {
        names[i] = if i < first.len() { first[i] } else { second[i - first.len()] };
        i += 1;
    }
    names
}

impl Protocol for ShapeFormation {
    type State = State;
    type Message = Message;

    const PHASES: &'static [&'static str] =
        &joined::<{ Phase::Dismantling.index() + 1 }>(Lines::PHASES, &["setup", "loading", "tracing", "dismantling"]);
    const KINDS: &'static [&'static str] =
        &joined::<{ Lines::KINDS.len() + Order::KINDS.len() }>(Lines::KINDS, &Order::KINDS);

    fn initial(&self) -> State {
        State::Lines(self.lines().initial())
    }

    #[inline]
    fn activate(&self, state: &mut State, view: View, mail: &Mail<Message>, actions: &mut Actions<Message>) {
        if !matches!(state, State::Machine(member) if member.stride(view, actions)) {
            self.deliberate(state, view, mail, actions);
        }
    }

    #[inline]
    fn waits(&self, state: &State) -> bool {
        match state {
            State::Lines(state) => state.seat().map_or_else(|| self.lines().waits(state), |seat| !seat.leads),
            State::Machine(member) => member.waits(),
        }
    }

    #[inline]
    fn phase(&self, state: &State) -> usize {
        match state {
            State::Lines(state) => self.lines().phase(state),
            State::Machine(member) => member.phase.index(),
        }
    }

    #[inline]
    fn kind(&self, message: &Message) -> usize {
        match message {
            Message::Lines(message) => self.lines().kind(message),
            Message::Machine(letter) => Lines::KINDS.len() + letter.order.kind(),
        }
    }

    fn role(&self, state: &State) -> Role {
        match state {
            State::Lines(state) => self.lines().role(state),
            State::Machine(member) => member.role(),
        }
    }

    fn pointers(&self, state: &State) -> Vec<Port> {
        if let State::Lines(state) = state { self.lines().pointers(state) } else { Vec::new() }
    }
}
