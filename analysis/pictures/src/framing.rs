//! Chooses which way up a picture stands, and how much of the plane it shows.

use amoebot_model::{Node, Role};

use crate::canvas::{Rect, position};
use crate::film::Body;

/// How to look at particles.
#[derive(Clone, Copy, Debug, Default)]
pub struct Framing {
    /// Turn or mirror the grid, so that lines lie level and a shape stands on its broad side.
    pub upright: bool,
    /// Show every particle. By default, while a shape is laid down, what is far from it is cut off.
    pub whole: bool,
}

/// A symmetry of the grid that keeps the origin, followed by a shift.
#[derive(Clone, Copy, Default)]
pub(crate) struct Isometry {
    turns: u8,
    mirrored: bool,
    shift: (i32, i32),
}

impl Isometry {
    pub fn all() -> impl Iterator<Item = Self> {
        (0..12).map(|index| Self { turns: index % 6, mirrored: index >= 6, shift: (0, 0) })
    }

    /// The same symmetry, shifted so that it takes `from` to `to`.
    pub fn taking(self, from: Node, to: Node) -> Self {
        let image = Self { shift: (0, 0), ..self }.node(from);
        Self { shift: (to.x - image.x, to.y - image.y), ..self }
    }

    pub fn node(self, Node { x, y }: Node) -> Node {
        let (x, y) = (0..self.turns).fold(if self.mirrored { (y, x) } else { (x, y) }, |(x, y), _| (-y, x + y));
        Node::new(x + self.shift.0, y + self.shift.1)
    }

    pub fn bodies(self, bodies: &[Body]) -> Vec<Body> {
        bodies
            .iter()
            .map(|body| Body { head: self.node(body.head), tail: body.tail.map(|tail| self.node(tail)), ..*body })
            .collect()
    }
}

fn present(bodies: &[Body]) -> impl Iterator<Item = Node> {
    bodies.iter().filter(|body| body.role != Role::Gone).flat_map(Body::nodes)
}

impl Framing {
    /// How to turn `moments`, of which the last is the end.
    pub(crate) fn isometry(self, moments: &[Vec<Body>]) -> Isometry {
        let Some(last) = moments.last().filter(|_| self.upright) else { return Isometry::default() };
        let score = |isometry: &Isometry| {
            let turned = |bodies| present(bodies).map(|node| isometry.node(node));
            let boxes: Vec<_> = moments.iter().map(|bodies| Rect::around(turned(bodies))).collect();
            let middle = boxes[boxes.len() - 1].centre();
            let height: f64 = boxes.iter().map(|rect| rect.size().1).sum();
            let below: f64 = turned(last).map(|node| position(node).1 - middle.1).sum();
            let rightwards: f64 = boxes.iter().map(|rect| rect.centre().0 - boxes[0].centre().0).sum();
            [height, -below, -rightwards].map(|measure| (10.0 * measure).round() as i64)
        };
        Isometry::all().min_by_key(score).unwrap_or_default()
    }

    /// The part of the plane to show of `bodies`, in a run that ends as `last`.
    pub(crate) fn view(self, bodies: &[Body], last: &[Body], object: &[Node]) -> Rect {
        let mut view = Rect::around(present(bodies).chain(object.iter().copied()));
        let is_settled = |body: &Body| body.role == Role::Settled;
        let is_formed = last.iter().all(|body| is_settled(body) || body.role == Role::Gone);
        if !self.whole && is_formed && bodies.iter().any(is_settled) {
            let shape = Rect::around(present(last).chain(object.iter().copied()));
            let near = shape.grown(0.6 * shape.size().0.max(shape.size().1) + 6.0);
            view = view.union(shape).combined(near, f64::max, f64::min);
        }
        view.grown(0.9)
    }
}
