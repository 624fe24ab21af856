//! A configuration of the sequential model, on the grid and in the columns of the paper's model.

use std::hint::cold_path;

use amoebot_progress::ticking;

use super::{Protocol, Refusal};
use crate::shared::columns::Columns;
use crate::shared::grid::{Cell, Grid, HEAD, TAIL};
use crate::{Direction, Labelling, Node, Particle, Start};

/// The widest tiles, because a step on a tile's rim costs a mispredicted branch.
pub(super) type Plane = Grid<5>;

/// All particles and the object, as the host sees them. An activation is never given one.
///
/// A contracted particle sets both bits of its node, so two planes tell contracted particles, heads and tails apart.
/// A node of the object looks like a contracted particle whose index is `n`.
#[derive(Clone, Debug)]
pub struct System<S> {
    pub(super) grid: Plane,
    pub(super) columns: Columns<S>,
    object: Vec<Node>,
}

impl<S: Copy> System<S> {
    /// The configuration in which `protocol` begins. `seed` shapes its object.
    pub(super) fn at_start<P: Protocol<State = S>>(protocol: &P, start: &Start, seed: u64) -> Result<Self, Refusal> {
        let (shared_handedness, first) = (protocol.assumptions().shared_handedness, protocol.seed());
        let particles = start.particles(protocol.initial()).enumerate().map(|(index, mut particle)| {
            particle.labelling.clockwise &= !shared_handedness;
            if index == 0 {
                particle.state = first;
            }
            particle
        });
        Self::new(particles, protocol.object(start.nodes(), seed)).map_err(Refusal::Overlap)
    }

    /// `particles`, which must not overlap, beside `object`; or the first node of the object that is already held.
    pub(super) fn new(
        particles: impl ExactSizeIterator<Item = Particle<S>> + Clone,
        object: Vec<Node>,
    ) -> Result<Self, Node> {
        let nodes =
            ticking("making the grid", particles.len(), particles.clone()).flat_map(|particle| particle.nodes());
        let mut grid = Plane::with_room_for(nodes.chain(object.iter().copied()));
        let n = particles.len() as u32;
        let columns = Columns::place(particles, &mut grid, HEAD | TAIL);
        for &node in &object {
            let cell = grid.cell(node);
            if grid.get(cell) != 0 {
                return Err(node);
            }
            grid.toggle(cell, HEAD | TAIL);
            grid.set_owner(cell, n);
        }
        Ok(Self { grid, columns, object })
    }

    /// The number of particles.
    pub fn n(&self) -> usize {
        self.columns.heads.len()
    }

    /// The particle with this index.
    pub fn particle(&self, index: usize) -> Particle<S> {
        self.columns.particle(index, &self.grid)
    }

    /// Every particle, by index.
    pub fn particles(&self) -> impl ExactSizeIterator<Item = Particle<S>> + Clone {
        (0..self.n()).map(|index| self.particle(index))
    }

    /// The index of the particle on `node`.
    pub fn at(&self, node: Node) -> Option<usize> {
        self.holder(self.grid.find(node)?)
    }

    /// The nodes of the object.
    pub fn object(&self) -> &[Node] {
        &self.object
    }

    /// How many particles have a state that passes `test`.
    pub fn count(&self, test: impl Fn(S) -> bool) -> usize {
        self.columns.states.iter().filter(|&&state| test(state)).count()
    }

    /// How many pairs of particles are adjacent, with each expanded one counted at its tail.
    pub fn adjacent_pairs(&self) -> usize {
        let Self { grid, columns, .. } = self;
        let degree = |(&head, &tail): (&Cell, &Option<_>)| {
            let cell = tail.map_or(head, |direction| grid.step(head, direction));
            let tails = grid.around(cell).tails(Labelling::ALIGNED).count_ones() as usize;
            if self.object.is_empty() {
                return tails;
            }
            tails - grid.owners_around(cell).iter().filter(|&&owner| owner as usize == self.n()).count()
        };
        columns.heads.iter().zip(&columns.tails).map(degree).sum::<usize>() / 2
    }

    /// The neighbour of `cell`, for reading.
    #[inline(always)]
    pub(super) fn step(&self, cell: Cell, direction: Direction) -> Cell {
        if let Some(next) = Plane::step_within(cell, direction) {
            return next;
        }
        cold_path();
        self.grid.step(cell, direction)
    }

    /// The neighbour of `cell`, for writing.
    #[inline(always)]
    pub(super) fn enter(&mut self, cell: Cell, direction: Direction) -> Cell {
        if let Some(next) = Plane::step_within(cell, direction) {
            return next;
        }
        cold_path();
        self.grid.enter(cell, direction)
    }

    /// The index of the particle on `cell`.
    #[inline(always)]
    pub(super) fn holder(&self, cell: Cell) -> Option<usize> {
        let owner = self.grid.owner(cell) as usize;
        (self.grid.get(cell) != 0 && owner < self.n()).then_some(owner)
    }
}
