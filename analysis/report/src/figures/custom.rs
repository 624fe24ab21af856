//! A figure of the user's own choosing.

use std::collections::BTreeSet;

use amoebot_print::Text;

use super::{Plan, of_means};
use crate::study::quantity::{built_in, is_measure};
use crate::study::{Datum, Dimension, Study, values};
use crate::{FigureSpec, Scale};

/// Fails with the cause if `spec` asks for what the runs lack.
pub(super) fn plan<'a>(study: &'a Study, name: &str, spec: FigureSpec) -> Result<Plan<'a>, String> {
    // No measure is split by phase.
    let quantity = if spec.phase.is_some() { built_in(spec.quantity()) } else { study.quantity(spec.quantity()) };
    let mut data = chosen(study, &spec, quantity)?;
    let mut request = of_means(name, quantity, spec.clone());
    for datum in data.iter_mut().filter(|datum| datum.is_of_survivors) {
        datum.remark = Some("a mean of the runs that survived a crash is no running time");
    }
    if let Some(phase) = &spec.phase {
        request.caption = request.caption + format!(" Only the phase {phase} is counted.");
        request.y_label = request.y_label + format!(" of {phase}");
    }
    if let Some(law) = spec.divide {
        for datum in &mut data {
            let divisor = datum.setting.number(Dimension::N).map(|n| law.at(n)).filter(|law| law.log10().is_some());
            datum.estimate = datum.estimate.zip(divisor).map(|(mean, divisor)| mean.map(|value| value / divisor));
        }
        let (open, close) = if law.text().to_string().contains(' ') { (" / (", ")") } else { (" / ", "") };
        request.y_label = request.y_label + Text::from(open) + law.text() + close;
        request.caption =
            request.caption + " They are divided by " + law.text() + ": a curve that follows it is level.";
        request.has_laws = false;
        if spec.y_scale == Scale::Auto && is_narrow(&data) {
            request.spec.y_scale = Scale::Linear;
        }
    }
    let x = spec.x.unwrap_or(Dimension::N);
    let is_within = |datum: &Datum| datum.setting.number(x).is_none_or(|x| spec.x_limits.holds(x));
    if !data.is_empty() && !data.iter().any(is_within) {
        return Err(format!("no run has its {} within the limits", x.name()));
    }
    if data.iter().any(|datum| datum.estimate.is_some()) && !data.iter().any(|datum| request.has_mark(datum)) {
        return Err("no mean lies within the limits".into());
    }
    Ok(Plan::new(name, move || request.draw(study, &data)))
}

/// The means that `spec` asks for.
fn chosen(study: &Study, spec: &FigureSpec, quantity: &str) -> Result<Vec<Datum>, String> {
    let known = study.quantities();
    // In an unfinished sweep, no run may have finished yet.
    let is_due = if is_measure(quantity) { !known.is_empty() } else { known.contains("stages") };
    if is_due && !known.contains(quantity) {
        let words = Vec::from_iter(known.iter().map(|known| study.word(known)));
        return Err(format!("these runs have no `{}`. They have {}", spec.quantity(), words.join(", ")));
    }
    let mut data = study.means(quantity);
    if let Some(phase) = spec.phase.as_deref() {
        let phases = study.phases();
        if !phases.contains(&phase) && !known.is_empty() {
            return Err(format!("these runs have no phase `{phase}`. They have {}", phases.join(", ")));
        }
        let having = study.cells.iter().filter(|(_, cell)| cell.phases.iter().any(|known| known.name == phase));
        let experiments: BTreeSet<_> = having.map(|(setting, _)| setting.experiment()).collect();
        data.retain(|whole| experiments.contains(&whole.setting.experiment()));
        data.iter_mut().for_each(|datum| datum.estimate = study.cells[&datum.setting].in_phase(phase, quantity));
    }
    for (&dimension, choices) in &spec.only {
        let present: Vec<_> = values(study.cells.keys(), dimension).into_iter().map(|name| name.as_str()).collect();
        data.retain(|datum| choices.admit(&datum.setting, dimension));
        if data.is_empty() {
            let (key, wanted) = (dimension.name(), choices.0.join(" or "));
            return Err(format!("no run is left with {key} {wanted}. These runs have {}", present.join(", ")));
        }
    }
    Ok(data)
}

/// Whether all values lie within a factor of 10.
fn is_narrow(data: &[Datum]) -> bool {
    let logs = || data.iter().filter_map(|datum| datum.estimate?.value.log10());
    logs().fold(f64::MIN, f64::max) - logs().fold(f64::MAX, f64::min) < 1.0
}
