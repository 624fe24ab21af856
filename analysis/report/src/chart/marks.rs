//! Places marks, and keeps those that coincide from hiding each other.

use amoebot_print::Point;
use amoebot_tables::Counts;

use super::axis::Axis;
use super::data::Mark;
use super::legend::Note;
use super::sheet::{STYLES, Sheet};

/// Marks whose centres are closer than this hide each other.
const APART: f64 = 1.5;
/// An interval that is shorter than this is hidden by its mark or its line.
pub(super) const LEAST_INTERVAL: f64 = 2.0;

/// A mark as places on the axes.
#[derive(Clone, Copy)]
pub(super) struct Spot {
    pub x: f64,
    pub y: f64,
    pub low: f64,
    pub high: f64,
    pub counts: Counts,
    /// Whether it is a 0 on the end of an axis that has no place for it.
    pub is_off_scale: bool,
}

impl Spot {
    pub fn of(x: f64, mark: &Mark, axis: Axis) -> Option<Self> {
        let estimate = mark.y?;
        let (low, high) = estimate.interval.unwrap_or((estimate.value, estimate.value));
        let [y, low, high] = [estimate.value, low, high].map(|value| axis.place(value));
        Some(Self { x, y, low, high, counts: mark.counts, is_off_scale: axis.scale.place(estimate.value).is_none() })
    }
}

/// A mark on the page.
pub(super) struct Stamp {
    pub at: Point,
    pub curve: usize,
    pub counts: Counts,
    /// As a share of the usual size.
    pub size: f64,
}

/// Every mark stands where it belongs. Where several would hide each other, the curves take turns. A curve that gets
/// no turn has a larger mark behind one of the others.
pub(super) fn take_turns(sheet: &mut Sheet, mut stamps: Vec<Stamp>) {
    stamps.sort_by(|a, b| a.at.0.total_cmp(&b.at.0).then(a.at.1.total_cmp(&b.at.1)));
    let (mut crowds, mut rest) = (Vec::new(), &stamps[..]);
    while let Some(first) = rest.first() {
        let is_near = |other: &&Stamp| other.at.0 == first.at.0 && other.at.1 - first.at.1 < APART;
        crowds.extend(rest.split_off(..rest.iter().take_while(is_near).count().max(1)));
    }
    let (mut turns, mut plots) = ([0; STYLES.len()], Vec::new());
    for layer in 0..STYLES.len() {
        for crowd in &crowds {
            let next = crowd.iter().min_by_key(|stamp| (turns[stamp.curve], stamp.curve));
            if let Some(stamp) = next.filter(|stamp| layer == 0 || turns[stamp.curve] == 0) {
                turns[stamp.curve] += 1;
                plots.push(STYLES[stamp.curve].mark(stamp.at, stamp.counts, stamp.size * (1.0 + 0.9 * layer as f64)));
                sheet.notes.insert(Note::Counts(stamp.counts));
                sheet.notes.extend((crowd.len() > 1).then_some(Note::Turns));
            }
        }
    }
    sheet.stamp(plots.into_iter().rev().flatten());
}
