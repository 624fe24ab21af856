//! The strip under a panel of curves, which shows how steep each is. A curve that has settled is level there.

use amoebot_print::{Point, Text};

use super::axis::{Axis, Scale, Tick};
use super::data::{Curve, Panel};
use super::legend::Note;
use super::marks::LEAST_INTERVAL;
use super::sheet::{Frame, STYLES, Sheet};
use crate::growth::Growth;
use crate::value::Value;

/// Slopes that differ by less than this are not spread over the whole strip.
const LEAST_SPAN: f64 = 0.4;

pub(super) struct Strip<'a> {
    curves: Vec<(&'a Curve, &'a Growth)>,
    /// Whether it shows the digits for each particle, rather than local exponents.
    of_digits: bool,
    axis: Axis,
    pub ticks: Vec<Tick>,
}

impl<'a> Strip<'a> {
    pub const HEIGHT: f64 = 36.0;

    /// There is one if some curve has two slopes to compare.
    pub fn of(panel: &'a Panel, y_scale: Scale) -> Option<Self> {
        let curves: Vec<_> = panel.curves.iter().filter_map(|curve| Some((curve, curve.growth.as_ref()?))).collect();
        curves.iter().find(|(_, growth)| growth.strides().len() > 1)?;
        let of_digits = y_scale == Scale::Digits;
        let heights = |&(curve, growth): &(&Curve, &Growth)| {
            if of_digits { rates(curve) } else { steps(growth) }.into_iter().map(|point| point.1)
        };
        let heights: Vec<_> = curves.iter().flat_map(heights).collect();
        let (low, high) = (heights.iter().copied().reduce(f64::min)?, heights.iter().copied().reduce(f64::max)?);
        let room =
            (0.15 * (high - low)).max((LEAST_SPAN * if of_digits { high / 4.0 } else { 1.0 } - (high - low)) / 2.0);
        let axis = Axis::holding(Scale::Linear, &[low - room, high + room].map(Value::from));
        Some(Self { curves, of_digits, axis, ticks: axis.upright_ticks(Self::HEIGHT) })
    }

    pub fn frame(&self, above: &Frame) -> Frame {
        let top = above.bottom + 8.0;
        Frame { top, bottom: top + Self::HEIGHT, y: self.axis, ..*above }
    }

    /// Draws all but its level axis. The label of the other begins at `margin`.
    pub fn draw(self, sheet: &mut Sheet, frame: &Frame, margin: f64) {
        let label = if self.of_digits { Text::from("digits/") + Text::italic("n") } else { "slope".into() };
        sheet.upright_axis(frame, &self.ticks, &[label], margin);
        let place = |(n, height): Point| Some((frame.x.scale.place(n.into())?, height));
        let mut plots = Vec::new();
        for (curve, growth) in self.curves {
            let style = STYLES[curve.name];
            if self.of_digits {
                plots.push(style.line(rates(curve).into_iter().filter_map(place)));
                continue;
            }
            plots.push(style.line(steps(growth).into_iter().filter_map(place)));
            sheet.notes.insert(Note::Slopes);
            for slope in growth.strides() {
                let is_seen = |margin: &f64| 2.0 * margin / self.axis.span() * Self::HEIGHT > LEAST_INTERVAL;
                let ends = place((slope.from, 0.0)).zip(place((slope.to, 0.0)));
                if let Some((margin, ((from, _), (to, _)))) = slope.margin.filter(is_seen).zip(ends) {
                    plots.insert(0, style.band([from, to], [slope.slope - margin; 2], [slope.slope + margin; 2]));
                    sheet.notes.insert(Note::Band);
                }
            }
        }
        sheet.plot_within(frame, plots);
    }
}

/// The digits for each particle, against n.
fn rates(curve: &Curve) -> Vec<Point> {
    curve.marks.iter().filter_map(|mark| Some((mark.x, mark.y?.value.log10()? / mark.x))).collect()
}

/// Each local exponent as a step from one size to the other.
fn steps(growth: &Growth) -> Vec<Point> {
    growth.strides().iter().flat_map(|slope| [(slope.from, slope.slope), (slope.to, slope.slope)]).collect()
}
