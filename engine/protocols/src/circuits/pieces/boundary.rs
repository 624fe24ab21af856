//! Inner and outer boundaries, from *The Structural Power of Reconfigurable Circuits in the Amoebot Model*,
//! arXiv 2205.02610.

use amoebot_model::Port;
use amoebot_model::circuits::{Amoebot, Pins, PortSet};

use super::place::next_after;
use super::{Election, Place, Sum, need_pins, seated};

/// A walk round the outside turns by 6 sixths of a circle, and one round a hole by -6. Modulo 5 those differ.
const MODULUS: u8 = 5;
const OUTER: u8 = 6 % MODULUS;

/// Tells each particle which of its empty neighbours lie outside, and so which in a hole. It takes O(log n) rounds with
/// high probability, four pins and one chirality.
///
/// Each boundary is wired as a cycle, holds an [`Election`], and adds up its turns at the leader with [`Sum`]. If a
/// cycle elects several leaders, **the answer may be wrong**.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Boundary {
    election: Election,
    sum: Sum,
    is_announced: bool,
    outer: Option<PortSet>,
}

/// A run of empty neighbours, between the particles at two ports. It is the particle's part in one boundary.
#[derive(Clone, Copy)]
struct Arc {
    from: Port,
    to: Port,
}

impl Arc {
    #[inline(always)]
    fn all(neighbours: PortSet) -> impl Iterator<Item = Self> + Clone {
        (!neighbours).below_arcs().iter().map(move |from| Self { from, to: next_after(from, neighbours) })
    }

    fn len(self) -> u8 {
        (self.to.index() + 5 - self.from.index()) as u8 % 6
    }

    fn ports(self) -> PortSet {
        (1..=self.len()).map(|turns| self.from.turned(turns.into())).collect()
    }

    /// Its lanes have the two pins of each edge that are nearer the empty nodes.
    #[inline(always)]
    fn place(self) -> Place {
        Place::on_chain(Some(self.from), Some(self.to))
    }
}

impl Boundary {
    /// One whose election has this `kappa`.
    pub fn new(kappa: u8) -> Self {
        Self { election: Election::new(kappa), sum: Sum::new(MODULUS), is_announced: false, outer: None }
    }

    /// Gives the ports at which the outside lies.
    #[inline(always)]
    pub fn step(&mut self, me: &mut impl Amoebot) -> Option<PortSet> {
        if self.outer.is_some() {
            return self.outer;
        }
        need_pins(me, 4, "Boundary");
        let (arcs, mut cycles, mut count) = (Arc::all(me.neighbours()), [Pins::NONE; 3], 0);
        for (cycle, place) in cycles.iter_mut().zip(arcs.clone().map(Arc::place)) {
            (*cycle, count) = (place.back(me, 0) | place.ahead(me, 0), count + 1);
        }
        let cycles = &cycles[..count];

        let leads = self.election.step_on(me, cycles, u8::MAX)?;
        let with_turn = |(seat, arc): (u8, Arc)| (arc.place().first(leads & seat != 0), arc.len() + MODULUS - 2);
        let totals = self.sum.step(me, seated(arcs.clone()).map(with_turn))?;
        if !std::mem::replace(&mut self.is_announced, true) {
            me.wire(cycles.iter().copied());
            let outer =
                seated(cycles.iter()).zip(totals).filter(|&((seat, _), total)| leads & seat != 0 && total == OUTER);
            me.beep(outer.fold(Pins::NONE, |all, ((_, &cycle), _)| all | cycle));
            return None;
        }
        let outer = arcs.zip(cycles).filter(|&(_, &cycle)| me.hears(cycle)).flat_map(|(arc, _)| arc.ports().iter());
        self.outer = Some(if me.neighbours().is_empty() { PortSet::ALL } else { outer.collect() });
        self.outer
    }

    /// 0 during the election, 1 during the sum, and then 2.
    #[inline]
    pub(in crate::circuits) fn phase(&self) -> usize {
        usize::from(self.election.is_over()) + usize::from(self.sum.is_over())
    }

    pub(in crate::circuits) fn outer(&self) -> Option<PortSet> {
        self.outer
    }

    /// On how many cycles it is a candidate or the leader.
    pub(in crate::circuits) fn candidacies(&self) -> usize {
        if self.election.is_timed() { self.election.candidates().count_ones() as usize } else { 0 }
    }
}
