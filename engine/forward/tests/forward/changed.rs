//! A changed protocol is followed or refused, and never given the old counts.

use std::sync::Arc;

use amoebot_forward::{Error, Forward};
use amoebot_model::{Actions, Mail, Motion, Port, Protocol, Role, Scheduler, Seen, View};
use amoebot_protocols::machine::{Code, Machine, Message, ShapeFormation, State, Task};

use crate::{assert_equal, builtin, formation, settings, start};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
struct Memory {
    state: State,
    rested: bool,
}

impl From<State> for Memory {
    fn from(state: State) -> Self {
        Self { state, rested: false }
    }
}

impl From<Memory> for State {
    fn from(memory: Memory) -> Self {
        memory.state
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Change {
    /// The leader rests in the middle of every step.
    Slow,
    /// The leader rests in the middle of a step if it has no neighbour, which narrow gaps never allow.
    Lonely,
    /// The leader also shouts each order into the void.
    Loud,
    /// The leader starts all over after advancing.
    Forgetful,
}

struct Changed(Arc<ShapeFormation>, Change);

impl AsRef<ShapeFormation> for Changed {
    fn as_ref(&self) -> &ShapeFormation {
        &self.0
    }
}

impl Protocol for Changed {
    type State = Memory;
    type Message = Message;

    const PHASES: &'static [&'static str] = ShapeFormation::PHASES;
    const KINDS: &'static [&'static str] = ShapeFormation::KINDS;

    fn initial(&self) -> Memory {
        self.0.initial().into()
    }

    fn activate(&self, memory: &mut Memory, view: View, mail: &Mail<Message>, actions: &mut Actions<Message>) {
        let before = *memory;
        self.0.activate(&mut memory.state, view, mail, actions);
        let Some((pc, _)) = before.state.pc() else { return };
        let alone = Port::ALL.iter().all(|&port| view.at(port) != Seen::Head);
        let finished = memory.state.is_between_tasks() && !before.state.is_between_tasks();
        match self.1 {
            Change::Slow | Change::Lonely if actions.motion() == Motion::Contract => {
                memory.rested = !before.rested && (self.1 == Change::Slow || alone);
                if memory.rested {
                    (memory.state, *actions) = (before.state, Actions::NONE);
                }
            }
            Change::Loud => {
                let sent = *actions.sent();
                sent.iter().for_each(|(port, message)| actions.send(port.turned(1), message));
            }
            Change::Forgetful if finished && self.0.code(1).task(pc) == Task::Do(amoebot_ram::Op::Advance) => {
                self.0.redirect(&mut memory.state, Code::START);
            }
            _ => {}
        }
    }

    fn phase(&self, memory: &Memory) -> usize {
        self.0.phase(&memory.state)
    }

    fn kind(&self, message: &Message) -> usize {
        self.0.kind(message)
    }

    fn role(&self, memory: &Memory) -> Role {
        self.0.role(&memory.state)
    }
}

#[test]
fn a_slower_leader_gets_its_own_exact_counts() {
    for machine in [Machine::Godel, Machine::Unary] {
        let usual = formation(&builtin("dashes"), machine);
        let slow = Arc::new(Changed(usual.clone(), Change::Slow));
        let (start, settings) = (start(5, 1, 3), settings(Scheduler::RoundRobin, 0));
        let slow = assert_equal(&*slow, &Forward::new(slow.clone()), &start, &settings).tally.total;
        let usual = Forward::new(usual).run(&start, &settings, &|_| true).unwrap().tally.total;
        assert!(slow.stages > usual.stages && slow.moves == usual.moves);
    }
}

#[test]
fn irregular_changes_are_refused() {
    for machine in [Machine::Godel, Machine::Unary] {
        for (change, reason) in
            [(Change::Lonely, "not linear"), (Change::Loud, "goes astray"), (Change::Forgetful, "wrong task")]
        {
            let forward = Forward::new(Arc::new(Changed(formation(&builtin("dashes"), machine), change)));
            let result = forward.run(&start(5, 1, 3), &settings(Scheduler::Synchronous, 0), &|_| true);
            assert!(matches!(&result, Err(Error::Irregular(why)) if why.contains(reason)), "{result:?}");
        }
    }
}
