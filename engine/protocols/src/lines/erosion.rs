//! Erosion: corners drop out until one, two or three mutually adjacent candidates remain.
//!
//! A neighbour *covers* a particle if it is adjacent to all the particle's other uneroded neighbours. Taking away a
//! covered particle leaves the rest simply connected. The danger is that two particles cover each other and go at
//! once. So a particle first makes an offer to all that cover it, and erodes in a later activation, and only if one
//! of them has made no offer in return. Of two that cover each other, at most one can find that to be so.

use super::forest::Forest;
use super::ports::PortSet;
use super::{Activation, Message, Phase};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Erosion {
    Start,
    /// `left` are the neighbours that have not said that they eroded.
    Undecided {
        left: PortSet,
        offered_to: PortSet,
        offered_by: PortSet,
    },
    Eroded,
}

impl Erosion {
    #[inline]
    pub fn waits(&self) -> bool {
        match *self {
            Self::Start => false,
            Self::Undecided { left, offered_to, offered_by } => {
                (offered_to - offered_by).is_empty() & (offered_to != left)
            }
            Self::Eroded => true,
        }
    }

    #[inline(always)]
    pub fn step(&mut self, now: &mut Activation) -> Option<Phase> {
        let (mut left, offered_to, mut offered_by) = match *self {
            Self::Start => (PortSet::occupied(now.view), PortSet::NONE, PortSet::NONE),
            Self::Undecided { left, offered_to, offered_by } => (left, offered_to, offered_by),
            Self::Eroded => {
                let inviter = now.senders(|message| matches!(message, Message::Claim | Message::Invite)).first()?;
                return Some(Forest::join(Some(inviter), now));
            }
        };
        for (port, message) in now.mail.iter() {
            // A claim comes from a candidate, and a candidate's uneroded neighbours are all that is left.
            if matches!(message, Message::Claim) {
                return Some(Forest::join(None, now));
            }
            left = left - PortSet::NONE.with_if(port, matches!(message, Message::Eroded));
            offered_by = offered_by.with_if(port, matches!(message, Message::Offer));
        }
        let covers = covers(left);
        *self = Self::Undecided { left, offered_to: covers, offered_by: offered_by & left };
        if !(covers - offered_to).is_empty() {
            now.send_all(covers - offered_to, Message::Offer);
        } else if !(covers - offered_by).is_empty() {
            now.send_all(left, Message::Eroded);
            *self = Self::Eroded;
        } else if covers == left {
            return Some(Forest::join(None, now));
        }
        None
    }
}

/// Those of the uneroded neighbours that are adjacent to all the others.
#[inline]
fn covers(left: PortSet) -> PortSet {
    left - (left.turned(2) | left.turned(3) | left.turned(4))
}
