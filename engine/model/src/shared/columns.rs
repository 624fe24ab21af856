//! The particles as a struct of arrays, indexed by particle.

use amoebot_progress::ticking;

use crate::shared::grid::{Cell, Grid, HEAD, TAIL};
use crate::{Direction, Labelling, Particle};

/// Starts to bring `item` into the cache.
#[inline(always)]
pub(crate) fn prefetch<T>(item: *const T) {
    #[cfg(target_arch = "x86_64")]
    // SAFETY: every x86-64 processor has the instruction, and it accepts any address.
    unsafe {
        std::arch::x86_64::_mm_prefetch::<{ std::arch::x86_64::_MM_HINT_T0 }>(item.cast());
    }
    #[cfg(not(target_arch = "x86_64"))]
    let _ = item;
}

/// Where every particle stands, and what it holds.
#[derive(Clone, Debug)]
pub(crate) struct Columns<S> {
    pub(crate) heads: Vec<Cell>,
    /// The direction from the head to the tail, if the particle is expanded.
    pub(crate) tails: Vec<Option<Direction>>,
    pub(crate) labellings: Vec<Labelling>,
    pub(crate) states: Vec<S>,
}

impl<S> Columns<S> {
    /// Puts `particles` on `grid` as the owners of their nodes. A contracted one sets the bits `contracted`.
    pub(crate) fn place<const LOG: u32>(
        particles: impl ExactSizeIterator<Item = Particle<S>>,
        grid: &mut Grid<LOG>,
        contracted: u64,
    ) -> Self {
        let n = particles.len();
        let mut columns = Self {
            heads: Vec::with_capacity(n),
            tails: Vec::with_capacity(n),
            labellings: Vec::with_capacity(n),
            states: Vec::with_capacity(n),
        };
        for (Particle { head, tail, labelling, state }, index) in
            ticking("placing the particles", n, particles).zip(0..)
        {
            let mut occupy = |node, planes| grid.occupy(node, planes, index);
            columns.heads.push(occupy(head, if tail.is_some() { HEAD } else { contracted }));
            columns.tails.push(tail.and_then(|tail| {
                occupy(tail, TAIL);
                head.direction_to(tail)
            }));
            columns.labellings.push(labelling);
            columns.states.push(state);
        }
        columns
    }

    /// One particle, with its coordinates.
    #[inline]
    pub(crate) fn particle<const LOG: u32>(&self, index: usize, grid: &Grid<LOG>) -> Particle<S>
    where
        S: Clone,
    {
        let head = grid.node(self.heads[index]);
        let tail = self.tails[index].map(|direction| head.step(direction));
        Particle { head, tail, labelling: self.labellings[index], state: self.states[index].clone() }
    }
}
