//! Under a random scheduler the two steppers draw differently, but from the same distribution.

use amoebot_model::*;

use crate::toys::{Chaos, Relay};
use crate::{STEPPERS, settings};

/// Whether two samples of one size differ in mean or in their distribution functions, each at a level of 1e-5.
fn differ(mut a: Vec<u64>, mut b: Vec<u64>) -> bool {
    let size = a.len() as f64;
    let moments = |sample: &[u64]| {
        let mean = sample.iter().sum::<u64>() as f64 / size;
        (mean, sample.iter().map(|&x| (x as f64 - mean).powi(2)).sum::<f64>() / size)
    };
    let ((mean_a, variance_a), (mean_b, variance_b)) = (moments(&a), moments(&b));
    a.sort_unstable();
    b.sort_unstable();
    let gap = |&x: &u64| a.partition_point(|&y| y <= x).abs_diff(b.partition_point(|&y| y <= x));
    let kolmogorov_smirnov = a.iter().chain(&b).map(gap).max().unwrap() as f64 / size;
    (mean_a - mean_b).abs() > 4.4 * ((variance_a + variance_b) / size).sqrt()
        || kolmogorov_smirnov > 2.47 * (2.0 / size).sqrt()
}

fn sample<P: Protocol>(protocol: &P, start: &Start, settings: &Settings, runs: u64) -> Vec<Tally> {
    (0..runs).map(|seed| run(protocol, start, &Settings { seed, ..settings.clone() }, &mut ()).tally).collect()
}

fn agree<P: Protocol>(protocol: &P, start: &Start, scheduler: &str, limit: Option<u64>, runs: u64) {
    let samples = STEPPERS.map(|stepper| sample(protocol, start, &settings(scheduler, stepper, 0, limit), runs));
    let measures: [fn(&Tally) -> u64; 6] = [
        |tally| tally.total.stages,
        |tally| tally.total.rounds,
        |tally| tally.total.moves,
        |tally| tally.total.messages,
        |tally| tally.phases[0].stages,
        |tally| tally.phases[0].rounds,
    ];
    for (index, measure) in measures.into_iter().enumerate() {
        let [tuned, reference] = samples.each_ref().map(|tallies| tallies.iter().map(measure).collect());
        assert!(!differ(tuned, reference), "{scheduler}, n = {}, limit {limit:?}: measure {index}", start.n());
    }
}

const SCHEDULERS: [&str; 7] =
    ["uniform", "permutation", "bernoulli:0.5", "bernoulli:0.15", "symmetric", "rates:15", "bounded:2"];

#[test]
fn a_token_among_sleepers() {
    for (n, scheduler) in [2, 6, 18].into_iter().flat_map(|n| SCHEDULERS.map(|scheduler| (n, scheduler))) {
        agree(&Relay(24), &Start::generate(Layout::Line, n, Ports::Aligned, 0).unwrap(), scheduler, None, 800);
    }
}

#[test]
fn a_crowd() {
    let chaos = Chaos { seed: 3, fuel: 6, zeal: 5, cheats: false };
    for (n, scheduler) in [9, 21].into_iter().flat_map(|n| SCHEDULERS.map(|scheduler| (n, scheduler))) {
        agree(&chaos, &Start::generate(Layout::Symmetric3, n, Ports::Random, 1).unwrap(), scheduler, None, 600);
    }
}

#[test]
fn a_run_cut_short() {
    let start = Start::generate(Layout::Line, 20, Ports::Aligned, 0).unwrap();
    for (scheduler, limit) in [("uniform", 250), ("permutation", 110), ("bernoulli:0.2", 40), ("rates:15", 700)] {
        agree(&Relay(1000), &start, scheduler, Some(limit), 800);
    }
}

/// The reference is too slow to say how long a round of very many particles is, but theory does.
#[test]
fn rounds_of_many_sleepers_are_as_long_as_theory_says() {
    let n = 5000;
    let start = Start::generate(Layout::Line, n, Ports::Aligned, 0).unwrap();
    let coupons = (1..=n).map(|missing| n as f64 / missing as f64).sum::<f64>();
    let longest_geometric = (0..200).map(|stages| 1.0 - (1.0 - 0.75f64.powi(stages)).powi(n as i32)).sum::<f64>();
    for (scheduler, expected) in [("uniform", coupons), ("bernoulli:0.25", longest_geometric)] {
        let total = run(&Relay(2_000_000), &start, &settings(scheduler, Stepper::Tuned, 1, None), &mut ()).tally.total;
        let ratio = total.stages as f64 / total.rounds as f64 / expected;
        assert!((ratio - 1.0).abs() < 0.0015, "{scheduler}: {ratio}");
    }
}

/// One seed fixes the rates and the draws, so the two steppers are compared seed by seed on long runs.
#[test]
fn rounds_are_as_long_on_both_steppers_for_the_same_rates() {
    let start = Start::generate(Layout::Line, 40, Ports::Aligned, 0).unwrap();
    for (seed, scheduler) in [(1, "rates:10"), (2, "rates:10"), (3, "rates:100")] {
        let [tuned, reference] = STEPPERS.map(|stepper| {
            let total = run(&Relay(40_000), &start, &settings(scheduler, stepper, seed, None), &mut ()).tally.total;
            [total.stages as f64, total.rounds as f64]
        });
        assert!(
            tuned != reference && (0..2).all(|at| (tuned[at] / reference[at] - 1.0).abs() < 0.04),
            "{tuned:?} {reference:?}"
        );
    }
}

#[test]
fn the_comparison_notices_a_slightly_wrong_scheduler() {
    let start = Start::generate(Layout::Line, 6, Ports::Aligned, 0).unwrap();
    let [right, wrong] = ["bernoulli:0.5", "bernoulli:0.53"].map(|scheduler| {
        let tallies = sample(&Relay(24), &start, &settings(scheduler, Stepper::Tuned, 0, None), 800);
        tallies.iter().map(|tally| tally.total.stages).collect()
    });
    assert!(differ(right, wrong));
}
