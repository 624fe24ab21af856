//! How far the running times of one setting lie apart.

use amoebot_tables::Counts;

use super::quantity::{CLOCKS, TIME};
use super::{Cell, Study};
use crate::statistics::{Estimate, Tail};
use crate::value::Value;

/// What is known of one clock over the runs of a cell, besides its mean.
#[derive(Clone, Copy)]
pub struct Spread {
    /// The standard deviation of one run, as a share of the mean.
    pub deviation: f64,
    pub fastest: Value,
    pub slowest: Value,
    /// Nothing, if the runs are too few for any.
    pub tail: Option<Tail>,
}

impl Spread {
    /// There is none of a single run, of counts that are themselves means, or if the slowest runs may be among those
    /// that did not finish.
    pub fn of(cell: &Cell, clock: &str) -> Option<Self> {
        let Estimate { noise, .. } = cell.means.get(clock)?;
        let is_whole = cell.counts != Counts::Estimated && cell.unfinished() == 0;
        let column = cell.columns.get(clock).filter(|_| is_whole)?;
        let ((fastest, slowest), tail) = (column.extremes?, Tail::of(column.kept.values().copied()));
        Some(Self { deviation: noise.as_ref()?.spread, fastest, slowest, tail })
    }
}

impl Study {
    /// The fair clock that stands for both: time, or rounds if no run has one.
    pub fn clock(&self) -> &'static str {
        if self.cells.values().any(|cell| cell.columns.contains_key(TIME)) { TIME } else { CLOCKS[1] }
    }
}
