//! The protocols of `amoebot` itself.

use amoebot_model::goal;
use amoebot_protocols::lines::Lines;

use super::{Catalogue, Experiment, Maker};

pub(crate) const DEFAULT_PROTOCOL: &str = "shape-formation";

/// Straightening dominates: it takes O(n^2) moves, and a few messages for each.
pub(super) fn straightening(n: f64) -> f64 {
    2.0 * n * n + 40.0 * n
}

impl Catalogue {
    /// The protocols of `amoebot` itself.
    pub fn built_in() -> Self {
        const ELECTION: Lines = Lines::leader_election();
        const LINES: Lines = Lines::line_formation();
        let election = Experiment::concurrent(ELECTION, |particles| goal::leaders(&ELECTION, particles).is_some());
        let lines = Experiment::concurrent(LINES, |particles| {
            goal::leaders(&LINES, particles).is_some_and(|leaders| goal::lines(particles, &leaders))
        });
        Self { entries: Vec::new() }
            .with_entry(DEFAULT_PROTOCOL, "the paper's whole algorithm: forms --shape on --machine", Maker::ShapeFormation)
            .with("leader-election", "its phases up to one, two or three leaders", election.costing(|n| 40.0 * n))
            .with("line-formation", "its phases up to one straight line for each leader", lines.costing(straightening))
    }
}
