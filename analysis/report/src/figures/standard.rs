//! The figures that every report has, as far as it has data for them.

use std::cmp::Reverse;

use super::arrange::Request;
use super::{Plan, bars, history, of_means, parts};
use crate::study::{
    COUNTERS, Comparison, Datum, Dimension, MOST_HISTORIES, Study, dimensions, grouped, is_measure, values,
};
use crate::{FigureSpec, Scale};

/// `common` has what the user chose for all figures.
pub(super) fn plans<'a>(study: &'a Study, common: &FigureSpec, comparisons: &'a [Comparison]) -> Vec<Plan<'a>> {
    let counter = |name: &'static str| plan(study, of_means(name, name, common.clone()), move || study.means(name));
    let compared = |dimension| {
        let comparisons = comparisons.iter().filter(move |comparison| comparison.dimension == dimension);
        comparisons.flat_map(|comparison| of_comparison(study, common, comparison))
    };
    let mut plans = Vec::from_iter(compared(Dimension::FOLDER));
    plans.extend([counter("stages"), machines(study, common)]);
    plans.extend(compared(Dimension::SCHEDULER));
    plans.extend(
        study.quantities().into_iter().filter(|name| is_measure(name)).flat_map(|m| of_measure(study, common, m)),
    );
    plans.extend(COUNTERS[1..].iter().copied().map(counter));
    plans.extend([parts::phase_growth(study, common), parts::phases(study, common), parts::traffic(study, common)]);
    let columns = common.columns;
    plans.push(Plan::new("leaders", move || bars::leaders(study, columns)));
    plans.push(Plan::new("outcomes", move || bars::outcomes(study, columns)));
    plans
}

pub(super) fn plan<'a>(study: &'a Study, request: Request, data: impl Fn() -> Vec<Datum> + Sync + 'a) -> Plan<'a> {
    Plan::new(&request.name.clone(), move || request.draw(study, &data()))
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

fn of_comparison<'a>(study: &'a Study, common: &FigureSpec, comparison: &'a Comparison) -> Vec<Plan<'a>> {
    let Comparison { dimension, baseline, ratios } = comparison;
    let names: &[_] = match *dimension {
        Dimension::FOLDER => &["comparison", "comparison-rounds", "comparison-moves", "comparison-messages"],
        _ => &["schedulers", "scheduler-rounds"],
    };
    let figure = |((name, counter), ratios): ((&&str, &str), &'a Vec<Datum>)| {
        let each = dimension.name();
        let how = match ratios.iter().all(|ratio| ratio.pairs != Some(0)) {
            true => "of runs from the same start",
            false => "of runs from the same start where seeds match, and otherwise of all runs",
        };
        let caption = format!("Each {each}'s {counter} over those of {baseline}: geometric means {how}.");
        // Where there are folders, they would take the curves.
        let has_folders = ratios.iter().any(|ratio| ratio.setting.get(Dimension::FOLDER).is_some());
        let group = Vec::from_iter((has_folders && *dimension != Dimension::FOLDER).then_some(*dimension));
        let spec = FigureSpec { group, ..common.clone() };
        plan(study, Request::new(name, caption, format!("{counter} relative to {baseline}"), spec), || ratios.clone())
    };
    names.iter().zip(COUNTERS).zip(ratios).map(figure).collect()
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
