//! Unread mail, in one pool. A particle without any costs four bytes, whatever the size of a message.

use crate::Port;
use crate::concurrent::Mail;
use crate::shared::columns::prefetch;

const NONE: u32 = u32::MAX;

#[derive(Clone, Copy, Debug)]
struct Letter<M> {
    message: M,
    port: Port,
    /// The next letter of the same particle, or the next free one.
    next: u32,
}

#[derive(Clone, Debug)]
pub(super) struct Mailboxes<M> {
    /// Each particle's first letter.
    firsts: Vec<u32>,
    letters: Vec<Letter<M>>,
    free: u32,
}

impl<M: Copy> Mailboxes<M> {
    pub(super) fn new(n: usize) -> Self {
        Self { firsts: vec![NONE; n], letters: Vec::new(), free: NONE }
    }

    #[inline(always)]
    pub(super) fn foresee(&self, particle: usize) {
        prefetch(self.firsts.as_ptr().wrapping_add(particle));
    }

    #[inline]
    pub(super) fn has_mail(&self, particle: usize) -> bool {
        self.firsts[particle] != NONE
    }

    /// Puts `message` on a port of `particle`, and returns the one that it replaces.
    #[inline(always)]
    pub(super) fn put(&mut self, particle: usize, port: Port, message: &M) -> Option<M> {
        let first = &mut self.firsts[particle];
        let mut next = *first;
        while let Some(letter) = self.letters.get_mut(next as usize) {
            if letter.port == port {
                return Some(std::mem::replace(&mut letter.message, *message));
            }
            next = letter.next;
        }
        if self.free as usize >= self.letters.len() {
            std::hint::cold_path();
            self.free = self.letters.len() as u32;
            self.letters.push(Letter { message: *message, port, next: NONE });
        }
        // Field by field: a letter put together first and then copied would stall on the loads that follow the stores.
        let letter = &mut self.letters[self.free as usize];
        (letter.message, letter.port) = (*message, port);
        (*first, letter.next, self.free) = (self.free, *first, letter.next);
        None
    }

    /// Moves the mail of `particle` into `mail`, in place of what is there.
    #[inline(always)]
    pub(super) fn take(&mut self, particle: usize, mail: &mut Mail<M>) {
        mail.clear();
        let mut next = std::mem::replace(&mut self.firsts[particle], NONE);
        while let Some(letter) = self.letters.get_mut(next as usize) {
            mail.put(letter.port, letter.message);
            (next, letter.next, self.free) = (letter.next, self.free, next);
        }
    }
}
