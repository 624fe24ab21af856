//! What a spec's `[report]` table, or the command line, can ask for.

use std::collections::{BTreeMap, BTreeSet};

use serde::{Deserialize, Deserializer, de};
use serde_json::Value;

use crate::study::Setting;
use crate::study::quantity::{COUNTERS, PARALLELISM, built_in};
use crate::{Dimension, Error, Formula, Limits, Scale};

const MOST_REFERENCES: usize = 8;

/// Choices for a report. The default is the standard figures.
#[derive(Clone, Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Options {
    /// The scheduler that the others are compared with: `synchronous` if it was run, and otherwise the first.
    /// An experiment that lacks it has its own first scheduler in its place.
    pub baseline: Option<String>,
    /// The width of every figure, 1 or 2 columns. By default one panel takes one column, and more take two.
    pub columns: Option<u8>,
    /// The sizes that laws are fitted to. By default small ones are left out as far as that lets a law hold.
    pub fit: Limits,
    /// The name of the figure that the page opens with.
    pub main: Option<String>,
    /// Figures to draw besides the standard ones.
    pub figure: Vec<FigureSpec>,
    /// The runs whose ends the page shows. By default it chooses some.
    pub picture: Vec<PictureSpec>,
}

/// A picture of how one run ended. There is none while no such run has been made.
#[derive(Clone, Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct PictureSpec {
    /// Stands before the run's parameters in the caption.
    pub title: Option<String>,
    /// For each parameter named here, the values that the run may have.
    pub only: BTreeMap<Dimension, Choices>,
}

/// A figure of the user's own choosing. Runs with different parameters are never pooled: a parameter that varies and
/// is not named here divides the curves if only `facet` is given, and otherwise the panels.
#[derive(Clone, Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct FigureSpec {
    /// The name of its files: `custom-1` and so on by default.
    pub name: Option<String>,
    /// The parameter along the curves.
    pub x: Option<Dimension>,
    /// A counter, `time`, `parallelism`, `steps`, `seconds` or a protocol's measure: `stages` by default.
    pub y: Option<String>,
    /// The parameters that tell curves apart.
    #[serde(deserialize_with = "one_or_more")]
    pub group: Vec<Dimension>,
    /// The parameters that tell panels apart.
    #[serde(deserialize_with = "one_or_more")]
    pub facet: Vec<Dimension>,
    /// For each parameter named here, the values whose runs are shown.
    pub only: BTreeMap<Dimension, Choices>,
    /// The scale of x.
    pub x_scale: Scale,
    /// The scale of y.
    pub y_scale: Scale,
    /// Its width, 1 or 2 columns.
    pub columns: Option<u8>,
    /// Stands above it.
    pub title: Option<String>,
    /// Replaces the label of x.
    pub x_label: Option<String>,
    /// Replaces the label of y.
    pub y_label: Option<String>,
    /// The stretch of x that is shown.
    pub x_limits: Limits,
    /// The stretch of y that is shown: on an axis of digits, in digits.
    pub y_limits: Limits,
    /// The sizes that its laws are fitted to: those of [`Options::fit`] by default.
    pub fit: Limits,
    /// Whether a strip under the curves shows their slopes. It does by default.
    pub slopes: Option<bool>,
    /// Laws to draw beside the curves.
    #[serde(deserialize_with = "one_or_more")]
    pub reference: Vec<Formula>,
    /// A law that y is divided by, so that a curve which follows it is level.
    pub divide: Option<Formula>,
    /// The one phase whose share of the counter y is shown.
    pub phase: Option<String>,
    /// A second parameter, which makes the figure a heat map: x goes across, this goes up, and y is the colour.
    pub heat_map: Option<Dimension>,
}

/// The values of a parameter to keep, as the tables spell them.
#[derive(Clone, Debug, Default, Deserialize)]
pub struct Choices(#[serde(deserialize_with = "one_or_more")] pub Vec<String>);

impl Choices {
    /// Whether `setting` has one of them for `dimension`.
    pub(crate) fn admit(&self, setting: &Setting, dimension: Dimension) -> bool {
        self.0.iter().any(|choice| setting.has(dimension, choice))
    }
}

fn one_or_more<'de, D: Deserializer<'de>, T: std::str::FromStr<Err: std::fmt::Display>>(
    input: D,
) -> Result<Vec<T>, D::Error> {
    let values = match Value::deserialize(input)? {
        Value::Array(values) => values,
        value => vec![value],
    };
    values.iter().map(|value| word(value).parse().map_err(de::Error::custom)).collect()
}

/// A value of a spec as it would be typed after a flag.
fn word(value: &Value) -> String {
    value.as_str().map_or_else(|| value.to_string(), str::to_owned)
}

impl<'de> Deserialize<'de> for Formula {
    fn deserialize<D: Deserializer<'de>>(input: D) -> Result<Self, D::Error> {
        word(&Value::deserialize(input)?).parse().map_err(de::Error::custom)
    }
}

/// A spec may also give the two ends as a list.
impl<'de> Deserialize<'de> for Limits {
    fn deserialize<D: Deserializer<'de>>(input: D) -> Result<Self, D::Error> {
        one_or_more::<_, String>(input)?.join("..").parse().map_err(de::Error::custom)
    }
}

impl Options {
    /// Refuses what is wrong whatever the results turn out to be, if their protocols have the own `parameters` named.
    pub fn check(&self, parameters: &[&str]) -> Result<(), Error> {
        let refuse = |cause: String| Err(Error::Options(cause));
        if let Some(columns) = self
            .figure
            .iter()
            .map(|figure| figure.columns)
            .chain([self.columns])
            .flatten()
            .find(|c| !(1..=2).contains(c))
        {
            return refuse(format!("a figure is 1 or 2 columns wide, not {columns}"));
        }
        for (index, figure) in self.figure.iter().enumerate() {
            let name = figure.name(index);
            if name.is_empty()
                || name.len() > 100
                || !name.chars().all(|c| c.is_ascii_alphanumeric() || "-_".contains(c))
            {
                return refuse(format!(
                    "the figure name {name:?} is a file's name: use up to 100 letters, digits, - and _"
                ));
            }
            if self.figure[..index].iter().enumerate().any(|(earlier, other)| other.name(earlier) == name) {
                return refuse(format!("two figures are named `{name}`"));
            }
            figure.resolved(parameters).check(&name, parameters).or_else(refuse)?;
        }
        check_names(self.picture.iter().flat_map(|picture| picture.only.keys()), parameters).or_else(refuse)
    }
}

/// Refuses a name that is neither an option of a run nor one of the protocols' own `parameters`.
fn check_names<'a>(mut named: impl Iterator<Item = &'a Dimension>, parameters: &[&str]) -> Result<(), String> {
    let own = parameters.iter().map(|name| Dimension::named(name)).filter(|dimension| dimension.is_own());
    let known: Vec<_> = Dimension::COMMON.into_iter().chain(own.collect::<BTreeSet<_>>()).collect();
    let Some(unknown) = named.find(|named| !known.contains(named)) else { return Ok(()) };
    let (unknown, known) = (unknown.name(), Vec::from_iter(known.iter().map(|known| known.name())));
    Err(format!("unknown parameter `{unknown}`. The choices are {}", known.join(", ")))
}

impl FigureSpec {
    pub(crate) fn name(&self, index: usize) -> String {
        self.name.clone().unwrap_or_else(|| format!("custom-{}", index + 1))
    }

    fn check(&self, name: &str, parameters: &[&str]) -> Result<(), String> {
        let used: Vec<_> = self.x.iter().chain(&self.heat_map).chain(&self.group).chain(&self.facet).collect();
        check_names(used.iter().copied().chain(self.only.keys()), parameters)?;
        if let Some(twice) = used.iter().enumerate().find(|&(at, dimension)| used[..at].contains(dimension)) {
            return Err(format!("figure `{name}` names `{}` twice among x, group, facet and heat_map", twice.1.name()));
        }
        let is_of_sizes = self.heat_map.is_none() && self.x.is_none_or(|x| x == Dimension::N);
        let has_no_zero = |scale, limits: Limits| {
            matches!(scale, Scale::Log | Scale::DoubleLog) && limits.low.or(limits.high).is_some_and(|end| end <= 0.0)
        };
        let is_split = COUNTERS.iter().chain([&PARALLELISM]).any(|&split| split == built_in(self.quantity()));
        let faults = [
            (
                self.phase.is_some() && !is_split,
                "only stages, rounds, moves, messages, work and parallelism are split by phase",
            ),
            (self.heat_map.is_some() && !self.group.is_empty(), "a heat map has no curves to group"),
            (!self.reference.is_empty() && !is_of_sizes, "a reference is drawn only beside curves against n"),
            (self.reference.len() > MOST_REFERENCES, "it has too many references to be read"),
            (
                has_no_zero(self.x_scale, self.x_limits) || has_no_zero(self.y_scale, self.y_limits),
                "the limits of a logarithmic axis must be above 0",
            ),
        ];
        faults.into_iter().find(|fault| fault.0).map_or(Ok(()), |fault| Err(format!("figure `{name}`: {}", fault.1)))
    }

    pub(crate) fn quantity(&self) -> &str {
        self.y.as_deref().unwrap_or("stages")
    }

    /// The same figure, with `lambda` read as `protocol` unless it is one of `parameters`.
    pub(crate) fn resolved(&self, parameters: &[&str]) -> Self {
        let is_alias = |named: Dimension| named == Dimension::LAMBDA && !parameters.contains(&named.name());
        let resolve = |&named: &Dimension| if is_alias(named) { Dimension::PROTOCOL } else { named };
        Self {
            x: self.x.as_ref().map(resolve),
            heat_map: self.heat_map.as_ref().map(resolve),
            group: self.group.iter().map(resolve).collect(),
            facet: self.facet.iter().map(resolve).collect(),
            only: self.only.iter().map(|(named, choices)| (resolve(named), choices.clone())).collect(),
            ..self.clone()
        }
    }
}
