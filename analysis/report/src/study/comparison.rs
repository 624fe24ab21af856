//! Schedulers, or folders, relative to one of them.

use std::collections::BTreeMap;

use rayon::prelude::*;

use super::quantity::{COMPARED, is_of_clock};
use super::{Cell, Datum, Dimension, Name, Setting, Study, clock_remark, grouped, values};
use crate::statistics::Bootstrap;

/// What each value of one dimension costs, as a multiple of what the baseline costs.
pub struct Comparison {
    pub dimension: Dimension,
    /// An experiment that was not run under this scheduler has its own first one in its place.
    pub baseline: String,
    /// For each of the [`COMPARED`], in the order of the settings. The baseline's own ratio, 1, is included wherever
    /// something is compared with it.
    pub ratios: BTreeMap<&'static str, Vec<Datum>>,
}

/// How a ratio was taken.
#[derive(Clone)]
pub struct Against {
    pub baseline: Name,
    /// The pairs of runs that share a seed. With none it compares all runs.
    pub pairs: usize,
}

impl Comparison {
    pub fn of(study: &Study, dimension: Dimension, baseline: &str) -> Self {
        let tied = study.tied.iter().copied().filter(|_| dimension == Dimension::FOLDER);
        let differing: Vec<_> = tied.chain([dimension]).collect();
        let mut contests = Vec::new();
        let whole = study.cells.iter().filter(|(_, cell)| !cell.has_only_survivors());
        for cells in grouped(whole, |(setting, _)| setting.without(&differing).without(&[Dimension::N])).into_values() {
            let (names, wanted) = (values(cells.iter().map(|cell| cell.0), dimension), Name::from(baseline));
            let fallback = names.first().filter(|_| dimension == Dimension::SCHEDULER && !names.contains(&wanted));
            let baseline = fallback.map_or(wanted, |&name| name.clone());
            for rivals in grouped(cells, |(setting, _)| setting.get(Dimension::N)).into_values() {
                let base = rivals.iter().find(|(setting, _)| setting.get(dimension) == Some(&baseline));
                contests
                    .extend(base.copied().filter(|_| rivals.len() > 1).map(|base| (baseline.clone(), base.1, rivals)));
            }
        }
        let of_counter = |counter| {
            let ratios = contests.par_iter().flat_map_iter(|(baseline, base, cells)| {
                let of_cell = |&(setting, cell): &(_, _)| ratio(study, setting, baseline, [cell, base], counter);
                let ratios: Vec<_> = cells.iter().filter_map(of_cell).collect();
                if ratios.len() > 1 { ratios } else { Vec::new() }
            });
            let mut ratios: Vec<_> = ratios.collect();
            ratios.sort_by(|a, b| a.setting.cmp(&b.setting));
            (counter, ratios)
        };
        Self { dimension, baseline: baseline.to_owned(), ratios: COMPARED.map(of_counter).into() }
    }

    /// The ratios of `counter`, without the baselines' own.
    pub fn rivals(&self, counter: &str) -> impl Iterator<Item = &Datum> {
        self.ratios[counter].iter().filter(|ratio| ratio.setting.word(self.dimension) != ratio.baseline())
    }

    /// The ratio of `counter` for one setting.
    pub fn find(&self, counter: &str, setting: &Setting) -> Option<&Datum> {
        let ratios = &self.ratios[counter];
        ratios.get(ratios.binary_search_by(|ratio| ratio.setting.cmp(setting)).ok()?)
    }

    /// For each experiment, the rivals' ratios of the stages at the largest n among those that have the most.
    pub fn largest(&self) -> BTreeMap<Setting, Vec<&Datum>> {
        let largest = |(experiment, rivals): (_, Vec<_>)| {
            let by_n = grouped(rivals, |ratio: &&Datum| ratio.setting.only(&[Dimension::N]));
            Some((experiment, by_n.into_values().max_by_key(Vec::len)?))
        };
        grouped(self.rivals("stages"), |ratio| ratio.setting.experiment()).into_iter().filter_map(largest).collect()
    }

    /// What the ratios are relative to, in words.
    pub fn baselines(&self) -> String {
        match self.has_fallbacks() {
            true => format!("{}, or to an experiment's first scheduler where that was not run", self.baseline),
            false => self.baseline.clone(),
        }
    }

    /// Whether some experiment has a baseline of its own.
    pub fn has_fallbacks(&self) -> bool {
        self.rivals("stages").any(|ratio| ratio.baseline() != self.baseline)
    }
}

impl Datum {
    /// What a ratio is relative to.
    pub fn baseline(&self) -> &str {
        self.against.as_ref().map_or("", |against| against.baseline.as_str())
    }

    /// The pairs of runs behind a ratio.
    pub fn pairs(&self) -> Option<usize> {
        self.against.as_ref().map(|against| against.pairs)
    }
}

/// Runs are compared in pairs if any share a seed, and with it their start.
fn ratio(study: &Study, setting: &Setting, baseline: &Name, cells: [&Cell; 2], counter: &str) -> Option<Datum> {
    let [cell, base] = cells;
    let (ours, theirs) = (&cell.columns.get(counter)?.kept, &base.columns.get(counter)?.kept);
    let paired: Vec<_> = ours.iter().filter_map(|(seed, &value)| Some((value, *theirs.get(seed)?))).collect();
    let (pairs, all) = (paired.len(), |kept: &BTreeMap<_, _>| Vec::from_iter(kept.values().copied()));
    let estimate =
        if pairs > 0 { study.bootstrap.ratio(paired) } else { Bootstrap::unpaired_ratio(&all(ours), &all(theirs)) };
    let unfinished = cell.unfinished().max(base.unfinished());
    Some(Datum {
        setting: setting.clone(),
        estimate: Some(estimate?),
        counts: cell.counts.max(base.counts),
        runs: if pairs > 0 { pairs } else { ours.len() } + unfinished,
        unfinished,
        remark: clock_remark([setting.word(Dimension::SCHEDULER), baseline.as_str()]).filter(|_| is_of_clock(counter)),
        against: Some(Against { baseline: baseline.clone(), pairs }),
        ..Datum::default()
    })
}
