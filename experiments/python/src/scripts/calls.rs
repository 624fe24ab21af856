//! Calls of users' code from the engine's threads.

use std::cell::OnceCell;
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use amoebot_model::Mishap;
use pyo3::exceptions::PyKeyboardInterrupt;
use pyo3::ffi;
use pyo3::prelude::*;

/// After Ctrl-C, a call that has taken this long is interrupted. Shorter ones end by themselves, and their run can go on.
const SLOW: Duration = Duration::from_millis(300);

/// The calls under way, each by Python's number for its thread and with its beginning.
fn under_way() -> MutexGuard<'static, Vec<(u64, Instant)>> {
    static CALLS: Mutex<Vec<(u64, Instant)>> = Mutex::new(Vec::new());
    CALLS.lock().unwrap_or_else(PoisonError::into_inner)
}

/// One of them, for as long as it lives.
struct Call((u64, Instant));

impl Call {
    fn begin(py: Python) -> Self {
        thread_local!(static THREAD: OnceCell<u64> = const { OnceCell::new() });
        let number = || py.import("threading")?.call_method0("get_ident")?.extract();
        let call = (THREAD.with(|thread| *thread.get_or_init(|| number().unwrap_or_default())), Instant::now());
        under_way().push(call);
        Self(call)
    }
}

impl Drop for Call {
    fn drop(&mut self) {
        under_way().retain(|&call| call != self.0);
    }
}

/// Raises `KeyboardInterrupt` in users' code that may never return.
pub(crate) fn interrupt_slow_calls(_: Python) {
    for &(thread, _) in under_way().iter().filter(|(_, began)| began.elapsed() > SLOW) {
        // SAFETY: this thread has the GIL, and the function takes any number for a thread.
        unsafe { ffi::PyThreadState_SetAsyncExc(thread as _, ffi::PyExc_KeyboardInterrupt) };
    }
}

fn attempt<T>(work: impl FnOnce(Python) -> PyResult<T>) -> Result<T, Mishap> {
    Python::attach(|py| {
        let call = Call::begin(py);
        let done = work(py);
        drop(call);
        done.map_err(|error| {
            if error.is_instance_of::<PyKeyboardInterrupt>(py) {
                return Mishap::Interrupted;
            }
            let (plain, error) = (error.to_string(), error.into_value(py));
            let traceback = || py.import("amoebot._errors")?.call_method1("describe", (error,))?.extract();
            Mishap::Raised(traceback().unwrap_or(plain))
        })
    })
}

/// The result of `work`. An exception ends the run, with the user's traceback.
pub(super) fn call<T>(work: impl FnOnce(Python) -> PyResult<T>) -> T {
    attempt(work).unwrap_or_else(|mishap| mishap.raise())
}

/// The result of `work`, or the traceback of its exception.
pub(super) fn described<T>(work: impl FnOnce(Python) -> PyResult<T>) -> Result<T, String> {
    attempt(work).map_err(|mishap| if let Mishap::Raised(text) = mishap { text } else { mishap.raise() })
}
