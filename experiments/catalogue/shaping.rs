//! What the host knows about forming one shape on one machine: which levels exist, and what they cost.

use std::cell::Cell;
use std::collections::HashMap;
use std::path::Path;
use std::sync::{Arc, Mutex, OnceLock, PoisonError};
use std::time::{Duration, Instant};

use amoebot_forward::{BigUint, Forward, Forwarded};
use amoebot_model::{Node, Particle, Protocol, Role, Start, Stop, goal};
use amoebot_pictures::Gauge;
use amoebot_protocols::lines::goal::may_elect;
use amoebot_protocols::machine::{Machine, ShapeFormation, State};
use amoebot_ram::{Dismantle, NoLevel, Shape};
use amoebot_tables::{Counts, Outcome};

use super::built_in::straightening;
use super::concurrent::Goal;
use super::finish::{Length, reached, verdict};
use super::{Choice, Experiment, Finish, Setup, Shortfall};
use crate::error::{Error, Result};
use crate::input::names;
use crate::input::shape::{self, NamedShape};

const DEFAULT_SHAPE: &str = "sierpinski";
/// The results version of each machine.
const GODEL_VERSION: u32 = 2;
const UNARY_VERSION: u32 = 2;
pub(crate) const MACHINES: &[(Machine, &str)] = &[(Machine::Godel, "godel"), (Machine::Unary, "unary")];
pub(crate) const DISMANTLINGS: &[(Dismantle, &str)] = &[(Dismantle::Place, "place"), (Dismantle::Vanish, "vanish")];

type Level = Result<Vec<Node>, NoLevel>;
type Slot = Arc<OnceLock<Level>>;

/// One shape on one machine.
pub(crate) struct Shaping {
    pub(crate) shape: Shape,
    /// As `--shape` takes it.
    pub(crate) name: String,
    /// Differs between any two shapes.
    pub(crate) identity: String,
    pub(crate) machine: Machine,
    pub(crate) dismantle: Dismantle,
    pub(crate) protocol: Arc<ShapeFormation>,
    forward: Forward,
    /// By particles and leaders. Each is worked out once, by whichever run needs it first.
    levels: Mutex<HashMap<(usize, u8), Slot>>,
}

/// Other protocols ignore the shape, since a sweep gives it to all. A misspelt one is still an error.
pub(super) fn check_name(choice: &Choice, base: &Path) -> Result<()> {
    let known: Vec<_> = Shape::builtins().map(|(name, _)| name).collect();
    if let Some(name) = choice.shape.as_deref().filter(|name| !known.contains(name)) {
        names::file("shape", name, base, &known)?;
    }
    Ok(())
}

impl Shaping {
    pub(super) fn load(choice: &Choice, base: &Path) -> Result<Arc<Self>> {
        let (machine, dismantle) = (choice.machine.unwrap_or(Machine::Godel), choice.dismantle.unwrap_or_default());
        let name = choice.shape.as_deref().unwrap_or(DEFAULT_SHAPE);
        let NamedShape { shape, name, identity } = shape::load(name, base, (machine, dismantle).into(), choice.scan)?;
        let protocol = Arc::new(
            ShapeFormation::new(machine, shape.routines().clone())
                .straightened_by(choice.straightening.unwrap_or_default()),
        );
        let (forward, levels) = (Forward::new(protocol.clone()), Mutex::default());
        Ok(Arc::new(Self { shape, name, identity, machine, dismantle, protocol, forward, levels }))
    }

    pub(super) fn experiment(self: &Arc<Self>) -> Experiment {
        let version = match self.machine {
            Machine::Godel => GODEL_VERSION,
            Machine::Unary => UNARY_VERSION,
        };
        Experiment::judged_by(self.protocol.clone(), self.clone()).ending_after(straightening).results_version(version)
    }

    /// The particles that a start needs beyond those of the level.
    pub(crate) fn spares(&self, leaders: u8) -> usize {
        self.shape.spares(leaders) as usize
    }

    /// Refuses what is bad input, and says whether there is a level for the machines to form.
    pub(crate) fn admit(&self, particles: usize, leaders: u8) -> Result<bool> {
        self.with_level(particles, leaders, |level| match level {
            Err(NoLevel::Refused(reason)) => Err(Error::impossible(reason)),
            level => Ok(level.is_ok()),
        })
    }

    /// The common logarithm of the activations that the machines take. Finding out can take as long as a
    /// fast-forwarded run.
    pub(crate) fn activations(&self, particles: usize, leaders: u8) -> f64 {
        match self.forward.activations_log10(particles, leaders) {
            Ok(activations) => activations,
            Err(amoebot_forward::Error::TooLarge(_)) => 2.0 * particles as f64 * std::f64::consts::LOG10_2,
            // A program that defeats the jumps can still be stepped.
            Err(_) => 0.0,
        }
    }

    /// The same at once and within a few powers of ten, for the runs that are known to be far from hopeless.
    pub(crate) fn rough_activations(&self, n: usize) -> Option<f64> {
        let known = self.machine == Machine::Unary && n <= 2000 && Shape::builtin_text(&self.name).is_some();
        // A generator draws its whole level again for each particle.
        (known && !self.shape.is_generator()).then(|| 3.0 + 2.0 * (n as f64).log10())
    }

    /// `None` if the stage limit falls inside a jump, so that the run has to be stepped.
    pub(crate) fn fast_forward(&self, setup: &Setup) -> Option<Finish> {
        let (n, began, host_time) = (setup.start.n(), Instant::now(), Cell::new(Duration::ZERO));
        let admit = |leaders| {
            let asked = Instant::now();
            let exists = self.with_level(n, leaders, Level::is_ok);
            host_time.update(|time| time + asked.elapsed());
            exists
        };
        let forwarded = self.forward.run(&setup.start, &setup.settings, &admit);
        let time = began.elapsed() - host_time.get();
        let Forwarded { stop, leaders, tally, counts, steps, particles, .. } = match forwarded {
            Ok(forwarded) => forwarded,
            Err(amoebot_forward::Error::Limit(_)) => return None,
            Err(amoebot_forward::Error::Stopped(stop)) => {
                return Some(Finish::cut_short(stop, time));
            }
            Err(error) => return Some(Finish::failed(error.to_string(), time)),
        };
        let digits = |count: &BigUint| {
            u64::try_from(count).map_or_else(|_| count.to_string().parse().expect("these are digits"), Into::into)
        };
        let mut finish = Finish::counted(&tally, [ShapeFormation::PHASES, ShapeFormation::KINDS], digits);
        (finish.record.run.counts, finish.record.run.relative_error) = match counts {
            amoebot_forward::Counts::Exact => (Counts::Exact, None),
            amoebot_forward::Counts::Sampled => (Counts::Sampled, None),
            amoebot_forward::Counts::Estimated { error } => (Counts::Estimated, Some(error)),
        };
        finish.keep(particles);
        let nodes = finish.particles.iter().flat_map(Particle::nodes).collect();
        // The jumps are stopped by nothing but a level that does not exist, and the verdict says so.
        let stop = if stop == Stop::Observer { Stop::Silent } else { stop };
        let verdict = verdict(stop, Length::Other, || self.verdict(&setup.start, nodes, leaders));
        Some(finish.spent(steps, time).stopped(stop, verdict).timed(setup, None).led_by(leaders.into()))
    }

    /// Whether `start` may have these leaders, and `nodes` are its level under them.
    fn verdict(&self, start: &Start, nodes: Vec<Node>, leaders: u8) -> Result<(), Shortfall> {
        reached(leaders > 0 && may_elect(start, leaders.into()))?;
        self.with_level(start.n(), leaders, |level| {
            reached(goal::congruent(&nodes, level.as_ref().map_err(shortfall)?))
        })
    }

    /// The nodes of a level of `n` particles as its author drew them. The leaders' own copy may be turned onto their
    /// centre, so that of one leader comes first.
    pub(crate) fn as_drawn(&self, n: u64, leaders: u8) -> impl Iterator<Item = Vec<Node>> {
        let figures = [1].into_iter().chain((leaders > 1).then_some(leaders));
        figures.filter_map(move |leaders| self.shape.figure(n, leaders).ok()).map(|level| nodes_of(&level))
    }

    fn with_level<T>(&self, particles: usize, leaders: u8, read: impl FnOnce(&Level) -> T) -> T {
        let slot =
            self.levels.lock().unwrap_or_else(PoisonError::into_inner).entry((particles, leaders)).or_default().clone();
        read(slot.get_or_init(|| Ok(nodes_of(&self.shape.level(particles as u64, leaders)?))))
    }
}

fn nodes_of(level: &amoebot_ram::Level) -> Vec<Node> {
    level.nodes().into_iter().map(|(x, y)| Node::new(x, y)).collect()
}

fn shortfall(no_level: &NoLevel) -> Shortfall {
    match no_level {
        NoLevel::Unformable(reason) => (Outcome::Unformable, reason.clone()),
        NoLevel::Refused(reason) => (Outcome::Refused, reason.clone()),
    }
}

impl Goal<ShapeFormation> for Shaping {
    fn judge(&self, start: &Start, particles: &[Particle<State>]) -> Result<(), Shortfall> {
        let present = particles.iter().filter(|particle| self.protocol.role(&particle.state) != Role::Gone);
        let leaders = self.leaders(&self.protocol, particles) as u8;
        self.verdict(start, present.flat_map(Particle::nodes).collect(), leaders)
    }

    fn leaders(&self, _: &ShapeFormation, particles: &[Particle<State>]) -> usize {
        particles.iter().find_map(|particle| particle.state.leaders()).map_or(0, usize::from)
    }

    fn gauges(&self, particles: &[Particle<State>]) -> Vec<Gauge> {
        let gauge = |(leader, particle): (usize, &Particle<State>)| {
            let instruction = self.protocol.describe(&particle.state)?;
            let registers = amoebot_forward::read_registers(&self.protocol, particles, leader).unwrap_or_default();
            Some(Gauge { leader, instruction, registers })
        };
        particles.iter().enumerate().filter_map(gauge).collect()
    }

    fn may_not_exist(&self) -> bool {
        true
    }

    fn exists(&self, state: &State, n: usize) -> Option<Result<(), Shortfall>> {
        Some(self.with_level(n, state.leaders()?, |level| level.as_ref().map(drop).map_err(shortfall)))
    }
}
