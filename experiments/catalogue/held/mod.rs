//! A run under way, whose protocol's types are no longer known.

pub(super) mod concurrent;
pub(super) mod sequential;

use std::any::Any;

use amoebot_model::{Counters, Particle, Poll, Role, Stop};

use super::Shortfall;

/// A run under way, in any model.
pub(crate) trait Held: Send + Sync {
    /// Steps up to and including the stage `until`, or says why it stopped before.
    fn advance(&mut self, until: u64, poll: Poll) -> Option<Stop>;

    /// Runs one stage in which `particle` alone is active, and says why the run stops there if it does.
    fn activate(&mut self, particle: usize) -> Option<Stop>;

    /// The counters, if it has stopped for this reason or is under way.
    fn counters(&self, stop: Option<Stop>) -> Counters;

    /// Whether it is done, given why it stopped.
    fn verdict(&self, stop: Stop) -> Result<(), Shortfall>;

    /// The particles with their roles, by index.
    fn particles(&self) -> Vec<Particle<Role>>;

    /// The same with their states, as a `Vec<Particle<State>>`.
    fn states(&self) -> Box<dyn Any>;

    fn measures(&self) -> Vec<(&'static str, f64)> {
        Vec::new()
    }

    fn boxed_clone(&self) -> Box<dyn Held>;
}
