//! A protocol of the sequential model in Python.

use std::collections::BTreeMap;
use std::sync::{Arc, PoisonError, RwLock};

use amoebot::sequential::{self, Amoebot, Assumptions, Measures, Object, Protocol, System, Terrain};
use amoebot::{Experiment, Node, Port, Role};
use amoebot_learn::sequential::{self as learn, Kind, Request, Table, Teacher, Vantage};
use amoebot_learn::{CAPACITY, Surroundings, Symbol};
use hashbrown::HashMap;
use pyo3::exceptions::PyValueError;
use pyo3::intern;
use pyo3::prelude::*;

use super::loan::Loan;
use super::seeding::Seeding;
use super::tutor::{Alphabet, Tutor, pairs};
use crate::snapshot::Snapshot;

/// The stepper is compiled twice, so that a protocol without an object or other `POWERS` pays nothing for them.
struct Scripted<const POWERS: bool> {
    tutor: Tutor,
    assumptions: Assumptions,
    seeding: Seeding,
    terrain: Option<Terrain>,
    table: Table,
}

pub(super) fn experiment(tutor: Tutor, object: &Bound<PyAny>) -> PyResult<Experiment> {
    let protocol = object.getattr("protocol")?;
    let (declares, has) = (|name| protocol.getattr(name)?.is_truthy(), |name| object.getattr(name)?.is_truthy());
    let assumptions = Assumptions {
        shared_handedness: declares("SHARED_HANDEDNESS")?,
        holes: declares("ALLOWS_HOLES")?,
        expanded: declares("ALLOWS_EXPANDED")?,
        disconnected: declares("ALLOWS_DISCONNECTED")?,
        adds_and_removes: declares("ADDS_AND_REMOVES")?,
        sees: declares("SEES")?,
        whole_steps: declares("WHOLE_STEPS")?,
        object: has("has_object")?,
    };
    let (seeding, terrain) = (Seeding::new(&tutor, object)?, has("has_terrain")?.then(|| terrain(&tutor)));
    let (table, Assumptions { object, adds_and_removes, sees, whole_steps, .. }) = (Table::new(CAPACITY), assumptions);
    Ok(if object || adds_and_removes || sees || whole_steps || terrain.is_some() {
        Experiment::sequential(Scripted::<true> { tutor, assumptions, seeding, terrain, table })
    } else {
        Experiment::sequential(Scripted::<false> { tutor, assumptions, seeding, terrain, table })
    })
}

/// Python is asked once about each node.
fn terrain(tutor: &Tutor) -> Terrain {
    let (tutor, known) = (tutor.clone(), RwLock::new(HashMap::new()));
    Terrain::new(move |node| {
        let is_gap = known.read().unwrap_or_else(PoisonError::into_inner).get(&node).copied();
        is_gap.unwrap_or_else(|| {
            let is_gap = tutor.ask(|tutor| tutor.call_method1("is_gap", (node.x, node.y))?.extract());
            known.write().unwrap_or_else(PoisonError::into_inner).insert(node, is_gap);
            is_gap
        })
    })
}

fn nodes(pairs: Vec<(i32, i32)>) -> Vec<Node> {
    pairs.into_iter().map(|(x, y)| Node::new(x, y)).collect()
}

impl<const POWERS: bool> Protocol for Scripted<POWERS> {
    type State = Symbol;

    const ADDS_AND_REMOVES: bool = POWERS;
    const SEES: bool = POWERS;
    const WHOLE_STEPS: bool = POWERS;
    const OBJECT: Option<Object> = if POWERS { Some(|_, _| Vec::new()) } else { None };
    const IS_SCRIPTED: bool = true;
    // That compiles the powers' code once, and not for each gait.
    const MOSTLY_IDLE: bool = POWERS;

    fn initial(&self) -> Symbol {
        self.tutor.initial
    }

    fn seed(&self) -> Symbol {
        self.seeding.seed
    }

    fn classes(&self) -> Vec<Symbol> {
        self.seeding.classes.clone()
    }

    fn deal(&self, states: &mut [Symbol], dealer: &mut sequential::Dealer) {
        self.seeding.deal(&self.tutor, states, dealer);
    }

    fn layout(&self, n: usize, seed: u64) -> Option<Vec<Node>> {
        self.tutor.ask(|tutor| tutor.call_method1("layout", (n, seed))?.extract::<Option<_>>()).map(nodes)
    }

    fn terrain(&self) -> Option<Terrain> {
        self.terrain.clone()
    }

    #[inline(always)]
    fn activate(&self, me: &mut impl Amoebot<Symbol>) {
        self.table.activate::<POWERS>(self, me);
    }

    fn duration(&self, n: usize) -> Option<u64> {
        self.tutor.ask(|tutor| tutor.call_method1("duration", (n,))?.extract())
    }

    fn role(&self, &state: &Symbol) -> Role {
        self.tutor.states.facts(state).role
    }

    fn colour(&self, &state: &Symbol) -> Option<[u8; 3]> {
        self.tutor.states.facts(state).colour
    }

    fn pointers(&self, &state: &Symbol) -> Vec<Port> {
        self.tutor.states.facts(state).pointers()
    }

    fn assumptions(&self) -> Assumptions {
        self.assumptions
    }

    fn object(&self, start: &[Node], seed: u64) -> Vec<Node> {
        let made = || self.tutor.ask(|tutor| tutor.call_method1("object", (pairs(start), seed))?.extract());
        if self.assumptions.object { nodes(made()) } else { Vec::new() }
    }

    fn is_goal(&self, system: &System<Symbol>) -> bool {
        self.tutor.is_goal(|| Snapshot::of_system(system), system.object())
    }

    fn measures(&self) -> Measures<Symbol> {
        let tutor = self.tutor.clone();
        Arc::new(move |system| tutor.measures(|| Snapshot::of_system(system), system.object()))
    }
}

impl<const POWERS: bool> Surroundings for Scripted<POWERS> {
    fn generators(&self) -> u64 {
        self.tutor.generators()
    }
}

impl<const POWERS: bool> Teacher for Scripted<POWERS> {
    fn activate(&self, state: Symbol, tail: Option<Port>, lesson: &mut learn::Lesson) {
        self.tutor.ask(|tutor| {
            let lent = Bound::new(tutor.py(), Lesson { loan: Loan::new("me"), states: self.tutor.states.clone() })?;
            let call =
                || tutor.call_method1(intern!(tutor.py(), "activate"), (&lent, state.index(), tail.map(Port::index)));
            // SAFETY: the lesson is borrowed for longer than the call, and nothing is taken out of it.
            unsafe { lent.get().loan.during(std::ptr::from_mut(lesson).cast(), call) }.map(drop)
        });
    }
}

/// The numbers of the kinds of request, by name.
#[pyfunction]
pub(crate) fn kinds() -> BTreeMap<String, u8> {
    Kind::ALL.iter().map(|&kind| (format!("{kind:?}"), kind as u8)).collect()
}

/// The names of the masks of a view, in the order of their numbers.
#[pyfunction]
pub(crate) fn masks() -> [&'static str; 7] {
    Request::MASKS
}

/// The particle of one activation. `amoebot/_sequential.py` makes a `me` of it.
#[pyclass(frozen, module = "amoebot._native")]
pub(crate) struct Lesson {
    loan: Loan<learn::Lesson<'static>>,
    states: Alphabet,
}

impl Lesson {
    fn with<R>(&self, work: impl FnOnce(&mut learn::Lesson) -> R) -> PyResult<R> {
        // SAFETY: the loan gives the pointer only while it is valid, and to one user at a time.
        self.loan.with(|lesson| work(unsafe { &mut *lesson }))
    }
}

fn request(kind: u8, node: u8, argument: u8) -> PyResult<Request> {
    let kind = Kind::numbered(kind).ok_or_else(|| PyValueError::new_err("there is no such request"))?;
    Ok(Request { from: Vantage(node), argument, ..Request::of(kind) })
}

#[pymethods]
impl Lesson {
    fn ask(&self, kind: u8, node: u8, argument: u8) -> PyResult<usize> {
        let request = request(kind, node, argument)?;
        self.with(|lesson| lesson.ask(request))
    }

    /// A request whose operand is the state with this index.
    fn give(&self, kind: u8, node: u8, argument: u8, state: usize) -> PyResult<()> {
        let request = request(kind, node, argument)?.giving(self.states.symbol(state)?);
        self.with(|lesson| _ = lesson.ask(request))
    }

    fn chance(&self, probability: f64) -> PyResult<bool> {
        self.with(|lesson| lesson.ask(Request { operand: probability.to_bits(), ..Request::of(Kind::Chance) }) == 1)
    }

    fn state(&self, node: u8, port: i32) -> PyResult<usize> {
        self.with(|lesson| lesson.state(Vantage(node), Port::new(port)))
    }

    fn passing(&self, node: u8, contacts: bool, number: Option<u32>, test: &Bound<PyAny>) -> PyResult<usize> {
        let test = |subject: usize| {
            let verdict = test.call1((subject,)).and_then(|verdict| verdict.is_truthy());
            verdict.unwrap_or_else(|error| std::panic::resume_unwind(Box::new(error)))
        };
        self.with(|lesson| lesson.passing(Vantage(node), contacts, number, test).bits())
    }
}
