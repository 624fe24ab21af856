//! What the tables have in common that keep whole situations in [chains](crate::chains).

use std::fmt::Display;
use std::sync::{Mutex, MutexGuard, PoisonError};

use crate::Surroundings;
use crate::audit::{Audit, DRAWS, impure};
use crate::chains::CHAINS;
use crate::words::{Memory, Room};

/// The answers of one teacher to situations `S`.
pub struct Table<S> {
    pub(crate) memory: Memory,
    learning: Mutex<Learning<S>>,
}

pub(crate) struct Learning<S> {
    pub(crate) room: Room,
    audit: Audit,
    /// By the order in which they were learned. They cannot be made from their keys.
    situations: Vec<S>,
}

impl<S> Table<S> {
    /// An empty table that takes about so many words at most, and no more than [`CAPACITY`](crate::CAPACITY).
    pub fn new(words: usize) -> Self {
        let learning = Learning { room: Room::new(CHAINS, words), audit: Audit::default(), situations: Vec::new() };
        Self { memory: Memory::default(), learning: Mutex::new(learning) }
    }

    /// How many whole activations it knows.
    pub fn situations(&self) -> usize {
        self.learning().audit.situations()
    }

    pub(crate) fn learning(&self) -> MutexGuard<'_, Learning<S>> {
        self.learning.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl<S: Display> Learning<S> {
    /// Notes a new `situation`, and has those that are due asked about `again`, which does not return if an answer
    /// differs.
    pub(crate) fn learned(
        &mut self,
        situation: S,
        teacher: &(impl Surroundings + ?Sized),
        mut again: impl FnMut(&S, &mut Room),
    ) {
        let Self { room, audit, situations } = self;
        situations.push(situation);
        let due = audit.learned(situations.len() - 1);
        if let Err(index) = due.check(teacher, |index| again(&situations[index], room)) {
            impure(&situations[index].to_string(), DRAWS);
        }
    }
}
