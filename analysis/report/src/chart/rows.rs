//! A panel of dots in named rows.

use std::collections::BTreeSet;

use amoebot_print::Text;

use super::SMALL;
use super::axis::{Axis, Tick};
use super::data::{Order, Panel};
use super::legend::Note;
use super::marks::{LEAST_INTERVAL, Spot};
use super::panels::Chart;
use super::sheet::{Frame, STYLES, Sheet, widest};
use crate::value::Value;

impl Chart<'_> {
    /// Returns where the frame ends.
    pub(super) fn draw_rows(&self, sheet: &mut Sheet, panel: &Panel, area: Frame, names: &[Text], order: Order) -> f64 {
        let mut rows = Vec::from_iter(panel.marks().map(|mark| mark.x as usize).collect::<BTreeSet<_>>());
        if order == Order::LargestFirst {
            let first = |row: &usize| panel.marks().find(|mark| mark.x as usize == *row).and_then(|mark| mark.y);
            let value = |row: &usize| first(row).map_or(Value::default(), |y| y.value);
            rows.sort_by(|a, b| value(b).compare(&value(a)));
        }
        let labels = rows.iter().map(|&row| names[row].wrap(SMALL, 0.45 * (area.right - area.left), 1).pop());
        let ticks: Vec<Tick> = labels.enumerate().map(|(row, label)| (row as f64, label)).collect();
        let lanes = panel.curves.len() as f64;
        let row_height = (2.5 * lanes + 6.0).max(if rows.len() < 8 { 15.0 } else { 10.0 });
        let frame = Frame {
            left: area.left + widest(ticks.iter().flat_map(|tick| &tick.1)) + 6.0,
            right: area.right - 8.0,
            bottom: area.top + (rows.len() as f64 + 0.4) * row_height,
            y: Axis::linear(rows.len() as f64 - 0.3, -0.7),
            ..area
        };
        let length = frame.right - frame.left;
        sheet.level_axis(&frame, &frame.x.level_ticks(length, &[]), &self.y_label(frame.x));
        sheet.upright_axis(&frame, &ticks, &[], area.left);

        let (mut whiskers, mut dots) = (Vec::new(), Vec::new());
        for (lane, curve) in panel.curves.iter().enumerate() {
            let style = STYLES[curve.name];
            for mark in &curve.marks {
                let row = rows.iter().take_while(|&&row| row != mark.x as usize).count() as f64
                    + 0.6 * ((lane as f64 + 0.5) / lanes - 0.5);
                let spot = Spot::of(row, mark, frame.x);
                if let Some(spot) = spot.filter(|spot| frame.x.holds(spot.y)) {
                    if (spot.high - spot.low) / frame.x.span() * length > 3.0 * LEAST_INTERVAL {
                        whiskers.push(style.whisker((spot.low, row), (spot.high, row)));
                        sheet.notes.insert(Note::Whiskers);
                    }
                    dots.extend(style.mark((spot.y, row), spot.counts, 1.0));
                    sheet.notes.insert(Note::Counts(spot.counts));
                    sheet.notes.extend(spot.is_off_scale.then_some(Note::Zero));
                }
                if mark.unfinished {
                    sheet.unfinished(&frame, (spot.map_or(frame.x.range.1, |spot| spot.y), row), spot.is_none());
                }
            }
        }
        sheet.plot_within(&frame, whiskers);
        sheet.plot(&frame, dots);
        frame.bottom
    }
}
