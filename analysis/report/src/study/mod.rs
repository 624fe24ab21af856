//! A results folder, read once and kept as one cell for each setting.

mod cell;
mod dimension;
mod setting;

use std::collections::{BTreeMap, BTreeSet, HashMap};

use amoebot_print::Text;
use amoebot_tables::{Counts, Outcome, Record, Run};
pub use cell::{COUNTERS, Cell, FATES, MOST_HISTORIES, is_measure};
pub use dimension::Dimension;
use rayon::prelude::*;
pub use setting::{Name, Setting, dimensions, values};

use crate::statistics::{Bootstrap, Estimate, Growth};

/// Memory must not grow with the sweep, so beyond this many runs each cell keeps a sample only.
const MOST_KEPT: usize = 1 << 16;
/// No sample is cut to fewer runs than this.
const LEAST_SAMPLE: usize = 32;
/// The options that are often set to suit n or the scheduler, rather than to be compared.
const INCIDENTAL: [Dimension; 3] = [Dimension::ENGINE, Dimension::MAX_STAGES, Dimension::DURATION];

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
        let mut cells = HashMap::<_, Cell>::new();
        // Older rows do not name the parameter of `compression:4`, and must join the newer ones that do.
        let mut suffixes = HashMap::from([("compression".to_owned(), Dimension::LAMBDA)]);
        let (mut kept, mut most) = (0, MOST_KEPT);
        for record in records {
            let record = record?;
            let mut setting = setting(&record.run);
            if let Some(suffix) = setting.suffix() {
                suffixes.insert(setting.without(&[suffix]).word(Dimension::PROTOCOL).to_owned(), suffix);
                setting = setting.only(&Dimension::COMMON);
            }
            let cell = cells.entry(setting).or_default();
            kept -= cell.kept();
            cell.add(record, most);
            kept += cell.kept();
            while kept > MOST_KEPT && most > LEAST_SAMPLE {
                most /= 2;
                cells.values_mut().for_each(|cell| cell.thin(most));
                kept = cells.values().map(Cell::kept).sum();
            }
        }
        let bootstrap = Bootstrap::for_runs(kept);
        let mut cells: BTreeMap<_, _> =
            cells.into_iter().map(|(setting, cell)| (with_suffix(setting, &suffixes), cell)).collect();
        cells.par_iter_mut().for_each(|(_, cell)| cell.estimate(bootstrap));
        let cells = INCIDENTAL.into_iter().fold(cells, forget_unless_compared);
        let cells = [Dimension::SHAPE, Dimension::START].into_iter().fold(cells, shorten_paths);

        let always = [
            Dimension::PROTOCOL,
            Dimension::SHAPE,
            Dimension::MACHINE,
            Dimension::START,
            Dimension::SCHEDULER,
            Dimension::N,
        ];
        let is_telling = |&d: &Dimension| always.contains(&d) || d.is_own() || values(cells.keys(), d).len() > 1;
        let telling = dimensions(cells.keys()).into_iter().filter(is_telling).collect();
        let is_cut = cells.values().flat_map(|cell| cell.columns.values()).any(|column| column.runs > most);
        Ok(Self { cells, bootstrap, sample: is_cut.then_some(most), telling })
    }

    pub fn title(&self, setting: &Setting) -> Text {
        setting.only(&self.telling).text()
    }

    /// The names of its protocols' own parameters.
    pub fn parameters(&self) -> Vec<&'static str> {
        dimensions(self.cells.keys()).into_iter().filter(|dimension| dimension.is_own()).map(Dimension::name).collect()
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

fn setting(run: &Run) -> Setting {
    let number = |number: u64| Name::from(number.to_string());
    let common = [
        (Dimension::PROTOCOL, Some(Name::from(&run.protocol))),
        (Dimension::SHAPE, run.shape.as_ref().map(Name::from)),
        (Dimension::MACHINE, run.machine.as_ref().map(Name::from)),
        (Dimension::DISMANTLE, run.dismantle.as_ref().map(Name::from)),
        (Dimension::START, Some(Name::from(&run.start))),
        (Dimension::PORTS, Some(Name::from(&run.ports))),
        (Dimension::ENGINE, Some(Name::from(&run.engine))),
        (Dimension::MAX_STAGES, run.max_stages.map(number)),
        (Dimension::SCHEDULER, Some(Name::from(&run.scheduler))),
        (Dimension::N, Some(number(run.n))),
    ];
    let own = run.parameters.iter().map(|(name, value)| (Dimension::named(name), value.to_string().into()));
    common.into_iter().filter_map(|(dimension, value)| Some((dimension, value?))).chain(own).collect()
}

/// Adds the parameter that is written after the protocol's name, if `suffixes` knows what it is called.
fn with_suffix(setting: Setting, suffixes: &HashMap<String, Dimension>) -> Setting {
    let parts = setting.get(Dimension::PROTOCOL).map(Name::parts);
    match parts.and_then(|(stem, number)| Some((*suffixes.get(stem)?, number?))) {
        Some((suffix, number)) => setting.with(suffix, number.to_string()),
        None => setting,
    }
}

/// An engine or a length that only follows from n or the scheduler must not cut a curve in two.
fn forget_unless_compared(cells: BTreeMap<Setting, Cell>, dimension: Dimension) -> BTreeMap<Setting, Cell> {
    let family = |setting: &Setting| setting.experiment().without(&INCIDENTAL);
    let alike = grouped(cells.keys(), |setting| setting.without(&INCIDENTAL));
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
