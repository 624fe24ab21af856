//! What the view's run is made from, and how the page may change that.
//!
//! The page can name what is built in, and what the viewer was started with. It can name no other file, so it can
//! neither read one nor have one run.

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::time::SystemTime;

use amoebot_model::{Case, Scheduler};

use crate::catalogue::{Catalogue, guard, split};
use crate::error::{Error, Result};
use crate::input::names;
use crate::input::picture::is_png;
use crate::run::{Declaration, OPTIONS, RunOptions, Simulation, SteeredCase};

/// What the commands call a start that was drawn.
pub(super) const DRAWN: &str = "start.csv";
/// The most particles that the page can draw at a bearable rate.
const MAX_PARTICLES: u64 = 1_000_000;

pub(super) struct Recipe {
    catalogue: Catalogue,
    /// Those that the viewer was started with.
    first: RunOptions,
    options: RunOptions,
    /// That of the case or the start that `options` name, if it came from the page.
    text: Option<String>,
    /// When each file of the run was last saved, and its length.
    stamps: BTreeMap<PathBuf, Option<(SystemTime, u64)>>,
}

/// Refuses a run that is too large to be watched.
pub(crate) fn check_size(n: u64) -> Result<()> {
    let limit = amoebot_print::with_commas(MAX_PARTICLES);
    let refusal = || Error::impossible(format_args!("a view has at most {limit} particles"));
    (n <= MAX_PARTICLES).then_some(()).ok_or_else(refusal)
}

fn may_be_a_file(option: &Declaration) -> bool {
    option.placeholder.contains("FILE") || ["protocol", "scheduler"].contains(&option.field)
}

impl Recipe {
    pub(super) fn new(catalogue: &Catalogue, options: &RunOptions) -> Self {
        let (catalogue, first, options) = (catalogue.clone(), options.clone(), options.clone());
        Self { catalogue, first, options, text: None, stamps: BTreeMap::new() }
    }

    /// The text of the start, if it was drawn.
    pub(super) fn drawn(&self) -> Option<&str> {
        self.text.as_deref().filter(|_| self.options.case.is_none())
    }

    /// The names that the page may give to `option`. A protocol's parameters have controls of their own.
    pub(super) fn choices(&self, option: &Declaration) -> Vec<String> {
        let first = (option.get)(&self.first).filter(|_| may_be_a_file(option)).map(|value| value.to_string());
        let is_built_in = |name: &&str| option.field == "scheduler" && name.parse::<Scheduler>().is_ok();
        let mut choices = Vec::new();
        for name in self.catalogue.choices(option).into_iter().chain(first.as_deref().filter(|name| !is_built_in(name)))
        {
            let name = if option.field == "protocol" { split(name).0 } else { name }.to_owned();
            choices.extend((!choices.contains(&name)).then_some(name));
        }
        choices
    }

    fn admit(&self, option: &Declaration, value: &str) -> Result<()> {
        let (choices, mut parsed) = (self.choices(option), RunOptions::new());
        (option.set)(&mut parsed, value.as_ref()).map_err(|error| error.at(option.key()))?;
        let name = if option.field == "protocol" { split(value).0 } else { value };
        let is_built_in = parsed.scheduler.is_some_and(|scheduler| !matches!(scheduler, Scheduler::Own(_)));
        let is_known = !may_be_a_file(option) || is_built_in || choices.iter().any(|choice| choice == name);
        let unknown = || names::unknown(option.field, value, &choices).at("only the command line can name a file");
        is_known.then_some(()).ok_or_else(unknown)
    }

    /// Makes the first of these runs that can be made, and keeps its options. The error is that of the first.
    fn make(&mut self, attempts: impl IntoIterator<Item = RunOptions>, text: Option<String>) -> Result<Simulation> {
        let mut refusal = None;
        for options in attempts {
            let text = text.clone().filter(|_| options.case.is_some() || options.start.as_deref() == Some(DRAWN));
            let make = || {
                check_size(options.n.unwrap_or(0))
                    .and_then(|()| self.catalogue.simulation_of(&options, text.as_deref()))
            };
            match guard::catching(make).map_err(Error::impossible).flatten() {
                Ok(simulation) => {
                    (self.options, self.text) = (options, text);
                    return Ok(simulation);
                }
                Err(error) => refusal = refusal.or(Some(error)),
            }
        }
        Err(refusal.expect("there was an attempt"))
    }

    /// Its options with the protocol that `run` has now, whose parameters all stand in `set`.
    fn options_of(&self, run: &Simulation) -> RunOptions {
        let (program, mut options) = (&run.job.program, self.options.clone());
        if options.case.is_some() {
            options = RunOptions { case: options.case, ..run.job.all_options(run.job.seed()).program() };
        }
        if split(&program.protocol).1.is_some() {
            options.set = program.parameters_with(run.steering.changes());
        }
        options.set.extend(run.steering.changes().clone());
        options.protocol(split(&program.protocol).0)
    }

    /// The run before its first stage. A case begins as it was saved, and any other with its present parameters.
    pub(super) fn reset(&mut self, run: &Simulation) -> Result<Simulation> {
        let options = if self.options.case.is_some() { self.options.clone() } else { self.options_of(run) };
        // An edited file may have lost a parameter.
        self.make([options.clone(), RunOptions { set: Default::default(), ..options }], self.text.clone())
    }

    pub(super) fn with_parameter(&mut self, run: &Simulation, name: &str, value: &str) -> Result<Simulation> {
        let options = self.options_of(run).set(name, value);
        let case = options.case.clone().filter(|_| run.job.origin.steered.is_none());
        self.make([RunOptions { case, ..options }], self.text.clone())
    }

    pub(super) fn with_option(&mut self, run: &Simulation, key: &str, value: &str) -> Result<Simulation> {
        let offered = || OPTIONS.iter().filter(|option| option.field != "case");
        let unknown = || names::unknown("option", key, &Vec::from_iter(offered().map(Declaration::key)));
        let option = offered().find(|option| option.key() == key).ok_or_else(unknown)?;
        let mut options = RunOptions { case: None, ..self.options_of(run).without(option) };
        if !value.is_empty() {
            self.admit(option, value)?;
            (option.set)(&mut options, value.as_ref())?;
        }
        // Of two that cannot go together, the newer counts.
        let mut attempts = vec![options.clone()];
        match option.field {
            "protocol" => {
                let bare = RunOptions { protocol: options.protocol.clone(), seed: options.seed, ..RunOptions::new() };
                let own = RunOptions { set: Default::default(), ..options };
                attempts = vec![own.clone(), RunOptions { scheduler: None, ..own }, bare];
            }
            "n" if !options.start.as_ref().is_some_and(is_png) => attempts.push(RunOptions { start: None, ..options }),
            "start" | "shape" => attempts.push(RunOptions { n: None, ..options }),
            _ => {}
        }
        let text = self.drawn().filter(|_| option.field != "start").map(str::to_owned);
        self.make(attempts, text)
    }

    pub(super) fn with_start(&mut self, run: &Simulation, text: String) -> Result<Simulation> {
        self.make([RunOptions { case: None, n: None, ..self.options_of(run) }.start(DRAWN)], Some(text))
    }

    /// A case that lists its stages lacks the options of its program. It gets those of `run`, if it has that protocol.
    pub(super) fn with_case(&mut self, run: &Simulation, name: &str, text: String) -> Result<Simulation> {
        let program = &run.job.program;
        let is_same = |protocol: &str| split(protocol).0 == split(&program.protocol).0;
        let (mut named, options) = match SteeredCase::from_json(&text).map_err(|error| error.at(name))? {
            Some(SteeredCase { options, start, .. }) => {
                check_size(options.n.unwrap_or(0))?;
                (RunOptions { start: options.start.clone().filter(|_| start.is_none()), ..options }, RunOptions::new())
            }
            None => {
                let Case { protocol, .. } = Case::from_json(&text).map_err(|cause| Error::invalid(cause).at(name))?;
                let own = RunOptions { protocol: None, set: program.set.clone(), ..self.options_of(run).program() };
                (RunOptions::new().protocol(&protocol), if is_same(&protocol) { own } else { RunOptions::new() })
            }
        };
        named.protocol.take_if(|protocol| is_same(protocol));
        for (option, value) in named.given() {
            self.admit(option, &value.to_string()).map_err(|error| error.at(name))?;
        }
        self.make([options.case(name)], Some(text))
    }

    /// Whether one of the files of `run` has been saved since this was last asked. A missing one is still being written.
    pub(super) fn was_edited(&mut self, run: &Simulation) -> bool {
        let is_held = |option: &Declaration| self.text.is_some() && ["case", "start"].contains(&option.field);
        let named = self.options.given().filter(|(option, _)| option.placeholder.contains("FILE") && !is_held(option));
        let scripts = run.job.sources().into_iter().flatten().filter_map(|source| source.file.clone());
        let stamp = |path: PathBuf| {
            let stamp = path.metadata().ok().and_then(|file| Some((file.modified().ok()?, file.len())));
            (path, stamp)
        };
        let stamps = named.map(|(_, value)| value.to_string().into()).chain(scripts).map(stamp).collect();
        let before = std::mem::replace(&mut self.stamps, stamps);
        self.stamps.iter().any(|(path, now)| now.is_some() && before.get(path).is_some_and(|before| before != now))
    }
}
