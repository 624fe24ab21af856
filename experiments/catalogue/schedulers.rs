//! The schedulers that a program adds to the built-in ones.

use std::sync::Arc;

use amoebot_model::{OwnSchedule, Schedule, Scheduler};

use super::Catalogue;
use crate::error::Result;
use crate::input::names;

/// One scheduler of a user's own.
#[derive(Clone)]
pub(crate) struct OwnScheduler {
    pub(crate) name: String,
    pub(crate) about: String,
    make: Arc<dyn Fn(u64) -> OwnSchedule + Send + Sync>,
}

/// All those of a catalogue.
#[derive(Clone, Default)]
pub(crate) struct Schedulers(pub(crate) Vec<OwnScheduler>);

impl Catalogue {
    /// Adds a scheduler for the protocols of every model. `--scheduler` takes its `name`, which must not be that of a
    /// built-in one, and so does [`Scheduler::Own`]. `make` is given the seed of each run.
    #[must_use]
    pub fn with_scheduler<S: Schedule>(
        mut self,
        name: &str,
        about: &str,
        make: impl Fn(u64) -> S + Send + Sync + 'static,
    ) -> Self {
        let make = Arc::new(move |seed| OwnSchedule::new(make(seed)));
        self.schedulers.0.retain(|known| known.name != name);
        self.schedulers.0.push(OwnScheduler { name: name.to_owned(), about: about.to_owned(), make });
        self
    }
}

impl Schedulers {
    /// The user's scheduler that `scheduler` names, unless it is built in.
    pub(crate) fn find(&self, scheduler: Scheduler) -> Result<Option<&OwnScheduler>> {
        let Scheduler::Own(name) = scheduler else { return Ok(None) };
        let known = || Vec::from_iter(Scheduler::FORMS.iter().copied().chain(self.0.iter().map(|own| &*own.name)));
        self.0.iter().find(|own| own.name == name).map(Some).ok_or_else(|| names::unknown("scheduler", name, &known()))
    }
}

impl OwnScheduler {
    pub(crate) fn for_seed(&self, seed: u64) -> OwnSchedule {
        (self.make)(seed)
    }
}
