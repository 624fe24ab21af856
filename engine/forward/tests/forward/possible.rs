//! Sampled and estimated counts obey every bound that a real run does. Stepped runs are held to the same list.

use amoebot_forward::{BigUint, Forward, Forwarded};
use amoebot_model::{Counters, Scheduler, Start, Tally};
use amoebot_protocols::machine::{Machine, Phase};
use num_integer::Integer;

use crate::{builtin, formation, settings, start, wide};

const SETUP: usize = Phase::Setup.index();

/// The bounds that `tally` breaks. `chain` is the activations of one machine in each of its phases.
fn broken(tally: &Tally<BigUint>, scheduler: Scheduler, n: usize, leaders: u8, chain: &[BigUint]) -> Vec<String> {
    let mut broken = Vec::new();
    let sum = |phases: &[Counters<BigUint>]| Counters::<BigUint> {
        stages: phases.iter().map(|phase| &phase.stages).sum(),
        rounds: phases.iter().map(|phase| &phase.rounds).sum(),
        moves: phases.iter().map(|phase| &phase.moves).sum(),
        messages: phases.iter().map(|phase| &phase.messages).sum(),
        work: phases.iter().map(|phase| &phase.work).sum(),
    };
    let (last, one) = (tally.phases.len() - 1, BigUint::from(1u32));
    // The bounds hold for every run of consecutive phases, and so for each phase and for the whole.
    for (from, to) in (0..=last).flat_map(|from| (from..=last).map(move |to| (from, to))) {
        let mut bound =
            |name: &str, holds: bool| broken.extend((!holds).then(|| format!("phases {from}-{to}: {name}")));
        let Counters { stages, rounds, moves, .. } = sum(&tally.phases[from..=to]);
        let activations: BigUint = (from.max(SETUP)..=to).map(|phase| &chain[phase - SETUP]).sum();
        let actors = if scheduler.is_sequential() { 1 } else { n };
        let (shortest, longest) = match scheduler {
            Scheduler::Uniform => (n, None),
            Scheduler::RoundRobin | Scheduler::Permutation => (n, Some(n)),
            Scheduler::Laggard(delay) => (1, Some(delay as usize + 1)),
            _ => (1, None),
        };
        bound("a round is too short", rounds <= stages.div_ceil(&shortest.into()));
        bound("a round is too long", longest.is_none_or(|longest| rounds >= &stages / longest));
        bound("the first stage begins no round", from > 0 || stages < one || rounds >= one);
        bound("a machine acts twice in a stage", stages >= activations);
        if from >= SETUP && (to < last || leaders == 1) {
            bound("a round passes a machine over", rounds <= &activations + u32::from(to < last));
        }
        if (from, to) == (0, last) || from >= SETUP && leaders == 1 {
            bound("too many moves in a stage", moves <= &stages * actors);
            bound("too many machines act in a stage", &activations * leaders <= &stages * actors);
        }
    }
    broken.extend((sum(&tally.phases) != tally.total).then(|| "the phases do not add up".into()));
    broken
}

/// The first `runs` seeds with which `leaders` leaders are elected, each with its start and its fast-forwarded run.
fn runs(forward: &Forward, n: usize, leaders: u8, scheduler: Scheduler, runs: usize) -> Vec<(u64, Start, Forwarded)> {
    let run = |seed: u64| {
        let start = start(n, leaders, seed % 10);
        let run = forward.run(&start, &settings(scheduler, seed), &|k| k == leaders).unwrap();
        (run.leaders == leaders).then_some((seed, start, run))
    };
    let found: Vec<_> = (0..200 * runs as u64).filter_map(run).take(runs).collect();
    assert_eq!(found.len(), runs, "{scheduler} seldom elects {leaders} leaders");
    found
}

/// Holds `jumped` fast-forwarded runs to the bounds, and the first `stepped` of them when they are stepped.
fn check(machine: Machine, n: usize, leaders: u8, scheduler: Scheduler, [jumped, stepped]: [usize; 2]) {
    let protocol = formation(&builtin("dashes"), machine);
    let forward = Forward::new(protocol.clone());
    let (.., synchronous) = runs(&forward, n, leaders, Scheduler::Synchronous, 1).remove(0);
    let chain: Vec<BigUint> = synchronous.tally.phases[SETUP..].iter().map(|phase| phase.stages.clone()).collect();
    for (index, (seed, start, run)) in runs(&forward, n, leaders, scheduler, jumped).into_iter().enumerate() {
        let step = || wide(&amoebot_model::run(&*protocol, &start, &settings(scheduler, seed), &mut ()).tally);
        for (engine, tally) in [("stepped", (index < stepped).then(step)), ("fast-forward", Some(run.tally))] {
            let Some(tally) = tally else { continue };
            let broken = broken(&tally, scheduler, n, leaders, &chain);
            let context = format!("{engine}, {machine}, n = {n}, k = {leaders}, {scheduler}, seed {seed}");
            assert!(broken.is_empty(), "{context}: {broken:?} in {:?}", tally.phases);
        }
    }
}

fn schedulers() -> impl Iterator<Item = Scheduler> {
    let coins = [0.05, 0.5, 0.8, 0.9, 0.97, 0.99, 0.999, 0.9999, 1.0 - 1e-9, 1.0 - f64::EPSILON / 2.0];
    let others = [Scheduler::Uniform, Scheduler::Permutation, Scheduler::Symmetric, Scheduler::Laggard(2)];
    coins.map(Scheduler::Bernoulli).into_iter().chain(others)
}

#[test]
fn one_machine() {
    for scheduler in schedulers() {
        check(Machine::Unary, 4, 1, scheduler, [1_500, 200]);
        check(Machine::Unary, 8, 1, scheduler, [1_000, 100]);
        check(Machine::Godel, 4, 1, scheduler, [300, 10]);
        check(Machine::Godel, 40, 1, scheduler, [20, 0]);
    }
}

#[test]
fn several_machines() {
    for scheduler in schedulers() {
        check(Machine::Unary, 8, 2, scheduler, [200, 50]);
        check(Machine::Unary, 12, 3, scheduler, [100, 30]);
    }
}

#[test]
fn the_least_probabilities() {
    check(Machine::Unary, 4, 1, Scheduler::Bernoulli(0.001), [50, 50]);
    check(Machine::Unary, 4, 1, Scheduler::Bernoulli(Scheduler::MIN_PROBABILITY), [1, 1]);
}

/// Near probability 1 the stages and rounds differ by very little, and cutting off the draws would shift that little.
#[test]
fn the_few_stages_that_begin_no_round_have_the_right_mean_and_spread() {
    const RUNS: usize = 3_000;
    for (n, leaders, probability) in [(8, 1, 0.999), (8, 1, 0.9999), (8, 1, 0.99997), (8, 2, 0.9997), (5, 1, 0.99)] {
        let (protocol, scheduler) = (formation(&builtin("dashes"), Machine::Unary), Scheduler::Bernoulli(probability));
        let runs = runs(&Forward::new(protocol.clone()), n, leaders, scheduler, RUNS);
        let step = |(seed, start, _): &(u64, Start, Forwarded)| {
            wide(&amoebot_model::run(&*protocol, start, &settings(scheduler, *seed), &mut ()).tally)
        };
        let engines: [Vec<_>; 2] =
            [runs.iter().map(|(.., run)| run.tally.clone()).collect(), runs.iter().map(step).collect()];
        for phases in (SETUP..SETUP + 4).map(|phase| phase..phase + 1).chain(std::iter::once(SETUP - 1..SETUP + 4)) {
            let [(mean, variance), (true_mean, true_variance)] = engines.each_ref().map(|tallies| {
                let number = |count: &BigUint| u64::try_from(count).unwrap() as f64;
                let spare = |phase: &Counters<BigUint>| number(&phase.stages) - number(&phase.rounds);
                let values = tallies.iter().map(|tally| tally.phases[phases.clone()].iter().map(spare).sum::<f64>());
                let mean = values.clone().sum::<f64>() / RUNS as f64;
                (mean, values.map(|value| (value - mean).powi(2)).sum::<f64>() / RUNS as f64)
            });
            let context =
                format!("{scheduler}, k = {leaders}, {phases:?}: {mean}, {variance}; {true_mean}, {true_variance}");
            assert!((mean - true_mean).abs() < 4.0 * (2.0 * true_variance / RUNS as f64).sqrt() + 0.002, "{context}");
            assert!((variance - true_variance).abs() < 0.4 * true_variance + 0.02, "{context}");
        }
    }
}
