//! What the particles run, once the protocol and all that it depends on are chosen.

use std::collections::BTreeMap;
use std::path::Path;
use std::sync::Arc;

use amoebot_protocols::lines::Straightening;
use amoebot_protocols::machine::Machine;
use amoebot_ram::Dismantle;

use super::shaping::Shaping;
use super::{Catalogue, Entry, Experiment, Maker, Parameters, Schedulers, file_of};
use crate::error::{Error, Result};
use crate::input::picture::Scan;

/// The options that decide what the particles run. `None` asks for the default.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub(crate) struct Choice {
    pub(crate) protocol: String,
    pub(crate) set: BTreeMap<String, String>,
    pub(crate) shape: Option<String>,
    /// How that is read, if it is a PNG.
    pub(crate) scan: Scan,
    pub(crate) machine: Option<Machine>,
    pub(crate) dismantle: Option<Dismantle>,
    pub(crate) straightening: Option<Straightening>,
}

/// `compression:4` gives `compression` and `4`. The name of a script's file stays whole.
pub(crate) fn split(protocol: &str) -> (&str, Option<&str>) {
    let parts = protocol.split_once(':').filter(|_| file_of(protocol).is_none());
    parts.map_or((protocol, None), |(name, parameter)| (name, Some(parameter)))
}

/// What the particles run. It is the same for every n, start and seed, so a sweep builds it once.
pub(crate) struct Program {
    /// As `--protocol` takes it.
    pub(crate) protocol: String,
    pub(crate) entry: Entry,
    pub(crate) parameters: Parameters,
    /// The parameters that `protocol` does not hold, as `--set` takes them.
    pub(crate) set: BTreeMap<String, String>,
    pub(crate) experiment: Experiment,
    /// How it forms its lines, if it does.
    pub(crate) straightening: Option<Straightening>,
    pub(crate) shaping: Option<Arc<Shaping>>,
    /// The command that has it, and that command's own schedulers.
    pub(crate) command: String,
    pub(crate) schedulers: Schedulers,
}

impl Program {
    pub(super) fn new(
        entry: &Entry,
        parameters: Parameters,
        experiment: Experiment,
        straightening: Option<Straightening>,
        shaping: Option<Arc<Shaping>>,
        catalogue: &Catalogue,
        base: &Path,
    ) -> Self {
        let mut set: BTreeMap<_, _> =
            parameters.0.iter().map(|(key, value)| (key.clone(), value.to_string())).collect();
        let inline = entry.inline().and_then(|parameter| set.remove(&parameter.name));
        let name = split(&entry.form).0;
        let protocol = inline.map_or(name.to_owned(), |value| format!("{name}:{value}"));
        let (command, schedulers) = (catalogue.command.clone(), catalogue.schedulers_under(base));
        Self {
            protocol,
            entry: entry.clone(),
            parameters,
            set,
            experiment,
            straightening,
            shaping,
            command,
            schedulers,
        }
    }

    /// The protocol with all its parameters. Seeds follow from this text, so an edited script has the same.
    pub(crate) fn variant(&self) -> String {
        let name = self.entry.source.as_ref().map_or(&self.protocol, |source| &source.name);
        self.set.iter().fold(name.clone(), |text, (name, value)| format!("{text} {name}={value}"))
    }

    /// Differs between any two programs. The ids of runs follow from this text.
    pub(crate) fn identity(&self) -> String {
        let serial = match self.shaping.as_deref() {
            Some(Shaping { identity, machine, dismantle, .. }) => {
                format!("{} {identity} {machine} {dismantle}", self.variant())
            }
            None => self.entry.source.iter().fold(self.variant(), |variant, it| format!("{variant} {}", it.identity())),
        };
        if self.is_parallel() { serial + " parallel" } else { serial }
    }

    /// The texts of its parameters, with some `changes`.
    pub(crate) fn parameters_with(&self, changes: &BTreeMap<String, String>) -> BTreeMap<String, String> {
        let own = self.parameters.0.iter().map(|(name, value)| (name.clone(), value.to_string()));
        own.chain(changes.clone()).collect()
    }

    /// Its protocol with some `changes` to its parameters.
    pub(crate) fn changed(&self, changes: &BTreeMap<String, String>) -> Result<Experiment> {
        let parameters = Parameters::new(&self.entry.parameters, &self.parameters_with(changes))?;
        let Maker::Plain(make) = &self.entry.maker else { return Ok(self.experiment.clone()) };
        make(&parameters).map_err(Error::invalid)
    }

    fn is_parallel(&self) -> bool {
        self.straightening == Some(Straightening::Parallel)
    }

    /// 81 is the size of a whole Sierpinski triangle, and every built-in start can have 120 particles.
    pub(crate) fn default_n(&self) -> u64 {
        self.shaping.as_ref().map_or(120, |shaping| shaping.shape.own_n().unwrap_or(81))
    }

    /// What to call it in a sentence.
    pub(crate) fn title(&self) -> String {
        let serial = match &self.shaping {
            Some(shaping) => format!("{} on the {} machine", shaping.name, shaping.machine),
            None => self.variant(),
        };
        if self.is_parallel() { serial + " with parallel straightening" } else { serial }
    }
}
