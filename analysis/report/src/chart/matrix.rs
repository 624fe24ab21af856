//! Ratios as a table of coloured numbers.

use amoebot_print::{Anchor, Colour, Text};
use amoebot_tables::Counts;

use super::legend::{Note, Sign, legend, sign};
use super::sheet::{Sheet, widest};
use super::{EDGE, LABEL, LINE, SMALL};
use crate::statistics::Estimate;

/// The colours of ratios below and above 1, which are full at this factor.
const CHEAP: Colour = Colour(0x56b4e9);
const DEAR: Colour = Colour(0xe8762b);
const FULL: f64 = 4.0;
const EVEN: Colour = Colour(0xf4f4f4);
const BASE: Colour = Colour(0x555555);
/// The height of a row, and the gap between two cells.
const ROW: f64 = 11.0;
const GAP: f64 = 1.0;

/// What stands in one cell.
pub enum Entry {
    /// There are no such runs, or they lack this count.
    Empty,
    NoneFinished,
    /// The row that the others of its column are divided by, with its own mean.
    Baseline(Text),
    Ratio {
        estimate: Estimate,
        counts: Counts,
        unfinished: bool,
    },
}

/// One or more tables that share their rows and columns.
pub struct Matrix<'a> {
    pub title: Text,
    pub rows: &'a [Text],
    pub columns: &'a [Text],
    /// Each with its title, and its entries row by row.
    pub panels: Vec<(Text, Vec<Entry>)>,
    /// Stands at the foot.
    pub remark: Option<&'a str>,
}

impl Matrix<'_> {
    pub fn svg(&self, width: f64) -> String {
        let mut sheet = Sheet::new(width);
        let names = Vec::from_iter(self.rows.iter().filter_map(|name| name.wrap(SMALL, 0.3 * width, 1).pop()));
        let left = EDGE + widest(&names) + 5.0;
        let each = (width - EDGE - left) / self.columns.len() as f64;
        let headings: Vec<_> = self.columns.iter().map(|name| name.wrap(SMALL, each - 2.0, 4)).collect();
        let lines = headings.iter().map(Vec::len).max().unwrap_or(0);
        sheet.heading(&self.title);
        for ((title, entries), letter) in self.panels.iter().zip('a'..) {
            let letter = if self.panels.len() > 1 { format!("({letter}) ") } else { String::new() };
            let title = (Text::from(letter) + title.clone()).wrap(LABEL, width - 2.0 * EDGE, 2);
            sheet.title((EDGE, sheet.page.height), &title);
            let top = sheet.page.height + LINE * title.len() as f64 + (LINE - 1.0) * lines as f64 + 6.0;
            for (column, heading) in headings.iter().enumerate() {
                for (above, line) in heading.iter().rev().enumerate() {
                    let at = (left + (column as f64 + 0.5) * each, top - 3.0 - (LINE - 1.0) * above as f64);
                    sheet.page.text(at, line.clone(), SMALL, Anchor::Middle);
                }
            }
            for (row, (name, entries)) in names.iter().zip(entries.chunks(self.columns.len())).enumerate() {
                let y = top + row as f64 * ROW;
                sheet.page.text((left - 4.0, y + ROW / 2.0 + 2.0), name.clone(), SMALL, Anchor::End);
                for (column, entry) in entries.iter().enumerate() {
                    entry.draw(&mut sheet, left + column as f64 * each, y, each - GAP);
                }
            }
            sheet.page.height = top + names.len() as f64 * ROW + 6.0;
        }
        let keys = [
            (CHEAP, "a quarter or less"),
            (EVEN, "the same"),
            (DEAR, "4 times or more"),
            (BASE, "the baseline, with its mean"),
        ];
        legend(&mut sheet, keys.map(|(colour, words)| (Sign::Part(colour, String::new()), words.into())));
        sheet.explain(self.remark);
        sheet.svg()
    }
}

impl Entry {
    fn draw(&self, sheet: &mut Sheet, left: f64, top: f64, width: f64) {
        let (centre, corner) = ((left + width / 2.0, top + (ROW - GAP) / 2.0), (left + width, top + ROW - GAP));
        let (ground, texts) = match self {
            Self::Empty => {
                sheet.notes.insert(Note::NoCount);
                (Colour::WHITE, vec!["–".into()])
            }
            Self::NoneFinished => (Colour::WHITE, vec!["none finished".into(), "none".into()]),
            Self::Baseline(mean) => (BASE, vec![Text::from("1 = ") + mean.clone(), "1".into()]),
            Self::Ratio { estimate, counts, unfinished } => {
                sheet.notes.insert(Note::SignedCounts(*counts));
                sheet.notes.extend(unfinished.then_some(Note::Starred));
                let number = Text::from(sign(*counts)) + estimate.value.text(3) + if *unfinished { "*" } else { "" };
                let in_full = estimate.interval_text().map(|interval| number.clone() + " " + interval);
                (colour(estimate.value.float()), in_full.into_iter().chain([number]).collect())
            }
        };
        sheet.page.rectangle((left, top), corner, ground);
        if let Some(at) = texts.iter().position(|text: &Text| text.width(SMALL) < width - 2.0) {
            sheet.notes.extend((matches!(self, Self::Ratio { .. }) && at + 1 < texts.len()).then_some(Note::Margins));
            sheet.page.badge(centre, texts[at].clone(), SMALL, ground);
        }
    }
}

fn colour(ratio: f64) -> Colour {
    EVEN.towards(if ratio < 1.0 { CHEAP } else { DEAR }, ratio.log(FULL).abs().min(1.0))
}
