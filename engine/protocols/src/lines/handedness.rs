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

    /// The compass that a lone root's seed gives, to a particle that has had a clue from that `root`.
    #[cold]
    fn seeded(root: Clue, now: &Activation) -> Option<Self> {
        // The root is in direction 2 or 4, and its seed is then in direction 1 or 5.
        let (seed, direction) = (now.senders_of(Message::Flank).first()?, -i32::from(root.direction));
        Some(Self::new(seed, direction, root.mirrored(Clue::new(seed, direction))?, false))
    }

    fn bearing(self, port: Port, around: PortSet) -> Bearing {
        let direction = self.frame.direction(port);
        Bearing { direction, left_empty: !around.contains(self.frame.port(direction.turned(1))), twisted: self.twisted }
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
            None => Self::enter(links, peer, false, now),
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
        let (mut awaited, mut clue, mut picked) = (links.children.len(), None, false);
        let oriented = Self::listen(links, &mut awaited, &mut clue, &mut picked, now);
        oriented.unwrap_or(Self::Unoriented { links, awaited, clue, picked }.into())
    }

    /// The port to its parent, unless it is a root or away from its node.
    pub fn parent(self) -> Option<Port> {
        match self {
            Self::Unoriented { links, .. } => links.parent,
            Self::Oriented { parent, .. } => parent.map(|(port, _)| port),
            Self::Agreed { parent, .. } => Some(parent),
            _ => None,
        }
    }

    pub fn is_root(self) -> bool {
        matches!(
            self,
            Self::Picking { .. } | Self::Entering { .. } | Self::Conferring(..) | Self::Oriented { parent: None, .. }
        )
    }

    #[inline]
    pub fn waits(&self) -> bool {
        !matches!(self, Self::Entering { .. } | Self::Probing { .. })
    }

    #[inline(always)]
    pub fn step(&mut self, now: &mut Activation) -> Option<Phase> {
        match *self {
            Self::Picking { links, peer } => picked_first(now).map(|first| Self::confer(links, peer, first, now)),
            Self::Entering { links, peer, returning } => Some(Self::enter(links, peer, returning, now)),
            Self::Conferring(links, ref mut council) => Self::hear(links, council, now),
            Self::Unoriented { links, ref mut awaited, ref mut clue, ref mut picked } => {
                Self::listen(links, awaited, clue, picked, now)
            }
            Self::Probing { links, parent, bearing, trip } => Some(Self::probe(links, parent, bearing, trip, now)),
            Self::Oriented { .. } => self.gather(now),
            Self::Agreed { parent, children, mirrored } => {
                Election::call(Frame { zero: parent, mirrored }, children, now)
            }
        }
    }

    fn hear(links: Links, council: &mut Council, now: &mut Activation) -> Option<Phase> {
        Some(match council.hear(now) {
            Outcome::Won => Self::lead(Links { children: links.children | council.peers, ..links }, PortSet::NONE, now),
            Outcome::Lost(winner) => Self::follow(Links { parent: Some(winner), ..links }, now),
            // A wave that is under way while this root is still in the round comes from a tie.
            Outcome::Open if now.mail.iter().all(|(_, message)| bearing(message).is_none()) => return None,
            Outcome::Open | Outcome::Tied => Self::lead(links, council.peers, now),
        })
    }

    /// An oriented particle answers probes, and reports once all its children have.
    #[inline(always)]
    fn gather(&mut self, now: &mut Activation) -> Option<Phase> {
        let Self::Oriented { parent, children, peers, compass, ref mut awaited } = *self else { return None };
        for (port, message) in now.mail.iter() {
            if matches!(message, Message::Probe) {
                now.send(port, Message::Sighted(compass.frame.direction(port)));
            }
            *awaited -= u8::from(matches!(message, Message::Oriented(_)));
        }
        match (*awaited, parent) {
            (0, Some((parent, bearing))) => {
                now.send(parent, Message::Oriented(bearing));
                *self = Self::Agreed { parent, children, mirrored: compass.frame.mirrored };
                None
            }
            (0, None) => Some(Election::stand(Frame { zero: forward(peers), ..compass.frame }, children, peers, now)),
            _ => None,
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
            (false, true) if peers_home != Seen::Head || picked_first(now) == Some(true) => {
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

    #[inline(always)]
    fn listen(
        links: Links,
        awaited: &mut u8,
        clue: &mut Option<Clue>,
        picked: &mut bool,
        now: &mut Activation,
    ) -> Option<Phase> {
        let is_beside_a_root = now.mail.iter().any(|(_, message)| bearing(message).is_none());
        if is_beside_a_root {
            Self::serve_roots(picked, now);
        }
        let mut reports = 0;
        for (port, message) in now.mail.iter() {
            let Some(bearing) = bearing(message) else { continue };
            let mirrored = match [port.turned(1), port.turned(-1)].map(|flank| links.around.contains(flank)) {
                [false, false] => return Some(Self::probe(links, port, bearing, Trip::Out, now)),
                [true, true] => {
                    let new = Clue::new(port, bearing.back());
                    clue.get_or_insert(new).mirrored(new)
                }
                [rising, _] => Some(rising != bearing.left_empty),
            };
            if let Some(mirrored) = mirrored {
                let compass = Compass::new(port, bearing.back(), mirrored, bearing.twisted);
                return Some(Self::orient(links, PortSet::NONE, compass, *awaited, now));
            }
            reports += u8::from(matches!(message, Message::Oriented(_)));
        }
        if is_beside_a_root && let Some(compass) = clue.and_then(|root| Compass::seeded(root, now)) {
            return Some(Self::orient(links, PortSet::NONE, compass, *awaited, now));
        }
        *awaited -= reports;
        None
    }

    #[cold]
    fn serve_roots(picked: &mut bool, now: &mut Activation) {
        for root in now.senders_of(Message::Pick).iter() {
            now.send(root, Message::Picked(!*picked));
            *picked = true;
        }
        for root in now.senders_of(Message::Seed).iter() {
            now.send(root.turned(1), Message::Flank);
            now.send(root.turned(-1), Message::Flank);
        }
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
        let mut oriented = Self::Oriented { parent, children: links.children, peers, compass, awaited };
        oriented.gather(now).unwrap_or(oriented.into())
    }
}

/// Direction 0 of a root: its peers are in direction 3 and, if there are two, in direction 2.
fn forward(peers: PortSet) -> Port {
    peers.start_of_arc().map_or(Port::ALL[0], |start| start.turned(i32::from(peers.len()) + 2))
}

/// A report carries the bearing too, because it may replace the message that did.
#[inline]
fn bearing(message: Message) -> Option<Bearing> {
    match message {
        Message::Compass(bearing) | Message::Oriented(bearing) => Some(bearing),
        _ => None,
    }
}

/// Whether this root was the first to pick its flank, if it is told now.
fn picked_first(now: &Activation) -> Option<bool> {
    let answers = now.mail.iter().filter_map(|(_, message)| match message {
        Message::Picked(first) => Some(first),
        _ => None,
    });
    answers.max()
}
