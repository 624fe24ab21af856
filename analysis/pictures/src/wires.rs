//! Draws circuits: each partition set as lines from the particle's rim. `page/wires.js` draws them in the same way.

use amoebot_model::circuits::{Pins, Wires};
use amoebot_print::{Colour, Drawing, Point, Stroke};

use crate::canvas::{Canvas, Key};
use crate::{Body, Scene};

pub(crate) const SILENT: Colour = Colour(0x5f6b76);
pub(crate) const BEEP: Colour = Colour(0xd6104f);

/// How wide the pins of one edge are spread, and how far a line runs straight inwards at most.
const BREADTH: f64 = 0.5;
const DEPTH: f64 = 0.24;

/// A point near a particle: a sixth of a turn anticlockwise from east for each `direction`, `out` along that, and
/// `across` to its left.
fn point(direction: usize, out: f64, across: f64) -> Point {
    let (sin, cos) = (direction as f64 * std::f64::consts::FRAC_PI_3).sin_cos();
    (out * cos - across * sin, -out * sin - across * cos)
}

/// The lines of one `set`, and the point at which they meet, in edges from the particle's centre.
fn figure(body: &Body, set: Pins, per_edge: u8) -> (Vec<Vec<Point>>, Point) {
    let (per_edge, sense) = (f64::from(per_edge), if body.labelling.clockwise { -1.0 } else { 1.0 });
    let across = |number: usize| sense * BREADTH * (number as f64 - (per_edge - 1.0) / 2.0) / per_edge;
    let (mut lines, mut ends) = (Vec::new(), Vec::new());
    for port in set.ports().iter() {
        let direction = body.labelling.direction(port).index();
        let pins = Vec::from_iter(set.iter().filter(|pin| pin.0 == port).map(|pin| across(pin.1)));
        match pins[..] {
            // The pins of a whole edge are one line with a bar.
            [first, .., last] if pins.len() as f64 == per_edge => {
                lines.push(vec![point(direction, 0.5, first), point(direction, 0.5, last)]);
                ends.push((direction, 0.0));
            }
            _ => ends.extend(pins.iter().map(|&across| (direction, across))),
        }
    }
    // Sets within one edge are nested, the widest outermost.
    let (low, high) = (ends[0].1, ends[ends.len() - 1].1);
    let depth = if set.ports().len() > 1 { DEPTH } else { 0.12 + 0.45 * (high - low).abs() };
    let inner = |&(direction, across): &(usize, f64)| point(direction, 0.5 - depth, across);
    let share = 1.0 / ends.len() as f64;
    let hub = ends.iter().map(inner).fold((0.0, 0.0), |hub, (x, y)| (hub.0 + share * x, hub.1 + share * y));
    lines.extend(ends.iter().map(|end| vec![point(end.0, 0.5, end.1), inner(end), hub]));
    (lines, hub)
}

/// The silent sets of the `wired` particles, those that hear a beep over them, and a dot on each that beeps itself.
pub(crate) fn draw(page: &mut Drawing, canvas: &Canvas, wired: &[(&Body, &Wires)]) {
    for (sounds, stroke) in [false, true].map(|sounds| (sounds, stroke(sounds, canvas.scale))) {
        for &(body, wires) in wired {
            let centre = canvas.node(body.head);
            let place = |(x, y): Point| (centre.0 + canvas.scale * x, centre.1 + canvas.scale * y);
            for set in wires.sets().filter(|&set| (set & wires.heard).is_empty() != sounds) {
                let (lines, hub) = figure(body, set, wires.pins_per_edge);
                lines.into_iter().for_each(|line| page.line(Vec::from_iter(line.into_iter().map(place)), stroke));
                if !(set & wires.beeps).is_empty() {
                    sender(page, place(hub), canvas.scale);
                }
            }
        }
    }
}

fn stroke(sounds: bool, scale: f64) -> Stroke {
    if sounds { Stroke::solid(BEEP, 0.06 * scale) } else { Stroke::solid(SILENT, 0.022 * scale) }
}

pub(crate) fn sender(page: &mut Drawing, at: Point, scale: f64) {
    page.disc(at, 0.12 * scale, Colour::WHITE);
    page.disc(at, 0.09 * scale, BEEP);
}

/// The keys to the wires of those scenes that are `drawn` near enough for them.
pub(crate) fn keys(drawn: &[(Canvas, &Scene)]) -> impl Iterator<Item = (Key, &'static str)> + use<> {
    let all = drawn.iter().filter(|(canvas, _)| canvas.shows_wires()).flat_map(|(_, scene)| &scene.wires);
    let occurs = |test: fn(&Wires) -> bool| all.clone().any(test);
    [
        occurs(|_| true).then_some((Key::Line(stroke(false, Canvas::CLOSEST)), "silent circuit")),
        occurs(|it| !it.heard.is_empty()).then_some((Key::Line(stroke(true, Canvas::CLOSEST)), "beep")),
        occurs(|it| !it.beeps.is_empty()).then_some((Key::Sender, "sender")),
    ]
    .into_iter()
    .flatten()
}
