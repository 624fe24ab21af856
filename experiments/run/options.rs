//! The options of a run. Each is declared once, here. The command line, the keys of a spec, the columns of a row and
//! the command that repeats a run all follow from [`OPTIONS`].

use std::collections::BTreeMap;
use std::ffi::OsStr;
use std::path::PathBuf;
use std::time::{Duration, Instant};

use amoebot_model::{Crash, Ports, Scheduler};
use amoebot_protocols::lines::Straightening;
use amoebot_protocols::machine::Machine;
use amoebot_ram::Dismantle;
use amoebot_tables::Value;

use super::Engine;
use super::values::{Form, OptionValue};
use crate::catalogue::{Choice, DEFAULT_PROTOCOL};
use crate::error::Result;
use crate::input::picture::Scan;
use crate::shell;

pub(crate) const DEFAULT_SEED: u64 = 1;

/// One option of a run.
pub(crate) struct Declaration {
    /// With `_` between its words.
    pub(crate) field: &'static str,
    pub(crate) help: &'static str,
    /// What stands for its value in the help.
    pub(crate) placeholder: &'static str,
    /// Its column of `runs`, if it has one.
    pub(crate) column: Option<&'static str>,
    pub(crate) form: Form,
    /// Gives it the value that a user wrote.
    pub(crate) set: fn(&mut RunOptions, &OsStr) -> Result<()>,
    pub(crate) get: fn(&RunOptions) -> Option<Value>,
    unset: fn(&mut RunOptions),
}

impl Declaration {
    /// Its name on the command line and in a spec.
    pub(crate) fn key(&self) -> String {
        self.field.replace('_', "-")
    }
}

/// Each line is `field(argument of the builder): type, placeholder, column;`.
macro_rules! options {
    ($(#[doc = $help:literal] $field:ident($argument:ty): $type:ty, $placeholder:literal, $column:expr;)*) => {
        /// What one run is: the options of `amoebot run`. One that is not given has its default.
        ///
        /// ```
        /// use amoebot::{RunOptions, Scheduler};
        ///
        /// let options = RunOptions::new().protocol("compression").set("lambda", 2.5).n(100).stages(1_000_000);
        /// let in_order = options.clone().scheduler(Scheduler::RoundRobin);
        /// ```
        #[derive(Clone, Debug, Default, PartialEq)]
        pub struct RunOptions {
            $(pub(crate) $field: Option<$type>,)*
            /// The protocol's parameters, as text: only the protocol knows their types.
            pub(crate) set: BTreeMap<String, String>,
        }

        impl RunOptions {$(
            #[doc = $help]
            #[must_use]
            pub fn $field(self, $field: $argument) -> Self {
                Self { $field: Some($field.into()), ..self }
            }
        )*}

        pub(crate) const OPTIONS: &[Declaration] = &[$(Declaration {
            field: stringify!($field),
            help: $help.trim_ascii(),
            placeholder: $placeholder,
            column: $column,
            form: <$type>::FORM,
            set: |options, text| <$type>::read(text).map(|value| options.$field = Some(value)),
            get: |options| options.$field.as_ref().map(OptionValue::value),
            unset: |options| options.$field = None,
        },)*];
    };
}

options! {
    /// The particles' algorithm: a name, or with the Python package a .py file (default: shape-formation)
    protocol(impl Into<String>): String, "P", Some("protocol");
    /// What shape-formation forms: a name, or a .shape, .ram, .json, .png or node file (default: sierpinski)
    shape(impl Into<String>): String, "NAME|FILE", Some("shape");
    /// The register machine that forms it: godel or unary (default: godel)
    machine(Machine): Machine, "M", Some("machine");
    /// What the machine's particles do at the end: place or vanish (default: place)
    dismantle(Dismantle): Dismantle, "HOW", Some("dismantle");
    /// How line-formation and shapes form their lines: serial or parallel (default: serial)
    straightening(Straightening): Straightening, "RULE", Some("straightening");
    /// Play the start and schedule that `verify` or `worst-case` saved
    case(impl Into<PathBuf>): PathBuf, "FILE", None;
    /// The number of particles; a list of nodes sets it, and a PNG is scaled to it (default: 81 for a shape, otherwise 120)
    n(u64): u64, "N", Some("n");
    /// Where the particles begin: a name, a .png, or a file with one x,y a line (default: blob)
    start(impl Into<String>): String, "NAME|FILE", Some("start");
    /// Take the light pixels of a PNG for ink
    invert(bool): bool, "", Some("invert");
    /// The luminance that parts the ink of a PNG from its background, from 0 to 1 (default: by its own contrast)
    threshold(f64): f64, "T", Some("threshold");
    /// How they number their ports: random, aligned or symmetric (default: random)
    ports(Ports): Ports, "L", Some("ports");
    /// Who is active in each stage (default: synchronous, or uniform in the sequential model)
    scheduler(Scheduler): Scheduler, "S", Some("scheduler");
    /// So many random particles never act from that stage on (default: none; the stage is 0 unless it is given)
    crash(Crash): Crash, "F[@STAGE]", Some("crash");
    /// In the circuit model, the probability that a partition set hears nothing in a round (default: 0)
    beep_failure(f64): f64, "P", Some("beep_failure");
    /// auto, stepped, reference, fast-forward or logarithmic (default: auto)
    engine(Engine): Engine, "E", Some("engine");
    /// The intended length of a run that never ends; reaching it is `done`
    stages(u64): u64, "N", Some("duration");
    /// Stop after this many stages; the outcome is then `limit`
    max_stages(u64): u64, "N", Some("max_stages");
    /// Stop after this much wall time
    max_seconds(Duration): Duration, "SECONDS", None;
    /// Fixes the start, the labels and the schedule (default: 1)
    seed(u64): u64, "N", Some("seed");
}

impl RunOptions {
    /// With `set`, the options that say what the particles run, and how many they are.
    pub(crate) const OF_PROGRAM: [&str; 8] =
        ["protocol", "shape", "machine", "dismantle", "straightening", "n", "invert", "threshold"];

    /// Every option at its default.
    pub fn new() -> Self {
        Self::default()
    }

    /// Gives one of the protocol's [parameters](crate::Parameter) a value: a number or a name.
    #[must_use]
    pub fn set(mut self, parameter: &str, value: impl ToString) -> Self {
        self.set.insert(parameter.to_owned(), value.to_string());
        self
    }

    /// Those that are given, with their values.
    pub(crate) fn given(&self) -> impl Iterator<Item = (&'static Declaration, Value)> {
        OPTIONS.iter().filter_map(|option| Some((option, (option.get)(self)?)))
    }

    /// The same, with `option` at its default.
    pub(crate) fn without(mut self, option: &Declaration) -> Self {
        (option.unset)(&mut self);
        self
    }

    /// A value from Rust has not been through its parser, which knows its range.
    pub(crate) fn check(&self) -> Result<()> {
        let check = |(option, value): (&Declaration, Value)| {
            (option.set)(&mut Self::new(), value.to_string().as_ref()).map_err(|error| error.at(option.key()))
        };
        self.given().try_for_each(check)
    }

    /// The last stage that may be run.
    pub(crate) fn last_stage(&self) -> Option<u64> {
        self.stages.into_iter().chain(self.max_stages).min()
    }

    /// When a run that `began` then is out of time.
    pub(crate) fn deadline(&self, began: Instant) -> Option<Instant> {
        began.checked_add(self.max_seconds?)
    }

    /// Only those that say what the particles run.
    pub(crate) fn program(&self) -> Self {
        let Self { protocol, set, shape, machine, dismantle, straightening, invert, threshold, .. } = self.clone();
        Self { protocol, set, shape, machine, dismantle, straightening, invert, threshold, ..Self::default() }
    }

    /// Those that play a `case` which was found for these. It names its protocol itself, but nothing else.
    pub(crate) fn replaying(&self, case: PathBuf) -> Self {
        Self { protocol: None, invert: self.invert.filter(|&invert| invert), ..self.program() }.case(case)
    }

    pub(crate) fn choice(&self) -> Choice {
        let Self { protocol, set, shape, machine, dismantle, straightening, .. } = self.clone();
        let (protocol, scan) = (protocol.unwrap_or_else(|| DEFAULT_PROTOCOL.into()), self.scan().of(shape.as_deref()));
        Choice { protocol, set, shape, scan, machine, dismantle, straightening }
    }

    pub(crate) fn scan(&self) -> Scan {
        Scan::new(self.n, self.invert == Some(true), self.threshold)
    }

    /// The shell command that has `program` make this run.
    pub(crate) fn command(&self, program: &str) -> String {
        let given = self.given().map(|(option, value)| match option.form {
            Form::Flag => format!("--{}", option.key()),
            _ => shell::option(&option.key(), &value.to_string()),
        });
        let set = self.set.iter().map(|(name, value)| format!("--set {}={}", shell::quote(name), shell::quote(value)));
        given.chain(set).fold(format!("{program} run"), |command, option| command + " " + &option)
    }
}
