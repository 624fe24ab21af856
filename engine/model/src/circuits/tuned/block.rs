//! The *pieces* of circuits within one block. A partition set joins the links of its pins into one.

use std::sync::Arc;

use super::edges::Edges;
use super::union_find::UnionFind;
use crate::circuits::pins::STRIDE;
use crate::circuits::{Pins, PortSet, Wiring};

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
    pub(super) is_all_joined: bool,
}

impl Block {
    pub(super) fn new(edges: Edges) -> Self {
        let (pieces, sounding, edges) = (vec![0; edges.links], vec![false; edges.links], Arc::new(edges));
        Self { edges, pieces, sounding, piece_count: 0, sounding_count: 0, is_stale: true, is_all_joined: false }
    }

    /// Finds its pieces again.
    pub(super) fn find(&mut self, wirings: &[Wiring]) {
        let Edges { per_edge, ref contacts, ref neighbours, .. } = *self.edges;
        self.piece_count = UnionFind::label(&mut self.pieces, |pieces| {
            with_constant!(per_edge, {
                for ((contacts, &neighbours), wiring) in contacts.iter().zip(neighbours).zip(wirings) {
                    let meeting = Pins::on(neighbours, per_edge);
                    for set in wiring.sets_meeting(meeting) {
                        pieces.join(contacts.links(set & meeting, per_edge));
                    }
                }
            });
        });
        self.is_stale = false;
    }

    /// Forgets the last round's beeps, and sounds the pieces on which its particles now beep, if any do.
    pub(super) fn send(&mut self, wirings: &[Wiring], beeps: Option<&[Pins]>) {
        if std::mem::take(&mut self.sounding_count) > 0 {
            self.sounding.fill(false);
        }
        let Edges { per_edge, ref contacts, ref neighbours, .. } = *self.edges;
        let mut count = 0;
        with_constant!(per_edge, {
            for (at, &beeps) in beeps.unwrap_or_default().iter().enumerate().filter(|(_, beeps)| !beeps.is_empty()) {
                let meeting = Pins::on(neighbours[at], per_edge);
                for link in contacts[at].links((beeps | wirings[at].widened(beeps - meeting)) & meeting, per_edge) {
                    count += sound(&mut self.sounding, self.pieces[link]);
                }
            }
        });
        self.sounding_count = count;
    }

    /// Each link of its seams, and the link by which the piece of that is known, among the seams' links of all blocks.
    pub(super) fn bridges(&self) -> impl Iterator<Item = [usize; 2]> {
        self.edges.all_shared().zip(&self.pieces).map(|(link, &piece)| [link, self.edges.shared(piece)])
    }

    /// Those links of its seams, among all blocks', by which a piece is known that one of its own particles has
    /// sounded.
    pub(super) fn sounding_seams(&self) -> impl Iterator<Item = usize> {
        let sounding = if self.sounding_count == 0 { &[] } else { &self.sounding[..] };
        self.edges.all_shared().zip(sounding).filter_map(|(link, &sounds)| sounds.then_some(link))
    }

    /// Sounds the pieces whose seam `sounds`, and tells its particles what they have `heard`.
    pub(super) fn listen(
        &mut self,
        sounds: impl Fn(usize) -> bool,
        wirings: &[Wiring],
        beeps: &[Pins],
        heard: &mut [Pins],
    ) {
        for (link, &piece) in self.edges.all_shared().zip(&self.pieces) {
            if sounds(link) {
                self.sounding_count += sound(&mut self.sounding, piece);
            }
        }
        let Edges { per_edge, ref neighbours, .. } = *self.edges;
        match self.sounding_count {
            0 => heard.fill(Pins::NONE),
            all if all == self.piece_count => heard.fill(Pins::on(PortSet::ALL, per_edge)),
            _ => self.hear_links(heard),
        }
        // A pin that meets nothing hears what the rest of its set does, or its own particle's beep.
        for (at, &neighbours) in neighbours.iter().enumerate().filter(|(_, neighbours)| **neighbours != PortSet::ALL) {
            let (wiring, loose) = (&wirings[at], Pins::on(!neighbours, per_edge));
            let known = (heard[at] - loose) | beeps[at];
            heard[at] = if (wiring.joined() & loose).is_empty() { known } else { wiring.widened(known) };
        }
    }

    fn hear_links(&self, heard: &mut [Pins]) {
        let Edges { per_edge, links, ref contacts, .. } = *self.edges;
        // What a port hears, by the link of its pin 0.
        let mut by_contact = vec![0u8; links + 1];
        with_constant!(per_edge, {
            for (pieces, ends) in self.pieces.chunks_exact(per_edge).zip(by_contact.chunks_exact_mut(per_edge)) {
                let (mut forwards, mut backwards) = (0, 0);
                for (link, &piece) in pieces.iter().enumerate() {
                    let bit = u8::from(self.sounding[usize::from(piece)]);
                    (forwards, backwards) = (forwards | bit << link, backwards << 1 | bit);
                }
                (ends[0], ends[per_edge - 1]) = (forwards, backwards);
            }
        });
        for (contacts, heard) in contacts.iter().zip(heard) {
            let on_port = |port: usize| u32::from(by_contact[usize::from(contacts.0[port])]) << (STRIDE * port);
            *heard = Pins((0..6).map(on_port).sum());
        }
    }
}

/// Gives 1 if the `piece` was silent.
#[inline(always)]
fn sound(sounding: &mut [bool], piece: u16) -> usize {
    usize::from(!std::mem::replace(&mut sounding[usize::from(piece)], true))
}
