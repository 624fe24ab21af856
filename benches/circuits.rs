//! Whole runs of the circuit model's algorithms, with their set-up and without their goal. Throughput is in particles
//! times rounds.
//!
//! A run of a million takes up to a minute, so each is timed once, outside criterion, between runs of ten thousand. The
//! filter `million` chooses those.

use std::time::{Duration, Instant};

use amoebot_model::circuits::{Protocol, run};
use amoebot_model::sequential::porous;
use amoebot_model::{Layout, Ports, Settings, Start, Stepper};
use amoebot_protocols::circuits::{BeepElection, BoundaryTest, Offsets, Orient, PathTree};
use criterion::{BenchmarkId, Criterion, SamplingMode, Throughput};

#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

/// Without a `layout`, it is porous.
fn start(layout: Option<Layout>, n: usize) -> Start {
    let nodes = layout.map_or_else(|| porous(n, 1), |layout| layout.nodes(n, 1).expect("it has every size"));
    Start::allowing_holes(nodes, Ports::Random, 1).expect("it is connected")
}

fn time<P: Protocol>(criterion: &mut Criterion, name: &str, protocol: &P, layout: Option<Layout>) {
    let activations = |start: &Start, stepper, threads| {
        let settings = Settings { seed: 1, stepper, threads, ..Settings::default() };
        run(protocol, start, &settings).expect("it is synchronous").round() * start.n() as u64
    };
    let (small, middling) = (start(layout, 100), start(layout, 10_000));
    let mut group = criterion.benchmark_group(name);
    group.sampling_mode(SamplingMode::Flat);
    let loads = [
        ("reference", Stepper::Reference, &small),
        ("stepped", Stepper::Tuned, &small),
        ("stepped", Stepper::Tuned, &middling),
    ];
    for (engine, stepper, start) in loads {
        group.throughput(Throughput::Elements(activations(start, Stepper::Tuned, 1)));
        group.bench_function(BenchmarkId::new(engine, start.n()), |bencher| {
            bencher.iter(|| activations(start, stepper, 1))
        });
    }
    group.finish();

    if std::env::args().skip(1).all(|argument| ["--bench", "million"].contains(&&*argument)) {
        let each = |start: &Start, threads| {
            let (began, count) = (Instant::now(), activations(start, Stepper::Tuned, threads));
            began.elapsed().as_secs_f64() * 1e9 / count as f64
        };
        let (large, mut few) = (start(layout, 1_000_000), [0; 4].map(|_| each(&middling, 1)).to_vec());
        let [one, two] = [1, 2].map(|threads| each(&large, threads));
        few.extend([0; 5].map(|_| each(&middling, 1)));
        few.sort_by(f64::total_cmp);
        let median = few[few.len() / 2];
        println!("{name}, ns a particle and round: {median:.1} at 10^4, {one:.1} at 10^6, and {two:.1} on two threads");
    }
}

fn main() {
    let second = Duration::from_secs(1);
    let defaults =
        Criterion::default().sample_size(10).nresamples(1001).warm_up_time(second / 4).measurement_time(second);
    let criterion = &mut defaults.configure_from_args();
    time(criterion, "beep-election", &BeepElection { kappa: 3 }, Some(Layout::Blob));
    time(criterion, "orientation", &Orient, Some(Layout::Blob));
    time(criterion, "pasc", &Offsets { is_random: false }, Some(Layout::Line));
    time(criterion, "boundary", &BoundaryTest { kappa: 3 }, None);
    time(criterion, "shortest-paths", &PathTree { destinations: usize::MAX }, Some(Layout::Blob));
    criterion.final_summary();
}
