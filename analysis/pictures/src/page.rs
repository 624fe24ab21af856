//! The page: one file, which plays a film that it holds, or shows a run under way that it asks its server about.

use amoebot_model::Role;
use amoebot_model::circuits::{Pins, Wires};
use amoebot_print::escape::markup;
use base64::Engine;
use serde_json::{Value, json};

use crate::canvas::look;
use crate::film::{Change, Film, Frame, Signals};
use crate::{Body, Gauge, Ground};

macro_rules! scripts {
    ($($name:literal)*) => { concat!($(include_str!(concat!("../page/", $name, ".js"))),*) };
}

/// In the order in which they use each other. `film.js` and `live.js` describe the data.
const SCRIPT: &str = scripts!(
    "dom" "crowd" "source" "film" "live" "lens" "theme" "pixels" "wires" "painter" "sketch" "board" "fields"
    "inspector" "plots" "machine" "timeline" "controls" "steering" "main"
);

/// The page of a run under way.
pub fn live_page() -> String {
    page("amoebot", "", None)
}

/// A page that plays `film`, under a `title`, a `summary` of the run and the `command` that repeats it.
pub fn replay_page(film: &Film, title: &str, summary: &str, command: &str) -> String {
    let plots = film.plots.iter().map(|(name, points)| json!({"name": name, "points": points}));
    let head = json!({
        "n": film.n,
        "phases": film.phases,
        "ground": film.ground.to_json(),
        "plots": plots.collect::<Value>(),
        "states": film.states,
        "mails": if let Signals::Mail(mails) = &film.signals { json!(mails) } else { Value::Null },
        "wires": if let Signals::Wires(wires) = &film.signals { wires_to_json(wires) } else { Value::Null },
        "command": command,
    });
    // One tree of all the frames would take thirty times the memory of their text.
    let frames: Vec<_> = film.frames.iter().map(|each| frame(film, each).to_string()).collect();
    let packed = miniz_oxide::deflate::compress_to_vec_zlib(format!("[{head},[{}]]", frames.join(",")).as_bytes(), 6);
    page(title, summary, Some(&base64::engine::general_purpose::STANDARD.encode(packed)))
}

fn page(title: &str, summary: &str, film: Option<&str>) -> String {
    let role = |&(role, name): &(Role, &str)| {
        let (colour, letter) = look(role);
        json!({"name": name, "colour": colour.to_string(), "ink": colour.contrast().to_string(), "letter": letter})
    };
    format!(
        include_str!("../page/page.html"),
        mode = if film.is_some() { "replay" } else { "watch" },
        connections = if film.is_some() { "'none'" } else { "'self'" },
        title = markup(title),
        summary = markup(summary),
        style = include_str!("../page/page.css"),
        looks = Role::NAMES.iter().map(role).collect::<Value>(),
        film = film.unwrap_or_default(),
        script = SCRIPT,
    )
}

fn frame(film: &Film, frame: &Frame) -> Value {
    let numbers = |&Change { particle, body, state, signals }: &Change| {
        let [x, y, look, colour] =
            body.numbers(matches!(&film.signals, Signals::Mail(mails) if !mails[signals].is_empty()));
        [particle as i32, x, y, look, colour, signals as i32, state as i32]
    };
    json!({
        "stage": frame.stage,
        "phase": frame.phase,
        "whole": frame.whole,
        "settles": frame.settles,
        "changes": frame.changes.iter().flat_map(numbers).collect::<Value>(),
        "gauges": frame.gauges.iter().map(Gauge::to_json).collect::<Value>(),
    })
}

impl Body {
    /// As `crowd.js` reads it: its head, the bits of its look, and its own colour or -1.
    pub fn numbers(&self, has_mail: bool) -> [i32; 4] {
        let tail = self.tail.and_then(|tail| self.head.direction_to(tail)).map_or(0, |direction| direction.index() + 1);
        let role = Role::NAMES.iter().position(|named| named.0 == self.role).unwrap_or(0);
        let labelling = self.labelling.port0.index() | usize::from(self.labelling.clockwise) << 3;
        let look = tail | role << 3 | usize::from(self.pointers) << 7 | labelling << 13 | usize::from(has_mail) << 17;
        let colour = self.colour.map_or(-1, |[red, green, blue]| i32::from_be_bytes([0, red, green, blue]));
        [self.head.x, self.head.y, look as i32, colour]
    }
}

/// As `wires.js` reads them.
pub fn wires_to_json(all: &[Wires]) -> Value {
    let numbers = |wires: &Wires| {
        let pins = [wires.beeps, wires.heard].into_iter().chain(wires.sets()).map(Pins::bits);
        [wires.pins_per_edge.into()].into_iter().chain(pins).collect::<Value>()
    };
    all.iter().map(numbers).collect()
}

impl Ground {
    /// As the page reads it.
    pub fn to_json(&self) -> Value {
        let [object, gap, target] = [&self.object, &self.gap, &self.target]
            .map(|nodes| nodes.iter().flat_map(|node| [node.x, node.y]).collect::<Value>());
        json!({"object": object, "gap": gap, "target": target})
    }
}

impl Gauge {
    /// As the page reads it.
    pub fn to_json(&self) -> Value {
        json!([self.leader, self.forward.index(), self.instruction, self.registers])
    }
}
