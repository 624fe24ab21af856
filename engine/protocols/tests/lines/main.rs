//! Leader election and line formation, run whole.

mod connection;
mod exhaustive;
mod goals;
mod hexagon;
mod parallel;
mod runs;
mod seats;

use amoebot_model::{Ending, Observer, Scheduler, Settings, Start, Stop, goal, run};
use amoebot_protocols::lines::goal::lined_up;
use amoebot_protocols::lines::{Lines, State, Straightening};

const SCHEDULERS: [&str; 7] =
    ["synchronous", "uniform", "bernoulli:0.5", "permutation", "round-robin", "bernoulli:0.9", "laggard:3"];

fn settings(scheduler: &str, seed: u64) -> Settings {
    let scheduler: Scheduler = scheduler.parse().unwrap();
    Settings { scheduler, seed, max_stages: Some(1 << 32), ..Settings::default() }
}

/// Runs line formation, checks its goal, and gives the number of lines.
fn straighten(
    rule: Straightening,
    start: &Start,
    settings: &Settings,
    observer: &mut dyn Observer<Lines>,
) -> (usize, Ending<State>) {
    let protocol = Lines::straightened_by(rule);
    let ending = run(&protocol, start, settings, observer);
    let leaders = goal::leaders(&protocol, &ending.particles).unwrap_or_default();
    assert!(
        ending.stop == Stop::Silent && lined_up(start, &ending.particles),
        "{rule} from {start:?} under {settings:?} ended in {ending:#?}"
    );
    (leaders.len(), ending)
}
