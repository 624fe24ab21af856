//! How a protocol that is written in another language fails, and who was active then.
//!
//! A protocol cannot know its particle or its stage. So the steppers note both while its failure unwinds past them.

use std::cell::Cell;
use std::panic::{self, AssertUnwindSafe};

/// What such a protocol is unwound with.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Mishap {
    /// Its code raised an error, which this text shows. That ends one run.
    Raised(String),
    /// It gave two answers in one situation, so no result of it can be trusted.
    Impure(String),
    /// The user stopped its code.
    Interrupted,
}

thread_local! {
    static PARTICLE: Cell<Option<u64>> = const { Cell::new(None) };
    static STAGE: Cell<Option<u64>> = const { Cell::new(None) };
}

impl Mishap {
    /// Unwinds, without the message of a panic.
    pub fn raise(self) -> ! {
        Self::take_place();
        panic::resume_unwind(Box::new(self))
    }

    /// The particle and the stage that this thread was last unwound through, as far as they are known.
    pub fn take_place() -> (Option<u64>, Option<u64>) {
        (PARTICLE.take(), STAGE.take())
    }

    /// Whether `work` came to its end. If it raised an error, the caller must do it again where the stage is known.
    pub(crate) fn put_off(work: impl FnOnce()) -> bool {
        let Err(cause) = panic::catch_unwind(AssertUnwindSafe(work)) else { return true };
        if !matches!(cause.downcast_ref(), Some(Self::Raised(_))) {
            panic::resume_unwind(cause);
        }
        false
    }
}

/// Notes a place if it is dropped by unwinding, and not [cleared](Self::clear). Unless it `is_on`, it costs nothing.
pub(crate) struct Blame {
    is_on: bool,
    particle: Option<usize>,
    stage: Option<u64>,
}

impl Blame {
    #[inline(always)]
    pub(crate) fn new(is_on: bool, particle: impl Into<Option<usize>>, stage: impl Into<Option<u64>>) -> Self {
        Self { is_on, particle: particle.into(), stage: stage.into() }
    }

    #[inline(always)]
    pub(crate) fn clear(self) {
        std::mem::forget(self);
    }
}

impl Drop for Blame {
    #[inline(always)]
    fn drop(&mut self) {
        if self.is_on {
            PARTICLE.set(PARTICLE.get().or(self.particle.map(|particle| particle as u64)));
            STAGE.set(STAGE.get().or(self.stage));
        }
    }
}
