//! What the host knows about forming one shape on one machine: which levels exist, and what they cost.

use std::collections::HashMap;
use std::path::Path;
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use amoebot_forward::{Forecast, Forward};
use amoebot_model::{Node, Particle, Protocol, Role, Start, goal};
use amoebot_pictures::Gauge;
use amoebot_protocols::lines::goal::may_elect;
use amoebot_protocols::machine::{Machine, ShapeFormation, State};
use amoebot_ram::{Dismantle, NoLevel, Shape};
use amoebot_tables::Outcome;

use super::built_in::straightening;
use super::concurrent::Goal;
use super::finish::reached;
use super::{Choice, Experiment, Shortfall};
use crate::error::{Error, Result};
use crate::input::names;
use crate::input::shape::{self, NamedShape};

const DEFAULT_SHAPE: &str = "sierpinski";
/// The results version of each machine.
const GODEL_VERSION: u32 = 2;
const UNARY_VERSION: u32 = 2;
/// A routine of more instructions than these shows no target. Its machine could not be stepped to its end.
const TRACED: u64 = 100_000_000;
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
    pub(super) forward: Forward,
    forecasts: Mutex<HashMap<(usize, u8), Forecast>>,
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
        let (forward, (forecasts, levels)) = (Forward::new(protocol.clone()), Default::default());
        Ok(Arc::new(Self { shape, name, identity, machine, dismantle, protocol, forward, forecasts, levels }))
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

    pub(super) fn has_level(&self, particles: usize, leaders: u8) -> bool {
        self.with_level(particles, leaders, Level::is_ok)
    }

    /// What the machines will take, within about a power of ten.
    pub(crate) fn forecast(&self, particles: usize, leaders: u8) -> Forecast {
        let forecasts = || self.forecasts.lock().unwrap_or_else(PoisonError::into_inner);
        let known = forecasts().get(&(particles, leaders)).copied();
        let forecast = known.unwrap_or_else(|| self.forward.forecast(particles, leaders));
        forecasts().insert((particles, leaders), forecast);
        forecast
    }

    /// Whether the machines take more than 10 to this `power` activations. Where the forecast leaves a doubt, finding
    /// out takes as long as a fast-forwarded run.
    pub(crate) fn takes_more_than(&self, power: f64, particles: usize, leaders: u8) -> bool {
        let forecast = self.forecast(particles, leaders).activations_log10;
        if (forecast - power).abs() > 2.0 {
            return forecast > power;
        }
        // A program that defeats the jumps can still be stepped.
        self.forward.activations_log10(particles, leaders).is_ok_and(|activations| activations > power)
    }

    /// Whether `start` may have these leaders, and `nodes` are its level under them.
    pub(super) fn verdict(&self, start: &Start, nodes: Vec<Node>, leaders: u8) -> Result<(), Shortfall> {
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
            let forward = particle.labelling.direction(particle.state.forward()?);
            Some(Gauge { leader, forward, instruction, registers })
        };
        particles.iter().enumerate().filter_map(gauge).collect()
    }

    fn may_not_exist(&self) -> bool {
        true
    }

    fn exists(&self, state: &State, n: usize) -> Option<Result<(), Shortfall>> {
        Some(self.with_level(n, state.leaders()?, |level| level.as_ref().map(drop).map_err(shortfall)))
    }

    /// Only the routine knows where a lone leader puts its level. Its plane has the leader on (1, 0), and the
    /// line along the x axis.
    fn target(&self, leader: &Particle<State>, n: usize) -> Vec<Node> {
        let Some(seat) = leader.state.seat() else { return Vec::new() };
        let ports = [seat.forward, seat.forward.turned(if seat.mirrored { -1 } else { 1 })];
        let ([first, second], origin) = (ports.map(|port| leader.labelling.direction(port).offset()), leader.head);
        let placed = |Node { x, y }| {
            Node::new(origin.x + (x - 1) * first.0 + y * second.0, origin.y + (x - 1) * first.1 + y * second.1)
        };
        let traced = self.shape.trace(n as u64, seat.leaders, TRACED);
        traced.iter().flat_map(nodes_of).map(placed).collect()
    }
}
