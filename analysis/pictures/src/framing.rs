//! Chooses which way up a picture stands, and how much of the plane it shows.

use amoebot_model::{Direction, Labelling, Node, Role};

use crate::canvas::{Rect, position};
use crate::{Body, Film, Gauge, Ground, Scene};

/// How to look at particles.
#[derive(Clone, Copy, Debug, Default)]
pub struct Framing {
    /// Turn or mirror the grid, so that lines lie level and the particles rest on their broad side.
    pub upright: bool,
    /// Show every particle. By default, while a shape is laid down, what is far from it is cut off.
    pub whole: bool,
}

/// A symmetry of the grid that keeps the origin, followed by a shift.
#[derive(Clone, Copy, Default)]
pub struct Isometry {
    turns: u8,
    mirrored: bool,
    shift: (i32, i32),
}

impl Isometry {
    pub(crate) fn all() -> impl Iterator<Item = Self> {
        (0..12).map(|index| Self { turns: index % 6, mirrored: index >= 6, shift: (0, 0) })
    }

    /// The same symmetry, shifted so that it takes `from` to `to`.
    pub(crate) fn taking(self, from: Node, to: Node) -> Self {
        let image = Self { shift: (0, 0), ..self }.node(from);
        Self { shift: (to.x - image.x, to.y - image.y), ..self }
    }

    pub(crate) fn node(self, Node { x, y }: Node) -> Node {
        let (x, y) = (0..self.turns).fold(if self.mirrored { (y, x) } else { (x, y) }, |(x, y), _| (-y, x + y));
        Node::new(x + self.shift.0, y + self.shift.1)
    }

    /// The image of a particle.
    pub fn body(self, body: &Body) -> Body {
        let (head, tail) = (self.node(body.head), body.tail.map(|tail| self.node(tail)));
        Body { head, tail, labelling: self.labelling(body.labelling), ..*body }
    }

    /// That of the ground.
    pub fn ground(self, Ground { object, gap, target }: &Ground) -> Ground {
        let [object, gap, target] = [object, gap, target].map(|nodes| nodes.iter().map(|&it| self.node(it)).collect());
        Ground { object, gap, target }
    }

    pub(crate) fn scene(self, scene: &Scene) -> Scene {
        Scene { bodies: self.bodies(&scene.bodies), ground: self.ground(&scene.ground), wires: scene.wires.clone() }
    }

    pub(crate) fn bodies(self, bodies: &[Body]) -> Vec<Body> {
        bodies.iter().map(|body| self.body(body)).collect()
    }

    /// Turns the direction in which a machine faces.
    pub fn turn(self, gauge: &mut Gauge) {
        gauge.forward = self.direction(gauge.forward);
    }

    fn direction(self, direction: Direction) -> Direction {
        Direction::new(
            i32::from(self.turns) + if self.mirrored { 1 - direction.index() as i32 } else { direction.index() as i32 },
        )
    }

    fn labelling(self, Labelling { port0, clockwise }: Labelling) -> Labelling {
        Labelling { port0: self.direction(port0), clockwise: clockwise != self.mirrored }
    }

    /// One that takes the target of `scene`, or else its particles, onto the nodes `drawn`. If it can, it puts the
    /// particles to the right of the target, which is where a machine's strip has its front.
    pub fn upright(scene: &Scene, drawn: &[Node]) -> Option<Self> {
        let target = scene.ground.target.iter().map(|&node| Body::plain(node, None, Role::Settled)).collect();
        flattest(Self::onto(&scene.bodies, &scene.ground, drawn), &[target, scene.bodies.clone()])
    }

    fn onto(bodies: &[Body], ground: &Ground, drawn: &[Node]) -> Vec<Self> {
        let formed = if ground.target.is_empty() { present(bodies).collect() } else { ground.target.clone() };
        let sorted = |mut nodes: Vec<Node>| {
            nodes.sort_unstable();
            nodes
        };
        let drawn = sorted(drawn.to_vec());
        let placed = |turn: Self| {
            let isometry = turn.taking(*formed.iter().min_by_key(|&&node| turn.node(node))?, *drawn.first()?);
            (sorted(formed.iter().map(|&node| isometry.node(node)).collect()) == drawn).then_some(isometry)
        };
        Self::all().filter_map(placed).collect()
    }
}

impl Scene {
    /// Turns it [upright](Isometry::upright), and says whether it has the shape `drawn`.
    pub fn face(&mut self, drawn: &[Node]) -> bool {
        Isometry::upright(self, drawn).map(|isometry| *self = isometry.scene(self)).is_some()
    }
}

impl Film {
    /// Turns every frame so that its target, or else the last frame, stands on the nodes `drawn`, and says whether it
    /// has that shape. Of the ways to do so for a symmetric shape, it takes one in which the lines lie level.
    pub fn face(&mut self, drawn: &[Node]) -> bool {
        let frames: Vec<_> = self.highlights(12).into_iter().map(|stage| self.frame_at(stage)).collect();
        let moments = self.bodies(&[&frames[..], &[self.frames.len() - 1]].concat());
        let ways = Isometry::onto(&moments[frames.len()], &self.ground, drawn);
        let Some(isometry) = flattest(ways, &moments) else { return false };
        for frame in &mut self.frames {
            frame.changes.iter_mut().for_each(|change| change.body = isometry.body(&change.body));
            frame.gauges.iter_mut().for_each(|gauge| isometry.turn(gauge));
        }
        self.ground = isometry.ground(&self.ground);
        true
    }
}

fn present(bodies: &[Body]) -> impl Iterator<Item = Node> {
    bodies.iter().filter(|body| body.role != Role::Gone).flat_map(Body::nodes)
}

/// The one of `isometries` under which `moments` are lowest, rest on their broad side, and move to the right.
fn flattest(isometries: impl IntoIterator<Item = Isometry>, moments: &[Vec<Body>]) -> Option<Isometry> {
    let last = moments.last()?;
    let score = |isometry: &Isometry| {
        let turned = |bodies| present(bodies).map(|node| isometry.node(node));
        let boxes: Vec<_> = moments.iter().map(|bodies| Rect::around(turned(bodies))).collect();
        let middle = boxes[boxes.len() - 1].centre();
        let height: f64 = boxes.iter().map(|rect| rect.size().1).sum();
        let below: f64 = turned(last).map(|node| position(node).1 - middle.1).sum();
        let rightwards: f64 = boxes.iter().map(|rect| rect.centre().0 - boxes[0].centre().0).sum();
        [height, -below, -rightwards].map(|measure| (10.0 * measure).round() as i64)
    };
    isometries.into_iter().min_by_key(score)
}

impl Framing {
    /// How to turn `moments`, of which the last is the end.
    pub(crate) fn isometry(self, moments: &[Vec<Body>]) -> Isometry {
        flattest(Isometry::all().filter(|_| self.upright), moments).unwrap_or_default()
    }

    /// The part of the plane to show of `bodies`, in a run that ends as `last`.
    pub(crate) fn view(self, bodies: &[Body], last: &[Body], ground: &Ground) -> Rect {
        let mut view = Rect::around(present(bodies).chain(ground.framed()));
        let is_settled = |body: &Body| body.role == Role::Settled;
        let is_formed = last.iter().all(|body| is_settled(body) || body.role == Role::Gone);
        if !self.whole && is_formed && bodies.iter().any(is_settled) {
            let shape = Rect::around(present(last).chain(ground.framed()));
            let near = shape.grown(0.6 * shape.size().0.max(shape.size().1) + 6.0);
            view = view.union(shape).combined(near, f64::max, f64::min);
        }
        view.grown(0.9)
    }
}

#[cfg(test)]
mod tests {
    use amoebot_model::{Particle, Port};

    use super::*;

    #[test]
    fn a_turned_particle_has_the_same_neighbours_at_its_ports() {
        for (isometry, labelling) in
            Isometry::all().flat_map(|each| (0..12).map(move |index| (each, Labelling::new(index))))
        {
            let isometry = isometry.taking(Node::new(1, 2), Node::new(-7, 5));
            let before = Particle { head: Node::new(3, -1), tail: None, labelling, state: () };
            let after =
                Particle { head: isometry.node(before.head), labelling: isometry.labelling(labelling), ..before };
            assert_eq!(Port::ALL.map(|port| after.at(port)), Port::ALL.map(|port| isometry.node(before.at(port))));
        }
    }
}
