//! The library's commands.

use std::collections::BTreeMap;
use std::ffi::OsString;
use std::path::PathBuf;
use std::process::ExitCode;

use amoebot::bridge::{self, Keywords};
use amoebot::{Counter, Results, RunOptions, Spec, SweepOptions};
use pyo3::prelude::*;
use serde_json::Value;

use crate::exception;
use crate::scripts::{Files, script};
use crate::simulation::Simulation;
use crate::snapshot::Snapshot;
use crate::work::Work;

pub(crate) const COUNTERS: [Counter; 5] =
    [Counter::Stages, Counter::Rounds, Counter::Moves, Counter::Messages, Counter::Work];

/// Options and parameters, both as the command line would be given them.
#[derive(FromPyObject)]
struct Texts(BTreeMap<String, String>, BTreeMap<String, String>);

impl Texts {
    fn keywords(self) -> Keywords {
        Keywords::new(self.0, self.1)
    }

    fn run(self) -> PyResult<RunOptions> {
        self.keywords().into_run().map_err(exception)
    }
}

/// The built-in protocols, Python files, and some scripts by name.
#[pyclass(frozen, module = "amoebot._native")]
pub(crate) struct Catalogue(amoebot::Catalogue);

#[pymethods]
impl Catalogue {
    /// `command` is the words that start the package's command.
    #[new]
    fn new(command: Vec<OsString>, scripts: BTreeMap<String, Bound<PyAny>>) -> PyResult<Self> {
        let built_in = amoebot::Catalogue::built_in().with_interpreter(Files { command });
        let add =
            |catalogue: amoebot::Catalogue, (name, it): (String, _)| Ok(catalogue.with_script(&name, script(&it)?));
        scripts.into_iter().try_fold(built_in, add).map(Self)
    }

    /// The command line. Gives its exit status.
    fn execute(&self, py: Python, arguments: Vec<OsString>) -> u8 {
        let status = py.detach(|| self.0.execute_as_called(arguments));
        (0..=u8::MAX).find(|&code| ExitCode::from(code) == status).unwrap_or(1)
    }

    fn run(&self, py: Python, options: Texts, trace: Option<PathBuf>, work: Work) -> PyResult<Run> {
        let options = options.run()?;
        let run = work.run(py, |control| match &trace {
            Some(trace) => bridge::trace(&self.0, &options, trace, control),
            None => self.0.run(&options, control),
        });
        run.map(Run)
    }

    fn simulation(&self, py: Python, options: Texts, work: Work) -> PyResult<Simulation> {
        let options = options.run()?;
        let simulation = work.run(py, |control| bridge::simulation(&self.0, &options, control))?;
        Ok(Simulation::new(self.0.clone(), options, simulation))
    }

    /// The spec is a preset or a file, or else this `json` under that name. Gives the summary, and whether a run failed.
    #[allow(clippy::too_many_arguments, reason = "they are the command's")]
    fn sweep(
        &self,
        py: Python,
        spec: (String, Option<String>),
        out: PathBuf,
        shard: Option<(u64, u64)>,
        redo_outdated: bool,
        retry_failed: bool,
        work: Work,
    ) -> PyResult<(String, bool)> {
        let (name, json) = spec;
        let whole = SweepOptions::new(out).redo_outdated(redo_outdated).retry_failed(retry_failed);
        let options = shard.into_iter().fold(whole, |options, (index, count)| options.shard(index, count));
        let swept = work.run(py, |control| {
            let spec = json.as_ref().map_or_else(|| Spec::load(&name), |json| bridge::spec(&name, json))?;
            self.0.sweep(&spec, &options, control)
        })?;
        Ok((swept.summary.to_string(), swept.summary.has_faults()))
    }

    /// Gives the page, the figures and the findings.
    fn report(
        &self,
        py: Python,
        folders: Vec<PathBuf>,
        out: PathBuf,
        json: &str,
        work: Work,
    ) -> PyResult<(PathBuf, Vec<PathBuf>, String)> {
        let written = work.run(py, |control| {
            let results = folders.iter().map(Results::open).collect::<amoebot::Result<Vec<_>>>()?;
            self.0.compare(&results, out, &bridge::report_options(&results, json)?, control)
        })?;
        Ok((written.page, written.figures, written.findings))
    }

    /// Gives JSON.
    fn verify(&self, py: Python, options: Texts, work: Work) -> PyResult<String> {
        work.run(py, |control| bridge::verify(&self.0, options.keywords(), control))
    }

    fn render(&self, py: Python, options: Texts, out: Vec<PathBuf>, work: Work) -> PyResult<Drawn> {
        work.run(py, |control| bridge::render(&self.0, options.keywords(), &out, control)).map(Drawn)
    }

    /// Gives the page and its run.
    fn replay(
        &self,
        py: Python,
        options: Texts,
        windows: Vec<(u64, u64)>,
        out: Option<PathBuf>,
        work: Work,
    ) -> PyResult<(String, Run)> {
        let (options, windows) = (options.run()?, windows.into_iter().map(|(from, to)| from..=to).collect());
        let (page, run) = work.run(py, |control| bridge::replay(&self.0, &options, windows, out.as_ref(), control))?;
        Ok((page, Run(run)))
    }
}

/// That of a results folder, as JSON.
#[pyfunction]
pub(crate) fn manifest(folder: PathBuf) -> PyResult<String> {
    Results::open(folder).map(|results| bridge::manifest(&results)).map_err(exception)
}

/// Gives how many runs are missing.
#[pyfunction]
pub(crate) fn merge(py: Python, folders: Vec<PathBuf>, out: PathBuf) -> PyResult<u64> {
    Work::default().run(py, |_| Ok(amoebot::merge(&folders, out)?.missing))
}

#[pyclass(frozen, module = "amoebot._native")]
pub(crate) struct Run(amoebot::Run);

#[pymethods]
impl Run {
    /// As JSON.
    fn row(&self) -> String {
        Value::Object(self.0.row()).to_string()
    }

    /// By counter, each phase with its digits, if they are known.
    fn phases(&self) -> BTreeMap<&str, Vec<(&str, Option<String>)>> {
        let shares =
            |counter| self.0.phases(counter).map(|(phase, it)| (phase, it.has_digits().then(|| it.to_string())));
        COUNTERS.into_iter().map(|counter| (counter.name(), shares(counter).collect())).collect()
    }

    /// With their roles.
    fn particles(&self) -> Snapshot {
        Snapshot::of_roles(self.0.particles())
    }

    fn svg(&self, py: Python) -> PyResult<String> {
        py.detach(|| self.0.svg()).map_err(exception)
    }
}

#[pyclass(frozen, module = "amoebot._native")]
pub(crate) struct Drawn(bridge::Drawn);

#[pymethods]
impl Drawn {
    /// The contents of a file with this name.
    fn file(&self, py: Python, name: PathBuf, dpi: Option<&str>) -> PyResult<Vec<u8>> {
        Work::default().run(py, |_| self.0.file(&name, dpi.map(bridge::dpi).transpose()?))
    }

    fn run(&self) -> Option<Run> {
        self.0.run.clone().map(Run)
    }
}
