//! Turns a panic in one run, or the failure of a script, into that run's result.

use std::cell::Cell;
use std::panic::{self, AssertUnwindSafe};
use std::sync::Once;
use std::time::Instant;

use amoebot_model::{Mishap, Stop};

use super::Finish;
use crate::error::{Error, ErrorKind, Result};

thread_local! {
    /// `Some` while this thread is in [`catching`]: the description of the panic, once there is one.
    static CAUGHT: Cell<Option<String>> = const { Cell::new(None) };
}

/// The result of `work`, or where and why it panicked. Panics elsewhere are reported as usual.
pub(crate) fn catching<T>(work: impl FnOnce() -> T) -> Result<T, String> {
    caught(work).map_err(|mishap| error_of(mishap).to_string())
}

/// The same, with a panic as something that was [raised](Mishap::Raised).
fn caught<T>(work: impl FnOnce() -> T) -> Result<T, Mishap> {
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
    result.map_err(|cause| match cause.downcast() {
        Ok(mishap) => placed(*mishap),
        Err(cause) if amoebot_progress::is_stop(&*cause) => panic::resume_unwind(cause),
        Err(_) => placed(Mishap::Raised(description)),
    })
}

/// With the particle and the stage in front, if a stepper has noted them.
fn placed(mishap: Mishap) -> Mishap {
    let place = match Mishap::take_place() {
        (Some(particle), Some(stage)) => format!("particle {particle}, stage {stage}: "),
        (Some(particle), None) => format!("particle {particle}: "),
        (None, Some(stage)) => format!("stage {stage}: "),
        (None, None) => String::new(),
    };
    if let Mishap::Raised(text) = mishap { Mishap::Raised(place + &text) } else { mishap }
}

fn error_of(mishap: Mishap) -> Error {
    match mishap {
        Mishap::Raised(text) | Mishap::Impure(text) => Error::new(ErrorKind::Protocol, text),
        Mishap::Interrupted => Error::cancelled(),
    }
}

/// For work that is no one run, and may use other threads: the failure of a script is its error.
pub(crate) fn failing_with_scripts<T>(work: impl FnOnce() -> Result<T>) -> Result<T> {
    panic::catch_unwind(AssertUnwindSafe(work)).unwrap_or_else(|cause| match cause.downcast() {
        Ok(mishap) => Err(error_of(*mishap)),
        Err(cause) => panic::resume_unwind(cause),
    })
}

/// The result of `work`, or the end of the run that it was making. An impure protocol has none.
pub(crate) fn ending<T>(work: impl FnOnce() -> T) -> Result<Result<T, Finish>> {
    let began = Instant::now();
    match caught(work) {
        Ok(made) => Ok(Ok(made)),
        Err(Mishap::Raised(reason)) => Ok(Err(Finish::failed(reason, began.elapsed()))),
        Err(Mishap::Interrupted) => Ok(Err(Finish::cut_short(Stop::Interrupted, began.elapsed()))),
        Err(impure) => Err(error_of(impure)),
    }
}

/// Makes the run that `watch` steps. A panic is its outcome `failed`, and leaves the camera with what it has seen.
pub(super) fn sparing_the_camera(watch: impl FnOnce() -> Finish) -> Result<Finish> {
    Ok(ending(watch)?.unwrap_or_else(|finish| finish))
}
