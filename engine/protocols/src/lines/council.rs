//! One round of talk between two or three roots: a barrier, at which they compare one word each.
//!
//! A root that is not yet in the round may be away from its node, or have handed its post on. So early ballots are
//! dropped, and a root in the round answers every ballot with its own once more. Of any two roots the later one is
//! heard, and gets an answer. An answer can be replaced before it is read, but only by something that tells the
//! outcome: a ballot of the next round means a tie, and a yield means a win.

use std::fmt;
use std::num::NonZero;

use amoebot_model::Port;

use super::ports::PortSet;
use super::{Activation, Message};

/// What the roots compare.
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Word {
    /// One more than its number. That leaves a value free for the enums around it, which keeps a state in 16 bytes.
    above: NonZero<u8>,
    ports: PortSet,
}

impl Word {
    pub(super) const fn new(number: u8, ports: PortSet) -> Self {
        Self { above: NonZero::<u8>::MIN.saturating_add(number), ports }
    }

    pub(super) const fn bit(bit: bool) -> Self {
        Self::new(bit as u8, PortSet::NONE)
    }
}

impl fmt::Debug for Word {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Word").field(&(self.above.get() - 1)).field(&self.ports).finish()
    }
}

/// What a root says in a round, and how the round is decided.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Vote {
    /// The greatest word that only one root has wins.
    Word(Word),
    /// Each of three roots points at the peer that comes first in its own numbering. One that is pointed at twice
    /// wins, and there is none exactly if all three have the same handedness.
    Pointer,
}

impl Vote {
    /// For a mere barrier.
    pub const PRESENT: Self = Self::Word(Word::bit(false));
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Outcome {
    Open,
    Tied,
    /// All peers have yielded.
    Won,
    /// Has yielded to the root on this port.
    Lost(Port),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Council {
    pub peers: PortSet,
    pub odd: bool,
    vote: Vote,
    /// The first peer's word. That of the second ends the round.
    heard: Option<(Port, Word)>,
    yielded: PortSet,
}

impl Council {
    /// Enters a round. The mail of this activation is too early, and must not be heard.
    pub fn open(peers: PortSet, odd: bool, vote: Vote, now: &mut Activation) -> Self {
        let council = Self { peers, odd, vote, heard: None, yielded: PortSet::NONE };
        for peer in peers.iter() {
            now.send(peer, Message::Ballot(odd, council.word_for(peer)));
        }
        council
    }

    pub fn hear(&mut self, now: &mut Activation) -> Outcome {
        let mut outcome = Outcome::Open;
        for peer in self.peers.iter() {
            match now.mail.get(peer) {
                Some(Message::Ballot(odd, _)) if odd != self.odd => outcome = Outcome::Tied,
                Some(message @ (Message::Ballot(odd, word) | Message::Recast(odd, word))) if odd == self.odd => {
                    if matches!(message, Message::Ballot(..)) {
                        now.send(peer, Message::Recast(odd, self.word_for(peer)));
                    }
                    match self.heard {
                        _ if self.peers.len() == 1 => outcome = self.decide([(peer, word); 2]),
                        Some(first) if first.0 != peer => outcome = self.decide([first, (peer, word)]),
                        _ => self.heard = Some((peer, word)),
                    }
                }
                Some(Message::Yield) => self.yielded = self.yielded.with(peer),
                _ => {}
            }
        }
        if let Outcome::Lost(winner) = outcome {
            now.send(winner, Message::Yield);
        }
        if self.yielded == self.peers { Outcome::Won } else { outcome }
    }

    /// Forgets all of a finished round but who was in it, and whether it was odd.
    pub fn closed(self) -> Self {
        Self { vote: Vote::PRESENT, heard: None, ..self }
    }

    fn word_for(self, peer: Port) -> Word {
        match self.vote {
            Vote::Word(word) => word,
            Vote::Pointer => Word::bit(self.peers.start_of_arc() == Some(peer)),
        }
    }

    /// A lone peer is given twice. For the winner the round stays open until the others have yielded.
    fn decide(self, [(a, word_a), (b, word_b)]: [(Port, Word); 2]) -> Outcome {
        let Vote::Word(own) = self.vote else {
            let (pointed_at, answer) = if b == a.turned(1) { (a, word_a) } else { (b, word_b) };
            return match (word_a == word_b, answer == Word::bit(true)) {
                (false, false) => Outcome::Tied,
                (true, true) => Outcome::Open,
                _ => Outcome::Lost(pointed_at),
            };
        };
        match (own == word_a, own == word_b) {
            (true, true) => Outcome::Tied,
            (true, false) => Outcome::Lost(b),
            (false, true) => Outcome::Lost(a),
            _ if own > word_a.max(word_b) || (word_a == word_b && a != b) => Outcome::Open,
            _ => Outcome::Lost(if word_a > word_b { a } else { b }),
        }
    }
}
