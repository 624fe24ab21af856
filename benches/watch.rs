//! The engine's speed with a view open, beside its own.
//!
//! The view runs at the pace `max`, and a client takes every frame as soon as there is one. Each run is made several
//! times in turn with and without the view, and the best wall time of each counts.

#[path = "../tests/cli/browser.rs"]
#[allow(dead_code, reason = "the tests use the rest")]
mod browser;

use std::sync::{Arc, Mutex};
use std::time::Instant;

use amoebot::{Catalogue, Control, Counter, Engine, Machine, RunOptions, Scheduler, Viewer};
use browser::Browser;
use serde_json::json;

#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

const REPEATS: usize = 3;

/// The stages of the run, and the seconds that stepping them takes.
fn alone(catalogue: &Catalogue, options: &RunOptions) -> (u64, f64) {
    let run = catalogue.run(options, &Control::new().threads(1)).expect("the options are valid");
    let stages = run.count(Counter::Stages).to_u64().expect("it was stepped");
    (stages, run.row()["seconds"].as_f64().expect("a row has its time"))
}

/// The same, and the frames that were shown.
fn watched(catalogue: &Catalogue, options: &RunOptions) -> (u64, f64, u32) {
    let simulation = Arc::new(Mutex::new(catalogue.simulation(options).expect("the options are valid")));
    let viewer = Viewer::start(catalogue, options, simulation, 0).expect("some port is free");
    let mut browser = Browser::new(viewer.url());
    browser.act(json!({"do": "pace", "stages": "max", "frames": 30}));
    let (began, mut frames) = (Instant::now(), 0);
    browser.send(json!({"do": "play"})).expect("it can be played");
    let last = browser.frame_where(|news| {
        frames += 1;
        news["mode"] == "paused"
    });
    (last.news["stage"].as_u64().expect("a frame has its stage"), began.elapsed().as_secs_f64(), frames)
}

fn main() {
    let of = |protocol: &str, n| RunOptions::new().protocol(protocol).n(n).engine(Engine::Stepped);
    let loads = [
        ("compression, n = 1,000", of("compression", 1_000).start("line").stages(200_000_000)),
        ("compression, n = 100,000", of("compression", 100_000).stages(200_000_000)),
        ("hexagon, n = 30,000", of("hexagon", 30_000)),
        ("line-formation, uniform, n = 4,000", of("line-formation", 4_000).scheduler(Scheduler::Uniform)),
        ("line-formation, n = 100,000", of("line-formation", 100_000).max_stages(20_000_000)),
        ("sierpinski on unary, n = 243", of("shape-formation", 243).machine(Machine::Unary).max_stages(200_000_000)),
    ];
    let (catalogue, filter) = (Catalogue::built_in(), std::env::args().skip(1).find(|word| !word.starts_with('-')));
    println!("{:<38}{:>9}{:>9}{:>8}{:>10}", "run", "alone", "watched", "kept", "frames/s");
    for (name, options) in loads.iter().filter(|(name, _)| filter.as_ref().is_none_or(|word| name.contains(word))) {
        let (mut own, mut best) = (f64::INFINITY, (f64::INFINITY, 0));
        for _ in 0..REPEATS {
            let ((stages, seconds), (shown, viewed, frames)) =
                (alone(&catalogue, options), watched(&catalogue, options));
            assert_eq!(stages, shown);
            (own, best) = (own.min(seconds), if viewed < best.0 { (viewed, frames) } else { best });
        }
        let (viewed, frames) = best;
        println!(
            "{name:<38}{own:>8.2}s{viewed:>8.2}s{:>7.0}%{:>10.0}",
            100.0 * own / viewed,
            f64::from(frames) / viewed
        );
    }
}
