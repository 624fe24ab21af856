//! A results folder, read once and kept as one cell for each setting.

mod cell;
mod setting;

use std::collections::{BTreeMap, BTreeSet, HashMap};

use amoebot_print::Text;
use amoebot_tables::{Counts, Outcome, Record, Run};
pub use cell::{COUNTERS, Cell, FATES, MOST_HISTORIES, is_measure};
use rayon::prelude::*;
pub use setting::{Dimension, Name, Setting, values};

use crate::statistics::{Bootstrap, Estimate, Growth};

/// Memory must not grow with the sweep, so beyond this many runs each cell keeps a sample only.
const MOST_KEPT: usize = 1 << 16;
/// No sample is cut to fewer runs than this.
const LEAST_SAMPLE: usize = 32;

/// One number of a figure or a table.
#[derive(Clone)]
pub struct Datum {
    pub setting: Setting,
    pub estimate: Option<Estimate>,
    pub counts: Counts,
    /// The runs, or pairs of runs, that it stands for, and how many of them it leaves out as unfinished.
    pub runs: usize,
    pub unfinished: usize,
}

/// The growth of a curve with n. A mean that leaves out unfinished runs is too low, so it is not fitted.
pub fn growth<'a>(curve: impl IntoIterator<Item = &'a Datum>) -> Option<Growth> {
    let whole = curve.into_iter().filter(|datum| datum.unfinished == 0);
    Growth::of(whole.filter_map(|datum| Some((datum.setting.number(Dimension::N)?, datum.estimate?.value))))
}

/// `items` by their keys, each group in the order in which they came.
pub fn grouped<K: Ord, T>(items: impl IntoIterator<Item = T>, key: impl Fn(&T) -> K) -> BTreeMap<K, Vec<T>> {
    let mut groups = BTreeMap::<K, Vec<T>>::new();
    items.into_iter().for_each(|item| groups.entry(key(&item)).or_default().push(item));
    groups
}

/// Data that differ only in n, in rising order of it.
pub fn curves(data: &[Datum]) -> BTreeMap<Setting, Vec<&Datum>> {
    grouped(data, |datum| datum.setting.without(&[Dimension::N]))
}

pub struct Study {
    pub cells: BTreeMap<Setting, Cell>,
    pub bootstrap: Bootstrap,
    /// The size to which samples were cut, if any was.
    pub sample: Option<usize>,
    /// The dimensions that a title names: those that say what was run, and those that tell settings apart.
    telling: Vec<Dimension>,
}

impl Study {
    pub fn read<E>(records: impl Iterator<Item = Result<Record, E>>) -> Result<Self, E> {
        let mut by_words = HashMap::<_, Cell>::new();
        let (mut kept, mut most) = (0, MOST_KEPT);
        for record in records {
            let record = record?;
            let cell = by_words.entry(parameters(&record.run)).or_default();
            kept -= cell.kept();
            cell.add(record, most);
            kept += cell.kept();
            while kept > MOST_KEPT && most > LEAST_SAMPLE {
                most /= 2;
                by_words.values_mut().for_each(|cell| cell.thin(most));
                kept = by_words.values().map(Cell::kept).sum();
            }
        }
        let bootstrap = Bootstrap::for_runs(kept);
        let named = |words: [Option<String>; _]| {
            Dimension::all().zip(words).filter_map(|(d, word)| Some((d, word?.into()))).collect()
        };
        let mut cells: BTreeMap<Setting, _> = by_words.into_iter().map(|(words, cell)| (named(words), cell)).collect();
        cells.par_iter_mut().for_each(|(_, cell)| cell.estimate(bootstrap));
        let cells = [Dimension::ENGINE, Dimension::MAX_STAGES].into_iter().fold(cells, forget_unless_compared);
        let cells = [Dimension::SHAPE, Dimension::START].into_iter().fold(cells, shorten_paths);

        let always = [
            Dimension::PROTOCOL,
            Dimension::SHAPE,
            Dimension::MACHINE,
            Dimension::START,
            Dimension::SCHEDULER,
            Dimension::N,
        ];
        let telling = Dimension::all().filter(|d| always.contains(d) || values(cells.keys(), *d).len() > 1).collect();
        let is_cut = cells.values().flat_map(|cell| cell.columns.values()).any(|column| column.runs > most);
        Ok(Self { cells, bootstrap, sample: is_cut.then_some(most), telling })
    }

    pub fn title(&self, setting: &Setting) -> Text {
        setting.only(&self.telling).text()
    }

    pub fn runs(&self) -> usize {
        self.cells.values().map(Cell::runs).sum()
    }

    /// The names of the columns that some cell has.
    pub fn quantities(&self) -> BTreeSet<&str> {
        self.cells.values().flat_map(|cell| cell.columns.keys()).map(String::as_str).collect()
    }

    /// The mean of `quantity` in every cell. A protocol's measure is left out of cells that never took it.
    pub fn means(&self, quantity: &str) -> Vec<Datum> {
        let took = |cell: &Cell| !is_measure(quantity) || cell.columns.contains_key(quantity);
        let cells = self.cells.iter().filter(|(_, cell)| took(cell));
        cells.map(|(setting, cell)| datum(setting.clone(), cell, quantity, cell.means.get(quantity).copied())).collect()
    }

    /// `quantity` under each scheduler over that under `baseline`, in runs from the same start. The baseline's own
    /// ratio, 1, is included wherever another scheduler is compared with it.
    pub fn ratios(&self, quantity: &str, baseline: &str) -> Vec<Datum> {
        let compare = |(setting, cell): (&Setting, &Cell)| {
            let base = self.cells.get(&setting.with(Dimension::SCHEDULER, baseline))?;
            let (ours, theirs) = (&cell.columns.get(quantity)?.kept, &base.columns.get(quantity)?.kept);
            let pairs: Vec<_> = ours.iter().filter_map(|(seed, &value)| Some((value, *theirs.get(seed)?))).collect();
            let unfinished = [cell, base].map(|cell| cell.runs() - cell.ended(Outcome::Done)).into_iter().max()?;
            let (runs, estimate) = (pairs.len() + unfinished, Some(self.bootstrap.ratio(pairs)?));
            Some(Datum { setting: setting.clone(), estimate, counts: cell.counts.max(base.counts), runs, unfinished })
        };
        let ratios: Vec<_> = self.cells.par_iter().filter_map(compare).collect();
        let rivals = grouped(ratios, |ratio| ratio.setting.without(&[Dimension::SCHEDULER]));
        let mut ratios: Vec<_> = rivals.into_values().filter(|rivals| rivals.len() > 1).flatten().collect();
        ratios.sort_by(|a, b| a.setting.cmp(&b.setting));
        ratios
    }

    /// For each experiment and scheduler, the cell of the largest n in which some run finished.
    pub fn largest(&self) -> Vec<(&Setting, &Cell)> {
        let finished = self.cells.iter().filter(|(_, cell)| cell.ended(Outcome::Done) > 0);
        grouped(finished, |(setting, _)| setting.without(&[Dimension::N]))
            .into_values()
            .filter_map(|mut by_n| by_n.pop())
            .collect()
    }
}

/// `estimate` with what is known of the runs behind `quantity` in `cell`.
pub fn datum(setting: Setting, cell: &Cell, quantity: &str, estimate: Option<Estimate>) -> Datum {
    let counted = cell.columns.get(quantity).map_or(0, |column| column.runs);
    Datum { setting, estimate, counts: cell.counts, runs: cell.runs(), unfinished: cell.runs() - counted }
}

/// In the order of the dimensions.
fn parameters(run: &Run) -> [Option<String>; Dimension::PARAMETERS] {
    [
        Some(run.protocol.clone()),
        run.shape.clone(),
        run.machine.clone(),
        run.dismantle.clone(),
        Some(run.start.clone()),
        Some(run.ports.clone()),
        Some(run.engine.clone()),
        run.max_stages.map(|limit| limit.to_string()),
        Some(run.scheduler.clone()),
        Some(run.n.to_string()),
    ]
}

/// An engine or a limit that only follows from n or the scheduler must not cut a curve in two.
fn forget_unless_compared(cells: BTreeMap<Setting, Cell>, dimension: Dimension) -> BTreeMap<Setting, Cell> {
    let family = |setting: &Setting| setting.experiment().without(&[Dimension::ENGINE, Dimension::MAX_STAGES]);
    let alike = grouped(cells.keys(), |setting| setting.without(&[Dimension::ENGINE, Dimension::MAX_STAGES]));
    let differing =
        alike.values().filter(|alike| alike.iter().any(|other| other.get(dimension) != alike[0].get(dimension)));
    let compared: BTreeSet<_> = differing.map(|alike| family(alike[0])).collect();
    let forget =
        |setting: Setting| if compared.contains(&family(&setting)) { setting } else { setting.without(&[dimension]) };
    cells.into_iter().map(|(setting, cell)| (forget(setting), cell)).collect()
}

/// Calls a user's file by its name alone, unless another file has that name too.
fn shorten_paths(cells: BTreeMap<Setting, Cell>, dimension: Dimension) -> BTreeMap<Setting, Cell> {
    let file_name = |path: &Name| Name::from(path.as_str().rsplit(std::path::is_separator).next().unwrap_or_default());
    let namesakes = grouped(values(cells.keys(), dimension).into_iter().cloned(), file_name);
    let shorten = |setting: Setting| match setting.get(dimension).map(file_name) {
        Some(name) if namesakes[&name].len() == 1 => setting.with(dimension, name),
        _ => setting,
    };
    cells.into_iter().map(|(setting, cell)| (shorten(setting), cell)).collect()
}

#[cfg(test)]
mod tests {
    use amoebot_tables::Counters;

    use super::*;

    fn study(runs: impl Iterator<Item = Run>) -> Study {
        Study::read(
            runs.map(|run| Ok::<_, ()>(Record { run: Run { outcome: Outcome::Done, ..run }, ..Record::default() })),
        )
        .unwrap()
    }

    #[test]
    fn a_cut_sample_keeps_the_exact_mean_and_the_right_interval() {
        let runs = 2 * MOST_KEPT as u64;
        let study = study((0..runs).map(|index| Run {
            n: index % 2,
            seed: index.wrapping_mul(0x9e37_79b9_7f4a_7c15),
            counters: Counters { stages: (index / 2 % 256).into(), ..Counters::default() },
            ..Run::default()
        }));
        assert_eq!(study.sample, Some(MOST_KEPT / 2));
        let Some(Estimate { value, interval: Some((low, high)) }) = study.means("stages")[0].estimate else { panic!() };
        let expected = 2.0 * 1.96 * (256.0 / 12f64.sqrt()) / (MOST_KEPT as f64).sqrt();
        assert_eq!(value.float(), 127.5);
        assert!(((high.float() - low.float()) / expected - 1.0).abs() < 0.12);
    }

    #[test]
    fn an_engine_splits_curves_only_where_engines_are_compared() {
        let curves_of = |runs: [(u64, &str); 2]| {
            let runs = runs.into_iter().map(|(n, engine)| Run { n, engine: engine.into(), ..Run::default() });
            curves(&study(runs).means("stages")).len()
        };
        assert_eq!(curves_of([(5, "stepped"), (50, "fast-forward")]), 1);
        assert_eq!(curves_of([(5, "stepped"), (5, "reference")]), 2);
    }

    #[test]
    fn files_of_one_name_are_not_pooled() {
        let study = study(
            ["/a/x.txt", "/b/x.txt", "/b/y.txt"].into_iter().map(|start| Run { start: start.into(), ..Run::default() }),
        );
        assert!(study.cells.keys().map(|setting| setting.word(Dimension::START)).eq(["/a/x.txt", "/b/x.txt", "y.txt"]));
    }
}
