//! The rule for a lone root with six neighbours. The hexagon of seven is the smallest start that has one.

use std::sync::atomic::{AtomicBool, Ordering};

use amoebot_model::{Actions, Mail, Node, Ports, Protocol, Start, View, World};
use amoebot_protocols::lines::{Lines, Message, State, goal};
use amoebot_verify::{Checker, Kind, Verdict};

/// The hexagon with the random labels of `seed`. Particle 0 is the centre.
fn hexagon(seed: u64) -> Start {
    let centre = Node::new(0, 0);
    Start::new(std::iter::once(centre).chain(centre.neighbours()).collect(), Ports::Random, seed).unwrap()
}

/// The election, which notes whether any particle has read the rule's last message, or else ignores that message.
#[derive(Default)]
struct Watched {
    deaf: bool,
    reached: AtomicBool,
}

impl Protocol for Watched {
    type State = State;
    type Message = Message;

    fn initial(&self) -> State {
        Lines::leader_election().initial()
    }

    fn activate(&self, state: &mut State, view: View, mail: &Mail<Message>, actions: &mut Actions<Message>) {
        let mut heeded = Mail::EMPTY;
        for (port, message) in mail.iter() {
            if message == Message::Flank {
                self.reached.store(true, Ordering::Relaxed);
            }
            if message != Message::Flank || !self.deaf {
                heeded.put(port, message);
            }
        }
        Lines::leader_election().activate(state, view, &heeded, actions);
    }
}

/// The world in which the ring has eroded, and the centre is about to find itself alone.
fn after_erosion(protocol: &Watched, start: &Start) -> World<Watched> {
    let mut world = World::new(protocol, start);
    for particle in (1..7).flat_map(|particle| [particle; 2]) {
        let plan = world.plan(protocol, particle);
        world.apply(&[plan], |_, _| ());
    }
    world
}

/// Follows every schedule from the `world` that the hexagon of `seed` leads to. Some of them must reach the rule.
fn verdict(protocol: &Watched, seed: u64, world: fn(&Watched, &Start) -> World<Watched>) -> Verdict {
    let (start, checker) = (hexagon(seed), Checker { memory: 6 << 30, ..Checker::default() });
    let check = checker.world(protocol, &world(protocol, &start), |particles| goal::elected(&start, particles));
    println!("seed {seed}: {} states", check.states);
    assert!(protocol.reached.load(Ordering::Relaxed));
    check.verdict
}

#[test]
fn the_rule_holds_once_the_ring_has_eroded() {
    assert_eq!(verdict(&Watched::default(), 0, after_erosion), Verdict::Holds);
}

#[test]
fn without_the_rule_the_hexagon_is_stuck() {
    let verdict = verdict(&Watched { deaf: true, ..Watched::default() }, 0, after_erosion);
    assert!(matches!(&verdict, Verdict::Violated(violation) if violation.kind == Kind::Stuck), "{verdict:?}");
}

#[test]
#[ignore = "takes minutes"]
fn the_rule_holds_for_more_labellings() {
    for seed in 1..32 {
        assert_eq!(verdict(&Watched::default(), seed, after_erosion), Verdict::Holds);
    }
}

#[test]
#[ignore = "takes minutes and gigabytes"]
fn the_whole_election_holds() {
    assert_eq!(verdict(&Watched::default(), 0, World::new), Verdict::Holds);
}
