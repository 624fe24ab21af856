//! The tables of a report.

mod clocks;
mod laws;

use amoebot_print::{Text, with_commas};
use amoebot_tables::Outcome;
use rayon::prelude::*;

use crate::Limits;
use crate::growth::Growth;
use crate::statistics::Estimate;
use crate::study::quantity::{CLOCKS, COMPARED, WORK, short};
use crate::study::{
    Cell, Comparison, Datum, Dimension, Name, Setting, Study, clock_remark, curves, grouped, growth, successes,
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
    let remark = clock_remark(study.cells.keys().map(|setting| setting.word(Dimension::SCHEDULER)));
    let remark = remark.map_or(String::new(), |remark| format!(" The scheduler {remark}."));
    let of_ratios = |comparison: &Comparison| {
        format!(
            "Cost relative to {}, at the largest n: the geometric mean over pairs of runs from the same start, or over \
             all runs if there are no pairs. Time is per particle.{remark}",
            comparison.baselines()
        )
    };
    let of_times = format!(
        "Mean time per particle and rounds at the largest n, with the standard deviation of one run. The tail is the \
         highest quantile that the number of runs can bound.{remark}"
    );
    let of_parallelism = "Activations that were not idle, and how many of them fall in a round, at the largest n.";
    let of_crashes = "Runs that reached their goal, with Clopper and Pearson's interval for their share.";
    let mut parts = [
        ("comparison", "Folders", &*of_ratios(folders), ratios(study, folders)),
        ("crashes", "Crashes", of_crashes, crashes(study)),
        ("summary", "Summary", &*of_summary, summary(study, fit)),
        ("times", "Running times", &*of_times, clocks::times(study)),
        ("unfinished", "Runs that did not finish", of_unfinished, unfinished(study)),
        ("growth", "Growth", of_laws, laws::laws(study, &studied)),
        ("slopes", "Local slopes", of_slopes, laws::slopes(study, &studied)),
        ("schedulers", "Schedulers", &*of_ratios(schedulers), ratios(study, schedulers)),
        ("parallelism", "Work per round", of_parallelism, clocks::parallelism(study)),
        ("means", "Every setting", "Means of the finished runs.", means(study)),
    ]
    .map(|(name, title, caption, rows)| Table { name, title, caption: caption.into(), rows });
    // The summary is in stages, which mean something else under each scheduler.
    if schedulers.rivals("stages").any(|ratio| !study.cells[&ratio.setting].is_timed()) {
        parts.swap(2, 3);
    }
    parts.into_iter().filter(|table| table.rows.iter().any(Row::is_shown)).collect()
}

/// A row under its experiment's heading. It is led by its folder, its protocol's parameters and its scheduler.
fn row(study: &Study, setting: &Setting) -> Row {
    let leading: Vec<_> =
        setting.dimensions().filter(|&d| d.is_own() || [Dimension::CRASH, Dimension::FOLDER].contains(&d)).collect();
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

fn interval(estimate: Option<Estimate>) -> Text {
    or_dash(estimate.and_then(Estimate::interval_text))
}

/// A count of `cell`, which says so if it is no running time.
fn count(cell: &Cell, estimate: Option<Estimate>) -> Text {
    if cell.has_only_survivors() && estimate.is_some() { value(estimate) + " (survivors)" } else { value(estimate) }
}

fn with_mean(row: Row, column: &str, cell: &Cell, mean: Option<Estimate>) -> Row {
    row.show(column, count(cell, mean)).show("95%", interval(mean))
}

/// The fields that say how many of the runs behind `data` finished.
fn with_finished(row: Row, data: &[&Datum]) -> Row {
    let runs: usize = data.iter().map(|datum| datum.runs).sum();
    let done = runs - data.iter().map(|datum| datum.unfinished).sum::<usize>();
    let row = row.show("finished", format!("{}/{}", with_commas(done as u64), with_commas(runs as u64)));
    row.data("runs", Some(runs)).data("finished", Some(done))
}

fn with_stages(row: Row, cell: &Cell, stages: &Datum) -> Row {
    with_mean(row.show("n", size(&stages.setting)), "mean stages", cell, stages.estimate)
}

fn with_counts(row: Row, cell: &Cell) -> Row {
    let counts = (!cell.columns.is_empty()).then(|| cell.counts.name());
    row.show("counts", or_dash(counts)).data("counts", counts)
}

fn summary(study: &Study, fit: Limits) -> Vec<Row> {
    let means = study.means("stages");
    let measures: Vec<_> = study.measures().take(MOST_MEASURES).collect();
    let summarise = |curve: Vec<&Datum>| {
        let last = curve.iter().rfind(|datum| datum.estimate.is_some()).unwrap_or(&curve[curve.len() - 1]);
        let (cell, growth) = (&study.cells[&last.setting], growth(&curve, fit));
        let mut row =
            with_stages(with_finished(row(study, &last.setting), &curve), cell, last).estimate("stages", last.estimate);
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

fn crashes(study: &Study) -> Vec<Row> {
    let describe = |(Datum { setting, estimate, runs, .. }, cell): (Datum, &Cell)| {
        let heading = study.title(&setting.without(&[Dimension::CRASH]));
        let mut row = Row::new(&setting).under(heading).show("crashed", setting.word(Dimension::CRASH));
        let (done, stuck, limit) = (cell.ended(Outcome::Done), cell.ended(Outcome::Stuck), cell.ended(Outcome::Limit));
        row = row.show("succeeded", format!("{}/{}", with_commas(done as u64), with_commas(runs as u64)));
        row = row.show("share", or_dash(estimate.map(|share| (share.value * 100.0).text(3) + "%")));
        row = row.show("95%", or_dash(estimate.and_then(Estimate::percents)));
        row = row.data("runs", Some(runs)).data("succeeded", Some(done)).estimate("share", estimate);
        for (heading, column, runs) in
            [("done before the crash", "spared", cell.spared), ("stuck", "stuck", stuck), ("limit", "limit", limit)]
        {
            row = row.show(heading, or_dash((runs > 0).then(|| with_commas(runs as u64)))).data(column, Some(runs));
        }
        row
    };
    successes(study).into_values().flatten().map(describe).collect()
}

fn ratios(study: &Study, comparison: &Comparison) -> Vec<Row> {
    let leading = if comparison.dimension == Dimension::SCHEDULER { CLOCKS } else { ["stages", "rounds"] };
    let has_fallbacks = comparison.has_fallbacks();
    let mut rows = Vec::new();
    for curve in grouped(comparison.rivals("stages"), |ratio| ratio.setting.without(&[Dimension::N])).values() {
        for (index, first) in curve.iter().enumerate() {
            let (setting, pairs) = (&first.setting, first.pairs().unwrap_or(0));
            let find = |counter| comparison.find(counter, setting).and_then(|ratio| ratio.estimate);
            let mut row = row(study, setting).show("baseline", or_dash(has_fallbacks.then(|| first.baseline())));
            row = row.show("n", size(setting)).show("pairs", format!("{pairs}/{}", first.runs));
            for counter in leading {
                row = row.show(short(counter), value(find(counter))).show("95%", interval(find(counter)));
            }
            for counter in COMPARED.into_iter().filter(|counter| !leading.contains(counter)) {
                row = row.show(short(counter), value(find(counter)));
            }
            row = row.show("counts", first.counts.name()).data("baseline", Some(first.baseline()));
            row = row.data("pairs", Some(pairs)).data("unfinished", Some(first.unfinished));
            row = row.data("counts", Some(first.counts));
            row = COMPARED.into_iter().fold(row, |row, counter| row.estimate(short(counter), find(counter)));
            rows.push(if index + 1 == curve.len() { row } else { row.for_programs() });
        }
    }
    rows
}

fn means(study: &Study) -> Vec<Row> {
    let quantities = Vec::from_iter(COMPARED.into_iter().chain(study.measures()).map(|name| (name, study.word(name))));
    let describe = |stages: &Datum| {
        let cell = &study.cells[&stages.setting];
        let mut row = with_stages(with_finished(row(study, &stages.setting), &[stages]), cell, stages);
        for &(quantity, word) in &quantities {
            let mean = cell.means.get(quantity).copied();
            let median =
                cell.columns.get(quantity).and_then(|column| study.bootstrap.median(column.kept.values().copied()));
            row = row.estimate(&format!("{word}_mean"), mean).estimate(&format!("{word}_median"), median);
            row = match quantity {
                "stages" => row.show("median", value(median)),
                "rounds" | "moves" | "messages" | WORK => row.show(word, value(mean)),
                _ => row,
            };
        }
        with_counts(row, cell)
    };
    study.means("stages").par_iter().map(describe).collect()
}
