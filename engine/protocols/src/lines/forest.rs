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
    #[inline(always)]
    pub fn join(parent: Option<Port>, now: &mut Activation) -> Phase {
        let around = PortSet::occupied(now.view);
        match parent {
            Some(parent) => now.send_all(around.without(parent), Message::Invite),
            None => now.send_all(around, Message::Claim),
        }
        let mut forest = Self::Growing { parent, children: PortSet::NONE, peers: PortSet::NONE, awaited: around.len() };
        forest.step(now).unwrap_or(forest.into())
    }

    pub fn parent(self) -> Option<Port> {
        match self {
            Self::Growing { parent, .. } | Self::Grown(Links { parent, .. }) => parent,
            Self::Conferring(..) => None,
        }
    }

    pub fn is_root(self) -> bool {
        matches!(self, Self::Growing { parent: None, .. } | Self::Conferring(..))
    }

    #[inline(always)]
    pub fn step(&mut self, now: &mut Activation) -> Option<Phase> {
        match self {
            Self::Growing { parent, children, peers, awaited } => {
                for (port, message) in now.mail.iter() {
                    match message {
                        // A root's first ballot may have replaced its claim.
                        Message::Claim | Message::Ballot(..) if parent.is_none() && !peers.contains(port) => {
                            *peers = peers.with(port);
                        }
                        Message::Claim | Message::Invite | Message::Joined => {
                            *children = children.with_if(port, matches!(message, Message::Joined));
                        }
                        _ => continue,
                    }
                    *awaited -= 1;
                }
                if *awaited > 0 {
                    return None;
                }
                let links = Links { parent: *parent, children: *children, around: PortSet::occupied(now.view) };
                let Some(parent) = links.parent else { return Some(Self::complete(links, *peers, now)) };
                now.send(parent, Message::Joined);
                *self = Self::Grown(links);
                None
            }
            Self::Grown(_) if now.mail.is_empty() => None,
            Self::Grown(links) => Some(Handedness::follow(*links, now)),
            Self::Conferring(links, council) => {
                (council.hear(now) == Outcome::Tied).then(|| Handedness::meet(*links, council.peers, now))
            }
        }
    }

    /// A root's tree is complete.
    #[cold]
    fn complete(links: Links, peers: PortSet, now: &mut Activation) -> Phase {
        if peers.is_empty() {
            Handedness::lead(links, peers, now)
        } else {
            Self::Conferring(links, Council::open(peers, false, Vote::PRESENT, now)).into()
        }
    }
}
