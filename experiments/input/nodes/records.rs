//! Splits a text into records of cells, by the rules of CSV and with the separator that suits the whole of it.

use std::borrow::Cow;
use std::io::{Cursor, SeekFrom};

use csv::{Position, ReaderBuilder, StringRecord};

use super::columns::Columns;
use super::line::{Line, holds_number};

/// The strongest first: beside a semicolon, a comma is a decimal one. The space is weaker than all.
pub(super) const SEPARATORS: [char; 4] = [';', '\t', '|', ','];

/// A text and its separator.
pub(super) struct Records<'a> {
    text: Cow<'a, str>,
    pub(super) separator: char,
}

impl<'a> Records<'a> {
    pub(super) fn new(text: &'a str) -> Self {
        let present = SEPARATORS.into_iter().chain([' ']).filter(|&separator| text.contains(separator));
        let mut candidates = Vec::from_iter(present.map(|separator| Self::separated(text, separator)));
        if candidates.len() > 1 {
            candidates.sort_by_cached_key(|records| std::cmp::Reverse(records.merit()));
        }
        candidates.into_iter().next().unwrap_or_else(|| Self::separated(text, ','))
    }

    /// People put spaces before a quoted cell, and CSV then does not take it for quoted.
    fn separated(text: &'a str, separator: char) -> Self {
        let unspaced = |piece: &'a str| {
            Some(piece.trim_end_matches(' ')).filter(|rest| rest.ends_with([separator, '\n'])).unwrap_or(piece)
        };
        let typed = || Vec::from_iter(text.trim_start_matches(' ').split('"').map(unspaced)).join("\"");
        Self { text: if text.contains(" \"") { typed().into() } else { text.into() }, separator }
    }

    /// Whether the separator gives a header with rows under it, and how many records it gives two numbers.
    fn merit(&self) -> (bool, usize) {
        let (mut header, mut has_header, mut rows) = (None::<Columns>, false, 0);
        for (line, raw) in self.iter().filter(|(_, raw)| !is_remark(raw)) {
            if line.cells.iter().filter(|cell| holds_number(cell)).nth(1).is_some() {
                has_header |= rows == 0 && header.is_some_and(|columns| columns.is_above(&line));
                rows += 1;
            } else if rows == 0 && !raw.starts_with('#') {
                header = Columns::named(&line).or(header);
            }
        }
        (has_header, rows)
    }

    /// Each record, with the text that it was read from.
    pub(super) fn iter(&self) -> impl Iterator<Item = (Line, &str)> {
        let (text, separator) = (&*self.text, self.separator);
        let mut format = ReaderBuilder::new();
        let mut reader =
            format.has_headers(false).flexible(true).delimiter(separator as u8).from_reader(Cursor::new(text));
        let (mut record, mut at, mut number) = (StringRecord::new(), 0, 1);
        std::iter::from_fn(move || {
            reader.read_record(&mut record).expect("the text is in memory, and is UTF-8").then_some(())?;
            let begin = text.len() - text[at..].trim_start_matches('\n').len();
            let mut raw = text[begin..reader.position().byte() as usize].trim_end_matches('\n');
            number += (begin - at) as u32;
            let is_quoted = |cell: &str| raw.contains(&format!("\"{}\"", cell.replace('"', "\"\"")));
            // A stray quote would swallow the rows below it, so its line is read as if it had none.
            let cells = if record.iter().all(|cell| !cell.contains([separator, '\n']) || is_quoted(cell)) {
                Vec::from_iter(&record)
            } else {
                raw = raw.lines().next().unwrap_or_default();
                let end = (begin + raw.len()) as u64;
                let position = Position::new().set_byte(end).clone();
                reader.seek_raw(SeekFrom::Start(end), position).expect("the text is in memory");
                raw.split(separator).collect()
            };
            let is_gap = |cell: &&str| {
                separator == ' '
                    && cell.trim_matches(SEPARATORS).is_empty()
                    && !(cell.is_empty() && raw.contains("\"\""))
            };
            let line =
                Line { spaced: separator == ' ', ..Line::new(number, cells.into_iter().filter(|cell| !is_gap(cell))) };
            (at, number) = (begin + raw.len(), number + raw.matches('\n').count() as u32);
            Some((line, raw.trim_start()))
        })
    }
}

/// Whether `text` begins as people begin a comment, and as few names do.
pub(super) fn is_remark(text: &str) -> bool {
    text.trim_start_matches('#').starts_with(' ') && text.starts_with('#')
}
