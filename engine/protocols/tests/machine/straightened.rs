//! Whole runs, from a start to the shape, after either straightening.

use amoebot_model::{Layout, Node, Ports, Settings, Start, Stop, goal, run};
use amoebot_protocols::lines::Straightening;
use amoebot_protocols::machine::{Machine, ShapeFormation};
use amoebot_ram::{Dismantle, Shape};

/// Forms `dashes`, and gives the number of leaders and the rounds of the straightening.
fn form(machine: Machine, rule: Straightening, start: &Start, scheduler: &str, seed: u64) -> (u8, u64) {
    let shape = Shape::builtin("dashes", Dismantle::Place).unwrap().unwrap();
    let protocol = ShapeFormation::new(machine, shape.routines().clone()).straightened_by(rule);
    let settings = Settings { scheduler: scheduler.parse().unwrap(), seed, ..Settings::default() };
    let ending = run(&protocol, start, &settings, &mut ());
    let leaders = ending.particles[0].state.leaders().unwrap();
    let level = shape.level(start.n() as u64, leaders).unwrap();
    let level: Vec<Node> = level.nodes().into_iter().map(|(x, y)| Node::new(x, y)).collect();
    assert!(
        ending.stop == Stop::Silent && goal::congruent(&ending.nodes(), &level),
        "{machine} after {rule}, from {start:?} under {settings:?}"
    );
    (leaders, ending.tally.phases[4].rounds)
}

#[test]
fn one_leader_forms_its_shape_after_the_parallel_rule() {
    for (machine, n) in [(Machine::Unary, 21), (Machine::Godel, 5)] {
        for (scheduler, seed) in ["synchronous", "uniform", "bernoulli:0.5", "laggard:3"].into_iter().zip(0..) {
            for layout in [Layout::Blob, Layout::Tree, Layout::Line] {
                let start = Start::generate(layout, n, Ports::Random, seed).unwrap();
                assert_eq!(form(machine, Straightening::Parallel, &start, scheduler, seed).0, 1);
            }
        }
    }
}

#[test]
fn so_do_two_and_three() {
    for machine in [Machine::Unary, Machine::Godel] {
        for (layout, leaders) in [(Layout::Symmetric2, 2), (Layout::Symmetric3, 3)] {
            let start = Start::generate(layout, 4 * usize::from(leaders), Ports::Symmetric, 1).unwrap();
            assert_eq!(form(machine, Straightening::Parallel, &start, "symmetric", 1).0, leaders);
        }
    }
}

#[test]
fn shape_formation_follows_the_rule_that_it_is_given() {
    let start = Start::generate(Layout::Blob, 60, Ports::Random, 1).unwrap();
    let [serial, parallel] = Straightening::ALL.map(|rule| form(Machine::Unary, rule, &start, "synchronous", 0).1);
    assert!(serial > 5_000 && parallel < 500, "{serial} and {parallel} rounds");
}
