//! The schedulers that a program adds to the built-in ones.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use amoebot_model::{OwnSchedule, Schedule, Scheduler};

use super::Catalogue;
use super::scripts::{ScriptKind, Scripts, Source};
use crate::error::Result;
use crate::input::names;

/// Makes a scheduler for the seed of a run.
pub(super) type MakeSchedule = dyn Fn(u64) -> OwnSchedule + Send + Sync;

/// One scheduler of a user's own.
#[derive(Clone)]
pub(crate) struct OwnScheduler {
    pub(crate) name: String,
    pub(crate) about: String,
    /// If it is a script.
    pub(crate) source: Option<Source>,
    pub(super) make: Arc<MakeSchedule>,
}

/// All those of a catalogue, and those in the files under one folder.
pub(crate) struct Schedulers {
    named: Vec<OwnScheduler>,
    scripts: Scripts,
    base: PathBuf,
}

impl Catalogue {
    /// Adds a scheduler for the protocols of the paper's model and the sequential one. `--scheduler` takes its `name`,
    /// which must not be that of a built-in one, and so does [`Scheduler::Own`]. `make` is given the seed of each run.
    #[must_use]
    pub fn with_scheduler<S: Schedule>(
        mut self,
        name: &str,
        about: &str,
        make: impl Fn(u64) -> S + Send + Sync + 'static,
    ) -> Self {
        let make = Arc::new(move |seed| OwnSchedule::new(make(seed)));
        self.add_scheduler(OwnScheduler { name: name.to_owned(), about: about.to_owned(), source: None, make });
        self
    }

    pub(super) fn add_scheduler(&mut self, scheduler: OwnScheduler) {
        self.schedulers.retain(|known| known.name != scheduler.name);
        self.schedulers.push(scheduler);
    }

    pub(crate) fn schedulers_under(&self, base: &Path) -> Schedulers {
        Schedulers { named: self.schedulers.clone(), scripts: self.scripts.clone(), base: base.to_owned() }
    }
}

impl Schedulers {
    /// The user's scheduler that `scheduler` names, unless it is built in.
    pub(crate) fn find(&self, scheduler: Scheduler) -> Result<Option<OwnScheduler>> {
        let Scheduler::Own(name) = scheduler else { return Ok(None) };
        let script = self.scripts.load(name, &self.base, ScriptKind::Scheduler)?;
        let found = script.and_then(|(script, source)| script.into_scheduler(name, source));
        let known = || Vec::from_iter(Scheduler::FORMS.iter().copied().chain(self.named.iter().map(|own| &*own.name)));
        let found = found.or_else(|| self.named.iter().find(|own| own.name == name).cloned());
        found.map(Some).ok_or_else(|| names::unknown("scheduler", name, &known()))
    }
}

impl OwnScheduler {
    pub(crate) fn for_seed(&self, seed: u64) -> OwnSchedule {
        (self.make)(seed)
    }
}
