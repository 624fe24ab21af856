//! A run that Python steps, and that a live view may share.

use std::collections::BTreeMap;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use amoebot::{Catalogue, Counter, RunOptions, Viewer};
use amoebot_learn::Symbol;
use pyo3::prelude::*;

use crate::catalogue::COUNTERS;
use crate::exception;
use crate::snapshot::Snapshot;
use crate::work::Work;

/// About so long a step holds the run at a time, so that a view can follow it.
const SLICE: Duration = Duration::from_millis(50);

#[pyclass(frozen, module = "amoebot._native")]
pub(crate) struct Simulation {
    catalogue: Catalogue,
    options: RunOptions,
    /// Whoever holds it may want the GIL, so it is never waited for with the GIL in hand.
    run: Arc<Mutex<amoebot::Simulation>>,
    viewer: Mutex<Option<Viewer>>,
}

fn locked<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Simulation {
    pub(crate) fn new(catalogue: Catalogue, options: RunOptions, run: amoebot::Simulation) -> Self {
        Self { catalogue, options, run: Arc::new(Mutex::new(run)), viewer: Mutex::new(None) }
    }

    /// A look at the run, for which a script may be called.
    fn with<T: Send>(&self, py: Python, look: impl FnOnce(&amoebot::Simulation) -> T + Send) -> PyResult<T> {
        py.detach(|| amoebot::bridge::failing_with_scripts(|| Ok(look(&locked(&self.run))))).map_err(exception)
    }
}

#[pymethods]
impl Simulation {
    fn step(&self, py: Python, stages: u64, work: Work) -> PyResult<()> {
        work.run(py, |control| {
            let (mut left, mut slice) = (stages, 1);
            while left > 0 && !amoebot::bridge::tell_stages(control, stages - left, stages) {
                let (began, now) = (Instant::now(), left.min(slice));
                if locked(&self.run).step_with(now, &amoebot::bridge::quiet(control)).is_some() {
                    break;
                }
                left -= now;
                slice = if began.elapsed() < SLICE { slice.saturating_mul(4) } else { slice.div_ceil(2) };
            }
            Ok(())
        })
    }

    fn activate(&self, py: Python, particle: usize) -> PyResult<()> {
        Work::default().run(py, |_| locked(&self.run).activate(particle).map(drop))
    }

    fn set(&self, py: Python, parameter: &str, value: &str) -> PyResult<()> {
        Work::default().run(py, |_| locked(&self.run).set(parameter, value))
    }

    /// The outcome and its reason.
    fn end(&self, py: Python) -> PyResult<(Option<&'static str>, Option<String>)> {
        self.with(py, |run| (run.outcome().map(|outcome| outcome.name()), run.reason().map(str::to_owned)))
    }

    fn counts(&self, py: Python) -> PyResult<BTreeMap<&'static str, u64>> {
        self.with(py, |run| COUNTERS.map(|counter: Counter| (counter.name(), run.count(counter))).into())
    }

    fn measures(&self, py: Python) -> PyResult<BTreeMap<&'static str, f64>> {
        self.with(py, amoebot::Simulation::measures)
    }

    /// With their roles.
    fn particles(&self, py: Python) -> PyResult<Snapshot> {
        self.with(py, |run| Snapshot::of_roles(&run.particles()))
    }

    /// If the protocol is a script, the number of its alphabet and the particles with their states.
    fn states(&self, py: Python) -> PyResult<Option<(u32, Snapshot)>> {
        let particles = self.with(py, amoebot::Simulation::states::<Symbol>)?;
        Ok(particles.and_then(|all| Some((all.first()?.state.alphabet(), Snapshot::of_states(all)))))
    }

    fn state_texts(&self, py: Python) -> PyResult<Vec<String>> {
        self.with(py, amoebot::Simulation::state_texts)
    }

    fn svg(&self, py: Python) -> PyResult<String> {
        self.with(py, amoebot::Simulation::svg)?.map_err(exception)
    }

    fn copy(&self, py: Python) -> PyResult<Self> {
        Ok(Self::new(self.catalogue.clone(), self.options.clone(), self.with(py, amoebot::Simulation::clone)?))
    }

    /// The address of its live view, which is started on `port` unless it is there already.
    fn watch(&self, py: Python, port: u16) -> PyResult<String> {
        Work::default().run(py, |_| {
            let mut viewer = locked(&self.viewer);
            let start = || Viewer::start(&self.catalogue, &self.options, self.run.clone(), port);
            let started = viewer.take().map_or_else(start, Ok)?;
            Ok(viewer.insert(started).url().to_owned())
        })
    }

    /// Ends the live view.
    fn close(&self, py: Python) {
        py.detach(|| drop(locked(&self.viewer).take()));
    }
}
