//! The page's controls, which follow from the declared options and parameters. `controls.js` describes them.

use std::ops::Bound::{Excluded, Included, Unbounded};

use amoebot_tables::Value as Given;
use serde_json::{Value, json};

use super::recipe::Recipe;
use crate::catalogue::{Domain, Parameter, split};
use crate::run::{Declaration, Form, Job, OPTIONS};

/// Whole numbers get a slider if there are no more of them than this.
const FEW: u64 = 100;

/// The protocol comes first. A case is opened as a file, and a view has no time limit.
pub(super) fn options(recipe: &Recipe, job: &Job) -> Value {
    let mut used = job.all_options(job.seed()).protocol(split(&job.program.protocol).0);
    if let Some(case) = &job.origin.steered {
        used.start.clone_from(&case.options.start);
    }
    let control = |option: &Declaration| {
        let (value, mut choices) = ((option.get)(&used).map(|value| value.to_string()), recipe.choices(option));
        // Such as a start that was drawn.
        let is_other = |value: &String| !choices.is_empty() && !choices.iter().any(|it| split(it).0 == split(value).0);
        choices.extend(value.clone().filter(is_other));
        let form = if option.form == Form::Flag { "flag" } else { "text" };
        let mut control = json!({
            "name": option.key(), "help": option.help, "form": form, "choices": choices,
            "used": value.is_some(), "value": value.unwrap_or_default(),
        });
        if option.field == "protocol" {
            control["about"] = job.program.entry.about.clone().into();
        }
        control
    };
    OPTIONS.iter().filter(|option| !["case", "max_seconds"].contains(&option.field)).map(control).collect()
}

pub(super) fn parameters(job: &Job) -> Value {
    let control = |parameter @ Parameter { name, help, domain, .. }: &Parameter| {
        let (form, choices) = match domain {
            Domain::Real(..) => ("real", &[][..]),
            Domain::Whole(_) => ("whole", &[][..]),
            Domain::Choice(choices) => ("text", &choices[..]),
        };
        let slider = slider(parameter).map(|(low, high, is)| json!({"low": low, "high": high, "logarithmic": is}));
        let live = job.is_live(name);
        json!({"name": name, "help": help, "form": form, "choices": choices, "slider": slider, "live": live})
    };
    job.program.entry.parameters.iter().map(control).collect()
}

/// Its ends, and whether it is logarithmic. A number that need only be positive gets a factor of ten either way.
fn slider(Parameter { domain, default, .. }: &Parameter) -> Option<(f64, f64, bool)> {
    match (domain, default) {
        (&Domain::Real(Included(low) | Excluded(low), Included(high) | Excluded(high)), _) => Some((low, high, false)),
        (Domain::Real(Excluded(0.0), Unbounded), &Some(Given::Real(usual))) => Some((usual / 10.0, usual * 10.0, true)),
        (Domain::Whole(range), _) if range.end() - range.start() <= FEW => {
            Some((*range.start() as f64, *range.end() as f64, false))
        }
        _ => None,
    }
}
