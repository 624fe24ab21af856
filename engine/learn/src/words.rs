//! The memory of a table: words that start as 0, and can be read while they are being set.

use std::sync::OnceLock;
use std::sync::atomic::{AtomicU64, Ordering};

/// The words of one table, which are 128 MiB. The system provides only the pages that are written to.
pub const CAPACITY: usize = 1 << 24;

/// They are reserved at their first use, since a plan may hold many tables that this process never runs.
#[derive(Default)]
pub(crate) struct Memory(OnceLock<Box<[AtomicU64; CAPACITY]>>);

#[derive(Clone, Copy)]
pub(crate) struct Words<'a>(&'a [AtomicU64; CAPACITY]);

impl Memory {
    #[inline(always)]
    pub(crate) fn words(&self) -> Words<'_> {
        // SAFETY: zeros are a valid `AtomicU64`.
        Words(self.0.get_or_init(|| unsafe { Box::new_zeroed().assume_init() }))
    }
}

impl Words<'_> {
    /// Whoever gets a word also gets all that were set before it.
    #[inline(always)]
    pub(crate) fn get(self, at: usize) -> u64 {
        self.0[at % CAPACITY].load(Ordering::Acquire)
    }

    pub(crate) fn set(self, at: usize, word: u64) {
        self.0[at].store(word, Ordering::Release);
    }
}

/// The words that are not in use yet.
pub(crate) struct Room {
    next: usize,
    end: usize,
}

impl Room {
    /// So many `words` from `next` on, as far as there are any.
    pub(crate) fn new(next: usize, words: usize) -> Self {
        Self { next, end: next.saturating_add(words).min(CAPACITY) }
    }

    /// The first of `count` words, unless the table is full.
    pub(crate) fn take(&mut self, count: usize) -> Option<usize> {
        (self.next + count <= self.end).then(|| {
            self.next += count;
            self.next - count
        })
    }
}
