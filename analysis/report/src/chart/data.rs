//! What a chart is given to draw.

use amoebot_print::Text;
use amoebot_tables::Counts;

use super::axis::Scale;
use crate::growth::Growth;
use crate::statistics::Estimate;
use crate::value::Value;

/// One point of a curve.
#[derive(Clone, Copy)]
pub struct Mark {
    /// A number, or an index into the names of [`Across`].
    pub x: f64,
    /// Nothing, if no run finished.
    pub y: Option<Estimate>,
    pub counts: Counts,
    /// Whether runs that belong here are left out, having failed or hit a limit.
    pub unfinished: bool,
}

pub struct Curve {
    /// An index into [`Chart::curves`](super::Chart::curves).
    pub name: usize,
    /// In rising order of x.
    pub marks: Vec<Mark>,
    pub growth: Option<Growth>,
}

pub struct Panel {
    pub title: Text,
    pub curves: Vec<Curve>,
}

/// What the marks of a curve are spread over.
pub enum Across {
    /// The number of particles, on a level axis.
    Sizes,
    /// Any other number on a level axis, with its label and the scale that suits it.
    Numbers(Text, Scale),
    /// Rows. The values then lie on the level axis, so that long names need no turning.
    Names(Vec<Text>, Order),
    /// The columns of a heat map, with their label. Each curve is a row.
    Cells(Text, Vec<Text>),
}

/// The order of a panel's rows.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Order {
    AsNamed,
    LargestFirst,
}

impl Panel {
    pub(super) fn marks(&self) -> impl Iterator<Item = &Mark> {
        self.curves.iter().flat_map(|curve| &curve.marks)
    }

    pub(super) fn xs(&self) -> Vec<Value> {
        self.marks().map(|mark| mark.x.into()).collect()
    }

    /// The values that its axis should hold. Zeros do not cost a wide range its logarithmic axis: they stand on its end.
    pub(super) fn ys(&self, scale: Scale) -> Vec<Value> {
        let estimates = || self.marks().filter_map(|mark| mark.y);
        let logs = || estimates().filter_map(|y| y.value.log10());
        let is_wide = scale != Scale::Linear && logs().fold(f64::MIN, f64::max) - logs().fold(f64::MAX, f64::min) > 1.5;
        let is_held = |value: &Value| !is_wide || *value != Value::default();
        // Nor should an interval that reaches down to 0.
        let ends = |y: Estimate| {
            let is_like = move |end: &Value| end.log10().is_some() || y.value.log10().is_none();
            y.interval.into_iter().flat_map(<[Value; 2]>::from).filter(is_like)
        };
        estimates().flat_map(|y| ends(y).chain([y.value])).filter(is_held).collect()
    }
}
