//! Orientation, PASC, boundaries and shortest paths reach goals that can be missed.

use amoebot_model::circuits::{Protocol, Run, run};
use amoebot_model::sequential::porous;
use amoebot_model::{Layout, Node, Ports, Settings, Start, Stepper, hole_free_starts};
use amoebot_protocols::circuits::{BeepElection, BoundaryTest, Offsets, Orient, PathTree};

use super::{finished, line, starts};

fn bit_length(number: usize) -> u64 {
    (usize::BITS - number.leading_zeros()).into()
}

fn measure<P: Protocol>(protocol: &P, run: &Run<&P>, name: &str) -> f64 {
    protocol.measures(run.system()).into_iter().find(|measure| measure.0 == name).unwrap().1
}

#[test]
fn all_come_to_agree_in_iterations_of_6_and_12_rounds() {
    for (start, seed) in starts(400, true) {
        let run = finished(&Orient, &start, seed);
        assert!(run.has_reached_goal(), "seed {seed}");
        let [chirality, compass] = [0, 1].map(|phase| run.tally().phases[phase].rounds);
        assert_eq!((chirality % 6, compass % 12), (2, 5), "seed {seed}");
    }
    let aligned = Start::generate(Layout::Blob, 500, Ports::Aligned, 1).unwrap();
    assert_eq!(finished(&Orient, &aligned, 1).round(), 7);
}

#[test]
fn pasc_takes_an_iteration_for_each_bit_and_one_more() {
    for n in 1..70 {
        let run = finished(&Offsets { is_random: false }, &line(n), 0);
        assert!(run.has_reached_goal());
        assert_eq!(run.round(), 2 * (bit_length(n - 1) + 1) + 1);
    }
    for (start, seed) in starts(300, true) {
        assert!(finished(&Offsets { is_random: true }, &start, seed).has_reached_goal(), "seed {seed}");
    }
}

#[test]
fn on_a_chain_everybody_hears_exactly_one_lane() {
    let mut run = Run::new(&Offsets { is_random: true }, &line(45), &Settings::default()).unwrap();
    for round in [1, 3, 5, 7, 9] {
        run.advance(round, &|_| None);
        for wires in (0..45).map(|index| run.system().wires(index)) {
            assert_eq!((wires.heard.ports(), wires.heard.len()), (wires.neighbours, wires.neighbours.len()));
            assert_eq!(wires.wiring.sets_holding(wires.heard).count(), 1);
        }
    }
}

#[test]
fn a_boundary_is_wrong_only_after_an_election_with_several_leaders() {
    let (mut beside_holes, mut wrong) = (0.0, [0; 2]);
    for ((start, seed), kappa) in starts(500, true).flat_map(|start| [(start.clone(), 0), (start, 5)]) {
        let protocol = BoundaryTest { kappa };
        let run = finished(&protocol, &start, seed);
        assert!(run.has_reached_goal() || protocol.is_unlucky(run.system()), "seed {seed}");
        wrong[usize::from(kappa > 0)] += usize::from(!run.has_reached_goal());
        assert!(kappa == 0 || start.n() < 10 || !protocol.is_unlucky(run.system()), "seed {seed}");
        beside_holes += measure(&protocol, &run, "inner");
    }
    assert!(wrong[0] > 50 && wrong[1] < 3 && beside_holes > 1000.0, "{wrong:?}, {beside_holes}");
}

#[test]
fn a_ring_lies_on_both_kinds_of_boundary() {
    let ring = Start::allowing_holes(Node::new(0, 0).neighbours().to_vec(), Ports::Random, 1).unwrap();
    let protocol = BoundaryTest { kappa: 8 };
    for (start, expected) in [(ring, [6.0, 6.0]), (line(1), [1.0, 0.0]), (line(5), [5.0, 0.0])] {
        let run = finished(&protocol, &start, 1);
        assert_eq!(["outer", "inner"].map(|name| measure(&protocol, &run, name)), expected);
    }
}

#[test]
fn paths_are_shortest_and_their_rounds_depend_on_the_destinations_alone() {
    for ((start, seed), destinations) in starts(500, false).zip([1, 2, 3, 10, 1000].into_iter().cycle()) {
        let protocol = PathTree { destinations };
        let run = finished(&protocol, &start, seed);
        assert!(run.has_reached_goal(), "seed {seed}");
        let tour = 2 * (bit_length(destinations.min(start.n() - 1)) + 1);
        let [portals, pruning] = [2, 3].map(|phase| run.tally().phases[phase].rounds);
        assert_eq!((portals, pruning), (3 * (tour + 1), tour + 2), "seed {seed}");
    }
}

#[test]
fn paths_are_shortest_in_every_start_of_six() {
    for (nodes, seed) in hole_free_starts(6).into_iter().zip(0..) {
        let start = Start::new(nodes, Ports::Random, seed).unwrap();
        for destinations in [1, 2, 5] {
            assert!(finished(&PathTree { destinations }, &start, seed).has_reached_goal(), "seed {seed}");
        }
    }
}

#[test]
fn holes_do_spoil_shortest_paths() {
    let is_wrong = |&seed: &u64| {
        let start = Start::allowing_holes(porous(300, seed), Ports::Random, seed).unwrap();
        let settings = Settings { seed, max_stages: Some(2000), ..Settings::default() };
        !run(&PathTree { destinations: 10 }, &start, &settings).unwrap().has_reached_goal()
    };
    assert!((0..20).filter(is_wrong).count() > 10);
}

/// How many of 60 runs miss their goal when beeps fail. They are the same on both steppers, and none panics.
fn spoiled<P: Protocol>(protocol: &P) -> usize {
    let is_spoiled = |&seed: &u64| {
        let start = Start::generate(Layout::Blob, 12, Ports::Random, seed).unwrap();
        let settings = Settings {
            seed,
            beep_failure: [0.003, 0.05][seed as usize % 2],
            max_stages: Some(250),
            ..Settings::default()
        };
        let tuned = run(protocol, &start, &settings).unwrap();
        if seed < 6 {
            let plain = run(protocol, &start, &Settings { stepper: Stepper::Reference, ..settings }).unwrap();
            assert!(tuned.tally() == plain.tally() && tuned.system().particles().eq(plain.system().particles()));
        }
        assert!(tuned.has_reached_goal() || tuned.failures() > 0);
        !tuned.has_reached_goal()
    };
    (0..60).filter(is_spoiled).count()
}

#[test]
fn the_goals_notice_what_failing_beeps_spoil() {
    spoiled(&BeepElection { kappa: 3 });
    let counts = [
        spoiled(&Orient),
        spoiled(&Offsets { is_random: true }),
        spoiled(&BoundaryTest { kappa: 3 }),
        spoiled(&PathTree { destinations: 3 }),
    ];
    assert!(counts.iter().all(|&count| count > 20), "{counts:?}");
}
