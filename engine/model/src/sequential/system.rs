//! A configuration of the sequential model, on the grid and in the columns of the paper's model.

use std::hint::cold_path;

use amoebot_progress::ticking;

use super::sight::Sight;
use super::{Assumptions, Dealer, Observer, Protocol, Refusal, Terrain};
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
    pub(super) fixtures: Fixtures,
    /// Empty unless the protocol sees.
    pub(super) sight: Sight,
    /// What the last activation has asked for, until the tuned stepper carries it out.
    pub(super) pending: Option<Turnover<S>>,
}

/// What no activation changes.
#[derive(Clone, Debug)]
pub(super) struct Fixtures {
    pub(super) object: Vec<Node>,
    pub(super) terrain: Option<Terrain>,
    pub(super) declared: Assumptions,
}

/// A particle comes, or goes and leaves its index to the last.
#[derive(Clone, Copy, Debug)]
pub(super) enum Turnover<S> {
    Add(Particle<S>),
    Remove(usize),
}

impl<S> Turnover<S> {
    pub(super) fn report(self, stage: u64, observer: &mut dyn Observer<S>) {
        match self {
            _ if !observer.watches() => {}
            Self::Add(particle) => observer.added(stage, particle),
            Self::Remove(index) => observer.removed(stage, index),
        }
    }
}

impl<S: Copy> System<S> {
    /// The configuration in which `protocol` begins. `seed` shapes its object and its deal.
    pub(super) fn at_start<P: Protocol<State = S>>(protocol: &P, start: &Start, seed: u64) -> Result<Self, Refusal> {
        let (declared, first) = (protocol.assumptions(), protocol.seed());
        let particles = start.particles(protocol.initial()).enumerate().map(|(index, mut particle)| {
            particle.labelling.clockwise &= !declared.shared_handedness;
            if index == 0 {
                particle.state = first;
            }
            particle
        });
        let object = match start.object() {
            given @ [_, ..] if declared.object => given.to_vec(),
            _ => protocol.object(start.nodes(), seed),
        };
        let fixtures = Fixtures { object, terrain: protocol.terrain(), declared };
        let mut system = Self::new(particles, fixtures).map_err(Refusal::Overlap)?;
        let (states, classes) = (&mut system.columns.states, protocol.classes());
        let unknown = |class| Refusal::Class { class, last: classes.len() - 1 };
        if start.assign_classes(&classes, states).map_err(unknown)? {
            protocol.deal_beside_classes(states, &mut Dealer::new(seed));
        } else {
            protocol.deal(states, &mut Dealer::new(seed));
        }
        Ok(system)
    }

    /// `particles`, which must not overlap, among `fixtures`; or the first node of the object that is already held.
    pub(super) fn new(
        particles: impl ExactSizeIterator<Item = Particle<S>> + Clone,
        fixtures: Fixtures,
    ) -> Result<Self, Node> {
        let nodes =
            ticking("making the grid", particles.len(), particles.clone()).flat_map(|particle| particle.nodes());
        let mut grid = Plane::with_room_for(nodes.chain(fixtures.object.iter().copied()));
        let n = particles.len() as u32;
        let sight =
            if fixtures.declared.sees { Sight::new(particles.clone().map(|it| it.head)) } else { Sight::default() };
        let columns = Columns::place(particles, &mut grid, HEAD | TAIL);
        for &node in &fixtures.object {
            let cell = grid.cell(node);
            if grid.get(cell) != 0 {
                return Err(node);
            }
            grid.toggle(cell, HEAD | TAIL);
            grid.set_owner(cell, n);
        }
        Ok(Self { grid, columns, fixtures, sight, pending: None })
    }

    pub(super) fn turn_over(&mut self, turnover: Turnover<S>) {
        let (n, sees) = (self.n(), self.fixtures.declared.sees);
        match turnover {
            Turnover::Add(Particle { head, labelling, state, .. }) => {
                self.columns.heads.push(self.grid.occupy(head, HEAD | TAIL, n as u32));
                self.columns.tails.push(None);
                self.columns.labellings.push(labelling);
                self.columns.states.push(state);
                if sees {
                    self.sight.add(head);
                }
            }
            Turnover::Remove(index) => {
                for cell in self.cells(index) {
                    self.grid.toggle(cell, self.grid.get(cell));
                }
                for cell in self.cells(n - 1) {
                    self.grid.set_owner(cell, index as u32);
                }
                if sees {
                    self.sight.remove(index);
                }
                self.columns.heads.swap_remove(index);
                self.columns.tails.swap_remove(index);
                self.columns.labellings.swap_remove(index);
                self.columns.states.swap_remove(index);
            }
        }
        for &node in &self.fixtures.object {
            let cell = self.grid.cell(node);
            self.grid.set_owner(cell, self.columns.heads.len() as u32);
        }
    }

    fn cells(&self, index: usize) -> impl Iterator<Item = Cell> + use<S> {
        let head = self.columns.heads[index];
        std::iter::once(head).chain(self.columns.tails[index].map(|direction| self.grid.step(head, direction)))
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
        &self.fixtures.object
    }

    /// The land and the gaps, if the protocol has any.
    pub fn terrain(&self) -> Option<&Terrain> {
        self.fixtures.terrain.as_ref()
    }

    /// A copy with `change` of every memory, for the goal and the measures of a protocol that another wraps.
    pub fn map<T: Copy>(&self, change: impl Fn(S) -> T) -> System<T> {
        let Columns { heads, tails, labellings, states } = self.columns.clone();
        let columns = Columns { heads, tails, labellings, states: states.into_iter().map(change).collect() };
        let (grid, fixtures) = (self.grid.clone(), self.fixtures.clone());
        System { grid, columns, fixtures, sight: self.sight.clone(), pending: None }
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
            if self.object().is_empty() {
                return tails;
            }
            let is_object = |&next: &Cell| grid.get(next) != 0 && self.holder(next).is_none();
            tails - Direction::ALL.iter().map(|&direction| grid.step(cell, direction)).filter(is_object).count()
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
