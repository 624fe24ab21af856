//! Decides whether a run can be made, and on which engine. The answer depends on its parameters alone.

use std::cell::LazyCell;
use std::fmt;
use std::sync::Arc;
use std::time::Duration;

use amoebot_forward::Forward;
use amoebot_model::sequential;
use amoebot_model::{Ports, Scheduler, Script, Start};

use super::{Job, Origin};
use crate::Result;
use crate::catalogue::{Model, Program};

/// A run that needs more activations than 10 to this power, a month's worth, is refused unless it is bounded.
const HOPELESS: f64 = 14.0;
/// `auto` steps up to 10 to this power activations, a minute's worth, rather than give a draw or an estimate.
const AFFORDABLE: f64 = 9.3;
const ACTIVATIONS_PER_SECOND: f64 = 3e7;
/// The jumps take about as long as stepping this many activations for each particle.
const JUMPING: f64 = 1e4;

/// A value of `--engine`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Engine {
    #[default]
    Auto,
    Stepped,
    Reference,
    FastForward,
}

impl Engine {
    pub(crate) const NAMES: &[(Self, &str)] = &[
        (Self::Auto, "auto"),
        (Self::Stepped, "stepped"),
        (Self::Reference, "reference"),
        (Self::FastForward, "fast-forward"),
    ];
}

impl fmt::Display for Engine {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(Self::NAMES[*self as usize].1)
    }
}

/// The parameters of a run as the user gave them. `None` asks for the default.
pub(crate) struct Request {
    pub(crate) program: Arc<Program>,
    pub(crate) origin: Arc<Origin>,
    pub(crate) n: Option<u64>,
    pub(crate) ports: Ports,
    pub(crate) scheduler: Option<Scheduler>,
    pub(crate) engine: Engine,
    pub(crate) max_stages: Option<u64>,
    pub(crate) max_time: Option<Duration>,
    pub(crate) script: Option<Arc<Script>>,
    /// Whether a trace or a camera must see every activation.
    pub(crate) watched: bool,
}

impl Request {
    pub(crate) fn admit(self) -> Result<Job> {
        let Self { program, origin, ports, max_stages, max_time, script, .. } = &self;
        let model = program.experiment.model;
        let usual = if model == Model::Concurrent { Scheduler::Synchronous } else { Scheduler::Uniform };
        let scheduler = self.scheduler.unwrap_or(usual);
        if model != Model::Concurrent && script.is_none() {
            sequential::accepts(scheduler).map_err(|refusal| format!("{}: {refusal}", program.protocol))?;
        }
        let n = origin.own_n().map(|n| n as u64).or(self.n).unwrap_or_else(|| program.default_n());
        if n > Start::MAX_PARTICLES as u64 {
            return Err(format!("n = {n} is beyond the limit of {} particles", Start::MAX_PARTICLES).into());
        }
        let n = n as usize;
        origin.check(n, model == Model::Sequential { holes: true })?;

        let (mut particles, mut machines) = (n, None);
        if let Some(shaping) = &program.shaping {
            // Proposition 1: nothing can break a symmetry that the labels and the schedule share with the start.
            let impartial = !scheduler.is_sequential() && (!scheduler.is_random() || scheduler == Scheduler::Symmetric);
            let leaders = if *ports == Ports::Symmetric && impartial { origin.symmetry(n)? as u8 } else { 1 };
            particles += if origin.own_n().is_none() { shaping.spares(leaders) } else { 0 };
            origin.check(particles, false)?;
            machines = shaping.admit(particles, leaders)?.then_some((shaping, leaders));
        }
        let predicted = LazyCell::new(|| machines.map_or(0.0, |(shaping, k)| shaping.activations(particles, k)));
        let engine = self.engine(scheduler, &|| *predicted)?;
        let rough = || machines.and_then(|(shaping, _)| shaping.rough_activations(n)).unwrap_or_else(|| *predicted);
        let activations = self.activations(n, scheduler, engine, &rough);

        let bounded = max_stages.is_some() || max_time.is_some() || script.is_some();
        if engine != Engine::FastForward && activations > HOPELESS && !bounded {
            let jump = if self.obstacle(scheduler).is_none() { "use --engine fast-forward, " } else { "" };
            return Err(format!(
                "stepping {} at n = {n} would never finish: it takes some 10^{activations:.0} activations or more; \
                 {jump}bound it with --max-stages, or take a smaller n",
                program.title()
            )
            .into());
        }
        let in_time = max_time.map_or(f64::INFINITY, |time| time.as_secs_f64() * ACTIVATIONS_PER_SECOND);
        Ok(Job {
            program: program.clone(),
            origin: origin.clone(),
            n,
            particles,
            ports: *ports,
            scheduler,
            engine,
            max_stages: *max_stages,
            max_time: *max_time,
            script: script.clone(),
            work: 10f64.powf(activations.min(HOPELESS)).min(in_time),
        })
    }

    /// The common logarithm of the activations that `engine` will compute, or of work that takes as long.
    fn activations(&self, n: usize, scheduler: Scheduler, engine: Engine, machines: &dyn Fn() -> f64) -> f64 {
        let experiment = &self.program.experiment;
        if engine == Engine::FastForward {
            return (experiment.activations(n) + JUMPING * n as f64).log10();
        }
        if let Some(duration) = experiment.runner.duration(n) {
            return (self.max_stages.unwrap_or(duration) as f64).log10();
        }
        // The plain stepper also computes every idle activation.
        let idle = if engine == Engine::Reference { (n as f64).log10() } else { 0.0 };
        let at_once = if scheduler.is_sequential() { 1.0 } else { n as f64 };
        let bound = self.max_stages.map_or(f64::INFINITY, |stages| (stages as f64 * at_once).log10());
        bound.min(experiment.activations(n).log10().max(machines()) + idle)
    }

    /// The engine that will run. `machines` gives the common logarithm of the activations that the machines take.
    fn engine(&self, scheduler: Scheduler, machines: &dyn Fn() -> f64) -> Result<Engine> {
        if self.script.is_some() && self.engine != Engine::FastForward {
            return Ok(Engine::Reference);
        }
        if matches!(self.engine, Engine::Stepped | Engine::Reference) {
            return Ok(self.engine);
        }
        let stops_early = |stages: &u64| (*stages as f64).log10() < machines();
        let obstacle = self.obstacle(scheduler).or_else(|| {
            let stages = self.max_stages.filter(stops_early)?;
            Some(format!(
                "it cannot stop inside a jump, and the run needs more than the {stages} stages of --max-stages"
            ))
        });
        match (self.engine, obstacle) {
            (Engine::Auto, None) if scheduler.is_random() && machines() <= AFFORDABLE => Ok(Engine::Stepped),
            (_, None) => Ok(Engine::FastForward),
            (Engine::Auto, Some(_)) => Ok(Engine::Stepped),
            (_, Some(obstacle)) => {
                Err(format!("fast-forward cannot make this run: {obstacle}; use --engine stepped").into())
            }
        }
    }

    /// Why this run cannot be fast-forwarded, whatever its limits.
    fn obstacle(&self, scheduler: Scheduler) -> Option<String> {
        if self.program.shaping.is_none() {
            Some(format!(
                "it jumps over the work of shape-formation's machines, and {} has none",
                self.program.protocol
            ))
        } else if self.watched {
            Some("it skips the activations that a trace or a picture shows".to_owned())
        } else if self.script.is_some() {
            Some("a case is played stage by stage".to_owned())
        } else {
            (!Forward::supports(scheduler)).then(|| format!("it cannot time the scheduler {scheduler}"))
        }
    }
}
