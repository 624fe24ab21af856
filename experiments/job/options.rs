//! The options that describe one run, and their defaults.

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Duration;

use amoebot_model::{Case, Ports, Scheduler, SchedulerError};
use clap::ValueHint;

use super::{Engine, Job, Origin, Request};
use crate::Result;
use crate::catalogue::{Catalogue, Choice, DEFAULT_PROTOCOL};
use crate::input::{names, text};

pub(crate) const DEFAULT_START: &str = "blob";
pub(crate) const DEFAULT_SEED: u64 = 1;

/// The options of every command that makes one run.
#[derive(clap::Args, Clone, Debug, Default)]
#[command(next_help_heading = "The run (`amoebot list` gives the choices)")]
pub(crate) struct RunArgs {
    /// The particles' algorithm [default: shape-formation]
    #[arg(long, value_name = "P")]
    pub(crate) protocol: Option<String>,
    /// What shape-formation forms: a name, or a .shape, .ram, .png or node file [default: sierpinski]
    #[arg(long, value_name = "NAME|FILE", value_hint = ValueHint::FilePath)]
    pub(crate) shape: Option<String>,
    /// The register machine that forms it: godel or unary [default: godel]
    #[arg(long, value_name = "M")]
    pub(crate) machine: Option<String>,
    /// What the machine's particles do at the end: place or vanish [default: place]
    #[arg(long, value_name = "HOW")]
    pub(crate) dismantle: Option<String>,
    /// The number of particles; a start file sets it [default: 81 for a shape, otherwise 120]
    #[arg(long, value_name = "N", value_parser = whole, allow_negative_numbers = true)]
    pub(crate) n: Option<u64>,
    /// Where the particles begin: a name, or a file with one x,y a line [default: blob]
    #[arg(long, value_name = "NAME|FILE", value_hint = ValueHint::FilePath)]
    pub(crate) start: Option<String>,
    /// How they number their ports: random, aligned or symmetric [default: random]
    #[arg(long, value_name = "L", value_parser = ports)]
    pub(crate) ports: Option<Ports>,
    /// Who is active in each stage [default: synchronous, or uniform in the sequential model]
    #[arg(long, value_name = "S", value_parser = scheduler)]
    pub(crate) scheduler: Option<Scheduler>,
    /// Fixes the start, the labels and the schedule [default: 1]
    #[arg(long, value_name = "N", value_parser = whole, allow_negative_numbers = true)]
    pub(crate) seed: Option<u64>,
    /// auto, stepped, reference or fast-forward [default: auto]
    #[arg(long, value_name = "E", value_parser = engine)]
    pub(crate) engine: Option<Engine>,
    /// Stop after this many stages
    #[arg(long, value_name = "N", value_parser = whole, allow_negative_numbers = true)]
    pub(crate) max_stages: Option<u64>,
    /// Stop after this much wall time
    #[arg(long, value_name = "SECONDS", value_parser = seconds, allow_negative_numbers = true)]
    pub(crate) max_seconds: Option<Duration>,
    /// Play the start and schedule that `verify` or `worst-case` saved
    #[arg(long, value_name = "FILE", conflicts_with_all = ["start", "ports", "scheduler"])]
    pub(crate) case: Option<PathBuf>,
}

impl RunArgs {
    pub(crate) fn seed(&self) -> u64 {
        self.seed.unwrap_or(DEFAULT_SEED)
    }

    /// Checks everything that can be checked before a particle moves. A `watched` run has to be stepped.
    pub(crate) fn job(&self, catalogue: &Catalogue, watched: bool) -> Result<Job> {
        let here = Path::new("");
        let (origin, case) = match &self.case {
            None => (Origin::load(self.start.as_deref().unwrap_or(DEFAULT_START), here)?, None),
            Some(path) => {
                let case =
                    Case::from_json(&text::read(path)?).map_err(|cause| format!("{}: {cause}", path.display()))?;
                (Origin::of_case(path, &case), Some(case))
            }
        };
        if let Some((own, n)) = origin.own_n().zip(self.n).filter(|&(own, n)| own as u64 != n) {
            return Err(format!("{} has {own} particles, not {n}; leave out --n", origin.name).into());
        }
        let choice = Choice {
            protocol: self
                .protocol
                .as_ref()
                .or(case.as_ref().map(|case| &case.protocol))
                .map_or(DEFAULT_PROTOCOL, |p| p),
            shape: self.shape.as_deref(),
            machine: self.machine.as_deref(),
            dismantle: self.dismantle.as_deref(),
        };
        Request {
            program: Arc::new(catalogue.program(choice, here)?),
            origin: Arc::new(origin),
            n: self.n,
            ports: self.ports.unwrap_or_default(),
            scheduler: self.scheduler,
            engine: self.engine.unwrap_or_default(),
            max_stages: self.max_stages,
            max_time: self.max_seconds,
            script: case.map(|case| Arc::new(case.script)),
            watched,
        }
        .admit()
    }
}

/// A whole number, which may be written `1_000_000` or `1e6`.
pub(crate) fn whole(text: &str) -> Result<u64, String> {
    let digits = text.replace('_', "");
    let exact = |number: &f64| number.fract() == 0.0 && (0.0..u64::MAX as f64).contains(number);
    let number = digits.parse().ok().or_else(|| digits.parse().ok().filter(exact).map(|number| number as u64));
    number.ok_or_else(|| format!("`{text}` is not a whole number from 0 to {}", u64::MAX))
}

pub(crate) fn seconds(text: &str) -> Result<Duration, String> {
    let seconds = text.parse().ok().filter(|seconds| (1e-9..=1e9).contains(seconds));
    seconds
        .map(Duration::from_secs_f64)
        .ok_or_else(|| format!("`{text}` is not a number of seconds above 0, up to 1e9"))
}

pub(crate) fn ports(name: &str) -> Result<Ports, String> {
    names::choose("port labelling", name, Ports::NAMES)
}

pub(crate) fn engine(name: &str) -> Result<Engine, String> {
    names::choose("engine", name, Engine::NAMES)
}

pub(crate) fn scheduler(name: &str) -> Result<Scheduler, String> {
    name.parse().map_err(|error| match error {
        SchedulerError::Unknown(unknown) => names::unknown(unknown.what, &unknown.name, &unknown.choices),
        other => other.to_string(),
    })
}
