//! Keeps Linux's transparent huge pages for the runs that gain by them.
//!
//! They make a random access to a million particles a fifth quicker. They also round the heap up by some 5 MB, which is
//! twice what 10^5 particles need.

use std::sync::atomic::{AtomicBool, Ordering};

/// From this many particles the rounding is a small part of the whole.
const LARGE: usize = 500_000;

/// Whether it was this module that turned them off. A user's own choice stands.
static WITHHELD: AtomicBool = AtomicBool::new(false);

/// Turns them off for the process.
pub(crate) fn withhold() {
    WITHHELD.store(turn(false), Ordering::Relaxed);
}

/// Turns them on again if a run of `particles` is about to begin and is large.
pub(crate) fn prepare_for(particles: usize) {
    if particles >= LARGE && WITHHELD.swap(false, Ordering::Relaxed) {
        turn(true);
    }
}

/// Returns whether that changed anything.
#[cfg(target_os = "linux")]
fn turn(on: bool) -> bool {
    const UNUSED: libc::c_ulong = 0;
    // SAFETY: both requests take integers only, and affect nothing but the size of pages mapped later.
    let request = |option, value: libc::c_ulong| unsafe { libc::prctl(option, value, UNUSED, UNUSED, UNUSED) };
    request(libc::PR_GET_THP_DISABLE, UNUSED) == i32::from(on) && request(libc::PR_SET_THP_DISABLE, (!on).into()) == 0
}

#[cfg(not(target_os = "linux"))]
fn turn(_: bool) -> bool {
    false
}
