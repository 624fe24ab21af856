//! `amoebot list`.

use std::fmt::Display;
use std::process::ExitCode;

use amoebot_model::{Ports, Role, Scheduler};
use amoebot_ram::Shape;

use super::print;
use crate::catalogue::{Catalogue, DISMANTLINGS, MACHINES, STRAIGHTENINGS};
use crate::error::Result;
use crate::run::{Engine, Origin};
use crate::sweep::presets;

/// List the protocols and their parameters, shapes, starts, schedulers, engines and presets
#[derive(clap::Args)]
#[command(after_help = "Examples:\n  amoebot list\n  amoebot list paper > mine.toml    # a preset, as a spec to edit")]
pub(super) struct Args {
    /// Print this preset's spec instead
    preset: Option<String>,
}

pub(super) fn run(args: Args, catalogue: &Catalogue) -> Result<ExitCode> {
    if let Some(name) = args.preset {
        return print(presets::find(&name)?.trim_end()).map(|()| ExitCode::SUCCESS);
    }
    let roles = format!("like laggard, for one ROLE: {}", names(Role::OF_PROTOCOLS).collect::<Vec<_>>().join(", "));
    let own = catalogue.schedulers.iter().map(|own| (own.name.as_str(), own.about.as_str()));
    let sections = [
        section("Protocols (--protocol), and their parameters (--set NAME=VALUE)", protocols(catalogue)),
        section("Shapes (--shape), or a .shape, .ram, .json, .png or node file", Shape::builtins()),
        section(
            "Machines (--machine)",
            described(names(MACHINES), |name| match name {
                "godel" => "the paper's four particles, with all registers in one Goedel number",
                _ => "one marker for each register, which takes polynomial time",
            }),
        ),
        section(
            "Dismantling (--dismantle)",
            described(names(DISMANTLINGS), |name| match name {
                "place" => "the machine's particles become part of the shape",
                _ => "they are added to the start, and leave at the end",
            }),
        ),
        section(
            "Straightening (--straightening)",
            described(names(STRAIGHTENINGS), |name| match name {
                "serial" => "each line grows by one node at a time",
                _ => "many particles move at once; several leaders fall back on serial",
            }),
        ),
        section("Starts (--start), or a .png or node file", described(Origin::names(), start)),
        section(
            "Port labellings (--ports)",
            described(names(Ports::NAMES), |name| match name {
                "random" => "each particle has any of the twelve",
                "aligned" => "all have the same",
                _ => "random, but following the start's rotation",
            }),
        ),
        section(
            "Schedulers (--scheduler)",
            described(Scheduler::FORMS.iter().copied(), |form| scheduler(form).unwrap_or(&roles)).chain(own),
        ),
        section(
            "Engines (--engine)",
            described(names(Engine::NAMES), |name| match name {
                "auto" => {
                    "the fastest that gives exact counts; a draw or an estimate where stepping would take too long"
                }
                "stepped" => "the tuned stepper, in which idle particles sleep",
                "reference" => "the plain stepper",
                "fast-forward" => "jumps over the regular stretches of line-formation and shape-formation",
                _ => "the same, keeping only the logarithm of each count; it reaches a million particles on godel",
            }),
        ),
        section("Presets (amoebot sweep PRESET --out DIR)", presets::summaries()),
    ];
    print(sections.join("\n\n")).map(|()| ExitCode::SUCCESS)
}

fn protocols(catalogue: &Catalogue) -> impl Iterator<Item = (String, String)> {
    catalogue.entries().iter().flat_map(|entry| {
        let parameters =
            entry.parameters.iter().map(|parameter| (format!("  {}", parameter.name), parameter.to_string()));
        std::iter::once((entry.form.clone(), entry.about.clone())).chain(parameters)
    })
}

fn section(title: &str, items: impl Iterator<Item = (impl Display, impl Display)>) -> String {
    items.fold(title.to_owned(), |text, (name, about)| text + format!("\n  {name:<20} {about}").trim_end())
}

fn names<T>(table: &'static [(T, &'static str)]) -> impl Iterator<Item = &'static str> {
    table.iter().map(|&(_, name)| name)
}

fn described<'a>(
    names: impl Iterator<Item = &'static str>,
    about: impl Fn(&'static str) -> &'a str,
) -> impl Iterator<Item = (&'a str, &'a str)> {
    names.map(move |name| (name, about(name)))
}

fn start(name: &str) -> &'static str {
    match name {
        "blob" => "grown at random, without holes",
        "line" => "straight",
        "hexagon" => "filled ring by ring",
        "triangle" => "filled row by row",
        "tree" => "grown at random, one particle thick",
        "comb" => "a spine with a tooth on every second node",
        "spiral" => "a path with a gap between its turns",
        "symmetric2" => "a blob with a half-turn symmetry; n is even",
        "symmetric3" => "a blob with a third-turn symmetry; n is a multiple of 3",
        "porous" => "grown at random, with holes; for the protocols that allow them",
        "scattered" => "far apart; for the sequential protocols that need not be connected",
        "heap" => "on the end of a rough wall, as in AmoebotSim; for those that coat an object",
        "own" => "the protocol's own, if it has one",
        _ => "",
    }
}

fn scheduler(form: &str) -> Option<&'static str> {
    Some(match form {
        "synchronous" => "everybody in every stage",
        "round-robin" => "one particle a stage, in a fixed order",
        "uniform" => "one random particle a stage",
        "permutation" => "one a stage, reshuffled each round",
        "bernoulli:P" => "each particle with probability P",
        "symmetric" => "each orbit of the start's rotation with probability 1/2",
        "laggard:F" => "whoever has work to do is held back F stages",
        "slow:K:F" => "the same for the first K particles only",
        "rates:S" => "one random particle a stage, each at its own rate from 1 to S",
        "bounded:K" => "the same at one rate, but at most K times between two turns of another",
        "front" => "those on a line that crosses the system again and again",
        "unfair:RULE" => "sequential: the first, last or a random particle of those with work",
        "starve:ROLE:F" => return None,
        _ => "",
    })
}
