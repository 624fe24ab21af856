//! What shapes cost: to compile, to check on the host, and to form.
//!
//! It first prints the registers, instructions and stages of every shape of the gallery, which is what the compiler is
//! tuned against. Those are exact counts, the same on any computer.

use std::sync::Arc;
use std::time::Duration;

use amoebot_forward::Forward;
use amoebot_model::{Layout, Ports, Settings, Start, Stop, run};
use amoebot_protocols::machine::{Machine, ShapeFormation};
use amoebot_ram::{Dismantle, Shape};
use criterion::{BenchmarkId, Criterion, SamplingMode};

const GALLERY: [&str; 8] = ["sierpinski", "koch", "circle", "spiral", "disc", "hexagon", "triangle", "ripples"];

fn builtin(name: &str) -> Shape {
    Shape::builtin(name, Dismantle::Place).unwrap().unwrap()
}

fn on_unary(shape: &Shape) -> ShapeFormation {
    ShapeFormation::new(Machine::Unary, shape.routines().clone())
}

fn blob(n: usize) -> Start {
    Start::generate(Layout::Blob, n, Ports::Random, 1).unwrap()
}

fn print_costs() {
    println!("| shape | registers | instructions | stages at n = 81 | stages at n = 243 |\n|---|---|---|---|---|");
    for name in GALLERY {
        let shape = builtin(name);
        let forward = Forward::new(Arc::new(on_unary(&shape)));
        let [small, large] = [81, 243].map(|n| {
            let stages = forward.run(&blob(n), &Settings::default(), &|_| true).unwrap().tally.total.stages;
            u64::try_from(stages).unwrap() as f64
        });
        let (registers, instructions) = (shape.routines()[0].registers.len(), shape.routines()[0].instructions.len());
        println!("| `{name}` | {registers} | {instructions} | {small:.1e} | {large:.1e} |");
    }
}

fn measure(criterion: &mut Criterion) {
    let mut group = criterion.benchmark_group("shapes");
    group.sample_size(10).sampling_mode(SamplingMode::Flat).warm_up_time(Duration::from_millis(100));
    for name in ["sierpinski", "spiral"] {
        group.bench_function(BenchmarkId::new("compile", name), |bencher| {
            bencher.iter(|| builtin(name).routines().len());
        });
    }
    for (name, n) in [("sierpinski", 6_561), ("disc", 10_000), ("circle", 1_000)] {
        let shape = builtin(name);
        group.bench_function(BenchmarkId::new(format!("level/{name}"), n), |bencher| {
            bencher.iter(|| shape.level(n, 1).unwrap());
        });
    }
    let protocol = on_unary(&builtin("sierpinski"));
    for n in [81, 243] {
        group.bench_with_input(BenchmarkId::new("step/sierpinski", n), &blob(n), |bencher, start| {
            bencher.iter(|| assert_eq!(run(&protocol, start, &Settings::default(), &mut ()).stop, Stop::Silent));
        });
    }
    group.finish();
}

fn main() {
    print_costs();
    let mut criterion = Criterion::default().configure_from_args();
    measure(&mut criterion);
    criterion.final_summary();
}
