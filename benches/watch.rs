//! The engine's speed with a view open, beside its own.
//!
//! The view runs at the pace `max`, and a client takes every frame as soon as there is one. Each run is made several
//! times in turn with and without the view, and the median ratio counts. CPU time is that of all threads, the client's
//! too.

#[path = "../tests/cli/browser.rs"]
#[allow(dead_code, reason = "the tests use the rest")]
mod browser;

use std::sync::{Arc, Mutex};
use std::time::Instant;

use amoebot::{Catalogue, Counter, Engine, Machine, RunOptions, Scheduler, Viewer};
use browser::Browser;
use serde_json::json;

#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

const REPEATS: usize = 3;

/// The CPU seconds of this process so far. Only Linux tells them so.
fn cpu_seconds() -> f64 {
    let stat = std::fs::read_to_string("/proc/self/stat").unwrap_or_default();
    let ticks = stat.rsplit(')').next().unwrap_or_default().split_whitespace().skip(11).take(2);
    ticks.filter_map(|ticks| ticks.parse::<f64>().ok()).sum::<f64>() / 100.0
}

/// The seconds that `work` takes: on the wall, and of the CPU.
fn timed(work: impl FnOnce()) -> [f64; 2] {
    let (wall, cpu) = (Instant::now(), cpu_seconds());
    work();
    [wall.elapsed().as_secs_f64(), cpu_seconds() - cpu]
}

/// The times of the run alone and in a view, and the frames that this shows in a second.
fn compare(catalogue: &Catalogue, options: &RunOptions) -> ([f64; 2], [f64; 2], f64) {
    let mut simulation = catalogue.simulation(options).expect("the options are valid");
    let shared = Arc::new(Mutex::new(simulation.clone()));
    let alone = timed(|| _ = simulation.step(u64::MAX));

    let viewer = Viewer::start(catalogue, options, shared, 0).expect("some port is free");
    let (mut browser, mut frames) = (Browser::new(viewer.url()), 0.0);
    browser.act(json!({"do": "pace", "stages": "max", "frames": 30}));
    let watched = timed(|| {
        browser.send(json!({"do": "play"})).expect("it can be played");
        let last = browser.frame_where(|news| {
            frames += 1.0;
            news["mode"] == "paused"
        });
        assert_eq!(last.news["stage"], simulation.count(Counter::Stages));
    });
    (alone, watched, frames / watched[0])
}

fn main() {
    let of = |protocol: &str, n| RunOptions::new().protocol(protocol).n(n).engine(Engine::Stepped);
    let loads = [
        ("compression, n = 1,000", of("compression", 1_000).start("line").stages(150_000_000)),
        ("compression, n = 100,000", of("compression", 100_000).stages(150_000_000)),
        ("hexagon, n = 30,000", of("hexagon", 30_000)),
        ("line-formation, uniform, n = 4,000", of("line-formation", 4_000).scheduler(Scheduler::Uniform)),
        ("line-formation, n = 100,000", of("line-formation", 100_000).max_stages(60_000_000)),
        ("sierpinski on unary, n = 243", of("shape-formation", 243).machine(Machine::Unary)),
    ];
    let (catalogue, filter) = (Catalogue::built_in(), std::env::args().skip(1).find(|word| !word.starts_with('-')));
    println!("{:<36}{:>9}{:>11}{:>10}{:>10}", "run", "alone", "kept: wall", "CPU", "frames/s");
    for (name, options) in loads.iter().filter(|(name, _)| filter.as_ref().is_none_or(|word| name.contains(word))) {
        let trials = [(); REPEATS].map(|()| compare(&catalogue, options));
        let median = |of: &dyn Fn(&_) -> f64| {
            let mut values = trials.each_ref().map(of);
            values.sort_by(f64::total_cmp);
            values[REPEATS / 2]
        };
        let [wall, cpu] = [0, 1].map(|clock| median(&|it| 100.0 * it.0[clock] / it.1[clock]));
        println!("{name:<36}{:>7.1} s{wall:>10.0}%{cpu:>9.0}%{:>10.0}", median(&|it| it.0[1]), median(&|it| it.2));
    }
}
