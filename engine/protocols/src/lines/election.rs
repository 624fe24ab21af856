//! Election: the roots walk their trees in lock-step, and compare one word per particle.
//!
//! The first difference elects one leader. A word holds the particle's children and its own port numbers, so if
//! there is no difference, a rotation maps each tree onto the next, port for port, and every root is a leader.

use super::council::{Council, Outcome, Vote, Word};
use super::ports::{Frame, PortSet};
use super::straightening::Straightening;
use super::{Activation, Message, Phase};

/// Direction 0 of a `frame` is that of the parent, or in a root that of its future line.
/// `unvisited` are the children whose subtrees have words left.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Election {
    /// Has sent its own word, and passes on those of its subtree.
    Polled { frame: Frame, children: PortSet, unvisited: PortSet },
    /// A root. It waits for the next word of its tree, or else is `conferring` about it.
    Standing { frame: Frame, children: PortSet, unvisited: PortSet, council: Council, conferring: bool },
    /// A leader, where the protocol ends with the election.
    Elected,
}

impl Election {
    /// Begins the phase in a root.
    pub fn stand(frame: Frame, children: PortSet, peers: PortSet, now: &mut Activation) -> Phase {
        if peers.is_empty() {
            return Self::win(frame, children, 1, false, now);
        }
        let council = Council::open(peers, false, Vote::Word(word(frame, children)), now);
        Self::Standing { frame, children, unvisited: children, council, conferring: true }.into()
    }

    /// Begins this phase or the next in any other particle, if its mail asks for that.
    pub fn call(frame: Frame, children: PortSet, now: &mut Activation) -> Option<Phase> {
        if !now.has(Message::Poll) {
            return Straightening::call(frame, children, now);
        }
        now.send(frame.zero, Message::Word(word(frame, children)));
        Some(Self::Polled { frame, children, unvisited: children }.into())
    }

    pub fn step(self, now: &mut Activation) -> Phase {
        match self {
            Self::Polled { frame, children, mut unvisited } => {
                if let Some(word) = heard_word(now) {
                    now.send(frame.zero, Message::Word(word));
                } else if now.has(Message::Poll) || now.has(Message::Exhausted) {
                    if !poll(&mut unvisited, now) {
                        now.send(frame.zero, Message::Exhausted);
                    }
                } else if let Some(phase) = Straightening::call(frame, children, now) {
                    return phase;
                }
                Self::Polled { frame, children, unvisited }.into()
            }
            Self::Standing { frame, children, mut unvisited, mut council, mut conferring } => {
                let Council { peers, odd, .. } = council;
                match if conferring { council.hear(now) } else { Outcome::Open } {
                    Outcome::Won => return Self::win(frame, children | peers, 1, false, now),
                    Outcome::Lost(zero) => {
                        return Self::Polled { frame: Frame { zero, ..frame }, children, unvisited: PortSet::NONE }
                            .into();
                    }
                    Outcome::Open if !now.has(Message::Exhausted) => {
                        if let Some(word) = heard_word(now) {
                            (council, conferring) = (Council::open(peers, !odd, Vote::Word(word), now), true);
                        }
                    }
                    Outcome::Open | Outcome::Tied => {
                        if !poll(&mut unvisited, now) {
                            return Self::win(frame, children, peers.len() + 1, !odd, now);
                        }
                        (council, conferring) = (council.closed(), false);
                    }
                }
                Self::Standing { frame, children, unvisited, council, conferring }.into()
            }
            Self::Elected => self.into(),
        }
    }

    fn win(frame: Frame, children: PortSet, leaders: u8, odd: bool, now: &mut Activation) -> Phase {
        now.straightening.map_or(Self::Elected.into(), |rule| rule.lead(frame, children, leaders, odd, now))
    }
}

fn word(frame: Frame, children: PortSet) -> Word {
    Word::new(frame.zero.index() as u8 * 2 + u8::from(frame.mirrored), children)
}

fn heard_word(now: &Activation) -> Option<Word> {
    now.mail.iter().find_map(|(_, message)| match message {
        Message::Word(word) => Some(word),
        _ => None,
    })
}

/// Asks the first child that has words left, and says whether there was one. All trees take their children in the
/// same order, because their words have agreed so far.
fn poll(unvisited: &mut PortSet, now: &mut Activation) -> bool {
    *unvisited = *unvisited - now.senders_of(Message::Exhausted);
    unvisited.first().inspect(|&child| now.send(child, Message::Poll)).is_some()
}
