//! The replay page: one file that holds a film and the script that plays it.

use amoebot_model::Role;
use amoebot_print::escape::markup;
use base64::Engine;
use serde_json::{Value, json};

use crate::canvas::{OBJECT, look};
use crate::film::{Change, Film, Frame};

/// In the order in which they use each other. `replay/film.js` describes the data.
const SCRIPTS: [&str; 4] = [
    include_str!("../replay/film.js"),
    include_str!("../replay/board.js"),
    include_str!("../replay/timeline.js"),
    include_str!("../replay/main.js"),
];

/// A page that plays `film`, under a `title`, a `summary` of the run and the `command` that repeats it.
pub fn replay_page(film: &Film, title: &str, summary: &str, command: &str) -> String {
    let role = |&(role, name): &(Role, &str)| {
        let (colour, letter) = look(role);
        json!({"name": name, "colour": colour.to_string(), "ink": colour.contrast().to_string(), "letter": letter})
    };
    let object: Value = film.ground.object.iter().map(|node| [node.x, node.y]).collect();
    let labellings: Value = film.bodies(&[0])[0]
        .iter()
        .map(|body| body.labelling)
        .map(|each| json!([each.port0.index(), each.clockwise]))
        .collect();
    let head = json!({
        "phases": film.phases,
        "roles": Role::NAMES.iter().map(role).collect::<Value>(),
        "object": {"colour": OBJECT.to_string(), "nodes": object},
        "labellings": labellings,
        "texts": film.texts,
    });
    // One tree of all the frames would take thirty times the memory of their text.
    let frames: Vec<_> = film.frames.iter().map(|each| frame(each).to_string()).collect();
    let packed = miniz_oxide::deflate::compress_to_vec_zlib(format!("[{head},[{}]]", frames.join(",")).as_bytes(), 6);
    format!(
        include_str!("../replay/page.html"),
        title = markup(title),
        summary = markup(summary),
        command = markup(command),
        style = include_str!("../replay/page.css"),
        film = base64::engine::general_purpose::STANDARD.encode(packed),
        script = SCRIPTS.concat(),
    )
}

fn frame(frame: &Frame) -> Value {
    let numbers = |&Change { particle, body, state, mail }: &Change| {
        let tail =
            body.tail.and_then(|tail| body.head.direction_to(tail)).map_or(-1, |direction| direction.index() as i64);
        let role = Role::NAMES.iter().position(|named| named.0 == body.role).unwrap_or(0);
        [particle as i64, body.head.x.into(), body.head.y.into(), tail, role as i64, state as i64, mail as i64]
    };
    let gauges = frame.gauges.iter().map(|gauge| json!([gauge.leader, gauge.instruction, gauge.registers]));
    json!({
        "stage": frame.stage,
        "phase": frame.phase,
        "whole": frame.whole,
        "changes": frame.changes.iter().flat_map(numbers).collect::<Value>(),
        "gauges": gauges.collect::<Value>(),
    })
}
