//! The ranges of a spec: `{ from, to, step }` and `{ from, to, factor }`. Both ends count.

use toml::de::{DeTable, DeValue};

use super::spec::MAX_COMBINATIONS;
use crate::error::{Error, Result};
use crate::input::names;
use crate::input::numbers::{real, whole};
use crate::run::Form;

const PARTS: [&str; 4] = ["from", "to", "step", "factor"];
/// One more than a key may have, so that the excess is noticed.
const MOST: usize = MAX_COMBINATIONS + 1;

/// A name or a number, as the command line would take it.
pub(super) fn scalar(item: &DeValue) -> Result<String> {
    match item {
        DeValue::String(text) => Ok(text.trim().to_owned()),
        DeValue::Float(number) => Ok(number.as_str().to_owned()),
        DeValue::Integer(number) => i128::from_str_radix(number.as_str(), number.radix())
            .map(|number| number.to_string())
            .map_err(Error::invalid),
        other => Err(Error::invalid(format_args!("expected a name or a number, not this {}", other.type_str()))),
    }
}

/// The values of a range of whole or of real numbers.
pub(super) fn expand(table: &DeTable, form: Form) -> Result<Vec<String>> {
    if let Some(key) = table.keys().find(|key| !PARTS.contains(&key.get_ref().as_ref())) {
        return Err(names::unknown("part of a range", key.get_ref(), &PARTS));
    }
    let [from, to, step, factor] = PARTS.map(|part| table.get(part).map(|value| scalar(value.get_ref())).transpose());
    let Some((from, to)) = from?.zip(to?) else {
        return Err(Error::invalid("a range needs `from` and `to`, as in { from = 10, to = 100, step = 10 }"));
    };
    let number = |text: &str| if form == Form::Whole { whole(text).map(|number| number as f64) } else { real(text) };
    let (first, last) = (number(&from)?, number(&to)?);
    if first > last {
        return Err(Error::invalid(format_args!("the range from {from} to {to} is empty")));
    }
    let mut values = match (step?, factor?) {
        (Some(_), Some(_)) => return Err(Error::invalid("a range has a `step` or a `factor`, not both")),
        (Some(step), None) if number(&step)? <= 0.0 => return Err(Error::invalid("the step must be above 0")),
        (step, None) if form == Form::Whole => {
            let step = step.map_or(Ok(1), |step| whole(&step))? as usize;
            (whole(&from)?..=whole(&to)?).step_by(step).take(MOST).map(|number| number.to_string()).collect()
        }
        (step, None) => decimal([first, last, step.map_or(Ok(1.0), |step| real(&step))?])?,
        (None, Some(factor)) => geometric(first, last, &factor, form)?,
    };
    values.dedup();
    Ok(values)
}

/// Counts in units of the last decimal place, since adding 0.1 again and again would miss the end.
fn decimal(numbers: [f64; 3]) -> Result<Vec<String>> {
    let places = |number: f64| number.to_string().split_once('.').map_or(0, |(_, fraction)| fraction.len());
    let places = numbers.map(places).into_iter().max().unwrap_or(0);
    let units = |number: f64| format!("{number}e{places}").parse().ok().filter(|units: &f64| units.abs() < 1e15);
    let [Some(from), Some(to), Some(step)] = numbers.map(|number| units(number).map(|units| units as i64)) else {
        return Err(Error::invalid("the numbers of a range may span at most 15 digits"));
    };
    let value = |units| real(&format!("{units}e-{places}")).map(|number| number.to_string());
    (from..=to).step_by(step as usize).take(MOST).map(value).collect()
}

/// Each term is rounded: to a whole number, or to twelve digits.
fn geometric(from: f64, to: f64, factor: &str, form: Form) -> Result<Vec<String>> {
    let Some(factor) = real(factor).ok().filter(|factor| (1.001..=1e9).contains(factor) && from > 0.0) else {
        return Err(Error::invalid("a geometric range needs a factor of at least 1.001, and must begin above 0"));
    };
    let round =
        |term: f64| if form == Form::Whole { term.round() } else { real(&format!("{term:.11e}")).unwrap_or(term) };
    let terms = std::iter::successors(Some(from), |term| Some(term * factor)).map(round);
    Ok(terms.take_while(|&term| term <= round(to)).take(MOST).map(|term| term.to_string()).collect())
}
