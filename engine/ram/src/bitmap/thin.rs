//! Takes bricks out of a wall, the faintest first, without breaking or shortening a stroke.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

/// The ink of a full brick. Ink is rounded so that the bricks along a straight edge tie, and go in order.
const FULL: u32 = 1 << 20;

/// A brick with some ink in it.
#[derive(Clone, Copy)]
pub(super) struct Brick {
    /// The share of it that is ink.
    pub(super) ink: f64,
    /// Whether the ink goes on across its border on the right, on the lower right and on the lower left.
    pub(super) joined: [bool; 3],
}

/// Which bricks may go.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Force {
    /// Those that are less than half ink, and neither hold a stroke together nor end one.
    Faint,
    /// All that hold nothing together.
    Unbroken,
    /// All.
    Any,
}

#[derive(Clone, Copy)]
struct Cell {
    ink: u32,
    /// The neighbours that it must stay connected to, clockwise from the right.
    joined: [bool; 6],
}

/// Rows of bricks, in a margin of empty cells.
pub(super) struct Wall {
    width: usize,
    cells: Vec<Option<Cell>>,
    len: usize,
    /// A lone brick with less ink than this is dust.
    dust: u32,
    /// Whether only bricks on the outline may go.
    is_sealed: bool,
}

impl Wall {
    /// `brick` is asked about each column and row. Odd rows lie half a brick further right.
    pub(super) fn new(columns: usize, rows: usize, brick: impl Fn(usize, usize) -> Option<Brick>) -> Self {
        let width = columns + 2;
        let mut wall = Self { width, cells: vec![None; width * (rows + 2)], len: 0, dust: 0, is_sealed: false };
        let mut total = 0;
        // From the end, so that a brick's later neighbours are there when it is joined to them.
        for (column, row) in (0..rows).flat_map(|row| (0..columns).map(move |column| (column, row))).rev() {
            let Some(Brick { ink, joined }) = brick(column, row) else { continue };
            let (at, ink) = ((row + 1) * width + column + 1, (ink * f64::from(FULL)).round() as u32);
            wall.cells[at] = Some(Cell { ink, joined: [false; 6] });
            (0..3).filter(|&side| joined[side]).for_each(|side| wall.join(at, side));
            (wall.len, total) = (wall.len + 1, total + u64::from(ink));
        }
        Self { dust: (total / wall.len.max(1) as u64 / 10) as u32, ..wall }
    }

    /// The same wall for a picture with no holes to speak of, whose narrow gaps must not turn into any. Pinholes are filled, and
    /// thinning will open none.
    pub(super) fn sealed(mut self) -> Self {
        for at in self.width + 1..self.cells.len() - self.width - 1 {
            if self.cells[at].is_none() && self.is_enclosed(at) {
                (self.cells[at], self.len) = (Some(Cell { ink: 0, joined: [false; 6] }), self.len + 1);
            }
        }
        Self { is_sealed: true, ..self }
    }

    fn is_enclosed(&self, at: usize) -> bool {
        self.around(at).into_iter().all(|neighbour| self.cells[neighbour].is_some())
    }

    pub(super) fn len(&self) -> usize {
        self.len
    }

    /// The column and row of each brick, row by row.
    pub(super) fn places(&self) -> impl Iterator<Item = (usize, usize)> {
        (0..self.cells.len())
            .filter(|&at| self.cells[at].is_some())
            .map(|at| (at % self.width - 1, at / self.width - 1))
    }

    /// Clockwise from the right.
    fn around(&self, at: usize) -> [usize; 6] {
        let shift = (at / self.width - 1) % 2;
        let (below, above) = (at + self.width + shift, at - self.width + shift);
        [at + 1, below, below - 1, at - 1, above - 1, above]
    }

    fn join(&mut self, at: usize, side: usize) {
        let neighbour = self.around(at)[side];
        if let Ok([Some(one), Some(other)]) = self.cells.get_disjoint_mut([at, neighbour]) {
            (one.joined[side], other.joined[(side + 3) % 6]) = (true, true);
        }
    }

    /// Takes away bricks until `n` are left, or `force` allows no more.
    pub(super) fn thin(&mut self, n: usize, force: Force) {
        let entry = |cells: &[Option<Cell>], at: usize| {
            cells[at].filter(|cell| force != Force::Faint || cell.ink < FULL / 2).map(|cell| Reverse((cell.ink, at)))
        };
        let mut queue: BinaryHeap<_> = (0..self.cells.len()).filter_map(|at| entry(&self.cells, at)).collect();
        while self.len > n
            && let Some(Reverse((_, at))) = queue.pop()
        {
            let (Some(cell), around) = (self.cells[at], self.around(at)) else { continue };
            let detour = self.detour(cell, around);
            let is_needed = match force {
                Force::Faint => detour.is_none() || self.ends_a_stroke(cell, around),
                Force::Unbroken => detour.is_none(),
                Force::Any => false,
            };
            if is_needed || self.is_sealed && self.is_enclosed(at) {
                continue;
            }
            for side in detour.unwrap_or_default() {
                self.join(around[side % 6], (side + 2) % 6);
            }
            for (side, neighbour) in around.into_iter().enumerate() {
                self.cells[neighbour].iter_mut().for_each(|cell| cell.joined[(side + 3) % 6] = false);
                queue.extend(entry(&self.cells, neighbour));
            }
            (self.cells[at], self.len) = (None, self.len - 1);
        }
    }

    /// The shortest way round a brick that passes all the neighbours that it is joined to, as the sides from which it
    /// steps to the next.
    fn detour(&self, cell: Cell, around: [usize; 6]) -> Option<std::ops::Range<usize>> {
        if cell.joined == [false; 6] {
            return Some(0..0);
        }
        let from = |first: usize| {
            let last = (first..first + 6).rfind(|side| cell.joined[side % 6])?;
            (first..=last).all(|side| self.cells[around[side % 6]].is_some()).then_some(first..last)
        };
        (0..6).filter_map(from).min_by_key(ExactSizeIterator::len)
    }

    /// Whether it is a dot, or the tip of a stroke that fills it at least half as well as the brick before.
    fn ends_a_stroke(&self, cell: Cell, around: [usize; 6]) -> bool {
        let mut joined = (0..6).filter(|&side| cell.joined[side]).filter_map(|side| self.cells[around[side]]);
        match (joined.next(), joined.next()) {
            (None, _) => cell.ink > self.dust,
            (Some(before), None) => 2 * cell.ink >= before.ink.max(1),
            _ => false,
        }
    }
}
