//! The types that an option of a run can have.

use std::ffi::OsStr;
use std::fmt;
use std::path::PathBuf;
use std::time::Duration;

use amoebot_model::{Crash, Ports, Scheduler, SchedulerError};
use amoebot_protocols::lines::Straightening;
use amoebot_protocols::machine::Machine;
use amoebot_ram::Dismantle;
use amoebot_tables::Value;

use crate::catalogue::{DISMANTLINGS, MACHINES, STRAIGHTENINGS, file_of};
use crate::error::{Error, Result};
use crate::input::{names, numbers};

/// What computes a run.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Engine {
    /// The fastest that gives exact counts, or a draw or an estimate where stepping would take too long.
    #[default]
    Auto,
    /// The tuned stepper, in which idle particles sleep.
    Stepped,
    /// The plain stepper.
    Reference,
    /// Jumps over the regular stretches of line formation and shape formation.
    FastForward,
    /// The same, but it keeps only the logarithm of each count, and so reaches far larger sizes on `godel`.
    Logarithmic,
}

impl Engine {
    pub(crate) const NAMES: &[(Self, &str)] = &[
        (Self::Auto, "auto"),
        (Self::Stepped, "stepped"),
        (Self::Reference, "reference"),
        (Self::FastForward, "fast-forward"),
        (Self::Logarithmic, "logarithmic"),
    ];

    /// Whether it leaves out activations that are not idle.
    pub(crate) fn jumps(self) -> bool {
        matches!(self, Self::FastForward | Self::Logarithmic)
    }
}

impl fmt::Display for Engine {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(Self::NAMES[*self as usize].1)
    }
}

/// How a value is written. A spec can give a range of numbers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Form {
    Text,
    Whole,
    Real,
    /// On the command line, its name alone.
    Flag,
}

/// A type that users write as text.
pub(super) trait OptionValue: Sized {
    const FORM: Form = Form::Text;

    fn parse(text: &str) -> Result<Self>;

    /// As its column holds it. The text of that parses to the same value.
    fn value(&self) -> Value;

    fn read(text: &OsStr) -> Result<Self> {
        Self::parse(text.to_str().ok_or_else(|| Error::invalid("it is not valid Unicode"))?)
    }
}

/// The types whose values are names, each with its parser.
macro_rules! named {
    ($($type:ty = $parse:expr;)*) => {$(
        impl OptionValue for $type {
            fn parse(text: &str) -> Result<Self> {
                $parse(text)
            }

            fn value(&self) -> Value {
                Value::Text(self.to_string())
            }
        }
    )*};
}

named! {
    String = |name: &str| Ok(name.to_owned());
    Machine = |name| names::choose("machine", name, MACHINES);
    Dismantle = |name| names::choose("way to dismantle", name, DISMANTLINGS);
    Straightening = |name| names::choose("straightening", name, STRAIGHTENINGS);
    Ports = |name| names::choose("port labelling", name, Ports::NAMES);
    Engine = |name| names::choose("engine", name, Engine::NAMES);
    Scheduler = scheduler;
}

/// Only a catalogue knows whether any other name is that of a user's scheduler.
fn scheduler(name: &str) -> Result<Scheduler> {
    match name.parse() {
        _ if file_of(name).is_some() => Ok(own_scheduler(name)),
        Err(SchedulerError::Unknown(unknown)) if unknown.what == "scheduler" => Ok(own_scheduler(name)),
        Err(SchedulerError::Unknown(unknown)) => Err(names::unknown(unknown.what, &unknown.name, &unknown.choices)),
        parsed => parsed.map_err(Error::invalid),
    }
}

pub(crate) fn own_scheduler(name: &str) -> Scheduler {
    Scheduler::Own(names::for_good(name))
}

impl OptionValue for Crash {
    const FORM: Form = Form::Whole;

    fn parse(text: &str) -> Result<Self> {
        let (particles, stage) = text.split_once('@').unwrap_or((text, "0"));
        let [particles, stage] = [particles, stage].map(|part| numbers::within(part, 0..=i64::MAX as u64));
        let crash = particles.and_then(|particles| Ok(Self { particles, stage: stage? }));
        crash.map_err(|cause| cause.at("write it as F or F@STAGE, such as 3@100"))
    }

    fn value(&self) -> Value {
        let Self { particles, stage } = *self;
        if stage == 0 { Value::Whole(particles) } else { Value::Text(format!("{particles}@{stage}")) }
    }
}

impl OptionValue for u64 {
    const FORM: Form = Form::Whole;

    fn parse(text: &str) -> Result<Self> {
        numbers::whole(text)
    }

    fn value(&self) -> Value {
        Value::Whole(*self)
    }
}

impl OptionValue for f64 {
    const FORM: Form = Form::Real;

    fn parse(text: &str) -> Result<Self> {
        numbers::real(text)
    }

    fn value(&self) -> Value {
        Value::Real(*self)
    }
}

impl OptionValue for bool {
    const FORM: Form = Form::Flag;

    fn parse(text: &str) -> Result<Self> {
        text.parse().map_err(|_| Error::invalid(format_args!("`{text}` is neither true nor false")))
    }

    fn value(&self) -> Value {
        Value::Text(self.to_string())
    }
}

impl OptionValue for Duration {
    const FORM: Form = Form::Real;

    fn parse(text: &str) -> Result<Self> {
        numbers::seconds(text)
    }

    fn value(&self) -> Value {
        Value::Real(self.as_secs_f64())
    }
}

impl OptionValue for PathBuf {
    fn parse(text: &str) -> Result<Self> {
        Ok(text.into())
    }

    fn value(&self) -> Value {
        Value::Text(self.display().to_string())
    }

    fn read(text: &OsStr) -> Result<Self> {
        Ok(text.into())
    }
}
