//! The front, crashes, and schedulers of one's own.

use std::panic::{AssertUnwindSafe, catch_unwind};

use amoebot_model::*;

use crate::equality::trial;
use crate::toys::{Relay, Roamer, Toy};
use crate::{DETERMINISTIC, RANDOM, STEPPERS, settings, watch};

fn line(n: usize) -> Start {
    Start::generate(Layout::Line, n, Ports::Aligned, 0).unwrap()
}

#[test]
fn the_front_activates_one_line_after_another_and_meets_again_whoever_runs_ahead() {
    // The particle on x = 0 steps to the south-east, onto x = 1. All others only count their activations.
    let toy = Toy(|count, view, _, actions| {
        *count += 1;
        if view.is_empty(Port::new(3)) && *count == 1 {
            actions.expand(Port::new(5));
        }
    });
    for stepper in STEPPERS {
        let (ending, log) = watch(&toy, &line(3), &settings("front", stepper, 0, Some(5)));
        let active: Vec<_> = log.activations.iter().map(|(stage, done)| (*stage, done.particle)).collect();
        assert_eq!(active, [(1, 0), (2, 0), (2, 1), (3, 2), (4, 0), (4, 1), (5, 2)]);
        assert_eq!((ending.tally.total.rounds, ending.activations), (2, Some(7)));
    }
}

#[test]
fn activations_leave_out_those_that_are_held_back() {
    for stepper in STEPPERS {
        // All four sit out two stages and act. Then the token's holder alone does so, twice.
        let ending = run(&Relay(2), &line(4), &settings("laggard:2", stepper, 0, None), &mut ());
        assert_eq!((ending.tally.total.stages, ending.activations), (9, Some(4 * 9 - 4 * 2 - 2 * 2)));
    }
}

#[test]
fn those_that_crash_never_act_again_and_the_run_is_the_same_until_then() {
    let mut spared = 0;
    for (seed, scheduler) in (0..120).flat_map(|seed| DETERMINISTIC.into_iter().chain(RANDOM).map(move |s| (seed, s))) {
        let (chaos, start, limit) = trial(seed);
        let crash = Crash { particles: 1 + seed % 5, stage: seed * seed % 37 };
        let victims = crash.victims(start.n(), seed);
        let [tuned, reference] = STEPPERS.map(|stepper| {
            let sound = settings(scheduler, stepper, seed, limit);
            let (ending, log) = watch(&chaos, &start, &Settings { crash, ..sound.clone() });
            let unharmed = watch(&chaos, &start, &sound).1.activations;
            let before = |log: &[(u64, _)]| Vec::from_iter(log.iter().copied().filter(|done| done.0 < crash.stage));
            assert_eq!(before(&log.activations), before(&unharmed), "{scheduler}, seed {seed}");
            let is_too_late =
                |(stage, done): &&(u64, Activation<_, _>)| *stage >= crash.stage && victims.contains(&done.particle);
            assert_eq!(log.activations.iter().find(is_too_late), None, "{scheduler}, seed {seed}");
            spared += unharmed.iter().filter(is_too_late).count();
            (ending, log.activations)
        });
        if DETERMINISTIC.contains(&scheduler) {
            assert_eq!(tuned, reference, "{scheduler}, seed {seed}");
        }
    }
    assert!(spared > 10_000, "{spared}");
}

#[test]
fn a_walker_crashes_in_the_middle_of_its_walk() {
    for (seed, scheduler) in (0..20).flat_map(|seed| DETERMINISTIC.map(|scheduler| (seed, scheduler))) {
        let [tuned, reference] = STEPPERS.map(|stepper| {
            let settings =
                Settings { crash: Crash { particles: 1, stage: 100 }, ..settings(scheduler, stepper, 0, None) };
            Ending { steps: 0, ..run(&Roamer { seed, fuel: 600 }, &line(1), &settings, &mut ()) }
        });
        assert!(tuned == reference && tuned.stop == Stop::Silent && tuned.tally.total.stages < 100, "{scheduler}");
    }
}

#[test]
fn a_larger_crash_takes_the_same_particles_and_more() {
    let victims = |particles, seed| Crash { particles, stage: 0 }.victims(50, seed);
    assert_eq!(victims(3, 1), victims(7, 1)[..3]);
    assert!(victims(3, 1) != victims(3, 2) && victims(99, 1).len() == 50);
}

#[derive(Clone)]
struct Own(fn(&Configuration) -> Vec<usize>);

impl Schedule for Own {
    fn active(&mut self, system: &Configuration) -> Vec<usize> {
        self.0(system)
    }
}

fn own(schedule: Own) -> Settings {
    Settings { own: Some(OwnSchedule::new(schedule)), ..Settings::default() }
}

#[test]
fn a_scheduler_of_ones_own_can_be_a_built_in_one() {
    let in_turn = Own(|system| vec![(system.stage() - 1) as usize % system.n()]);
    for seed in 0..60 {
        let (chaos, start, max_stages) = trial(seed);
        let (mine, log) = watch(&chaos, &start, &Settings { max_stages, ..own(in_turn.clone()) });
        let (theirs, expected) = watch(&chaos, &start, &settings("round-robin", Stepper::Tuned, 0, max_stages));
        assert_eq!(mine.activations, Some(theirs.tally.total.stages.into()));
        assert_eq!((mine.stop, mine.tally, log.activations), (theirs.stop, theirs.tally, expected.activations));
    }
}

#[test]
fn it_is_not_asked_once_all_are_idle_and_a_wrong_choice_is_named() {
    let first_with_work = Own(|system| vec![(0..system.n()).find(|&index| system.has_work(index)).unwrap(); 2]);
    let total = run(&Relay(7), &line(3), &own(first_with_work), &mut ()).tally.total;
    assert_eq!((total.stages, total.work, total.messages), (8, 8, 7));

    let panic =
        catch_unwind(AssertUnwindSafe(|| run(&Relay(7), &line(3), &own(Own(|_| vec![3])), &mut ()))).unwrap_err();
    assert_eq!(
        panic.downcast_ref::<String>().unwrap(),
        "the scheduler chose particle 3 in stage 1, but the particles are 0 to 2"
    );
}
