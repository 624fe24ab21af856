//! The tuned stepper against the reference, and both against the rules.

mod adversaries;
mod distributions;
mod equality;
mod exclusion;
mod pauses;
mod rules;
mod threads;
mod toys;

use amoebot_model::{Ending, Protocol, Settings, Start, Stepper, run};

fn settings(scheduler: &str, stepper: Stepper, seed: u64, max_stages: Option<u64>) -> Settings {
    Settings { scheduler: scheduler.parse().unwrap(), stepper, seed, max_stages, ..Settings::default() }
}

/// A run without the number of steps, in which the steppers are meant to differ.
fn watch<P: Protocol>(protocol: &P, start: &Start, settings: &Settings) -> (Ending<P::State>, toys::Log<P>) {
    let mut log = toys::Log::default();
    (Ending { steps: 0, ..run(protocol, start, settings, &mut log) }, log)
}

const STEPPERS: [Stepper; 2] = [Stepper::Tuned, Stepper::Reference];
const DETERMINISTIC: [&str; 9] = [
    "synchronous",
    "round-robin",
    "laggard:0",
    "laggard:1",
    "laggard:3",
    "starve:leader:2",
    "starve:follower:7",
    "slow:5:3",
    "front",
];
const RANDOM: [&str; 8] =
    ["uniform", "permutation", "bernoulli:0.5", "bernoulli:0.07", "bernoulli:1", "symmetric", "rates:12", "bounded:2"];
