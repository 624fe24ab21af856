//! The protocols of `amoebot` itself.

use amoebot_model::goal;
use amoebot_protocols::classic::{Coating, Compression, Erosion, Hexagon};
use amoebot_protocols::lines::Lines;

use super::{Catalogue, Experiment, Maker, Parameter, Parameters};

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
        let lambda = Parameter::positive("lambda", 4.0, "the weight of a pair of neighbours");
        let compression = |set: &Parameters| {
            Ok(Experiment::sequential(Compression::new(set.real("lambda")?).ok_or("lambda must be above 0")?))
        };
        let moving = |experiment: Experiment| experiment.ending_after(|n| 10.0 * n * n.sqrt());
        Self { entries: Vec::new(), command: "amoebot".to_owned() }
            .with_entry(
                DEFAULT_PROTOCOL,
                "the paper's whole algorithm: forms --shape on --machine",
                Vec::new(),
                Maker::ShapeFormation,
            )
            .with("leader-election", "its phases up to one, two or three leaders", election.ending_after(|n| 40.0 * n))
            .with(
                "line-formation",
                "its phases up to one straight line for each leader",
                lines.ending_after(straightening),
            )
            .with_parameters(
                "compression:LAMBDA",
                "sequential: gathers for LAMBDA above 3.42, spreads below 2.17",
                [lambda],
                compression,
            )
            .with("hexagon", "sequential: forms a hexagon around a seed", moving(Experiment::sequential(Hexagon)))
            .with(
                "erosion",
                "sequential: elects a leader by erosion",
                Experiment::sequential(Erosion).ending_after(|n| 10.0 * n),
            )
            .with("coating", "sequential: coats the surface of an object", moving(Experiment::sequential(Coating)))
    }
}
