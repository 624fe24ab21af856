//! A protocol of the paper's model: corners start a signal, and whoever has passed it on expands if there is room.
//!
//!     cargo run --release --example bloom -- run --protocol bloom --n 100

use std::collections::HashSet;
use std::process::ExitCode;

use amoebot::{Actions, Catalogue, Experiment, Mail, Node, Particle, Port, Protocol, View};

struct Bloom;

impl Protocol for Bloom {
    /// Whether the particle has passed the signal on.
    type State = bool;
    type Message = ();

    fn initial(&self) -> bool {
        false
    }

    fn activate(&self, told: &mut bool, view: View, mail: &Mail<()>, actions: &mut Actions<()>) {
        let (free, taken) = (|&port: &Port| view.is_empty(port), |&port: &Port| !view.is_empty(port));
        if !*told && (!mail.is_empty() || Port::ALL.into_iter().filter(free).count() >= 3) {
            *told = true;
            Port::ALL.into_iter().filter(taken).for_each(|port| actions.send(port, ()));
        } else if *told && !view.is_expanded() {
            // A particle that loses a contest gets no signal. It is still contracted, and so tries again.
            Port::ALL.into_iter().find(free).into_iter().for_each(|port| actions.expand(port));
        }
    }
}

/// The goal is the host's, so it may use coordinates: all are told, and none that could expand is contracted.
fn in_bloom(particles: &[Particle<bool>]) -> bool {
    let taken: HashSet<Node> = particles.iter().flat_map(Particle::nodes).collect();
    let enclosed = |node: Node| node.neighbours().iter().all(|neighbour| taken.contains(neighbour));
    particles.iter().all(|particle| particle.state && (particle.tail.is_some() || enclosed(particle.head)))
}

fn main() -> ExitCode {
    let bloom = Experiment::concurrent(Bloom, in_bloom);
    Catalogue::built_in().with("bloom", "every particle that has room expands", bloom).main()
}
