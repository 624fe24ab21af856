//! The marker machines, from a start, from finished lines or in the middle of their work.

mod paper;
mod schedules;
mod straightened;

use amoebot_model::{Labelling, Node, Particle};
use amoebot_protocols::lines::Seat;
use amoebot_protocols::machine::State;

/// Finished lines, as in `docs/internals/machines.md`, whose particles number their ports in all manner of ways.
fn lines(leaders: u8, length: i32) -> Vec<Particle<State>> {
    let mut particles = Vec::new();
    for line in 0..i32::from(leaders) {
        let turn = |node: Node| match leaders {
            2 => Node::new(1 - node.x, -node.y),
            _ => Node::new(1 - node.x - node.y, node.x),
        };
        let turned = |x| (0..line).fold(Node::new(x, 0), |node, _| turn(node));
        for x in 1..=length {
            let forward = turned(x).direction_to(turned(x + 1)).unwrap();
            let labelling = Labelling { port0: forward.turned(x * 5 + line), clockwise: (x + line) % 3 == 0 };
            let forward = labelling.port(forward);
            let seat = Seat { forward, mirrored: labelling.clockwise, leaders, leads: x == 1 };
            particles.push(Particle { head: turned(x), tail: None, labelling, state: State::Lines(seat.into()) });
        }
    }
    particles
}
