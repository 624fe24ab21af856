//! The tables of a report.

use amoebot_print::{Text, with_commas};
use amoebot_tables::Outcome;
use rayon::prelude::*;

use crate::statistics::{Estimate, Fit, Growth};
use crate::study::{COUNTERS, Cell, Datum, Dimension, Name, Setting, Study, curves, growth, is_measure};
use crate::table::{Row, Table};
use crate::value::Value;

/// The names of the tables' files.
const NAMES: [&str; 5] = ["summary", "unfinished", "growth", "schedulers", "means"];

/// Every table that has a row. `ratios` has those of each counter.
pub fn tables(study: &Study, ratios: &[Vec<Datum>], baseline: &str) -> Vec<Table> {
    let of_summary = "Runs that finished, over all n; stages at the largest n at which some did; and their growth.";
    let of_unfinished = "They are in no mean of a counter, and a size that has any is in no fit.";
    let of_laws = "Both laws are fitted to the logarithm of the mean. \
                   ΔAIC is the lead of the chosen one; below 4 it is unclear.";
    let of_schedulers =
        format!("Cost relative to {baseline} at the largest n: the geometric mean over runs from the same start.");
    let parts = [
        ("Summary", of_summary, summary(study)),
        ("Runs that did not finish", of_unfinished, unfinished(study)),
        ("Growth", of_laws, laws(study)),
        ("Schedulers", of_schedulers.as_str(), schedulers(study, ratios, baseline)),
        ("Every setting", "Means of the finished runs.", means(study)),
    ];
    let tables = NAMES.into_iter().zip(parts).map(|(name, (title, caption, rows))| Table {
        name,
        title,
        caption: caption.into(),
        rows,
    });
    tables.filter(|table| !table.rows.is_empty()).collect()
}

/// A row under its experiment's heading, led by its scheduler.
fn row(study: &Study, setting: &Setting) -> Row {
    Row::new(setting).under(study.title(&setting.experiment())).show("scheduler", setting.word(Dimension::SCHEDULER))
}

fn size(setting: &Setting) -> Text {
    or_dash(setting.get(Dimension::N).map(Name::text))
}

fn or_dash(text: Option<impl Into<Text>>) -> Text {
    text.map_or_else(|| "–".into(), Into::into)
}

fn value(estimate: Option<Estimate>) -> Text {
    or_dash(estimate.map(|estimate| estimate.value.text(3)))
}

fn interval(estimate: Option<Estimate>) -> Text {
    let ends = estimate.and_then(|estimate| estimate.interval).filter(|(low, high)| low != high);
    or_dash(ends.map(|(low, high)| Text::from("[") + low.text(3) + ", " + high.text(3) + "]"))
}

/// The fields that say how many of the runs behind `data` finished.
fn with_finished(row: Row, data: &[&Datum]) -> Row {
    let runs: usize = data.iter().map(|datum| datum.runs).sum();
    let done = runs - data.iter().map(|datum| datum.unfinished).sum::<usize>();
    let row = row.show("finished", format!("{}/{}", with_commas(done as u64), with_commas(runs as u64)));
    row.data("runs", Some(runs)).data("finished", Some(done))
}

fn with_stages(row: Row, stages: &Datum) -> Row {
    let row = row.show("n", size(&stages.setting));
    row.show("mean stages", value(stages.estimate)).show("95% interval", interval(stages.estimate))
}

fn with_counts(row: Row, cell: &Cell) -> Row {
    let counts = (!cell.columns.is_empty()).then(|| cell.counts.name());
    row.show("counts", or_dash(counts)).data("counts", counts)
}

fn with_law(row: Row, growth: Option<Growth>) -> Row {
    let fit = growth.map(|growth| *growth.chosen());
    with_slope(row.data("law", growth.map(|growth| growth.law().name())), "exponent", fit)
}

fn with_slope(row: Row, column: &str, fit: Option<Fit>) -> Row {
    let parts = [("", 0.0), ("_low", -1.0), ("_high", 1.0)];
    parts.into_iter().fold(row, |row, (part, side)| {
        row.data(&format!("{column}{part}"), fit.map(|fit| Value::from(fit.slope + side * fit.margin).literal()))
    })
}

fn summary(study: &Study) -> Vec<Row> {
    let means = study.means("stages");
    let summarise = |curve: Vec<&Datum>| {
        let last = curve.iter().rfind(|datum| datum.estimate.is_some()).unwrap_or(&curve[curve.len() - 1]);
        let (cell, growth) = (&study.cells[&last.setting], growth(curve.iter().copied()));
        let row = with_stages(with_finished(row(study, &last.setting), &curve), last).estimate("stages", last.estimate);
        let law = growth
            .map(|growth| growth.text(true) + if growth.is_clear() && growth.is_tight() { "" } else { " (unclear)" });
        with_counts(with_law(row.show("growth", or_dash(law)), growth), cell)
    };
    curves(&means).into_values().map(summarise).collect()
}

fn unfinished(study: &Study) -> Vec<Row> {
    let mut rows = Vec::new();
    for (setting, cell) in &study.cells {
        for (outcome, ended) in cell.outcomes.iter().filter(|(outcome, _)| **outcome != Outcome::Done) {
            let (_, reason, command) = ended.example.clone().unwrap_or_default();
            let row = row(study, setting).show("n", size(setting)).show("outcome", outcome.name());
            let row = row.show("runs", format!("{}/{}", ended.runs, cell.runs())).data("outcome", Some(outcome));
            let row = row.data("runs", Some(ended.runs)).data("reason", Some(&reason)).data("command", Some(&command));
            rows.push(row.remark("reason of one", reason).remark("to repeat it", command));
        }
    }
    rows
}

fn laws(study: &Study) -> Vec<Row> {
    let means = COUNTERS.map(|counter| study.means(counter));
    let by_counter = means.each_ref().map(|means| curves(means));
    let mut rows = Vec::new();
    for setting in by_counter[0].keys() {
        for (counter, curves) in COUNTERS.into_iter().zip(&by_counter) {
            let Some(growth) = growth(curves[setting].iter().copied()) else { continue };
            let counts = curves[setting].iter().map(|datum| datum.counts).max();
            let (sizes, first, last) = growth.sizes;
            let row = row(study, setting).show("of", counter).data("quantity", Some(counter));
            let row = row.show("n", Value::from(first).text(9) + "–" + Value::from(last).text(9));
            let row = row.data("sizes", Some(sizes)).data("n_first", Some(first)).data("n_last", Some(last));
            let row = with_law(row.show("law", growth.text(true)), Some(growth));
            let row = row.show("R² power", format!("{:.4}", growth.power.r_squared));
            let row = row.show("R² exp.", format!("{:.4}", growth.exponential.r_squared));
            let row = row
                .show("ΔAIC", format!("{:.1}", growth.gain()))
                .data("delta_aic", Some(Value::from(growth.gain()).literal()));
            let row = [("power", growth.power), ("exponential", growth.exponential)].into_iter().fold(
                row,
                |row, (law, fit)| {
                    let row = with_slope(row, &format!("{law}_slope"), Some(fit));
                    let row = row.data(&format!("{law}_intercept"), Some(Value::from(fit.intercept).literal()));
                    row.data(&format!("{law}_r_squared"), Some(Value::from(fit.r_squared).literal()))
                },
            );
            let row = with_slope(row, "log_power_slope", growth.of_logarithm);
            rows.push(row.show("counts", or_dash(counts.map(|counts| counts.name()))).data("counts", counts));
        }
    }
    rows
}

fn schedulers(study: &Study, ratios: &[Vec<Datum>], baseline: &str) -> Vec<Row> {
    let mut rows = Vec::new();
    for curve in curves(&ratios[0]).values().filter(|curve| curve[0].setting.word(Dimension::SCHEDULER) != baseline) {
        for (index, first) in curve.iter().enumerate() {
            let setting = &first.setting;
            let find =
                |ratios: &[Datum]| ratios[ratios.binary_search_by(|ratio| ratio.setting.cmp(setting)).ok()?].estimate;
            let (estimates, pairs): (Vec<_>, _) =
                (ratios.iter().map(|ratios| find(ratios)).collect(), first.runs - first.unfinished);
            let mut shown = Row::new(setting);
            if index + 1 == curve.len() {
                shown = row(study, setting).show("n", size(setting)).show("pairs", format!("{pairs}/{}", first.runs));
                for (counter, &estimate) in COUNTERS.into_iter().zip(&estimates) {
                    shown = shown.show(counter, value(estimate));
                    if counter == "stages" || counter == "rounds" {
                        shown = shown.show("95% interval", interval(estimate));
                    }
                }
                shown = shown.show("counts", first.counts.name());
            }
            let row = shown
                .data("baseline", Some(baseline))
                .data("pairs", Some(pairs))
                .data("unfinished", Some(first.unfinished));
            let row = row.data("counts", Some(first.counts));
            rows.push(
                COUNTERS
                    .into_iter()
                    .zip(estimates)
                    .fold(row, |row, (counter, estimate)| row.estimate(counter, estimate)),
            );
        }
    }
    rows
}

fn means(study: &Study) -> Vec<Row> {
    let measures = study.quantities().into_iter().filter(|name| is_measure(name));
    let quantities: Vec<_> = COUNTERS.into_iter().chain(measures).collect();
    let describe = |stages: &Datum| {
        let cell = &study.cells[&stages.setting];
        let mut row = with_stages(with_finished(row(study, &stages.setting), &[stages]), stages);
        for (index, &quantity) in quantities.iter().enumerate() {
            let mean = cell.means.get(quantity).copied();
            let median =
                cell.columns.get(quantity).and_then(|column| study.bootstrap.median(column.kept.values().copied()));
            row = row.estimate(&format!("{quantity}_mean"), mean).estimate(&format!("{quantity}_median"), median);
            row = match COUNTERS.get(index) {
                Some(&"stages") => row.show("median", value(median)),
                Some(counter) => row.show(counter, value(mean)),
                None => row,
            };
        }
        with_counts(row, cell)
    };
    study.means("stages").par_iter().map(describe).collect()
}
