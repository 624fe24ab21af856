//! Fast-forward against stepping.

mod changed;
mod exact;
mod forecast;
mod lines;
mod logarithmic;
mod oracle;
mod possible;
mod programs;
mod progress;
mod random;

use std::sync::Arc;

use amoebot_forward::{BigUint, Forward, Forwarded, Machinery};
use amoebot_model::{Counters, Layout, Node, Particle, Ports, Role, Scheduler, Settings, Start, Stop, Tally, Traffic};
use amoebot_protocols::machine::{Machine, ShapeFormation};
use amoebot_ram::{Dismantle, Shape};
use rand::seq::SliceRandom;
use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

fn builtin(name: &str) -> Shape {
    Shape::builtin(name, Dismantle::Place).unwrap().unwrap()
}

fn formation(shape: &Shape, machine: Machine) -> Arc<ShapeFormation> {
    Arc::new(ShapeFormation::new(machine, shape.routines().clone()))
}

/// A start from which a symmetric schedule elects `leaders` leaders, with its particles in a random order.
fn start(n: usize, leaders: u8, seed: u64) -> Start {
    let (layout, ports) = match leaders {
        1 => (Layout::Blob, Ports::Random),
        2 => (Layout::Symmetric2, Ports::Symmetric),
        _ => (Layout::Symmetric3, Ports::Symmetric),
    };
    let start = Start::generate(layout, n, ports, seed).unwrap();
    let mut particles: Vec<_> = start.nodes().iter().copied().zip(start.labellings().iter().copied()).collect();
    particles.shuffle(&mut Xoshiro256PlusPlus::seed_from_u64(seed));
    if leaders > 1 {
        // Round-robin seldom keeps a symmetry unless images of each other act one after the other.
        let sum = |axis: fn(&Node) -> i32| start.nodes().iter().map(axis).sum::<i32>();
        let (sum_x, sum_y) = (sum(|node| node.x), sum(|node| node.y));
        particles.sort_by_key(|(node, _)| {
            let (x, y) = (node.x * n as i32 - sum_x, node.y * n as i32 - sum_y);
            Xoshiro256PlusPlus::seed_from_u64(seed + (x * x + x * y + y * y) as u64).next_u64()
        });
    }
    Start::labelled(particles).unwrap()
}

fn settings(scheduler: Scheduler, seed: u64) -> Settings {
    Settings { scheduler, seed, ..Settings::default() }
}

fn wide(tally: &Tally) -> Tally<BigUint> {
    let counters = |c: &Counters| Counters {
        stages: c.stages.into(),
        rounds: c.rounds.into(),
        moves: c.moves.into(),
        messages: c.messages.into(),
        work: c.work.into(),
    };
    let traffic = |t: &Traffic| Traffic { sent: t.sent.into(), overwritten: t.overwritten.into(), lost: t.lost.into() };
    Tally {
        total: counters(&tally.total),
        phases: tally.phases.iter().map(counters).collect(),
        traffic: tally.traffic.iter().map(|kinds| kinds.iter().map(traffic).collect()).collect(),
    }
}

fn nodes(particles: &[Particle<Role>]) -> Vec<Node> {
    particles.iter().filter(|particle| particle.state != Role::Gone).flat_map(Particle::nodes).collect()
}

/// Runs both engines, and insists on the same counters and the same particles in the same places.
fn assert_equal<P: Machinery>(protocol: &P, forward: &Forward<P>, start: &Start, settings: &Settings) -> Forwarded {
    let context = format!("{} from {start:?}", settings.scheduler);
    let jumped = forward.run(start, settings, &|_| true).unwrap_or_else(|error| panic!("{error}: {context}"));
    let stepped = amoebot_model::run(protocol, start, settings, &mut ());
    assert_eq!((jumped.stop, stepped.stop), (Stop::Silent, Stop::Silent), "{context}");
    let stepped_tally = wide(&stepped.tally);
    assert_eq!(jumped.tally.phases, stepped_tally.phases, "{context}");
    assert_eq!(jumped.tally, stepped_tally, "{context}");
    let placed = stepped.particles.iter().map(|p| (p.head, p.tail, protocol.role(&p.state)));
    assert!(placed.eq(jumped.particles.iter().map(|p| (p.head, p.tail, p.state))), "{context}");
    jumped
}
