//! The goals can fail. Each wrong ending here has leaders in the right places, and most have straight lines too.

use amoebot_model::{Layout, Node, Particle, Ports, Protocol, Start, goal, run};
use amoebot_protocols::lines::goal::{elected, lined_up};
use amoebot_protocols::lines::{Lines, Seat, State};

use crate::settings;

type Goal = fn(&Start, &[Particle<State>]) -> bool;

const GOALS: [(Lines, Goal); 2] = [(Lines::leader_election(), elected), (Lines::line_formation(), lined_up)];

/// A start of 12 particles for each number of leaders, and how `protocol` ends from it.
fn endings(protocol: Lines) -> [(Start, Vec<Particle<State>>); 3] {
    [(Layout::Blob, 1), (Layout::Symmetric2, 2), (Layout::Symmetric3, 3)].map(|(layout, k)| {
        let start = Start::generate(layout, 12, Ports::Symmetric, 1).unwrap();
        let particles = run(&protocol, &start, &settings("synchronous", 0), &mut ()).particles;
        assert_eq!(goal::leaders(&protocol, &particles).unwrap().len(), k);
        (start, particles)
    })
}

/// Insists that `goal` holds for the endings of `protocol`, and fails once `spoil` has changed any one particle.
fn each_is_caught((protocol, goal): (Lines, Goal), spoil: impl Fn(&mut Particle<State>)) {
    for (start, particles) in endings(protocol) {
        assert!(goal(&start, &particles));
        for index in 0..particles.len() {
            let mut spoilt = particles.clone();
            spoil(&mut spoilt[index]);
            assert!(spoilt == particles || !goal(&start, &spoilt), "{:?}", spoilt[index]);
        }
    }
}

fn reseat(change: impl Fn(Seat) -> Seat) -> impl Fn(&mut Particle<State>) {
    move |particle| particle.state = change(particle.state.seat().unwrap()).into()
}

#[test]
fn a_particle_with_the_other_sense_or_none_is_caught() {
    each_is_caught(GOALS[0], |particle| particle.labelling.clockwise ^= true);
    each_is_caught(GOALS[1], reseat(|seat| Seat { mirrored: !seat.mirrored, ..seat }));
    for goal in GOALS {
        each_is_caught(goal, |particle| particle.state = goal.0.initial());
    }
}

#[test]
fn a_particle_out_of_place_is_caught() {
    for goal in GOALS {
        each_is_caught(goal, |particle| particle.head = Node::new(particle.head.x + 50, particle.head.y));
    }
}

#[test]
fn a_false_seat_is_caught() {
    for turns in 1..6 {
        each_is_caught(GOALS[1], reseat(|seat| Seat { forward: seat.forward.turned(turns), ..seat }));
    }
    each_is_caught(
        GOALS[1],
        reseat(|seat| Seat { leaders: if seat.leads { seat.leaders % 3 + 1 } else { 0 }, ..seat }),
    );
}

#[test]
fn several_lines_from_a_start_without_their_symmetry_are_caught() {
    let endings = endings(Lines::line_formation());
    for (k, (_, particles)) in (1..).zip(&endings) {
        for (symmetry, (start, _)) in (1..).zip(&endings) {
            assert_eq!(lined_up(start, particles), k == 1 || k == symmetry, "{k} lines, symmetry {symmetry}");
        }
    }
}

#[test]
fn two_leaders_of_a_start_without_their_symmetry_are_caught() {
    let [_, (start, mut particles), _] = endings(Lines::leader_election());
    let leaders = goal::leaders(&Lines::leader_election(), &particles).unwrap();
    let without = |index: usize| {
        let nodes = [&start.nodes()[..index], &start.nodes()[index + 1..]].concat();
        Some((index, Start::new(nodes, Ports::Aligned, 0).ok()?))
    };
    let mut followers = (0..start.n()).filter(|&index| !leaders.contains(&start.nodes()[index]));
    let (index, lopsided) = followers.find_map(without).unwrap();
    particles.remove(index);
    assert!(goal::leaders(&Lines::leader_election(), &particles).is_some() && !elected(&lopsided, &particles));
}
