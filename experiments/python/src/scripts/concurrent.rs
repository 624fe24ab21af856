//! A protocol of the paper's model in Python.

use amoebot::{Actions, Experiment, Mail, Particle, Port, Protocol, Role, View};
use amoebot_learn::concurrent::{Answer, Situation, Table, Teacher};
use amoebot_learn::{CAPACITY, Surroundings, Symbol};
use pyo3::intern;
use pyo3::prelude::*;

use super::tutor::{Alphabet, Tutor, names};
use crate::snapshot::Snapshot;

struct Scripted {
    tutor: Tutor,
    messages: Alphabet,
    phases: &'static [&'static str],
    kinds: &'static [&'static str],
    table: Table,
}

pub(super) fn experiment(tutor: Tutor, object: &Bound<PyAny>) -> PyResult<Experiment> {
    let (judge, gauge, protocol) = (tutor.clone(), tutor.clone(), object.getattr("protocol")?);
    let scripted = Scripted {
        tutor,
        messages: object.getattr("messages")?.getattr("alphabet")?.extract()?,
        phases: names(&protocol.getattr("PHASES")?)?.leak(),
        kinds: names(&protocol.getattr("KINDS")?)?.leak(),
        table: Table::new(CAPACITY),
    };
    let snapshot = |particles: &[Particle<Symbol>]| Snapshot::of_states(particles.iter().copied());
    Ok(Experiment::concurrent_with_measures(
        scripted,
        move |particles| judge.is_goal(|| snapshot(particles), &[]),
        move |particles| gauge.measures(|| snapshot(particles), &[]),
    ))
}

impl Protocol for Scripted {
    type State = Symbol;
    type Message = Symbol;

    const IS_SCRIPTED: bool = true;

    fn initial(&self) -> Symbol {
        self.tutor.initial
    }

    fn activate(&self, state: &mut Symbol, view: View, mail: &Mail<Symbol>, actions: &mut Actions<Symbol>) {
        self.table.activate(self, state, view, mail, actions);
    }

    fn waits(&self, &state: &Symbol) -> bool {
        self.tutor.states.facts(state).waits
    }

    fn phase(&self, &state: &Symbol) -> usize {
        self.tutor.states.facts(state).group
    }

    fn kind(&self, &message: &Symbol) -> usize {
        self.messages.facts(message).group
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

    fn phase_names(&self) -> &'static [&'static str] {
        self.phases
    }

    fn kind_names(&self) -> &'static [&'static str] {
        self.kinds
    }
}

impl Surroundings for Scripted {
    fn generators(&self) -> u64 {
        self.tutor.generators()
    }
}

/// A message by its port and its index.
type Letter = (usize, usize);

impl Teacher for Scripted {
    fn answer(&self, Situation { state, view, mail }: &Situation) -> Answer {
        let mail: Vec<Letter> = mail.iter().map(|(port, message)| (port.index(), message.index())).collect();
        let situation = (state.index(), Port::ALL.map(|port| view.at(port) as u8), mail);
        self.tutor.ask(|tutor| {
            let answer = tutor.call_method1(intern!(tutor.py(), "answer"), situation)?;
            let (state, sent, expands, contracts): (usize, Vec<Letter>, Option<i32>, bool) = answer.extract()?;
            let mut actions = Actions::NONE;
            for (port, message) in sent {
                actions.send(Port::new(port as i32), self.messages.symbol(message)?);
            }
            match expands {
                Some(port) => actions.expand(Port::new(port)),
                None if contracts => actions.contract(),
                None => {}
            }
            Ok(Answer { state: self.tutor.states.symbol(state)?, actions })
        })
    }
}
