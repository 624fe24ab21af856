//! The tables of the fair clocks: running times with their spread, and work per round.

use super::{interval, or_dash, row, size, value, with_counts, with_finished, with_mean};
use crate::study::quantity::{CLOCKS, PARALLELISM, WORK, short};
use crate::study::{Datum, Dimension, Parallelism, Spread, Study, curves};
use crate::table::Row;
use crate::value::Value;

/// Readers are shown the largest n at which some run finished.
pub(super) fn times(study: &Study) -> Vec<Row> {
    let (means, clock, mut rows) = (study.means("rounds"), study.clock(), Vec::new());
    for curve in curves(&means).into_values() {
        let last = curve.iter().rposition(|datum| datum.estimate.is_some()).unwrap_or(curve.len() - 1);
        for (index, rounds) in curve.into_iter().enumerate() {
            let row = times_of(study, rounds, clock);
            rows.push(if index == last { row } else { row.for_programs() });
        }
    }
    rows
}

/// Readers are given the spread of the clock `shown` alone.
fn times_of(study: &Study, rounds: &Datum, shown: &str) -> Row {
    let (setting, cell) = (&rounds.setting, &study.cells[&rounds.setting]);
    let mut row = with_finished(row(study, setting).show("n", size(setting)), &[rounds]);
    for clock in CLOCKS {
        let (name, mean, spread) = (short(clock), cell.means.get(clock).copied(), Spread::of(cell, clock));
        let (tail, deviation) = (spread.and_then(|spread| spread.tail), spread.map(|spread| spread.deviation));
        row = with_mean(row, name, cell, mean);
        if clock == shown {
            row = row.show("s.d.", or_dash(deviation.map(|share| Value::from(100.0 * share).text(2) + "%")));
            row =
                row.show("tail", or_dash(tail.map(|tail| tail.estimate.value.text(3) + format!(" ({})", tail.name()))));
        }
        row = row
            .estimate(name, mean)
            .number(&format!("{name}_deviation"), deviation)
            .number(&format!("{name}_fastest"), spread.map(|spread| spread.fastest))
            .number(&format!("{name}_slowest"), spread.map(|spread| spread.slowest))
            .number(&format!("{name}_quantile"), tail.map(|tail| tail.quantile))
            .estimate(&format!("{name}_tail"), tail.map(|tail| tail.estimate));
    }
    with_counts(row, cell)
}

/// Programs get every setting. Readers are shown the largest n, under the scheduler that the figure has.
pub(super) fn parallelism(study: &Study) -> Vec<Row> {
    let shown = Vec::from_iter(Parallelism::all(study).into_iter().filter_map(|mut curve| curve.whole.pop()));
    let mut rows = Vec::new();
    for (setting, cell) in study.cells.iter().filter(|(_, cell)| !cell.has_only_survivors()) {
        let Some(&whole) = cell.means.get(PARALLELISM) else { continue };
        let of_phase =
            |phase| (phase, cell.in_phase(phase, PARALLELISM), [WORK, "rounds"].map(|c| cell.in_phase(phase, c)));
        let phases = cell.phases.iter().filter(|_| cell.phases.len() > 1).map(|phase| of_phase(phase.name.as_str()));
        let whole = ("whole run", Some(whole), [WORK, "rounds"].map(|counter| cell.means.get(counter).copied()));
        for (phase, ratio, [work, rounds]) in [whole].into_iter().chain(phases.filter(|phase| phase.1.is_some())) {
            let row = row(study, setting).show("n", size(setting)).show("phase", phase);
            let row = row.show("work", value(work)).show("rounds", value(rounds));
            let row = row.show("work per round", value(ratio)).show("95%", interval(ratio));
            let row = row.data(Dimension::PHASE.name(), Some(phase)).estimate("parallelism", ratio);
            let row = with_counts(row.estimate("work", work).estimate("rounds", rounds), cell);
            rows.push(if shown.iter().any(|datum| datum.setting == *setting) { row } else { row.for_programs() });
        }
    }
    rows
}
