//! Numbers the pins within one block.
//!
//! A *link* is two pins that meet. The links of an edge are numbered in a row, so a particle needs only one number for
//! each port, whatever its compass and chirality.

use super::BLOCK;
use crate::Direction;
use crate::circuits::system::Places;
use crate::circuits::{Pins, PortSet};

/// For each port of a particle, the link of pin 0. That is the first or the last of its edge, and the other pins follow
/// from there. A port without a neighbour has the number after the last link.
#[derive(Clone, Copy, Default)]
pub(super) struct Contacts(pub(super) [u16; 6]);

impl Contacts {
    /// The links of `pins`, which must all meet others.
    #[inline(always)]
    pub(super) fn links(&self, pins: Pins, per_edge: usize) -> impl Iterator<Item = usize> {
        pins.iter().map(move |(port, pin)| match usize::from(self.0[port.index()]) {
            zero if per_edge.is_power_of_two() => zero ^ pin,
            zero if zero.is_multiple_of(per_edge) => zero + pin,
            zero => zero - pin,
        })
    }
}

/// The edges of a block's particles. The first are its *seams*, which lead to other blocks.
pub(super) struct Edges {
    pub(super) per_edge: usize,
    pub(super) links: usize,
    /// By particle.
    pub(super) contacts: Vec<Contacts>,
    pub(super) neighbours: Vec<PortSet>,
    /// The number of each seam among those of all blocks.
    seams: Vec<u32>,
}

impl Edges {
    /// Those of the block that follows the `earlier` ones, which have so many `seams`. It adds its new ones to those.
    pub(super) fn new(places: &Places, earlier: &[Self], seams: &mut u32) -> Self {
        let (first, per_edge) = (earlier.len() * BLOCK, places.pins_per_edge);
        let slots = first..places.nodes.len().min(first + BLOCK);
        let around =
            Vec::from_iter(slots.clone().map(|slot| places.nodes[slot].neighbours().map(|node| places.ranks.of(node))));
        let ends =
            |inside: bool| around.iter().flatten().flatten().filter(|other| slots.contains(other) == inside).count();
        let (links, mut inner_edges) = ((ends(false) + ends(true) / 2) * per_edge, ends(false)..);
        let (contacts, neighbours) =
            (vec![Contacts([links as u16; 6]); slots.len()], places.neighbours[slots.clone()].to_vec());
        let mut own = Self { per_edge, links, contacts, neighbours, seams: Vec::new() };
        for (slot, around) in slots.clone().zip(around) {
            for (direction, other) in Direction::ALL.into_iter().zip(around) {
                let Some(other) = other else { continue };
                let edge_in = |edges: &Self| {
                    let port = places.labellings[other].port(direction.opposite());
                    usize::from(edges.contacts[other % BLOCK].0[port.index()] / per_edge as u16)
                };
                let edge = if other < first {
                    let theirs = &earlier[other / BLOCK];
                    own.add_seam(theirs.seams[edge_in(theirs)])
                } else if other >= slots.end {
                    own.add_seam(std::mem::replace(seams, *seams + 1))
                } else if other < slot {
                    edge_in(&own)
                } else {
                    inner_edges.next().expect("the range has no end")
                };
                // Links are in the order of an anticlockwise particle that has their edge in direction 0, 1 or 2.
                let labelling = places.labellings[slot];
                let is_reversed = (direction.index() >= 3) != labelling.clockwise;
                let zero = edge * per_edge + usize::from(is_reversed) * (per_edge - 1);
                own.contacts[slot - first].0[labelling.port(direction).index()] = zero as u16;
            }
        }
        own
    }

    fn add_seam(&mut self, seam: u32) -> usize {
        self.seams.push(seam);
        self.seams.len() - 1
    }

    /// The number of a seam's `link` among the seams' links of all blocks.
    pub(super) fn shared(&self, link: u16) -> usize {
        let per_edge = self.per_edge as u16;
        self.seams[usize::from(link / per_edge)] as usize * self.per_edge + usize::from(link % per_edge)
    }

    /// The same for each of them in order.
    pub(super) fn all_shared(&self) -> impl Iterator<Item = usize> {
        self.seams
            .iter()
            .flat_map(move |&seam| (0..self.per_edge).map(move |link| seam as usize * self.per_edge + link))
    }
}
