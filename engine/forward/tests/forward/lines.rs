//! The priced straightening ends as stepping does: in every counter, and with every particle in the same state and place.

use std::sync::Arc;

use amoebot_forward::{Forward, form_lines, prices_lines};
use amoebot_model::{
    Crash, Labelling, Layout, Node, Ports, Protocol, Role, Scheduler, Settings, Start, Stop, hole_free_starts, run,
};
use amoebot_protocols::lines::{Lines, Straightening};
use amoebot_protocols::machine::{Machine, ShapeFormation};

use crate::{assert_equal, builtin, settings, start};

const SERIAL: Lines = Lines::line_formation();

/// Compares the engines. Gives the number of leaders, and whether the straightening was jumped over.
fn compare(lining: Lines, start: &Start, settings: &Settings) -> (usize, bool) {
    let (mut priced, stepped) = (form_lines(&lining, start, settings), run(&lining, start, settings, &mut ()));
    let jumped = std::mem::replace(&mut priced.steps, stepped.steps) < stepped.steps;
    assert_eq!(priced.tally, stepped.tally, "{} from {start:?}", settings.scheduler);
    assert_eq!(priced, stepped, "{} from {start:?}", settings.scheduler);
    (stepped.particles.iter().filter(|particle| lining.role(&particle.state) == Role::Leader).count(), jumped)
}

#[test]
fn every_layout_with_every_kind_of_ports() {
    let schedulers = [Scheduler::Synchronous, Scheduler::Laggard(2), Scheduler::Bernoulli(1.0), Scheduler::Laggard(0)];
    let mut covered = [0; 3];
    for (&(layout, _), &(ports, _)) in Layout::NAMES.iter().flat_map(|l| Ports::NAMES.iter().map(move |p| (l, p))) {
        for (seed, n) in [18, 24, 42, 60, 96, 150, 300].into_iter().enumerate() {
            let start = Start::generate(layout, n, ports, seed as u64).unwrap();
            let (leaders, jumped) = compare(SERIAL, &start, &settings(schedulers[seed % 4], 0));
            assert!(jumped, "{layout}, {ports}, n = {n} was stepped");
            covered[leaders - 1] += 1;
        }
    }
    assert!(covered.iter().all(|&runs| runs >= 7), "{covered:?}");
}

#[test]
fn every_small_start() {
    let mut covered = [0; 3];
    for (seed, nodes) in (1..=7).flat_map(hole_free_starts).enumerate() {
        for ports in [Ports::Aligned, Ports::Symmetric] {
            let start = Start::new(nodes.clone(), ports, seed as u64).unwrap();
            covered[compare(SERIAL, &start, &Settings::default()).0 - 1] += 1;
        }
    }
    assert!(covered.iter().all(|&runs| runs >= 5), "{covered:?}");
}

/// Arms that wind round the centre cross each ray again and again, so a line annexes from every tree.
#[test]
fn lines_that_annex_from_each_other() {
    let mut covered = [0; 3];
    for (leaders, seed) in (0..40).flat_map(|seed| [(2, seed), (3, seed)]) {
        let turn = |Node { x, y }| if leaders == 2 { Node::new(1 - x, -y) } else { Node::new(1 - x - y, x) };
        let copies = |node| std::iter::successors(Some(node), |&node| Some(turn(node))).take(leaders);
        let mut nodes: Vec<Node> = copies(Node::new(1, 0)).collect();
        let (mut tip, mut heading) = (nodes[0], seed % 6);
        for _ in 0..20 + seed {
            // It turns left wherever it would touch nothing but its own tip.
            let is_free = |node: &Node| node.neighbours().iter().all(|other| *other == tip || !nodes.contains(other));
            let mut ways = [1, 0, 5, 4].into_iter().map(|turn| (heading + turn) % 6);
            let Some(way) =
                ways.find(|&way| !nodes.contains(&tip.neighbours()[way]) && is_free(&tip.neighbours()[way]))
            else {
                break;
            };
            (tip, heading) = (tip.neighbours()[way], way);
            nodes.extend(copies(tip));
        }
        let Ok(start) = Start::new(nodes, Ports::Symmetric, seed as u64) else { continue };
        let (elected, jumped) = compare(SERIAL, &start, &Settings::default());
        covered[elected - 1] += u32::from(jumped && start.n() > 40);
    }
    assert!(covered[1] >= 10 && covered[2] >= 10, "{covered:?}");
}

#[test]
fn ports_that_all_agree_but_for_one() {
    for seed in 0..12 {
        let blob = Start::generate(Layout::Blob, 120, Ports::Aligned, seed).unwrap();
        let labelling = |index: usize| Labelling::new(seed as usize * usize::from(index != 7 || seed < 6));
        let start = Start::labelled(blob.nodes().iter().enumerate().map(|(index, &node)| (node, labelling(index))));
        assert!(compare(SERIAL, &start.unwrap(), &Settings::default()).1);
    }
}

#[test]
fn a_limit_inside_the_straightening_is_stepped_to() {
    let start = start(30, 1, 0);
    let stages = form_lines(&SERIAL, &start, &Settings::default()).tally.total.stages;
    for (limit, stop) in
        [(3, Stop::Limit), (stages / 2, Stop::Limit), (stages - 1, Stop::Limit), (stages, Stop::Silent)]
    {
        let settings = Settings { max_stages: Some(limit), ..Settings::default() };
        assert_eq!(compare(SERIAL, &start, &settings).1, stop == Stop::Silent);
        assert_eq!(form_lines(&SERIAL, &start, &settings).stop, stop);
    }
}

#[test]
fn all_else_is_stepped() {
    let parallel = Lines::straightened_by(Straightening::Parallel);
    for (lining, scheduler) in [
        (SERIAL, Scheduler::RoundRobin),
        (SERIAL, Scheduler::Uniform),
        (SERIAL, Scheduler::Starve(Role::Leader, 3)),
        (parallel, Scheduler::Synchronous),
        (Lines::leader_election(), Scheduler::Synchronous),
    ] {
        assert!(!prices_lines(&lining, &settings(scheduler, 1)));
        assert!(!compare(lining, &start(40, 1, 0), &settings(scheduler, 1)).1);
    }
    let crashing = Settings { crash: Crash { particles: 1, stage: 900 }, ..Settings::default() };
    assert!(!compare(SERIAL, &start(40, 1, 0), &crashing).1);
}

#[test]
fn machines_follow_the_parallel_straightening() {
    let protocol = ShapeFormation::new(Machine::Unary, builtin("dashes").routines().clone());
    let protocol = Arc::new(protocol.straightened_by(Straightening::Parallel));
    let forward = Forward::new(protocol.clone());
    for scheduler in [Scheduler::Synchronous, Scheduler::RoundRobin, Scheduler::Laggard(3)] {
        for (seed, (n, leaders)) in (0..).zip([(5, 1), (9, 1), (20, 1), (31, 1), (20, 2), (21, 3)]) {
            assert_equal(&*protocol, &forward, &start(n, leaders, seed), &settings(scheduler, 0));
        }
    }
}
