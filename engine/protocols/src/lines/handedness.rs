//! Handedness agreement: the roots settle on one sense of rotation, and a wave takes it to every particle.
//!
//! Roots of different handedness elect one of their number on the spot. Then each particle that knows the sense
//! tells every neighbour in which direction it lies. The *flanks* of an edge are the two nodes next to both its
//! ends. The neighbour learns the sense
//!
//! - at once, if exactly one flank was occupied at the start;
//! - from a second such message, if both were;
//! - by stepping into a flank and asking again, if neither was. Such an edge is a bridge, so everything behind the
//!   particle is still silent, and no mail is lost while it is away.

use amoebot_model::{Port, Seen};

use super::council::{Council, Outcome, Vote, Word};
use super::election::Election;
use super::forest::Links;
use super::ports::{Direction, Frame, PortSet, number};
use super::{Activation, Message, Phase};

/// Where the addressee lies, as the sender sees it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Bearing {
    direction: Direction,
    /// Whether the flank in the next direction was empty at the start.
    left_empty: bool,
    /// Whether there are three roots.
    twisted: bool,
}

impl Bearing {
    /// The direction in which the sender lies for the addressee.
    ///
    /// Waves from different roots must agree where they meet, though no root can impose its direction 0 on the
    /// others. Two roots differ by half a turn, so directions count only modulo 3. Three roots differ by a third of
    /// a turn, so direction 0 is made to turn by a third along every edge, as it does from root to root.
    fn back(self) -> i32 {
        number(self.direction) ^ i32::from(self.twisted)
    }
}

/// A port and its direction, both modulo 3. Two clues with different ports give the sense.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Clue {
    port: u8,
    direction: u8,
}

impl Clue {
    fn new(port: Port, direction: i32) -> Self {
        Self { port: port.index() as u8 % 3, direction: direction.rem_euclid(3) as u8 }
    }

    fn mirrored(self, other: Self) -> Option<bool> {
        (self.port != other.port).then_some((self.port + other.direction) % 3 != (other.port + self.direction) % 3)
    }
}

/// The directions of a particle that knows the sense.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Compass {
    frame: Frame,
    twisted: bool,
}

impl Compass {
    /// The compass by which `port` lies in `direction`.
    fn new(port: Port, direction: i32, mirrored: bool, twisted: bool) -> Self {
        let zero = Frame { zero: port, mirrored }.port(Direction::new(-direction));
        // Where directions count only modulo 3, two compasses that say the same should be one state.
        let zero = if twisted { zero } else { zero.min(zero.opposite()) };
        Self { frame: Frame { zero, mirrored }, twisted }
    }

    fn bearing(self, port: Port, around: PortSet) -> Bearing {
        let left_empty = !around.contains(port.turned(self.frame.sense()));
        Bearing { direction: self.frame.direction(port), left_empty, twisted: self.twisted }
    }
}

/// How far a particle is on its trip into a flank and home again.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Trip {
    Out,
    Asking,
    Back { mirrored: bool },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Handedness {
    /// One of two roots, which has picked an occupied flank and waits to hear if it was the first.
    Picking { links: Links, peer: Port },
    /// One of two roots on a bridge, which picks an empty flank by entering it.
    Entering { links: Links, peer: Port, returning: bool },
    /// A root that is comparing its handedness with the others'.
    Conferring(Links, Council),
    /// Waits for the wave. `awaited` children have not reported, and a root may have `picked` this particle.
    Unoriented { links: Links, awaited: u8, clue: Option<Clue>, picked: bool },
    /// Has had `bearing` from its `parent` across a bridge.
    Probing { links: Links, parent: Port, bearing: Bearing, trip: Trip },
    /// Knows the sense, and waits for `awaited` children. `peers` is empty but in a root.
    Oriented { parent: Option<(Port, Bearing)>, children: PortSet, peers: PortSet, compass: Compass, awaited: u8 },
    /// Its whole subtree knows the sense.
    Agreed { parent: Port, children: PortSet, mirrored: bool },
}

impl Handedness {
    /// Begins the phase in one of several roots.
    ///
    /// Each of two picks the flank on the side where its port numbers rise. They pick different flanks exactly if
    /// they have the same handedness. If only one flank is occupied there is no symmetry to keep, and both pick it.
    pub fn meet(links: Links, peers: PortSet, now: &mut Activation) -> Phase {
        let (Some(peer), 1) = (peers.first(), peers.len()) else {
            return Self::Conferring(links, Council::open(peers, true, Vote::Pointer, now)).into();
        };
        match [peer.turned(1), peer.turned(-1)].into_iter().find(|&flank| links.around.contains(flank)) {
            Some(flank) => {
                now.send(flank, Message::Pick);
                Self::Picking { links, peer }.into()
            }
            None => Self::Entering { links, peer, returning: false }.step(now),
        }
    }

    /// Starts the wave in a root whose own handedness is the agreed one.
    pub fn lead(links: Links, peers: PortSet, now: &mut Activation) -> Phase {
        let compass = Compass::new(forward(peers), 0, false, peers.len() == 2);
        let phase = Self::orient(links, peers, compass, links.children.len(), now);
        // No neighbour could learn the sense from this root alone.
        if peers.is_empty() && links.around.len() == 6 {
            now.send(compass.frame.zero, Message::Seed);
        }
        phase
    }

    /// Begins the phase in a particle that has a parent.
    pub fn follow(links: Links, now: &mut Activation) -> Phase {
        Self::Unoriented { links, awaited: links.children.len(), clue: None, picked: false }.step(now)
    }

    pub fn is_root(self) -> bool {
        matches!(
            self,
            Self::Picking { .. } | Self::Entering { .. } | Self::Conferring(..) | Self::Oriented { parent: None, .. }
        )
    }

    pub fn waits(&self) -> bool {
        !matches!(self, Self::Entering { .. } | Self::Probing { .. })
    }

    pub fn step(self, now: &mut Activation) -> Phase {
        match self {
            Self::Picking { links, peer } => match (now.has(Message::Picked(true)), now.has(Message::Picked(false))) {
                (false, false) => self.into(),
                (first, _) => Self::confer(links, peer, first, now),
            },
            Self::Entering { links, peer, returning } => Self::enter(links, peer, returning, now),
            Self::Conferring(links, mut council) => match council.hear(now) {
                Outcome::Won => {
                    Self::lead(Links { children: links.children | council.peers, ..links }, PortSet::NONE, now)
                }
                Outcome::Lost(winner) => Self::follow(Links { parent: Some(winner), ..links }, now),
                // A wave that is under way while this root is still in the round comes from a tie.
                Outcome::Open if bearings(now).next().is_none() => Self::Conferring(links, council).into(),
                Outcome::Open | Outcome::Tied => Self::lead(links, council.peers, now),
            },
            Self::Unoriented { links, awaited, clue, picked } => Self::listen(links, awaited, clue, picked, now),
            Self::Probing { links, parent, bearing, trip } => Self::probe(links, parent, bearing, trip, now),
            Self::Oriented { parent, children, peers, compass, awaited } => {
                for prober in now.senders(|message| message == Message::Probe).iter() {
                    now.send(prober, Message::Sighted(compass.frame.direction(prober)));
                }
                match (awaited - reports(now), parent) {
                    (0, Some((parent, bearing))) => {
                        now.send(parent, Message::Oriented(bearing));
                        Self::Agreed { parent, children, mirrored: compass.frame.mirrored }.into()
                    }
                    (0, None) => {
                        let frame = Frame { zero: forward(peers), ..compass.frame };
                        Election::stand(frame, children, peers, now)
                    }
                    (awaited, _) => Self::Oriented { parent, children, peers, compass, awaited }.into(),
                }
            }
            Self::Agreed { parent, children, mirrored } => {
                Election::call(Frame { zero: parent, mirrored }, children, now).unwrap_or(self.into())
            }
        }
    }

    fn confer(links: Links, peer: Port, first: bool, now: &mut Activation) -> Phase {
        let council = Council::open(PortSet::NONE.with(peer), true, Vote::Word(Word::bit(first)), now);
        Self::Conferring(links, council).into()
    }

    /// A root holds its flank until the other has tried too. From different flanks they cannot talk, but each sees
    /// the other's home go from head to tail to empty, and keeps within one step of that.
    fn enter(links: Links, peer: Port, mut returning: bool, now: &mut Activation) -> Phase {
        let flank = peer.turned(1);
        let peers_home = now.view.at(peer.turned(-1));
        match (returning, now.view.is_expanded()) {
            (false, false) if now.view.is_empty(flank) => now.actions.expand(flank),
            (false, false) => {
                now.send(flank, Message::Picked(true));
                return Self::confer(links, peer, false, now);
            }
            (false, true) if peers_home != Seen::Head || now.has(Message::Picked(true)) => {
                now.actions.contract();
                returning = true;
            }
            (true, false) if peers_home != Seen::Tail => now.actions.expand(flank.opposite()),
            (true, true) => {
                now.actions.contract();
                return Self::confer(links, peer, true, now);
            }
            _ => {}
        }
        Self::Entering { links, peer, returning }.into()
    }

    fn listen(links: Links, awaited: u8, mut clue: Option<Clue>, mut picked: bool, now: &mut Activation) -> Phase {
        for root in now.senders(|message| message == Message::Pick).iter() {
            now.send(root, Message::Picked(!picked));
            picked = true;
        }
        for root in now.senders(|message| message == Message::Seed).iter() {
            now.send(root.turned(1), Message::Flank);
            now.send(root.turned(-1), Message::Flank);
        }
        for (port, bearing) in bearings(now) {
            let mirrored = match [port.turned(1), port.turned(-1)].map(|flank| links.around.contains(flank)) {
                [false, false] => return Self::probe(links, port, bearing, Trip::Out, now),
                [true, true] => {
                    let new = Clue::new(port, bearing.back());
                    clue.get_or_insert(new).mirrored(new)
                }
                [rising, _] => Some(rising != bearing.left_empty),
            };
            if let Some(mirrored) = mirrored {
                let compass = Compass::new(port, bearing.back(), mirrored, bearing.twisted);
                return Self::orient(links, PortSet::NONE, compass, awaited, now);
            }
        }
        // The root is in direction 2 or 4, and its seed is then in direction 1 or 5.
        if let (Some(root), Some(seed)) = (clue, now.senders(|message| message == Message::Flank).first()) {
            let direction = -i32::from(root.direction);
            if let Some(mirrored) = root.mirrored(Clue::new(seed, direction)) {
                return Self::orient(
                    links,
                    PortSet::NONE,
                    Compass::new(seed, direction, mirrored, false),
                    awaited,
                    now,
                );
            }
        }
        Self::Unoriented { links, awaited: awaited - reports(now), clue, picked }.into()
    }

    /// Only nodes that were empty at the start are entered, so the way home stays free. A flank that another
    /// particle holds or wins becomes free again, since that one waits for nobody who moves.
    fn probe(links: Links, parent: Port, bearing: Bearing, mut trip: Trip, now: &mut Activation) -> Phase {
        let flank = parent.turned(1);
        let parent_from_flank = parent.turned(-1);
        match (trip, now.view.is_expanded(), now.mail.get(parent_from_flank)) {
            (Trip::Out, false, _) if now.view.is_empty(flank) => now.actions.expand(flank),
            (Trip::Out, true, _) => {
                now.send(parent_from_flank, Message::Probe);
                trip = Trip::Asking;
            }
            (Trip::Asking, _, Some(Message::Sighted(direction))) => {
                now.actions.contract();
                trip = Trip::Back { mirrored: direction == bearing.direction.turned(1) };
            }
            (Trip::Back { .. }, false, _) => now.actions.expand(flank.opposite()),
            (Trip::Back { mirrored }, true, _) => {
                now.actions.contract();
                let compass = Compass::new(parent, bearing.back(), mirrored, bearing.twisted);
                return Self::orient(links, PortSet::NONE, compass, links.children.len(), now);
            }
            _ => {}
        }
        Self::Probing { links, parent, bearing, trip }.into()
    }

    fn orient(links: Links, peers: PortSet, compass: Compass, awaited: u8, now: &mut Activation) -> Phase {
        for port in (links.around - peers).iter() {
            now.send(port, Message::Compass(compass.bearing(port, links.around)));
        }
        let parent = links.parent.map(|port| (port, compass.bearing(port, links.around)));
        Self::Oriented { parent, children: links.children, peers, compass, awaited }.step(now)
    }
}

/// Direction 0 of a root: its peers are in direction 3 and, if there are two, in direction 2.
fn forward(peers: PortSet) -> Port {
    peers.start_of_arc().map_or(Port::ALL[0], |start| start.turned(i32::from(peers.len()) + 2))
}

/// A report carries the bearing too, because it may replace the message that did.
fn bearings<'a>(now: &Activation<'a>) -> impl Iterator<Item = (Port, Bearing)> + use<'a> {
    now.mail.iter().filter_map(|(port, message)| match message {
        Message::Compass(bearing) | Message::Oriented(bearing) => Some((port, bearing)),
        _ => None,
    })
}

fn reports(now: &Activation) -> u8 {
    now.senders(|message| matches!(message, Message::Oriented(_))).len()
}
