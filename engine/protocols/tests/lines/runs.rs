use std::collections::{HashMap, HashSet};
use std::ops::ControlFlow;

use amoebot_model::{
    Activation, Layout, Ledger, Node, Observer, Particle, Ports, Protocol, Role, Start, Stop, goal, hole_free_starts,
    run,
};
use amoebot_protocols::lines::Straightening::{Parallel, Serial};
use amoebot_protocols::lines::goal::elected;
use amoebot_protocols::lines::{Lines, Message, State, Straightening};

use crate::{SCHEDULERS, settings, straighten};

const SYMMETRIC: [(Layout, usize); 2] = [(Layout::Symmetric2, 2), (Layout::Symmetric3, 3)];

/// Straightens every start of up to `n` particles in six ways, and gives the number of starts.
fn straighten_all(rule: Straightening, n: usize) -> usize {
    let starts: Vec<_> = (1..=n).flat_map(hole_free_starts).collect();
    let runs = [
        ("synchronous", Ports::Random),
        ("synchronous", Ports::Aligned),
        ("synchronous", Ports::Symmetric),
        ("uniform", Ports::Random),
        ("bernoulli:0.5", Ports::Random),
        ("bernoulli:0.9", Ports::Symmetric),
    ];
    for (nodes, seed) in starts.iter().zip((0..).step_by(runs.len())) {
        for ((scheduler, ports), seed) in runs.into_iter().zip(seed..) {
            let start = Start::new(nodes.clone(), ports, seed).unwrap();
            straighten(rule, &start, &settings(scheduler, seed), &mut ());
        }
    }
    starts.len()
}

#[test]
fn every_start_of_up_to_seven_straightens() {
    for rule in Straightening::ALL {
        assert_eq!(straighten_all(rule, 7), 4698);
    }
}

#[test]
#[ignore = "takes half a minute"]
fn every_start_of_up_to_nine_straightens_in_parallel() {
    assert_eq!(straighten_all(Parallel, 9), 97_951);
}

#[test]
fn every_layout_straightens_under_every_scheduler() {
    for (&(layout, _), seed) in Layout::NAMES.iter().zip((0..).step_by(SCHEDULERS.len())) {
        for (scheduler, seed) in SCHEDULERS.into_iter().zip(seed..) {
            let start = Start::generate(layout, 30, Ports::Random, seed).unwrap();
            for rule in Straightening::ALL {
                straighten(rule, &start, &settings(scheduler, seed), &mut ());
            }
        }
    }
}

#[test]
fn the_election_alone_leaves_every_particle_at_home() {
    for (&(layout, name), seed) in Layout::NAMES.iter().zip(0..) {
        let start = Start::generate(layout, 60, Ports::Symmetric, seed).unwrap();
        let protocol = Lines::leader_election();
        let ending = run(&protocol, &start, &settings("symmetric", seed), &mut ());
        assert!(ending.stop == Stop::Silent && elected(&start, &ending.particles), "{name}");
        assert_eq!(goal::leaders(&protocol, &ending.particles).unwrap().len(), start.symmetry(), "{name}");
        let role = |particle: &Particle<State>| protocol.role(&particle.state);
        assert!(ending.particles.iter().all(|particle| matches!(role(particle), Role::Leader | Role::Follower)));
    }
}

/// Checks after every stage that the rotation of the start maps each particle onto one in the same state.
struct Symmetry {
    particles: Vec<Particle<State>>,
    k: usize,
    /// The sum of the nodes of the start, which is n times its centre.
    sum: Node,
}

impl Symmetry {
    fn of(start: &Start) -> Self {
        let sum = start.nodes().iter().fold(Node::new(0, 0), |sum, node| Node::new(sum.x + node.x, sum.y + node.y));
        Self { particles: start.particles(Lines::line_formation().initial()).collect(), k: start.symmetry(), sum }
    }

    fn rotated(&self, node: Node) -> Node {
        let n = self.particles.len() as i32;
        let from_centre = (n * node.x - self.sum.x, n * node.y - self.sum.y);
        let (x, y) = (0..6 / self.k).fold(from_centre, |(x, y), _| (-y, x + y));
        Node::new((x + self.sum.x) / n, (y + self.sum.y) / n)
    }
}

impl Observer<Lines> for Symmetry {
    fn activation(&mut self, _: u64, activation: &Activation<State, Message>) {
        self.particles[activation.particle] = activation.after;
    }

    fn stage_ended(&mut self, ledger: &Ledger) -> ControlFlow<()> {
        let by_head: HashMap<_, _> = self.particles.iter().map(|p| (p.head, (p.tail, p.state))).collect();
        for particle in &self.particles {
            let image = (particle.tail.map(|tail| self.rotated(tail)), particle.state);
            assert_eq!(by_head.get(&self.rotated(particle.head)), Some(&image), "stage {}", ledger.stages());
        }
        ControlFlow::Continue(())
    }
}

#[test]
fn proposition_1_a_symmetric_start_stays_symmetric_and_ends_with_k_leaders() {
    for (layout, k) in SYMMETRIC {
        for seed in 0..40 {
            let start = Start::generate(layout, k * (1 + seed as usize % 14), Ports::Symmetric, seed).unwrap();
            let scheduler = if seed % 2 == 0 { "symmetric" } else { "synchronous" };
            for rule in Straightening::ALL {
                assert_eq!(straighten(rule, &start, &settings(scheduler, seed), &mut Symmetry::of(&start)).0, k);
            }
        }
    }
}

#[test]
fn proposition_1_random_labels_break_the_symmetry() {
    for (layout, _) in SYMMETRIC {
        for seed in 0..30 {
            let start = Start::generate(layout, 18, Ports::Random, seed).unwrap();
            assert_eq!(straighten(Serial, &start, &settings("symmetric", seed), &mut ()).0, 1);
        }
    }
}

/// The barriers matter only when several leaders are out of step, which needs a schedule that is nearly symmetric.
#[test]
fn several_lines_come_out_equal_when_the_leaders_are_out_of_step() {
    for (layout, k) in SYMMETRIC {
        let several = (0..300).filter(|&seed| {
            let start = Start::generate(layout, k * (2 + seed as usize % 5), Ports::Symmetric, seed).unwrap();
            straighten(Serial, &start, &settings("bernoulli:0.9", seed), &mut ()).0 == k
        });
        assert!(several.count() >= 20);
    }
}

#[derive(Default)]
struct Census(HashSet<State>);

impl Observer<Lines> for Census {
    fn activation(&mut self, _: u64, activation: &Activation<State, Message>) {
        self.0.insert(activation.after.state);
    }
}

#[test]
fn states_and_messages_are_small_and_have_distinct_texts() {
    assert!(size_of::<State>() <= 16 && size_of::<Option<Message>>() <= 4);
    let mut census = Census::default();
    for (rule, layout) in [(Serial, Layout::Symmetric2), (Serial, Layout::Symmetric3), (Parallel, Layout::Blob)] {
        let start = Start::generate(layout, 60, Ports::Symmetric, 1).unwrap();
        straighten(rule, &start, &settings("synchronous", 0), &mut census);
    }
    let texts: HashSet<_> = census.0.iter().map(|state| format!("{state:?}")).collect();
    assert_eq!(texts.len(), census.0.len());
}

#[test]
fn the_states_of_the_parallel_rule_level_off() {
    for layout in [Layout::Blob, Layout::Tree, Layout::Comb] {
        let [small, large] = [400, 1600].map(|n| {
            let (start, mut census) = (Start::generate(layout, n, Ports::Random, 1).unwrap(), Census::default());
            straighten(Parallel, &start, &settings("synchronous", 0), &mut census);
            census.0.len()
        });
        assert!(large < 2 * small && large < 5_000, "{layout}: {small} and {large} states");
    }
}

#[test]
fn straightening_takes_about_n_squared_moves() {
    let start = Start::generate(Layout::Blob, 100, Ports::Random, 1).unwrap();
    for (rule, moves) in [(Serial, 9_000..11_000), (Parallel, 10_000..13_000)] {
        let (_, ending) = straighten(rule, &start, &settings("synchronous", 0), &mut ());
        assert!(moves.contains(&ending.tally.total.moves), "{rule}: {:?}", ending.tally.total);
    }
}

#[test]
fn rules_are_chosen_by_name() {
    assert_eq!(["serial", "parallel"].map(str::parse), Straightening::ALL.map(Ok));
    assert_eq!(Lines::straightened_by(Straightening::default()), Lines::line_formation());
    assert!("quick".parse::<Straightening>().unwrap_err().contains("`quick`: it is `serial` or `parallel`"));
}
