//! Fast-forwarding the Sierpinski triangle and the lines, from the start to the final configuration.
//!
//! `cargo bench --bench forward` runs the smaller sizes. `AMOEBOT_BENCH_LARGE=1` adds those that take seconds a run.

use std::hint::black_box;
use std::sync::Arc;
use std::time::Duration;

use amoebot_forward::{Forward, form_lines};
use amoebot_model::{Layout, Ports, Settings, Start};
use amoebot_protocols::lines::Lines;
use amoebot_protocols::machine::{Machine, ShapeFormation};
use amoebot_ram::{Dismantle, Shape};
use criterion::{BenchmarkId, Criterion, SamplingMode};

fn start(layout: Layout, n: usize) -> Start {
    Start::generate(layout, n, Ports::Random, 1).expect("these layouts have any size")
}

fn main() {
    let large = std::env::var_os("AMOEBOT_BENCH_LARGE").is_some();
    let sizes = |small: usize, big: usize| [small].into_iter().chain(large.then_some(big));
    let mut criterion = Criterion::default().configure_from_args();
    let mut group = criterion.benchmark_group("fast-forward");
    group.sample_size(10).sampling_mode(SamplingMode::Flat).warm_up_time(Duration::from_millis(100));
    let settings = Settings::default();

    for (machine, is_logarithmic, small, big) in [
        (Machine::Godel, false, 2_187, 19_683),
        (Machine::Unary, false, 19_683, 177_147),
        (Machine::Godel, true, 19_683, 177_147),
    ] {
        let shape = Shape::builtin("sierpinski", (machine, Dismantle::Place));
        let shape = shape.expect("it is built in").expect("it compiles");
        let protocol = Arc::new(ShapeFormation::new(machine, shape.routines().clone()));
        let name = if is_logarithmic { format!("logarithmic/{machine}") } else { machine.to_string() };
        // A new engine each time, so that nothing is remembered.
        let run = |start: &Start| match Forward::new(protocol.clone()) {
            forward if is_logarithmic => forward.run_logarithmic(start, &settings, &|k| k == 1).map(|run| run.steps),
            forward => forward.run(start, &settings, &|k| k == 1).map(|run| run.steps),
        };
        for n in sizes(small, big) {
            group.bench_with_input(BenchmarkId::new(&name, n), &start(Layout::Blob, n), |bencher, start| {
                bencher.iter(|| run(black_box(start)).expect("the shape can be fast-forwarded"));
            });
        }
    }
    for (layout, n) in
        [Layout::Blob, Layout::Comb].into_iter().flat_map(|l| sizes(50_000, 1_000_000).map(move |n| (l, n)))
    {
        group.bench_with_input(BenchmarkId::new(format!("lines/{layout}"), n), &start(layout, n), |bencher, start| {
            bencher.iter(|| form_lines(&Lines::line_formation(), black_box(start), &settings));
        });
    }
    group.finish();
    criterion.final_summary();
}
