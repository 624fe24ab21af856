//! A panel that shows a value as a colour, over two parameters.

use std::collections::BTreeSet;

use amoebot_print::{Anchor, Text};

use super::axis::{Axis, Tick};
use super::data::Panel;
use super::legend::Note;
use super::panels::Chart;
use super::sheet::{Frame, Sheet, widest};
use super::{LABEL, LINE, SMALL, ramp};

/// The width of the colour bar.
const BAR: f64 = 7.0;

impl Chart<'_> {
    /// Returns where the frame ends. Cells are of equal size, however their values are spaced.
    pub(super) fn draw_cells(
        &self,
        sheet: &mut Sheet,
        panel: &Panel,
        area: Frame,
        label: &Text,
        names: &[Text],
    ) -> f64 {
        let (row_label, row_names) = self.curves;
        let columns = Vec::from_iter(panel.marks().map(|mark| mark.x as usize).collect::<BTreeSet<_>>());
        let (colours, height) = (area.y, area.bottom - area.top);
        let colour_ticks = colours.upright_ticks(height);
        let colour_label = self.y_label(colours).wrap(LABEL, height + 10.0, 1);
        let bar = area.right - LINE - widest(colour_ticks.iter().flat_map(|tick| &tick.1)) - BAR - 7.0;

        let fitted = |name: &Text| name.wrap(SMALL, 0.25 * (area.right - area.left), 1).pop().unwrap_or_default();
        let row_ticks =
            thinned(panel.curves.iter().map(|curve| fitted(&row_names[curve.name])).collect(), height, |_| LINE);
        let frame = Frame {
            left: area.left + LINE + widest(row_ticks.iter().flat_map(|tick| &tick.1)) + 8.0,
            right: bar - 8.0,
            x: Axis::linear(-0.5, columns.len() as f64 - 0.5),
            y: Axis::linear(-0.5, panel.curves.len() as f64 - 0.5),
            ..area
        };
        let width = frame.right - frame.left;
        let column_names = columns.iter().map(|&column| fitted(&names[column])).collect();
        let column_ticks = thinned(column_names, width, |names| widest(names) + 4.0);

        let cells: Vec<_> = (panel.curves.iter().enumerate())
            .flat_map(|(row, curve)| curve.marks.iter().map(move |mark| (row as f64, mark)))
            .map(|(row, mark)| ((columns.partition_point(|&column| column < mark.x as usize) as f64, row), mark))
            .collect();
        let numbers: Vec<_> =
            cells.iter().map(|(_, mark)| mark.y.map_or_else(Text::default, |y| y.value.text(3))).collect();
        let has_numbers = widest(&numbers) < width / frame.x.span() && LINE < height / frame.y.span();
        for (((x, y), mark), number) in cells.into_iter().zip(numbers) {
            if let Some(estimate) = mark.y {
                let colour = ramp((colours.place(estimate.value) - colours.range.0) / colours.span());
                sheet.page.rectangle(frame.locate((x - 0.5, y + 0.5)), frame.locate((x + 0.5, y - 0.5)), colour);
                if has_numbers && !mark.unfinished {
                    sheet.page.badge(frame.locate((x, y)), number, SMALL - 1.0, colour);
                }
                sheet.notes.insert(Note::CellCounts(mark.counts));
            }
            if mark.unfinished {
                sheet.unfinished(&frame, (x, y), false);
            }
        }
        sheet.level_axis(&frame, &column_ticks, &self.x_label(label));
        sheet.upright_axis(&frame, &row_ticks, &row_label.wrap(LABEL, height, 1), area.left);

        const SHADES: u8 = 64;
        for shade in 0..SHADES {
            // Each is painted over the rest of the one before, so that no seam shows.
            let share = f64::from(shade) / f64::from(SHADES);
            sheet.page.rectangle((bar, area.top), (bar + BAR, area.bottom - share * height), ramp(share));
        }
        for (at, text) in colour_ticks.into_iter().filter_map(|(at, text)| Some((at, text?))) {
            let y = area.locate((0.0, at)).1;
            sheet.rule((bar + BAR, y), (bar + BAR + 2.0, y));
            sheet.page.text((bar + BAR + 4.0, y + 2.5), text, SMALL, Anchor::Start);
        }
        for line in colour_label {
            sheet.page.text((area.right - 2.0, area.top + height / 2.0), line, LABEL, Anchor::Upwards);
        }
        frame.bottom
    }
}

/// A tick for each of `names` along `length`, labelled as often as the `room` that a label needs allows.
fn thinned(names: Vec<Text>, length: f64, room: impl Fn(&[Text]) -> f64) -> Vec<Tick> {
    let every = (room(&names) * names.len() as f64 / length).ceil().max(1.0) as usize;
    names.into_iter().enumerate().map(|(at, name)| (at as f64, (at % every == 0).then_some(name))).collect()
}
