//! What the page can take away: pictures, cases and starts, and the commands that repeat its run.

use amoebot_model::Role;
use serde_json::{Value, json};

use super::command::Window;
use super::frame::Plan;
use super::recipe::{DRAWN, Recipe};
use crate::error::{Error, Result};
use crate::input::names;
use crate::pictures::check_size;
use crate::run::{Job, Simulation};

const CASE: &str = "case.json";
const NAMES: [&str; 4] = ["view.svg", "view.pdf", CASE, DRAWN];

/// The contents of the file that is called `name`. A picture shows the part of the plane in `window`.
pub(super) fn file(
    name: &str,
    window: Option<Window>,
    recipe: &Recipe,
    plan: &Plan,
    run: &Simulation,
) -> Result<Vec<u8>> {
    match (name, window, recipe.drawn()) {
        ("view.svg", Some(window), _) => picture(window, plan, run).map(String::into_bytes),
        ("view.pdf", Some(window), _) => amoebot_print::pdf(&picture(window, plan, run)?).map_err(Error::impossible),
        (CASE, _, drawn) => Ok(run.to_case(drawn)?.0.into_bytes()),
        (DRAWN, _, Some(drawn)) => Ok(drawn.into()),
        _ if NAMES.contains(&name) => Err(Error::impossible(format_args!("there is no {name} of this view"))),
        _ => Err(names::unknown("file", name, &NAMES)),
    }
}

fn picture(Window { left, top, right, bottom }: Window, plan: &Plan, run: &Simulation) -> Result<String> {
    if ![right - left, bottom - top].iter().all(|side| (0.1..1e10).contains(side)) || left.abs().max(top.abs()) > 1e10 {
        return Err(Error::invalid("the view is empty, or too far out"));
    }
    let mut scene = plan.scene(run);
    check_size(scene.bodies.len())?;
    // As on the page, the target appears with its machine.
    if run.held.gauges().is_empty() && !scene.bodies.iter().any(|body| body.role == Role::Settled) {
        scene.ground.target.clear();
    }
    Ok(amoebot_pictures::view(&scene, (left, top), (right, bottom)).svg())
}

/// Each has its words, and the file that it needs if the page can save that.
pub(super) fn commands(recipe: &Recipe, run: &Simulation) -> Result<Value> {
    let (job, program) = (&run.job, &run.job.program.command);
    let (whole, so_far, file) = if run.steering.done().is_empty() && !job.origin.is_case() {
        let stopped = job.with(|options| options.max_stages(run.stage()));
        let so_far = (run.outcome().is_none() && run.stage() > 0).then(|| command_of(&stopped));
        (command_of(job), so_far, recipe.drawn().map(|_| DRAWN))
    } else {
        (run.to_case(recipe.drawn())?.1.case(CASE).command(program), None, Some(CASE))
    };
    let lines = [
        ("Make the run up to this stage", so_far),
        (if file == Some(CASE) { "Make the run up to this stage" } else { "Make the whole run" }, Some(whole.clone())),
        ("Open it in this view", Some(whole.replacen(&format!("{program} run"), &format!("{program} watch"), 1))),
    ];
    Ok(lines
        .into_iter()
        .filter_map(|(about, line)| Some(json!({"about": about, "line": line?, "file": file})))
        .collect())
}

fn command_of(job: &Job) -> String {
    let mut row = amoebot_tables::Run::default();
    job.describe(job.seed(), &mut row);
    row.command
}
