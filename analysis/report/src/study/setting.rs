//! The values of a run's parameters.

use std::cmp::Ordering;
use std::collections::BTreeSet;
use std::sync::Arc;

use amoebot_print::Text;

use super::Dimension;
use crate::value::Value;

/// The value of a dimension. Numbers sort as numbers, also after a colon, and the plainest choices come first.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Name(Arc<str>);

const FIRST: [&str; 9] =
    ["synchronous", "bernoulli", "round-robin", "permutation", "uniform", "sent", "blob", "line", "serial"];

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

/// A value for some of the dimensions, in their order.
///
/// A protocol that is written `compression:4` has that text as its protocol, and 4 as its parameter too.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Setting(Vec<(Dimension, Name)>);

impl Setting {
    pub fn dimensions(&self) -> impl Iterator<Item = Dimension> {
        self.0.iter().map(|entry| entry.0)
    }

    pub fn get(&self, dimension: Dimension) -> Option<&Name> {
        self.0.iter().find(|entry| entry.0 == dimension).map(|entry| &entry.1)
    }

    /// The value, or nothing as an empty text.
    pub fn word(&self, dimension: Dimension) -> &str {
        self.get(dimension).map_or("", Name::as_str)
    }

    pub fn number(&self, dimension: Dimension) -> Option<f64> {
        self.get(dimension)?.parts().1
    }

    /// Whether `dimension` has the value that a user wrote as `wanted`: 4.0 is 4, and `compression` is `compression:4`.
    pub fn has(&self, dimension: Dimension, wanted: &str) -> bool {
        let Some(name) = self.get(dimension) else { return wanted.is_empty() };
        let is_family = dimension == Dimension::PROTOCOL && name.parts().0 == wanted;
        let is_in_full = self.suffix() == Some(dimension) && self.word(Dimension::PROTOCOL) == wanted;
        is_family || is_in_full || name.parts() == Name::from(wanted).parts()
    }

    /// The parameter that is written after the protocol's name.
    pub fn suffix(&self) -> Option<Dimension> {
        self.number(Dimension::PROTOCOL)?;
        let mut own = self.dimensions().filter(|dimension| dimension.is_own());
        own.next().filter(|_| own.next().is_none())
    }

    pub fn with(&self, dimension: Dimension, value: impl Into<Name>) -> Self {
        let mut entries = self.0.clone();
        match entries.binary_search_by_key(&dimension, |entry| entry.0) {
            Ok(at) => entries[at].1 = value.into(),
            Err(at) => entries.insert(at, (dimension, value.into())),
        }
        Self(entries)
    }

    pub fn only(&self, dimensions: &[Dimension]) -> Self {
        self.0.iter().filter(|entry| dimensions.contains(&entry.0)).cloned().collect()
    }

    /// The [suffix](Self::suffix) leaves with its protocol, and the protocol loses a suffix that leaves.
    pub fn without(&self, dimensions: &[Dimension]) -> Self {
        let suffix = self.suffix();
        let leaves = |dimension| dimensions.contains(&dimension);
        let remains = |(dimension, name): &(Dimension, Name)| match *dimension {
            dimension if leaves(dimension) || (suffix == Some(dimension) && leaves(Dimension::PROTOCOL)) => None,
            Dimension::PROTOCOL if suffix.is_some_and(leaves) => Some((*dimension, name.parts().0.into())),
            dimension => Some((dimension, name.clone())),
        };
        self.0.iter().filter_map(remains).collect()
    }

    /// What is left when the scheduler and n are set aside: what the tables and findings are arranged by.
    pub fn experiment(&self) -> Self {
        self.without(&[Dimension::SCHEDULER, Dimension::N])
    }

    /// Its values in words. That a shape is formed goes without saying.
    pub fn text(&self) -> Text {
        let is_implied = self.get(Dimension::SHAPE).or(self.get(Dimension::MACHINE)).is_some();
        let phrase = |(dimension, name): &(Dimension, Name)| match *dimension {
            Dimension::PROTOCOL if name.as_str() == "shape-formation" && is_implied => None,
            Dimension::PROTOCOL if self.suffix().is_some() => Some(name.parts().0.into()),
            dimension => Some(dimension.phrase(name)),
        };
        Text::join(self.0.iter().filter_map(phrase), ", ")
    }
}

impl FromIterator<(Dimension, Name)> for Setting {
    fn from_iter<T: IntoIterator<Item = (Dimension, Name)>>(values: T) -> Self {
        let mut entries = Vec::from_iter(values);
        entries.sort_by_key(|entry| entry.0);
        Self(entries)
    }
}

/// The dimensions that some of `settings` have.
pub fn dimensions<'a>(settings: impl IntoIterator<Item = &'a Setting>) -> BTreeSet<Dimension> {
    settings.into_iter().flat_map(Setting::dimensions).collect()
}

/// The distinct values that `settings` have in `dimension`.
pub fn values<'a>(settings: impl IntoIterator<Item = &'a Setting>, dimension: Dimension) -> BTreeSet<&'a Name> {
    settings.into_iter().filter_map(|setting| setting.get(dimension)).collect()
}
