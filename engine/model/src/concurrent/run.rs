//! One run, from a start to its end.

use std::ops::Deref;

use super::reference::{Minutes, Reference};
use super::tuned::Tuned;
use super::{Ledger, Mail, Observer, Protocol, World};
use crate::shared::start::Orbits;
use crate::shared::tally::Moment;
use crate::{Node, Particle, Poll, Script, Settings, Start, Stop, Tally};

/// How a run ended.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Ending<S> {
    /// Why.
    pub stop: Stop,
    /// What it cost.
    pub tally: Tally,
    /// How many activations the stepper computed.
    pub steps: u64,
    /// All activations up to the last stage, idle ones too, unless the scheduler has a fixed
    /// [share](crate::Scheduler::active_share).
    pub activations: Option<u128>,
    /// The final particles, by index.
    pub particles: Vec<Particle<S>>,
}

impl<S> Ending<S> {
    /// Every occupied node.
    pub fn nodes(&self) -> Vec<Node> {
        self.particles.iter().flat_map(Particle::nodes).collect()
    }
}

/// A run that can be paused, steered and cloned. `H` holds its protocol, as a reference or an `Arc` does.
#[derive(Clone)]
pub struct Run<H: Deref<Target: Protocol + Sized>> {
    protocol: H,
    settings: Settings,
    orbits: Orbits,
    stepper: Stepper<H>,
    /// The stage of the last pause.
    pause: u64,
}

#[derive(Clone)]
#[allow(clippy::large_enum_variant, reason = "there is one for a whole run")]
enum Stepper<H: Deref<Target: Protocol + Sized>> {
    Tuned(Tuned<H>),
    Reference(Reference<H>),
}

impl<P: Protocol, H: Deref<Target = P> + Clone> Run<H> {
    /// The run before its first stage.
    pub fn new(protocol: H, start: &Start, settings: &Settings) -> Self {
        let (orbits, held) = (start.orbits().clone(), protocol.clone());
        let stepper = if settings.is_plain() {
            Stepper::Reference(Reference::new(held, World::new(&protocol, start), &orbits, settings))
        } else {
            Stepper::Tuned(Tuned::new(held, start.particles(protocol.initial()), &orbits, settings, Moment::default()))
        };
        Self { protocol, settings: settings.clone(), orbits, stepper, pause: 0 }
    }

    /// The same from a prepared world. The counters begin at 0, and the world is taken to have no rotation.
    pub fn from_world(protocol: H, world: &World<P>, settings: &Settings) -> Self {
        let (orbits, held) = (Orbits::default(), protocol.clone());
        let stepper = if settings.is_plain() {
            Stepper::Reference(Reference::new(held, world.clone(), &orbits, settings))
        } else {
            let tuned = Tuned::new(held, world.particles().iter().copied(), &orbits, settings, Moment::default());
            Stepper::Tuned(tuned.with_mail_of(world))
        };
        Self { protocol, settings: settings.clone(), orbits, stepper, pause: 0 }
    }

    /// Steps up to and including the stage `until`, or says why it stopped before. A pause changes nothing, and nor
    /// does a stop that `poll` or the observer asks for: the run can go on from there.
    pub fn advance<O: Observer<P> + ?Sized>(&mut self, until: u64, observer: &mut O, poll: Poll) -> Option<Stop> {
        if let Stepper::Reference(Reference { world, ledger, now, steps, .. }) = &self.stepper
            && !self.settings.is_plain()
        {
            let particles = world.particles().iter().copied();
            let tuned = Tuned::new(self.protocol.clone(), particles, &self.orbits, &self.settings, *now);
            self.stepper = Stepper::Tuned(tuned.with_mail_of(world).counting_on(ledger.clone(), *steps));
        }
        let stop = match &mut self.stepper {
            Stepper::Tuned(tuned) if observer.watches() => tuned.advance(until, Some(&mut &mut *observer), poll),
            Stepper::Tuned(tuned) => tuned.advance(until, None, poll),
            Stepper::Reference(reference) => reference.advance(until, &mut &mut *observer, poll),
        };
        self.pause = if stop.is_none() { until.max(self.pause) } else { self.pause };
        stop
    }

    /// Runs one stage in which `particle` alone is active, and says why the run stops there if it does.
    ///
    /// The reference stepper does that. Where it takes over from the tuned one, and where it hands back, a new round
    /// begins: the tuned stepper does not know which sleepers have been active.
    pub fn activate(&mut self, particle: usize, observer: &mut dyn Observer<P>) -> Option<Stop> {
        let now = Moment { stages: self.stage(), ..self.ledger().now };
        if let Stepper::Tuned(tuned) = &self.stepper {
            let mut reference = Reference::new(self.protocol.clone(), tuned.world(), &self.orbits, &self.settings);
            (reference.ledger, reference.now, reference.steps) = (tuned.ledger().clone(), now, tuned.steps);
            self.stepper = Stepper::Reference(reference);
        }
        let Stepper::Reference(reference) = &mut self.stepper else { unreachable!("it has just taken over") };
        let stop = reference.activate(particle, observer);
        self.pause = reference.now.stages;
        stop
    }

    /// The stages that have been run, idle ones included.
    pub fn stage(&self) -> u64 {
        match &self.stepper {
            Stepper::Tuned(tuned) => self.pause.max(tuned.ledger().stages()),
            Stepper::Reference(reference) => reference.now.stages,
        }
    }

    /// The rounds that have begun. The tuned stepper knows only those up to the last activation that was not idle.
    pub fn rounds(&self) -> u64 {
        if let Stepper::Reference(reference) = &self.stepper { reference.now.rounds } else { self.ledger().rounds() }
    }

    /// The counters so far.
    pub fn ledger(&self) -> &Ledger {
        match &self.stepper {
            Stepper::Tuned(tuned) => tuned.ledger(),
            Stepper::Reference(reference) => &reference.ledger,
        }
    }

    /// The particles, by index.
    pub fn particles(&self) -> Vec<Particle<P::State>> {
        match &self.stepper {
            Stepper::Tuned(tuned) => tuned.particles(),
            Stepper::Reference(reference) => reference.world.particles().to_vec(),
        }
    }

    /// The unread mail of a particle.
    pub fn mail(&self, particle: usize) -> Mail<P::Message> {
        match &self.stepper {
            Stepper::Tuned(tuned) => *tuned.mail(particle),
            Stepper::Reference(reference) => *reference.world.mail(particle),
        }
    }

    /// The particles whose activation would not be idle now, unless they have crashed.
    pub fn busy(&self) -> Vec<usize> {
        let world = match &self.stepper {
            Stepper::Tuned(tuned) => &tuned.world(),
            Stepper::Reference(reference) => &reference.world,
        };
        (0..world.particles().len()).filter(|&particle| !world.plan(&self.protocol, particle).idle).collect()
    }

    /// How it ended, given why.
    pub fn end(self, stop: Stop) -> Ending<P::State> {
        let (tally, now) = (self.ledger().tally(), self.ledger().now);
        let (steps, particles) = match self.stepper {
            Stepper::Tuned(tuned) => (tuned.steps, tuned.into_particles()),
            Stepper::Reference(reference) => (reference.steps, reference.world.particles().to_vec()),
        };
        let is_counted = self.settings.is_given() || self.settings.scheduler.active_share(particles.len()).is_none();
        Ending { stop, tally, steps, activations: is_counted.then_some(now.activations), particles }
    }

    fn finish<O: Observer<P> + ?Sized>(mut self, settings: &Settings, observer: &mut O) -> Ending<P::State> {
        let stop = self.advance(u64::MAX, observer, &|_| settings.poll());
        self.end(stop.unwrap_or(Stop::Limit))
    }
}

/// Runs `protocol` from `start` until it falls silent or is stopped.
///
/// # Panics
/// Under the scheduler `unfair`, which belongs to the sequential model.
pub fn run<P: Protocol, O: Observer<P> + ?Sized>(
    protocol: &P,
    start: &Start,
    settings: &Settings,
    observer: &mut O,
) -> Ending<P::State> {
    Run::new(protocol, start, settings).finish(settings, observer)
}

/// Like [`run`], [from a prepared world](Run::from_world).
pub fn run_from<P: Protocol, O: Observer<P> + ?Sized>(
    protocol: &P,
    world: &World<P>,
    settings: &Settings,
    observer: &mut O,
) -> Ending<P::State> {
    Run::from_world(protocol, world, settings).finish(settings, observer)
}

/// The schedule that the scheduler of `settings` gives on the reference stepper, as a script.
///
/// Stages in which all are idle are joined to the next, unless they end a round. So playing it takes fewer stages,
/// and gives the same rounds, moves, messages and final particles.
pub fn write_down<P: Protocol>(protocol: &P, start: &Start, settings: &Settings) -> Script {
    let mut reference = Reference::new(protocol, World::new(protocol, start), start.orbits(), settings);
    reference.minutes = Some(Minutes::default());
    reference.advance(u64::MAX, &mut (), &|_| settings.poll());
    reference.minutes.unwrap_or_default().script
}
