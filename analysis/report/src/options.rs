//! What a spec's `[report]` table, or the command line, can ask for.

use std::collections::{BTreeMap, BTreeSet};

use serde::{Deserialize, Deserializer};

use crate::{Dimension, Error, Scale};

/// Choices for a report. The default is the standard figures.
#[derive(Clone, Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Options {
    /// The scheduler that the others are compared with: `synchronous` if it was run, and otherwise the first.
    pub baseline: Option<String>,
    /// The width of every figure, 1 or 2 columns. By default one panel takes one column, and more take two.
    pub columns: Option<u8>,
    /// Figures to draw besides the standard ones.
    pub figure: Vec<FigureSpec>,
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
    /// A counter, `steps`, `seconds` or a protocol's measure: `stages` by default.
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
}

/// The values of a parameter to keep, as the tables spell them.
#[derive(Clone, Debug, Default, Deserialize)]
pub struct Choices(#[serde(deserialize_with = "one_or_more")] pub Vec<String>);

fn one_or_more<'de, D: Deserializer<'de>, T: std::str::FromStr<Err: std::fmt::Display>>(
    input: D,
) -> Result<Vec<T>, D::Error> {
    use serde_json::Value;
    let values = match Value::deserialize(input)? {
        Value::Array(values) => values,
        value => vec![value],
    };
    let word = |value: &Value| value.as_str().map_or_else(|| value.to_string(), str::to_owned);
    values.iter().map(|value| word(value).parse().map_err(serde::de::Error::custom)).collect()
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
            let figure = figure.resolved(parameters);
            let used: Vec<_> = figure.x.iter().chain(&figure.group).chain(&figure.facet).collect();
            let own = parameters.iter().map(|name| Dimension::named(name)).filter(|dimension| dimension.is_own());
            let known: Vec<_> = Dimension::COMMON.into_iter().chain(own.collect::<BTreeSet<_>>()).collect();
            if let Some(unknown) = used.iter().copied().chain(figure.only.keys()).find(|named| !known.contains(named)) {
                let (unknown, known) = (unknown.name(), Vec::from_iter(known.iter().map(|known| known.name())));
                return refuse(format!("unknown parameter `{unknown}`. The choices are {}", known.join(", ")));
            }
            if let Some(twice) = used.iter().enumerate().find(|&(at, dimension)| used[..at].contains(dimension)) {
                return refuse(format!("figure `{name}` names `{}` twice among x, group and facet", twice.1.name()));
            }
        }
        Ok(())
    }
}

impl FigureSpec {
    pub(crate) fn name(&self, index: usize) -> String {
        self.name.clone().unwrap_or_else(|| format!("custom-{}", index + 1))
    }

    /// The same figure, with `lambda` read as `protocol` unless it is one of `parameters`.
    pub(crate) fn resolved(&self, parameters: &[&str]) -> Self {
        let is_alias = |named: Dimension| named == Dimension::LAMBDA && !parameters.contains(&named.name());
        let resolve = |&named: &Dimension| if is_alias(named) { Dimension::PROTOCOL } else { named };
        Self {
            x: self.x.as_ref().map(resolve),
            group: self.group.iter().map(resolve).collect(),
            facet: self.facet.iter().map(resolve).collect(),
            only: self.only.iter().map(|(named, choices)| (resolve(named), choices.clone())).collect(),
            ..self.clone()
        }
    }
}
