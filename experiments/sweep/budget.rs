//! Lets as many runs begin as the memory can hold together.

use std::sync::{Condvar, Mutex, PoisonError};

use crate::memory;

/// Small runs never wait for each other.
const LEAST: u64 = 32 << 20;

pub(super) struct Budget {
    bytes: u64,
    taken: Mutex<u64>,
    returned: Condvar,
}

/// The memory of one run, which goes back when this is dropped.
pub(super) struct Share<'a> {
    budget: &'a Budget,
    bytes: u64,
}

impl Budget {
    /// There is none if runs of up to `most` bytes fit on all `threads` at once.
    pub(super) fn for_runs(most: u64, threads: u64) -> Option<Self> {
        // The needs are estimates, and the allocator keeps some of what a run gives back.
        let bytes = (memory::room()?.bytes / 4 * 3).max(LEAST);
        (most.saturating_mul(threads) > bytes).then(|| Self { bytes, taken: Mutex::new(0), returned: Condvar::new() })
    }

    /// Waits until so many bytes are free, or until no other run is under way.
    pub(super) fn take(&self, bytes: u64) -> Share<'_> {
        let taken = self.taken.lock().unwrap_or_else(PoisonError::into_inner);
        let waited = self.returned.wait_while(taken, |&mut taken| taken > 0 && taken + bytes > self.bytes);
        *waited.unwrap_or_else(PoisonError::into_inner) += bytes;
        Share { budget: self, bytes }
    }
}

impl Drop for Share<'_> {
    fn drop(&mut self) {
        *self.budget.taken.lock().unwrap_or_else(PoisonError::into_inner) -= self.bytes;
        self.budget.returned.notify_all();
    }
}
