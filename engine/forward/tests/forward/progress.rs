//! Every phase tells its progress, and can be stopped without harm to later runs.

use std::cell::RefCell;
use std::collections::BTreeSet;

use amoebot_forward::Forward;
use amoebot_model::Settings;
use amoebot_progress::{News, attend};
use amoebot_protocols::machine::Machine;
use amoebot_ram::{Dismantle, Shape};

use crate::{formation, start};

#[test]
fn a_run_can_be_stopped_in_each_phase() {
    let shape = Shape::builtin("sierpinski", (Machine::Godel, Dismantle::Place)).unwrap().unwrap();
    let (start, phases) = (start(1_000, 1, 0), RefCell::new(BTreeSet::new()));
    let run = |forward: &Forward| forward.run(&start, &Settings::default(), &|k| shape.level(1_000, k).is_ok());
    let listen = |News { phase, share }| {
        phases.borrow_mut().insert(phase);
        share.is_none_or(|share| (0.0..=1.0).contains(&share))
    };
    let whole = attend(&listen, || run(&Forward::new(formation(&shape, Machine::Godel)))).unwrap();
    let mut phases = phases.into_inner();
    assert!(phases.remove("compiling the shape") && phases.len() == 8, "{phases:?}");

    let forward = Forward::new(formation(&shape, Machine::Godel));
    for phase in phases {
        // A run that gets as far as its timing leaves the machine's work to the next.
        let fresh = Forward::new(formation(&shape, Machine::Godel));
        let forward = if phase.starts_with("timing") { &fresh } else { &forward };
        assert_eq!(attend(&|news| news.phase != phase, || run(forward)), None, "{phase}");
    }
    assert_eq!(run(&forward), whole);
}
