//! The table of a protocol of the sequential model: for each state, the tree of what an activation asks and does.
//!
//! A node of a tree is a [`Request`], and has a child for each answer. An activation follows the tree and makes each
//! request of the real particle, so it tosses the very coins that the teacher would. Where the tree ends too soon, the
//! teacher is run from its beginning, is given the answers so far, and goes on from there while a [`Lesson`] records it.

mod lesson;
mod request;
mod tree;

use std::sync::{Mutex, PoisonError};

use amoebot_model::Port;
use amoebot_model::sequential::Amoebot;

pub use self::lesson::Lesson;
use self::lesson::{Live, Notes};
pub use self::request::{Kind, Request};
use self::tree::{Node, root};
use crate::words::Memory;
use crate::{Surroundings, Symbol};

/// The code of a protocol.
pub trait Teacher: Surroundings {
    /// One activation of a particle in `state` whose tail is at this port. All else goes through `lesson`.
    /// If the code fails, it raises a [`Mishap`](amoebot_model::Mishap).
    fn activate(&self, state: Symbol, tail: Option<Port>, lesson: &mut Lesson);
}

/// The trees of one teacher.
pub struct Table {
    memory: Memory,
    notes: Mutex<Notes>,
}

impl Table {
    /// An empty table that takes about so many words at most, and no more than [`CAPACITY`](crate::CAPACITY).
    pub fn new(words: usize) -> Self {
        Self { memory: Memory::default(), notes: Mutex::new(Notes::new(words)) }
    }

    /// How many whole activations it knows.
    pub fn situations(&self) -> usize {
        self.notes.lock().unwrap_or_else(PoisonError::into_inner).situations()
    }

    /// One activation, as in [`Protocol::activate`](amoebot_model::sequential::Protocol::activate).
    #[inline(always)]
    pub fn activate(&self, teacher: &dyn Teacher, me: &mut impl Amoebot<Symbol>) {
        let (words, state, tail) = (self.memory.words(), me.state(), me.tail());
        let mut place = root(state, tail);
        loop {
            let node = Node(words.get(place));
            if node.is_last() {
                return;
            }
            let Some(answer) = node.request(words).and_then(|request| request.make(me, words)) else { break };
            place = node.child(answer);
        }
        self.learn(teacher, (state, tail), place, &mut |request| request.make(me, words));
    }

    /// Finishes an activation that has come to `place`.
    #[cold]
    #[inline(never)]
    fn learn(&self, teacher: &dyn Teacher, beginning: (Symbol, Option<Port>), place: usize, live: Live) {
        let mut notes = self.notes.lock().unwrap_or_else(PoisonError::into_inner);
        notes.learn(teacher, self.memory.words(), beginning, place, live);
    }
}
