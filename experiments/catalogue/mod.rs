//! The protocols that can be run, by name, and the programs that they give.

mod built_in;
mod circuits;
mod concurrent;
mod experiment;
mod finish;
pub(crate) mod guard;
mod held;
mod jumps;
mod parameters;
mod program;
mod schedulers;
mod scripts;
mod sequential;
mod shaping;
mod steering;

use std::borrow::Cow;
use std::path::Path;
use std::sync::Arc;

pub(crate) use self::built_in::{DEFAULT_PROTOCOL, STRAIGHTENINGS};
pub use self::experiment::Experiment;
pub(crate) use self::experiment::{Keep, Lengths, Model, Setup};
pub(crate) use self::finish::{Finish, MAX_DRAWN, Shortfall, has_come};
pub(crate) use self::held::Held;
pub(crate) use self::jumps::Precision;
pub(crate) use self::parameters::Domain;
pub use self::parameters::{Parameter, Parameters};
pub(crate) use self::program::{Choice, Program, split};
pub(crate) use self::schedulers::OwnScheduler;
use self::schedulers::Schedulers;
use self::scripts::Scripts;
pub use self::scripts::{Interpreter, Script, ScriptBody, ScriptKind};
pub(crate) use self::scripts::{Source, file_of};
pub(crate) use self::shaping::{DISMANTLINGS, MACHINES, Shaping};
pub(crate) use self::steering::{Act, MAX_STEPS, Order, Steering, Step};
use crate::error::{Error, Result};
use crate::input::names;

/// The protocols that a program offers, by name. It runs, sweeps and checks each of them.
#[derive(Clone)]
pub struct Catalogue {
    entries: Vec<Entry>,
    pub(crate) schedulers: Vec<OwnScheduler>,
    pub(crate) scripts: Scripts,
    /// The program's name as one word of a shell, for the commands that repeat a run.
    pub(crate) command: String,
}

/// One protocol.
#[derive(Clone)]
pub(crate) struct Entry {
    /// Its name. If it is written with its one parameter, as in `compression:4`, a colon and a placeholder follow.
    pub(crate) form: String,
    pub(crate) about: String,
    pub(crate) parameters: Vec<Parameter>,
    /// If it is a script.
    pub(crate) source: Option<Source>,
    maker: Maker,
}

type Make = dyn Fn(&Parameters) -> Result<Experiment, String> + Send + Sync;

#[derive(Clone)]
enum Maker {
    Plain(Arc<Make>),
    /// Its program depends on `--straightening`.
    LineFormation,
    /// Its program depends on that, and on `--shape`, `--machine` and `--dismantle`.
    ShapeFormation,
}

impl Catalogue {
    /// Adds a protocol under `name`, with a line `about` it for `list`. It replaces any other of that name.
    #[must_use]
    pub fn with(self, name: &str, about: &str, experiment: Experiment) -> Self {
        self.with_parameters(name, about, [], move |_| Ok(experiment.clone()))
    }

    /// Adds a protocol with named parameters. `make` is given their values, and an error from it is reported as bad
    /// input. A protocol with one parameter may be named like `voter:P`, and is then also run as `voter:0.3`.
    #[must_use]
    pub fn with_parameters(
        self,
        name: &str,
        about: &str,
        parameters: impl IntoIterator<Item = Parameter>,
        make: impl Fn(&Parameters) -> Result<Experiment, String> + Send + Sync + 'static,
    ) -> Self {
        self.with_entry(name, about, parameters.into_iter().collect(), Maker::Plain(Arc::new(make)))
    }

    /// Adds a protocol with one numeric parameter that has no default. If `form` is `compression:LAMBDA`, then
    /// `--protocol compression:4` runs `make(4.0)`. An error from `make` is reported as bad input.
    #[must_use]
    pub fn with_family(
        self,
        form: &str,
        about: &str,
        make: impl Fn(f64) -> Result<Experiment, String> + Send + Sync + 'static,
    ) -> Self {
        let (name, placeholder) = split(form);
        let placeholder = placeholder.unwrap_or("PARAMETER");
        let parameter = Parameter::required(placeholder);
        let key = parameter.name.clone();
        self.with_parameters(&format!("{name}:{placeholder}"), about, [parameter], move |set| make(set.real(&key)?))
    }

    /// Names the program in the commands that repeat a run or a sweep. That is `amoebot` by default, and
    /// [`main`](Self::main) takes the name by which it was called.
    #[must_use]
    pub fn called(self, program: &str) -> Self {
        Self { command: crate::shell::quote(program).into_owned(), ..self }
    }

    fn with_entry(mut self, form: &str, about: &str, parameters: Vec<Parameter>, maker: Maker) -> Self {
        self.add(Entry { form: form.to_owned(), about: about.to_owned(), parameters, source: None, maker });
        self
    }

    fn add(&mut self, entry: Entry) {
        self.entries.retain(|known| split(&known.form).0 != split(&entry.form).0);
        self.entries.push(entry);
    }

    pub(crate) fn entries(&self) -> &[Entry] {
        &self.entries
    }

    /// The entry of a value of `--protocol`.
    pub(crate) fn entry(&self, protocol: &str) -> Result<Cow<'_, Entry>> {
        self.entry_under(protocol, Path::new(""))
    }

    /// The same, with a file looked for under `base`.
    pub(crate) fn entry_under(&self, protocol: &str, base: &Path) -> Result<Cow<'_, Entry>> {
        let script = self.scripts.load(protocol, base, ScriptKind::Protocol)?;
        let read = script.and_then(|(script, source)| script.into_entry(protocol, source)).map(Cow::Owned);
        let named = || self.entries.iter().find(|entry| split(&entry.form).0 == split(protocol).0).map(Cow::Borrowed);
        read.or_else(named).ok_or_else(|| {
            names::unknown("protocol", protocol, &Vec::from_iter(self.entries.iter().map(|entry| &entry.form)))
        })
    }

    /// Builds the program that `choice` names. Its files are looked for under `base`.
    pub(crate) fn program(&self, choice: &Choice, base: &Path) -> Result<Program> {
        let entry = self.entry_under(&choice.protocol, base)?;
        let parameters = entry.values(choice)?;
        let straightening = (!matches!(entry.maker, Maker::Plain(_))).then(|| choice.straightening.unwrap_or_default());
        let (experiment, shaping) = match &entry.maker {
            Maker::Plain(make) => {
                shaping::check_name(choice, base)?;
                (make(&parameters).map_err(|cause| Error::invalid(cause).at(&choice.protocol))?, None)
            }
            Maker::LineFormation => {
                shaping::check_name(choice, base)?;
                (built_in::line_formation(straightening.unwrap_or_default()), None)
            }
            Maker::ShapeFormation => {
                let shaping = shaping::Shaping::load(choice, base)?;
                (shaping.experiment(), Some(shaping))
            }
        };
        Ok(Program::new(&entry, parameters, experiment, straightening, shaping, self, base))
    }
}

impl Entry {
    /// The parameter that is written after its name, if one is.
    fn inline(&self) -> Option<&Parameter> {
        self.parameters.first().filter(|_| self.parameters.len() == 1 && split(&self.form).1.is_some())
    }

    fn values(&self, Choice { protocol, set, .. }: &Choice) -> Result<Parameters> {
        let (name, suffix) = split(protocol);
        let refuse = |cause: String| Err(Error::invalid(cause));
        let mut given = set.clone();
        match (suffix, self.inline()) {
            _ if self.parameters.is_empty() && (suffix.is_some() || !set.is_empty()) => {
                return refuse(format!("the protocol {name} takes no parameter"));
            }
            (Some(_), None) => return refuse(format!("`{protocol}`: give the parameters of {name} with --set")),
            (Some(text), Some(parameter @ Parameter { name: key, .. })) => {
                let named = given.insert(key.clone(), text.into());
                if named.is_some_and(|named| parameter.parse(&named).ok() != parameter.parse(text).ok()) {
                    return refuse(format!("`{protocol}` sets {key} already; to set it by name, write {name} alone"));
                }
            }
            _ => {}
        }
        Parameters::new(&self.parameters, &given).map_err(|error| match self.inline() {
            Some(_) => error.at(format_args!("`{protocol}`, for {}", self.form)),
            None => error.at(name),
        })
    }
}
