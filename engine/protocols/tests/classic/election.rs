//! The election by dice: one leader in every run, and in a time that is linear in the outer boundary.

use std::collections::HashSet;

use amoebot_model::sequential::{Ending, Protocol};
use amoebot_model::{Layout, Node, Pick, Ports, Role, Scheduler, Settings, Start, Stop};
use amoebot_protocols::classic::RandomElection;

use crate::{agrees, generate, is_goal, measure, porous, run, succeeds_everywhere, uniform};

type State = <RandomElection as Protocol>::State;

/// A run that has ended by itself, with one leader and no candidate left on any boundary.
fn elect(start: &Start, scheduler: Scheduler, seed: u64) -> Ending<State> {
    let ending = run(&RandomElection, start, &Settings { scheduler, ..uniform(seed, Some(1_000_000_000)) });
    let count = |role| ending.system.count(|state| RandomElection.role(&state) == role);
    assert_eq!((ending.stop, count(Role::Leader)), (Stop::Silent, 1), "seed {seed} under {scheduler}");
    assert!(RandomElection.is_goal(&ending.system) && measure(&RandomElection, &ending.system, "candidates") == 0.0);
    ending
}

/// AmoebotSim's start for n = 100: like `porous` with 101 particles, but a node that is passed over stays empty.
fn pitted(seed: u64) -> Start {
    let mut state = seed;
    let mut below = |bound: usize| {
        state = state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
        (((state >> 32) * bound as u64) >> 32) as usize
    };
    loop {
        let (mut nodes, mut pool) = (Vec::new(), vec![Node::new(0, 0)]);
        let mut listed: HashSet<Node> = pool.iter().copied().collect();
        while nodes.len() < 101 && !pool.is_empty() {
            let node = pool.swap_remove(below(pool.len()));
            if nodes.is_empty() || below(5) < 4 {
                nodes.push(node);
                pool.extend(node.neighbours().into_iter().filter(|&node| listed.insert(node)));
            }
        }
        if nodes.len() == 101 {
            return Start::allowing_holes(nodes, Ports::Random, seed).unwrap();
        }
    }
}

/// The nodes whose distance from the origin passes `keep`, up to `radius`.
fn rings(radius: i32, keep: impl Fn(Node, i32) -> bool) -> Start {
    let nodes = (-radius..=radius).flat_map(|x| (-radius..=radius).map(move |y| Node::new(x, y)));
    let distance = |node: Node| node.x.abs().max(node.y.abs()).max((node.x + node.y).abs());
    let nodes = nodes.filter(|&node| distance(node) <= radius && keep(node, distance(node)));
    Start::allowing_holes(nodes.collect(), Ports::Random, 1).unwrap()
}

#[test]
fn it_elects_one_leader_from_every_start() {
    succeeds_everywhere(&RandomElection);
    assert!(!is_goal(&RandomElection, &[(0, 0), (1, 0)]), "nobody leads at first");
}

#[test]
fn it_elects_one_leader_under_every_scheduler_round_holes_of_every_kind() {
    let ring = rings(1, |_, distance| distance == 1);
    let sieve = rings(3, |node, _| (node.x - node.y) % 3 != 0);
    let target = rings(5, |node, distance| distance % 2 == 1 || node.y == 0 && node.x > 0);
    let unfair = [Pick::First, Pick::Last, Pick::Random].map(Scheduler::Unfair);
    let fair = ["uniform", "permutation", "round-robin", "rates:20", "bounded:3"].map(|name| name.parse().unwrap());
    for scheduler in fair.into_iter().chain(unfair) {
        for (start, seeds) in [(&ring, 20), (&sieve, 3), (&target, 1)] {
            (0..seeds).for_each(|seed| _ = elect(start, scheduler, seed));
        }
    }
}

#[test]
fn ten_thousand_runs_from_amoebotsims_start_all_end_with_one_leader() {
    let (mut rounds, mut stages, mut agents, mut with_holes) = (Vec::new(), Vec::new(), Vec::new(), 0);
    for seed in 0..10_000 {
        let Ending { tally, system, .. } = elect(&pitted(seed), Scheduler::Uniform, seed);
        rounds.push((tally.total.rounds - 1) as f64);
        stages.push(tally.total.stages as f64);
        agents.push(measure(&RandomElection, &system, "agents"));
        with_holes += usize::from(agents.last() > Some(&measure(&RandomElection, &system, "outer boundary")));
    }
    let (rounds, stages) = (crate::spread(&rounds), crate::spread(&stages));
    println!("{with_holes} starts have holes; rounds and stages, each with its deviation: {rounds:.1?}, {stages:.0?}");
    assert!(with_holes > 9000);
    agrees("agents", agents.into_iter(), (124.4, 10.6, 134.0));
}

/// The mean length of the outer boundary, and the mean rounds for each of its steps.
fn pace(name: &str, start: impl Fn(u64) -> Start, runs: u64) -> (f64, f64) {
    // Every round of `permutation` is one activation of each particle, so a letter's speed does not depend on n.
    let one = |seed| {
        let Ending { tally, system, .. } = elect(&start(seed), Scheduler::Permutation, seed);
        let length = measure(&RandomElection, &system, "outer boundary");
        (length, tally.total.rounds as f64 / length)
    };
    let (lengths, paces): (Vec<f64>, Vec<f64>) = (0..runs).map(one).unzip();
    let (length, (pace, deviation)) = (crate::spread(&lengths).0, crate::spread(&paces));
    println!("{name}: boundary {length:.0}, {pace:.2} ± {deviation:.2} rounds a step in {runs} runs");
    (length, pace)
}

fn is_linear(name: &str, start: impl Fn(usize, u64) -> Start, sizes: &[usize], runs: u64) -> bool {
    let paces = Vec::from_iter(sizes.iter().map(|&n| pace(&format!("{name} of {n}"), |seed| start(n, seed), runs)));
    let ((short, first), (long, last)) = (paces[0], paces[paces.len() - 1]);
    // Over a range of 8, a further factor of log L would show as 1.4 or more.
    long > 8.0 * short && last < 1.15 * first
}

#[test]
fn rounds_grow_linearly_with_the_outer_boundary() {
    assert!(is_linear("line", |n, seed| generate(Layout::Line, n, seed), &[40, 640], 40));
    assert!(is_linear("porous", porous, &[40, 2500], 40));
}

#[test]
#[ignore = "about a minute"]
fn rounds_grow_linearly_with_longer_boundaries_too() {
    assert!(is_linear("line", |n, seed| generate(Layout::Line, n, seed), &[10, 100, 1000, 5000], 60));
    assert!(is_linear("porous", porous, &[100, 1000, 10_000, 30_000], 60));
}
