//! Ctrl-C, and the signals by which a system or a cluster asks a job to end.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, LazyLock, Once};

use signal_hook::consts::{SIGINT, SIGTERM};

static FLAG: LazyLock<Arc<AtomicBool>> = LazyLock::new(Arc::default);

/// From now on such a signal only sets the flag, so that the command can save its work. A second Ctrl-C ends it.
/// A hang-up is left alone, or `nohup` would not protect a sweep.
pub(crate) fn catch() {
    static HANDLERS: Once = Once::new();
    FLAG.store(false, Ordering::Relaxed);
    HANDLERS.call_once(|| {
        signal_hook::flag::register_conditional_shutdown(SIGINT, 1, flag())
            .and_then(|_| signal_hook::flag::register(SIGINT, flag()))
            .and_then(|_| signal_hook::flag::register(SIGTERM, flag()))
            .expect("every process may handle these signals");
    });
}

/// The flag at which running simulations look.
pub(crate) fn flag() -> Arc<AtomicBool> {
    FLAG.clone()
}

/// Asks all simulations to end.
pub(crate) fn raise() {
    FLAG.store(true, Ordering::Relaxed);
}

pub(crate) fn is_raised() -> bool {
    FLAG.load(Ordering::Relaxed)
}
