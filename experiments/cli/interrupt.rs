//! Ctrl-C, and the signals by which a system or a cluster asks a job to end.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, LazyLock};

use signal_hook::consts::{SIGINT, SIGTERM};
use signal_hook::flag;

use super::progress;
use crate::control::{Cancel, Control};

struct Signals {
    cancel: Cancel,
    /// Whether no work is under way that a signal should only cancel.
    is_fatal: Arc<AtomicBool>,
}

static SIGNALS: LazyLock<Signals> = LazyLock::new(|| {
    let (cancel, is_fatal) = (Cancel::new(), Arc::<AtomicBool>::default());
    let register = || {
        flag::register_conditional_shutdown(SIGINT, 1, cancel.0.clone())?;
        [SIGINT, SIGTERM].into_iter().try_for_each(|signal| {
            flag::register_conditional_default(signal, is_fatal.clone())?;
            flag::register(signal, cancel.0.clone()).map(drop)
        })
    };
    register().expect("every process may handle these signals");
    Signals { cancel, is_fatal }
});

/// A control that shows its progress, and that such a signal cancels from now on, so that the command can save its
/// work. A second Ctrl-C ends the process. A hang-up is left alone, or `nohup` would not protect a sweep.
pub(super) fn caught(threads: Option<u16>) -> Control<'static> {
    // A program may execute another command after one that was interrupted.
    SIGNALS.cancel.0.store(false, Ordering::Relaxed);
    SIGNALS.is_fatal.store(false, Ordering::Relaxed);
    progress::shown(threads).cancelled_by(&SIGNALS.cancel)
}

/// Lets a signal end the process again, for work that cannot be cancelled and has nothing to save.
pub(super) fn release() {
    SIGNALS.is_fatal.store(true, Ordering::Relaxed);
}
