//! The pieces of circuits within one block.
//!
//! A *link* is two pins that meet, or one that meets nothing. The links of an edge are numbered in a row, so a particle
//! needs only one number for each port, whatever its compass and chirality. A partition set joins its pins' links.

use std::sync::Arc;

use super::BLOCK;
use super::union_find::UnionFind;
use crate::circuits::pins::STRIDE;
use crate::circuits::system::Places;
use crate::circuits::{Pins, PortSet, Wiring};
use crate::{Direction, Port};

/// The link of pin 0 on one port. That is the first or the last of its edge, and the other pins follow from there.
#[derive(Clone, Copy, Default)]
struct Contact(u16);

impl Contact {
    #[inline(always)]
    fn link(self, pin: usize, per_edge: usize) -> usize {
        let zero = usize::from(self.0);
        match () {
            () if per_edge.is_power_of_two() => zero ^ pin,
            () if zero.is_multiple_of(per_edge) => zero + pin,
            () => zero - pin,
        }
    }
}

/// Compiles `$body` for each number of pins on an edge, which it then knows as a constant.
macro_rules! with_constant {
    ($per_edge:ident, $body:expr) => {
        with_constant!($per_edge, $body, 1 2 3 4 5)
    };
    ($per_edge:ident, $body:expr, $($number:literal)*) => {
        match $per_edge {
            $($number => {
                let $per_edge: usize = $number;
                $body
            })*
            _ => unreachable!("the run was refused"),
        }
    };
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
    /// Whether the piece that is known by a link has a beep.
    sounding: Vec<bool>,
    /// How many pieces there are, and how many have a beep.
    piece_count: usize,
    sounding_count: usize,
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
                    let port = places.labellings[other].port(direction.opposite());
                    (u32::from(edges.contacts[other % BLOCK][port.index()].0) / per_edge as u32) as usize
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
                let zero = edge * per_edge + usize::from(is_reversed) * (per_edge - 1);
                own.contacts[slot - first][labelling.port(direction).index()] = Contact(zero as u16);
            }
        }
        let (pieces, sounding) = (vec![0; inner_edges * per_edge], vec![false; inner_edges * per_edge]);
        let edges = Arc::new(own);
        Self { edges, pieces, sounding, piece_count: 0, sounding_count: 0, is_stale: true, is_one_piece: false }
    }

    /// Finds its pieces again.
    pub(super) fn find(&mut self, wirings: &[Wiring]) {
        let Edges { per_edge, ref contacts, .. } = *self.edges;
        self.piece_count = UnionFind::label(&mut self.pieces, |pieces| {
            with_constant!(per_edge, {
                for (contacts, wiring) in contacts.iter().zip(wirings) {
                    for set in wiring.sets() {
                        pieces.join(links(contacts, set, per_edge));
                    }
                }
            });
        });
        self.is_stale = false;
    }

    /// Forgets the last round's beeps, and sounds the pieces on which its particles now do.
    pub(super) fn send(&mut self, beeps: &[Pins]) {
        let Self { edges, pieces, sounding, sounding_count, .. } = self;
        if std::mem::take(sounding_count) > 0 {
            sounding.fill(false);
        }
        let (per_edge, mut count) = (edges.per_edge, 0);
        with_constant!(per_edge, {
            for (contacts, &beeps) in edges.contacts.iter().zip(beeps) {
                for link in links(contacts, beeps, per_edge) {
                    count += usize::from(!std::mem::replace(&mut sounding[usize::from(pieces[link])], true));
                }
            }
        });
        *sounding_count = count;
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
        let sounding = if self.sounding_count == 0 { &[] } else { &self.sounding[..] };
        self.edges.seam_links().zip(sounding).filter_map(|(link, &sounds)| sounds.then_some(link))
    }

    /// Sounds the pieces whose seam `sounds`, and tells its particles what they have `heard`.
    pub(super) fn listen(&mut self, sounds: impl Fn(usize) -> bool, heard: &mut [Pins]) {
        let Self { edges, pieces, sounding, sounding_count, .. } = self;
        for (link, &piece) in edges.seam_links().zip(&*pieces) {
            if sounds(link) {
                *sounding_count += usize::from(!std::mem::replace(&mut sounding[usize::from(piece)], true));
            }
        }
        let per_edge = edges.per_edge;
        if *sounding_count == 0 {
            return heard.fill(Pins::NONE);
        } else if *sounding_count == self.piece_count {
            return heard.fill(Pins::on(PortSet::ALL, per_edge));
        }
        // What a port hears, by its contact.
        let mut by_contact = vec![0u8; pieces.len()];
        with_constant!(per_edge, {
            for (links, ends) in pieces.chunks_exact(per_edge).zip(by_contact.chunks_exact_mut(per_edge)) {
                let (mut forwards, mut backwards) = (0, 0);
                for (link, &piece) in links.iter().enumerate() {
                    let bit = u8::from(sounding[usize::from(piece)]);
                    (forwards, backwards) = (forwards | bit << link, backwards << 1 | bit);
                }
                (ends[0], ends[per_edge - 1]) = (forwards, backwards);
            }
        });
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

#[inline(always)]
fn links(contacts: &[Contact; 6], pins: Pins, per_edge: usize) -> impl Iterator<Item = usize> {
    pins.iter().map(move |(port, pin): (Port, usize)| contacts[port.index()].link(pin, per_edge))
}

fn next(counter: &mut usize) -> usize {
    std::mem::replace(counter, *counter + 1)
}
