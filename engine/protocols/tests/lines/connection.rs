//! The model has no handover, so a pull parts the system. `--nocapture` prints for how much of a run.

use std::collections::HashSet;
use std::ops::ControlFlow;

use amoebot_model::{Activation, Layout, Ledger, Node, Observer, Particle, Ports, Protocol, Start};
use amoebot_protocols::lines::{Lines, Message, State, Straightening};

use crate::{settings, straighten};

/// Counts the stages that leave the occupied nodes, tails included, in several pieces.
struct Partings {
    particles: Vec<Particle<State>>,
    /// `None` after a move.
    connected: Option<bool>,
    stages: u64,
}

impl Observer<Lines> for Partings {
    fn activation(&mut self, _: u64, activation: &Activation<State, Message>) {
        self.particles[activation.particle] = activation.after;
        self.connected = self.connected.filter(|_| !activation.moved);
    }

    fn stage_ended(&mut self, _: &Ledger) -> ControlFlow<()> {
        self.stages += u64::from(!*self.connected.get_or_insert_with(|| is_connected(&self.particles)));
        ControlFlow::Continue(())
    }
}

fn is_connected(particles: &[Particle<State>]) -> bool {
    let mut unreached: HashSet<Node> = particles.iter().flat_map(Particle::nodes).collect();
    let mut reached = vec![particles[0].head];
    while let Some(node) = reached.pop() {
        if unreached.remove(&node) {
            reached.extend(node.neighbours());
        }
    }
    unreached.is_empty()
}

/// The mean percentage of synchronous stages, from the blobs of the first `seeds`, by the serial and the parallel rule.
fn percent_disconnected(n: usize, seeds: u32) -> [f64; 2] {
    let share = |rule, seed: u32| {
        let start = Start::generate(Layout::Blob, n, Ports::Random, seed.into()).unwrap();
        let particles = start.particles(Lines::line_formation().initial()).collect();
        let mut partings = Partings { particles, connected: None, stages: 0 };
        let (_, ending) = straighten(rule, &start, &settings("synchronous", 0), &mut partings);
        partings.stages as f64 / ending.tally.total.stages as f64
    };
    let mean = |rule| (0..seeds).map(|seed| share(rule, seed)).sum::<f64>() / f64::from(seeds);
    let percent = Straightening::ALL.map(|rule| 100.0 * mean(rule));
    println!("n = {n}: {percent:.1?}");
    percent.map(f64::round)
}

#[test]
fn sixty_particles_are_disconnected_as_often_as_the_docs_say() {
    assert_eq!(percent_disconnected(60, 20), [29.0, 46.0]);
}

#[test]
#[ignore = "takes half a minute"]
fn so_are_four_times_as_many() {
    assert_eq!(percent_disconnected(240, 10), [32.0, 61.0]);
}
