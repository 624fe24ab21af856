//! Unread mail, in one pool. A particle without any costs four bytes, whatever the size of a message.
//!
//! A protocol reads its mail where it lies. Nothing foretells who has had a message already, so delivery does not branch
//! on that.

use std::hint::select_unpredictable;

use crate::Port;
use crate::concurrent::Mail;

/// Where in the pool a particle's mail is, in words of four bytes.
///
/// A mailbox is used only with the pool that filled it, or a clone. A pool never shrinks, so it needs no bounds check.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Mailbox(u32);

impl Mailbox {
    /// All particles without mail share this one, which every pool has.
    pub(super) const EMPTY: Self = Self(0);
}

#[derive(Clone)]
pub(super) struct Mailboxes<M: Copy> {
    boxes: Vec<Mail<M>>,
    free: Vec<Mailbox>,
}

impl<M: Copy> Mailboxes<M> {
    /// The size of a mailbox. It holds a word, so its size is a whole number of them.
    const WORDS: usize = size_of::<Mail<M>>() / 4;

    pub(super) fn new() -> Self {
        Self { boxes: vec![Mail::EMPTY], free: Vec::new() }
    }

    #[inline(always)]
    pub(super) fn read(&self, mailbox: Mailbox) -> &Mail<M> {
        debug_assert!((mailbox.0 as usize) < self.boxes.len() * Self::WORDS);
        // SAFETY: see `Mailbox`.
        unsafe { &*self.boxes.as_ptr().byte_add(4 * mailbox.0 as usize) }
    }

    #[inline(always)]
    fn open(&mut self, mailbox: Mailbox) -> &mut Mail<M> {
        debug_assert!((mailbox.0 as usize) < self.boxes.len() * Self::WORDS);
        // SAFETY: see `Mailbox`.
        unsafe { &mut *self.boxes.as_mut_ptr().byte_add(4 * mailbox.0 as usize) }
    }

    /// So many messages can then be put.
    #[inline(always)]
    pub(super) fn make_room(&mut self, messages: usize) {
        if self.free.len() < messages {
            self.grow(messages);
        }
    }

    /// Puts `message` on a port of a particle's `mailbox`, and returns the one that it replaces. There must be room.
    #[inline(always)]
    pub(super) fn put(&mut self, mailbox: &mut Mailbox, port: Port, message: &M) -> Option<M> {
        let spare = self.free.pop().expect("room has been made");
        let is_first = *mailbox == Mailbox::EMPTY;
        // SAFETY: this only undoes the `pop`, or does nothing.
        unsafe { self.free.set_len(self.free.len() + usize::from(!is_first)) };
        *mailbox = select_unpredictable(is_first, spare, *mailbox);
        self.open(*mailbox).put(port, *message)
    }

    /// Throws away what is in a particle's `mailbox`, and says whether that was anything.
    #[inline(always)]
    pub(super) fn empty(&mut self, mailbox: &mut Mailbox) -> bool {
        let had_mail = *mailbox != Mailbox::EMPTY;
        if had_mail {
            self.open(*mailbox).clear();
            self.free.push(std::mem::replace(mailbox, Mailbox::EMPTY));
        }
        had_mail
    }

    /// A new mailbox with `mail`, which must not be empty.
    pub(super) fn keep(&mut self, mail: &Mail<M>) -> Mailbox {
        self.make_room(1);
        let mailbox = self.free.pop().expect("room has been made");
        *self.open(mailbox) = *mail;
        mailbox
    }

    /// Moves a particle's `mailbox` into an `other` pool.
    #[inline]
    pub(super) fn hand_over(&mut self, mailbox: &mut Mailbox, other: &mut Self) {
        if *mailbox != Mailbox::EMPTY {
            let new = other.keep(self.read(*mailbox));
            self.empty(mailbox);
            *mailbox = new;
        }
    }

    #[cold]
    fn grow(&mut self, more: usize) {
        let (old, new) = (self.boxes.len(), self.boxes.len() + more.max(8));
        assert!(new * Self::WORDS <= u32::MAX as usize, "the unread mail takes more than 16 GB");
        self.boxes.resize(new, Mail::EMPTY);
        self.free.extend((old..new).map(|index| Mailbox((index * Self::WORDS) as u32)));
    }
}
