//! A scheduler in Python. It is asked in every stage, since it may remember what it likes.

use amoebot::{Node, Particle, Schedule};
use amoebot_model::OwnSchedule;
use pyo3::exceptions::PyIndexError;
use pyo3::prelude::*;

use super::calls::call;
use super::loan::Loan;

/// The `Scheduling` of the package, for one run.
struct Scripted(Py<PyAny>);

pub(super) fn for_seed(definition: &Py<PyAny>, seed: u64) -> OwnSchedule {
    OwnSchedule::new(Scripted(call(|py| definition.call_method1(py, "scheduling", (seed,)))))
}

impl Clone for Scripted {
    fn clone(&self) -> Self {
        Self(call(|py| self.0.call_method0(py, "copy")))
    }
}

impl Schedule for Scripted {
    fn active(&mut self, system: &amoebot::Configuration) -> Vec<usize> {
        call(|py| {
            let lent =
                Bound::new(py, Configuration { n: system.n(), stage: system.stage(), loan: Loan::new("system") })?;
            let call = || self.0.call_method1(py, "active", (&lent,));
            // SAFETY: the configuration is borrowed for longer than the call, and is only read.
            unsafe { lent.get().loan.during(std::ptr::from_ref(system).cast_mut().cast(), call) }?.extract(py)
        })
    }
}

/// What a scheduler sees.
#[pyclass(frozen, module = "amoebot._native")]
pub(crate) struct Configuration {
    #[pyo3(get)]
    n: usize,
    #[pyo3(get)]
    stage: u64,
    loan: Loan<amoebot::Configuration<'static>>,
}

impl Configuration {
    fn with<R>(&self, look: impl FnOnce(&amoebot::Configuration) -> R) -> PyResult<R> {
        // SAFETY: the loan gives the pointer only while it is valid.
        self.loan.with(|system| look(unsafe { &*system }))
    }

    fn checked(&self, index: i64) -> PyResult<usize> {
        let missing = || PyIndexError::new_err(format!("there is no particle {index}: they are 0 to {}", self.n - 1));
        usize::try_from(index).ok().filter(|&index| index < self.n).ok_or_else(missing)
    }
}

type Pair = (i32, i32);

#[pymethods]
impl Configuration {
    /// Its head, its tail and the number of its role.
    fn particle(&self, index: i64) -> PyResult<(Pair, Option<Pair>, u8)> {
        let (index, pair) = (self.checked(index)?, |node: Node| (node.x, node.y));
        let Particle { head, tail, state, .. } = self.with(|system| system.particle(index))?;
        Ok((pair(head), tail.map(pair), state as u8))
    }

    fn state(&self, index: i64) -> PyResult<String> {
        let index = self.checked(index)?;
        self.with(|system| system.state(index))
    }

    /// Those of `indices` that have work. That may wait for a thread which is learning, and needs the GIL.
    fn working(&self, py: Python, indices: Vec<i64>) -> PyResult<Vec<usize>> {
        let indices = indices.into_iter().map(|index| self.checked(index)).collect::<PyResult<Vec<_>>>()?;
        py.detach(|| self.with(|system| indices.into_iter().filter(|&index| system.has_work(index)).collect()))
    }
}
