//! The parameters of a run, by which results are grouped and named.

use std::collections::BTreeSet;
use std::str::FromStr;
use std::sync::{Mutex, PoisonError};

use amoebot_print::{Text, greek};
use serde::{Deserialize, Deserializer, de};

use super::Name;

/// A parameter of a sweep, along which a figure can spread its marks, curves or panels.
///
/// Any name parses, since a protocol may have a parameter of that name. [`Options::check`](crate::Options::check) and
/// the report refuse those that no run has.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Dimension {
    /// Its place among the columns of a table and the words of a title.
    rank: u8,
    name: &'static str,
}

/// The rank of a protocol's own parameters.
const OWN: u8 = 1;

impl Dimension {
    pub(crate) const PROTOCOL: Self = Self { rank: 0, name: "protocol" };
    pub(crate) const SHAPE: Self = Self { rank: 2, name: "shape" };
    pub(crate) const MACHINE: Self = Self { rank: 3, name: "machine" };
    pub(crate) const DISMANTLE: Self = Self { rank: 4, name: "dismantle" };
    pub(crate) const STRAIGHTENING: Self = Self { rank: 5, name: "straightening" };
    pub(crate) const START: Self = Self { rank: 6, name: "start" };
    pub(crate) const PORTS: Self = Self { rank: 7, name: "ports" };
    pub(crate) const ENGINE: Self = Self { rank: 8, name: "engine" };
    pub(crate) const MAX_STAGES: Self = Self { rank: 9, name: "max_stages" };
    pub(crate) const DURATION: Self = Self { rank: 10, name: "duration" };
    pub(crate) const CRASH: Self = Self { rank: 11, name: "crash" };
    pub(crate) const CRASH_STAGE: Self = Self { rank: 12, name: "crash_stage" };
    /// Which of several results folders a run is from.
    pub(crate) const FOLDER: Self = Self { rank: 13, name: "folder" };
    pub(crate) const SCHEDULER: Self = Self { rank: 14, name: "scheduler" };
    pub(crate) const N: Self = Self { rank: 15, name: "n" };
    // These divide one setting's results.
    pub(crate) const PHASE: Self = Self { rank: 16, name: "phase" };
    pub(crate) const KIND: Self = Self { rank: 17, name: "kind" };
    pub(crate) const FATE: Self = Self { rank: 18, name: "fate" };
    pub(crate) const STAGE: Self = Self { rank: 19, name: "stage" };
    pub(crate) const STATISTIC: Self = Self { rank: 20, name: "statistic" };
    pub(crate) const BASELINE: Self = Self { rank: 21, name: "baseline" };

    /// The parameter of `compression:4`. Where no protocol has one of this name, it is another word for `protocol`.
    pub(crate) const LAMBDA: Self = Self { rank: OWN, name: "lambda" };

    /// The options of a run, whatever its protocol.
    pub(crate) const COMMON: [Self; 15] = [
        Self::PROTOCOL,
        Self::SHAPE,
        Self::MACHINE,
        Self::DISMANTLE,
        Self::STRAIGHTENING,
        Self::START,
        Self::PORTS,
        Self::ENGINE,
        Self::MAX_STAGES,
        Self::DURATION,
        Self::CRASH,
        Self::CRASH_STAGE,
        Self::FOLDER,
        Self::SCHEDULER,
        Self::N,
    ];

    /// The option of this name, or else a protocol's own parameter.
    pub(crate) fn named(name: &str) -> Self {
        let name = name.replace('-', "_");
        let name = if name == "stages" { Self::DURATION.name } else { &name };
        let common = Self::COMMON.into_iter().find(|known| known.name == name);
        common.unwrap_or_else(|| Self { rank: OWN, name: interned(name) })
    }

    /// The name of its column.
    pub fn name(self) -> &'static str {
        self.name
    }

    /// Whether a protocol declares it.
    pub(crate) fn is_own(self) -> bool {
        self.rank == OWN
    }

    /// Whether its values begin with a number that only keeps them in their order.
    pub(crate) fn is_numbered(self) -> bool {
        self == Self::PHASE || self == Self::STATISTIC
    }

    /// Its name for readers: `lambda` is λ.
    pub(crate) fn symbol(self) -> Text {
        match greek(self.name) {
            Some(letter) => Text::italic(&letter.to_string()),
            None if self.name.chars().count() == 1 => Text::italic(self.name),
            None => self.name.into(),
        }
    }

    /// `value` with as many words as make it plain which dimension it belongs to.
    pub(crate) fn phrase(self, value: &Name) -> Text {
        match self {
            _ if self == Self::N || self.is_own() => self.symbol() + " = " + value.text(),
            Self::STRAIGHTENING | Self::START | Self::PORTS | Self::ENGINE => value.text() + " " + self.name,
            // A labelling has this name too.
            Self::SCHEDULER if value.as_str() == "symmetric" => value.text() + " scheduler",
            Self::DISMANTLE => Text::from("dismantle ") + value.text(),
            Self::MAX_STAGES => Text::from("limit ") + value.text(),
            Self::DURATION => value.text() + " stages",
            Self::CRASH => value.text() + " crashed",
            Self::CRASH_STAGE => Text::from("crash at stage ") + value.text(),
            Self::BASELINE => Text::from("relative to ") + value.text(),
            _ if self.is_numbered() => {
                value.as_str().trim_start().split_once(' ').map_or_else(|| value.text(), |parts| parts.1.into())
            }
            _ => value.text(),
        }
    }
}

/// Each distinct name is kept once for good, so that a dimension can be copied freely.
fn interned(name: &str) -> &'static str {
    static NAMES: Mutex<BTreeSet<&str>> = Mutex::new(BTreeSet::new());
    let mut names = NAMES.lock().unwrap_or_else(PoisonError::into_inner);
    let name = names.get(name).copied().unwrap_or_else(|| name.to_owned().leak());
    names.insert(name);
    name
}

impl FromStr for Dimension {
    type Err = String;

    fn from_str(name: &str) -> Result<Self, String> {
        if name.is_empty() { Err("a parameter needs a name".into()) } else { Ok(Self::named(name)) }
    }
}

impl<'de> Deserialize<'de> for Dimension {
    fn deserialize<D: Deserializer<'de>>(input: D) -> Result<Self, D::Error> {
        String::deserialize(input)?.parse().map_err(de::Error::custom)
    }
}
