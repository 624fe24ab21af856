//! Figures of bars that are split into shares of a whole.

use amoebot_print::{Anchor, Colour, Text};
use kuva::plot::BarPlot;
use kuva::render::plots::Plot;

use super::axis::Axis;
use super::legend::{Sign, legend};
use super::sheet::{Frame, Sheet, widest};
use super::{EDGE, LABEL, SMALL, ramp};

/// The height of a row.
const ROW: f64 = 11.5;

#[derive(Clone)]
pub struct Bar {
    /// Consecutive bars with the same heading stand under it together.
    pub heading: Text,
    pub name: Text,
    /// By part. They add up to 1.
    pub shares: Vec<f64>,
    /// Stands after the bar.
    pub note: Text,
}

pub struct Shares<'a> {
    pub label: &'a str,
    /// The short sign and the name of each part. The sign stands in the bar, so colour is never needed.
    pub parts: &'a [(String, Text)],
    pub bars: &'a [Bar],
}

impl Shares<'_> {
    pub fn svg(&self, width: f64) -> String {
        let mut sheet = Sheet::new(width);
        let used = (0..self.parts.len()).filter(|&part| self.bars.iter().any(|bar| bar.shares[part] > 0.0));
        legend(
            &mut sheet,
            used.map(|part| (Sign::Part(self.colour(part), self.parts[part].0.clone()), self.parts[part].1.clone())),
        );

        let fitted = |text: &Text| text.wrap(SMALL, 0.42 * width, 1).pop().unwrap_or_default();
        let (names, notes): (Vec<_>, Vec<_>) =
            self.bars.iter().map(|bar| (fitted(&bar.name), fitted(&bar.note))).unzip();
        let (left, right) = (EDGE + widest(&names) + 8.0, width - EDGE - widest(&notes).max(8.0) - 5.0);
        let mut frame = Frame {
            left,
            right,
            top: 0.0,
            bottom: sheet.page.height,
            x: Axis::linear(0.0, 1.0),
            y: Axis::linear(0.5, 1.5),
        };
        let mut heading = &Text::default();
        for ((bar, name), note) in self.bars.iter().zip(names).zip(notes) {
            if bar.heading != *heading {
                heading = &bar.heading;
                sheet.title((EDGE, frame.bottom + 3.0), &heading.wrap(LABEL, width - 2.0 * EDGE, 1));
                frame.bottom += 15.0;
            }
            (frame.top, frame.bottom) = (frame.bottom, frame.bottom + ROW);
            sheet.page.text((left - 4.0, frame.top + ROW / 2.0 + 2.5), name, SMALL, Anchor::End);
            sheet.page.text((right + 4.0, frame.top + ROW / 2.0 + 2.5), note, SMALL, Anchor::Start);
            self.draw_bar(&mut sheet, &frame, bar);
        }

        let foot = Frame { top: frame.bottom + 2.0, bottom: frame.bottom + 2.0, ..frame };
        let ticks = [0, 25, 50, 75, 100].map(|percent| (f64::from(percent) / 100.0, Some(percent.to_string().into())));
        sheet.level_axis(&foot, &ticks, &format!("{} (%)", self.label).into());
        sheet.page.height = foot.bottom + Frame::FOOT;
        sheet.svg()
    }

    fn draw_bar(&self, sheet: &mut Sheet, frame: &Frame, bar: &Bar) {
        let parts = || bar.shares.iter().copied().enumerate().filter(|&(_, share)| share > 0.0);
        let stack = BarPlot::new().with_group("", parts().map(|(part, share)| (share, self.colour(part).to_string())));
        sheet.plot(frame, vec![Plot::Bar(stack.with_stacked().with_horizontal(true).with_width(0.82))]);
        let mut before = 0.0;
        for (part, share) in parts() {
            let sign = Text::from(self.parts[part].0.as_str());
            if share * (frame.right - frame.left) > sign.width(SMALL) + 1.0 {
                sheet.page.badge(frame.locate((before + share / 2.0, 1.0)), sign, SMALL - 1.0, self.colour(part));
            }
            before += share;
        }
    }

    /// Every other part is paler, so that neighbours differ even when there are many.
    fn colour(&self, part: usize) -> Colour {
        let colour = ramp(part as f64 / (self.parts.len() - 1).max(1) as f64);
        colour.towards(Colour::WHITE, if self.parts.len() > 4 && part.is_multiple_of(2) { 0.45 } else { 0.0 })
    }
}
