//! A protocol of the circuit model in Python.

use std::sync::Arc;

use amoebot::circuits::{Amoebot, Dealer, Frame, Pins, Protocol, System};
use amoebot::{Experiment, Port, Role};
use amoebot_learn::circuits::{Lesson, Table, Teacher};
use amoebot_learn::{CAPACITY, Surroundings, Symbol};
use amoebot_model::circuits::Assumptions;
use pyo3::intern;
use pyo3::prelude::*;

use super::loan::Loan;
use super::seeding::Seeding;
use super::tutor::{Tutor, names};
use crate::snapshot::Snapshot;

struct Scripted {
    tutor: Tutor,
    seeding: Seeding,
    assumptions: Assumptions,
    is_watched: bool,
    table: Table,
}

pub(super) fn experiment(tutor: Tutor, object: &Bound<PyAny>) -> PyResult<Experiment> {
    let protocol = object.getattr("protocol")?;
    let declares = |name| protocol.getattr(name)?.is_truthy();
    let assumptions = Assumptions {
        pins: object.getattr("pins")?.extract()?,
        shared_handedness: declares("SHARED_HANDEDNESS")?,
        shared_compass: declares("SHARED_COMPASS")?,
        holes: declares("ALLOWS_HOLES")?,
        phases: names(&protocol.getattr("PHASES")?)?.leak(),
    };
    let (seeding, is_watched) = (Seeding::new(&tutor, object)?, object.getattr("is_watched")?.is_truthy()?);
    Ok(Experiment::circuits(Scripted { tutor, seeding, assumptions, is_watched, table: Table::new(CAPACITY) }))
}

impl Protocol for Scripted {
    type State = Symbol;

    const IS_SCRIPTED: bool = true;

    fn initial(&self) -> Symbol {
        self.tutor.initial
    }

    fn seed(&self) -> Symbol {
        self.seeding.seed
    }

    fn classes(&self) -> Vec<Symbol> {
        self.seeding.classes.clone()
    }

    fn deal(&self, states: &mut [Symbol], dealer: &mut Dealer) {
        self.seeding.deal(&self.tutor, states, dealer);
    }

    #[inline(always)]
    fn activate(&self, state: &mut Symbol, me: &mut impl Amoebot) {
        self.table.activate(self, state, me);
    }

    fn is_goal(&self, system: &System<Symbol>) -> bool {
        self.tutor.is_goal(|| Snapshot::of_circuits(system), &[])
    }

    fn is_on_course(&self, system: &System<Symbol>) -> bool {
        !self.is_watched || self.tutor.confirms("is_on_course", Snapshot::of_circuits(system), &[])
    }

    fn is_unlucky(&self, system: &System<Symbol>) -> bool {
        self.tutor.confirms("is_unlucky", Snapshot::of_circuits(system), &[])
    }

    fn measures(&self, system: &System<Symbol>) -> Vec<(&'static str, f64)> {
        self.tutor.measures(|| Snapshot::of_circuits(system), &[])
    }

    #[inline]
    fn phase(&self, &state: &Symbol) -> usize {
        if self.assumptions.phases.len() > 1 { self.tutor.states.facts(state).group } else { 0 }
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
}

impl Surroundings for Scripted {
    fn generators(&self) -> u64 {
        self.tutor.generators()
    }
}

impl Teacher for Scripted {
    fn activate(&self, state: Symbol, lesson: &mut Lesson) -> Symbol {
        self.tutor.ask(|tutor| {
            let loan = Arc::new(Loan::new("me"));
            let me = Round { loan: loan.clone(), frame: Frame::OWN };
            let call = || tutor.call_method1(intern!(tutor.py(), "activate"), (me, state.index()));
            // SAFETY: the lesson is borrowed for longer than the call, and nothing is taken out of it.
            let after = unsafe { loan.during(std::ptr::from_mut(lesson).cast(), call) };
            self.tutor.states.symbol(after?.extract()?)
        })
    }
}

/// The particle of one activation, in some frame. `amoebot/_circuits.py` makes a `me` of it.
#[pyclass(frozen, module = "amoebot._native")]
pub(crate) struct Round {
    loan: Arc<Loan<Lesson<'static>>>,
    frame: Frame,
}

impl Round {
    /// Gives `work` the frame, and the particle in its own.
    pub(super) fn with<R>(&self, work: impl FnOnce(Frame, &mut Lesson) -> R) -> PyResult<R> {
        // SAFETY: the loan gives the pointer only while it is valid, and to one user at a time.
        self.loan.with(|lesson| work(self.frame, unsafe { &mut *lesson }))
    }
}

#[pymethods]
impl Round {
    /// The same in a frame that is relative to this one.
    fn view(&self, zero: i32, is_mirrored: bool) -> Self {
        let frame =
            Frame { zero: self.frame.own_port(Port::new(zero)), is_mirrored: self.frame.is_mirrored != is_mirrored };
        Self { loan: self.loan.clone(), frame }
    }

    fn neighbours(&self) -> PyResult<usize> {
        self.with(|frame, me| frame.view(me).neighbours().bits())
    }

    fn heard(&self) -> PyResult<u32> {
        self.with(|frame, me| frame.view(me).heard().bits())
    }

    fn split(&self) -> PyResult<()> {
        self.with(|_, me| me.split())
    }

    fn join(&self, pins: u32) -> PyResult<()> {
        self.with(|frame, me| frame.view(me).join(Pins::from_bits(pins)))
    }

    fn beep(&self, pins: u32) -> PyResult<()> {
        self.with(|frame, me| frame.view(me).beep(Pins::from_bits(pins)))
    }

    fn chance(&self, probability: f64) -> PyResult<bool> {
        self.with(|_, me| me.chance(probability))
    }
}
