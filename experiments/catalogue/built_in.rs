//! The protocols of `amoebot` itself.

use amoebot_protocols::classic::{Coating, Compression, Erosion, Hexagon};
use amoebot_protocols::lines::{Lines, Straightening, goal};

use super::{Catalogue, Experiment, Maker, Parameter, Parameters};

pub(crate) const DEFAULT_PROTOCOL: &str = "shape-formation";
pub(crate) const STRAIGHTENINGS: &[(Straightening, &str)] =
    &[(Straightening::Serial, "serial"), (Straightening::Parallel, "parallel")];

/// Straightening dominates: by either rule it takes O(n^2) moves, and a few messages for each.
pub(super) fn straightening(n: f64) -> f64 {
    2.0 * n * n + 40.0 * n
}

pub(super) fn line_formation(rule: Straightening) -> Experiment {
    Experiment::with_goal(Lines::straightened_by(rule), goal::lined_up).ending_after(straightening)
}

impl Catalogue {
    /// The protocols of `amoebot` itself.
    pub fn built_in() -> Self {
        let election = Experiment::with_goal(Lines::leader_election(), goal::elected);
        let lambda = Parameter::positive("lambda", 4.0, "the weight of a pair of neighbours").live();
        let compression = |set: &Parameters| {
            Ok(Experiment::sequential(Compression::new(set.real("lambda")?).ok_or("lambda must be above 0")?))
        };
        let moving = |experiment: Experiment| experiment.ending_after(|n| 10.0 * n * n.sqrt());
        Self { entries: Vec::new(), schedulers: Vec::new(), scripts: Default::default(), command: "amoebot".to_owned() }
            .with_entry(
                DEFAULT_PROTOCOL,
                "the paper's whole algorithm: forms --shape on --machine",
                Vec::new(),
                Maker::ShapeFormation,
            )
            .with("leader-election", "its phases up to one, two or three leaders", election.ending_after(|n| 40.0 * n))
            .with_entry(
                "line-formation",
                "its phases up to one straight line for each leader",
                Vec::new(),
                Maker::LineFormation,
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
