//! The protocols that the commands know.
//!
//! The engines are generic over the protocol, and the commands are not. An [`Experiment`] is where the two meet: it
//! holds a [`Runner`], whose one implementation per model is all that is compiled again for each protocol.

mod built_in;
mod concurrent;
mod finish;
mod sequential;
mod shaping;

use std::ffi::OsString;
use std::io::Write;
use std::path::Path;
use std::process::ExitCode;
use std::sync::Arc;

use amoebot_model::{Script, Settings, Start};
use amoebot_pictures::{Film, Plan};
use amoebot_verify::{Checker, Labellings, Survey};

pub(crate) use self::built_in::DEFAULT_PROTOCOL;
pub(crate) use self::finish::Finish;
pub(crate) use self::sequential::NO_TRACE;
pub(crate) use self::shaping::{DISMANTLINGS, MACHINES, Shaping};
use crate::Result;
use crate::input::names;

/// The protocols that a program offers, by name. Every command works for each of them.
pub struct Catalogue {
    entries: Vec<Entry>,
}

struct Entry {
    /// The name, and after a colon the name of its parameter if it has one.
    form: String,
    about: String,
    maker: Maker,
}

enum Maker {
    Fixed(Experiment),
    Family(Box<dyn Fn(f64) -> Result<Experiment, String> + Send + Sync>),
    /// Its program depends on `--shape`, `--machine` and `--dismantle`.
    ShapeFormation,
}

impl Catalogue {
    /// Adds a protocol under `name`, with a line `about` it for `list`. It replaces any other of that name.
    #[must_use]
    pub fn with(self, name: &str, about: &str, experiment: Experiment) -> Self {
        self.with_entry(name, about, Maker::Fixed(experiment))
    }

    /// Adds a protocol with a numeric parameter. If `form` is `compression:LAMBDA`, then `--protocol compression:4`
    /// runs `make(4.0)`. An error from `make` is reported as bad input.
    #[must_use]
    pub fn with_family(
        self,
        form: &str,
        about: &str,
        make: impl Fn(f64) -> Result<Experiment, String> + Send + Sync + 'static,
    ) -> Self {
        self.with_entry(form, about, Maker::Family(Box::new(make)))
    }

    /// Runs the command that the process's arguments name, and returns its exit status.
    pub fn main(self) -> ExitCode {
        crate::huge_pages::withhold();
        self.execute(std::env::args_os().skip(1))
    }

    /// Runs one command, such as `["sweep", "mine.toml", "--out", "results"]`, and returns its exit status.
    pub fn execute(&self, arguments: impl IntoIterator<Item: Into<OsString>>) -> ExitCode {
        let program = std::iter::once(crate::shell::program().into());
        crate::commands::main(self, program.chain(arguments.into_iter().map(Into::into)).collect())
    }

    fn with_entry(mut self, form: &str, about: &str, maker: Maker) -> Self {
        self.entries.retain(|entry| split(&entry.form).0 != split(form).0);
        self.entries.push(Entry { form: form.to_owned(), about: about.to_owned(), maker });
        self
    }

    /// How each protocol is written, and what it does.
    pub(crate) fn protocols(&self) -> impl Iterator<Item = (&str, &str)> {
        self.entries.iter().map(|entry| (entry.form.as_str(), entry.about.as_str()))
    }

    /// Builds the program that `choice` names. A shape's file is looked for under `base`.
    pub(crate) fn program(&self, choice: Choice, base: &Path) -> Result<Program> {
        let (name, parameter) = split(choice.protocol);
        let Some(Entry { form, maker, .. }) = self.entries.iter().find(|entry| split(&entry.form).0 == name) else {
            let forms: Vec<_> = self.protocols().map(|(form, _)| form).collect();
            return Err(names::unknown("protocol", choice.protocol, &forms).into());
        };
        let (protocol, experiment) = match (maker, parameter) {
            (Maker::Family(make), _) => {
                let number = parameter.and_then(|text| text.parse().ok()).filter(|number: &f64| number.is_finite());
                let number = number.ok_or_else(|| format!("`{}` needs a number: write {form}", choice.protocol))?;
                (format!("{name}:{number}"), make(number).map_err(|cause| format!("{}: {cause}", choice.protocol))?)
            }
            (_, Some(_)) => return Err(format!("the protocol {name} takes no parameter").into()),
            (Maker::Fixed(experiment), None) => (name.to_owned(), experiment.clone()),
            (Maker::ShapeFormation, None) => return shaping::program(choice, base),
        };
        shaping::check_names(choice, base)?;
        Ok(Program { identity: protocol.clone(), protocol, experiment, shaping: None })
    }
}

fn split(form: &str) -> (&str, Option<&str>) {
    form.split_once(':').map_or((form, None), |(name, parameter)| (name, Some(parameter)))
}

/// A protocol together with the goal by which its runs are judged.
#[derive(Clone)]
pub struct Experiment {
    pub(crate) runner: Arc<dyn Runner>,
    pub(crate) model: Model,
    /// Roughly how many activations a run of n particles computes, where that is known.
    activations: Option<fn(f64) -> f64>,
}

impl Experiment {
    fn costing(self, activations: fn(f64) -> f64) -> Self {
        Self { activations: Some(activations), ..self }
    }

    /// A protocol of unknown cost is taken to be cheap, so that no run of it is refused as hopeless.
    pub(crate) fn activations(&self, n: usize) -> f64 {
        self.activations.map_or(10.0 * n as f64, |activations| activations(n as f64))
    }
}

/// Which rules a protocol is written for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Model {
    Concurrent,
    Sequential {
        /// Whether its start may have holes.
        holes: bool,
    },
}

/// What the commands can do with a protocol whose types they do not know.
pub(crate) trait Runner: Send + Sync {
    /// Steps one run at full speed.
    fn run(&self, setup: &Setup) -> Finish;

    /// Steps one run and writes its trace, in which the particles' program is called `program`.
    fn trace(&self, setup: &Setup, program: &str, out: &mut dyn Write) -> Result<Finish>;

    /// Steps one run in front of a camera.
    fn film(&self, setup: &Setup, plan: Plan) -> Result<(Finish, Film)>;

    /// Follows every schedule from every hole-free start of `n` particles.
    fn verify(&self, checker: &Checker, n: usize, ports: Labellings, tell: &mut dyn FnMut(&Survey)) -> Result<Survey>;

    /// The schedule of one run as a script, in the model that can play one.
    fn write_down(&self, _: &Setup) -> Option<Script> {
        None
    }

    /// For a protocol that never ends, the stages that `n` particles run unless they are given a limit.
    fn duration(&self, _n: usize) -> Option<u64> {
        None
    }
}

/// What one run begins with.
pub(crate) struct Setup {
    pub(crate) start: Start,
    pub(crate) settings: Settings,
    pub(crate) keep: Keep,
}

/// What is wanted of a run besides its counters. Each costs time or memory.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Keep {
    /// The measures at the end.
    Measures,
    /// Those, and [`Finish::particles`].
    Particles,
    /// The measures over time.
    Series,
}

/// The options that decide what the particles run. `None` asks for the default.
#[derive(Clone, Copy, Default)]
pub(crate) struct Choice<'a> {
    pub(crate) protocol: &'a str,
    pub(crate) shape: Option<&'a str>,
    pub(crate) machine: Option<&'a str>,
    pub(crate) dismantle: Option<&'a str>,
}

/// What the particles run. It is the same for every n, start and seed, so a sweep builds it once.
pub(crate) struct Program {
    /// As `--protocol` takes it.
    pub(crate) protocol: String,
    /// Differs between any two programs.
    pub(crate) identity: String,
    pub(crate) experiment: Experiment,
    pub(crate) shaping: Option<Arc<Shaping>>,
}

impl Program {
    /// 81 is the size of a whole Sierpinski triangle, and every built-in start can have 120 particles.
    pub(crate) fn default_n(&self) -> u64 {
        self.shaping.as_ref().map_or(120, |shaping| shaping.shape.own_n().unwrap_or(81))
    }

    /// What to call it in a sentence.
    pub(crate) fn title(&self) -> String {
        match &self.shaping {
            Some(shaping) => format!("{} on the {} machine", shaping.name, shaping.machine),
            None => self.protocol.clone(),
        }
    }
}
