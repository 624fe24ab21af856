//! What the page is told of the run. `live.js` describes it.
//!
//! A frame is the length of some JSON, that JSON, and four numbers for each particle, or five if it has wires. All
//! numbers are little-endian and have 32 bits.

use std::collections::BTreeMap;

use amoebot_model::Role;
use amoebot_model::circuits::Wires;
use amoebot_pictures::{Body, Ground, Isometry, Scene, wires_to_json};
use amoebot_print::with_commas;
use amoebot_protocols::machine::Machine;
use hashbrown::HashMap;
use serde_json::{Map, Value, json};

use super::command::Wish;
use super::controls;
use super::history::{History, values};
use super::recipe::Recipe;
use crate::catalogue::{Model, guard, split};
use crate::run::{Counter, Job, Simulation};

/// Finding out who has work takes an activation of each particle, so it is done for no more than these.
const MOST_ASKED: usize = 20_000;
/// The timeline marks so many of the user's steps.
const MOST_MARKED: usize = 200;
/// A run of more activations than this is said to be too long to watch.
const LONG: f64 = 1e11;

/// What seldom changes: the ground, and which way up the run is shown.
pub(super) struct Plan {
    /// It differs between any two plans, and `run` between any two runs.
    pub(super) edition: u64,
    pub(super) run: u64,
    /// Whether the run knew its target, if it has one, and so is turned.
    pub(super) is_placed: bool,
    ground: Ground,
    turn: Isometry,
}

impl Plan {
    pub(super) fn new(edition: u64, run: u64, simulation: &Simulation) -> Self {
        let (is_placed, scene) = (simulation.held.shapers().is_some(), simulation.scene());
        let turn = simulation.as_drawn().find_map(|drawn| Isometry::upright(&scene, &drawn)).unwrap_or_default();
        Self { edition, run, is_placed, ground: turn.ground(&scene.ground), turn }
    }

    /// The present configuration as the page shows it.
    pub(super) fn scene(&self, run: &Simulation) -> Scene {
        let bodies = run.bodies().iter().map(|body| self.turn.body(body)).collect();
        Scene { bodies, ground: self.ground.clone(), wires: run.held.wires() }
    }

    fn to_json(&self, recipe: &Recipe, run: &Simulation) -> Value {
        let (job, model) = (&run.job, run.job.program.experiment.model);
        // Parameters can change, and stand beside their controls.
        let name =
            if job.program.entry.parameters.is_empty() { &job.program.title() } else { split(&job.program.protocol).0 };
        json!({
            "edition": self.edition,
            "run": self.run,
            "title": format!("{name}, n = {}", with_commas(job.n())),
            "note": note(job),
            "isCase": job.origin.is_case(),
            "length": run.length(),
            "phases": run.held.phases().0,
            "ground": self.ground.to_json(),
            "allows": {
                "holes": model.has(|it| it.holes || it.disconnected),
                "pieces": model.has(|it| it.disconnected),
                "activation": !model.has_circuits(),
            },
            "options": controls::options(recipe, job),
            "parameters": controls::parameters(job),
        })
    }

    /// The frame for `wish`. `news` has what only the driver knows.
    pub(super) fn frame(
        &self,
        wish: &Wish,
        mut news: Value,
        recipe: &Recipe,
        history: &History,
        run: &Simulation,
    ) -> Vec<u8> {
        let (bodies, mut gauges) = (run.bodies(), run.held.gauges());
        gauges.iter_mut().for_each(|gauge| self.turn.turn(gauge));
        let chosen = usize::try_from(wish.chosen).ok().filter(|&index| index < bodies.len());
        // If an activation would fail, the click that makes it will say so.
        let is_asked = wish.busy && bodies.len() <= MOST_ASKED && run.outcome().is_none();
        let mut busy = if is_asked { guard::catching(|| run.held.busy()).unwrap_or_default() } else { Vec::new() };
        busy.retain(|&index| bodies[index].role != Role::Crashed);
        let script = run.job.origin.script().filter(|_| run.outcome().is_none());
        let next = script.as_ref().and_then(|script| script.stages.get(run.stage() as usize));
        let (steps, (distinct, wires)) = (run.steering.all(), numbered(run.held.wires()));
        let more = json!({
            "plan": (wish.edition != self.edition).then(|| self.to_json(recipe, run)),
            "stage": run.stage(),
            "furthest": history.furthest,
            "beginnings": history.beginnings,
            "outcome": run.outcome().map(|outcome| outcome.name()),
            "reason": run.reason(),
            "counters": counters(run, bodies.len()),
            "parameters": run.job.program.parameters_with(run.steering.changes()),
            "gauges": gauges.iter().map(|gauge| gauge.to_json()).collect::<Value>(),
            "plots": plots(history, run),
            "steered": steps.iter().step_by(steps.len() / MOST_MARKED + 1).map(|step| step.after).collect::<Value>(),
            "busy": busy,
            "next": next.map_or(&[][..], |stage| &stage.active),
            "wires": (!distinct.is_empty()).then(|| wires_to_json(&distinct)),
            "chosen": chosen.map(|index| details(run, index, &bodies[index])),
        });
        more.as_object().into_iter().flatten().for_each(|(key, value)| news[key] = value.clone());

        let text = news.to_string();
        let length = text.len().next_multiple_of(4);
        let mut bytes = Vec::with_capacity(4 + length + 16 * bodies.len() + 4 * wires.len());
        bytes.extend((length as u32).to_le_bytes().into_iter().chain(text.bytes()));
        bytes.resize(4 + length, b' ');
        for (index, body) in bodies.iter().enumerate() {
            let body = if self.is_placed { &self.turn.body(body) } else { body };
            bytes.extend_from_slice(body.numbers(run.held.has_mail(index)).map(i32::to_le_bytes).as_flattened());
            bytes.extend(wires.get(index).into_iter().flat_map(|number| number.to_le_bytes()));
        }
        bytes
    }
}

/// The distinct ones of `all`, and the number of each among those.
fn numbered(all: Vec<Wires>) -> (Vec<Wires>, Vec<u32>) {
    let (mut distinct, mut numbers) = (Vec::new(), HashMap::new());
    let number = |wires| {
        *numbers.entry(wires).or_insert_with(|| {
            distinct.push(wires);
            distinct.len() as u32 - 1
        })
    };
    let numbers = all.into_iter().map(number).collect();
    (distinct, numbers)
}

fn note(job: &Job) -> String {
    match job.program.shaping.as_ref().map(|shaping| shaping.machine) {
        _ if job.origin.script().is_some() && !job.origin.note().is_empty() => {
            format!("{}: {}", job.origin.name, job.origin.note())
        }
        _ if job.origin.is_case() => format!("The stages come from {}.", job.origin.name),
        Some(Machine::Godel) if job.work > LONG => {
            "This machine would not finish the shape while you watch. The machine unary is far faster.".to_owned()
        }
        _ => String::new(),
    }
}

fn counters(run: &Simulation, n: usize) -> Map<String, Value> {
    let model = run.job.program.experiment.model;
    let [third, last] = match model {
        Model::Concurrent => [Counter::Moves, Counter::Messages],
        Model::Sequential(_) => [Counter::Moves, Counter::Work],
        Model::Circuits { .. } => [Counter::Messages, Counter::Work],
    };
    let counts = [Counter::Stages, Counter::Rounds, third, last].map(|counter| (counter.name(), run.count(counter)));
    let particles = model.has(|it| it.adds_and_removes).then_some(("particles", n as u64));
    counts.into_iter().chain(particles).map(|(name, count)| (name.to_owned(), count.into())).collect()
}

/// The samples, with the present values among them.
fn plots(history: &History, run: &Simulation) -> Value {
    let (stage, present) = (run.stage(), values(run));
    let plot = |name: &&str| {
        let sampled = history.samples.range(..=history.furthest).chain([(&stage, &present)]);
        let points = BTreeMap::from_iter(sampled.filter_map(|(stage, values)| Some((stage, values.get(name)?))));
        json!({"name": name, "points": Vec::from_iter(points)})
    };
    present.keys().map(plot).collect()
}

fn details(run: &Simulation, index: usize, Body { head, .. }: &Body) -> Value {
    let state = run.held.state_texts(index..index + 1).pop();
    json!({"index": index, "node": {"x": head.x, "y": head.y}, "state": state, "mail": run.held.mail(index)})
}
