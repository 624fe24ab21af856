//! Schedulers, or folders, relative to one of them.

use std::collections::BTreeMap;

use amoebot_tables::Outcome;
use rayon::prelude::*;

use super::{COUNTERS, Cell, Datum, Dimension, Setting, Study, grouped};
use crate::statistics::Bootstrap;

/// What each value of one dimension costs, as a multiple of what the baseline costs.
pub struct Comparison {
    pub dimension: Dimension,
    pub baseline: String,
    /// For each of the [`COUNTERS`], in the order of the settings. The baseline's own ratio, 1, is included wherever
    /// something is compared with it.
    pub ratios: [Vec<Datum>; COUNTERS.len()],
}

impl Comparison {
    pub fn of(study: &Study, dimension: Dimension, baseline: &str) -> Self {
        let tied = study.tied.iter().copied().filter(|_| dimension == Dimension::FOLDER);
        let differing: Vec<_> = tied.chain([dimension]).collect();
        let rivals = grouped(&study.cells, |(setting, _)| setting.without(&differing));
        let is_base = |(setting, _): &&(&Setting, &Cell)| setting.word(dimension) == baseline;
        let contests: Vec<_> =
            rivals.values().filter_map(|cells| Some((cells.iter().find(is_base)?.1, cells))).collect();
        let of_counter = |counter| {
            let ratios = contests.par_iter().filter(|(_, cells)| cells.len() > 1).flat_map_iter(|(base, cells)| {
                let of_cell = |&(setting, cell): &(&Setting, &Cell)| ratio(study, setting, [cell, base], counter);
                let ratios: Vec<_> = cells.iter().filter_map(of_cell).collect();
                if ratios.len() > 1 { ratios } else { Vec::new() }
            });
            let mut ratios: Vec<_> = ratios.collect();
            ratios.sort_by(|a, b| a.setting.cmp(&b.setting));
            ratios
        };
        Self { dimension, baseline: baseline.to_owned(), ratios: COUNTERS.map(of_counter) }
    }

    /// The ratios of the stages, without the baseline's own.
    pub fn rivals(&self) -> impl Iterator<Item = &Datum> {
        self.ratios[0].iter().filter(|ratio| ratio.setting.word(self.dimension) != self.baseline)
    }
}

/// Runs are compared in pairs if any share a seed, and with it their start.
fn ratio(study: &Study, setting: &Setting, cells @ [cell, base]: [&Cell; 2], counter: &str) -> Option<Datum> {
    let (ours, theirs) = (&cell.columns.get(counter)?.kept, &base.columns.get(counter)?.kept);
    let paired: Vec<_> = ours.iter().filter_map(|(seed, &value)| Some((value, *theirs.get(seed)?))).collect();
    let (pairs, all) = (paired.len(), |kept: &BTreeMap<_, _>| Vec::from_iter(kept.values().copied()));
    let estimate =
        if pairs > 0 { study.bootstrap.ratio(paired) } else { Bootstrap::unpaired_ratio(&all(ours), &all(theirs)) };
    let unfinished = cells.map(|cell| cell.runs() - cell.ended(Outcome::Done)).into_iter().max()?;
    Some(Datum {
        setting: setting.clone(),
        estimate: Some(estimate?),
        counts: cell.counts.max(base.counts),
        runs: if pairs > 0 { pairs } else { ours.len() } + unfinished,
        unfinished,
        pairs: Some(pairs),
        ..Datum::default()
    })
}
