//! From a simply connected start to one, two or three straight lines.
//!
//! *Mobile RAM and Shape Formation by Programmable Particles* (arXiv 2002.03384) only names these phases, so the
//! rules here are this project's own. Each module is one phase, and says why its messages are safe from being replaced
//! or lost. A particle enters a phase when mail calls it there, and forgets what only the earlier ones needed.

mod council;
mod election;
mod erosion;
mod forest;
pub mod goal;
mod handedness;
mod link;
mod message;
mod ports;
mod straightening;

use std::mem::discriminant;

use amoebot_model::{Actions, Mail, Port, Protocol, Role, View};

use election::Election;
use erosion::Erosion;
use forest::Forest;
use handedness::Handedness;
pub use link::Link;
pub use message::Message;
use ports::PortSet;
pub use straightening::Straightening;
use straightening::{Flow, Serial, Survey};

/// Erosion, forest, handedness agreement, election and straightening, by messages alone.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Lines {
    straightening: Option<Straightening>,
}

impl Lines {
    /// Stops once one, two or three leaders are elected.
    pub const fn leader_election() -> Self {
        Self { straightening: None }
    }

    /// Goes on until each leader heads a straight line, by the serial rule.
    pub const fn line_formation() -> Self {
        Self::straightened_by(Straightening::Serial)
    }

    /// Line formation by this rule.
    pub const fn straightened_by(rule: Straightening) -> Self {
        Self { straightening: Some(rule) }
    }
}

/// A particle's place in a finished line.
///
/// Direction `d` is the port `forward.turned(if mirrored { -d } else { d })`, and all particles count in the same
/// sense. A second leader is in direction 3 from the first, and a third is in direction 2.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Seat {
    /// Points along the line, away from the leader.
    pub forward: Port,
    /// Whether the agreed sense of rotation is the one in which this particle's port numbers fall.
    pub mirrored: bool,
    /// The number of lines in a leader, and 0 in the others, which never learn it.
    pub leaders: u8,
    /// Whether this particle is the leader of its line.
    pub leads: bool,
}

/// A particle's memory.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct State(Phase);

impl State {
    /// The particle's place, once it has nothing more to do for its line.
    ///
    /// A particle with a seat is idle whatever it sees, and is sent nothing. A leader gets its seat last in its line,
    /// and only when all lines are complete. The other leaders get theirs even if this line then moves away.
    #[inline]
    pub fn seat(&self) -> Option<Seat> {
        match &self.0 {
            Phase::Straightening(straightening) => straightening.seat(),
            _ => None,
        }
    }

    /// In a state in which a run can end, whether the agreed sense is the one in which the port numbers fall.
    fn mirrored(&self) -> Option<bool> {
        match self.0 {
            Phase::Handedness(Handedness::Agreed { mirrored, .. }) => Some(mirrored),
            Phase::Election(Election::Polled { frame, .. }) => Some(frame.mirrored),
            // The wave spreads the leaders' own handedness.
            Phase::Election(Election::Elected) => Some(false),
            _ => self.seat().map(|seat| seat.mirrored),
        }
    }
}

impl From<Seat> for State {
    /// The state in which a particle with this seat rests.
    fn from(seat: Seat) -> Self {
        Self(Serial::seated(seat).into())
    }
}

impl std::fmt::Debug for State {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        self.0.fmt(f)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[repr(u8)]
enum Phase {
    Erosion(Erosion),
    Forest(Forest),
    Handedness(Handedness),
    Election(Election),
    /// The serial rule, and the seats at which both rules end.
    Straightening(Serial),
    Survey(Survey),
    Flow(Flow),
}

impl Phase {
    /// Most phases change their state in place, and give a new one only when they end: copying it takes much longer.
    fn step(&mut self, view: View, mail: &Mail<Message>, actions: &mut Actions<Message>, rule: Option<Straightening>) {
        let now = &mut Activation { view, mail, actions, straightening: rule };
        let next = match self {
            Self::Erosion(erosion) => erosion.step(now),
            Self::Forest(forest) => forest.step(now),
            Self::Handedness(handedness) => handedness.step(now),
            Self::Election(election) => Some(election.step(now)),
            Self::Straightening(serial) => return serial.step(now),
            Self::Survey(survey) => Some(survey.step(now)),
            Self::Flow(flow) => Some(flow.step(now)),
        };
        if let Some(next) = next {
            *self = next;
        }
    }
}

macro_rules! phase_from {
    ($($phase:ident),*) => {$(
        impl From<$phase> for Phase {
            #[inline]
            fn from(state: $phase) -> Self {
                Self::$phase(state)
            }
        }
    )*};
}

phase_from!(Erosion, Forest, Handedness, Election, Survey, Flow);

impl From<Serial> for Phase {
    #[inline]
    fn from(state: Serial) -> Self {
        Self::Straightening(state)
    }
}

/// What a particle is given in one activation, and what it does.
struct Activation<'a> {
    view: View,
    mail: &'a Mail<Message>,
    actions: &'a mut Actions<Message>,
    /// `None` where the protocol ends with the election.
    straightening: Option<Straightening>,
}

impl Activation<'_> {
    /// The ports with a message that is `wanted`.
    #[inline(always)]
    fn senders(&self, wanted: impl Fn(Message) -> bool) -> PortSet {
        let mut senders = PortSet::NONE;
        for (port, message) in self.mail.iter() {
            senders = senders.with_if(port, wanted(message));
        }
        senders
    }

    /// The ports with a message of the same variant as `wanted`, whatever its fields.
    #[inline(always)]
    fn senders_of(&self, wanted: Message) -> PortSet {
        let wanted = discriminant(&wanted);
        self.senders(|message| discriminant(&message) == wanted)
    }

    /// Whether there is such a message.
    #[inline(always)]
    fn has(&self, wanted: Message) -> bool {
        !self.senders_of(wanted).is_empty()
    }

    #[inline]
    fn send(&mut self, port: Port, message: Message) {
        self.actions.send(port, message);
    }

    #[inline]
    fn send_all(&mut self, ports: PortSet, message: Message) {
        ports.iter().for_each(|port| self.send(port, message));
    }
}

impl Protocol for Lines {
    type State = State;
    type Message = Message;

    const PHASES: &'static [&'static str] = &["erosion", "forest", "handedness", "election", "straightening"];
    const KINDS: &'static [&'static str] = Message::KINDS;

    fn initial(&self) -> State {
        State(Erosion::Start.into())
    }

    #[inline(always)]
    fn activate(&self, state: &mut State, view: View, mail: &Mail<Message>, actions: &mut Actions<Message>) {
        // Nearly all activations of a line formation end here.
        match &mut state.0 {
            Phase::Straightening(serial) => {
                serial.step(&mut Activation { view, mail, actions, straightening: self.straightening });
            }
            Phase::Flow(flow) if flow.stride(view, actions) => {}
            phase => phase.step(view, mail, actions, self.straightening),
        }
    }

    #[inline]
    fn waits(&self, state: &State) -> bool {
        match &state.0 {
            Phase::Erosion(erosion) => erosion.waits(),
            Phase::Handedness(handedness) => handedness.waits(),
            Phase::Straightening(straightening) => straightening.waits(),
            Phase::Flow(flow) => flow.waits(),
            Phase::Forest(_) | Phase::Election(_) | Phase::Survey(_) => true,
        }
    }

    #[inline]
    fn phase(&self, state: &State) -> usize {
        match state.0 {
            Phase::Erosion(_) => 0,
            Phase::Forest(_) => 1,
            Phase::Handedness(_) => 2,
            Phase::Election(_) => 3,
            Phase::Straightening(_) | Phase::Survey(_) | Phase::Flow(_) => 4,
        }
    }

    #[inline]
    fn kind(&self, message: &Message) -> usize {
        message.kind()
    }

    fn role(&self, state: &State) -> Role {
        match state.0 {
            Phase::Erosion(Erosion::Start | Erosion::Undecided { .. }) => Role::Undecided,
            Phase::Forest(forest) if forest.is_root() => Role::Candidate,
            Phase::Handedness(handedness) if handedness.is_root() => Role::Candidate,
            Phase::Election(Election::Standing { .. }) => Role::Candidate,
            Phase::Election(Election::Elected) => Role::Leader,
            Phase::Straightening(straightening) => straightening.role(),
            Phase::Survey(survey) => survey.role(),
            Phase::Flow(flow) => flow.role(),
            _ => Role::Follower,
        }
    }

    /// The spanning forest, for as long as it stands.
    fn pointers(&self, state: &State) -> Vec<Port> {
        Vec::from_iter(match state.0 {
            Phase::Forest(forest) => forest.parent(),
            Phase::Handedness(handedness) => handedness.parent(),
            Phase::Election(Election::Polled { frame, .. }) => Some(frame.zero),
            Phase::Straightening(serial) => serial.parent(),
            _ => None,
        })
    }
}
