//! The tables of a report.

mod laws;

use amoebot_print::{Text, with_commas};
use amoebot_tables::Outcome;
use rayon::prelude::*;

use crate::Limits;
use crate::growth::{Growth, percent};
use crate::statistics::Estimate;
use crate::study::{
    COUNTERS, Cell, Comparison, Datum, Dimension, Name, Setting, Study, curves, grouped, growth, is_measure,
};
use crate::table::{DASH, Row, Table};

/// The summary shows no more of a protocol's measures than this.
const MOST_MEASURES: usize = 4;

/// Every table that has a row. The first is the one that the page opens with.
pub fn tables(study: &Study, [folders, schedulers]: &[Comparison; 2], fit: Limits) -> Vec<Table> {
    let studied = laws::study_all(study, fit);
    let of_growth = if studied.is_empty() { "" } else { " Growth is of the stages, and a prediction is for one run." };
    let of_summary = format!(
        "Runs that finished, over all n, and means with 95% intervals at the largest n at which some did.{of_growth}"
    );
    let of_unfinished = "They are in no mean of a counter, and a size that has any is in no fit.";
    let of_laws = "Misfit is the greatest distance of a mean from its law. Test is by how much the law missed the \
                   largest size, when it was fitted to those up to half of it.";
    let of_slopes = "The slope of the mean stages between neighbouring sizes, on logarithmic axes.";
    let of_ratios = |Comparison { baseline, .. }: &Comparison| {
        format!(
            "Cost relative to {baseline} at the largest n: the geometric mean over pairs of runs from the same start, \
             or over all runs if there are no pairs."
        )
    };
    let parts = [
        ("comparison", "Folders", &*of_ratios(folders), ratios(study, folders)),
        ("summary", "Summary", &*of_summary, summary(study, fit)),
        ("unfinished", "Runs that did not finish", of_unfinished, unfinished(study)),
        ("growth", "Growth", of_laws, laws::laws(study, &studied)),
        ("slopes", "Local slopes", of_slopes, laws::slopes(study, &studied)),
        ("schedulers", "Schedulers", &*of_ratios(schedulers), ratios(study, schedulers)),
        ("means", "Every setting", "Means of the finished runs.", means(study)),
    ]
    .map(|(name, title, caption, rows)| Table { name, title, caption: caption.into(), rows });
    parts.into_iter().filter(|table| !table.rows.is_empty()).collect()
}

/// A row under its experiment's heading. It is led by its folder, its protocol's parameters and its scheduler.
fn row(study: &Study, setting: &Setting) -> Row {
    let leading: Vec<_> = setting.dimensions().filter(|&d| d.is_own() || d == Dimension::FOLDER).collect();
    let lead = [setting.only(&leading).text(), setting.word(Dimension::SCHEDULER).into()];
    let row = Row::new(setting).under(study.title(&setting.experiment().without(&leading)));
    row.show("setting", Text::join(lead.into_iter().filter(|part| !part.is_empty()), ", "))
}

fn size(setting: &Setting) -> Text {
    or_dash(setting.get(Dimension::N).map(Name::text))
}

fn or_dash(text: Option<impl Into<Text>>) -> Text {
    text.map_or_else(|| DASH.into(), Into::into)
}

fn value(estimate: Option<Estimate>) -> Text {
    or_dash(estimate.map(|estimate| estimate.value.text(3)))
}

/// As a share of the estimate where that is short and says it all, and otherwise by its ends.
fn interval(estimate: Option<Estimate>) -> Text {
    let describe = |Estimate { value, interval, .. }| {
        let (low, high) = interval?;
        let share = [low, high].map(|end| ((end / value).float() - 1.0).abs()).into_iter().fold(0.0, f64::max);
        Some(match share {
            ..0.1 => format!("± {}", percent(share)).into(),
            _ => Text::from("[") + low.text(3) + ", " + high.text(3) + "]",
        })
    };
    or_dash(estimate.and_then(describe))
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
    row.show("mean stages", value(stages.estimate)).show("95%", interval(stages.estimate))
}

fn with_counts(row: Row, cell: &Cell) -> Row {
    let counts = (!cell.columns.is_empty()).then(|| cell.counts.name());
    row.show("counts", or_dash(counts)).data("counts", counts)
}

fn summary(study: &Study, fit: Limits) -> Vec<Row> {
    let means = study.means("stages");
    let measures: Vec<_> = study.quantities().into_iter().filter(|name| is_measure(name)).take(MOST_MEASURES).collect();
    let summarise = |curve: Vec<&Datum>| {
        let last = curve.iter().rfind(|datum| datum.estimate.is_some()).unwrap_or(&curve[curve.len() - 1]);
        let (cell, growth) = (&study.cells[&last.setting], growth(&curve, fit));
        let mut row =
            with_stages(with_finished(row(study, &last.setting), &curve), last).estimate("stages", last.estimate);
        for &measure in &measures {
            let mean = cell.means.get(measure).copied();
            row = row.show(measure, value(mean)).show("95%", interval(mean));
        }
        row = row.show("growth", or_dash(growth.as_ref().map(Growth::text)));
        row = row.show("predicts", or_dash(growth.as_ref().map(Growth::prediction_text)));
        laws::with_law(with_counts(laws::with_exponent(row, growth.as_ref()), cell), growth.as_ref())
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

fn ratios(study: &Study, comparison: &Comparison) -> Vec<Row> {
    let Comparison { baseline, ratios, .. } = comparison;
    let mut rows = Vec::new();
    for curve in grouped(comparison.rivals(), |ratio| ratio.setting.without(&[Dimension::N])).values() {
        for (index, first) in curve.iter().enumerate() {
            let setting = &first.setting;
            let find =
                |ratios: &[Datum]| ratios[ratios.binary_search_by(|ratio| ratio.setting.cmp(setting)).ok()?].estimate;
            let (estimates, pairs): (Vec<_>, _) =
                (ratios.iter().map(|ratios| find(ratios)).collect(), first.pairs.unwrap_or(0));
            let mut shown = Row::new(setting);
            if index + 1 == curve.len() {
                shown = row(study, setting).show("n", size(setting)).show("pairs", format!("{pairs}/{}", first.runs));
                for (counter, &estimate) in COUNTERS.into_iter().zip(&estimates) {
                    shown = shown.show(counter, value(estimate));
                    if counter == "stages" || counter == "rounds" {
                        shown = shown.show("95%", interval(estimate));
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
