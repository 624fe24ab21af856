//! Under random schedulers the stages and rounds agree with stepping in mean and spread.

use amoebot_forward::{BigUint, Counts, Forward};
use amoebot_model::{Counters, Scheduler};
use amoebot_protocols::machine::{Machine, Phase};

use crate::{builtin, formation, settings, start, wide};

const RUNS: usize = 500;

fn mean_and_deviation(values: &[f64]) -> (f64, f64) {
    let mean = values.iter().sum::<f64>() / values.len() as f64;
    (mean, (values.iter().map(|value| (value - mean).powi(2)).sum::<f64>() / (values.len() - 1) as f64).sqrt())
}

/// The stages and rounds of the whole run and of its tracing, over the runs that elect `leaders` leaders.
fn compare(machine: Machine, n: usize, leaders: u8, scheduler: Scheduler) {
    let protocol = formation(&builtin("dashes"), machine);
    let forward = Forward::new(protocol.clone());
    let elected = |start: &_| {
        let elects =
            |&seed: &u64| forward.run(start, &settings(scheduler, seed), &|_| false).unwrap().leaders == leaders;
        (0..60).filter(elects).count()
    };
    let start = (0..10).map(|seed| start(n, leaders, seed)).max_by_key(elected).unwrap();
    let (mut jumped, mut stepped, mut counts) = (Vec::new(), Vec::new(), Counts::Exact);
    for settings in (0..100 * RUNS as u64).map(|seed| settings(scheduler, seed)) {
        if jumped.len() == RUNS {
            break;
        }
        let run = forward.run(&start, &settings, &|k| k == leaders).unwrap();
        if run.leaders == leaders {
            let tally = wide(&amoebot_model::run(&*protocol, &start, &settings, &mut ()).tally);
            assert_eq!(run.tally.traffic[Phase::Setup.index()..], tally.traffic[Phase::Setup.index()..]);
            assert_eq!(run.tally.phases[Phase::Tracing.index()].work, tally.phases[Phase::Tracing.index()].work);
            jumped.push(run.tally);
            stepped.push(tally);
            counts = run.counts;
        }
    }
    assert!(jumped.len() == RUNS, "{scheduler}: only {} runs elect {leaders} leaders", jumped.len());

    let noise = 4.0 / (jumped.len() as f64).sqrt();
    for (measure, whole) in [("stages", true), ("rounds", true), ("stages", false), ("rounds", false)] {
        let pick = |c: &Counters<BigUint>| u64::try_from(if measure == "stages" { &c.stages } else { &c.rounds });
        let [(mean, deviation), (true_mean, true_deviation)] = [&jumped, &stepped].map(|tallies| {
            let part = tallies.iter().map(|t| if whole { &t.total } else { &t.phases[Phase::Tracing.index()] });
            mean_and_deviation(&part.map(|counters| pick(counters).unwrap() as f64).collect::<Vec<_>>())
        });
        let context = format!(
            "{measure} of {machine}, k = {leaders}, {scheduler}: {mean} +- {deviation}, stepped {true_mean} +- {true_deviation}"
        );
        let allowed = noise * true_deviation * 2f64.sqrt();
        if let Counts::Estimated { error } = counts {
            assert!(!whole || (mean - true_mean).abs() < error * mean + allowed, "{context}");
            assert!((mean / true_mean - 1.0).abs() < 0.015, "{context}");
        } else {
            assert_eq!(counts, Counts::Sampled);
            assert!((mean - true_mean).abs() < allowed + 1.0, "{context}");
            assert!((deviation / true_deviation - 1.0).abs() < noise, "{context}");
        }
    }
}

#[test]
fn one_machine() {
    for scheduler in [Scheduler::Uniform, Scheduler::Permutation, Scheduler::Bernoulli(0.3), Scheduler::Symmetric] {
        compare(Machine::Unary, 5, 1, scheduler);
        compare(Machine::Unary, 20, 1, scheduler);
        compare(Machine::Godel, 4, 1, scheduler);
    }
}

#[test]
fn several_machines() {
    for scheduler in [Scheduler::Uniform, Scheduler::Permutation, Scheduler::Bernoulli(0.7), Scheduler::Symmetric] {
        compare(Machine::Unary, 10, 2, scheduler);
        compare(Machine::Unary, 12, 3, scheduler);
    }
}

#[test]
fn an_estimate_never_claims_to_have_no_error() {
    let forward = Forward::new(formation(&builtin("dashes"), Machine::Godel));
    let run = forward.run(&start(1_200, 1, 0), &settings(Scheduler::Permutation, 0), &|_| true).unwrap();
    assert!(matches!(run.counts, Counts::Estimated { error } if error > 0.0 && error < 1e-300), "{:?}", run.counts);
}
