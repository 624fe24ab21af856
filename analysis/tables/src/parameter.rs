//! The columns of `runs` that only some folders have.

use std::collections::BTreeMap;
use std::fmt;

use serde::{Deserialize, Serialize};

use crate::columns::Cell;

/// The key under which the metadata of `runs.parquet` lists these columns, as a JSON list of their names.
pub(crate) const METADATA_KEY: &str = "amoebot:parameters";

/// The value of a protocol's parameter, or of an option of a run.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Value {
    /// A whole number below 2^63.
    Whole(u64),
    /// A finite number.
    Real(f64),
    /// A name.
    Text(String),
}

impl Value {
    /// Bytes that order like the values, with whole and real numbers alike.
    pub(crate) fn sort_key(&self) -> Vec<u8> {
        let of_number = |number: f64| {
            let bits = number.to_bits();
            (if number < 0.0 { !bits } else { bits | 1 << 63 }).to_be_bytes().to_vec()
        };
        match self {
            Self::Whole(number) => of_number(*number as f64),
            Self::Real(number) => of_number(*number),
            Self::Text(text) => text.clone().into_bytes(),
        }
    }
}

impl fmt::Display for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Whole(number) => number.fmt(f),
            Self::Real(number) => number.fmt(f),
            Self::Text(text) => text.fmt(f),
        }
    }
}

/// The type of a column. Each can hold the values of those before it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Type {
    Whole,
    Real,
    Text,
}

/// The columns that the parameters of some runs need. Two protocols may use one name for values of different types.
#[derive(Clone, Debug, Default)]
pub(crate) struct ParameterColumns(BTreeMap<String, Type>);

impl ParameterColumns {
    /// Makes room for the `parameters` of one more run.
    pub(crate) fn admit(&mut self, parameters: &BTreeMap<String, Value>) {
        for (name, value) in parameters {
            let needed = match value {
                Value::Whole(_) => Type::Whole,
                Value::Real(_) => Type::Real,
                Value::Text(_) => Type::Text,
            };
            let known = self.0.entry(name.clone()).or_insert(needed);
            *known = needed.max(*known);
        }
    }

    pub(crate) fn names(&self) -> impl Iterator<Item = &str> {
        self.0.keys().map(String::as_str)
    }

    /// One cell for each column, which is null where the run has no such parameter.
    pub(crate) fn cells(&self, parameters: &BTreeMap<String, Value>, put: &mut impl FnMut(&str, Cell)) {
        for (name, &column) in &self.0 {
            match (column, parameters.get(name)) {
                (Type::Text, value) => put(name, Cell::Text(value.map(Value::to_string).as_deref())),
                (Type::Whole, Some(&Value::Whole(number))) => put(name, Cell::Int(Some(number))),
                (Type::Whole, _) => put(name, Cell::Int(None)),
                (Type::Real, Some(&Value::Whole(number))) => put(name, Cell::Float(Some(number as f64))),
                (Type::Real, Some(&Value::Real(number))) => put(name, Cell::Float(Some(number))),
                (Type::Real, _) => put(name, Cell::Float(None)),
            }
        }
    }
}
