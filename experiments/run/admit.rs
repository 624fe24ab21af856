//! Decides whether a run can be made, and on which engine. The answer depends on its parameters alone.

use std::sync::Arc;

use amoebot_forward::{Forecast, Forward};
use amoebot_model::{Crash, Ports, Scheduler, Start, circuits, sequential};

use super::estimate::{ACTIVATIONS_PER_SECOND, effort};
use super::{Engine, Job, Origin, RunOptions};
use crate::catalogue::{Model, Program, Shaping};
use crate::error::{Error, Result};
use crate::input::picture::is_png;

/// A run that needs more activations than 10 to this power, a month's worth, is refused unless it is bounded.
const HOPELESS: f64 = 14.0;
/// `auto` steps up to 10 to this power activations, a minute's worth, rather than give a draw or an estimate.
const AFFORDABLE: f64 = 9.3;
/// Line formation alone is stepped up to 10 to this power, a few seconds' worth.
const QUICK: f64 = 8.0;
/// The election and the jumps over the straightening take about as long as this many activations for each particle.
const JUMPING: f64 = 200.0;

/// The stage limit of a run with `--beep-failure`, unless it has another: its particles may fall out of step for good.
const ROUNDS_WITH_FAILURES: u64 = 10_000;
/// The plain stepper takes about this many times as long for a round on circuits.
const FLOODING: f64 = 100.0;

/// The machines that a run is expected to have.
#[derive(Clone, Copy)]
struct Machines<'a> {
    shaping: &'a Shaping,
    particles: usize,
    leaders: u8,
}

impl Machines<'_> {
    fn forecast(self) -> Forecast {
        self.shaping.forecast(self.particles, self.leaders)
    }

    fn take_more_than(self, power: f64) -> bool {
        self.shaping.takes_more_than(power, self.particles, self.leaders)
    }
}

/// A run as the user asked for it.
#[derive(Clone)]
pub(crate) struct Request {
    program: Arc<Program>,
    origin: Arc<Origin>,
    /// The options that those two do not hold.
    options: RunOptions,
    /// Whether a trace, a camera or the user must see every activation.
    watched: bool,
    /// Whether the user steps it, and so decides how long it takes.
    held: bool,
    /// Whether it has been stopped already, so that nothing slow is worth finding out.
    stopped: bool,
}

impl Request {
    /// `program` and `origin` take the place of the options that name them.
    pub(crate) fn new(program: Arc<Program>, origin: Arc<Origin>, options: RunOptions) -> Self {
        let options = origin.completed(options);
        let has_png = is_png(&origin.name) || program.shaping.as_ref().is_some_and(|shaping| is_png(&shaping.name));
        let options = RunOptions {
            protocol: None,
            set: Default::default(),
            shape: None,
            machine: None,
            dismantle: None,
            straightening: None,
            case: None,
            start: None,
            invert: options.invert.filter(|&invert| invert && has_png),
            threshold: options.threshold.filter(|_| has_png),
            stages: options.stages.filter(|_| !program.experiment.is_known_to_end()),
            beep_failure: options.beep_failure.filter(|_| program.experiment.model.has_circuits()),
            ..options
        };
        Self { program, origin, options, watched: false, held: false, stopped: false }
    }

    pub(super) fn watched(self, watched: bool) -> Self {
        Self { watched, ..self }
    }

    pub(super) fn held(self) -> Self {
        Self { watched: true, held: true, ..self }
    }

    pub(super) fn stopped(self) -> Self {
        Self { stopped: true, ..self }
    }

    pub(crate) fn admit(mut self) -> Result<Job> {
        self.origin = self.origin.fitted(&self.program.experiment)?;
        match self.options.beep_failure {
            Some(chance) if !(0.0..=1.0).contains(&chance) => {
                return Err(Error::invalid(format_args!("--beep-failure is a probability from 0 to 1, not {chance}")));
            }
            Some(_) if self.options.last_stage().is_none() => {
                self.options.max_stages = Some(ROUNDS_WITH_FAILURES);
            }
            _ => {}
        }
        let Self { program, origin, options, .. } = &self;
        let (model, ports, is_case) = (program.experiment.model, options.ports.unwrap_or_default(), self.is_case());
        let usual = if model.is_sequential() { Scheduler::Uniform } else { Scheduler::Synchronous };
        let scheduler = options.scheduler.unwrap_or(usual);
        let own = program.schedulers.find(scheduler)?;
        let (drawn, crash) = ((!is_case).then_some(scheduler), options.crash.unwrap_or_default());
        check_schedule(model, drawn, crash).map_err(|refusal| refusal.at(&program.protocol))?;
        let experiment = &program.experiment;
        let n = origin.own_n().map(|n| n as u64).or(options.n).or(experiment.n).unwrap_or_else(|| program.default_n());
        if n > Start::MAX_PARTICLES as u64 {
            let limit = Start::MAX_PARTICLES;
            return Err(Error::invalid(format_args!("n = {n} is beyond the limit of {limit} particles")));
        }
        if n < experiment.fewest {
            let (title, fewest) = (program.title(), experiment.fewest);
            return Err(Error::impossible(format_args!("{title} needs at least {fewest} particles, not {n}")));
        }
        let n = n as usize;
        origin.check(n, experiment)?;
        if let Some(crash) = options.crash.filter(|crash| crash.particles > n as u64) {
            return Err(Error::impossible(format_args!("{} of {n} particles cannot crash", crash.particles)));
        }

        let (mut particles, mut machines) = (n, None);
        if let Some(shaping) = program.shaping.as_ref().filter(|_| !self.stopped) {
            // Proposition 1: nothing can break a symmetry that the labels and the schedule share with the start.
            let leaders = if ports == Ports::Symmetric && scheduler.is_impartial() {
                origin.symmetry(n, experiment)? as u8
            } else {
                1
            };
            particles += if origin.own_n().is_none() { shaping.spares(leaders) } else { 0 };
            origin.check(particles, experiment)?;
            machines = shaping.admit(particles, leaders)?.then_some(Machines { shaping, particles, leaders });
        }
        let (engine, forecast) = (self.engine(n, scheduler, machines)?, machines.map(Machines::forecast));
        let activations = self.activations(n, scheduler, engine, forecast);

        let bounded = options.last_stage().is_some() || options.max_seconds.is_some() || is_case || self.held;
        if !engine.jumps() && activations > HOPELESS && !bounded {
            let jump = if self.obstacle(scheduler).is_none() { "use --engine fast-forward, " } else { "" };
            return Err(Error::impossible(format_args!(
                "stepping {} at n = {n} would never finish: it takes some 10^{activations:.0} activations; \
                 {jump}bound it with --max-stages, or take a smaller n",
                program.title()
            )));
        }
        let in_time = options.max_seconds.map_or(f64::INFINITY, |time| time.as_secs_f64() * ACTIVATIONS_PER_SECOND);
        let work = 10f64.powf(activations.min(HOPELESS)).min(in_time);
        let options = self.options.n(n as u64).ports(ports).scheduler(scheduler).engine(engine);
        let job = Job {
            program: self.program,
            origin: self.origin,
            own,
            options,
            particles,
            work,
            forecast,
            began: None,
            threads: 1,
        };
        job.origin.steered.iter().try_for_each(|case| case.check(&job).map_err(|error| error.at(&job.origin.name)))?;
        Ok(job)
    }

    fn is_case(&self) -> bool {
        self.origin.script().is_some()
    }

    /// The common logarithm of the activations that `engine` will compute, or of work that takes as long.
    fn activations(&self, n: usize, scheduler: Scheduler, engine: Engine, forecast: Option<Forecast>) -> f64 {
        let experiment = &self.program.experiment;
        if engine.jumps() {
            let lines =
                if self.program.jumps_lines(scheduler) { JUMPING * n as f64 } else { experiment.activations(n) };
            let seconds = forecast.and_then(|forecast| effort(forecast, engine)).map_or(0.0, |effort| effort.seconds);
            return (lines + seconds * ACTIVATIONS_PER_SECOND).log10();
        }
        if let Some(duration) = experiment.runner.duration(n) {
            return (self.options.last_stage().unwrap_or(duration) as f64).log10();
        }
        // The plain stepper also computes every idle activation, and `bounded` draws them.
        let idle = match (engine, scheduler) {
            (Engine::Reference, _) if experiment.model.has_circuits() => FLOODING.log10(),
            (Engine::Reference, _) | (_, Scheduler::Bounded(_)) => (n as f64).log10(),
            _ => 0.0,
        };
        let at_once = if scheduler.is_sequential() { 1.0 } else { n as f64 };
        let bound = self.options.last_stage().map_or(f64::INFINITY, |stages| (stages as f64 * at_once).log10());
        let machines = forecast.map_or(0.0, |forecast| forecast.activations_log10);
        bound.min(experiment.activations(n).log10().max(machines) + idle)
    }

    /// The engine that will run.
    fn engine(&self, n: usize, scheduler: Scheduler, machines: Option<Machines>) -> Result<Engine> {
        let wanted = self.options.engine.unwrap_or_default();
        if self.is_case() && !wanted.jumps() {
            return Ok(Engine::Reference);
        }
        if matches!((wanted, scheduler), (Engine::Auto | Engine::Stepped, Scheduler::Own(_))) {
            return Ok(Engine::Reference);
        }
        if matches!(wanted, Engine::Stepped | Engine::Reference) {
            return Ok(wanted);
        }
        let take_more_than = |power| machines.is_some_and(|machines| machines.take_more_than(power));
        let stops_early = |stages: &u64| take_more_than((*stages as f64).log10());
        let obstacle = self.obstacle(scheduler).or_else(|| {
            let stages = self.options.last_stage().filter(stops_early)?;
            Some(format!(
                "it cannot stop inside a jump, and the run needs more than the {stages} stages of --max-stages"
            ))
        });
        match (wanted, obstacle) {
            (Engine::Auto, None) if self.program.shaping.is_none() => {
                let is_long = self.activations(n, scheduler, Engine::Stepped, None) > QUICK;
                Ok(if is_long && self.program.jumps_lines(scheduler) { Engine::FastForward } else { Engine::Stepped })
            }
            (Engine::Auto, None) if scheduler.is_random() && !take_more_than(AFFORDABLE) => Ok(Engine::Stepped),
            (Engine::Auto, None) if machines.is_some_and(|it| it.forecast().exact.is_none()) => Ok(Engine::Logarithmic),
            (Engine::Auto, None) => Ok(Engine::FastForward),
            (_, None) => Ok(wanted),
            (Engine::Auto, Some(_)) => Ok(Engine::Stepped),
            (_, Some(obstacle)) => Err(Error::impossible(format_args!(
                "fast-forward cannot make this run: {obstacle}; use --engine stepped"
            ))),
        }
    }

    /// Why this run cannot be fast-forwarded, whatever its limits.
    fn obstacle(&self, scheduler: Scheduler) -> Option<String> {
        if self.program.straightening.is_none() {
            Some(format!(
                "it jumps over the straightening of lines and the work of machines, and {} has neither",
                self.program.protocol
            ))
        } else if self.watched {
            Some("it skips the activations that a trace, a picture or a simulation shows".to_owned())
        } else if self.options.crash.is_some_and(|crash| crash.particles > 0) {
            Some("a crash breaks the regular work that it jumps over".to_owned())
        } else if self.is_case() || self.origin.steered.is_some() {
            Some("a case is played stage by stage".to_owned())
        } else {
            (!Forward::supports(scheduler)).then(|| format!("it cannot time the scheduler {scheduler}"))
        }
    }
}

/// Whether `model` allows this `crash`, and this `scheduler` or else a case. A user's own is checked as it runs.
fn check_schedule(model: Model, scheduler: Option<Scheduler>, crash: Crash) -> Result<()> {
    match (model, scheduler) {
        (Model::Circuits { .. }, _) => circuits::accepts(scheduler, crash).map_err(Error::impossible),
        (Model::Sequential(declared), _) => {
            let built_in = scheduler.filter(|scheduler| !matches!(scheduler, Scheduler::Own(_)));
            let accepted = built_in.map_or(Ok(()), sequential::accepts);
            accepted.and_then(|()| declared.allow(scheduler, crash)).map_err(Error::impossible)
        }
        (Model::Concurrent, Some(scheduler @ Scheduler::Unfair(_))) => Err(Error::impossible(format_args!(
            "the scheduler {scheduler} belongs to the sequential model, and the paper's model demands a fair one; \
             laggard:F and starve:ROLE:F hold particles back"
        ))),
        (Model::Concurrent, _) => Ok(()),
    }
}
