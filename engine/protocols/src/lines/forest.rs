//! Forest: every candidate becomes the root of a tree, and the trees span the system.
//!
//! A particle adopts the first neighbour that invites it, and invites all the others. Once it has heard from every
//! neighbour it reports to its parent. So each edge carries one message each way. The roots wait for each other,
//! because the next phase moves particles, and until then a look must show the start.

use amoebot_model::Port;

use super::council::{Council, Outcome, Vote};
use super::handedness::Handedness;
use super::ports::PortSet;
use super::{Activation, Message, Phase};

/// A particle's links in its tree.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Links {
    /// `None` in a root.
    pub parent: Option<Port>,
    pub children: PortSet,
    /// The neighbouring nodes that were occupied at the start.
    pub around: PortSet,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Forest {
    /// Has yet to hear from `awaited` neighbours. In a root, `peers` are the other roots.
    Growing { parent: Option<Port>, children: PortSet, peers: PortSet, awaited: u8 },
    /// Has reported to its parent.
    Grown(Links),
    /// A root that waits for the other trees.
    Conferring(Links, Council),
}

impl Forest {
    pub fn join(parent: Option<Port>, now: &mut Activation) -> Phase {
        let around = PortSet::occupied(now.view);
        match parent {
            Some(parent) => now.send_all(around.without(parent), Message::Invite),
            None => now.send_all(around, Message::Claim),
        }
        Self::Growing { parent, children: PortSet::NONE, peers: PortSet::NONE, awaited: around.len() }.step(now)
    }

    pub fn is_root(self) -> bool {
        matches!(self, Self::Growing { parent: None, .. } | Self::Conferring(..))
    }

    pub fn step(self, now: &mut Activation) -> Phase {
        match self {
            Self::Growing { parent, mut children, mut peers, mut awaited } => {
                for (port, message) in now.mail.iter() {
                    match message {
                        // A root's first ballot may have replaced its claim.
                        Message::Claim | Message::Ballot(..) if parent.is_none() && !peers.contains(port) => {
                            peers = peers.with(port);
                        }
                        Message::Claim | Message::Invite => {}
                        Message::Joined => children = children.with(port),
                        _ => continue,
                    }
                    awaited -= 1;
                }
                if awaited > 0 {
                    return Self::Growing { parent, children, peers, awaited }.into();
                }
                let links = Links { parent, children, around: PortSet::occupied(now.view) };
                if let Some(parent) = parent {
                    now.send(parent, Message::Joined);
                    Self::Grown(links).into()
                } else if peers.is_empty() {
                    Handedness::lead(links, peers, now)
                } else {
                    Self::Conferring(links, Council::open(peers, false, Vote::PRESENT, now)).into()
                }
            }
            Self::Grown(_) if now.mail.is_empty() => self.into(),
            Self::Grown(links) => Handedness::follow(links, now),
            Self::Conferring(links, mut council) => match council.hear(now) {
                Outcome::Tied => Handedness::meet(links, council.peers, now),
                _ => Self::Conferring(links, council).into(),
            },
        }
    }
}
