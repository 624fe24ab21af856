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

fn builtin(name: &str, machine: Machine) -> Shape {
    Shape::builtin(name, (machine, Dismantle::Place)).unwrap().unwrap()
}

fn formation(name: &str, machine: Machine) -> ShapeFormation {
    ShapeFormation::new(machine, builtin(name, machine).routines().clone())
}

fn blob(n: usize) -> Start {
    Start::generate(Layout::Blob, n, Ports::Random, 1).unwrap()
}

/// The stages at n = 81 and 243, cut to two digits. On `godel` they are past the range of floats.
fn stages(protocol: ShapeFormation) -> String {
    let forward = Forward::new(Arc::new(protocol));
    let cell = |n| {
        let digits = forward.run(&blob(n), &Settings::default(), &|_| true).unwrap().tally.total.stages.to_string();
        format!("{}.{}e{}", &digits[..1], &digits[1..2], digits.len() - 1)
    };
    [81, 243].map(cell).join(" | ")
}

fn print_costs() {
    println!("| shape | registers | instructions | `unary`, n = 81 | 243 | `godel`, n = 81 | 243 |");
    println!("|---|---|---|---|---|---|---|");
    for name in GALLERY {
        let [unary, godel] = [Machine::Unary, Machine::Godel].map(|machine| formation(name, machine));
        let routine = unary.code(1).routine();
        let (registers, instructions) = (routine.registers.len(), routine.instructions.len());
        println!("| `{name}` | {registers} | {instructions} | {} | {} |", stages(unary), stages(godel));
    }
}

fn measure(criterion: &mut Criterion) {
    let mut group = criterion.benchmark_group("shapes");
    group.sample_size(10).sampling_mode(SamplingMode::Flat).warm_up_time(Duration::from_millis(100));
    for name in ["sierpinski", "spiral"] {
        group.bench_function(BenchmarkId::new("compile", name), |bencher| {
            bencher.iter(|| builtin(name, Machine::Unary).routines().len());
        });
    }
    for (name, n) in [("sierpinski", 6_561), ("sierpinski", 100_000), ("disc", 10_000), ("circle", 1_000)] {
        let shape = builtin(name, Machine::Unary);
        group.bench_function(BenchmarkId::new(format!("level/{name}"), n), |bencher| {
            bencher.iter(|| shape.level(n, 1).unwrap());
        });
    }
    let protocol = formation("sierpinski", Machine::Unary);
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
