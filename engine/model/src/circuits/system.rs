//! A configuration of the circuit model, as a struct of arrays.
//!
//! The arrays are not in the order of the start, but in one in which near particles are near each other. A particle's
//! place in them is its *slot*. Nothing outside this crate sees one.

use std::sync::Arc;

use amoebot_progress::ticking;

use super::{Assumptions, Dealer, Pins, PortSet, Protocol, Refusal, Wiring};
use crate::shared::node_set::{NodeSet, Ranks};
use crate::{Direction, Labelling, Node, Particle, Port, Start};

/// All particles between two rounds, as the host sees them. An activation is never given one.
#[derive(Clone)]
pub struct System<S> {
    pub(super) places: Arc<Places>,
    pub(super) states: Vec<S>,
    pub(super) signals: Signals,
    pub(super) round: u64,
}

/// What no round changes.
pub(super) struct Places {
    pub(super) pins_per_edge: usize,
    pub(super) nodes: Vec<Node>,
    pub(super) labellings: Vec<Labelling>,
    pub(super) neighbours: Vec<PortSet>,
    /// The index in the start of each slot, and the slot of each index and of each node.
    pub(super) indices: Vec<u32>,
    pub(super) slots: Vec<u32>,
    pub(super) ranks: Ranks,
}

/// The wirings, and what went over them in the last round.
#[derive(Clone)]
pub(super) struct Signals {
    pub(super) wirings: Vec<Wiring>,
    pub(super) beeps: Vec<Pins>,
    pub(super) heard: Vec<Pins>,
}

/// One particle's wiring, and what went over it in the last round.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Wires {
    /// The number of pins on each edge.
    pub pins_per_edge: u8,
    /// The ports at which its pins meet others.
    pub neighbours: PortSet,
    /// Its partition sets.
    pub wiring: Wiring,
    /// The pins of those on which it beeped.
    pub beeps: Pins,
    /// The pins of those that received a beep.
    pub heard: Pins,
}

impl Wires {
    /// The pins of each set that meet a neighbour's. A set without any is left out.
    pub fn sets(self) -> impl Iterator<Item = Pins> {
        let live = Pins::on(self.neighbours, self.pins_per_edge.into());
        self.wiring.sets_holding(live).map(move |set| set & live)
    }
}

impl Places {
    fn new(start: &Start, declared: Assumptions) -> Self {
        let (n, mut occupied) = (start.n(), NodeSet::default());
        ticking("ordering the particles", n, start.nodes()).for_each(|&node| _ = occupied.insert(node));
        let ranks = Ranks::new(occupied);
        let slots = Vec::from_iter(start.nodes().iter().filter_map(|&node| Some(ranks.of(node)? as u32)));
        let mut indices = vec![0; n];
        slots.iter().zip(0..).for_each(|(&slot, index)| indices[slot as usize] = index);
        let nodes = by_slot(&indices, start.nodes());
        let mut labellings = by_slot(&indices, start.labellings());
        for Labelling { port0, clockwise } in &mut labellings {
            *clockwise &= !declared.shared_handedness;
            *port0 = if declared.shared_compass { Direction::new(0) } else { *port0 };
        }
        let occupied_ports = |(node, labelling): (&Node, &Labelling)| {
            Port::ALL.into_iter().filter(|&port| ranks.of(node.step(labelling.direction(port))).is_some()).collect()
        };
        let neighbours =
            ticking("finding the neighbours", n, nodes.iter().zip(&labellings)).map(occupied_ports).collect();
        Self { pins_per_edge: declared.pins, nodes, labellings, neighbours, indices, slots, ranks }
    }

    pub(super) fn all_pins(&self) -> Pins {
        Pins::on(PortSet::ALL, self.pins_per_edge)
    }
}

fn by_slot<T: Copy>(indices: &[u32], by_index: &[T]) -> Vec<T> {
    indices.iter().map(|&index| by_index[index as usize]).collect()
}

impl<S: Copy> System<S> {
    /// The configuration in which `protocol` begins. `seed` shapes its deal.
    pub(super) fn at_start<P: Protocol<State = S>>(protocol: &P, start: &Start, seed: u64) -> Result<Self, Refusal> {
        let (n, classes) = (start.n(), protocol.classes());
        let mut states = vec![protocol.initial(); n];
        let unknown = |class| Refusal::Class { class, last: classes.len() - 1 };
        if !start.assign_classes(&classes, &mut states).map_err(unknown)? {
            states[0] = protocol.seed();
            protocol.deal(&mut states, &mut Dealer::new(seed));
        }
        let places = Arc::new(Places::new(start, protocol.assumptions()));
        states = by_slot(&places.indices, &states);
        let signals =
            Signals { wirings: vec![Wiring::APART; n], beeps: vec![Pins::NONE; n], heard: vec![Pins::NONE; n] };
        Ok(Self { places, states, signals, round: 0 })
    }

    /// The number of particles.
    pub fn n(&self) -> usize {
        self.states.len()
    }

    /// The number of rounds that are over.
    pub fn round(&self) -> u64 {
        self.round
    }

    /// The particle with this index.
    #[inline]
    pub fn particle(&self, index: usize) -> Particle<S> {
        let (Places { nodes, labellings, .. }, slot) = (&*self.places, self.slot(index));
        Particle { head: nodes[slot], tail: None, labelling: labellings[slot], state: self.states[slot] }
    }

    /// Every particle, by index.
    pub fn particles(&self) -> impl ExactSizeIterator<Item = Particle<S>> + Clone {
        (0..self.n()).map(|index| self.particle(index))
    }

    /// The index of the particle on `node`.
    #[inline]
    pub fn at(&self, node: Node) -> Option<usize> {
        Some(self.places.indices[self.places.ranks.of(node)?] as usize)
    }

    /// How many particles have a state that passes `test`.
    pub fn count(&self, test: impl Fn(S) -> bool) -> usize {
        self.states.iter().filter(|&&state| test(state)).count()
    }

    /// The wires of the particle with this index, for pictures.
    #[doc(hidden)]
    pub fn wires(&self, index: usize) -> Wires {
        let (Signals { wirings, beeps, heard }, slot) = (&self.signals, self.slot(index));
        let (pins_per_edge, wiring) = (self.places.pins_per_edge as u8, wirings[slot]);
        Wires {
            pins_per_edge,
            neighbours: self.places.neighbours[slot],
            wiring,
            beeps: wiring.widened(beeps[slot]),
            heard: heard[slot],
        }
    }

    #[inline]
    pub(super) fn slot(&self, index: usize) -> usize {
        self.places.slots[index] as usize
    }
}
