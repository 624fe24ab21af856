//! Lists of particles, as people and their tools save them.
//!
//! Lines above the first row of numbers are titles, and the last of them may name the columns. Nothing below it is
//! skipped but blank rows and comments, so a typing error never costs a particle silently.

mod columns;
mod json;
mod line;
mod records;
mod table;

use std::collections::HashSet;
use std::path::Path;

use amoebot_model::{Node, Ports, Start};

use self::columns::{Columns, plain};
use self::line::{Line, number};
use self::table::Table;
use super::picture::{Scan, is_png};
use super::text;
use crate::error::{Error, Result};

/// One particle of a file.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Row {
    /// Its line, from 1.
    pub(crate) line: u32,
    pub(crate) head: Node,
    pub(crate) tail: Option<Node>,
    /// Its class, if the file has such a column. Anything but a whole number from 0 up reads as `u32::MAX`.
    pub(crate) class: Option<u32>,
}

/// The particles in a file. Those of a PNG are on no line, and are numbered as if each had one.
pub(crate) fn read(path: &Path, scan: Scan) -> Result<Vec<Row>> {
    if is_png(path) {
        let row = |((x, y), line)| Row { line, head: Node::new(x, y), tail: None, class: None };
        return Ok(scan.nodes(path)?.into_iter().zip(1..).map(row).collect());
    }
    let is_json = path.extension().is_some_and(|ending| ending.eq_ignore_ascii_case("json"));
    let text = if is_json { text::read_json(path)? } else { text::read(path)? };
    let rows = if json::is_list(&text) { json::parse(&text) } else { parse(&text) };
    rows.map_err(|cause| Error::invalid(cause).at(path.display()))
}

/// The particles in a decoded text.
fn parse(text: &str) -> Result<Vec<Row>, String> {
    let table = Table::new(text);
    let titles = Vec::from_iter(table.lines().take_while(|line| !table.begins_rows(line)));
    // Another simulator's files begin with the size of its grid and the number of particles.
    let top = Vec::from_iter(table.lines().skip(titles.len()).take(3));
    let preamble = match Vec::from_iter(top.iter().map(|line| line.cells.len()))[..] {
        [2, 1, ..] => 2,
        [1, (2..), ..] => 1,
        _ => 0,
    };
    let count = top[..preamble].last().filter(|count| number(count.cell(0)).is_some());
    let preamble = if count.is_some() { preamble } else { 0 };
    let first = top.get(preamble).ok_or("there is no line with coordinates")?;
    titles.iter().try_for_each(|title| title.check_title(first.cells.len()))?;
    let lines = || table.lines().skip(titles.len() + preamble);
    let rows = match (header(&titles, first, lines()), first.cells.len()) {
        // Files that were joined repeat their header.
        (Some((header, columns)), _) => columns.read(lines().filter(|line| line.cells != header.cells)),
        (None, 3) if count.is_some() => Columns::WITH_CLASS.read(lines()),
        (None, 3) => class_or_index(&lines),
        (None, 5..) => Err(format!(
            "line {} has {} values. If its line ends are missing, put each particle on a line of its own; \
             otherwise name the columns x and y in a header",
            first.number,
            first.cells.len()
        )),
        (None, _) => Columns::PLAIN.read(lines()),
    }?;
    check_total(&rows, lines())?;
    match count {
        Some(count) if number(count.cell(0)) != Some(rows.len() as f64) => {
            Err(format!("line {} announces {} particles, but {} follow", count.number, count.cell(0), rows.len()))
        }
        _ => Ok(rows),
    }
}

/// Refuses a spreadsheet's row of sums, which would pass for a particle with a name.
fn check_total(rows: &[Row], lines: impl Iterator<Item = Line>) -> Result<(), String> {
    let Some((last, above)) = rows.split_last() else { return Ok(()) };
    let is_sum = |of: fn(&Row) -> i32| above.iter().map(|row| i64::from(of(row))).sum::<i64>() == i64::from(of(last));
    let is_so_called = |line: Line| line.cells.iter().any(|cell| ["total", "totals", "sum"].contains(&&*plain(cell)));
    if is_sum(|row| row.head.x) && is_sum(|row| row.head.y) && lines.last().is_some_and(is_so_called) {
        return Err(format!("line {} is a total of the lines above; delete it", last.line));
    }
    Ok(())
}

/// The title that says where the coordinates are in `rows`, and what it says. A line of units may follow it.
fn header<'a>(titles: &'a [Line], first: &Line, mut rows: impl Iterator<Item = Line>) -> Option<(&'a Line, Columns)> {
    let (last, width) = (titles.last()?, first.cells.len());
    let mut above =
        titles.iter().rev().filter(|title| title.number == last.number || !title.spaced && title.width == last.width);
    let Some((header, columns)) = above.find_map(|title| Some((title, Columns::named(title)?))) else {
        let is_index = ["", "unnamed:0", "index", "id"].contains(&&*plain(last.cell(0)));
        return (is_index && last.cells.len() == 3 && width == 3).then(|| (last, Columns::pair(1, 3)));
    };
    // A third column under `x,y` may as well be a class.
    if columns.head == [0, 1] && (columns.width, width) == (2, 3) {
        return None;
    }
    // If only some rows have a cell more than the header, those have a separator too many.
    let has_index =
        width == columns.width + 1 && rows.all(|row| row.width != columns.width || row.cells == header.cells);
    Some((header, if has_index { columns.shifted() } else { columns }))
}

/// Three columns without names are `x y class` or `index x y`, whichever alone gives a connected set of nodes.
fn class_or_index<L: Iterator<Item = Line>>(lines: &impl Fn() -> L) -> Result<Vec<Row>, String> {
    let with_index = Columns::pair(1, 3).read(lines());
    if lines().all(|line| number(line.cell(0)).is_none()) {
        return with_index;
    }
    let with_class = Columns::WITH_CLASS.read(lines());
    let mut seen = HashSet::new();
    let distinct = lines().all(|line| !line.cell(0).starts_with('-') && seen.insert(line.cell(0).to_owned()));
    let counts_up = (0..2).any(|first| lines().zip(first..).all(|(line, i)| number(line.cell(0)) == Some(i.into())));
    let negative = lines().any(|line| line.cell(2).starts_with('-'));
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
