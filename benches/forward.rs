//! Fast-forwarding the Sierpinski triangle, from the start to the final configuration.
//!
//! `cargo bench --bench forward` runs the smaller sizes. `AMOEBOT_BENCH_LARGE=1` adds those that take seconds a run.

use std::hint::black_box;
use std::sync::Arc;

use amoebot_forward::Forward;
use amoebot_model::{Layout, Ports, Settings, Start};
use amoebot_protocols::machine::{Machine, ShapeFormation};
use amoebot_ram::{Dismantle, Shape};
use criterion::{BenchmarkId, Criterion, SamplingMode};

fn main() {
    let mut sizes = vec![(Machine::Godel, 243), (Machine::Unary, 243), (Machine::Unary, 729)];
    if std::env::var_os("AMOEBOT_BENCH_LARGE").is_some() {
        sizes.extend([(Machine::Godel, 2_187), (Machine::Unary, 6_561)]);
    }
    let mut criterion = Criterion::default().configure_from_args();
    let mut group = criterion.benchmark_group("fast-forward");
    group.sample_size(10).sampling_mode(SamplingMode::Flat);
    for (machine, n) in sizes {
        let shape = Shape::builtin("sierpinski", (machine, Dismantle::Place));
        let shape = shape.expect("it is built in").expect("it compiles");
        let protocol = Arc::new(ShapeFormation::new(machine, shape.routines().clone()));
        let start = Start::generate(Layout::Blob, n, Ports::Random, 1).expect("a blob has any size");
        // A new engine each time, so that nothing is remembered.
        let run = || Forward::new(protocol.clone()).run(black_box(&start), &Settings::default(), &|k| k == 1);
        group.bench_function(BenchmarkId::new(machine.to_string(), n), |bencher| {
            bencher.iter(|| run().expect("the shape can be fast-forwarded"));
        });
    }
    group.finish();
    criterion.final_summary();
}
