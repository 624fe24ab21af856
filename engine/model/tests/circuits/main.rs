//! The circuit model: the tuned stepper against the reference, and both against the rules.

mod equality;
mod rules;

use amoebot_model::circuits::{Protocol, Run, Wires};
use amoebot_model::{Settings, Start, Stepper};

const STEPPERS: [Stepper; 2] = [Stepper::Tuned, Stepper::Reference];

/// Every particle's state and wires after each of the first `rounds`.
fn history<P: Protocol>(protocol: &P, start: &Start, settings: &Settings, rounds: u64) -> Vec<Vec<(P::State, Wires)>> {
    let mut run = Run::new(protocol, start, settings).unwrap();
    let after = |round| {
        run.advance(round, &|_| None);
        let system = run.system();
        (0..system.n()).map(|index| (system.particle(index).state, system.wires(index))).collect()
    };
    (1..=rounds).map(after).collect()
}
