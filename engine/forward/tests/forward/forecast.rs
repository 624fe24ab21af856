//! The forecast of a run against the run.

use amoebot_forward::Forward;
use amoebot_model::Settings;
use amoebot_protocols::machine::{Machine, Phase};
use amoebot_ram::{Dismantle, Shape};

use crate::{formation, start};

/// The decimal logarithm of the machine's work, and its forecast.
fn work(name: &str, machine: Machine, sizes: [usize; 2]) -> [(f64, f64); 2] {
    let shape = Shape::builtin(name, (machine, Dismantle::Place)).unwrap().unwrap();
    let forward = Forward::new(formation(&shape, machine));
    sizes.map(|n| {
        let run = forward.run_logarithmic(&start(n, 1, 0), &Settings::default(), &|_| true).unwrap();
        (run.tally.phases[Phase::Tracing.index()].work, forward.forecast(n, 1).activations_log10)
    })
}

#[test]
fn a_short_program_is_priced_and_a_long_one_carried_on() {
    let [short, long] = work("sierpinski", Machine::Unary, [100, 19_683]);
    assert!((short.0 - short.1).abs() < 0.01 && (long.0 - long.1).abs() < 1.3, "{short:?}, {long:?}");
    let [short, long] = work("disc", Machine::Godel, [100, 10_000]);
    assert!((short.0 - short.1).abs() < 0.01 && (long.0 / long.1 - 1.0).abs() < 0.3, "{short:?}, {long:?}");
}
