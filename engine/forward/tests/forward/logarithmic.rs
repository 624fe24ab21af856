//! Every logarithmic count lies within the stated bound of the exact one.

use std::f64::consts::{LN_10, LOG10_2};

use amoebot_forward::{BigUint, Counts, Error, Forward, Forwarded};
use amoebot_model::{Counters, Scheduler, Settings, Start, Tally, Traffic};
use amoebot_protocols::machine::Machine;
use amoebot_ram::{Dismantle, Shape};
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use crate::{builtin, formation, programs, settings, start};

fn counts<N>(tally: &Tally<N>) -> impl Iterator<Item = &N> {
    let counters = tally.phases.iter().chain([&tally.total]);
    let counters =
        counters.flat_map(|Counters { stages, rounds, moves, messages, work }| [stages, rounds, moves, messages, work]);
    counters
        .chain(tally.traffic.iter().flatten().flat_map(|Traffic { sent, overwritten, lost }| [sent, overwritten, lost]))
}

/// By what share 10 to the `logarithm` misses `exact`.
fn miss(logarithm: f64, exact: &BigUint) -> f64 {
    let digits = exact.to_string();
    let leading: f64 = format!("0.{}", &digits[..digits.len().min(20)]).parse().unwrap();
    ((logarithm - digits.len() as f64 - leading.log10()) * LN_10).exp_m1().abs()
}

/// Compares the engines on one run, and gives the bound for the arithmetic.
fn compare(forward: &Forward, start: &Start, settings: &Settings) -> f64 {
    let exact = forward.run(start, settings, &|_| true).unwrap();
    let Forwarded { stop, leaders, tally, counts: kind, particles, .. } =
        forward.run_logarithmic(start, settings, &|_| true).unwrap();
    assert_eq!((stop, leaders, particles), (exact.stop, exact.leaders, exact.particles));
    let Counts::Estimated { error } = kind else { panic!("{kind:?}") };
    // Both engines estimate the stages of some schedulers, and in the same way.
    let error = if let Counts::Estimated { error: shared } = exact.counts { error - shared + 1e-12 } else { error };
    for (index, (&logarithm, exact)) in counts(&tally).zip(counts(&exact.tally)).enumerate() {
        // How a random scheduler's phase is rounded depends on the last digits of all phases before it.
        let is_rounded = settings.scheduler.is_random() && index < 5 * tally.phases.len() && index % 5 < 2;
        let error =
            error + if is_rounded { 1.0 / u64::try_from(exact).map_or(f64::MAX, |exact| exact as f64) } else { 0.0 };
        let is_near =
            if *exact == BigUint::ZERO { logarithm == f64::NEG_INFINITY } else { miss(logarithm, exact) <= error };
        assert!(is_near, "count {index} under {}: 10^{logarithm} +- {error}, not {exact}", settings.scheduler);
    }
    error
}

#[test]
fn compiled_shapes_under_every_scheduler() {
    use Scheduler::{Bernoulli, Laggard, Permutation, RoundRobin, Symmetric, Synchronous, Uniform};
    for (name, machine, sizes) in [
        ("sierpinski", Machine::Godel, &[(9, 1), (100, 1), (729, 1), (81, 3)][..]),
        ("circle", Machine::Godel, &[(30, 1)]),
        ("ripples", Machine::Godel, &[(62, 2)]),
        ("dashes", Machine::Unary, &[(200, 1), (30, 3)]),
    ] {
        let shape = Shape::builtin(name, (machine, Dismantle::Place)).unwrap().unwrap();
        let forward = Forward::new(formation(&shape, machine));
        for &(n, leaders) in sizes {
            for scheduler in [Synchronous, Laggard(3), Symmetric, RoundRobin, Uniform, Permutation, Bernoulli(0.3)] {
                let (start, settings) = (start(n, leaders, 0), settings(scheduler, 1));
                if shape.level(n as u64, forward.run(&start, &settings, &|_| false).unwrap().leaders).is_ok() {
                    assert!(compare(&forward, &start, &settings) < 1e-8);
                }
            }
        }
    }
}

#[test]
fn the_slowest_of_several_machines_catches_up_at_every_size() {
    let forward = Forward::new(formation(&builtin("dashes"), Machine::Godel));
    for (n, scheduler) in [10, 100, 200, 260, 400]
        .into_iter()
        .flat_map(|n| [(n, Scheduler::Bernoulli(0.9999)), (n, Scheduler::Symmetric)])
    {
        let start = start(n, 2, 0);
        let elects = |settings: &Settings| forward.run(&start, settings, &|_| false).unwrap().leaders == 2;
        compare(&forward, &start, &(0..100).map(|seed| settings(scheduler, seed)).find(elects).unwrap());
    }
}

#[test]
fn random_programs() {
    let mut rng = Xoshiro256PlusPlus::seed_from_u64(3);
    for _ in 0..60 {
        let (length, registers) = (rng.random_range(6..60), rng.random_range(1..=4));
        let (shape, text) = programs::shape(&mut rng, length, 1, registers, 1);
        println!("{text}");
        let (forward, start) = (Forward::new(formation(&shape, Machine::Godel)), start(length, 1, 0));
        let digits = forward.run_logarithmic(&start, &Settings::default(), &|_| true).map(|run| run.tally.total.stages);
        if digits.is_ok_and(|digits| digits < 10_000.0) {
            assert!(compare(&forward, &start, &Settings::default()) < 1e-7);
        }
    }
}

#[test]
fn a_goedel_number_too_large_to_write_down() {
    // Nine times over, n becomes ten times as large.
    let tenfold = |i| {
        format!(
            "a{i}: testdec n b{i}\n{}testdec zero a{i}\nb{i}: testdec a c{i}\ninc n\ntestdec zero b{i}\nc{i}:\n",
            "inc a\n".repeat(10)
        )
    };
    let text = format!(
        "input n\n{}{}{}halt",
        (0..9).map(tenfold).collect::<String>(),
        "aim 2\n".repeat(4),
        "aim 5\nplace\n".repeat(4)
    );
    let forward =
        Forward::new(formation(&Shape::from_ram("huge.ram", &text, Dismantle::Place).unwrap(), Machine::Godel));
    let (start, settings) = (start(4, 1, 0), Settings::default());
    assert!(matches!(forward.run(&start, &settings, &|_| true), Err(Error::TooLarge(_))));
    assert_eq!(forward.forecast(4, 1).exact, None);
    // G rises to 3 to the 4 * 10^9, and the few instructions there take a small multiple of its square.
    let run = forward.run_logarithmic(&start, &settings, &|_| true).unwrap();
    assert!((run.tally.total.stages - 8e9 * 3f64.log2() * LOG10_2).abs() < 2.0, "{:?}", run.tally.total);
    assert!(matches!(run.counts, Counts::Estimated { error } if error < 1e-3), "{:?}", run.counts);
}
