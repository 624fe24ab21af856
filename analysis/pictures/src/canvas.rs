//! Draws a part of the grid, and the particles on it, into a box on a page.

use amoebot_model::{Node, Role};
use amoebot_print::{Anchor, Colour, Drawing, Point, Stroke, Text};

use crate::{Body, Scene, wires};

/// The distance between two rows of the grid, whose edges have length 1.
pub(crate) const ROW: f64 = 0.866_025_403_784_438_6;
pub(crate) const OBJECT: Colour = Colour(0x8c8c8c);
pub(crate) const GAP: Colour = Colour(0xf6e7c6);
pub(crate) const TARGET: Colour = Colour(0xe1edf7);
pub(crate) const GRID: Colour = Colour(0xdedede);
/// The size of captions and keys, in points.
pub(crate) const TYPE: f64 = 8.0;

/// The colour of a role, and the letter that tells it from the others without colour.
pub(crate) fn look(role: Role) -> (Colour, &'static str) {
    match role {
        Role::Undecided => (Colour::WHITE, ""),
        Role::Candidate => (Colour(0xf0e442), "C"),
        Role::Leader => (Colour(0xd55e00), "L"),
        Role::Pioneer => (Colour(0xcc79a7), "I"),
        Role::Marker => (Colour(0xe69f00), "M"),
        Role::Pivot => (Colour(0x009e73), "P"),
        Role::Settled => (Colour(0x0b63a0), ""),
        Role::Crashed => (Colour(0x262626), "X"),
        _ => (Colour(0xa9cfe8), ""),
    }
}

/// Where axial coordinates lie in the plane, with y growing downwards as on the page.
pub(crate) fn axial(x: f64, y: f64) -> Point {
    (x + y / 2.0, -y * ROW)
}

pub(crate) fn position(node: Node) -> Point {
    axial(node.x.into(), node.y.into())
}

/// An upright rectangle, in the plane or on the page.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Rect {
    pub low: Point,
    pub high: Point,
}

impl Rect {
    /// The least that holds `nodes`, or the origin if there are none.
    pub fn around(nodes: impl IntoIterator<Item = Node>) -> Self {
        let points = nodes.into_iter().map(position).map(|point| Self { low: point, high: point });
        points.reduce(Self::union).unwrap_or(Self { low: (0.0, 0.0), high: (0.0, 0.0) })
    }

    pub fn union(self, other: Self) -> Self {
        self.combined(other, f64::min, f64::max)
    }

    /// Each coordinate of the low corners by `low`, and of the high ones by `high`.
    pub fn combined(self, other: Self, low: impl Fn(f64, f64) -> f64, high: impl Fn(f64, f64) -> f64) -> Self {
        Self {
            low: (low(self.low.0, other.low.0), low(self.low.1, other.low.1)),
            high: (high(self.high.0, other.high.0), high(self.high.1, other.high.1)),
        }
    }

    pub fn grown(self, by: f64) -> Self {
        self.combined(self, |low, _| low - by, |high, _| high + by)
    }

    pub fn size(self) -> (f64, f64) {
        (self.high.0 - self.low.0, self.high.1 - self.low.1)
    }

    pub fn area(self) -> f64 {
        self.size().0 * self.size().1
    }

    /// The nodes in this part of the plane.
    pub fn nodes(self) -> impl Iterator<Item = Node> {
        let whole = |from: f64, to: f64| from.ceil() as i32..=to.floor() as i32;
        whole(-self.high.1 / ROW, -self.low.1 / ROW).flat_map(move |y| {
            let shift = f64::from(y) / 2.0;
            whole(self.low.0 - shift, self.high.0 - shift).map(move |x| Node::new(x, y))
        })
    }

    pub fn centre(self) -> Point {
        (self.low.0.midpoint(self.high.0), self.low.1.midpoint(self.high.1))
    }
}

/// Maps the plane onto a box on the page.
#[derive(Clone, Copy)]
pub(crate) struct Canvas {
    /// The box.
    pub area: Rect,
    /// The point of the plane at its middle.
    centre: Point,
    /// Points to an edge of the grid.
    pub scale: f64,
    has_grid: bool,
}

impl Canvas {
    /// The most points that an edge takes, so that a few particles do not fill a page.
    pub const CLOSEST: f64 = 18.0;

    /// Shows all of `view`, as large as it fits.
    pub fn new(area: Rect, view: Rect) -> Self {
        let scale = (area.size().0 / view.size().0).min(area.size().1 / view.size().1).min(Self::CLOSEST);
        Self { area, centre: view.centre(), scale, has_grid: scale >= 5.0 }
    }

    pub fn without_grid(self) -> Self {
        Self { has_grid: false, ..self }
    }

    /// The place on the page of a point of the plane.
    pub fn locate(&self, (x, y): Point) -> Point {
        let middle = self.area.centre();
        (middle.0 + (x - self.centre.0) * self.scale, middle.1 + (y - self.centre.1) * self.scale)
    }

    pub fn node(&self, node: Node) -> Point {
        self.locate(position(node))
    }

    /// The edges of the grid, unless they would be too close to tell apart. Clip them to the box.
    pub fn grid(&self, page: &mut Drawing) {
        if !self.has_grid {
            return;
        }
        let (half_width, half_height) = (self.area.size().0 / 2.0 / self.scale, self.area.size().1 / 2.0 / self.scale);
        let (top, bottom) = (-(self.centre.1 - half_height) / ROW, -(self.centre.1 + half_height) / ROW);
        let (left, right) = (self.centre.0 - half_width, self.centre.0 + half_width);
        let whole = |from: f64, to: f64| (from.ceil() as i64..=to.floor() as i64).map(|at| at as f64);
        let rows = whole(bottom, top).map(|y| [(left, -y * ROW), (right, -y * ROW)]);
        let rising = whole(left - top / 2.0, right - bottom / 2.0).map(|x| [axial(x, top), axial(x, bottom)]);
        let falling = whole(left + bottom / 2.0, right + top / 2.0)
            .map(|sum| [axial(sum - top, top), axial(sum - bottom, bottom)]);
        for ends in rows.chain(rising).chain(falling) {
            page.line(ends.map(|end| self.locate(end)), Stroke::solid(GRID, 0.3));
        }
    }

    /// The ground, the grid, the particles in the colours of their roles unless they have their own, and their wires.
    pub fn scene(&self, page: &mut Drawing, Scene { bodies, ground, wires }: &Scene) {
        let tile = |page: &mut Drawing, nodes: &[Node], radius: f64, colour| {
            let seen = nodes.iter().filter(|&&node| self.sees(node));
            seen.for_each(|&node| hexagon(page, self.node(node), radius * self.scale, colour));
        };
        let present = || bodies.iter().filter(|body| body.role != Role::Gone);
        page.clipped(self.area.low, self.area.high, |page| {
            tile(page, &ground.gap, 0.6, GAP);
            tile(page, &ground.target, 0.6, TARGET);
            self.grid(page);
            tile(page, &ground.object, 0.56, OBJECT);
            // Those with a special part come last, since from afar they are drawn larger than the rest.
            for special in [false, true] {
                for body in present().filter(|body| look(body.role).1.is_empty() != special) {
                    let (colour, letter) = look(body.role);
                    self.particle(page, body, body.colour.map_or(colour, Colour::from), letter);
                }
            }
            if self.shows_wires() {
                wires::draw(
                    page,
                    self,
                    &Vec::from_iter(bodies.iter().zip(wires).filter(|(body, _)| self.sees(body.head))),
                );
            }
            for body in present().filter(|body| self.scale >= 4.0 && self.sees(body.head)) {
                body.pointed_at().for_each(|node| arrow(page, self.node(body.head), self.node(node)));
            }
        });
    }

    /// With fewer points to an edge, they could not be told apart.
    pub fn shows_wires(&self) -> bool {
        self.scale >= 5.0
    }

    fn sees(&self, node: Node) -> bool {
        let ((x, y), seen) = (self.node(node), self.area.grown(2.0 * self.scale));
        (seen.low.0..seen.high.0).contains(&x) && (seen.low.1..seen.high.1).contains(&y)
    }

    /// A disc, or for an expanded particle a disc on its head that is joined to a smaller one on its tail.
    pub fn particle(&self, page: &mut Drawing, body: &Body, colour: Colour, letter: impl Into<Text>) {
        let (head, letter) = (self.node(body.head), letter.into());
        if !self.sees(body.head) {
            return;
        }
        let is_outlined = self.scale >= 3.0;
        let radius = if is_outlined {
            0.41 * self.scale
        } else {
            (0.5 * self.scale).max(if letter.is_empty() { 0.4 } else { 1.5 })
        };
        let outline = (0.045 * self.scale).min(0.6);
        // Without an outline, a pale particle would be lost on the page.
        let pale =
            colour.towards(Colour::INK, if colour.contrast() == Colour::INK && letter.is_empty() { 0.3 } else { 0.0 });
        let layers: &[_] = if is_outlined { &[(Colour::INK, 0.0), (colour, outline)] } else { &[(pale, 0.0)] };
        for &(colour, inset) in layers {
            if let Some(tail) = body.tail.map(|tail| self.node(tail)) {
                page.line([tail, head], Stroke::solid(colour, 1.05 * radius - 2.0 * inset));
                page.disc(tail, 0.8 * radius - inset, colour);
            }
            page.disc(head, radius - inset, colour);
        }
        if self.scale >= 7.5 && !letter.is_empty() {
            page.badge(head, letter, 0.52 * self.scale, colour);
        }
    }
}

/// A dart on the rim of the particle at `from`, which reaches that of its neighbour at `to`.
fn arrow(page: &mut Drawing, from: Point, to: Point) {
    let (x, y) = (to.0 - from.0, to.1 - from.1);
    let at = |(along, across): Point| (from.0 + along * x - across * y, from.1 + along * y + across * x);
    page.polygon([(0.32, 0.0), (0.24, 0.15), (0.66, 0.0), (0.24, -0.15)].map(at), Colour::INK);
}

fn hexagon(page: &mut Drawing, (x, y): Point, radius: f64, colour: Colour) {
    let corners = [0, 1, 2, 3, 4, 5].map(|corner| (f64::from(corner) * std::f64::consts::FRAC_PI_3).sin_cos());
    page.polygon(corners.map(|(sin, cos)| (x + radius * sin, y + radius * cos)), colour);
}

/// What a key shows before its words.
pub(crate) enum Key {
    Particle(Colour, &'static str),
    Expanded(Colour),
    Ground(Colour),
    Line(Stroke),
    /// A partition set that beeps.
    Sender,
}

/// The keys to the roles, the ground and the wires that are `drawn`. Particles that are all alike need none, and a
/// colour of the protocol's own says nothing of a role.
pub(crate) fn keys(drawn: &[(Canvas, &Scene)]) -> Vec<(Key, &'static str)> {
    let scenes = drawn.iter().map(|&(_, scene)| scene);
    let bodies = scenes.clone().flat_map(|scene| &scene.bodies);
    let occurs = |role| role != Role::Gone && bodies.clone().any(|body| body.role == role && body.colour.is_none());
    let roles = Role::NAMES.iter().filter(|named| occurs(named.0));
    let mut keys: Vec<_> = roles.map(|&(role, name)| (Key::Particle(look(role).0, look(role).1), name)).collect();
    if keys.len() <= 1 {
        keys.clear();
    } else if bodies.clone().any(|body| body.tail.is_some()) {
        keys.push((Key::Expanded(look(Role::Follower).0), "expanded"));
    }
    keys.extend(scenes.clone().any(|it| !it.ground.object.is_empty()).then_some((Key::Ground(OBJECT), "object")));
    keys.extend(scenes.clone().any(|it| !it.ground.gap.is_empty()).then_some((Key::Ground(GAP), "gap")));
    keys.extend(wires::keys(drawn));
    keys
}

/// Adds centred rows of keys at the foot of `page`, and makes the page longer by them.
pub(crate) fn legend(page: &mut Drawing, keys: &[(Key, &str)]) {
    const SCALE: f64 = 10.0;
    let sign = |key: &Key| if matches!(key, Key::Expanded(_) | Key::Line(_)) { 21.0 } else { 11.0 };
    let width = |(key, words): &(Key, &str)| sign(key) + Text::from(*words).width(TYPE - 1.0) + 8.0;
    let rows = (keys.iter().map(width).sum::<f64>() / page.width).ceil().max(1.0) as usize;
    let fits = |count: &usize| keys.chunks(*count).all(|row| row.iter().map(width).sum::<f64>() <= page.width);
    for row in keys.chunks((1..=keys.len().div_ceil(rows)).rev().find(fits).unwrap_or(1)) {
        let (mut left, y) = ((page.width - row.iter().map(width).sum::<f64>() + 8.0) / 2.0, page.height + 7.0);
        for entry @ (key, words) in row {
            let at = (left + 4.0, y);
            let canvas = Canvas { area: Rect { low: at, high: at }, centre: (0.0, 0.0), scale: SCALE, has_grid: false };
            let body = Body::plain(Node::new(0, 0), None, Role::Follower);
            match *key {
                Key::Particle(colour, letter) => canvas.particle(page, &body, colour, letter),
                Key::Expanded(colour) => {
                    canvas.particle(page, &Body { head: Node::new(1, 0), tail: Some(body.head), ..body }, colour, "")
                }
                Key::Ground(colour) => hexagon(page, at, 4.5, colour),
                Key::Sender => wires::sender(page, at, 2.0 * SCALE),
                Key::Line(stroke) => page.line([(left, y), (left + 18.0, y)], stroke),
            }
            page.text((left + sign(key), y + 2.5), *words, TYPE - 1.0, Anchor::Start);
            left += width(entry);
        }
        page.height += 13.0;
    }
}
