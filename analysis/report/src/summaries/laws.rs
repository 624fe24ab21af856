//! The tables of growth: laws, and local slopes.

use amoebot_tables::Counts;

use super::{or_dash, row};
use crate::Limits;
use crate::growth::{Growth, Law, Line, percent};
use crate::statistics::Estimate;
use crate::study::quantity::{COMPARED, short};
use crate::study::{Setting, Study, curves, growth};
use crate::table::Row;
use crate::value::Value;

/// The growth of one counter along one curve.
pub(super) struct Studied {
    setting: Setting,
    counter: &'static str,
    counts: Counts,
    growth: Growth,
}

pub(super) fn study_all(study: &Study, fit: Limits) -> Vec<Studied> {
    let mut all = Vec::new();
    for counter in COMPARED {
        for (setting, curve) in curves(&study.means(counter)) {
            let counts = curve.iter().map(|datum| datum.counts).max().unwrap_or_default();
            all.extend(growth(&curve, fit).map(|growth| Studied { setting, counter: short(counter), counts, growth }));
        }
    }
    all.sort_by(|a, b| a.setting.cmp(&b.setting));
    all
}

fn with_interval(row: Row, column: &str, value: Option<f64>, interval: Option<(f64, f64)>) -> Row {
    let row = row.number(column, value).number(&format!("{column}_low"), interval.map(|ends| ends.0));
    row.number(&format!("{column}_high"), interval.map(|ends| ends.1))
}

fn with_slope(row: Row, column: &str, slope: Option<(f64, Option<f64>)>) -> Row {
    let interval = slope.and_then(|(slope, margin)| Some((slope - margin?, slope + margin?)));
    with_interval(row, column, slope.map(|slope| slope.0), interval)
}

/// The kind of law and its exponent. That of an exponential is its digits for each particle.
pub(super) fn with_exponent(row: Row, growth: Option<&Growth>) -> Row {
    let law = growth.and_then(Growth::law);
    let kind = match law.map(|law| law.fit.lead) {
        _ if growth.is_some_and(|growth| growth.is_exponential) => Some("exponential"),
        Some(lead) if lead.power == 0.0 && lead.logs > 0 => Some("logarithmic"),
        lead => lead.map(|_| "power"),
    };
    let exponent = law.and_then(|Law { fit, of_digits, .. }| match of_digits {
        true => (fit.lead.power == 1.0 && fit.lead.logs == 0).then(|| fit.factors()[0].float()),
        false => Some(fit.lead.power),
    });
    let interval = law.filter(|law| !law.of_digits).and_then(|law| law.interval);
    with_interval(row.data("law", kind), "exponent", exponent, interval)
}

/// The law in words and in numbers, and what it predicts.
pub(super) fn with_law(row: Row, growth: Option<&Growth>) -> Row {
    let (law, prediction) = (growth.and_then(Growth::law), growth.and_then(Growth::prediction));
    let (factors, lower) = (law.map(|law| law.fit.factors()), law.and_then(|law| law.fit.lower()));
    let run = prediction.map(|(law, n)| {
        let interval = Some((law.moved(n, -law.tolerance.1), law.moved(n, law.tolerance.1)));
        Estimate { interval, ..Estimate::point(law.at(n)) }
    });
    row.data("verdict", growth.map(|growth| growth.verdict.name()))
        .data("formula", law.map(|law| law.text(true)))
        .number("lead_factor", factors.map(|factors| factors[0]))
        .number("lead_power", law.map(|law| law.fit.lead.power))
        .data("lead_logs", law.map(|law| law.fit.lead.logs))
        .number("lower_factor", lower.and(factors).map(|factors| factors[1]))
        .number("lower_power", lower.map(|lower| lower.power))
        .data("lower_logs", lower.map(|lower| lower.logs))
        .number("fitted_from", law.map(|law| law.range.0))
        .number("fitted_to", law.map(|law| law.range.1))
        .number("misfit", law.map(|law| law.misfit))
        .number("test_miss", law.map(|law| law.miss))
        .number("predicted_n", prediction.map(|(_, n)| n))
        .estimate("predicted", run)
        .number("tolerance", prediction.map(|(law, _)| law.tolerance.1.exp_m1()))
        .number("mean_tolerance", prediction.map(|(law, _)| law.tolerance.0.exp_m1()))
}

pub(super) fn laws(study: &Study, all: &[Studied]) -> Vec<Row> {
    let describe = |Studied { setting, counter, counts, growth }: &Studied| {
        let (trends, (sizes, first, last), law) = (growth.trends?, growth.sizes()?, growth.law());
        let (from, to) = law.map_or((first, last), |law| law.range);
        let mut row = row(study, setting)
            .show("of", *counter)
            .show("n", Value::from(from).text(9) + "–" + Value::from(to).text(9))
            .show("growth", growth.text())
            .show("misfit", or_dash(law.map(|law| percent(law.misfit))))
            .show("test", or_dash(law.map(|law| percent(law.miss.abs()))))
            .show("predicts", growth.prediction_text())
            .show("counts", counts.name());
        row = row.data("quantity", Some(counter)).data("sizes", Some(sizes));
        row = with_exponent(row.data("n_first", Some(first)).data("n_last", Some(last)), Some(growth));
        row = row.number("delta_aic", Some(trends.gain()));
        let slope = |line: Line| (line.slope, line.margin);
        for (name, line) in [("power", trends.power), ("exponential", trends.exponential)] {
            row = with_slope(row, &format!("{name}_slope"), Some(slope(line)));
            row = row.number(&format!("{name}_intercept"), Some(line.intercept));
            row = row.number(&format!("{name}_r_squared"), Some(line.r_squared));
        }
        row = with_slope(row, "log_power_slope", trends.of_logarithm.map(slope));
        Some(with_law(row.data("counts", Some(counts)), Some(growth)))
    };
    all.iter().filter_map(describe).collect()
}

/// Readers are shown those of the stages.
pub(super) fn slopes(study: &Study, all: &[Studied]) -> Vec<Row> {
    let mut rows = Vec::new();
    for Studied { setting, counter, counts, growth } in all {
        for slope in growth.slopes() {
            let (number, digits) =
                (|number: f64| Value::from(number).text(3), growth.is_exponential.then_some(slope.digits));
            let row = match *counter {
                "stages" => row(study, setting)
                    .show("n", Value::from(slope.from).text(9) + "–" + Value::from(slope.to).text(9))
                    .show("local exponent", number(slope.slope))
                    .show("95%", or_dash(slope.margin.map(|margin| format!("± {}", Value::from(margin).text(2)))))
                    .show("digits a particle", or_dash(digits.map(number))),
                _ => Row::new(setting),
            };
            let row = row.data("counter", Some(counter)).data("n_from", Some(slope.from)).data("n_to", Some(slope.to));
            let row = with_slope(row, "slope", Some((slope.slope, slope.margin)));
            rows.push(row.number("digits_slope", Some(slope.digits)).data("counts", Some(counts)));
        }
    }
    rows
}
