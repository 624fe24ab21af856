//! The table of a protocol of the paper's model: what a particle does, by its state, its view and its mail.
//!
//! A situation and its answer are each a state, a word with the view or the move and a bit for each port with a
//! message, and those messages.

use std::fmt;

use amoebot_model::sequential::PortSet;
use amoebot_model::{Actions, Mail, Motion, Port, View};

use crate::audit::impure;
use crate::words::Words;
use crate::{Surroundings, Symbol, chains};

/// Where the ports with a message begin in their word.
const PORTS: u32 = 32;

/// All that a particle is given in an activation.
#[derive(Clone, Copy)]
#[allow(missing_docs, reason = "they are the arguments of `Protocol::activate`")]
pub struct Situation {
    pub state: Symbol,
    pub view: View,
    pub mail: Mail<Symbol>,
}

/// All that it gives back.
#[derive(Clone, Copy, PartialEq, Eq)]
#[allow(missing_docs, reason = "they are the results of `Protocol::activate`")]
pub struct Answer {
    pub state: Symbol,
    pub actions: Actions<Symbol>,
}

/// The code of a protocol.
pub trait Teacher: Surroundings {
    /// One activation. If the code fails, it raises a [`Mishap`](amoebot_model::Mishap).
    fn answer(&self, situation: &Situation) -> Answer;
}

/// The answers of one teacher.
pub type Table = crate::table::Table<Situation>;

impl Table {
    /// One activation, as in [`Protocol::activate`](amoebot_model::Protocol::activate).
    #[inline]
    pub fn activate(
        &self,
        teacher: &dyn Teacher,
        state: &mut Symbol,
        view: View,
        mail: &Mail<Symbol>,
        actions: &mut Actions<Symbol>,
    ) {
        let (words, key) = (self.memory.words(), Packed::new(*state, view.bits(), mail));
        match chains::find(words, key.words()) {
            Some(at) => read(words, at, state, actions),
            None => {
                let answer = self.learn(teacher, &Situation { state: *state, view, mail: *mail });
                (*state, *actions) = (answer.state, answer.actions);
            }
        }
    }

    #[cold]
    fn learn(&self, teacher: &dyn Teacher, situation: &Situation) -> Answer {
        let mut learning = self.learning();
        let (words, key) = (self.memory.words(), situation.packed());
        // Another thread may have learned it meanwhile.
        if let Some(known) = situation.known(words) {
            return known;
        }
        let answer = teacher.answer(situation);
        let value = answer.packed();
        // The copy for the audit counts too.
        let size = 1 + key.len + value.len + size_of::<Situation>() / size_of::<u64>();
        let Some(record) = learning.room.take(size) else { return answer };
        chains::insert(words, record, key.words(), value.words());

        learning.learned(*situation, teacher, |situation, _| {
            let (first, now) = (situation.known(words).expect("it was learned"), teacher.answer(situation));
            if now != first {
                impure(&situation.to_string(), &format!("it gave {first} at one time and {now} at another"));
            }
        });
        answer
    }
}

/// A situation or an answer, as a record holds it.
struct Packed {
    words: [u64; 8],
    len: usize,
}

impl Packed {
    #[inline(always)]
    fn new(state: Symbol, detail: u32, mail: &Mail<Symbol>) -> Self {
        let mut packed = Self { words: [state.0, detail.into(), 0, 0, 0, 0, 0, 0], len: 2 };
        for (port, message) in mail.iter() {
            packed.words[1] |= 1 << PORTS << port.index();
            packed.words[packed.len] = message.0;
            packed.len += 1;
        }
        packed
    }

    #[inline(always)]
    fn words(&self) -> &[u64] {
        &self.words[..self.len]
    }
}

/// The moves as numbers. An expansion is its port.
const CONTRACT: u32 = 6;
const STAY: u32 = 7;

/// Carries out the answer that begins `at` a word.
#[inline(always)]
fn read(words: Words, at: usize, state: &mut Symbol, actions: &mut Actions<Symbol>) {
    *state = Symbol(words.get(at));
    let detail = words.get(at + 1);
    match detail as u32 {
        STAY => {}
        CONTRACT => actions.contract(),
        port => actions.expand(Port::new(port as i32)),
    }
    let ports = PortSet::from_bits((detail >> PORTS) as usize);
    ports.iter().zip(at + 2..).for_each(|(port, at)| actions.send(port, Symbol(words.get(at))));
}

impl Situation {
    fn packed(&self) -> Packed {
        Packed::new(self.state, self.view.bits(), &self.mail)
    }

    fn known(&self, words: Words) -> Option<Answer> {
        let mut answer = Answer { state: self.state, actions: Actions::NONE };
        read(words, chains::find(words, self.packed().words())?, &mut answer.state, &mut answer.actions);
        Some(answer)
    }
}

impl Answer {
    fn packed(&self) -> Packed {
        let motion = match self.actions.motion() {
            Motion::Stay => STAY,
            Motion::Contract => CONTRACT,
            Motion::Expand(port) => port.index() as u32,
        };
        Packed::new(self.state, motion, self.actions.sent())
    }
}

impl fmt::Display for Situation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "In the state {:?}, with the view {:?} and the mail {:?}", self.state, self.view, self.mail)
    }
}

impl fmt::Display for Answer {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "the state {:?} (move: {:?}, mail: {:?})", self.state, self.actions.motion(), self.actions.sent())
    }
}
