//! The algorithms of the circuit model, against their exact oracles.

mod election;
mod geometry;
mod pieces;

use amoebot_model::circuits::{Protocol, Run, run};
use amoebot_model::sequential::porous;
use amoebot_model::{Layout, Ports, Settings, Start, Stop};

/// A run that has fallen silent.
fn finished<'a, P: Protocol>(protocol: &'a P, start: &Start, seed: u64) -> Run<&'a P> {
    let mut run = run(protocol, start, &Settings { seed, max_stages: Some(10_000), ..Settings::default() }).unwrap();
    assert_eq!(run.advance(0, &|_| None), Some(Stop::Silent), "seed {seed}");
    run
}

fn line(n: usize) -> Start {
    Start::generate(Layout::Line, n, Ports::Random, 0).unwrap()
}

/// Starts of all layouts and of up to 300 particles, each with a seed. Every third is porous, if `holes` are wanted.
fn starts(count: u64, holes: bool) -> impl Iterator<Item = (Start, u64)> {
    const LAYOUTS: [Layout; 7] =
        [Layout::Blob, Layout::Tree, Layout::Line, Layout::Comb, Layout::Spiral, Layout::Hexagon, Layout::Triangle];
    (0..count).map(move |seed| {
        let n = 1 + (seed * seed * 31 + seed) as usize % [12, 300][seed as usize % 2];
        let start = match seed % 3 {
            0 if holes => Start::allowing_holes(porous(n, seed), Ports::Random, seed),
            _ => Start::generate(LAYOUTS[seed as usize % 7], n, Ports::Random, seed),
        };
        (start.unwrap(), seed)
    })
}
