//! Scales, ranges and ticks.

use std::str::FromStr;

use amoebot_print::Text;
use kuva::render::render_utils::generate_ticks;
use serde::Deserialize;

use super::{LINE, SMALL};
use crate::Limits;
use crate::value::{Value, power_of_ten};

/// Counts of more digits than this are too large for a logarithmic axis to be read.
pub const HUGE: f64 = 40.0;

/// How values are spread along an axis.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Scale {
    /// Whichever of the others suits the values.
    #[default]
    Auto,
    /// Equal differences take equal room.
    Linear,
    /// Equal ratios take equal room.
    Log,
    /// Logarithmic in the exponent, so that 10^5 and 10^5000 can both be read. It is `asinh(log10 y)`, which holds 1 too.
    DoubleLog,
    /// The common logarithm itself, which is about the number of digits.
    Digits,
}

impl FromStr for Scale {
    type Err = String;

    fn from_str(name: &str) -> Result<Self, String> {
        serde_json::from_value(name.into()).map_err(|cause| cause.to_string())
    }
}

impl Scale {
    /// Where `value` lies, if the scale can hold it.
    pub(super) fn place(self, value: Value) -> Option<f64> {
        let place = match self {
            Self::Linear => value.float(),
            Self::Auto | Self::Log | Self::Digits => value.log10()?,
            Self::DoubleLog => value.log10()?.asinh(),
        };
        (place.abs() < 1e300).then_some(place)
    }

    /// `for_huge` if the choice is open and `values` reach from small to huge, and digits if all are huge.
    pub(super) fn or_if_huge(self, for_huge: Self, values: &[Value]) -> Self {
        let (low, high) = extent(values.iter().filter_map(|value| value.log10()));
        match self {
            Self::Auto if high > HUGE && high > 4.0 * low => for_huge,
            Self::Auto if high > HUGE => Self::Digits,
            _ => self,
        }
    }

    /// The scale that is wished for if it holds every value, and otherwise the best that does.
    fn for_values(self, values: &[Value]) -> Self {
        let holds = |scale: Self| values.iter().all(|&value| scale.place(value).is_some());
        let wished = if self == Self::Auto { Self::Log } else { self };
        [wished, Self::Log, Self::Linear].into_iter().find(|&scale| holds(scale)).unwrap_or(Self::Digits)
    }
}

/// A scale and the stretch of it that is shown.
#[derive(Clone, Copy, Debug)]
pub(super) struct Axis {
    pub scale: Scale,
    pub range: (f64, f64),
}

/// A place on an axis. A minor tick has no label.
pub(super) type Tick = (f64, Option<Text>);

impl Axis {
    pub const fn linear(low: f64, high: f64) -> Self {
        Self { scale: Scale::Linear, range: (low, high) }
    }

    /// An axis that holds `values` with some room to spare.
    pub fn holding(wish: Scale, values: &[Value]) -> Self {
        let scale = wish.for_values(values);
        let (low, high) = extent(values.iter().filter_map(|&value| scale.place(value)));
        let room = match scale {
            _ if high - low > 1e-6 * high.abs().max(1e-6) => 0.06 * (high - low),
            Scale::Linear => (0.2 * high.abs()).max(1.0),
            _ => 0.35,
        };
        Self { scale, range: (low - room, high + room) }
    }

    /// The same axis with the ends that the user has set. On an axis of digits they are numbers of digits.
    pub fn within(self, limits: Limits) -> Self {
        let place = |end: f64| if self.scale == Scale::Digits { Some(end) } else { self.scale.place(end.into()) };
        let (low, high) = match (limits.low.and_then(place), limits.high.and_then(place)) {
            (Some(low), None) if low >= self.range.1 => (low, low + self.span().max(low.abs())),
            (None, Some(high)) if high <= self.range.0 => (high - self.span().max(high.abs()), high),
            (low, high) => (low.unwrap_or(self.range.0), high.unwrap_or(self.range.1)),
        };
        if high - low > 1e-9 * high.abs() { Self { range: (low, high), ..self } } else { self }
    }

    /// Where `value` lies. What the scale cannot hold lies on the lower end.
    pub fn place(&self, value: Value) -> f64 {
        self.scale.place(value).unwrap_or(self.range.0)
    }

    pub fn holds(&self, place: f64) -> bool {
        let (low, high) = (self.range.0.min(self.range.1), self.range.0.max(self.range.1));
        (low - 1e-9 * low.abs()..=high + 1e-9 * high.abs()).contains(&place)
    }

    pub fn span(&self) -> f64 {
        self.range.1 - self.range.0
    }

    /// Ticks for an upright axis of `length` points.
    pub fn upright_ticks(&self, length: f64) -> Vec<Tick> {
        let (mut ticks, mut below) = (self.ticks(((length / 19.0) as usize).max(3)), f64::NEG_INFINITY);
        for (at, label) in ticks.iter_mut().filter(|tick| tick.1.is_some()) {
            if (*at - below) / self.span() * length < LINE {
                *label = None;
            } else {
                below = *at;
            }
        }
        ticks
    }

    /// Ticks for a level axis of `length` points: at the `data` if they are few and there is room for their labels.
    pub fn level_ticks(&self, length: f64, data: &[Value]) -> Vec<Tick> {
        let mut at_data: Vec<Tick> =
            data.iter().filter_map(|&x| Some((self.scale.place(x)?, Some(x.text(4))))).collect();
        at_data.retain(|tick| self.holds(tick.0) && self.scale != Scale::Digits);
        at_data.sort_by(|a, b| a.0.total_cmp(&b.0));
        at_data.dedup_by(|a, b| a.0 == b.0);
        let has_room = |ticks: &Vec<Tick>| {
            let labels: Vec<_> =
                ticks.iter().filter_map(|(at, text)| Some((at, text.as_ref()?.width(SMALL)))).collect();
            labels
                .windows(2)
                .all(|two| (two[1].0 - two[0].0) / self.span() * length > (two[0].1 + two[1].1) / 2.0 + 5.0)
        };
        let few = (1..=8).contains(&at_data.len()).then_some(at_data);
        few.into_iter().chain((1..=7).rev().map(|most| self.ticks(most))).find(has_room).unwrap_or_default()
    }

    /// About `most` labels at round values.
    fn ticks(&self, most: usize) -> Vec<Tick> {
        let (low, high) = self.range;
        let mut ticks = match self.scale {
            Scale::Linear | Scale::Digits => {
                round_values(low, high, most).into_iter().map(|x| (x, Some(Value::from(x).text(7)))).collect()
            }
            Scale::Auto | Scale::Log => logarithmic(low, high, most, |value, in_decades| match value.log10() {
                Some(decade) if in_decades && (low < -2.0 || high > 4.0) => power_of_ten(decade.round() as i64),
                _ => value.text(7),
            }),
            Scale::DoubleLog => {
                let (first, last) = (low.sinh().max(1.0).log10(), high.sinh().max(2.0).log10());
                let power = |exponent: Value, _| Text::from("10") + Text::from(exponent.literal()).raised();
                let ticks = logarithmic(first, last, most, power).into_iter();
                [(0.0, Some("1".into()))]
                    .into_iter()
                    .chain(ticks.map(|(at, text)| (10f64.powf(at).asinh(), text)))
                    .collect()
            }
        };
        ticks.retain(|tick| self.holds(tick.0));
        ticks
    }
}

fn round_values(low: f64, high: f64, most: usize) -> Vec<f64> {
    let choices = (1..=most.max(1)).rev().map(|count| generate_ticks(low, high, count));
    choices.into_iter().find(|ticks| ticks.len() <= most).unwrap_or_default()
}

/// Ticks between two logarithms. `label` is also told whether all the labels are at powers of ten.
fn logarithmic(low: f64, high: f64, most: usize, label: impl Fn(Value, bool) -> Text) -> Vec<Tick> {
    let labelled = |at: f64, in_decades| (at, Some(label(Value::from_log10(at), in_decades)));
    let whole = high.floor() - low.ceil() + 1.0;
    if whole > most as f64 + 1.0 {
        let decades = round_values(low, high, most).into_iter().filter(|at| at.fract() == 0.0);
        return decades.map(|at| labelled(at, true)).collect();
    }
    let multiples = (low.floor() as i64..=high.floor() as i64)
        .flat_map(|decade| (1..10).map(move |digit| (digit, decade as f64 + f64::from(digit).log10())))
        .filter(|(_, at)| (low..=high).contains(at));
    let digits: &[i32] =
        if whole >= 3.0 || (whole == 2.0 && 3.0 * (high - low) > most as f64 + 1.0) { &[1] } else { &[1, 2, 5] };
    let ticks: Vec<Tick> = multiples
        .map(|(digit, at)| if digits.contains(&digit) { labelled(at, digits.len() == 1) } else { (at, None) })
        .collect();
    if whole >= 2.0 || ticks.iter().filter(|tick| tick.1.is_some()).count() >= 3 {
        return ticks;
    }
    // Less than a decade is shown: round values of a linear axis read best.
    let base = low.floor();
    let values = round_values(10f64.powf(low - base), 10f64.powf(high - base), most.min(5));
    values.into_iter().map(|value| labelled(base + value.log10(), false)).collect()
}

/// The least and the greatest, or (0, 1) if there are none.
fn extent(values: impl Iterator<Item = f64>) -> (f64, f64) {
    values.map(|value| (value, value)).reduce(|a, b| (a.0.min(b.0), a.1.max(b.1))).unwrap_or((0.0, 1.0))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn labels(low: f64, high: f64) -> String {
        let values = [low, high].map(Value::from_log10);
        let ticks = Axis::holding(Scale::Auto.or_if_huge(Scale::DoubleLog, &values), &values).upright_ticks(120.0);
        Text::join(ticks.into_iter().filter_map(|tick| tick.1), " ").to_string()
    }

    #[test]
    fn labels_suit_every_range() {
        assert_eq!(labels(2.0, 2.2), "100 120 140 160");
        assert_eq!(labels(1.0, 2.0), "10 20 50 100");
        assert_eq!(labels(2.0, 5.0), "10^2 10^3 10^4 10^5");
        assert_eq!(labels(3000.0, 5000.0), "3,000 3,500 4,000 4,500 5,000");
        assert_eq!(labels(5.0, 50_000.0), "10^10 10^100 10^1000 10^10000");
    }

    #[test]
    fn a_zero_is_never_lost_on_a_logarithmic_axis() {
        assert_eq!(Axis::holding(Scale::Log, &[0.0.into(), 50.0.into()]).scale, Scale::Linear);
    }
}
