//! The names that the options of a run take.

use amoebot_model::{Ports, Scheduler};
use amoebot_ram::Shape;

use super::{Declaration, Engine, Origin};
use crate::catalogue::{Catalogue, DISMANTLINGS, MACHINES, STRAIGHTENINGS};

impl Catalogue {
    /// The names that `option` takes, if it takes names. In one such as `bernoulli:P`, a value follows the colon.
    pub(crate) fn choices(&self, option: &Declaration) -> Vec<&str> {
        fn names<T>(table: &'static [(T, &'static str)]) -> Vec<&'static str> {
            table.iter().map(|&(_, name)| name).collect()
        }
        match option.field {
            "protocol" => self.entries().iter().map(|entry| entry.form.as_str()).collect(),
            "shape" => Shape::builtins().map(|(name, _)| name).collect(),
            "machine" => names(MACHINES),
            "dismantle" => names(DISMANTLINGS),
            "straightening" => names(STRAIGHTENINGS),
            "start" => Origin::names().collect(),
            "ports" => names(Ports::NAMES),
            "scheduler" => Scheduler::FORMS.iter().copied().chain(self.schedulers.iter().map(|it| &*it.name)).collect(),
            "engine" => names(Engine::NAMES),
            _ => Vec::new(),
        }
    }
}
