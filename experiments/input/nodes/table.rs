//! The lines of a list of nodes, without its comments. They are records of CSV, or whatever people type instead.

use super::columns::Columns;
use super::line::{Line, is_padding, number};
use super::records::{Records, SEPARATORS, is_remark};

/// What a spreadsheet writes for a value that it could not compute. These begin no comment.
const SHEET_ERRORS: [&str; 6] = ["#DIV/0!", "#N/A", "#NAME?", "#NUM!", "#REF!", "#VALUE!"];

pub(super) struct Table<'a> {
    records: Records<'a>,
    /// Where the coordinates are, if that is known: a `#` in a column before them is text.
    columns: Option<Columns>,
    /// The line that names them, or 0.
    header: u32,
    /// Whether the rows begin with numbers, so that `#3,1,0` is such a row made a comment.
    is_numbered: bool,
}

impl<'a> Table<'a> {
    pub(super) fn new(text: &'a str) -> Self {
        let bare = Self { records: Records::new(text), columns: None, header: 0, is_numbered: false };
        let is_numbered = !text.contains('#') || {
            let mut numbered = bare.lines().filter(Line::is_data).map(|line| number(line.cell(0)).is_some());
            numbered.next() == Some(true) && numbered.all(|numbered| numbered)
        };
        let header = bare.find_header();
        let columns = header.map(|(_, columns)| columns).or((!is_numbered).then(|| Columns::pair(1, 3)));
        Self { columns, header: header.map_or(0, |(number, _)| number), is_numbered, ..bare }
    }

    /// The last line above the rows that names the coordinates.
    fn find_header(&self) -> Option<(u32, Columns)> {
        let (mut header, mut is_marked) = (None::<(u32, Columns)>, false);
        for (record, raw) in self.records.iter().filter(|(_, raw)| !is_remark(raw)) {
            let fits = header.is_some_and(|(_, columns)| columns.fits(&record));
            let is_whole = header.is_some_and(|(_, columns)| columns.numbers_in(&record) == 2);
            let is_above = header.is_some_and(|(_, columns)| columns.is_above(&record));
            let named = Columns::named(&record).map(|columns| (record.number, columns));
            if fits || self.split(record, raw).iter().any(Line::is_data) {
                // The first name may be `#`, but a header that begins so and does not fit the rows is a comment.
                return header.filter(|_| if is_marked { is_whole && self.records.separator != ' ' } else { is_above });
            }
            if named.is_some() {
                (header, is_marked) = (named, raw.starts_with('#'));
            }
        }
        header
    }

    /// Whether `line` is the first that is neither a title nor a header.
    pub(super) fn begins_rows(&self, line: &Line) -> bool {
        line.is_data() || (1..line.number).contains(&self.header) && self.columns.is_some_and(|it| it.fits(line))
    }

    pub(super) fn lines(&self) -> impl Iterator<Item = Line> {
        self.records.iter().flat_map(|(record, raw)| self.split(record, raw)).filter(|line| !line.cells.is_empty())
    }

    /// The rows in one record.
    fn split(&self, mut record: Line, raw: &str) -> Vec<Line> {
        let (separator, at) = (self.records.separator, record.number);
        let is_row = self.header > 0 && self.columns.is_some_and(|columns| columns.numbers_in(&record) == 2);
        let text = &raw[..comment_in(raw).unwrap_or(raw.len())];
        if let Some(rows) = (text.contains(['(', '[', ']']) && !is_row).then(|| tuples(text)).flatten() {
            let spaced = !text.contains(SEPARATORS);
            return rows.iter().map(|row| Line { spaced, ..Line::new(at, row.iter().map(String::as_str)) }).collect();
        }
        if text.len() < raw.len() {
            self.drop_comment(&mut record, raw);
        }
        // Titles, and lists that were pasted together, have separators of their own.
        let is_prose = separator == ' ' && !raw.contains('"') && (text.contains(", ") || !self.begins_rows(&record));
        vec![match &record.cells[..] {
            [_] if self.header > 0 && self.begins_rows(&record) => record,
            [cell] if record.width == 1 || cell.contains(SEPARATORS) || cell.contains(' ') => loose(at, cell),
            cells if is_prose && !(at == self.header && cells.len() > 1) && text.contains(SEPARATORS) => {
                loose(at, text)
            }
            _ => record,
        }]
    }

    fn drop_comment(&self, record: &mut Line, raw: &str) {
        let is_quoted = raw.starts_with('"');
        let is_shifted = |columns: Columns| is_quoted && record.cells.len() == columns.width + 1;
        let columns = self.columns.filter(|_| record.number >= self.header);
        let columns = columns.map(|columns| if is_shifted(columns) { columns.shifted() } else { columns });
        let is_text = |column: usize| {
            columns.is_some_and(|it| it.all().any(|other| other > column) && it.all().all(|other| other != column))
        };
        let first = record.cells.iter().position(|cell| !cell.is_empty()).unwrap_or_default();
        let opening = record.cell(first);
        if record.number == self.header && self.records.separator != ' ' {
            return;
        }
        if comment_in(opening) == Some(0) && record.number != self.header {
            let is_remark = is_remark(opening) && !is_quoted;
            let has_numbers = |columns: Columns| match columns.numbers_in(record) {
                1 => !is_remark && self.header > 0 && record.width == columns.width,
                numbers => numbers == 2 && record.cells.len() <= columns.width,
            };
            let was_row = self.is_numbered && !is_quoted && number(opening.trim_start_matches('#')).is_some();
            let is_word = self.records.separator == ' ' && opening == "#" && !is_quoted;
            if !is_text(first) || was_row || is_word || !columns.is_some_and(has_numbers) {
                return record.cells.clear();
            }
            record.is_doubtful = is_remark;
        }
        let mut cells = record.cells.iter().enumerate().filter(|&(column, _)| !is_text(column));
        if let Some((column, at)) = cells.find_map(|(column, cell)| Some((column, comment_in(cell)?))) {
            let before = record.cells[..column].iter().map(String::as_str).chain([&record.cells[column][..at]]);
            *record = Line { cells: Line::new(0, before).cells, ..*record };
        }
    }
}

/// Where a comment would begin in `text`.
fn comment_in(text: &str) -> Option<usize> {
    let mut marks = text.match_indices('#').map(|(at, _)| at);
    marks.find(|&at| !SHEET_ERRORS.iter().any(|error| text[at..].starts_with(error)))
}

/// Splits a line at the strongest separator in it.
fn loose(number: u32, text: &str) -> Line {
    let text = text.trim_end_matches(is_padding);
    match SEPARATORS.into_iter().find(|&separator| text.trim_start().contains(separator)) {
        Some(separator) => Line::new(number, text.split(separator)),
        None => Line { spaced: true, ..Line::new(number, text.split_whitespace()) },
    }
}

/// The rows in a line with brackets, if it is a list of them: one for each innermost pair, as in `3 (0, 1)` or
/// `[(0, 0), (1, 0)]`.
fn tuples(line: &str) -> Option<Vec<Vec<String>>> {
    // Numpy prints a number as `np.int64(3)`.
    let mut pieces = line.split("np.");
    let mut plain = pieces.next().unwrap_or_default().to_owned();
    pieces.for_each(|piece| plain += &piece.split_once('(').map_or(piece, |(_, rest)| rest).replacen(')', "", 1));
    let words = |text: &str| -> Vec<String> {
        let words = text.split(|c: char| is_padding(c) || "()[]{}".contains(c));
        words.filter(|word| !word.is_empty()).map(str::to_owned).collect()
    };
    let (before, groups) = plain.split_once(['(', '[']).unwrap_or(("", &plain));
    let rows: Vec<_> = groups.split_inclusive([')', ']']).map(words).filter(|row| !row.is_empty()).collect();
    let is_index = |before: &[String]| before.len() <= 1 && before.iter().all(|word| number(word).is_some());
    let ends_so = groups.rsplit_once([')', ']']).is_none_or(|(_, after)| words(after).is_empty());
    (is_index(&words(before)) && ends_so && rows.iter().all(|row| row.len() > 1)).then_some(rows)
}
