//! Rows of keys that say what the marks mean.

use amoebot_print::{Anchor, Colour, Text};
use amoebot_tables::Counts;

use super::sheet::{Sheet, Style};
use super::{EDGE, LINE, SMALL};

/// What stands before a key's words.
pub(super) enum Sign {
    None,
    Curve(Style),
    Mark(Style, Counts),
    Cross,
    Band,
    /// The colour of a part of a bar, and the number that it carries.
    Part(Colour, String),
}

impl Sign {
    fn width(&self) -> f64 {
        match self {
            Self::None => 0.0,
            Self::Curve(_) => 23.0,
            Self::Mark(..) | Self::Cross => 10.0,
            Self::Band | Self::Part(..) => 14.0,
        }
    }

    fn draw(self, sheet: &mut Sheet, left: f64, y: f64) {
        match self {
            Self::None => {}
            Self::Curve(style) => {
                sheet.stamp([style.line([(left, y), (left + 20.0, y)])]);
                sheet.stamp(style.mark((left + 10.0, y), Counts::Exact, 1.0));
            }
            Self::Mark(style, counts) => sheet.stamp(style.mark((left + 4.0, y), counts, 1.0)),
            Self::Cross => sheet.cross((left + 4.0, y)),
            Self::Band => sheet.page.rectangle((left, y - 2.5), (left + 11.0, y + 2.5), Colour(0xcfcfcf)),
            Self::Part(colour, number) => {
                sheet.page.rectangle((left, y - 4.2), (left + 11.0, y + 4.2), colour);
                if !number.is_empty() {
                    sheet.page.badge((left + 5.5, y), number, SMALL - 1.0, colour);
                }
            }
        }
    }
}

/// Something that a figure shows, and that its foot therefore explains.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Note {
    Counts(Counts),
    CellCounts(Counts),
    SignedCounts(Counts),
    Band,
    Whiskers,
    Margins,
    Laws,
    LawsOfTheseSizes,
    Digits,
    Slopes,
    Turns,
    Zero,
    Unfinished,
    NoneFinished,
    Starred,
    NoCount,
}

impl Note {
    fn key(self) -> (Sign, Text) {
        let (sign, words) = match self {
            Self::Counts(kind) => return (Sign::Mark(Style::NEUTRAL, kind), format!("{kind} counts").into()),
            Self::CellCounts(kind) => return (Sign::None, format!("{kind} counts").into()),
            Self::SignedCounts(kind) => return (Sign::None, format!("{}{kind} counts", sign(kind)).into()),
            Self::Band => (Sign::Band, "95% interval"),
            Self::Whiskers => (Sign::None, "whiskers: 95% interval"),
            Self::Margins => (Sign::None, "± or [ ]: 95% interval"),
            Self::Laws => (Sign::None, "laws: leading term of the fit"),
            Self::LawsOfTheseSizes => (Sign::None, "* fits these sizes, and predicts no others"),
            Self::Digits => (Sign::None, "digits: log₁₀"),
            Self::Slopes => (Sign::None, "slope: local exponent"),
            Self::Turns => (Sign::None, "coinciding marks take turns"),
            Self::Zero => (Sign::None, "a mark on the axis is 0"),
            Self::Unfinished => (Sign::Cross, "unfinished runs left out"),
            Self::NoneFinished => (Sign::Cross, "at the edge: no run finished"),
            Self::NoCount => (Sign::None, "– not run, or not counted"),
            Self::Starred => (Sign::None, "* unfinished runs left out"),
        };
        (sign, words.into())
    }
}

/// What stands before a number of this kind.
pub(super) fn sign(counts: Counts) -> &'static str {
    match counts {
        Counts::Exact => "",
        Counts::Sampled => "~ ",
        Counts::Estimated => "≈ ",
    }
}

impl Sheet {
    /// Adds the keys of its notes, and `remarks`.
    pub fn explain<'a>(&mut self, remarks: impl IntoIterator<Item = &'a str>) {
        let notes = std::mem::take(&mut self.notes);
        legend(
            self,
            notes.into_iter().map(Note::key).chain(remarks.into_iter().map(|remark| (Sign::None, remark.into()))),
        );
    }
}

/// Adds `keys` below what is on the sheet, in as many centred rows as they need.
pub(super) fn legend(sheet: &mut Sheet, keys: impl IntoIterator<Item = (Sign, Text)>) {
    const GAP: f64 = 9.0;
    let room = sheet.page.width - 2.0 * EDGE;
    let mut rows: Vec<(f64, Vec<_>)> = Vec::new();
    for (sign, text) in keys {
        let mut sign = Some(sign);
        for line in text.wrap(SMALL, room - 23.0, 3) {
            let sign = sign.take().unwrap_or(Sign::None);
            let width = sign.width() + line.width(SMALL);
            match rows.last_mut() {
                Some((used, row)) if *used + GAP + width <= room => {
                    row.push((*used + GAP, sign, line));
                    *used += GAP + width;
                }
                _ => rows.push((width, vec![(0.0, sign, line)])),
            }
        }
    }
    for (used, row) in rows {
        let (margin, y) = ((sheet.page.width - used) / 2.0, sheet.page.height + LINE / 2.0);
        for (offset, sign, text) in row {
            sheet.page.text((margin + offset + sign.width(), y + 2.5), text, SMALL, Anchor::Start);
            sign.draw(sheet, margin + offset, y);
        }
        sheet.page.height += LINE + 0.5;
    }
    sheet.page.height += 3.0;
}
