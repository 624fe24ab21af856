//! The pieces of circuits within one block.
//!
//! A *link* is two pins that meet, or one that meets nothing. The links of an edge are numbered in a row, so a particle
//! needs only one number for each port, whatever its compass and chirality. A partition set joins its pins' links.

use std::sync::Arc;

use super::BLOCK;
use super::union_find::UnionFind;
use crate::circuits::pins::STRIDE;
use crate::circuits::system::Places;
use crate::circuits::{Pins, Wiring};
use crate::{Direction, Port};

/// Twice the number of an edge in its block, plus 1 if the particle counts its pins against the order of its links.
#[derive(Clone, Copy, Default)]
struct Contact(u16);

impl Contact {
    fn edge(self) -> usize {
        usize::from(self.0 / 2)
    }

    #[inline]
    fn link(self, pin: usize, per_edge: usize) -> usize {
        self.edge() * per_edge + if self.0.is_multiple_of(2) { pin } else { per_edge - 1 - pin }
    }
}

/// The edges of a block. The first are its *seams*, which lead to other blocks.
struct Edges {
    per_edge: usize,
    /// By particle and port.
    contacts: Vec<[Contact; 6]>,
    /// The number of each seam among those of all blocks.
    seams: Vec<u32>,
}

#[derive(Clone)]
pub(super) struct Block {
    edges: Arc<Edges>,
    /// For each link, the least one of its piece. So a piece that leaves the block is known by a link of a seam.
    pieces: Vec<u16>,
    /// Whether the piece that is known by a link has a beep, and whether any has.
    sounding: Vec<bool>,
    is_silent: bool,
    /// Whether some wiring has changed since `pieces` were found.
    pub(super) is_stale: bool,
    /// Whether each of its particles has all its pins in one set.
    pub(super) is_one_piece: bool,
}

impl Block {
    /// The block that follows the `earlier` ones, which have so many `seams`. It adds its new ones to those.
    pub(super) fn new(places: &Places, earlier: &[Self], seams: &mut u32) -> Self {
        let first = earlier.len() * BLOCK;
        let slots = first..places.nodes.len().min(first + BLOCK);
        let around = |slot: usize| places.nodes[slot].neighbours().map(|node| places.ranks.of(node));
        let neighbours = Vec::from_iter(slots.clone().map(around));
        let mut inner_edges = neighbours.iter().flatten().flatten().filter(|other| !slots.contains(other)).count();
        let per_edge = places.pins_per_edge;
        let mut own = Edges { per_edge, contacts: vec![Default::default(); slots.len()], seams: Vec::new() };
        for (slot, neighbours) in slots.clone().zip(neighbours) {
            for (direction, neighbour) in Direction::ALL.into_iter().zip(neighbours) {
                let edge_of = |edges: &Edges, other: usize| {
                    edges.contacts[other % BLOCK][places.labellings[other].port(direction.opposite()).index()].edge()
                };
                let edge = match neighbour {
                    Some(other) if other < first => {
                        let theirs = &earlier[other / BLOCK].edges;
                        own.seams.push(theirs.seams[edge_of(theirs, other)]);
                        own.seams.len() - 1
                    }
                    Some(other) if other >= slots.end => {
                        own.seams.push(std::mem::replace(seams, *seams + 1));
                        own.seams.len() - 1
                    }
                    Some(other) if other < slot => edge_of(&own, other),
                    _ => next(&mut inner_edges),
                };
                // The links are in the order of an anticlockwise particle from which the edge leads in direction 0, 1 or 2.
                let labelling = places.labellings[slot];
                let is_reversed = (direction.index() >= 3) != labelling.clockwise;
                own.contacts[slot - first][labelling.port(direction).index()] =
                    Contact(2 * edge as u16 + u16::from(is_reversed));
            }
        }
        let (pieces, sounding) = (vec![0; inner_edges * per_edge], vec![false; inner_edges * per_edge]);
        Self { edges: Arc::new(own), pieces, sounding, is_silent: true, is_stale: true, is_one_piece: false }
    }

    /// Finds its pieces again.
    pub(super) fn find(&mut self, wirings: &[Wiring]) {
        let Edges { per_edge, contacts, .. } = &*self.edges;
        UnionFind::label(&mut self.pieces, |pieces| {
            for (contacts, wiring) in contacts.iter().zip(wirings) {
                wiring.sets().for_each(|set| pieces.join(links(contacts, set, *per_edge)));
            }
        });
        self.is_stale = false;
    }

    /// Forgets the last round's beeps, and sounds the pieces on which its particles now do.
    pub(super) fn send(&mut self, beeps: &[Pins]) {
        if !std::mem::replace(&mut self.is_silent, beeps.is_empty()) {
            self.sounding.fill(false);
        }
        let Edges { per_edge, contacts, .. } = &*self.edges;
        for (contacts, &beeps) in contacts.iter().zip(beeps) {
            links(contacts, beeps, *per_edge).for_each(|link| self.sounding[usize::from(self.pieces[link])] = true);
        }
    }

    /// Each link of its seams, and the link by which the piece of that is known, among the seams' links of all blocks.
    pub(super) fn bridges(&self) -> impl Iterator<Item = [usize; 2]> {
        let Edges { per_edge, seams, .. } = &*self.edges;
        let shared =
            move |link: u16| seams[usize::from(link) / per_edge] as usize * per_edge + usize::from(link) % per_edge;
        self.edges.seam_links().zip(&self.pieces).map(move |(link, &piece)| [link, shared(piece)])
    }

    /// Those links of its seams, among all blocks', by which a piece is known that one of its own particles has sounded.
    pub(super) fn sounding_seams(&self) -> impl Iterator<Item = usize> {
        let sounding = if self.is_silent { &[] } else { &self.sounding[..] };
        self.edges.seam_links().zip(sounding).filter_map(|(link, &sounds)| sounds.then_some(link))
    }

    /// Sounds the pieces whose seam `sounds`, and tells its particles what they have `heard`.
    pub(super) fn listen(&mut self, sounds: impl Fn(usize) -> bool, heard: &mut [Pins]) {
        let Self { edges, pieces, sounding, is_silent, .. } = self;
        for (link, sounding) in edges.seam_links().zip(sounding.iter_mut()) {
            *sounding = sounds(link);
            *is_silent &= !*sounding;
        }
        if *is_silent {
            return heard.fill(Pins::NONE);
        }
        let both_ways = |links: &[u16]| {
            let bits = links.iter().map(|&piece| u8::from(sounding[usize::from(piece)]));
            [bits.clone().rfold(0, |pins, bit| pins << 1 | bit), bits.fold(0, |pins, bit| pins << 1 | bit)]
        };
        let by_contact = Vec::from_iter(pieces.chunks_exact(edges.per_edge).map(both_ways)).into_flattened();
        for (contacts, heard) in edges.contacts.iter().zip(heard) {
            let on_port = |port: usize| u32::from(by_contact[usize::from(contacts[port].0)]) << (STRIDE * port);
            *heard = Pins((0..6).map(on_port).sum());
        }
    }
}

impl Edges {
    /// The number among the seams' links of all blocks, for each of this block's in order.
    fn seam_links(&self) -> impl Iterator<Item = usize> {
        self.seams
            .iter()
            .flat_map(move |&seam| (0..self.per_edge).map(move |link| seam as usize * self.per_edge + link))
    }
}

#[inline]
fn links(contacts: &[Contact; 6], pins: Pins, per_edge: usize) -> impl Iterator<Item = usize> {
    pins.iter().map(move |(port, pin): (Port, usize)| contacts[port.index()].link(pin, per_edge))
}

fn next(counter: &mut usize) -> usize {
    std::mem::replace(counter, *counter + 1)
}
