//! The figures that take a run apart: by phase, and by kind of message.

use std::collections::BTreeMap;

use amoebot_print::Text;
use amoebot_tables::Outcome;

use super::Plan;
use super::arrange::Request;
use super::standard::{first_scheduler, plan};
use crate::FigureSpec;
use crate::statistics::Estimate;
use crate::study::quantity::{PARALLELISM, label};
use crate::study::{Cell, Datum, Dimension, FATES, Parallelism, Setting, Study, curves, datum, dimensions, grouped};
use crate::value::Value;

/// The mean `quantity` of `cell` in each of `phases`. Their numbers keep them in that order.
fn by_phase<'a>(
    setting: &'a Setting,
    cell: &'a Cell,
    phases: &'a [&str],
    quantity: &'a str,
) -> impl Iterator<Item = (&'a str, Datum)> {
    (1..).zip(phases).map(move |(number, &phase): (u32, _)| {
        let setting = setting.with(Dimension::PHASE, format!("{number:2} {phase}"));
        (phase, datum(setting, cell, quantity, cell.in_phase(phase, quantity)))
    })
}

fn is_positive(datum: &Datum) -> bool {
    datum.estimate.is_some_and(|mean| mean.value.log10().is_some())
}

/// Each phase has a panel and an axis of its own, and the experiments are the curves.
pub(super) fn phase_growth<'a>(study: &'a Study, common: &FigureSpec) -> Plan<'a> {
    let mut group = Vec::from_iter(dimensions(study.cells.keys()));
    group.retain(|&dimension| dimension != Dimension::N);
    let spec = FigureSpec { x: Some(Dimension::N), group, slopes: Some(false), ..common.clone() };
    let request = Request::new("phase-growth", "Mean stages of each phase, under the first scheduler.", "stages", spec);
    plan(study, Request { has_laws: true, is_fine: true, ..request }, || {
        let phases = study.phases();
        let divided = study.cells.iter().filter(|(_, cell)| cell.phases.len() > 1);
        let data =
            divided.flat_map(|(setting, cell)| by_phase(setting, cell, &phases, "stages")).map(|(_, datum)| datum);
        let data = first_scheduler(data.collect());
        let worth_drawing = |curve: &Vec<&Datum>| curve.len() > 1 && curve.iter().any(|datum| is_positive(datum));
        curves(&data).into_values().filter(worth_drawing).flatten().cloned().collect()
    })
}

pub(super) fn phases<'a>(study: &'a Study, common: &FigureSpec) -> Plan<'a> {
    let caption = "Mean stages of each phase, at the largest n that finished. A phase of no stages has no mark.";
    let spec = FigureSpec { x: Some(Dimension::PHASE), ..common.clone() };
    plan(study, Request::new("phases", caption, "stages", spec), || {
        let (phases, mut data) = (study.phases(), Vec::new());
        for (setting, cell) in study.largest().into_iter().filter(|(_, cell)| cell.phase_shares().count() > 1) {
            let shares: BTreeMap<_, _> = cell.phase_shares().collect();
            for (phase, datum) in by_phase(setting, cell, &phases, "stages").filter(|(_, datum)| is_positive(datum)) {
                let share = Value::from(shares[phase]).literal();
                let more = vec![("part", phase.to_owned()), ("share", share), ("note", cell.counts.to_string())];
                data.push(Datum { more, ..datum });
            }
        }
        data
    })
}

/// A panel for each experiment that is not one chain, with its phases as the curves.
pub(super) fn parallelism<'a>(study: &'a Study, common: &FigureSpec) -> Plan<'a> {
    let (chains, others): (Vec<_>, Vec<_>) = Parallelism::all(study).into_iter().partition(|one| one.chain().is_some());
    let mut caption = Text::from(
        "Mean activations in a round that were not idle. Work counts for the phase of its particle and a round for \
         the latest phase of any, so a phase that overlaps the next seems more parallel than it is, and the next less.",
    );
    if !chains.is_empty() {
        let titles = chains.iter().map(|chain| study.title(&chain.setting().experiment()));
        caption = caption + " What works as one chain has no panel: " + Text::join(titles, "; ") + ".";
    }
    let spec = match others.iter().any(|one| one.whole.len() > 1) {
        true => FigureSpec { x: Some(Dimension::N), group: vec![Dimension::PHASE], ..common.clone() },
        false => FigureSpec { x: Some(Dimension::PHASE), ..common.clone() },
    };
    let request = Request::new("parallelism", caption, label(PARALLELISM), spec);
    plan(study, request, move || {
        let (phases, mut data) = (study.phases(), Vec::new());
        for whole in others.iter().flat_map(|one| &one.whole) {
            let cell = &study.cells[&whole.setting];
            data.push(Datum { setting: whole.setting.with(Dimension::PHASE, " 0 whole run"), ..whole.clone() });
            let parts = by_phase(&whole.setting, cell, &phases, PARALLELISM).map(|(_, datum)| datum);
            data.extend(parts.filter(|datum| cell.phases.len() > 1 && datum.estimate.is_some()));
        }
        data
    })
}

/// Mean messages by kind and fate, for one cell of each experiment.
pub(super) fn traffic<'a>(study: &'a Study, common: &FigureSpec) -> Plan<'a> {
    let caption =
        "Mean messages of each kind in a run, at the largest n under the first scheduler. A count of 0 has no mark.";
    let spec = FigureSpec { x: Some(Dimension::KIND), group: vec![Dimension::FATE], ..common.clone() };
    plan(study, Request::new("message-kinds", caption, "messages", spec), || {
        let mut data = Vec::new();
        for cells in grouped(study.largest(), |(setting, _)| Setting::experiment(setting)).values() {
            let (setting, cell) = cells[0];
            for (kind, sums) in &cell.traffic {
                for (fate, &sum) in FATES.into_iter().zip(sums).filter(|(_, sum)| sum.log10().is_some()) {
                    let setting = setting.with(Dimension::KIND, kind).with(Dimension::FATE, fate);
                    let mean = Estimate::point(sum / cell.ended(Outcome::Done) as f64);
                    data.push(datum(setting, cell, "messages", Some(mean)));
                }
            }
        }
        data
    })
}
