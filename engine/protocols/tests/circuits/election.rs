//! The election's exact law, which follows from the binomial chain on the size of a group.

use amoebot_model::Role;
use amoebot_model::circuits::Protocol;
use amoebot_protocols::circuits::BeepElection;

use super::{finished, line};

/// More tosses than this have a chance below 10^-15.
const TOSSES: usize = 64;

/// The law of a group's size after a toss. Only the splits are kept, unless `all` are.
fn tossed(sizes: &[f64], all: bool) -> Vec<f64> {
    let mut after = vec![0.0; sizes.len()];
    for (size, &chance) in sizes.iter().enumerate().skip(1) {
        let mut binomial = 0.5f64.powi(size as i32);
        after[size] += if all { 2.0 * chance * binomial } else { 0.0 };
        for (heads, after) in after.iter_mut().enumerate().take(size).skip(1) {
            binomial *= (size - heads + 1) as f64 / heads as f64;
            *after += chance * binomial;
        }
    }
    after
}

/// The mean rounds, and the probability of several leaders.
fn law(n: usize, kappa: u8) -> (f64, f64) {
    // The chance that each toss is the first that is not split, and the size of the group then.
    let (mut going, mut lengths, mut candidates) = (vec![0.0; n + 1], Vec::new(), vec![0.0; n + 1]);
    going[n] = 1.0;
    for _ in 0..TOSSES {
        let stopping = Vec::from_iter((0..).zip(&going).map(|(size, chance)| chance * 0.5f64.powi(size - 1)));
        candidates.iter_mut().zip(&stopping).for_each(|(all, more)| *all += more);
        lengths.push(stopping.iter().sum::<f64>());
        going = tossed(&going, false);
    }
    for _ in 0..kappa {
        let mut sizes = std::mem::replace(&mut candidates, vec![0.0; n + 1]);
        for length in &lengths {
            sizes = tossed(&sizes, true);
            candidates.iter_mut().zip(&sizes).for_each(|(all, more)| *all += length * more);
        }
    }
    let mean: f64 = (1..).zip(&lengths).map(|(tosses, chance)| f64::from(tosses) * chance).sum();
    ((2.0 + 4.0 * f64::from(kappa)) * mean + 1.0, candidates[2..].iter().sum())
}

#[test]
fn the_chain_gives_the_reference_values() {
    for (n, rounds, several) in
        [(2, 22.0, 27.0 / 1024.0), (3, 28.125, 0.01346), (10, 50.311, 6.58e-4), (100, 95.928, 8.5e-7)]
    {
        let law = law(n, 3);
        assert!((law.0 - rounds).abs() < 5e-4 && (law.1 / several - 1.0).abs() < 6e-3, "{n}: {law:?}");
    }
}

#[test]
fn the_mean_rounds_and_the_rate_of_several_leaders_follow_the_law() {
    for (n, kappa, runs) in
        [(2, 3, 40_000), (3, 3, 40_000), (10, 3, 30_000), (100, 3, 2000), (10, 0, 10_000), (20, 1, 10_000)]
    {
        let (protocol, start) = (BeepElection { kappa }, line(n));
        let (mut sum, mut squares, mut several) = (0.0, 0.0, 0.0);
        for seed in 0..runs {
            let run = finished(&protocol, &start, seed);
            assert!(run.has_reached_goal());
            several += f64::from(run.system().count(|state| protocol.role(&state) == Role::Leader) > 1);
            (sum, squares) = (sum + run.round() as f64, squares + run.round().pow(2) as f64);
        }
        let (runs, (rounds, rate)) = (runs as f64, law(n, kappa));
        let (mean, variance) = (sum / runs, squares / runs - (sum / runs).powi(2));
        assert!((mean - rounds).abs() < 3.5 * (variance / runs).sqrt(), "{n}, {kappa}: {mean} for {rounds}");
        assert!(
            (several - runs * rate).abs() < 3.5 * (runs * rate).sqrt(),
            "{n}, {kappa}: {several} for {}",
            runs * rate
        );
    }
}

#[test]
fn a_lone_particle_takes_one_toss_each_time() {
    assert_eq!(finished(&BeepElection { kappa: 3 }, &line(1), 0).round(), 15);
}
