//! The parameters of a run, by which results are grouped and named.

use std::cmp::Ordering;
use std::collections::BTreeSet;
use std::str::FromStr;
use std::sync::Arc;

use amoebot_print::Text;
use serde::Deserialize;

use crate::value::Value;

/// A parameter of a sweep, along which a figure can spread its marks, curves or panels.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Deserialize)]
#[serde(try_from = "String")]
pub struct Dimension(usize);

const NAMES: [&str; 14] = [
    "protocol",
    "shape",
    "machine",
    "dismantle",
    "start",
    "ports",
    "engine",
    "max_stages",
    "scheduler",
    "n",
    "phase",
    "kind",
    "fate",
    "stage",
];

impl Dimension {
    pub(crate) const PROTOCOL: Self = Self(0);
    pub(crate) const SHAPE: Self = Self(1);
    pub(crate) const MACHINE: Self = Self(2);
    pub(crate) const DISMANTLE: Self = Self(3);
    pub(crate) const START: Self = Self(4);
    pub(crate) const PORTS: Self = Self(5);
    pub(crate) const ENGINE: Self = Self(6);
    pub(crate) const MAX_STAGES: Self = Self(7);
    pub(crate) const SCHEDULER: Self = Self(8);
    pub(crate) const N: Self = Self(9);
    /// The dimensions up to here are parameters of a run. The rest divide one run's results.
    pub(crate) const PARAMETERS: usize = 10;
    pub(crate) const PHASE: Self = Self(10);
    pub(crate) const KIND: Self = Self(11);
    pub(crate) const FATE: Self = Self(12);
    pub(crate) const STAGE: Self = Self(13);

    pub(crate) fn all() -> impl Iterator<Item = Self> {
        (0..NAMES.len()).map(Self)
    }

    pub(crate) fn name(self) -> &'static str {
        NAMES[self.0]
    }

    /// `value` with as many words as make it plain which dimension it belongs to.
    pub(crate) fn phrase(self, value: &Name) -> Text {
        match self {
            Self::N => Text::italic("n") + " = " + value.text(),
            Self::START | Self::PORTS | Self::ENGINE => value.text() + " " + self.name(),
            // A labelling has this name too.
            Self::SCHEDULER if value.as_str() == "symmetric" => value.text() + " scheduler",
            Self::DISMANTLE => Text::from("dismantle ") + value.text(),
            Self::MAX_STAGES => Text::from("limit ") + value.text(),
            _ => value.text(),
        }
    }
}

impl FromStr for Dimension {
    type Err = String;

    fn from_str(name: &str) -> Result<Self, String> {
        let known = &NAMES[..Self::PARAMETERS];
        let wanted = if name == "lambda" { "protocol".into() } else { name.replace('-', "_") };
        let index = known.iter().position(|&known| known == wanted);
        index.map(Self).ok_or_else(|| format!("unknown parameter `{name}`. The choices are {}", known.join(", ")))
    }
}

impl TryFrom<String> for Dimension {
    type Error = String;

    fn try_from(name: String) -> Result<Self, String> {
        name.parse()
    }
}

/// The value of a dimension. Numbers sort as numbers, also after a colon, and the plainest choices come first.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Name(Arc<str>);

const FIRST: [&str; 8] = ["synchronous", "bernoulli", "round-robin", "permutation", "uniform", "sent", "blob", "line"];

impl Name {
    pub fn as_str(&self) -> &str {
        &self.0
    }

    /// `compression:4` gives `compression` and 4, and `50` gives an empty stem and 50.
    pub fn parts(&self) -> (&str, Option<f64>) {
        let (stem, tail) = self.0.rsplit_once(':').unwrap_or(("", &self.0));
        tail.parse()
            .ok()
            .filter(|number: &f64| number.is_finite())
            .map_or((&self.0, None), |number| (stem, Some(number)))
    }

    pub fn text(&self) -> Text {
        self.0.parse::<u64>().map_or_else(|_| self.as_str().into(), |number| Value::from(number as f64).text(16))
    }
}

impl<T: AsRef<str>> From<T> for Name {
    fn from(name: T) -> Self {
        Self(name.as_ref().into())
    }
}

impl Ord for Name {
    fn cmp(&self, other: &Self) -> Ordering {
        if self == other {
            return Ordering::Equal;
        }
        let [ours, theirs] = [self, other].map(|name| {
            let (stem, number) = name.parts();
            (FIRST.iter().position(|&first| first == stem).unwrap_or(FIRST.len()), stem, number, name.as_str())
        });
        ours.partial_cmp(&theirs).expect("the numbers are finite")
    }
}

impl PartialOrd for Name {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

/// A value for some of the dimensions.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Setting([Option<Name>; NAMES.len()]);

impl Setting {
    pub fn get(&self, dimension: Dimension) -> Option<&Name> {
        self.0[dimension.0].as_ref()
    }

    /// The value, or nothing as an empty text.
    pub fn word(&self, dimension: Dimension) -> &str {
        self.get(dimension).map_or("", Name::as_str)
    }

    pub fn number(&self, dimension: Dimension) -> Option<f64> {
        self.get(dimension)?.parts().1
    }

    pub fn with(&self, dimension: Dimension, value: impl Into<Name>) -> Self {
        let mut setting = self.clone();
        setting.0[dimension.0] = Some(value.into());
        setting
    }

    pub fn only(&self, dimensions: &[Dimension]) -> Self {
        self.filtered(|dimension| dimensions.contains(&dimension))
    }

    pub fn without(&self, dimensions: &[Dimension]) -> Self {
        self.filtered(|dimension| !dimensions.contains(&dimension))
    }

    /// What is left when the scheduler and n are set aside: what the tables and findings are arranged by.
    pub fn experiment(&self) -> Self {
        self.without(&[Dimension::SCHEDULER, Dimension::N])
    }

    /// Its values in words. A shape implies its protocol.
    pub fn text(&self) -> Text {
        let implied = |dimension| dimension == Dimension::PROTOCOL && self.get(Dimension::SHAPE).is_some();
        let phrases = Dimension::all().filter(|&d| !implied(d)).filter_map(|d| Some(d.phrase(self.get(d)?)));
        Text::join(phrases, ", ")
    }

    fn filtered(&self, keep: impl Fn(Dimension) -> bool) -> Self {
        Self(std::array::from_fn(|index| self.0[index].as_ref().filter(|_| keep(Dimension(index))).cloned()))
    }
}

impl FromIterator<(Dimension, Name)> for Setting {
    fn from_iter<T: IntoIterator<Item = (Dimension, Name)>>(values: T) -> Self {
        values.into_iter().fold(Self::default(), |setting, (dimension, name)| setting.with(dimension, name))
    }
}

/// The distinct values that `settings` have in `dimension`.
pub fn values<'a>(settings: impl IntoIterator<Item = &'a Setting>, dimension: Dimension) -> BTreeSet<&'a Name> {
    settings.into_iter().filter_map(|setting| setting.get(dimension)).collect()
}
