//! The figures that every report has, as far as it has data for them.

use std::cmp::Reverse;

use super::arrange::Request;
use super::{Plan, bars, history, of_means, parts, schedulers};
use crate::study::quantity::{COMPARED, TIME, WORK, label, short};
use crate::study::{Comparison, Datum, Dimension, MOST_HISTORIES, Study, dimensions, grouped, successes, values};
use crate::{FigureSpec, Limits, Scale};

/// `common` has what the user chose for all figures.
pub(super) fn plans<'a>(study: &'a Study, common: &FigureSpec, comparisons: &'a [Comparison]) -> Vec<Plan<'a>> {
    let counter =
        |name: &'static str| plan(study, of_means(short(name), name, common.clone()), move || study.means(name));
    let compared = |dimension| {
        let comparisons = comparisons.iter().filter(move |comparison| comparison.dimension == dimension);
        comparisons.flat_map(|comparison| of_comparison(study, common, comparison))
    };
    let mut plans = Vec::from_iter(compared(Dimension::FOLDER));
    plans.extend([counter("stages"), machines(study, common), crashes(study, common)]);
    let of_schedulers = comparisons.iter().filter(|comparison| comparison.dimension == Dimension::SCHEDULER);
    plans.extend(of_schedulers.map(|comparison| schedulers::costs(study, common, comparison)));
    plans.extend(compared(Dimension::SCHEDULER));
    plans.extend(study.measures().flat_map(|measure| of_measure(study, common, measure)));
    plans.extend(COMPARED[1..].iter().copied().map(counter));
    plans.extend([schedulers::spread(study, common), parts::parallelism(study, common)]);
    plans.extend([parts::phase_growth(study, common), parts::phases(study, common), parts::traffic(study, common)]);
    let columns = common.columns;
    plans.push(Plan::new("leaders", move || bars::leaders(study, columns)));
    plans.push(Plan::new("outcomes", move || bars::outcomes(study, columns)));
    plans
}

/// The counts of the runs that survived a crash are left out, since they are no running time.
pub(super) fn plan<'a>(study: &'a Study, request: Request, data: impl Fn() -> Vec<Datum> + Sync + 'a) -> Plan<'a> {
    Plan::new(&request.name.clone(), move || {
        request.draw(study, &Vec::from_iter(data().into_iter().filter(|datum| !datum.is_of_survivors)))
    })
}

/// `data` under the first scheduler of each experiment.
pub(super) fn first_scheduler(data: Vec<Datum>) -> Vec<Datum> {
    let first = |data| grouped(data, |datum: &Datum| datum.setting.only(&[Dimension::SCHEDULER])).into_values().next();
    grouped(data, |datum| datum.setting.experiment()).into_values().filter_map(first).flatten().collect()
}

fn machines<'a>(study: &'a Study, common: &FigureSpec) -> Plan<'a> {
    let caption = "The two machines side by side, under the first scheduler.";
    let spec = FigureSpec { x: Some(Dimension::N), facet: vec![Dimension::MACHINE], ..common.clone() };
    plan(study, Request { has_laws: true, ..Request::new("machines", caption, "stages", spec) }, || {
        let pairs = grouped(study.means("stages"), |datum| datum.setting.without(&[Dimension::MACHINE, Dimension::N]));
        let both = |data: &Vec<Datum>| values(data.iter().map(|datum| &datum.setting), Dimension::MACHINE).len() > 1;
        first_scheduler(pairs.into_values().filter(both).flatten().collect())
    })
}

fn crashes<'a>(study: &'a Study, common: &FigureSpec) -> Plan<'a> {
    let caption = "The share of runs that reach their goal although particles crash, with Clopper and Pearson's \
                   interval. A run that a limit stopped is no success.";
    let (x_scale, y_limits) = (Scale::Linear, Limits { low: Some(-0.04), high: Some(1.04) });
    let has_stages = !values(study.cells.keys(), Dimension::CRASH_STAGE).is_empty();
    let group = Vec::from_iter(has_stages.then_some(Dimension::CRASH_STAGE));
    let spec =
        FigureSpec { x: Some(Dimension::CRASH), group, x_scale, y_scale: Scale::Linear, y_limits, ..common.clone() };
    plan(study, Request::new("crashes", caption, "share of runs that succeed", spec), || {
        successes(study).into_values().flatten().map(|(datum, _)| datum).collect()
    })
}

fn of_comparison<'a>(study: &'a Study, common: &FigureSpec, comparison: &'a Comparison) -> Vec<Plan<'a>> {
    let dimension = comparison.dimension;
    let figures: &[_] = match dimension {
        Dimension::FOLDER => &[
            ("comparison", "stages"),
            ("comparison-rounds", "rounds"),
            ("comparison-moves", "moves"),
            ("comparison-messages", "messages"),
            ("comparison-work", WORK),
            ("comparison-time", TIME),
        ],
        _ => &[("scheduler-time", TIME), ("scheduler-rounds", "rounds"), ("schedulers", "stages")],
    };
    let has_fallbacks = comparison.has_fallbacks();
    let figure = |&(name, counter): &(&str, &str)| {
        let (ratios, each, words) = (&comparison.ratios[counter], dimension.name(), label(counter));
        let how = match ratios.iter().all(|ratio| ratio.pairs() != Some(0)) {
            true => "of runs from the same start",
            false => "of runs from the same start where seeds match, and otherwise of all runs",
        };
        let baselines = comparison.baselines();
        let caption = format!("Each {each}'s {words} relative to {baselines}: geometric means {how}.");
        let y_label = format!("{words} relative to {}", if has_fallbacks { "baseline" } else { &baselines });
        // Where there are folders, they would take the curves.
        let has_folders = ratios.iter().any(|ratio| ratio.setting.get(Dimension::FOLDER).is_some());
        let group = Vec::from_iter((has_folders && dimension != Dimension::FOLDER).then_some(dimension));
        let request = Request::new(name, caption, y_label, FigureSpec { group, ..common.clone() });
        // Baselines that differ are named in the panels' titles.
        let titled = move |ratio: &Datum| match has_fallbacks {
            true => Datum { setting: ratio.setting.with(Dimension::BASELINE, ratio.baseline()), ..ratio.clone() },
            false => ratio.clone(),
        };
        plan(study, request, move || ratios.iter().map(titled).collect())
    };
    figures.iter().map(figure).collect()
}

fn of_measure<'a>(study: &'a Study, common: &FigureSpec, measure: &'a str) -> Vec<Plan<'a>> {
    let name: String = measure.chars().take(60).map(|c| if c.is_ascii_alphanumeric() { c } else { '-' }).collect();
    let linear = |x| FigureSpec { x, y_scale: Scale::Linear, ..common.clone() };
    let last = |kind: &str, spec| {
        let request = Request { has_laws: false, ..of_means(&format!("{kind}-{name}"), measure, spec) };
        plan(study, request, || study.means(measure))
    };
    let swept = swept(&study.means(measure));
    let mut plans = vec![last("final", linear(swept.first().copied()))];
    if let [x, up, ..] = swept[..] {
        plans.push(last("map", FigureSpec { heat_map: Some(up), ..linear(Some(x)) }));
    }
    let caption = format!("Mean {measure} over time, of up to {MOST_HISTORIES} runs a curve.");
    let request = Request::new(&format!("series-{name}"), caption, measure, linear(Some(Dimension::STAGE)));
    plans.push(plan(study, request, || history::over_time(study, measure)));
    plans
}

/// The protocol's own parameters that all of `data` have and that vary, those with the most values first.
fn swept(data: &[Datum]) -> Vec<Dimension> {
    let settings = || data.iter().map(|datum| &datum.setting);
    let own = dimensions(settings()).into_iter().filter(|d| d.is_own() && settings().all(|s| s.get(*d).is_some()));
    // Older rows of a user's protocol have its parameter only after its name.
    let is_unnamed = settings().all(|s| s.number(Dimension::PROTOCOL).is_some() && s.suffix().is_none());
    let mut swept: Vec<_> = own.chain(is_unnamed.then_some(Dimension::PROTOCOL)).collect();
    swept.retain(|&dimension| values(settings(), dimension).len() > 1);
    swept.sort_by_key(|&dimension| Reverse(values(settings(), dimension).len()));
    swept
}
