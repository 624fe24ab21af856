//! Draws what the captions of *Mobile RAM and Shape Formation by Programmable Particles* describe, from real runs.

use amoebot_model::{Node, Role};
use amoebot_print::{Anchor, Colour, Drawing, Point, Stroke, Text};

use crate::canvas::{Canvas, Key, Rect, TYPE, axial, legend, look};
use crate::framing::Isometry;
use crate::{Body, Error, Film};

const RAY: Stroke = Stroke::solid(Colour::INK, 0.7);
const SCAN: Stroke = Stroke { colour: Colour::INK, width: 0.6, dash: Some(1.8) };
/// The three sectors differ in lightness as well as in hue.
const SECTORS: [Colour; 3] = [Colour(0x8fc6ea), Colour(0xf7dc9c), Colour(0x4fb596)];
const LAST_DOT: Colour = Colour(0x2b2b2b);

/// The first frame of `film` in which a four-particle machine holds 7 and 3, with its gaps measured.
pub fn machine(film: &Film, width: f64) -> Result<Drawing, Error> {
    let mut found = None;
    film.play(|_, bodies| found = found.or_else(|| holding(bodies, 7, 3)));
    let [pivot, second, leader, first] = found.ok_or(Error::NotShown("a machine that holds 7 and 3"))?;
    let view = Rect::around([pivot.head, first.head]).grown(1.0);
    let scale = (width / view.size().0).min(Canvas::CLOSEST);
    let canvas = Canvas::new(Rect { low: (0.0, 13.0), high: (width, 13.0 + 2.0 * scale) }, view);
    let mut page = Drawing::new(width, canvas.area.high.1 + 20.0);
    page.clipped(canvas.area.low, canvas.area.high, |page| canvas.grid(page));
    for (body, name) in [(pivot, "P"), (second, "M₂"), (leader, "L"), (first, "M₁")] {
        canvas.particle(&mut page, &body, look(body.role).0, "");
        page.text((canvas.node(body.head).0, 10.0), Text::italic(&name[..1]) + &name[1..], TYPE + 1.0, Anchor::Middle);
    }
    for (from, to, name) in [(pivot, second, "second"), (second, first, "first")] {
        let empty: Vec<_> = (from.head.x + 1..to.head.x).filter(|&x| x != leader.head.x).collect();
        empty.iter().for_each(|&x| page.disc(canvas.node(Node::new(x, 0)), 0.09 * scale, Colour::INK));
        let (left, right, y) =
            (canvas.node(from.head).0 + scale / 2.0, canvas.node(to.head).0 - scale / 2.0, canvas.area.high.1 + 5.0);
        page.line([(left, y - 3.0), (left, y), (right, y), (right, y - 3.0)], RAY);
        page.text((left.midpoint(right), y + 10.0), format!("{name} register: {}", empty.len()), TYPE, Anchor::Middle);
    }
    Ok(page)
}

/// P, M2, L and M1, laid on the x axis, if they are contracted and hold these values.
fn holding(bodies: &[Body], first: i32, second: i32) -> Option<[Body; 4]> {
    let pivot = bodies.iter().find(|body| body.role == Role::Pivot)?;
    let crew: Vec<_> =
        bodies.iter().filter(|body| [Role::Pivot, Role::Marker, Role::Leader].contains(&body.role)).copied().collect();
    Isometry::all().map(|isometry| isometry.taking(pivot.head, Node::new(0, 0)).bodies(&crew)).find_map(|mut crew| {
        crew.sort_by_key(|body| body.head);
        let crew @ [_, m2, leader, m1]: [Body; 4] = crew.try_into().ok()?;
        let is_level = crew.iter().all(|body| body.head.y == 0 && body.tail.is_none());
        (is_level && leader.role == Role::Leader && m2.head.x == second + 1 && m1.head.x == second + first + 3)
            .then_some(crew)
    })
}

/// A third of a turn about the centre of the three leaders.
fn turned(Node { x, y }: Node) -> Node {
    Node::new(1 - x - y, x)
}

/// The principal sector of `node`, and the node that stands for it in sector 0, which is x >= 1, y <= 0.
fn sector(node: Node) -> (usize, Node) {
    match node {
        Node { x: 1.., y: ..=0 } => (0, node),
        _ => {
            let (before, image) = sector(turned(turned(node)));
            (before + 1, image)
        }
    }
}

/// The isometry that lays three `lines` on (1, 0), (2, 0), ... and its two images.
fn to_principal_plane(lines: &[Body]) -> Result<Isometry, Error> {
    let choices =
        lines.iter().flat_map(|body| Isometry::all().map(|isometry| isometry.taking(body.head, Node::new(1, 0))));
    let on_a_line = |node| sector(node).1.y == 0 && sector(node).1.x as usize <= lines.len() / 3;
    let mut fitting = choices.filter(|isometry| lines.iter().all(|body| on_a_line(isometry.node(body.head))));
    fitting.next().ok_or(Error::NotShown("three lines"))
}

/// A page with the sectors' ground, the grid and the principal rays behind `bodies`.
fn sectored(bodies: &[Body], width: f64, margin: f64, tint: f64) -> (Drawing, Canvas) {
    let view = Rect::around(bodies.iter().flat_map(Body::nodes)).grown(margin);
    let height = view.size().1 * (width / view.size().0).min(Canvas::CLOSEST);
    let canvas = Canvas::new(Rect { low: (0.0, 0.0), high: (width, height) }, view);
    let mut page = Drawing::new(width, height + 2.0);
    let far = (width + height) / canvas.scale;
    let along = |(x, y): Point| canvas.locate(axial(1.0 / 3.0 + far * x, 1.0 / 3.0 + far * y));
    let (centre, rays) = (along((0.0, 0.0)), [(0.0, -1.0), (1.0, 0.0), (-1.0, 1.0)].map(along));
    page.clipped(canvas.area.low, canvas.area.high, |page| {
        for (index, colour) in SECTORS.into_iter().enumerate() {
            page.polygon([centre, rays[index], rays[(index + 1) % 3]], Colour::WHITE.towards(colour, tint));
        }
        canvas.grid(page);
        rays.into_iter().for_each(|end| page.line([centre, end], RAY));
    });
    (page, canvas)
}

/// Three `lines`, as the straightening leaves them, in their principal sectors.
pub fn sectors(lines: &[Body], width: f64) -> Result<Drawing, Error> {
    let lines = to_principal_plane(lines)?.bodies(lines);
    let (mut page, canvas) = sectored(&lines, width, 1.6, 0.22);
    lines.iter().for_each(|body| canvas.particle(&mut page, body, look(body.role).0, look(body.role).1));
    let key = |role| Key::Particle(look(role).0, look(role).1);
    legend(
        &mut page,
        &[(key(Role::Leader), "leader"), (key(Role::Follower), "follower"), (Key::Line(RAY), "principal ray")],
    );
    Ok(page)
}

/// The `level` that three `lines` have formed, in its principal subsets.
pub fn subsets(lines: &[Body], level: &[Body], width: f64) -> Result<Drawing, Error> {
    let level = to_principal_plane(lines)?.bodies(level);
    let (mut page, canvas) = sectored(&level, width, 2.2, 0.0);
    // A particle is dropped on the node that it then expands from, so that node says whose it is.
    let dot = |body: &Body| sector(body.tail.unwrap_or(body.head));
    let mut dots: Vec<_> = level.iter().map(dot).filter(|dot| dot.0 == 0).map(|dot| dot.1).collect();
    dots.sort_by_key(|dot| (-dot.y, dot.x));
    for body in &level {
        let (own, node) = dot(body);
        let colour = if dots.last() == Some(&node) { LAST_DOT } else { SECTORS[own] };
        canvas.particle(&mut page, body, colour, if sector(body.head).0 == own { "" } else { "T" });
    }
    for (number, row) in (1..).zip(dots.chunk_by(|a, b| a.y == b.y)) {
        let endpoint = Node::new(1, row[0].y);
        let is_taken = level.iter().any(|body| body.head == endpoint && dot(body).0 != 0);
        let mut ends = [
            Node::new(1 + i32::from(is_taken), endpoint.y),
            row[row.len() - 1],
            Node::new(row[row.len() - 1].x + 1, endpoint.y),
        ];
        for _ in SECTORS {
            scanline(&mut page, ends.map(|node| canvas.node(node)), number);
            ends = ends.map(turned);
        }
    }
    let keys = [
        (Key::Particle(SECTORS[0], "T"), "trespasser"),
        (Key::Particle(LAST_DOT, ""), "last dot"),
        (Key::Line(SCAN), "scanlines, in order"),
        (Key::Line(RAY), "principal ray"),
    ];
    legend(&mut page, &keys);
    Ok(page)
}

/// A dashed arrow from the `first` node through the `last`, with its number near the node `beyond`.
fn scanline(page: &mut Drawing, [first, last, beyond]: [Point; 3], number: u32) {
    let (x, y) = (beyond.0 - last.0, beyond.1 - last.1);
    let at = |along: f64, across: f64| (last.0 + along * x - across * y, last.1 + along * y + across * x);
    page.line([first, at(0.7, 0.0)], SCAN);
    page.polygon([at(0.65, 0.13), at(0.65, -0.13), at(0.98, 0.0)], Colour::INK);
    page.badge(at(1.35, 0.0), number.to_string(), TYPE - 1.0, Colour::WHITE);
}
