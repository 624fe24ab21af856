//! The named parameters of a protocol.

use std::collections::BTreeMap;
use std::fmt;
use std::ops::{Bound, RangeBounds, RangeInclusive};

use amoebot_tables::Value;

use crate::error::{Error, Result};
use crate::input::{names, numbers};

/// One parameter of a protocol: its name, type, default, range and a line of help.
///
/// `--set`, the key `set` of a spec, `list`, a column of the tables and the axes of figures all follow from it.
/// A name begins with a small letter, and has only small letters, digits and `_`.
#[derive(Clone, Debug)]
pub struct Parameter {
    pub(crate) name: String,
    pub(crate) help: String,
    pub(crate) domain: Domain,
    pub(crate) default: Option<Value>,
    pub(crate) is_live: bool,
}

#[derive(Clone, Debug)]
pub(crate) enum Domain {
    Real(Bound<f64>, Bound<f64>),
    Whole(RangeInclusive<u64>),
    Choice(Vec<String>),
}

impl Parameter {
    /// A finite number in `range`, such as `0.0..=1.0`.
    pub fn real(name: &str, default: f64, range: impl RangeBounds<f64>, help: &str) -> Self {
        let domain = Domain::Real(range.start_bound().cloned(), range.end_bound().cloned());
        Self::new(name, help, domain, Value::Real(default))
    }

    /// A finite number above 0.
    pub fn positive(name: &str, default: f64, help: &str) -> Self {
        Self::real(name, default, (Bound::Excluded(0.0), Bound::Unbounded), help)
    }

    /// A whole number in `range`, and below 2^63.
    pub fn whole(name: &str, default: u64, range: RangeInclusive<u64>, help: &str) -> Self {
        let range = *range.start()..=(*range.end()).min(i64::MAX as u64);
        Self::new(name, help, Domain::Whole(range), Value::Whole(default))
    }

    /// One of some names.
    pub fn choice(name: &str, default: &str, choices: &[&str], help: &str) -> Self {
        let choices = choices.iter().map(|&choice| choice.to_owned()).collect();
        Self::new(name, help, Domain::Choice(choices), Value::Text(default.to_owned()))
    }

    /// Lets `watch` and [`Simulation::set`](crate::Simulation::set) change it during a run of the sequential model. The
    /// particles keep their states, so those must mean the same for all its values.
    #[must_use]
    pub fn live(self) -> Self {
        Self { is_live: true, ..self }
    }

    /// Any number, which has to be given. `placeholder` is the `P` of `voter:P`, and may be any text.
    pub(super) fn required(placeholder: &str) -> Self {
        let name = Some(placeholder.to_lowercase().replace('-', "_")).filter(|name| is_name(name));
        Self { default: None, ..Self::real(name.as_deref().unwrap_or("parameter"), 0.0, .., "") }
    }

    fn new(name: &str, help: &str, domain: Domain, default: Value) -> Self {
        Self { name: name.to_owned(), help: help.to_owned(), domain, default: Some(default), is_live: false }
    }

    pub(crate) fn is_whole(&self) -> bool {
        matches!(self.domain, Domain::Whole(_))
    }

    pub(crate) fn parse(&self, text: &str) -> Result<Value> {
        let value = match &self.domain {
            Domain::Real(low, high) => numbers::real(text).ok().filter(|x| (*low, *high).contains(x)).map(Value::Real),
            Domain::Whole(range) => numbers::whole(text).ok().filter(|x| range.contains(x)).map(Value::Whole),
            Domain::Choice(choices) if choices.iter().any(|choice| choice == text) => Some(Value::Text(text.into())),
            Domain::Choice(choices) => return Err(names::unknown(&self.name, text, choices)),
        };
        value.ok_or_else(|| Error::invalid(format_args!("{} must be {}, not `{text}`", self.name, self.domain)))
    }
}

fn is_name(name: &str) -> bool {
    name.starts_with(|c: char| c.is_ascii_lowercase()) && name.chars().all(|c| matches!(c, 'a'..='z' | '0'..='9' | '_'))
}

/// As `list` shows it, after its name.
impl fmt::Display for Parameter {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.default {
            Some(default) => write!(f, "{}: {}; {default} by default", self.help, self.domain),
            None => write!(f, "{}, which has to be given", self.domain),
        }
    }
}

impl fmt::Display for Domain {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let side = |bound: &Bound<f64>, included: &str, excluded: &str| match bound {
            Bound::Included(end) => Some(format!(" {included} {end}")),
            Bound::Excluded(end) => Some(format!(" {excluded} {end}")),
            Bound::Unbounded => None,
        };
        match self {
            Self::Real(Bound::Included(low), Bound::Included(high)) => write!(f, "a number from {low} to {high}"),
            Self::Real(low, high) => {
                let sides = [side(low, "of at least", "above"), side(high, "of at most", "below")];
                write!(f, "a number{}", Vec::from_iter(sides.into_iter().flatten()).join(" and"))
            }
            Self::Whole(range) => write!(f, "a whole number from {} to {}", range.start(), range.end()),
            Self::Choice(choices) => write!(f, "one of {}", choices.join(", ")),
        }
    }
}

/// A value for each parameter of a protocol, within its range. Asking for one that was not declared with that type is
/// an error, whose text the protocol's maker can pass on with `?`.
#[derive(Clone, Debug, Default)]
pub struct Parameters(pub(crate) BTreeMap<String, Value>);

impl Parameters {
    /// The values that are `given` as text, and the defaults of the others that are `declared`.
    pub(super) fn new(declared: &[Parameter], given: &BTreeMap<String, String>) -> Result<Self> {
        let known: Vec<_> = declared.iter().map(|parameter| parameter.name.as_str()).collect();
        if let Some(name) = given.keys().find(|name| !known.contains(&name.as_str())) {
            return Err(names::unknown("parameter", name, &known));
        }
        let mut values = BTreeMap::new();
        for parameter @ Parameter { name, default, .. } in declared {
            let text = given.get(name).cloned().or(default.as_ref().map(Value::to_string));
            let value = parameter.parse(&text.ok_or_else(|| Error::invalid(format_args!("{name} needs a number")))?)?;
            if !is_name(name) || values.insert(name.clone(), value).is_some() {
                let rule = "each parameter needs a name of its own, of small letters, digits and _";
                return Err(Error::invalid(format_args!("it declares `{name}`, but {rule}")));
            }
        }
        Ok(Self(values))
    }

    /// The value of a [`Parameter::real`] or [`Parameter::positive`].
    pub fn real(&self, name: &str) -> Result<f64, String> {
        if let Some(&Value::Real(number)) = self.0.get(name) { Ok(number) } else { Err(undeclared("real", name)) }
    }

    /// The value of a [`Parameter::whole`].
    pub fn whole(&self, name: &str) -> Result<u64, String> {
        if let Some(&Value::Whole(number)) = self.0.get(name) { Ok(number) } else { Err(undeclared("whole", name)) }
    }

    /// The value of a [`Parameter::choice`].
    pub fn choice(&self, name: &str) -> Result<&str, String> {
        if let Some(Value::Text(text)) = self.0.get(name) { Ok(text) } else { Err(undeclared("choice", name)) }
    }
}

fn undeclared(kind: &str, name: &str) -> String {
    format!("it asks for a {kind} parameter `{name}`, which it does not declare")
}
