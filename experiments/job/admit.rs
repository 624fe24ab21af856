//! Decides whether a run can be made, and on which engine. The answer depends on its parameters alone.

use std::fmt;
use std::sync::Arc;
use std::time::Duration;

use amoebot_model::{Ports, Scheduler, Script, Start};

use super::{Job, Origin};
use crate::Result;
use crate::catalogue::{Model, Program};

/// A run that needs more activations than 10 to this power, a month's worth, is refused unless it is bounded.
const HOPELESS: f64 = 14.0;
/// `auto` steps up to 10 to this power activations, a few seconds' worth, rather than give a draw or an estimate.
const AFFORDABLE: f64 = 8.5;
/// Stepping up to 10 to this power activations is quicker than preparing the jumps.
const TRIFLING: f64 = 6.0;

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
        let sequential = program.experiment.model == Model::Sequential;
        let scheduler = self.scheduler.unwrap_or(if sequential { Scheduler::Uniform } else { Scheduler::Synchronous });
        if sequential && (!scheduler.is_sequential() || script.is_some()) {
            let schedule = if script.is_some() { "a case".to_owned() } else { format!("the scheduler {scheduler}") };
            return Err(format!(
                "{} is written for the sequential model, in which one particle acts at a time, but {schedule} can \
                 activate several at once; use the scheduler uniform, permutation or round-robin",
                program.protocol
            )
            .into());
        }
        let n = origin.own_n().map(|n| n as u64).or(self.n).unwrap_or_else(|| program.default_n());
        if n > Start::MAX_PARTICLES as u64 {
            return Err(format!("n = {n} is beyond the limit of {} particles", Start::MAX_PARTICLES).into());
        }
        let n = n as usize;
        origin.check(n, sequential)?;

        let (mut particles, mut activations) = (n, program.experiment.activations(n).log10());
        if let Some(shaping) = &program.shaping {
            // Proposition 1: nothing can break a symmetry that the labels and the schedule share with the start.
            let impartial = !scheduler.is_sequential() && (!scheduler.is_random() || scheduler == Scheduler::Symmetric);
            let leaders = if *ports == Ports::Symmetric && impartial { origin.symmetry(n)? as u8 } else { 1 };
            particles += if origin.own_n().is_none() { shaping.spares(leaders) } else { 0 };
            origin.check(particles, false)?;
            activations = activations.max(shaping.admit(particles, leaders)?);
        }
        let engine = self.engine(scheduler, activations)?;

        if engine == Engine::FastForward {
            activations = program.experiment.activations(n).log10().max(TRIFLING);
        } else if let Some(stages) = max_stages {
            let at_once = if scheduler.is_sequential() { 1.0 } else { n as f64 };
            activations = activations.min((*stages as f64 * at_once).log10());
        } else if max_time.is_none() && script.is_none() {
            // The plain stepper also computes every idle activation.
            activations += if engine == Engine::Reference { (n as f64).log10() } else { 0.0 };
            if activations > HOPELESS {
                let jump = if program.shaping.is_some() && !self.watched { "use --engine fast-forward, " } else { "" };
                return Err(format!(
                    "stepping {} at n = {n} would never finish: it takes about 10^{activations:.0} activations; \
                     {jump}bound it with --max-stages, or take a smaller n",
                    program.title()
                )
                .into());
            }
        }
        let work = 10f64.powf(activations.min(max_time.map_or(HOPELESS, |time| (time.as_secs_f64() * 3e7).log10())));
        let Self { program, origin, ports, max_stages, max_time, script, .. } = self;
        Ok(Job { program, origin, n, particles, ports, scheduler, engine, max_stages, max_time, script, work })
    }

    /// The engine that will run, given the common logarithm of the activations that stepping would compute.
    fn engine(&self, scheduler: Scheduler, activations: f64) -> Result<Engine> {
        let obstacle = if self.program.shaping.is_none() {
            Some(format!("it jumps over the work of shape-formation's machines, and {} has none", self.program.protocol))
        } else if self.watched {
            Some("it skips the activations that a trace or a picture shows".to_owned())
        } else if self.max_stages.is_some() {
            Some("it jumps over whole loops, so it cannot stop at the stage that --max-stages names".to_owned())
        } else {
            self.script.as_ref().map(|_| "a case is played stage by stage".to_owned())
        };
        Ok(match (self.engine, obstacle) {
            (Engine::FastForward, Some(obstacle)) => {
                return Err(format!("fast-forward cannot make this run: {obstacle}; use --engine stepped").into());
            }
            _ if self.script.is_some() => Engine::Reference,
            (Engine::Auto, None) if activations > if scheduler.is_random() { AFFORDABLE } else { TRIFLING } => {
                Engine::FastForward
            }
            (Engine::Auto, _) => Engine::Stepped,
            (engine, _) => engine,
        })
    }
}
