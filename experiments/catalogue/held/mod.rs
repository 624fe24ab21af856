//! A run under way, whose protocol's types are no longer known.

pub(super) mod circuits;
pub(super) mod concurrent;
pub(super) mod sequential;

use std::any::Any;
use std::ops::Range;

use amoebot_model::circuits::Wires;
use amoebot_model::{Counters, Particle, Poll, Role, Stop};
use amoebot_pictures::{Body, Gauge, Ground};

use super::{Order, Shortfall};

/// A run under way, in any model.
pub(crate) trait Held: Send + Sync {
    /// Does what it is told, or says why the run stopped.
    fn obey(&mut self, order: Order, poll: Poll) -> Option<Stop>;

    /// The number of particles.
    fn n(&self) -> usize;

    /// The counters, if it has stopped for this reason or is under way.
    fn counters(&self, stop: Option<Stop>) -> Counters;

    /// Whether it is done, given why it stopped.
    fn verdict(&self, stop: Stop) -> Result<(), Shortfall>;

    /// The particles with their roles, by index.
    fn particles(&self) -> Vec<Particle<Role>>;

    /// The same with their states, as a `Vec<Particle<State>>`.
    fn states(&self) -> Box<dyn Any>;

    fn measures(&self) -> Vec<(&'static str, f64)>;

    fn state_texts(&self, particles: Range<usize>) -> Vec<String>;

    /// The particles as pictures show them, by index.
    fn bodies(&self) -> Vec<Body>;

    fn ground(&self) -> Ground;

    /// The wires of each particle, in a model that has any.
    fn wires(&self) -> Vec<Wires> {
        Vec::new()
    }

    /// The particles whose activation would not be idle unless they have crashed, in a model in which one can be
    /// chosen.
    fn busy(&self) -> Vec<usize> {
        Vec::new()
    }

    /// The names of all phases, and the stage after which each has begun, if it has.
    fn phases(&self) -> (&'static [&'static str], Vec<u64>) {
        (&["run"], vec![0])
    }

    fn has_mail(&self, _particle: usize) -> bool {
        false
    }

    /// Each port of a particle that has a message, with its text, in a model that has mail.
    fn mail(&self, _particle: usize) -> Option<Vec<(usize, String)>> {
        None
    }

    fn gauges(&self) -> Vec<Gauge> {
        Vec::new()
    }

    /// The number of leaders that are to form a shape, once its ground has the target.
    fn shapers(&self) -> Option<u8> {
        None
    }

    fn boxed_clone(&self) -> Box<dyn Held>;
}

/// The stage after which each phase has begun, given those that are `over`.
fn beginnings(over: &[Counters]) -> Vec<u64> {
    over.iter().fold(vec![0], |mut all, phase| {
        all.push(all[all.len() - 1] + phase.stages);
        all
    })
}
