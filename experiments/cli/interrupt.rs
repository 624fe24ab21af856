//! Ctrl-C, and the signals by which a system or a cluster asks a job to end.

use std::sync::LazyLock;
use std::sync::atomic::Ordering;

use signal_hook::consts::{SIGINT, SIGTERM};

use super::progress;
use crate::control::{Cancel, Control};

/// A control that shows its progress, and that such a signal cancels from now on, so that the command can save its
/// work. A second Ctrl-C ends the process. A hang-up is left alone, or `nohup` would not protect a sweep.
pub(super) fn caught(threads: Option<u16>) -> Control<'static> {
    static SIGNALLED: LazyLock<Cancel> = LazyLock::new(|| {
        let cancel = Cancel::new();
        signal_hook::flag::register_conditional_shutdown(SIGINT, 1, cancel.0.clone())
            .and_then(|_| signal_hook::flag::register(SIGINT, cancel.0.clone()))
            .and_then(|_| signal_hook::flag::register(SIGTERM, cancel.0.clone()))
            .expect("every process may handle these signals");
        cancel
    });
    // A program may execute another command after one that was interrupted.
    SIGNALLED.0.store(false, Ordering::Relaxed);
    progress::shown(threads).cancelled_by(&SIGNALLED)
}
