//! Long work, without the GIL, with progress, and open to Ctrl-C.

use std::sync::mpsc::{self, RecvTimeoutError};
use std::sync::{Mutex, PoisonError};
use std::thread;
use std::time::Duration;

use amoebot::{Cancel, Control, Progress, bridge};
use pyo3::prelude::*;

use crate::exception;
use crate::scripts::interrupt_slow_calls;

/// So often signals are looked for, and the progress is told.
const TICK: Duration = Duration::from_millis(50);
/// As much as a main thread has, twice over, since Python's code runs on it too.
const STACK: usize = 16 << 20;

/// How a caller wants its work done.
#[derive(Default, FromPyObject)]
pub(crate) struct Work {
    /// 0 is one for each core.
    threads: usize,
    /// Is given the phase, the unit, how many are done, their total and the share.
    tell: Option<Py<PyAny>>,
}

impl Work {
    /// Does `work` on a thread of its own, since Python hears signals only on its main thread. An exception there, such
    /// as `KeyboardInterrupt`, cancels the work, and is raised when that has saved what it can.
    pub(crate) fn run<T: Send>(
        &self,
        py: Python,
        work: impl FnOnce(&Control) -> amoebot::Result<T> + Send,
    ) -> PyResult<T> {
        let (cancel, latest) = (Cancel::new(), Mutex::new(None));
        let latest = || latest.lock().unwrap_or_else(PoisonError::into_inner);
        let control = Control::new().threads(self.threads).cancelled_by(&cancel);
        let control = control.on_progress(|progress| *latest() = Some(progress));
        let control = &bridge::hooked(control, warn, |work| known_to_python(work));
        py.detach(|| {
            thread::scope(|scope| {
                let (working, ended) = mpsc::channel::<()>();
                let worker = thread::Builder::new().stack_size(STACK).spawn_scoped(scope, move || {
                    let _working = working;
                    known_to_python(|| bridge::failing_with_scripts(|| work(control)))
                })?;
                let (mut heard, mut is_over) = (Ok(()), false);
                while !is_over {
                    is_over = ended.recv_timeout(TICK) != Err(RecvTimeoutError::Timeout);
                    let progress = latest().take();
                    Python::attach(|py| match heard {
                        Ok(()) => heard = py.check_signals().and_then(|()| self.tell(py, progress)),
                        Err(_) => interrupt_slow_calls(py),
                    });
                    if heard.is_err() {
                        cancel.cancel();
                    }
                }
                let done = worker.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic));
                heard.and_then(|()| done.map_err(exception))
            })
        })
    }

    fn tell(&self, py: Python, progress: Option<Progress>) -> PyResult<()> {
        let Some((tell, Progress { phase, unit, done, total, share, .. })) = self.tell.as_ref().zip(progress) else {
            return Ok(());
        };
        tell.call1(py, (phase, unit, done, total, share)).map(drop)
    }
}

/// Does `work` without the GIL. Python keeps its record of this thread meanwhile, and does not make one for each call.
fn known_to_python<T: Send>(work: impl FnOnce() -> T + Send) -> T {
    Python::attach(|py| py.detach(work))
}

fn warn(warning: &str) {
    Python::attach(|py| {
        let warned = py.import("warnings").and_then(|warnings| warnings.call_method1("warn", (warning,)));
        warned.err().into_iter().for_each(|error| error.write_unraisable(py, None));
    });
}
