//! The reference lines that a user asks for.

use amoebot_print::Text;

use super::axis::Scale;
use super::data::{Across, Panel};
use super::panels::Chart;
use crate::growth::Formula;
use crate::value::Value;

/// A formula, placed in a panel.
pub(super) struct Guide {
    formula: Formula,
    factor: Value,
    /// Where it begins and ends.
    pub sizes: (f64, f64),
}

impl Guide {
    pub fn at(&self, n: f64) -> Value {
        self.formula.at(n) * self.factor
    }

    pub fn ends(&self) -> [Value; 2] {
        [self.sizes.0, self.sizes.1].map(|n| self.at(n))
    }

    pub fn is_slope(&self) -> bool {
        self.formula.is_slope()
    }

    pub fn text(&self) -> Text {
        Text::from(if self.is_slope() { "∝ " } else { "" }) + self.formula.text()
    }
}

impl Chart<'_> {
    /// A formula with a factor is drawn as it is. One that is only a slope runs below the curves, over the larger sizes.
    /// Exponentials belong in panels of digits, and the others in the rest, unless there is only one panel.
    pub(super) fn guides(&self, panel: &Panel, y_scale: Scale) -> Vec<Guide> {
        let means =
            || panel.marks().filter(|mark| mark.x > 1.0).filter_map(|mark| Some((mark.x, mark.y?.value.log10()?)));
        let (first, last) = means().fold((f64::MAX, 0.0), |(first, last), (n, _)| (n.min(first), n.max(last)));
        let place = |&formula: &Formula| {
            if !formula.is_slope() {
                return Some(Guide { formula, factor: 1.0.into(), sizes: (first, last) });
            }
            let middle = (first * last).sqrt();
            let gaps = means().filter(|mean| mean.0 >= middle).filter_map(|(n, y)| Some(y - formula.at(n).log10()?));
            Some(Guide { formula, factor: Value::from_log10(gaps.reduce(f64::min)?) / 3.0, sizes: (middle, last) })
        };
        let suits =
            |formula: &&Formula| self.panels.len() == 1 || formula.is_exponential() == (y_scale == Scale::Digits);
        let has_room = matches!(self.across, Across::Sizes) && first < last;
        self.spec.reference.iter().filter(|formula| has_room && suits(formula)).filter_map(place).collect()
    }
}
