//! One configuration as pictures show it, whatever its protocol.

use amoebot_model::circuits::{self, Wires};
use amoebot_model::{Labelling, Node, Particle, Port, Protocol, Role, sequential};

use crate::canvas::Rect;

/// The most nodes of a terrain that are looked at.
const MAX_SURVEYED: f64 = 1e6;

/// A particle as a picture shows it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Body {
    /// Its node, or the one into which it expanded.
    pub head: Node,
    /// Its second node, if it is expanded.
    pub tail: Option<Node>,
    /// How it numbers its ports.
    pub labelling: Labelling,
    /// The part that it plays.
    pub role: Role,
    /// The colour that its protocol gives it in place of its role's.
    pub colour: Option<[u8; 3]>,
    /// A bit for each port from which an arrow leads.
    pub(crate) pointers: u8,
}

impl Body {
    /// Stands in for a particle that has yet to be added.
    pub(crate) const ABSENT: Self = Self::plain(Node::new(0, 0), None, Role::Gone);

    /// One that has nothing to show but its role.
    pub const fn plain(head: Node, tail: Option<Node>, role: Role) -> Self {
        Self { head, tail, labelling: Labelling::ALIGNED, role, colour: None, pointers: 0 }
    }

    /// A particle of the paper's model.
    pub fn concurrent<P: Protocol>(protocol: &P, particle: &Particle<P::State>) -> Self {
        let state = &particle.state;
        Self::from(&particle.with(protocol.role(state))).marked(protocol.colour(state), &protocol.pointers(state))
    }

    /// A particle of the sequential model.
    pub fn sequential<P: sequential::Protocol>(protocol: &P, particle: &Particle<P::State>) -> Self {
        let state = &particle.state;
        Self::from(&particle.with(protocol.role(state))).marked(protocol.colour(state), &protocol.pointers(state))
    }

    /// A particle of the circuit model.
    pub fn wired<P: circuits::Protocol>(protocol: &P, particle: &Particle<P::State>) -> Self {
        let state = &particle.state;
        Self::from(&particle.with(protocol.role(state))).marked(protocol.colour(state), &protocol.pointers(state))
    }

    fn marked(self, colour: Option<[u8; 3]>, pointers: &[Port]) -> Self {
        Self { colour, pointers: pointers.iter().fold(0, |bits, port| bits | 1 << port.index()), ..self }
    }

    /// Shows it as crashed, whatever its protocol says.
    pub fn crash(&mut self) {
        (self.role, self.colour) = (Role::Crashed, None);
    }

    pub(crate) fn nodes(&self) -> impl Iterator<Item = Node> + use<> {
        std::iter::once(self.head).chain(self.tail)
    }

    /// The nodes that its arrows point to.
    pub(crate) fn pointed_at(self) -> impl Iterator<Item = Node> {
        let ports = Port::ALL.into_iter().filter(move |port| self.pointers >> port.index() & 1 == 1);
        ports.map(move |port| self.head.step(self.labelling.direction(port)))
    }
}

impl From<&Particle<Role>> for Body {
    fn from(particle: &Particle<Role>) -> Self {
        Self { labelling: particle.labelling, ..Self::plain(particle.head, particle.tail, particle.state) }
    }
}

/// What lies under the particles, and never moves.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Ground {
    /// The nodes of the object.
    pub object: Vec<Node>,
    /// Those of the gaps in the terrain, as far as they are near the particles.
    pub gap: Vec<Node>,
    /// Those on which the shape will stand, once the leaders have settled that.
    pub target: Vec<Node>,
}

impl Ground {
    /// That of a configuration of the sequential model.
    pub fn of<S: Copy>(system: &sequential::System<S>) -> Self {
        let gaps = |terrain: &sequential::Terrain| {
            let held = Rect::around(system.particles().map(|particle| particle.head));
            let margin = 20.0 + held.size().0.max(held.size().1) / 2.0;
            let fitting = [margin, 2.0].map(|by| held.grown(by)).into_iter().find(|it| it.area() <= MAX_SURVEYED);
            fitting.into_iter().flat_map(Rect::nodes).filter(|&node| terrain.is_gap(node)).collect()
        };
        Self { object: system.object().to_vec(), gap: system.terrain().map_or(Vec::new(), gaps), target: Vec::new() }
    }

    /// The nodes that a view should hold besides the particles.
    pub(crate) fn framed(&self) -> impl Iterator<Item = Node> {
        self.object.iter().copied()
    }
}

/// One configuration.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Scene {
    /// The particles, by index. Those that have left have the role [`Gone`](Role::Gone).
    pub bodies: Vec<Body>,
    /// What they stand on.
    pub ground: Ground,
    /// The wires of each, in the circuit model. They are in its own numbering, so turning it leaves them as they are.
    pub wires: Vec<Wires>,
}

impl From<Vec<Body>> for Scene {
    fn from(bodies: Vec<Body>) -> Self {
        Self { bodies, ..Self::default() }
    }
}
