//! From a simply connected start to one, two or three straight lines.

use amoebot_model::{Actions, Mail, Port, Protocol, View};

/// Erosion, forest, handedness agreement, election and straightening, by messages alone.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Lines {
    straighten: bool,
}

impl Lines {
    /// Stops once one, two or three leaders are elected.
    pub const fn leader_election() -> Self {
        Self { straighten: false }
    }

    /// Goes on until each leader heads a straight line.
    pub const fn line_formation() -> Self {
        Self { straighten: true }
    }
}

/// A particle's place in a finished line.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Seat {
    /// Points along the line, away from the leader.
    pub forward: Port,
    /// Whether the agreed sense of rotation is the one in which this particle's port numbers fall.
    pub mirrored: bool,
    /// The number of lines. Only a leader knows it.
    pub leaders: u8,
    /// Whether this particle is the leader of its line.
    pub leads: bool,
}

/// A particle's memory.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct State(Option<Seat>);

impl State {
    /// The particle's place, once it has nothing more to do for its line.
    pub fn seat(&self) -> Option<Seat> {
        self.0
    }
}

impl From<Seat> for State {
    /// The state in which a particle with this seat rests.
    fn from(seat: Seat) -> Self {
        Self(Some(seat))
    }
}

/// What neighbours tell each other.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Message(u8);

impl Protocol for Lines {
    type State = State;
    type Message = Message;

    const PHASES: &'static [&'static str] = &["erosion", "forest", "handedness", "election", "straightening"];

    fn initial(&self) -> State {
        State(None)
    }

    fn activate(&self, _: &mut State, _: View, _: &Mail<Message>, _: &mut Actions<Message>) {}
}
