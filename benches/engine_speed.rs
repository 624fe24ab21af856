//! The speed of the steppers. Throughput is in computed steps, so its inverse is the time of one.

mod engine_loads;

use std::time::Duration;

use amoebot_model::{Layout, Ports, Protocol, Settings, Start, Stepper, run};
use amoebot_protocols::lines::{Lines, Straightening};
use criterion::measurement::WallTime;
use criterion::{BenchmarkGroup, Criterion, SamplingMode, Throughput, criterion_group, criterion_main};
use engine_loads::{Relay, Walk};

#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

const SCHEDULERS: [&str; 7] =
    ["synchronous", "round-robin", "laggard:4", "permutation", "uniform", "bernoulli:0.5", "symmetric"];

fn group<'a>(criterion: &'a mut Criterion, name: &str) -> BenchmarkGroup<'a, WallTime> {
    let mut group = criterion.benchmark_group(name);
    group.sample_size(10).sampling_mode(SamplingMode::Flat).nresamples(2000);
    group.warm_up_time(Duration::from_millis(50)).measurement_time(Duration::from_millis(500));
    group
}

fn measure(
    group: &mut BenchmarkGroup<WallTime>,
    name: String,
    protocol: &impl Protocol,
    start: &Start,
    settings: &Settings,
) {
    group.throughput(Throughput::Elements(run(protocol, start, settings, &mut ()).steps));
    group.bench_function(name, |bencher| bencher.iter(|| run(protocol, start, settings, &mut ())));
}

fn under(scheduler: &str) -> Settings {
    Settings { scheduler: scheduler.parse().unwrap(), ..Settings::default() }
}

fn blob(n: usize) -> Start {
    Start::generate(Layout::Blob, n, Ports::Random, 1).unwrap()
}

/// Compare the times here, not the throughputs: the tuned stepper computes far fewer steps.
fn against_the_reference(criterion: &mut Criterion) {
    let mut group = group(criterion, "line-formation");
    for (n, stepper) in [50, 100, 200].into_iter().flat_map(|n| [(n, Stepper::Tuned), (n, Stepper::Reference)]) {
        let settings = Settings { stepper, ..Settings::default() };
        measure(&mut group, format!("{n}/{stepper:?}"), &Lines::line_formation(), &blob(n), &settings);
    }
}

/// Compare the throughputs here: the two rules take different numbers of steps.
fn straightening(criterion: &mut Criterion) {
    let mut group = group(criterion, "straightening");
    for rule in Straightening::ALL {
        measure(&mut group, format!("1000/{rule}"), &Lines::straightened_by(rule), &blob(1000), &Settings::default());
    }
}

/// Whole elections, with the building of the grid and of the final configuration.
fn against_n(criterion: &mut Criterion) {
    let mut group = group(criterion, "leader-election");
    for n in [10_000, 1_000_000] {
        let start = blob(n);
        for scheduler in ["synchronous", "uniform"] {
            measure(&mut group, format!("{n}/{scheduler}"), &Lines::leader_election(), &start, &under(scheduler));
        }
    }
    let shared = Settings { threads: 2, ..Settings::default() };
    measure(&mut group, "1000000/two-threads".into(), &Lines::leader_election(), &blob(1_000_000), &shared);
}

/// One particle at work among sleepers. The first activation of each sleeper is part of the run.
fn one_awake(criterion: &mut Criterion) {
    let mut group = group(criterion, "one-awake");
    for (n, steps) in [(243, 1_000_000), (10_000, 1_000_000), (1_000_000, 10_000_000)] {
        let line = Start::generate(Layout::Line, n, Ports::Aligned, 1).unwrap();
        for scheduler in SCHEDULERS.into_iter().filter(|&name| n == 243 || ["synchronous", "uniform"].contains(&name)) {
            measure(&mut group, format!("walk/{n}/{scheduler}"), &Walk(steps), &line, &under(scheduler));
            measure(&mut group, format!("relay/{n}/{scheduler}"), &Relay(steps), &line, &under(scheduler));
        }
    }
}

criterion_group!(benches, against_the_reference, straightening, against_n, one_awake);
criterion_main!(benches);
