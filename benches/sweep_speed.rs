//! Whole sweeps, from the command to the tables: what a second thread gains, and what a run costs besides itself.

use std::fs;
use std::path::Path;
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use amoebot_tables::Results;
use criterion::{Criterion, SamplingMode, criterion_group, criterion_main};

/// The wall time of a sweep, and the part of it that its runs count as simulation.
fn sweep(spec: &str, threads: usize) -> (Duration, Duration) {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("spec.toml"), spec).unwrap();
    let mut command = Command::new(env!("CARGO_BIN_EXE_amoebot"));
    command.args(["sweep", "spec.toml", "--out", "out", "--no-report", "--threads", &threads.to_string()]);
    let began = Instant::now();
    assert!(command.current_dir(folder.path()).stdout(Stdio::null()).status().unwrap().success());
    (began.elapsed(), simulated(&folder.path().join("out")))
}

fn simulated(folder: &Path) -> Duration {
    Duration::from_secs_f64(Results::open(folder).unwrap().runs().unwrap().map(|run| run.unwrap().seconds).sum())
}

fn sweeps(criterion: &mut Criterion) {
    let mixed =
        "protocol = 'line-formation'\nn = [50, 100, 200]\nscheduler = ['synchronous', 'uniform']\nrepeats = 100";
    let small = "protocol = 'line-formation'\nn = 20\nrepeats = 10_000";
    let mut group = criterion.benchmark_group("sweep");
    group.sample_size(10).sampling_mode(SamplingMode::Flat).warm_up_time(Duration::from_millis(1));
    let mut measure = |name: &str, time: &dyn Fn() -> Duration| {
        group.bench_function(name, |bencher| bencher.iter_custom(|times| (0..times).map(|_| time()).sum()));
    };
    measure("one thread", &|| sweep(mixed, 1).0);
    measure("two threads", &|| sweep(mixed, 2).0);
    measure("10,000 runs at n = 20, in all", &|| sweep(small, 1).0);
    measure("10,000 runs at n = 20, simulating", &|| sweep(small, 1).1);
}

criterion_group!(benches, sweeps);
criterion_main!(benches);
