//! What must be equal digit for digit.

use std::collections::HashSet;
use std::sync::Arc;

use amoebot_model::*;

use crate::toys::{Chaos, Log, Relay, Roamer};
use crate::{DETERMINISTIC, RANDOM, STEPPERS, settings, watch};

/// A random protocol, a start, and now and then a stage limit.
pub fn trial(seed: u64) -> (Chaos, Start, Option<u64>) {
    let chaos = Chaos { seed, fuel: 2 + (seed % 23) as u8, zeal: 1 + seed % 16, cheats: seed.is_multiple_of(17) };
    let layout = Layout::NAMES[(seed % 9) as usize].0;
    let n = (1 + (seed * 7 % 41) as usize..).find(|&n| layout.check(n).is_ok()).unwrap();
    let ports = Ports::NAMES[(seed / 9 % 3) as usize].0;
    // Shifted, so that the particles meet the rims of the tiles.
    let nodes = layout.nodes(n, seed).unwrap().into_iter();
    let nodes = nodes.map(|node| Node::new(node.x + (seed % 13) as i32, node.y - (seed % 11) as i32)).collect();
    (chaos, Start::new(nodes, ports, seed).unwrap(), seed.is_multiple_of(5).then_some(seed % 61))
}

#[test]
fn deterministic_schedulers_give_the_same_run_on_both_steppers() {
    let (mut lost, mut overwritten, mut stops) = (0, 0, HashSet::new());
    for (seed, scheduler) in (0..300).flat_map(|seed| DETERMINISTIC.map(|scheduler| (seed, scheduler))) {
        let (chaos, start, limit) = trial(seed);
        let [(tuned, told), (reference, expected)] =
            STEPPERS.map(|stepper| watch(&chaos, &start, &settings(scheduler, stepper, 0, limit)));
        assert_eq!(told.activations, expected.activations, "{scheduler}, seed {seed}");
        assert_eq!(told.times, expected.times, "{scheduler}, seed {seed}");
        assert_eq!(tuned, reference, "{scheduler}, seed {seed}");
        assert_eq!(tuned.tally.total.work, told.activations.len() as u64);
        lost += tuned.tally.traffic.iter().flatten().map(|kind| kind.lost).sum::<u64>();
        overwritten += tuned.tally.traffic.iter().flatten().map(|kind| kind.overwritten).sum::<u64>();
        stops.insert(std::mem::discriminant(&tuned.stop));
    }
    assert!(lost > 1000 && overwritten > 1000 && stops.len() == 3, "the trials must exercise every rule");
}

/// Where many move at once, their order is not always sorted, and those that wait are not shown every move.
#[test]
fn crowds_that_move_give_the_same_run_on_both_steppers() {
    for (seed, layout) in (0..).zip([Layout::Tree, Layout::Comb, Layout::Line, Layout::Spiral, Layout::Symmetric2]) {
        let chaos = Chaos { seed, fuel: 40, zeal: 4 + 3 * seed, cheats: false };
        let start = Start::generate(layout, 200, Ports::Random, seed).unwrap();
        for scheduler in ["synchronous", "laggard:1", "starve:leader:2", "front"] {
            let [tuned, reference] = STEPPERS.map(|stepper| Ending {
                steps: 0,
                ..run(&chaos, &start, &settings(scheduler, stepper, 0, None), &mut ())
            });
            assert_eq!(tuned, reference, "{layout}, {scheduler}");
        }
    }
}

#[test]
fn a_random_run_of_the_tuned_stepper_replays_on_the_reference() {
    let mut contests = 0;
    for (seed, scheduler) in (0..250).flat_map(|seed| RANDOM.map(|scheduler| (seed, scheduler))) {
        let (chaos, start, limit) = trial(seed);
        let (tuned, told) = watch(&chaos, &start, &settings(scheduler, Stepper::Tuned, seed, limit));
        let mut stages = vec![ScriptedStage::default(); tuned.tally.total.stages as usize];
        told.activations.iter().for_each(|(stage, done)| stages[*stage as usize - 1].active.push(done.particle));
        let mut world = World::new(&chaos, &start);
        for stage in &stages {
            let targets: Vec<_> = stage.active.iter().filter_map(|&i| world.plan(&chaos, i).target).collect();
            contests += targets.len() - targets.iter().collect::<HashSet<_>>().len();
            world.stage(&chaos, &stage.active, &[]);
            if start.symmetry() > 1 {
                break;
            }
        }
        let script = Some(Arc::new(Script { stages, cycle: 0 }));
        let (replayed, expected) = watch(&chaos, &start, &Settings { script, ..Settings::default() });
        assert_eq!(told.activations, expected.activations, "{scheduler}, seed {seed}");
        assert_eq!((tuned.stop, &tuned.tally.traffic), (replayed.stop, &replayed.tally.traffic));
        assert_eq!(tuned.particles, replayed.particles);
    }
    assert!(contests > 100, "{contests}");
}

#[test]
fn a_schedule_that_is_written_down_keeps_its_cost() {
    for (seed, scheduler) in (0..60).flat_map(|seed| DETERMINISTIC.map(|scheduler| (seed, scheduler))) {
        let (chaos, start, _) = trial(seed);
        let settings = settings(scheduler, Stepper::Tuned, 0, None);
        let script = Some(Arc::new(write_down(&chaos, &start, &settings)));
        let [first, again] = [settings, Settings { script, ..Settings::default() }].map(|settings| {
            let Ending { stop, tally, particles, .. } = run(&chaos, &start, &settings, &mut ());
            (stop, Counters { stages: 0, ..tally.total }, particles)
        });
        assert_eq!(first, again, "{scheduler}, seed {seed}");
    }
}

#[test]
fn an_observer_changes_nothing_and_the_phases_add_up() {
    for (seed, scheduler) in (0..60).flat_map(|seed| RANDOM.map(|scheduler| (seed, scheduler))) {
        let (chaos, start, limit) = trial(seed);
        let settings = settings(scheduler, Stepper::Tuned, seed, limit);
        let unwatched = run(&chaos, &start, &settings, &mut ());
        assert_eq!(unwatched, run(&chaos, &start, &settings, &mut Log::default()));
        let Tally { total, phases, .. } = unwatched.tally;
        assert_eq!(total.stages, phases.iter().map(|phase| phase.stages).sum::<u64>());
        assert_eq!(total.rounds, phases.iter().map(|phase| phase.rounds).sum::<u64>());
        assert!(phases.iter().all(|phase| phase.rounds <= phase.stages), "{scheduler}, seed {seed}: {phases:?}");
        assert_eq!(phases[1], Counters::default());
    }
}

/// Unwatched, a lone walker takes a path of its own through the tuned stepper.
#[test]
fn a_walk_through_empty_space_is_the_same_on_every_path() {
    for (seed, scheduler) in (0..70).flat_map(|seed| DETERMINISTIC.into_iter().chain(RANDOM).map(move |s| (seed, s))) {
        let roamer = Roamer { seed, fuel: 600 };
        let start = Start::generate(Layout::Line, [1, 4, 20][seed as usize % 3], Ports::Aligned, 0).unwrap();
        let limit = seed.is_multiple_of(2).then_some(17 * seed);
        let [tuned, reference] = STEPPERS.map(|stepper| settings(scheduler, stepper, seed, limit));
        let unwatched = run(&roamer, &start, &tuned, &mut ());
        assert_eq!(unwatched, run(&roamer, &start, &tuned, &mut Log::default()), "{scheduler}, seed {seed}");
        if !tuned.scheduler.is_random() {
            assert_eq!(
                Ending { steps: 0, ..unwatched },
                watch(&roamer, &start, &reference).0,
                "{scheduler}, seed {seed}"
            );
        }
    }
}

#[test]
fn a_prepared_world_with_mail_and_expanded_particles_runs_alike() {
    for seed in 0..100 {
        let (chaos, start, _) = trial(seed);
        let mut world = World::new(&chaos, &start);
        let everybody: Vec<_> = (0..start.n()).collect();
        (0..2).for_each(|_| drop(world.stage(&chaos, &everybody, &[])));
        let [tuned, reference] = STEPPERS.map(|stepper| Ending {
            steps: 0,
            ..run_from(&chaos, &world, &settings("laggard:2", stepper, 0, None), &mut ())
        });
        assert_eq!(tuned, reference, "seed {seed}");
    }
}

#[test]
fn a_symmetric_start_stays_symmetric() {
    for (seed, scheduler) in (0..40).flat_map(|seed| ["synchronous", "symmetric", "laggard:2"].map(|s| (seed, s))) {
        let chaos = Chaos { seed, fuel: 20, zeal: 12, cheats: false };
        for (layout, turn) in [
            (Layout::Symmetric2, (|node| Node::new(1 - node.x, -node.y)) as fn(Node) -> Node),
            (Layout::Symmetric3, |node| Node::new(1 - node.x - node.y, node.x)),
        ] {
            let start = Start::generate(layout, 30, Ports::Symmetric, seed).unwrap();
            let ending = run(&chaos, &start, &settings(scheduler, STEPPERS[seed as usize % 2], seed, None), &mut ());
            let all: HashSet<_> = ending.particles.iter().map(|p| (p.head, p.tail, p.state)).collect();
            assert!(ending.tally.total.moves > 0);
            assert!(all.iter().all(|&(head, tail, state)| all.contains(&(turn(head), tail.map(turn), state))));
        }
    }
}

#[test]
fn sleepers_cost_no_steps() {
    let start = Start::generate(Layout::Line, 2000, Ports::Aligned, 0).unwrap();
    for scheduler in DETERMINISTIC.into_iter().chain(RANDOM) {
        // Enough rounds for the marks of the clocks to wrap around, unless every stage has to be drawn.
        let hops = if scheduler.starts_with("bounded") { 1500 } else { 150_000 };
        let ending = run(&Relay(hops), &start, &settings(scheduler, Stepper::Tuned, 1, None), &mut ());
        assert_eq!((ending.stop, ending.tally.total.messages), (Stop::Silent, hops.into()));
        assert!(ending.steps <= u64::from(hops) + 2 * 2000 + 10, "{scheduler}: {}", ending.steps);
    }
}

#[test]
fn the_random_streams_are_pinned() {
    let chaos = Chaos { seed: 5, fuel: 200, zeal: 9, cheats: false };
    let totals = |stepper, n| {
        let start = Start::generate(Layout::Symmetric2, n, Ports::Random, 7).unwrap();
        ["uniform", "permutation", "bernoulli:0.3", "symmetric"].map(|scheduler| {
            let total = run(&chaos, &start, &settings(scheduler, stepper, 7, None), &mut ()).tally.total;
            (total.stages, total.rounds, total.moves)
        })
    };
    let all = [totals(Stepper::Tuned, 12), totals(Stepper::Tuned, 300), totals(Stepper::Reference, 12)];
    assert_eq!(
        all,
        [
            [(84, 3, 2), (95, 8, 11), (56, 7, 10), (14, 4, 8)],
            [(145054, 75, 5973), (105704, 353, 5546), (1362, 77, 5571), (873, 105, 5650)],
            [(84, 3, 2), (96, 8, 12), (77, 11, 24), (27, 8, 14)]
        ]
    );
}
