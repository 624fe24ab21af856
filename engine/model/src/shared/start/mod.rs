//! Where the particles stand at first, and how each numbers its ports.

mod census;
mod check;
mod layout;
mod rotation;

pub use census::hole_free_starts;
pub use check::StartError;
pub use layout::Layout;
pub(crate) use rotation::{Orbits, Rotation};

use crate::shared::random::{Purpose, Random};
use crate::{Labelling, Node, Particle};

/// How the particles number their ports.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Ports {
    /// Each particle has one of the twelve labellings, independently.
    #[default]
    Random,
    /// Every particle has [`Labelling::ALIGNED`].
    Aligned,
    /// Random, but carried along by the start's rotation. On a start without one this is `Random`.
    Symmetric,
}

impl Ports {
    /// Every choice, with its name.
    pub const NAMES: &[(Self, &str)] =
        &[(Self::Random, "random"), (Self::Aligned, "aligned"), (Self::Symmetric, "symmetric")];
}

crate::shared::names::named!(Ports, "port labelling");

/// A set of particles with their labellings. The head of particle `i` is on `nodes()[i]`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Start {
    nodes: Vec<Node>,
    /// Empty if all are contracted, as the paper's model demands.
    tails: Vec<Option<Node>>,
    labellings: Vec<Labelling>,
    orbits: Orbits,
    /// Empty, or the class of each particle.
    classes: Vec<u32>,
    /// The object on which it was built, if any.
    object: Vec<Node>,
}

impl Start {
    /// The most particles that a start may have.
    pub const MAX_PARTICLES: usize = 50_000_000;
    /// The largest magnitude of a coordinate in a start.
    pub const MAX_COORDINATE: i32 = 1_000_000_000;

    /// Exactly `n` particles in `layout`.
    pub fn generate(layout: Layout, n: usize, ports: Ports, seed: u64) -> Result<Self, StartError> {
        Ok(Self::label(layout.nodes(n, seed)?, ports, seed))
    }

    /// Particles on `nodes`, which must be distinct, connected and without a hole.
    pub fn new(nodes: Vec<Node>, ports: Ports, seed: u64) -> Result<Self, StartError> {
        check::simply_connected(&nodes)?;
        Ok(Self::label(nodes, ports, seed))
    }

    /// Like [`new`](Self::new), for the algorithms that allow holes.
    pub fn allowing_holes(nodes: Vec<Node>, ports: Ports, seed: u64) -> Result<Self, StartError> {
        check::connected(&nodes)?;
        Ok(Self::label(nodes, ports, seed))
    }

    /// Like [`allowing_holes`](Self::allowing_holes), with a tail or none for each of `heads`, which must be next to it.
    /// An index in an error counts the heads, and then the tails.
    pub fn with_tails(heads: Vec<Node>, tails: Vec<Option<Node>>, ports: Ports, seed: u64) -> Result<Self, StartError> {
        check::connected(&Vec::from_iter(heads.iter().chain(tails.iter().flatten()).copied()))?;
        Ok(Self::label(heads, ports, seed).expanded(tails))
    }

    /// Like [`with_tails`](Self::with_tails), for the algorithms whose particles need not be connected. No symmetry of
    /// such a start is looked for.
    pub fn in_pieces(heads: Vec<Node>, tails: Vec<Option<Node>>, ports: Ports, seed: u64) -> Result<Self, StartError> {
        check::distinct(&Vec::from_iter(heads.iter().chain(tails.iter().flatten()).copied()))?;
        Ok(Self::label_orbits(heads, Orbits::default(), ports, seed).expanded(tails))
    }

    fn expanded(self, tails: Vec<Option<Node>>) -> Self {
        if tails.iter().all(Option::is_none) { self } else { Self { tails, ..self } }
    }

    /// The same with a [class](crate::sequential::Protocol::classes) for each particle, or with none if that is empty.
    #[must_use]
    pub fn with_classes(self, classes: Vec<u32>) -> Self {
        Self { classes, ..self }
    }

    /// The same beside an object, which takes the place of the protocol's own if that has one.
    #[must_use]
    pub fn beside(self, object: Vec<Node>) -> Self {
        Self { object, ..self }
    }

    /// Like [`new`](Self::new), with each particle's labelling given.
    pub fn labelled(particles: impl IntoIterator<Item = (Node, Labelling)>) -> Result<Self, StartError> {
        let (nodes, labellings): (Vec<_>, _) = particles.into_iter().unzip();
        check::simply_connected(&nodes)?;
        Ok(Self::plain(Orbits::of(&nodes), nodes, labellings))
    }

    fn label(nodes: Vec<Node>, ports: Ports, seed: u64) -> Self {
        let orbits = Orbits::of(&nodes);
        Self::label_orbits(nodes, orbits, ports, seed)
    }

    fn label_orbits(nodes: Vec<Node>, orbits: Orbits, ports: Ports, seed: u64) -> Self {
        let mut random = Random::new(seed, Purpose::Ports);
        let mut labellings = vec![Labelling::ALIGNED; nodes.len()];
        if ports != Ports::Aligned {
            labellings.fill_with(|| Labelling::new(random.below(12)));
        }
        if ports == Ports::Symmetric {
            for first in (0..nodes.len()).filter(|&particle| orbits.first(particle) == particle) {
                let mut labelling = labellings[first];
                for member in orbits.members(first) {
                    labellings[member] = labelling;
                    labelling.port0 = labelling.port0.turned(6 / orbits.order() as i32);
                }
            }
        }
        Self::plain(orbits, nodes, labellings)
    }

    fn plain(orbits: Orbits, nodes: Vec<Node>, labellings: Vec<Labelling>) -> Self {
        Self { nodes, tails: Vec::new(), labellings, orbits, classes: Vec::new(), object: Vec::new() }
    }

    /// The number of particles.
    pub fn n(&self) -> usize {
        self.nodes.len()
    }

    /// Each particle's node.
    pub fn nodes(&self) -> &[Node] {
        &self.nodes
    }

    /// Each particle's labelling.
    pub fn labellings(&self) -> &[Labelling] {
        &self.labellings
    }

    /// The order of the rotation that maps the nodes onto themselves and fixes none: 2, 3, or 1 if there is none.
    pub fn symmetry(&self) -> usize {
        self.orbits.order()
    }

    /// The particles, all in `state`.
    pub fn particles<S: Copy>(&self, state: S) -> impl ExactSizeIterator<Item = Particle<S>> + Clone {
        self.nodes.iter().zip(&self.labellings).enumerate().map(move |(index, (&head, &labelling))| Particle {
            head,
            tail: self.tails.get(index).copied().flatten(),
            labelling,
            state,
        })
    }

    /// Sets each particle's state to that of its class, if both it and the protocol have classes, and says whether they
    /// do. The error is the first class that has no state.
    pub(crate) fn assign_classes<S: Copy>(&self, by_class: &[S], states: &mut [S]) -> Result<bool, u32> {
        if by_class.is_empty() || self.classes.is_empty() {
            return Ok(false);
        }
        for (state, &class) in states.iter_mut().zip(&self.classes) {
            *state = *by_class.get(class as usize).ok_or(class)?;
        }
        Ok(true)
    }

    pub(crate) fn object(&self) -> &[Node] {
        &self.object
    }

    pub(crate) fn orbits(&self) -> &Orbits {
        &self.orbits
    }
}
