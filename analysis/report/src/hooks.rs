//! How a caller follows a report, stops it, and gives it pictures.

use std::sync::{Mutex, PoisonError};

use amoebot_tables::Run;

use crate::Error;

/// What a report asks of its caller. Each may be called from any thread of the pool, and by default does nothing.
///
/// ```
/// let progress = |progress: amoebot_report::Progress| eprintln!("{} of {}", progress.done, progress.total);
/// let mut hooks = amoebot_report::Hooks::default();
/// hooks.progress = &progress;
/// ```
#[derive(Clone, Copy)]
#[non_exhaustive]
pub struct Hooks<'a> {
    /// Is told of each run that is read, and each figure or picture that is made, one call at a time.
    pub progress: &'a (dyn Fn(Progress) + Sync),
    /// Is asked between runs and between figures. Once it says yes, the report ends with [`Error::Cancelled`].
    pub cancelled: &'a (dyn Fn() -> bool + Sync),
    /// Is given a few small finished runs, and may return an SVG document that shows how each ended.
    pub picture: &'a (dyn Fn(&Run) -> Option<String> + Sync),
}

impl Default for Hooks<'_> {
    fn default() -> Self {
        Self { progress: &|_| (), cancelled: &|| false, picture: &|_| None }
    }
}

/// How far a report has come.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Progress {
    /// What it is doing.
    pub step: Step,
    /// The runs, figures or pictures that it has dealt with.
    pub done: u64,
    /// How many it expects. An unfinished sweep has fewer runs.
    pub total: u64,
}

/// The parts of making a report, in their order.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Step {
    /// Reading runs.
    Reading,
    /// Drawing figures.
    Drawing,
    /// Asking for pictures.
    Picturing,
}

impl<'a> Hooks<'a> {
    pub(crate) fn go_on(self) -> Result<(), Error> {
        if (self.cancelled)() { Err(Error::Cancelled) } else { Ok(()) }
    }

    pub(crate) fn task(self, step: Step, total: u64) -> Task<'a> {
        Task { hooks: self, progress: Mutex::new(Progress { step, done: 0, total }) }
    }
}

/// Counts the items of one step.
pub(crate) struct Task<'a> {
    hooks: Hooks<'a>,
    progress: Mutex<Progress>,
}

impl Task<'_> {
    /// Tells the caller of one more, and asks whether to go on.
    pub fn advance(&self) -> Result<(), Error> {
        let mut progress = self.progress.lock().unwrap_or_else(PoisonError::into_inner);
        progress.done += 1;
        progress.total = progress.total.max(progress.done);
        (self.hooks.progress)(*progress);
        self.hooks.go_on()
    }
}
