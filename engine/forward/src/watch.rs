//! Tells a run's progress, and learns when it must stop.

use amoebot_model::{Protocol, Pulse, Settings, Stop};
use amoebot_protocols::lines::Lines;

use crate::Error;

// What a run is doing, for people.
pub(crate) const STRAIGHTENING: &str = "straightening the lines";
pub(crate) const STEPPING: &str = "stepping parts of the machine's work";
pub(crate) const LOADING: &str = "jumping over the machine's loading";
pub(crate) const COMPUTING: &str = "jumping over the machine's computing";
pub(crate) const DRAWING: &str = "jumping over the machine's drawing";
pub(crate) const ADDING: &str = "adding up the machine's work";
pub(crate) const TIMING: &str = "timing the machine's work";
pub(crate) const WAITING: &str = "waiting for another run of this size";

/// The same for a stepped run of the lines.
pub(crate) fn lining(pulse: Pulse) -> &'static str {
    if Lines::PHASES.last() == Some(&pulse.phase) { STRAIGHTENING } else { "electing the leaders" }
}

/// The numbers below `count`, for a loop over all particles. It tells the `phase` now and then.
pub(crate) fn each(phase: &'static str, count: usize) -> impl ExactSizeIterator<Item = usize> {
    (0..count).inspect(move |index| {
        if index % (1 << 16) == (1 << 16) - 1 {
            amoebot_progress::tell(phase, None);
        }
    })
}

#[derive(Clone, Copy)]
pub(crate) struct Watch<'a> {
    /// For the deadline and the interrupt.
    pub(crate) settings: &'a Settings,
    /// A program that takes more paths is stopped.
    pub(crate) paths: u64,
}

impl<'a> Watch<'a> {
    pub(crate) fn new(settings: &'a Settings) -> Self {
        Self { settings, paths: u64::MAX }
    }

    pub(crate) fn poll(self, phase: &'static str, share: Option<f64>) -> Option<Stop> {
        amoebot_progress::tell(phase, share);
        self.settings.poll()
    }

    pub(crate) fn tell(self, phase: &'static str, share: Option<f64>) -> Result<(), Error> {
        self.poll(phase, share).map_or(Ok(()), |stop| Err(Error::Stopped(stop)))
    }
}
