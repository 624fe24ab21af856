//! What the host knows about forming one shape on one machine: which levels exist, and what they cost.

use std::collections::HashMap;
use std::path::Path;
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use amoebot_model::{Node, Particle, Protocol, Role, goal};
use amoebot_protocols::machine::{Machine, ShapeFormation, State};
use amoebot_ram::{Dismantle, NoLevel, Shape};
use amoebot_tables::Outcome;

use super::built_in::straightening;
use super::concurrent::Goal;
use super::finish::{Shortfall, reached};
use super::{Choice, Experiment, Finish, Program, Setup};
use crate::Result;
use crate::input::names;
use crate::input::shape::{self, NamedShape};

const DEFAULT_SHAPE: &str = "sierpinski";
pub(crate) const MACHINES: &[(Machine, &str)] = &[(Machine::Godel, "godel"), (Machine::Unary, "unary")];
pub(crate) const DISMANTLINGS: &[(Dismantle, &str)] = &[(Dismantle::Place, "place"), (Dismantle::Vanish, "vanish")];

type Level = Result<Vec<Node>, NoLevel>;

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
    /// By particles and leaders. Each is worked out once, by whichever run needs it first.
    levels: Mutex<HashMap<(usize, u8), Arc<OnceLock<Level>>>>,
}

pub(super) fn program(choice: Choice, base: &Path) -> Result<Program> {
    let (machine, dismantle) = options(choice)?;
    let NamedShape { shape, name, identity } = shape::load(choice.shape.unwrap_or(DEFAULT_SHAPE), base, dismantle)?;
    let protocol = Arc::new(ShapeFormation::new(machine, shape.routines().clone()));
    let shaping = Arc::new(Shaping { shape, name, identity, machine, dismantle, protocol: protocol.clone(), levels: Mutex::default() });
    Ok(Program {
        protocol: choice.protocol.to_owned(),
        identity: format!("{} {} {machine} {dismantle}", choice.protocol, shaping.identity),
        experiment: Experiment::judged_by(protocol, shaping.clone()).costing(straightening),
        shaping: Some(shaping),
    })
}

/// Other protocols ignore these options, since a sweep gives them to all. A misspelt one is still an error.
pub(super) fn check_names(choice: Choice, base: &Path) -> Result<()> {
    options(choice)?;
    let known: Vec<_> = Shape::builtins().map(|(name, _)| name).collect();
    if let Some(name) = choice.shape.filter(|name| !known.contains(name)) {
        names::file("shape", name, base, &known)?;
    }
    Ok(())
}

fn options(choice: Choice) -> Result<(Machine, Dismantle)> {
    let machine = names::choose("machine", choice.machine.unwrap_or(MACHINES[0].1), MACHINES)?;
    Ok((machine, names::choose("way to dismantle", choice.dismantle.unwrap_or(DISMANTLINGS[0].1), DISMANTLINGS)?))
}

impl Shaping {
    /// The particles that a start needs beyond those of the level.
    pub(crate) fn spares(&self, leaders: u8) -> usize {
        self.shape.spares(leaders) as usize
    }

    /// Refuses what is bad input, and gives the common logarithm of the activations that the machines would take.
    pub(crate) fn admit(&self, particles: usize, leaders: u8) -> Result<f64> {
        self.with_level(particles, leaders, |level| match level {
            Err(NoLevel::Refused(reason)) => Err(reason.clone().into()),
            Err(NoLevel::Unformable(_)) => Ok(0.0),
            Ok(_) => Ok(0.0),
        })
    }

    pub(crate) fn fast_forward(&self, _setup: &Setup) -> Finish {
        Finish::failed("fast-forward is not wired".into(), Default::default())
    }

    fn with_level<T>(&self, particles: usize, leaders: u8, read: impl FnOnce(&Level) -> T) -> T {
        let slot = self.levels.lock().unwrap_or_else(PoisonError::into_inner).entry((particles, leaders)).or_default().clone();
        read(slot.get_or_init(|| {
            let level = self.shape.level(particles as u64, leaders)?;
            Ok(level.nodes().into_iter().map(|(x, y)| Node::new(x, y)).collect())
        }))
    }
}

impl Goal<ShapeFormation> for Shaping {
    fn judge(&self, particles: &[Particle<State>]) -> Result<(), Shortfall> {
        let leaders @ 1.. = self.leaders(&self.protocol, particles) else { return reached(false) };
        let present = particles.iter().filter(|particle| self.protocol.role(&particle.state) != Role::Gone);
        let nodes: Vec<Node> = present.flat_map(Particle::nodes).collect();
        self.with_level(particles.len(), leaders as u8, |level| match level {
            Ok(level) => reached(goal::congruent(&nodes, level)),
            Err(NoLevel::Unformable(reason) | NoLevel::Refused(reason)) => Err((Outcome::Unformable, reason.clone())),
        })
    }

    fn leaders(&self, _: &ShapeFormation, particles: &[Particle<State>]) -> usize {
        particles.iter().find_map(|particle| particle.state.leaders()).map_or(0, usize::from)
    }

    fn may_not_exist(&self) -> bool {
        true
    }

    fn exists(&self, state: &State, n: usize) -> Option<Result<(), String>> {
        Some(self.with_level(n, state.leaders()?, |level| match level {
            Ok(_) => Ok(()),
            Err(NoLevel::Unformable(reason) | NoLevel::Refused(reason)) => Err(reason.clone()),
        }))
    }
}
