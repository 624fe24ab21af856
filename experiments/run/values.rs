//! The types that an option of a run can have.

use std::ffi::OsStr;
use std::fmt;
use std::path::PathBuf;
use std::time::Duration;

use amoebot_model::{Ports, Scheduler, SchedulerError};
use amoebot_protocols::machine::Machine;
use amoebot_ram::Dismantle;
use amoebot_tables::Value;

use crate::catalogue::{DISMANTLINGS, MACHINES};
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
    /// Jumps over the regular stretches of shape formation.
    FastForward,
}

impl Engine {
    pub(crate) const NAMES: &[(Self, &str)] = &[
        (Self::Auto, "auto"),
        (Self::Stepped, "stepped"),
        (Self::Reference, "reference"),
        (Self::FastForward, "fast-forward"),
    ];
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
    Ports = |name| names::choose("port labelling", name, Ports::NAMES);
    Engine = |name| names::choose("engine", name, Engine::NAMES);
    Scheduler = scheduler;
}

fn scheduler(name: &str) -> Result<Scheduler> {
    name.parse().map_err(|error| match error {
        SchedulerError::Unknown(unknown) => names::unknown(unknown.what, &unknown.name, &unknown.choices),
        other => Error::invalid(other),
    })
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
