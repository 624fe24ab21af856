//! The protocols of `amoebot` itself.

use amoebot_protocols::circuits::{BeepElection, BoundaryTest, Offsets, Orient, PathTree};
use amoebot_protocols::classic::energy::{EnergyHexagon, EnergySharing, Powered, Supply};
use amoebot_protocols::classic::{
    Aggregation, BasicShape, Bridging, Coating, Compression, Erosion, Hexagon, Noise, RandomElection, Separation,
};
use amoebot_protocols::lines::{Lines, Straightening, goal};

use super::{Catalogue, Experiment, Maker, Parameter, Parameters};

pub(crate) const DEFAULT_PROTOCOL: &str = "shape-formation";
pub(crate) const STRAIGHTENINGS: &[(Straightening, &str)] =
    &[(Straightening::Serial, "serial"), (Straightening::Parallel, "parallel")];

/// Straightening dominates: by either rule it takes O(n^2) moves, and a few messages for each.
pub(super) fn straightening(n: f64) -> f64 {
    2.0 * n * n + 40.0 * n
}

/// A hexagon takes about n^1.5 actions, and the energy for each is handed on about n^0.5 times.
fn hauling(n: f64) -> f64 {
    50.0 * n * n
}

/// The work of so many `rounds` for each doubling of n. A round counts for less if it is quicker than an activation.
fn logarithmic(rounds: f64, n: f64) -> f64 {
    rounds * n * (n.log2() + 1.0)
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
            .with_basic_shape()
            .with(
                "random-election",
                "sequential: elects a leader by dice, even with holes",
                Experiment::sequential(RandomElection).starting_from("porous").sized(100).ending_after(|n| 100.0 * n),
            )
            .with_energy()
            .with_stochastic()
            .with_circuits()
    }

    fn with_circuits(self) -> Self {
        let kappa = || [Parameter::whole("kappa", 3, 0..=100, "how often the election's timer runs")];
        let reference =
            [Parameter::choice("reference", "first", &["first", "random"], "the particle that counts as 0")];
        let destinations =
            [Parameter::whole("destinations", 10, 1..=u32::MAX.into(), "how many random particles, at most")];
        self.with_parameters("beep-election", "circuits: elects a leader by coins, or rarely several", kappa(), |set| {
            let election = BeepElection { kappa: set.whole("kappa")? as u8 };
            Ok(Experiment::circuits(election).ending_after(|n| logarithmic(4.0, n)))
        })
        .with(
            "orientation",
            "circuits: all agree on a chirality, and then on a compass",
            Experiment::circuits(Orient).ending_after(|n| logarithmic(20.0, n)),
        )
        .with_parameters("pasc", "circuits: tells each its distance along a chain, bit by bit", reference, |set| {
            let offsets = Offsets { is_random: set.choice("reference")? == "random" };
            Ok(Experiment::circuits(offsets).starting_from("line").sized(20).ending_after(|n| logarithmic(2.0, n)))
        })
        .with_parameters("boundary", "circuits: tells the outer boundary from those of holes", kappa(), |set| {
            let test = BoundaryTest { kappa: set.whole("kappa")? as u8 };
            Ok(Experiment::circuits(test).starting_from("porous").ending_after(|n| logarithmic(35.0, n)))
        })
        .with_parameters(
            "shortest-paths",
            "circuits: a tree of shortest paths from one source",
            destinations,
            |set| {
                let tree = PathTree { destinations: set.whole("destinations")? as usize };
                Ok(Experiment::circuits(tree).ending_after(|n| logarithmic(45.0, n)))
            },
        )
    }

    fn with_stochastic(self) -> Self {
        const BIASES: &str = "lambda and gamma must be above 0";
        let separation = [
            Parameter::positive("lambda", 4.0, "the weight of a pair of neighbours").live(),
            Parameter::positive("gamma", 4.0, "the further weight of such a pair of one colour").live(),
            Parameter::whole("colours", 2, 1..=Separation::MAX_COLOURS.into(), "how many, in equal shares"),
        ];
        let bridging = [
            Parameter::positive("lambda", 4.0, "the bias against an edge of the boundary").live(),
            Parameter::positive("gamma", 2.0, "the further bias against such an edge over the gap").live(),
            Parameter::real("angle", 60.0, Bridging::ANGLES, "the degrees by which the gap opens"),
        ];
        let aggregation = [
            Parameter::whole("deadlock", 3, 0..=u16::MAX.into(), "how often one is blocked before it turns (0: never)"),
            Parameter::real("error", 0.0, 0.0..=1.0, "the chance of a wrong sighting; above 0 it replaces deadlock"),
        ];
        self.with_parameters("separation", "sequential: sorts particles by colour, or mixes them", separation, |set| {
            let separation = Separation::new(set.real("lambda")?, set.real("gamma")?, set.whole("colours")? as u8);
            Ok(Experiment::sequential(separation.ok_or(BIASES)?))
        })
        .with_parameters("bridging", "sequential: builds a shortcut over a V-shaped gap", bridging, |set| {
            let bridging = Bridging::new(set.real("lambda")?, set.real("gamma")?, set.real("angle")?);
            Ok(Experiment::sequential(bridging.ok_or(BIASES)?).starting_from("own").needing(2))
        })
        .with_parameters(
            "aggregation",
            "sequential: scattered particles gather by sight",
            aggregation,
            |set| {
                let noise = match (set.real("error")?, set.whole("deadlock")?) {
                    (error, _) if error > 0.0 => Noise::Error(error),
                    (_, 0) => Noise::None,
                    (_, limit) => Noise::Deadlock(limit as u16),
                };
                Ok(Experiment::sequential(Aggregation(noise)).starting_from("scattered"))
            },
        )
    }

    fn with_basic_shape(self) -> Self {
        let names = Vec::from_iter(BasicShape::NAMES.iter().map(|&(_, name)| name));
        let parameter = Parameter::choice("shape", names[0], &names, "what is formed");
        let about = "sequential: forms a hexagon, a square, a triangle or a line from a seed";
        self.with_parameters("basic-shape", about, [parameter], |set| {
            let name = set.choice("shape")?;
            let &(shape, _) = BasicShape::NAMES.iter().find(|named| named.1 == name).ok_or("no such shape")?;
            let activations = if shape == BasicShape::Line { |n| 2.0 * n * n } else { |n: f64| 10.0 * n * n.sqrt() };
            Ok(Experiment::sequential(shape).starting_from("porous").sized(200).ending_after(activations))
        })
    }

    fn with_energy(self) -> Self {
        let in_hexagon = |experiment: Experiment| experiment.starting_from("hexagon").sized(91);
        let forming = |experiment: Experiment| experiment.starting_from("porous").sized(200).ending_after(hauling);
        let grow = Parameter::whole("grow", 0, 0..=1, "1 if each action makes a new particle");
        self.with_supply("energy-sharing", "shares energy, and spends it", Some(grow), move |supply, set| {
            Ok(in_hexagon(Experiment::sequential(EnergySharing { supply, grow: set.whole("grow")? == 1 })))
        })
        .with_supply("energy-hexagon", "forms a hexagon on shared energy", None, move |supply, _| {
            Ok(forming(Experiment::sequential(EnergyHexagon(supply))))
        })
        .with_supply("powered-hexagon", "hexagon in the energy distribution framework", None, move |supply, _| {
            Ok(forming(Experiment::sequential(Powered::new(Hexagon, supply))))
        })
        .with_supply("powered-erosion", "erosion in the same framework", None, move |supply, _| {
            Ok(in_hexagon(Experiment::sequential(Powered::new(Erosion, supply))).ending_after(|n| 50.0 * n * n.sqrt()))
        })
    }

    /// Adds a sequential protocol whose parameters are those of a [`Supply`], and perhaps one `more`.
    fn with_supply(
        self,
        name: &str,
        about: &str,
        more: Option<Parameter>,
        make: impl Fn(Supply, &Parameters) -> Result<Experiment, String> + Send + Sync + 'static,
    ) -> Self {
        let units = |name, default, help| Parameter::whole(name, default, 1..=u16::MAX.into(), help);
        let parameters = [
            units("capacity", 10, "the energy that a battery holds"),
            units("demand", 5, "the energy that an action costs"),
            units("rate", 1, "the energy that an activation harvests or passes on"),
            Parameter::whole("roots", 1, 1..=u32::MAX.into(), "how many random particles harvest energy"),
        ];
        self.with_parameters(name, &format!("sequential: {about}"), parameters.into_iter().chain(more), move |set| {
            let (units, roots) = (|name| set.whole(name).map(|units| units as u16), set.whole("roots")?);
            let supply = Supply::new(units("capacity")?, units("demand")?, units("rate")?, roots as usize)?;
            Ok(make(supply, set)?.needing(roots))
        })
    }
}
