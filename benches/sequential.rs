//! The standard algorithms of the sequential model under `uniform`, on both steppers. Throughput is in stages.

use std::time::Duration;

use amoebot_model::sequential::{self, Protocol, porous};
use amoebot_model::{Layout, Ports, Scheduler, Settings, Start, Stepper};
use amoebot_protocols::classic::energy::{EnergySharing, Powered, Supply};
use amoebot_protocols::classic::{BasicShape, Coating, Compression, Erosion, Hexagon, RandomElection};
use criterion::{BenchmarkId, Criterion, SamplingMode, Throughput};

#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn compare<P: Protocol>(criterion: &mut Criterion, name: &str, protocol: &P, start: &Start, max_stages: Option<u64>) {
    let mut group = criterion.benchmark_group(name);
    group.sampling_mode(SamplingMode::Flat);
    for (engine, stepper) in [("stepped", Stepper::Tuned), ("reference", Stepper::Reference)] {
        let settings = Settings { scheduler: Scheduler::Uniform, seed: 1, stepper, max_stages, ..Settings::default() };
        let stages =
            || sequential::run(protocol, start, &settings, &mut ()).expect("uniform is accepted").tally.total.stages;
        group.throughput(Throughput::Elements(stages()));
        group.bench_function(BenchmarkId::new(engine, start.n()), |bencher| bencher.iter(stages));
    }
}

fn main() {
    let second = Duration::from_secs(1);
    let defaults =
        Criterion::default().sample_size(10).nresamples(1001).warm_up_time(second / 4).measurement_time(second);
    let criterion = &mut defaults.configure_from_args();
    let start = |layout, n| Start::generate(layout, n, Ports::Random, 1).expect("these layouts have every size");
    let grown = |n| Start::allowing_holes(porous(n, 1), Ports::Random, 1).expect("a porous start is connected");

    let compression = Compression::new(4.0).expect("4 is a valid lambda");
    for n in [100, 1_000, 10_000, 100_000] {
        compare(criterion, "compression", &compression, &start(Layout::Line, n), Some(1_000_000));
    }
    compare(criterion, "hexagon", &Hexagon, &grown(3_000), None);
    compare(criterion, "erosion", &Erosion, &start(Layout::Hexagon, 10_000), None);
    compare(criterion, "coating", &Coating, &grown(100), None);
    compare(criterion, "basic-shape line", &BasicShape::Line, &grown(200), None);
    compare(criterion, "random-election", &RandomElection, &grown(1_000), None);
    let (supply, hexagon) = (Supply::default(), start(Layout::Hexagon, 91));
    compare(criterion, "energy-sharing", &EnergySharing { supply, grow: false }, &hexagon, None);
    compare(criterion, "powered-hexagon", &Powered::new(Hexagon, supply), &grown(50), None);
    criterion.final_summary();
}
