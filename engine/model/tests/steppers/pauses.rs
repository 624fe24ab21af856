//! A run that is paused, cloned or steered.

use amoebot_model::*;

use crate::equality::trial;
use crate::toys::Roamer;
use crate::{DETERMINISTIC, RANDOM, STEPPERS, settings};

const NEVER: Poll = &|_| None;

/// Steps in pieces of uneven length, each on a fresh clone. At every pause it must look like a run with that limit.
fn in_pieces<P: Protocol>(protocol: &P, start: &Start, settings: &Settings, scale: u64) {
    let (mut held, mut until) = (Run::new(protocol, start, settings), 0);
    let stop = loop {
        held = held.clone();
        if let Some(stop) = held.advance(until, &mut (), NEVER) {
            break stop;
        }
        let limited = run(protocol, start, &Settings { max_stages: Some(until), ..settings.clone() }, &mut ());
        assert_eq!((held.stage(), held.particles()), (until, limited.particles), "{settings:?}");
        until += 1 + until / 2 + until * 7919 % scale;
    };
    assert_eq!(held.end(stop), run(protocol, start, settings, &mut ()), "{settings:?}");
}

#[test]
fn stepping_in_pieces_gives_the_run_of_stepping_at_once() {
    for (seed, scheduler) in (0..40).flat_map(|seed| DETERMINISTIC.into_iter().chain(RANDOM).map(move |s| (seed, s))) {
        let (chaos, start, limit) = trial(seed);
        for stepper in STEPPERS {
            in_pieces(&chaos, &start, &settings(scheduler, stepper, seed, limit), 3);
        }
        let line = Start::generate(Layout::Line, [1, 4, 20][seed as usize % 3], Ports::Aligned, 0).unwrap();
        let walking = settings(scheduler, Stepper::Tuned, seed, seed.is_multiple_of(2).then_some(170 * seed));
        in_pieces(&Roamer { seed, fuel: 2000 }, &line, &walking, 1000);
    }
}

#[test]
fn choosing_each_particle_in_turn_is_round_robin() {
    for (seed, stepper) in (0..60).flat_map(|seed| STEPPERS.map(|stepper| (seed, stepper))) {
        let (chaos, start, limit) = trial(seed);
        let settings = settings("round-robin", stepper, seed, limit);
        let (mut held, n) = (Run::new(&chaos, &start, &settings), start.n());
        // The scheduler and the user take whole rounds in turn.
        let stop = (0..).find_map(|round: u64| match round % 3 {
            0 => (0..n).find_map(|particle| held.activate(particle, &mut ())),
            _ => held.advance((round + 1) * n as u64, &mut (), NEVER),
        });
        let (steered, plain) = (held.end(stop.unwrap()), run(&chaos, &start, &settings, &mut ()));
        assert_eq!(Ending { steps: 0, ..steered }, Ending { steps: 0, ..plain }, "seed {seed}");
    }
}
