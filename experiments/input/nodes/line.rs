//! One row of a list of nodes, as text.

use amoebot_model::{Node, Start};

/// How tools write a value that they lack, in lower case.
const MISSING: [&str; 9] = ["", "na", "n/a", "#n/a", "nan", "inf", "-inf", "null", "none"];

/// A row that is not blank.
#[derive(Clone, Default)]
pub(super) struct Line {
    /// The line on which it begins, from 1.
    pub(super) number: u32,
    /// Without the empty ones at the end, which are a spreadsheet's padding.
    pub(super) cells: Vec<String>,
    /// The number of cells with those.
    pub(super) width: usize,
    /// Whether only spaces separate the cells, as they do the words of a title.
    pub(super) spaced: bool,
    /// Whether it can as well be a comment.
    pub(super) is_doubtful: bool,
}

pub(super) fn is_padding(c: char) -> bool {
    c.is_whitespace() || "\"',;".contains(c)
}

/// A finite number, with a decimal point or a decimal comma.
pub(super) fn number(cell: &str) -> Option<f64> {
    let cell = cell.trim_matches(is_padding);
    cell.parse().or_else(|_| cell.replace(',', ".").parse()).ok().filter(|number: &f64| number.is_finite())
}

/// Whether `cell` is a number, with or without a remark after it.
pub(super) fn holds_number(cell: &str) -> bool {
    cell.split('#').next().and_then(number).is_some()
}

pub(super) fn is_missing(cell: &str) -> bool {
    MISSING.contains(&&*cell.to_lowercase())
}

impl Line {
    pub(super) fn new<'a>(number: u32, cells: impl IntoIterator<Item = &'a str>) -> Self {
        let mut cells = Vec::from_iter(cells.into_iter().map(|cell| cell.trim_matches(is_padding).to_owned()));
        let width = cells.len();
        cells.truncate(cells.iter().rposition(|cell| !cell.is_empty()).map_or(0, |last| last + 1));
        Self { number, cells, width, ..Self::default() }
    }

    pub(super) fn cell(&self, column: usize) -> &str {
        self.cells.get(column).map_or("", String::as_str)
    }

    /// A row may have a name or a remark beside its two numbers.
    pub(super) fn is_data(&self) -> bool {
        let numeric = |cells: &[String]| cells.iter().all(|cell| number(cell).is_some());
        !self.cells.is_empty()
            && !self.is_pandas_header()
            && (numeric(&self.cells) || self.cells.windows(2).any(numeric))
    }

    /// Pandas heads a table without names `,0,1`.
    fn is_pandas_header(&self) -> bool {
        let counts = || self.cells[1..].iter().zip(0..).all(|(cell, i)| *cell == i.to_string());
        self.cells.len() > 2 && self.cells[0].is_empty() && counts()
    }

    /// Refuses a title that looks more like a damaged row of `width` cells.
    pub(super) fn check_title(&self, width: usize) -> Result<(), String> {
        let is_word = |cell: &String| !is_missing(cell) && cell.chars().filter(|c| c.is_alphabetic()).count() >= 3;
        let has_number = self.cells.iter().any(|cell| number(cell).is_some());
        let has_digits =
            self.cells.iter().any(|cell| cell.trim_start_matches('-').starts_with(|c: char| c.is_ascii_digit()));
        let like_a_row = has_number && !self.spaced && self.cells.len() == width;
        if !self.is_pandas_header() && (like_a_row || has_digits && !self.cells.iter().any(is_word)) {
            self.node([0, 1])?;
        }
        Ok(())
    }

    pub(super) fn node(&self, columns: [usize; 2]) -> Result<Node, String> {
        let [x, y] = columns.map(|column| {
            let cell = self.cell(column);
            match number(cell) {
                None if cell.is_empty() => Err("a coordinate is missing".to_owned()),
                None => Err(format!("`{cell}` is not a number; start a remark with #")),
                Some(value) if value.fract() != 0.0 => {
                    Err(format!("{cell} is not a whole number; nodes have whole axial coordinates"))
                }
                Some(value) if value.abs() > Start::MAX_COORDINATE.into() => {
                    Err(format!("{cell} is beyond the limit of {} on coordinates", Start::MAX_COORDINATE))
                }
                Some(value) => Ok(value as i32),
            }
        });
        x.and_then(|x| Ok(Node::new(x, y?))).map_err(|cause| format!("line {}: {cause}", self.number))
    }
}
