//! Ctrl-C, and the signals by which a system or a cluster asks a job to end.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, LazyLock};

static FLAG: LazyLock<Arc<AtomicBool>> = LazyLock::new(Arc::default);

/// From now on the first such signal only sets the flag, so that the command can save its work. A second ends it.
pub(crate) fn catch() {
    FLAG.store(false, Ordering::Relaxed);
    // This fails if an earlier command has set the handler, or a user's `main` one of its own.
    let _ = ctrlc::set_handler(|| {
        if FLAG.swap(true, Ordering::Relaxed) {
            std::process::exit(1);
        }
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
