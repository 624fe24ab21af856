//! What the protocols of all models share: their symbols, their goal and their measures.

use std::sync::Arc;

use amoebot::bridge::for_good;
use amoebot::sequential::PortSet;
use amoebot::{Node, Port, Role};
use amoebot_learn::{Surroundings, Symbol};
use pyo3::exceptions::{PyIndexError, PyValueError};
use pyo3::prelude::*;

use super::calls::call;
use crate::snapshot::Snapshot;

/// What the host needs to know of a state or a message. Python is asked when that first comes up.
pub(super) struct Facts {
    pub(super) role: Role,
    pub(super) colour: Option<[u8; 3]>,
    pointers: PortSet,
    /// A state's phase, or a message's kind.
    pub(super) group: usize,
    pub(super) waits: bool,
}

impl Facts {
    pub(super) fn pointers(&self) -> Vec<Port> {
        self.pointers.iter().collect()
    }
}

/// The states of one protocol, or its messages.
#[pyclass(frozen, from_py_object, module = "amoebot._native")]
#[derive(Clone)]
pub(crate) struct Alphabet(Arc<amoebot_learn::Alphabet<Facts>>);

#[pymethods]
impl Alphabet {
    #[new]
    fn new() -> Self {
        Self(Arc::default())
    }

    #[getter]
    fn number(&self) -> u32 {
        self.0.number()
    }

    fn add(&self, text: String, facts: (String, Option<[u8; 3]>, usize, usize, bool)) -> PyResult<()> {
        let (role, colour, pointers, group, waits) = facts;
        let role = role.parse().map_err(|unknown| PyValueError::new_err(format!("{unknown}")))?;
        self.0.add(text, Facts { role, colour, pointers: PortSet::from_bits(pointers), group, waits });
        Ok(())
    }
}

impl Alphabet {
    pub(super) fn symbol(&self, index: usize) -> PyResult<Symbol> {
        self.0.symbol(index).ok_or_else(|| PyIndexError::new_err("there is no such symbol"))
    }

    pub(super) fn symbols(&self, indices: &Bound<PyAny>) -> PyResult<Vec<Symbol>> {
        indices.extract::<Vec<usize>>()?.into_iter().map(|index| self.symbol(index)).collect()
    }

    #[inline]
    pub(super) fn facts(&self, symbol: Symbol) -> &Facts {
        self.0.facts(symbol)
    }
}

/// A protocol with values for its parameters: the `Tutor` of the package.
#[derive(Clone)]
pub(super) struct Tutor {
    object: Arc<Py<PyAny>>,
    pub(super) states: Alphabet,
    pub(super) initial: Symbol,
    has_goal: bool,
    measures: Arc<[&'static str]>,
}

impl Tutor {
    pub(super) fn new(object: &Bound<PyAny>) -> PyResult<Self> {
        let states: Alphabet = object.getattr("states")?.getattr("alphabet")?.extract()?;
        Ok(Self {
            initial: states.symbol(object.getattr("initial")?.extract()?)?,
            has_goal: object.getattr("has_goal")?.extract()?,
            measures: names(&object.getattr("measures")?)?.into(),
            object: Arc::new(object.clone().unbind()),
            states,
        })
    }

    /// The result of `work` on the Python object. An exception ends the run.
    pub(super) fn ask<T>(&self, work: impl FnOnce(&Bound<PyAny>) -> PyResult<T>) -> T {
        call(|py| work(self.object.bind(py)))
    }

    pub(super) fn is_goal(&self, particles: impl FnOnce() -> Snapshot, object: &[Node]) -> bool {
        !self.has_goal || self.confirms("goal", particles(), object)
    }

    /// What the protocol's `method` says of a configuration.
    pub(super) fn confirms(&self, method: &str, particles: Snapshot, object: &[Node]) -> bool {
        self.ask(|tutor| tutor.call_method1("confirms", (method, particles, pairs(object)))?.extract())
    }

    pub(super) fn measures(&self, particles: impl FnOnce() -> Snapshot, object: &[Node]) -> Vec<(&'static str, f64)> {
        if self.measures.is_empty() {
            return Vec::new();
        }
        let system = (particles(), pairs(object));
        let values: Vec<f64> = self.ask(|tutor| tutor.call_method1("measure", system)?.extract());
        self.measures.iter().copied().zip(values).collect()
    }
}

impl Surroundings for Tutor {
    fn generators(&self) -> u64 {
        self.ask(|tutor| tutor.call_method0("generators")?.extract::<i64>()) as u64
    }
}

pub(super) fn names(list: &Bound<PyAny>) -> PyResult<Vec<&'static str>> {
    list.try_iter()?.map(|name| Ok(for_good(&name?.extract::<String>()?))).collect()
}

pub(super) fn pairs(nodes: &[Node]) -> Vec<(i32, i32)> {
    nodes.iter().map(|node| (node.x, node.y)).collect()
}
