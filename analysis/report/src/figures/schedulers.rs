//! The figures of the fair clocks: what each scheduler costs, and how far its runs lie apart.

use std::collections::BTreeSet;

use amoebot_print::width;

use super::arrange::{Request, row};
use super::standard::plan;
use super::{Drawn, MOST_PAGES, Plan, pages};
use crate::FigureSpec;
use crate::chart::{Entry, Matrix};
use crate::statistics::Estimate;
use crate::study::quantity::{CLOCKS, label, short};
use crate::study::{
    Comparison, Datum, Dimension, Name, Setting, Spread, Study, clock_remark, datum, dimensions, values,
};
use crate::table::csv;

/// The name of the figure of all schedulers and experiments.
pub(super) const COSTS: &str = "scheduler-costs";
/// The schedulers on one page of it.
const MOST_ROWS: usize = 16;

/// An experiment at one n, and the scheduler that the others are compared with there.
struct Column {
    setting: Setting,
    baseline: Name,
}

/// A row for each scheduler and a column for each experiment, on each of the fair clocks.
pub(super) fn costs<'a>(study: &'a Study, common: &FigureSpec, comparison: &'a Comparison) -> Plan<'a> {
    let wide = common.columns;
    Plan::new(COSTS, move || {
        let firsts = comparison.largest().into_values().map(|rivals| rivals[0]);
        let columns: Vec<_> = (firsts.filter(|ratio| !study.cells[&ratio.setting].is_timed()))
            .map(|ratio| Column {
                setting: ratio.setting.without(&[Dimension::SCHEDULER]),
                baseline: ratio.baseline().into(),
            })
            .collect();
        let most = if wide == Some(1) { 2 } else { 5 };
        let mut parts = Vec::new();
        for columns in columns.chunks(columns.len().div_ceil(columns.len().div_ceil(most).max(1)).max(1)) {
            let is_shown =
                |setting: &&Setting| columns.iter().any(|c| c.setting == setting.without(&[Dimension::SCHEDULER]));
            let rows = Vec::from_iter(values(study.cells.keys().filter(is_shown), Dimension::SCHEDULER));
            parts.extend(rows.chunks(MOST_ROWS).map(|rows| (rows.to_vec(), columns)));
        }
        let drawn = parts.iter().take(MOST_PAGES).map(|(rows, columns)| page(study, comparison, rows, columns, wide));
        let caption = "What each scheduler costs, as a multiple of the baseline, whose own mean stands in the dark cell. \
                       These are geometric means over runs from the same start. Time per particle is how often a \
                       particle is activated, on average. A round lasts until every particle has been activated, so a \
                       random scheduler has long rounds, and few.";
        pages(COSTS, &caption.into(), drawn, parts.len())
    })
}

fn page(study: &Study, comparison: &Comparison, rows: &[&Name], columns: &[Column], wide: Option<u8>) -> Drawn {
    let settings = || columns.iter().map(|column| &column.setting);
    let (shared, telling): (Vec<_>, Vec<_>) = dimensions(settings()).into_iter().partition(|&dimension| {
        let is_name = dimension == Dimension::PROTOCOL || dimension == Dimension::SHAPE || dimension.is_own();
        !is_name && settings().all(|setting| setting.get(dimension) == columns[0].setting.get(dimension))
    });
    let (mut panels, mut data) = (Vec::new(), Vec::new());
    for clock in CLOCKS {
        let places = rows.iter().flat_map(|row| columns.iter().map(move |column| (row, column)));
        let entries = places.map(|(&scheduler, Column { setting, baseline })| {
            let setting = setting.with(Dimension::SCHEDULER, scheduler.as_str());
            let (Some(cell), ratio) = (study.cells.get(&setting), comparison.find(clock, &setting)) else {
                return Entry::Empty;
            };
            let Some((ratio, estimate)) = ratio.and_then(|ratio| ratio.estimate.map(|estimate| (ratio, estimate)))
            else {
                return if cell.unfinished() == cell.runs() { Entry::NoneFinished } else { Entry::Empty };
            };
            let mean = cell.means[clock].value;
            let more =
                [("clock", short(clock).into()), ("baseline", ratio.baseline().into()), ("mean", mean.literal())];
            data.push(row(&Datum { more: more.into(), ..ratio.clone() }, &Default::default()));
            match scheduler == baseline {
                true => Entry::Baseline(mean.text(3)),
                false => Entry::Ratio { estimate, counts: ratio.counts, unfinished: ratio.unfinished > 0 },
            }
        });
        let entries: Vec<_> = entries.collect();
        if entries.iter().any(|entry| matches!(entry, Entry::Baseline(_) | Entry::Ratio { .. })) {
            let baselines = BTreeSet::from_iter(columns.iter().map(|column| column.baseline.as_str()));
            let baseline = if baselines.len() == 1 { columns[0].baseline.as_str() } else { "the dark cell" };
            panels.push((format!("{} relative to {baseline}", label(clock)).into(), entries));
        }
    }
    let matrix = Matrix {
        title: study.title(&columns[0].setting.only(&shared)),
        rows: &Vec::from_iter(rows.iter().map(|name| name.text())),
        columns: &Vec::from_iter(settings().map(|setting| study.title(&setting.only(&telling)))),
        panels,
        remark: clock_remark(rows.iter().map(|name| name.as_str())),
    };
    Drawn { svg: matrix.svg(width(wide, columns.len() > 2)), csv: csv(&data), laws: Vec::new() }
}

/// The fastest and the slowest run and the tail beside the mean, at the largest n.
pub(super) fn spread<'a>(study: &'a Study, common: &FigureSpec) -> Plan<'a> {
    let clock = study.clock();
    let caption = format!(
        "The spread of the {} over starts, labels and schedules, at the largest n. The quantile is the highest that \
         the number of runs can bound. A setting with unfinished runs is left out.",
        label(clock)
    );
    let spec = FigureSpec { x: Some(Dimension::SCHEDULER), group: vec![Dimension::STATISTIC], ..common.clone() };
    plan(study, Request::new("spread", caption, label(clock), spec), move || {
        let mut data = Vec::new();
        for (setting, cell) in study.largest().into_iter().filter(|(_, cell)| !cell.is_timed()) {
            let Some(Spread { fastest, slowest, tail, .. }) = Spread::of(cell, clock) else { continue };
            let statistics = [
                ("1 fastest run".to_owned(), Estimate::point(fastest)),
                ("2 mean".to_owned(), cell.means[clock]),
                ("4 slowest run".to_owned(), Estimate::point(slowest)),
            ];
            let tail = tail.map(|tail| (format!("3 {} quantile", tail.name()), tail.estimate));
            data.extend(
                statistics.into_iter().chain(tail).map(|(name, estimate)| {
                    datum(setting.with(Dimension::STATISTIC, name), cell, clock, Some(estimate))
                }),
            );
        }
        // Only a mean that has noise has an interval.
        if data.iter().any(|datum| datum.estimate.is_some_and(|e| e.interval.is_some())) { data } else { Vec::new() }
    })
}
