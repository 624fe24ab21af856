//! Lays out the panels of a figure, with its title and legends.

use std::collections::BTreeSet;

use amoebot_print::{ONE_COLUMN, Text};
use amoebot_tables::Counts;

use super::axis::{Axis, Scale};
use super::data::{Across, Mark, Panel};
use super::legend::{Note, Sign, legend};
use super::sheet::{Frame, STYLES, Sheet};
use super::{EDGE, LABEL, LINE};
use crate::FigureSpec;

/// More panels than this stand three abreast, and have no room for laws.
const MOST_LARGE: usize = 6;
/// The room between panels.
const GUTTER: f64 = 10.0;

/// One page of a figure.
pub struct Chart<'a> {
    /// It gives the title, labels, scales, limits and guides.
    pub spec: &'a FigureSpec,
    pub across: &'a Across,
    pub y_label: &'a Text,
    /// What the curves stand for, and their names: no more than there are [`STYLES`], unless it is a heat map.
    pub curves: (&'a Text, &'a [Text]),
    pub panels: &'a [Panel],
    /// They stand at the foot.
    pub remarks: BTreeSet<&'a str>,
}

impl Chart<'_> {
    /// The figure and its height.
    pub fn svg(&self, width: f64) -> (String, f64) {
        let mut sheet = Sheet::new(width);
        sheet.heading(&self.spec.title.as_deref().unwrap_or_default().into());
        let axes = self.y_axes();
        self.name_curves(&mut sheet, &axes);
        sheet.notes.extend(axes.iter().any(|axis| axis.scale == Scale::Digits).then_some(Note::Digits));

        let abreast = if width > ONE_COLUMN { self.panels.len().min(if self.is_small() { 3 } else { 2 }) } else { 1 };
        let room = |abreast: usize| (width - 2.0 * EDGE + GUTTER) / abreast as f64 - GUTTER;
        let height = if self.is_small() { 78.0 } else { 0.24 * room(abreast) + 62.0 };
        let mut waiting = &self.panels.iter().zip(axes).zip('a'..).collect::<Vec<_>>()[..];
        // The first rows have fewer and wider panels, so that no place stays empty.
        for rows_left in (1..=waiting.len().div_ceil(abreast)).rev() {
            let row = waiting.split_off(..waiting.len() / rows_left).unwrap_or_default();
            let (room, top) = (room(row.len()), sheet.page.height);
            let title = |panel: &Panel, letter| {
                let letter = if self.panels.len() > 1 { format!("({letter}) ") } else { String::new() };
                (Text::from(letter) + panel.title.clone()).wrap(LABEL, room, 2)
            };
            let titles: Vec<_> = row.iter().map(|&((panel, _), letter)| title(panel, letter)).collect();
            let below = top + LINE * titles.iter().map(Vec::len).max().unwrap_or(0) as f64 + 5.0;
            for (column, (&((panel, y), _), title)) in row.iter().zip(&titles).enumerate() {
                let left = EDGE + column as f64 * (room + GUTTER);
                sheet.title((left, top), title);
                let area = Frame { left, top: below, right: left + room, bottom: below + height, x: y, y };
                let bottom = match self.across {
                    Across::Sizes | Across::Numbers(..) => self.draw_curves(&mut sheet, panel, area),
                    Across::Names(names, order) => self.draw_rows(&mut sheet, panel, area, names, *order),
                    Across::Cells(label, names) => self.draw_cells(&mut sheet, panel, area, label, names),
                };
                sheet.page.height = sheet.page.height.max(bottom + Frame::FOOT + 4.0);
            }
        }
        sheet.explain(self.remarks.iter().copied());
        let height = sheet.page.height + EDGE;
        (sheet.svg(), height)
    }

    pub(super) fn is_small(&self) -> bool {
        self.panels.len() > MOST_LARGE
    }

    /// Panels share their axis where that wastes little room, so that they can be compared by eye.
    fn y_axes(&self) -> Vec<Axis> {
        // Against a number an exponential must look like one. Elsewhere small counts must be read beside huge ones.
        let for_huge = if matches!(self.across, Across::Names(..)) { Scale::DoubleLog } else { Scale::Digits };
        let holding = |values: &[_]| {
            Axis::holding(self.spec.y_scale.or_if_huge(for_huge, values), values).within(self.spec.y_limits)
        };
        let with_guides = |panel: &Panel| {
            let mut values = panel.ys(self.spec.y_scale);
            let guides = self.guides(panel, holding(&values).scale).into_iter().filter(|guide| guide.is_slope());
            values.extend(guides.flat_map(|guide| guide.ends()));
            values
        };
        let values: Vec<_> = self.panels.iter().map(with_guides).collect();
        let (shared, own) = (holding(&values.concat()), Vec::from_iter(values.iter().map(|values| holding(values))));
        let suits = own.iter().all(|axis| axis.scale == shared.scale && axis.span() > 0.5 * shared.span());
        if suits { vec![shared; own.len()] } else { own }
    }

    pub(super) fn y_label(&self, axis: Axis) -> Text {
        match (&self.spec.y_label, axis.scale) {
            (Some(label), _) => label.as_str().into(),
            (None, Scale::Digits) => Text::from("digits of ") + self.y_label.clone(),
            (None, Scale::DoubleLog) => self.y_label.clone() + " (double-log scale)",
            (None, _) => self.y_label.clone(),
        }
    }

    /// The user's label for the level axis, or else `own`.
    pub(super) fn x_label(&self, own: &Text) -> Text {
        self.spec.x_label.as_deref().map_or_else(|| own.clone(), Text::from)
    }

    /// Lists the curves that have a mark within the `axes`.
    fn name_curves(&self, sheet: &mut Sheet, axes: &[Axis]) {
        let (heading, names) = self.curves;
        if matches!(self.across, Across::Cells(..)) || names.iter().all(Text::is_empty) {
            return;
        }
        let mut shown = BTreeSet::new();
        for (panel, axis) in self.panels.iter().zip(axes) {
            let is_seen = |mark: &Mark| mark.y.is_some_and(|y| axis.holds(axis.place(y.value)));
            shown.extend(panel.curves.iter().filter(|curve| curve.marks.iter().any(is_seen)).map(|curve| curve.name));
        }
        let keys = shown.into_iter().map(|name| match self.across {
            Across::Names(..) => (Sign::Mark(STYLES[name], Counts::Exact), names[name].clone()),
            _ => (Sign::Curve(STYLES[name]), names[name].clone()),
        });
        let heading = if heading.is_empty() { Text::default() } else { heading.clone() + ":" };
        legend(sheet, [(Sign::None, heading)].into_iter().chain(keys));
    }
}
