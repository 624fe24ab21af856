//! How many runs succeed although particles crash.

use std::collections::{BTreeMap, BTreeSet};

use amoebot_tables::Outcome;

use super::{Cell, Datum, Dimension, Setting, Study, grouped, values};
use crate::statistics::share;

/// The share of runs that are done, for the settings that differ only in the number of crashed particles, in rising
/// order of it. Runs without the option stand for 0.
pub fn successes(study: &Study) -> BTreeMap<Setting, Vec<(Datum, &Cell)>> {
    let crashing = study.cells.iter().filter(|(setting, _)| setting.get(Dimension::CRASH).is_some());
    let mut cells: BTreeMap<_, _> = crashing.map(|(setting, cell)| (setting.clone(), cell)).collect();
    for curve in BTreeSet::from_iter(cells.keys().map(|setting| setting.without(&[Dimension::CRASH]))) {
        let sound = curve.without(&[Dimension::CRASH_STAGE]);
        if let Some(cell) = study.cells.get(&sound).or_else(|| study.cells.get(&sound.with(Dimension::CRASH, "0"))) {
            cells.entry(curve.with(Dimension::CRASH, "0")).or_insert(cell);
        }
    }
    let has_stages = !values(cells.keys(), Dimension::CRASH_STAGE).is_empty();
    let data = cells.into_iter().map(|(mut setting, cell)| {
        if has_stages && setting.get(Dimension::CRASH_STAGE).is_none() {
            setting = setting.with(Dimension::CRASH_STAGE, "0");
        }
        let (done, runs) = (cell.ended(Outcome::Done), cell.runs());
        let more = vec![("succeeded", done.to_string()), ("spared", cell.spared.to_string())];
        let remark = (cell.spared > 0).then_some("some runs succeeded by ending before the crash");
        (
            Datum {
                setting,
                estimate: Some(share(done, runs)),
                counts: cell.counts,
                runs,
                remark,
                more,
                ..Datum::default()
            },
            cell,
        )
    });
    let mut curves = grouped(data, |(datum, _)| datum.setting.without(&[Dimension::CRASH]));
    curves.retain(|_, curve| curve.iter().any(|(datum, _)| datum.setting.number(Dimension::CRASH) > Some(0.0)));
    curves
}
