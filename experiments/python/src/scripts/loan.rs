//! Lends Python a borrowed value for the length of one call.

use std::any::Any;
use std::panic::{self, AssertUnwindSafe};
use std::sync::{Mutex, PoisonError};
use std::thread::{self, ThreadId};

use pyo3::exceptions::{PyBaseException, PyRuntimeError};
use pyo3::prelude::*;

/// Python may keep it for as long as it likes, but can use it only during the call, and on that thread.
pub(super) struct Loan<T> {
    /// It is locked while the value is in use.
    lent: Mutex<Lent<T>>,
    /// What Python calls the value.
    name: &'static str,
}

struct Lent<T> {
    value: Option<(*mut T, ThreadId)>,
    /// A panic must not unwind through Python's frames, so it waits here until they have returned.
    panic: Option<Box<dyn Any + Send>>,
}

// SAFETY: only the lender's own thread follows the pointer.
unsafe impl<T> Send for Lent<T> {}

impl<T> Loan<T> {
    pub(super) fn new(name: &'static str) -> Self {
        Self { lent: Mutex::new(Lent { value: None, panic: None }), name }
    }

    /// Lends `value` while `call` runs.
    ///
    /// # Safety
    /// `value` must be valid for that long, and for writing if it is ever [used](Self::with) so. `T` may claim longer
    /// lifetimes than the value has, as long as no user lets them escape.
    pub(super) unsafe fn during<R>(&self, value: *mut T, call: impl FnOnce() -> R) -> R {
        let lent = || self.lent.lock().unwrap_or_else(PoisonError::into_inner);
        lent().value = Some((value, thread::current().id()));
        let result = panic::catch_unwind(AssertUnwindSafe(call));
        let Lent { panic, .. } = std::mem::replace(&mut *lent(), Lent { value: None, panic: None });
        panic.map_or(result, Err).unwrap_or_else(|panic| panic::resume_unwind(panic))
    }

    /// Gives `work` the pointer to the value. If it unwinds with a `PyErr`, that is its error.
    pub(super) fn with<R>(&self, work: impl FnOnce(*mut T) -> R) -> PyResult<R> {
        let refuse = |rule: &str| PyRuntimeError::new_err(format!("`{}` {rule}", self.name));
        let abandoned = || PyBaseException::new_err("the engine has abandoned this call");
        let mut lent =
            self.lent.try_lock().map_err(|_| refuse("cannot be asked anything new in a test; ask before"))?;
        let value = lent.value.filter(|&(_, lender)| lender == thread::current().id());
        let (value, _) = value.ok_or_else(|| refuse("can be used only during the call that it was given to"))?;
        if lent.panic.is_some() {
            return Err(abandoned());
        }
        panic::catch_unwind(AssertUnwindSafe(|| work(value))).map_err(|cause| match cause.downcast() {
            Ok(error) => *error,
            Err(cause) => {
                lent.panic = Some(cause);
                abandoned()
            }
        })
    }
}
