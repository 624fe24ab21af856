//! A stretch of numbers that a user names.

use std::str::FromStr;

/// Written `10..1000`, `10..` or `..1000`. Both ends belong to it.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Limits {
    pub(crate) low: Option<f64>,
    pub(crate) high: Option<f64>,
}

impl Limits {
    pub(crate) fn holds(self, number: f64) -> bool {
        self.low.is_none_or(|low| low <= number) && self.high.is_none_or(|high| number <= high)
    }

    /// These limits if any is set, and otherwise `others`.
    pub(crate) fn or(self, others: Self) -> Self {
        if self == Self::default() { others } else { self }
    }
}

impl FromStr for Limits {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let end = |end: &str| match end.trim() {
            "" => Some(None),
            end => end.parse().ok().filter(|end: &f64| end.abs() < 1e299).map(Some),
        };
        match text.split_once("..").and_then(|(low, high)| end(low).zip(end(high))) {
            None => Err(format!("`{text}` is no range. Write one like 10..1000, 10.. or ..1e6")),
            Some((Some(low), Some(high))) if low >= high => Err(format!("the range `{text}` must end above its start")),
            Some((low, high)) => Ok(Self { low, high }),
        }
    }
}
