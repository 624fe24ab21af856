//! Protocols and schedulers in Python, as the library takes them. `amoebot/_scripts.py` and `_tutor.py` are the other side.

mod calls;
mod circuits;
mod concurrent;
mod loan;
pub(crate) mod pieces;
mod scheduler;
mod seeding;
mod sequential;
mod tutor;

use std::ffi::OsString;
use std::ops::Bound::{Included, Unbounded};
use std::path::Path;
use std::sync::Arc;

use amoebot::bridge::{Interpreter, Script, ScriptBody, ScriptKind};
use amoebot::{Experiment, Parameter, Parameters};
use pyo3::prelude::*;

use self::calls::described;
pub(crate) use self::calls::interrupt_slow_calls;
pub(crate) use self::circuits::Round;
pub(crate) use self::scheduler::Configuration;
pub(crate) use self::seeding::Dealer;
pub(crate) use self::sequential::{Lesson, kinds, masks};
pub(crate) use self::tutor::Alphabet;
use self::tutor::Tutor;

/// Reads Python files.
pub(crate) struct Files {
    pub(crate) command: Vec<OsString>,
}

impl Interpreter for Files {
    fn read(&self, file: &Path, class: Option<&str>, kind: ScriptKind) -> Result<Script, String> {
        let kind = if kind == ScriptKind::Protocol { "protocol" } else { "scheduler" };
        described(|py| script(&py.import("amoebot._files")?.call_method1("read", (file, class, kind))?))
    }

    fn command(&self) -> Vec<OsString> {
        self.command.clone()
    }
}

/// The script that a `Definition` stands for.
pub(crate) fn script(definition: &Bound<PyAny>) -> PyResult<Script> {
    let (about, digest) = (definition.getattr("about")?.extract()?, definition.getattr("digest")?.extract()?);
    let held = Arc::new(definition.clone().unbind());
    if definition.getattr("kind")?.eq("scheduler")? {
        let make = move |seed| scheduler::for_seed(&held, seed);
        return Ok(Script { about, digest, body: ScriptBody::Scheduler(Arc::new(make)) });
    }
    let declared: Vec<Declared> = definition.getattr("parameters")?.extract()?;
    let parameters = declared.iter().map(Declared::parameter).collect();
    let make = move |set: &Parameters| {
        let values = declared.iter().map(|declared| declared.text(set)).collect::<Result<Vec<_>, _>>()?;
        described(|py| experiment(&held.bind(py).call_method1("tutor", (values,))?))
    };
    Ok(Script { about, digest, body: ScriptBody::Protocol(parameters, Arc::new(make)) })
}

fn experiment(object: &Bound<PyAny>) -> PyResult<Experiment> {
    let tutor = Tutor::new(object)?;
    let mut experiment = match &*object.getattr("model")?.extract::<String>()? {
        "sequential" => sequential::experiment(tutor, object),
        "circuits" => circuits::experiment(tutor, object),
        _ => concurrent::experiment(tutor, object),
    }?;
    let protocol = object.getattr("protocol")?;
    if let Some(start) = protocol.getattr("DEFAULT_START")?.extract::<Option<String>>()? {
        experiment = experiment.starting_from(&start);
    }
    if let Some(n) = protocol.getattr("DEFAULT_N")?.extract()? {
        experiment = experiment.sized(n);
    }
    Ok(experiment)
}

/// A parameter of a protocol in Python.
#[derive(FromPyObject)]
struct Declared {
    name: String,
    help: String,
    domain: Domain,
}

/// Each begins with the default. Python's tuples are tried in this order.
#[derive(FromPyObject)]
enum Domain {
    Choice(String, Vec<String>),
    Whole(u64, u64, u64),
    Real(f64, Option<f64>, Option<f64>),
    Positive((f64,)),
}

impl Declared {
    fn parameter(&self) -> Parameter {
        let (name, help, bound) = (&self.name, &self.help, |end: &Option<f64>| end.map_or(Unbounded, Included));
        match &self.domain {
            Domain::Choice(default, all) => {
                Parameter::choice(name, default, &Vec::from_iter(all.iter().map(String::as_str)), help)
            }
            Domain::Whole(default, low, high) => Parameter::whole(name, *default, *low..=*high, help),
            Domain::Real(default, low, high) => Parameter::real(name, *default, (bound(low), bound(high)), help),
            Domain::Positive((default,)) => Parameter::positive(name, *default, help),
        }
    }

    /// Its value in `set`, as a text that Python reads exactly.
    fn text(&self, set: &Parameters) -> Result<String, String> {
        Ok(match self.domain {
            Domain::Choice(..) => set.choice(&self.name)?.to_owned(),
            Domain::Whole(..) => set.whole(&self.name)?.to_string(),
            Domain::Real(..) | Domain::Positive(_) => set.real(&self.name)?.to_string(),
        })
    }
}
