//! Turns a panic in one run into that run's result.

use std::cell::Cell;
use std::panic::{self, AssertUnwindSafe};
use std::sync::Once;
use std::time::Instant;

use super::Finish;

thread_local! {
    /// `Some` while this thread is in [`catching`]: the description of the panic, once there is one.
    static CAUGHT: Cell<Option<String>> = const { Cell::new(None) };
}

/// The result of `work`, or where and why it panicked. Panics elsewhere are reported as usual.
pub(crate) fn catching<T>(work: impl FnOnce() -> T) -> Result<T, String> {
    static HOOK: Once = Once::new();
    HOOK.call_once(|| {
        let usual = panic::take_hook();
        panic::set_hook(Box::new(move |panic| match CAUGHT.take() {
            Some(_) => CAUGHT.set(Some(panic.to_string().replace('\n', " "))),
            None => usual(panic),
        }));
    });
    CAUGHT.set(Some(String::new()));
    let result = panic::catch_unwind(AssertUnwindSafe(work));
    let description = CAUGHT.take().unwrap_or_default();
    result.map_err(|cause| if amoebot_progress::is_stop(&*cause) { panic::resume_unwind(cause) } else { description })
}

/// Makes the run that `watch` steps. A panic is its outcome `failed`, and leaves the camera with what it has seen.
pub(super) fn sparing_the_camera(watch: impl FnOnce() -> Finish) -> Finish {
    let began = Instant::now();
    catching(watch).unwrap_or_else(|panic| Finish::failed(panic, began.elapsed()))
}
