//! One run, from a start to its end.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Instant;

use crate::start::Orbits;
use crate::tuned::Tuned;
use crate::{Fault, Node, Observer, Particle, Protocol, Scheduler, Script, Start, Tally, World, reference};

/// Which implementation of the rules steps a run.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum Stepper {
    /// The fast one, in which idle particles sleep.
    #[default]
    Tuned,
    /// The plain one, which computes every activation. A seed gives it another draw from the same distribution.
    Reference,
}

/// How to run. By default: synchronously, on the tuned stepper, without any limit.
#[derive(Clone, Debug, Default)]
pub struct Settings {
    /// Who is active in each stage.
    pub scheduler: Scheduler,
    /// The seed of a random scheduler.
    pub seed: u64,
    /// Which stepper runs.
    pub stepper: Stepper,
    /// The last stage that may be run.
    pub max_stages: Option<u64>,
    /// When to give up. It is looked at every few thousand steps.
    pub deadline: Option<Instant>,
    /// Ends the run soon after it is set.
    pub interrupt: Option<Arc<AtomicBool>>,
    /// A schedule to play in place of `scheduler`, always on the reference stepper. It must fit the start.
    pub script: Option<Arc<Script>>,
}

impl Settings {
    fn is_plain(&self) -> bool {
        self.stepper == Stepper::Reference || self.script.is_some()
    }

    /// Whether the run has been interrupted or is out of time. It reads the clock, so ask seldom.
    pub fn poll(&self) -> Option<Stop> {
        if self.interrupt.as_ref().is_some_and(|flag| flag.load(Ordering::Relaxed)) {
            return Some(Stop::Interrupted);
        }
        self.deadline.is_some_and(|deadline| Instant::now() >= deadline).then_some(Stop::OutOfTime)
    }
}

/// Why a run ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stop {
    /// Every particle is idle. Whether that is the goal is for the caller to check.
    Silent,
    /// There is work left after the last stage that was allowed. The counters include all of those stages.
    Limit,
    /// The deadline passed.
    OutOfTime,
    /// The interrupt was set.
    Interrupted,
    /// The observer asked for it.
    Observer,
    /// The protocol broke a rule, in the last stage that is counted.
    Failed(Fault),
}

/// How a run ended.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Ending<S> {
    /// Why.
    pub stop: Stop,
    /// What it cost.
    pub tally: Tally,
    /// How many activations the stepper computed.
    pub steps: u64,
    /// The final particles, by index.
    pub particles: Vec<Particle<S>>,
}

impl<S> Ending<S> {
    /// Every occupied node.
    pub fn nodes(&self) -> Vec<Node> {
        self.particles.iter().flat_map(Particle::nodes).collect()
    }
}

/// Runs `protocol` from `start` until it falls silent or is stopped.
pub fn run<P: Protocol, O: Observer<P> + ?Sized>(
    protocol: &P,
    start: &Start,
    settings: &Settings,
    observer: &mut O,
) -> Ending<P::State> {
    if settings.is_plain() {
        return reference::run(
            protocol,
            World::new(protocol, start),
            start.orbits(),
            settings,
            &mut &mut *observer,
            None,
        );
    }
    Tuned::new(protocol, start.particles(protocol.initial()), start.orbits(), settings).run(observer)
}

/// Like [`run`], from a prepared world. The counters begin at 0, and the world is taken to have no rotation.
pub fn run_from<P: Protocol, O: Observer<P> + ?Sized>(
    protocol: &P,
    world: &World<P>,
    settings: &Settings,
    observer: &mut O,
) -> Ending<P::State> {
    let orbits = Orbits::default();
    if settings.is_plain() {
        return reference::run(protocol, world.clone(), &orbits, settings, &mut &mut *observer, None);
    }
    let mut tuned = Tuned::new(protocol, world.particles().iter().copied(), &orbits, settings);
    for particle in 0..world.particles().len() {
        world.mail(particle).iter().for_each(|(port, message)| tuned.post(particle, port, message));
    }
    tuned.run(observer)
}

/// The schedule that the scheduler of `settings` gives on the reference stepper, as a script.
///
/// Stages in which all are idle are joined to the next, unless they end a round. So playing it takes fewer stages,
/// and gives the same rounds, moves, messages and final particles.
pub fn write_down<P: Protocol>(protocol: &P, start: &Start, settings: &Settings) -> Script {
    let mut minutes = reference::Minutes::default();
    reference::run(protocol, World::new(protocol, start), start.orbits(), settings, &mut (), Some(&mut minutes));
    minutes.script
}
