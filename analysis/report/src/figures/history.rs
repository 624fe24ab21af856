//! A protocol's measure over time, averaged over runs.

use crate::study::{Cell, Datum, Dimension, Setting, Study};

/// A curve has about this many points at most.
const POINTS: usize = 80;

/// The mean of `measure` at the stages at which each cell's longest run sampled it. A run that has finished keeps its
/// last value. One that a limit stopped is left out of the later stages.
pub(super) fn over_time(study: &Study, measure: &str) -> Vec<Datum> {
    let curve = |(setting, cell): (&Setting, &Cell)| {
        let runs: Vec<(bool, Vec<_>)> = (cell.histories.values())
            .map(|(done, samples)| {
                (*done, samples.iter().filter(|s| s.measure == measure && s.value.is_finite()).collect())
            })
            .collect();
        let longest = runs.iter().map(|run| &run.1).max_by_key(|samples| samples.last().map(|last| last.stage));
        let stages: Vec<_> = longest.into_iter().flatten().map(|sample| sample.stage).collect();
        let at = |&stage: &u64| {
            let going =
                runs.iter().filter(|(done, samples)| *done || samples.last().is_some_and(|last| last.stage >= stage));
            let latest =
                going.filter_map(|(_, samples)| samples[..samples.partition_point(|s| s.stage <= stage)].last());
            let values: Vec<_> = latest.map(|sample| sample.value.into()).collect();
            Datum {
                setting: setting.with(Dimension::STAGE, stage.to_string()),
                counts: cell.counts,
                runs: runs.len(),
                unfinished: runs.len() - values.len(),
                estimate: study.bootstrap.mean(values),
                ..Datum::default()
            }
        };
        let every = stages.len().div_ceil(POINTS).max(1);
        let chosen = stages.iter().enumerate().filter(|(index, _)| index % every == 0 || index + 1 == stages.len());
        chosen.map(|(_, stage)| at(stage)).collect::<Vec<_>>()
    };
    let mut data: Vec<_> = study.cells.iter().flat_map(curve).collect();
    // Samples that crowd towards the start are meant for a logarithmic axis, which has no place for stage 0.
    let stage = |datum: &Datum| datum.setting.number(Dimension::STAGE).unwrap_or(0.0);
    let last = data.iter().map(stage).fold(0.0, f64::max);
    if 2 * data.iter().filter(|datum| stage(datum) < last / 20.0).count() > data.len() {
        data.retain(|datum| stage(datum) > 0.0);
    }
    data
}
