//! To change a register on `unary` the leader moves every marker in front of it, and walks across their gaps.

use super::{Content, Cost, Slots};
use crate::compile::graph::Reg;

/// What passing a marker costs, in nodes of a gap.
const MARKER_WIDTH: f64 = 3.5;

/// Costs are whole parts of a trial, of which it has so many. A walk that takes less than one is left out.
const PARTS: f64 = 1e5;

/// The changes of one register in one trial.
#[derive(Clone, Default)]
struct Changes {
    times: f64,
    /// Each register's value, summed over those times.
    widths: Vec<f64>,
}

pub(super) struct Walks {
    trial: Vec<Changes>,
    /// What each register costs for every marker in front of it.
    markers: Vec<u32>,
    /// What the first register costs if the second is in front of it.
    gaps: Vec<([Reg; 2], u32)>,
}

impl Walks {
    pub(super) fn new(registers: usize) -> Self {
        Self { trial: vec![Changes::default(); registers], markers: vec![0; registers], gaps: Vec::new() }
    }
}

impl Cost for Walks {
    fn note(&mut self, changed: &[Reg], times: f64, contents: &[Content]) {
        let registers = self.trial.len();
        for &register in changed {
            let changes = &mut self.trial[register as usize];
            changes.times += times;
            changes.widths.resize(registers, 0.0);
            for content in contents {
                changes.widths[content.register as usize] += times * (content.value + content.change / 2.0);
            }
        }
    }

    fn end_trial(&mut self, _: f64) {
        let whole = |changes: &Changes| changes.times * MARKER_WIDTH + changes.widths.iter().sum::<f64>();
        let part = self.trial.iter().map(whole).sum::<f64>() / PARTS;
        for (register, Changes { times, widths }) in (0..).zip(self.trial.iter_mut().map(std::mem::take)) {
            self.markers[register as usize] += (times * MARKER_WIDTH / part) as u32;
            let gaps = (0..).zip(widths).map(|(other, width)| ([register, other], (width / part) as u32));
            self.gaps.extend(gaps.filter(|&(_, parts)| parts > 0));
        }
        self.gaps.sort_unstable();
        self.gaps.dedup_by(|later, earlier| {
            earlier.1 += if later.0 == earlier.0 { later.1 } else { 0 };
            later.0 == earlier.0
        });
    }

    fn of(&self, slots: &Slots) -> f64 {
        let markers: u32 = (0..).zip(&self.markers).map(|(register, parts)| parts * u32::from(slots[register])).sum();
        let is_behind = |[register, other]: [Reg; 2]| slots[register] > slots[other];
        (markers + self.gaps.iter().map(|&(pair, parts)| parts * u32::from(is_behind(pair))).sum::<u32>()).into()
    }
}
