//! Which cells of a row are its coordinates.

use super::Row;
use super::line::{Line, holds_number, is_missing, is_padding, number};

/// Where the coordinates are, and the class.
#[derive(Clone, Copy)]
pub(super) struct Columns {
    pub(super) head: [usize; 2],
    pub(super) tail: Option<[usize; 2]>,
    pub(super) class: Option<usize>,
    /// The most cells that a row may have.
    pub(super) width: usize,
}

/// The name of a column, without its case, its spacing and any remark.
pub(super) fn plain(name: &str) -> String {
    name.split('#').next().unwrap_or_default().trim_matches(is_padding).to_lowercase().replace([' ', '_'], "")
}

impl Columns {
    /// `x,y` or `head_x,head_y,tail_x,tail_y`.
    pub(super) const PLAIN: Self = Self { head: [0, 1], tail: Some([2, 3]), class: None, width: 4 };
    /// `x,y,class`.
    pub(super) const WITH_CLASS: Self = Self { head: [0, 1], tail: None, class: Some(2), width: 3 };

    pub(super) fn pair(x: usize, width: usize) -> Self {
        Self { head: [x, x + 1], tail: None, class: None, width }
    }

    /// What `header` says, if it names the coordinates.
    pub(super) fn named(header: &Line) -> Option<Self> {
        let names = Vec::from_iter(header.cells.iter().map(|name| plain(name)));
        let column = |name: &str| names.iter().position(|other| other == name);
        let find = |pairs: &[[&str; 2]]| pairs.iter().find_map(|&[x, y]| Some([column(x)?, column(y)?]));
        let class = ["class", "colour", "color"].into_iter().find_map(column);
        let head = find(&[["x", "y"], ["headx", "heady"], ["q", "r"]])?;
        Some(Self { head, tail: find(&[["tailx", "taily"]]), class, width: names.len() })
    }

    /// The same after a first column that has no name, as R writes its index, and pandas when it prints a table.
    pub(super) fn shifted(self) -> Self {
        let shift = |pair: [usize; 2]| pair.map(|column| column + 1);
        let class = self.class.map(|column| column + 1);
        Self { head: shift(self.head), tail: self.tail.map(shift), class, width: self.width + 1 }
    }

    pub(super) fn all(self) -> impl Iterator<Item = usize> {
        self.head.into_iter().chain(self.tail.into_iter().flatten())
    }

    /// How many of the head's two cells of `line` hold a number.
    pub(super) fn numbers_in(self, line: &Line) -> usize {
        self.head.iter().filter(|&&column| holds_number(line.cell(column))).count()
    }

    /// Whether `line` is a row under this header, if perhaps a damaged one, and no subtitle or line of units.
    pub(super) fn fits(self, line: &Line) -> bool {
        let is_damaged =
            |&column: &usize| is_missing(line.cell(column)) || line.cell(column).contains(char::is_numeric);
        match self.numbers_in(line) {
            0 => !line.spaced && line.width == self.width && self.head.iter().any(is_damaged),
            1 => !line.spaced || line.width == self.width,
            _ => true,
        }
    }

    /// Whether these are the columns of `line`, with or without an index before them.
    pub(super) fn is_above(self, line: &Line) -> bool {
        self.fits(line) || self.shifted().numbers_in(line) == 2
    }

    pub(super) fn row(self, line: &Line) -> Result<Row, String> {
        let at = line.number;
        if line.is_doubtful {
            return Err(format!(
                "line {at} can be a comment or a particle; delete it, or put its first value in double quotes"
            ));
        }
        let head = line.node(self.head)?;
        let tail = self.tail.filter(|tail| !is_missing(line.cell(tail[0])) || !is_missing(line.cell(tail[1])));
        if line.cells.len() > self.width || tail.is_some_and(|tail| line.cells.len() <= tail[1]) {
            return Err(format!("line {at} has {} values, unlike the lines above", line.cells.len()));
        }
        let tail = tail.map(|tail| line.node(tail)).transpose()?;
        if let Some(tail) = tail.filter(|&tail| head.direction_to(tail).is_none()) {
            return Err(format!(
                "line {at}: four values are a head and a tail, but {head} and {tail} are not neighbours; \
                 if they are something else, name the columns x and y in a header"
            ));
        }
        let whole = |column| number(line.cell(column)).filter(|class| class.fract() == 0.0 && *class >= 0.0);
        let class = self.class.map(|column| whole(column).map_or(u32::MAX, |class| class as u32));
        Ok(Row { line: at, head, tail, class })
    }

    pub(super) fn read(self, lines: impl Iterator<Item = Line>) -> Result<Vec<Row>, String> {
        lines.map(|line| self.row(&line)).collect()
    }
}
