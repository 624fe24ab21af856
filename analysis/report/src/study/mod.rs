//! A results folder, read once and kept as one cell for each setting.

mod cell;
mod comparison;
mod crashes;
mod dimension;
mod naming;
mod parallelism;
pub mod quantity;
mod setting;
mod spread;

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet, HashMap};

use amoebot_print::Text;
use amoebot_tables::{Counts, Outcome, Record};
pub use cell::{Cell, FATES, MOST_HISTORIES};
use comparison::Against;
pub use comparison::Comparison;
pub use crashes::successes;
pub use dimension::Dimension;
use naming::{INCIDENTAL, SERIAL, forget_unless_compared, setting, shorten_paths, tied, with_suffix};
pub use parallelism::Parallelism;
use quantity::{TIME, built_in, is_measure, is_of_clock, short};
use rayon::prelude::*;
pub use setting::{Name, Setting, dimensions, values};
pub use spread::Spread;

use crate::Limits;
use crate::growth::{Growth, Premises};
use crate::statistics::{Bootstrap, Estimate};

/// Memory must not grow with the sweep, so beyond this many runs each cell keeps a sample only.
const MOST_KEPT: usize = 1 << 16;
/// No sample is cut to fewer runs than this.
const LEAST_SAMPLE: usize = 32;

/// One number of a figure or a table.
#[derive(Clone, Default)]
pub struct Datum {
    pub setting: Setting,
    pub estimate: Option<Estimate>,
    pub counts: Counts,
    /// The runs, or pairs of runs, that it stands for, and how many of them it leaves out as unfinished.
    pub runs: usize,
    pub unfinished: usize,
    /// Whether crashes may have chosen the runs that finished, so that this count is no running time.
    pub is_of_survivors: bool,
    /// For a ratio, what it is relative to.
    pub against: Option<Against>,
    /// Whether the user chose it, as the length of a run that never ends.
    pub is_given: bool,
    /// What a figure that shows it must say.
    pub remark: Option<&'static str>,
    /// Further columns of its figure's CSV file.
    pub more: Vec<(&'static str, String)>,
}

/// The growth of a curve with n. A mean that leaves out unfinished runs is too low, so it is not fitted.
pub fn growth(curve: &[&Datum], range: Limits) -> Option<Growth> {
    let whole = curve.iter().filter(|datum| datum.unfinished == 0 && !datum.is_given);
    let has_steps = curve.iter().any(|datum| datum.setting.get(Dimension::SHAPE).is_some());
    let means = whole.filter_map(|datum| Some((datum.setting.number(Dimension::N)?, datum.estimate?)));
    Growth::of(means, Premises { range, has_steps })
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
    /// The dimensions that a title leaves out, since they are seldom of interest and do not vary.
    pub quiet: Vec<Dimension>,
    /// The dimensions in which whole folders differ, and which therefore do not keep them from being compared.
    pub tied: Vec<Dimension>,
}

impl Study {
    /// Each record comes with the name of its folder, if there are several.
    pub fn read<E>(records: impl Iterator<Item = Result<(Option<Name>, Record), E>>) -> Result<Self, E> {
        let mut cells = HashMap::<_, Cell>::new();
        // Older rows do not name the parameter of `compression:4`, and must join the newer ones that do.
        let mut suffixes = HashMap::from([("compression".to_owned(), Dimension::LAMBDA)]);
        let (mut kept, mut most) = (0, MOST_KEPT);
        for record in records {
            let (folder, record) = record?;
            let mut setting = setting(&record.run, folder);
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
        let of_files = [Dimension::PROTOCOL, Dimension::SHAPE, Dimension::START, Dimension::SCHEDULER];
        let cells = of_files.into_iter().fold(cells, shorten_paths);

        let mut quiet = vec![Dimension::DISMANTLE, Dimension::PORTS];
        quiet.retain(|&dimension| values(cells.keys(), dimension).len() < 2);
        let is_serial = values(cells.keys(), Dimension::STRAIGHTENING).iter().all(|rule| rule.as_str() == SERIAL);
        quiet.extend(is_serial.then_some(Dimension::STRAIGHTENING));
        let is_cut = cells.values().flat_map(|cell| cell.columns.values()).any(|column| column.runs > most);
        Ok(Self { tied: tied(&cells), cells, bootstrap, sample: is_cut.then_some(most), quiet })
    }

    pub fn title(&self, setting: &Setting) -> Text {
        setting.without(&self.quiet).text()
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

    /// Whether no run's length was measured, so that its protocols are judged by their measures.
    pub fn is_timed(&self) -> bool {
        self.cells.values().all(|cell| cell.is_timed() || !cell.means.contains_key("stages"))
    }

    /// The names of its protocols' measures.
    pub fn measures(&self) -> impl Iterator<Item = &str> {
        self.quantities().into_iter().filter(|name| is_measure(name))
    }

    /// The quantity that a user calls `word`. A protocol's measure comes first.
    pub fn quantity<'a>(&self, word: &'a str) -> &'a str {
        if self.quantities().contains(word) { word } else { built_in(word) }
    }

    /// The shortest word for `quantity` that no measure has taken.
    pub fn word<'a>(&self, quantity: &'a str) -> &'a str {
        if self.quantities().contains(short(quantity)) { quantity } else { short(quantity) }
    }

    /// The mean of `quantity` in every cell, except those that never took it.
    pub fn means(&self, quantity: &str) -> Vec<Datum> {
        let took = |cell: &Cell| {
            cell.columns.contains_key(quantity) || (!is_measure(quantity) && cell.ended(Outcome::Done) == 0)
        };
        let cells = self.cells.iter().filter(|(_, cell)| took(cell));
        cells.map(|(setting, cell)| datum(setting.clone(), cell, quantity, cell.means.get(quantity).copied())).collect()
    }

    /// The names of all phases, in the order of the protocols.
    pub fn phases(&self) -> Vec<&str> {
        let mut names = Vec::new();
        // The longest list comes first, so that its order holds for the protocols that stop part of the way.
        for cell in grouped(self.cells.values(), |cell| Reverse(cell.phases.len())).into_values().flatten() {
            for phase in &cell.phases {
                if !names.contains(&phase.name.as_str()) {
                    names.push(phase.name.as_str());
                }
            }
        }
        names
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
    // A finished run that lacks a count is an older one, and no unfinished one.
    let unfinished = if is_measure(quantity) { cell.runs() - counted } else { cell.unfinished() };
    Datum {
        remark: clock_remark([setting.word(Dimension::SCHEDULER)]).filter(|_| is_of_clock(quantity)),
        setting,
        estimate,
        counts: cell.counts,
        runs: counted + unfinished,
        unfinished,
        is_of_survivors: !is_measure(quantity) && cell.has_only_survivors(),
        is_given: ["stages", TIME].contains(&quantity) && cell.is_timed(),
        ..Datum::default()
    }
}

/// What must be said beside the time or the rounds of `schedulers`, if anything.
pub fn clock_remark<'a>(schedulers: impl IntoIterator<Item = &'a str>) -> Option<&'static str> {
    let remark = "unfair activates only busy particles: its time is just work / n, and its rounds wait for no idle one";
    schedulers.into_iter().any(|name| name.starts_with("unfair:")).then_some(remark)
}

#[cfg(test)]
mod tests {
    use amoebot_tables::{Counters, Run};

    use super::*;

    fn study(runs: impl Iterator<Item = Run>) -> Study {
        Study::read(
            runs.map(|run| {
                Ok::<_, ()>((None, Record { run: Run { outcome: Outcome::Done, ..run }, ..Record::default() }))
            }),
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
        let Some(Estimate { value, interval: Some((low, high)), .. }) = study.means("stages")[0].estimate else {
            panic!()
        };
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
