//! Lists of particles, as people and their tools save them.
//!
//! Lines above the first row of numbers are titles, and the last of them may name the columns. Nothing below it is
//! skipped but blank rows and comments, so a typing error never costs a particle silently.

use std::borrow::Cow;
use std::collections::HashSet;
use std::path::Path;

use amoebot_model::{Node, Ports, Start};

use super::picture::{Scan, is_png};
use super::text;
use crate::error::{Error, Result};

/// The strongest first: beside a semicolon, a comma is a decimal one.
const SEPARATORS: [char; 4] = [';', '\t', '|', ','];
/// What a spreadsheet writes for a value that it could not compute. These begin no comment.
const SHEET_ERRORS: [&str; 6] = ["#DIV/0!", "#N/A", "#NAME?", "#NUM!", "#REF!", "#VALUE!"];

/// One particle of a file.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Row {
    /// Its line, from 1.
    pub(crate) line: u32,
    pub(crate) head: Node,
    pub(crate) tail: Option<Node>,
}

/// The particles in a file. Those of a PNG are on no line, and are numbered as if each had one.
pub(crate) fn read(path: &Path, scan: Scan) -> Result<Vec<Row>> {
    if is_png(path) {
        let row = |((x, y), line)| Row { line, head: Node::new(x, y), tail: None };
        return Ok(scan.nodes(path)?.into_iter().zip(1..).map(row).collect());
    }
    parse(&text::read(path)?).map_err(|cause| Error::invalid(cause).at(path.display()))
}

/// The particles in a decoded text.
pub(crate) fn parse(text: &str) -> Result<Vec<Row>, String> {
    let mut lines = lines(text).peekable();
    let mut titles = Vec::new();
    while let Some(title) = lines.next_if(|line| !line.is_data()) {
        titles.push(title);
    }
    // Another simulator's files begin with the size of its grid and the number of particles.
    let top: Vec<usize> = lines.clone().take(3).map(|line| line.cells.len()).collect();
    let preamble = match top[..] {
        [2, 1, ..] => 2,
        [1, (2..), ..] => 1,
        _ => 0,
    };
    let count = lines.by_ref().take(preamble).last();
    let Some(first) = lines.peek().cloned() else { return Err("there is no line with coordinates".into()) };
    titles.iter().try_for_each(|title| title.check_title(first.cells.len()))?;
    let named = titles.last().and_then(|header| Columns::named(header, first.cells.len()));
    let rows = match (named, first.cells.len()) {
        (Some(columns), _) => columns.read(lines, titles.last()),
        (None, 3) if count.is_some() => Columns::pair(0, 3).read(lines, None),
        (None, 3) => class_or_index(lines),
        (None, 5..) => Err(format!(
            "line {} has {} values. If its line ends are missing, put each particle on a line of its own; \
             otherwise name the columns x and y in a header",
            first.number,
            first.cells.len()
        )),
        (None, _) => Columns::PLAIN.read(lines, None),
    }?;
    match count {
        Some(count) if number(&count.cells[0]) != Some(rows.len() as f64) => {
            Err(format!("line {} announces {} particles, but {} follow", count.number, count.cells[0], rows.len()))
        }
        _ => Ok(rows),
    }
}

/// A row that is not blank.
#[derive(Clone)]
struct Line<'a> {
    number: u32,
    cells: Vec<Cow<'a, str>>,
    /// Whether only spaces separate the cells, as they do the words of a title.
    spaced: bool,
}

fn lines(text: &str) -> impl Iterator<Item = Line<'_>> + Clone {
    let rows = text.lines().zip(1..).flat_map(|(line, number)| {
        let comment =
            line.match_indices('#').find(|&(at, _)| !SHEET_ERRORS.iter().any(|error| line[at..].starts_with(error)));
        let line = comment.map_or(line, |(at, _)| &line[..at]);
        let spaced = !line.trim_end_matches(is_padding).contains(SEPARATORS);
        let rows = if line.contains(['(', '[', ']']) { tuples(line) } else { vec![cells(line)] };
        rows.into_iter().map(move |cells| Line { number, cells, spaced })
    });
    rows.filter(|line| !line.cells.is_empty())
}

fn is_padding(c: char) -> bool {
    c.is_whitespace() || "\"',;".contains(c)
}

/// Splits a line at the strongest separator in it. Empty cells at the end are a spreadsheet's padding.
fn cells(line: &str) -> Vec<Cow<'_, str>> {
    let line = line.trim_end_matches(is_padding);
    let separator = SEPARATORS.into_iter().find(|&separator| line.trim_start().contains(separator));
    let cells: Vec<&str> = match separator {
        Some(separator) => line.split(separator).collect(),
        None => line.split_whitespace().collect(),
    };
    cells.into_iter().map(|cell| cell.trim_matches(is_padding).into()).collect()
}

/// The rows in a line with brackets: one for each innermost pair, as in `3 (0, 1)` or `[(0, 0), (1, 0)]`.
fn tuples(line: &str) -> Vec<Vec<Cow<'static, str>>> {
    // Numpy prints a number as `np.int64(3)`.
    let mut pieces = line.split("np.");
    let mut plain = pieces.next().unwrap_or_default().to_owned();
    pieces.for_each(|piece| plain += &piece.split_once('(').map_or(piece, |(_, rest)| rest).replacen(')', "", 1));
    let words = |text: &str| -> Vec<Cow<'static, str>> {
        let words = text.split(|c: char| c.is_whitespace() || "()[]{}\"',;".contains(c));
        words.filter(|word| !word.is_empty()).map(|word| word.to_owned().into()).collect()
    };
    let (before, groups) = plain.split_once(['(', '[']).unwrap_or(("", &plain));
    let rows: Vec<_> = groups.split_inclusive([')', ']']).map(words).filter(|row| !row.is_empty()).collect();
    let is_index = |before: &[Cow<str>]| before.len() <= 1 && before.iter().all(|word| number(word).is_some());
    if is_index(&words(before)) && rows.iter().all(|row| row.len() > 1) {
        rows
    } else {
        vec![cells(line).into_iter().map(|cell| cell.into_owned().into()).collect()]
    }
}

/// A finite number, with a decimal point or a decimal comma.
fn number(cell: &str) -> Option<f64> {
    cell.parse().or_else(|_| cell.replace(',', ".").parse()).ok().filter(|number: &f64| number.is_finite())
}

impl Line<'_> {
    /// A row may have a name or a remark beside its two numbers.
    fn is_data(&self) -> bool {
        let numeric = |cells: &[Cow<str>]| cells.iter().all(|cell| number(cell).is_some());
        !self.is_pandas_header() && (numeric(&self.cells) || self.cells.windows(2).any(numeric))
    }

    /// Pandas heads a table without names `,0,1`.
    fn is_pandas_header(&self) -> bool {
        let counts = self.cells[1..].iter().zip(0..).all(|(cell, i)| *cell == i.to_string());
        self.cells[0].is_empty() && self.cells.len() > 2 && counts
    }

    /// Refuses a title that looks more like a damaged row of `width` cells.
    fn check_title(&self, width: usize) -> Result<(), String> {
        let is_word = |cell: &Cow<str>| {
            let missing = ["nan", "inf", "-inf", "null", "none"].contains(&&*cell.to_lowercase());
            !missing && cell.chars().filter(|c| c.is_alphabetic()).count() >= 3
        };
        let has_number = self.cells.iter().any(|cell| number(cell).is_some());
        let has_digits =
            self.cells.iter().any(|cell| cell.trim_start_matches('-').starts_with(|c: char| c.is_ascii_digit()));
        let like_a_row = has_number && !self.spaced && self.cells.len() == width;
        if !self.is_pandas_header() && (like_a_row || has_digits && !self.cells.iter().any(is_word)) {
            self.node([0, 1])?;
        }
        Ok(())
    }

    fn node(&self, columns: [usize; 2]) -> Result<Node, String> {
        let [x, y] = columns.map(|column| {
            let cell = self.cells.get(column).filter(|cell| !cell.is_empty()).ok_or("a coordinate is missing")?;
            match number(cell) {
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

/// Where the coordinates are.
#[derive(Clone, Copy)]
struct Columns {
    head: [usize; 2],
    tail: Option<[usize; 2]>,
    /// The most cells that a row may have.
    width: usize,
}

impl Columns {
    /// `x,y` or `head_x,head_y,tail_x,tail_y`.
    const PLAIN: Self = Self { head: [0, 1], tail: Some([2, 3]), width: 4 };

    fn pair(x: usize, width: usize) -> Self {
        Self { head: [x, x + 1], tail: None, width }
    }

    /// What `header` says about rows of `width` cells, if it is a header.
    fn named(header: &Line, width: usize) -> Option<Self> {
        let names: Vec<String> = header.cells.iter().map(|name| name.to_lowercase().replace([' ', '_'], "")).collect();
        // R, and pandas when it prints a table, give the index no name at all.
        let shift = usize::from(width == names.len() + 1);
        let find = |pairs: &[[&str; 2]]| {
            let column = |name| names.iter().position(|other| other == name).map(|column| column + shift);
            pairs.iter().find_map(|&[x, y]| Some([column(x)?, column(y)?]))
        };
        let is_index = ["", "unnamed:0", "index", "id"].contains(&&*names[0]);
        match find(&[["x", "y"], ["headx", "heady"], ["q", "r"]]) {
            // A third column under `x,y` may as well be a class.
            Some([1, 2]) if shift == 1 && width == 3 => None,
            Some(head) => Some(Self { head, tail: find(&[["tailx", "taily"]]), width: names.len() + shift }),
            None if is_index && names.len() == 3 && width == 3 => Some(Self::pair(1, 3)),
            None => None,
        }
    }

    fn read<'a>(self, lines: impl Iterator<Item = Line<'a>>, header: Option<&Line>) -> Result<Vec<Row>, String> {
        // Files that were joined repeat their header.
        let rows = lines.filter(|line| header.is_none_or(|header| header.cells != line.cells)).map(|line| {
            let head = line.node(self.head)?;
            let tail = self.tail.filter(|tail| line.cells.get(tail[0]).is_some_and(|cell| !cell.is_empty()));
            if line.cells.len() > self.width || tail.is_some_and(|tail| line.cells.len() <= tail[1]) {
                return Err(format!("line {} has {} values, unlike the lines above", line.number, line.cells.len()));
            }
            let tail = tail.map(|tail| line.node(tail)).transpose()?;
            if let Some(tail) = tail.filter(|&tail| head.direction_to(tail).is_none()) {
                return Err(format!(
                    "line {}: four values are a head and a tail, but {head} and {tail} are not neighbours; \
                     if they are something else, name the columns x and y in a header",
                    line.number
                ));
            }
            Ok(Row { line: line.number, head, tail })
        });
        rows.collect()
    }
}

/// Three columns without names are `x y class` or `index x y`, whichever alone gives a connected set of nodes.
fn class_or_index<'a>(lines: impl Iterator<Item = Line<'a>> + Clone) -> Result<Vec<Row>, String> {
    let with_class = Columns::pair(0, 3).read(lines.clone(), None);
    let mut seen = HashSet::new();
    let distinct = lines.clone().all(|line| !line.cells[0].starts_with('-') && seen.insert(line.cells[0].clone()));
    let counts_up =
        (0..2).any(|first| lines.clone().zip(first..).all(|(line, i)| number(&line.cells[0]) == Some(i.into())));
    let negative = lines.clone().any(|line| line.cells.get(2).is_some_and(|class| class.starts_with('-')));
    let with_index = Columns::pair(1, 3).read(lines, None);
    let connected = |rows: &Result<Vec<Row>, String>| {
        let nodes = rows.iter().flatten().map(|row| row.head).collect();
        Start::allowing_holes(nodes, Ports::Aligned, 0).is_ok()
    };
    match (connected(&with_class), distinct && connected(&with_index)) {
        (true, true) if negative => with_index,
        (true, true) => Err(format!(
            "line {}: three values can be `x y class` or `index x y`; name the columns in a header, such as index,x,y",
            with_class?[0].line
        )),
        (false, index) if index || counts_up => with_index,
        _ => with_class,
    }
}
