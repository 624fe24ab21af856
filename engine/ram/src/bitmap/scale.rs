//! Finds the scale at which a picture has n nodes.
//!
//! The grid is laid over the picture as a wall of bricks, one for each node, since a brick touches six others just as a
//! node does. Every brick with any ink in it is taken, and [`Wall::thin`] takes away those that the picture can spare.

use std::ops::Range;

use super::Bitmap;
use super::thin::{Brick, Force, Wall};
use crate::drawing::MAX_SIDE;

/// The height of a brick whose width is 1.
const HEIGHT: f64 = 0.866_025_403_784_438_6;

/// The column and row of `n` bricks that show `bitmap`. Odd rows lie half a brick further right.
pub(super) fn to(bitmap: &Bitmap, n: u64) -> Result<Vec<(usize, usize)>, String> {
    let too_large = || format!("at n = {n} the picture is past the limit of {MAX_SIDE} nodes in width or height");
    let sums = Sums::of(bitmap);
    let (width, height) = (sums.width as f64, sums.height as f64);
    let (finest, coarsest) = (width.max(height / HEIGHT) / f64::from(MAX_SIDE - 2), 2.0 * width.max(height));
    let n = match n {
        0 => return Err("n is 0, and must be at least 1".into()),
        _ if n > u64::from(MAX_SIDE).pow(2) => return Err(too_large()),
        _ => n as usize,
    };
    let enclosed = bitmap.enclosed() as f64;
    let has_holes = |brick: f64| enclosed >= brick * brick * HEIGHT / 2.0;
    let wall = |brick: f64| if has_holes(brick) { sums.wall(brick) } else { sums.wall(brick).sealed() };
    let needs = |brick: f64| {
        amoebot_progress::tell("scaling the picture", None);
        let mut wall = wall(brick);
        wall.thin(0, Force::Faint);
        wall.len()
    };

    // Bricks of width `fine` need more than n nodes, and those of `coarse` do not.
    let (mut fine, mut coarse) = (None, None);
    let mut brick = (sums.area(0.0..width, 0.0..height) / (n as f64 * HEIGHT)).sqrt().clamp(finest, coarsest);
    let mut stride = 1.02_f64;
    loop {
        let needed = needs(brick);
        *(if needed > n { &mut fine } else { &mut coarse }) = Some(brick);
        stride *= stride;
        brick = match (fine, coarse) {
            _ if needed == n => break,
            (Some(fine), Some(coarse)) if coarse / fine > 1.0 + 0.1 / (n as f64).sqrt() => (fine + coarse) / 2.0,
            (Some(fine), None) if fine < coarsest => (fine * stride).min(coarsest),
            (None, Some(coarse)) if coarse > finest => (coarse / stride).max(finest),
            _ => break,
        };
    }
    // It is better to keep a few faint bricks than to lose some that are needed.
    let mut walls = [coarse, fine].into_iter().flatten().map(wall);
    let mut wall = walls.find(|wall| wall.len() >= n).ok_or_else(too_large)?;
    for force in [Force::Faint, Force::Unbroken, Force::Any] {
        wall.thin(n, force);
    }
    Ok(wall.places().collect())
}

/// The ink above and to the left of each corner of a pixel, within the least rectangle that holds it all.
struct Sums {
    width: usize,
    height: usize,
    table: Vec<u32>,
}

impl Sums {
    fn of(bitmap: &Bitmap) -> Self {
        let widen = |[left, top, right, bottom]: [usize; 4], (x, y): (usize, usize)| {
            [left.min(x), top.min(y), right.max(x + 1), bottom.max(y + 1)]
        };
        let [left, top, right, bottom] = bitmap.pixels().fold([usize::MAX, usize::MAX, 0, 0], widen);
        let (width, height) = (right - left, bottom - top);
        let mut table = vec![0; (width + 1) * (height + 1)];
        for y in 0..height {
            let mut in_row = 0;
            for x in 0..width {
                in_row += u32::from(bitmap.is_ink[(top + y) * bitmap.width + left + x]);
                table[(y + 1) * (width + 1) + x + 1] = table[y * (width + 1) + x + 1] + in_row;
            }
        }
        Self { width, height, table }
    }

    /// The table at any point, between the corners too.
    fn at(&self, x: f64, y: f64) -> f64 {
        let (x, y) = (x.clamp(0.0, self.width as f64), y.clamp(0.0, self.height as f64));
        let (column, row) = ((x as usize).min(self.width - 1), (y as usize).min(self.height - 1));
        let between = |a: f64, b: f64, share: f64| a + (b - a) * share;
        let along = |row: usize| {
            let corners = &self.table[row * (self.width + 1) + column..];
            between(corners[0].into(), corners[1].into(), x - column as f64)
        };
        between(along(row), along(row + 1), y - row as f64)
    }

    fn area(&self, x: Range<f64>, y: Range<f64>) -> f64 {
        self.at(x.end, y.end) - self.at(x.start, y.end) - self.at(x.end, y.start) + self.at(x.start, y.start)
    }

    /// Whether any pixel of ink meets this rectangle, if only at a corner.
    fn touches(&self, x: Range<f64>, y: Range<f64>) -> bool {
        let whole = |range: Range<f64>| range.start.ceil() - 1.0..range.end.floor() + 1.0;
        self.area(whole(x), whole(y)) > 0.0
    }

    /// A wall of bricks of this `width` over the ink, with the same margin on opposite sides.
    fn wall(&self, width: f64) -> Wall {
        let height = width * HEIGHT;
        let (columns, rows) = ((self.width as f64 / width).ceil() + 2.0, (self.height as f64 / height).ceil());
        let (left, top) = ((self.width as f64 - columns * width) / 2.0, (self.height as f64 - rows * height) / 2.0);
        Wall::new(columns as usize, rows as usize, |column, row| {
            let x = [0, 1, 2].map(|halves| left + (2 * column + row % 2 + halves) as f64 * width / 2.0);
            let y = [row, row + 1].map(|row| top + row as f64 * height);
            if !self.touches(x[0]..x[2], y[0]..y[1]) {
                return None;
            }
            let borders = [(x[2]..x[2], y[0]..y[1]), (x[1]..x[2], y[1]..y[1]), (x[0]..x[1], y[1]..y[1])];
            let ink = self.area(x[0]..x[2], y[0]..y[1]) / (width * height);
            Some(Brick { ink, joined: borders.map(|(x, y)| self.touches(x, y)) })
        })
    }
}
