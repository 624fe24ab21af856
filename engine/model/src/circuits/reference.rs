//! The rules of the circuit model, written as plainly as possible. It finds circuits by flood fill, in every round.

use std::collections::{BTreeSet, HashMap};

use amoebot_progress::tick;

use super::draws::{Coins, Draws};
use super::run::Activity;
use super::{Amoebot, Pins, PortSet, Protocol, System, Wiring};
use crate::shared::mishap::Blame;
use crate::{Node, Particle, Port};

/// A pin as its port and its number.
type Pin = (Port, usize);

#[derive(Clone)]
pub(super) struct Reference {
    pins_per_edge: usize,
    /// By index, as in the start.
    particles: Vec<Particle<()>>,
    indices: HashMap<Node, usize>,
    sets: Vec<Partition>,
    heard: Vec<Pins>,
}

/// All the pins of one particle. Each is in exactly one set.
#[derive(Clone, PartialEq)]
struct Partition(BTreeSet<BTreeSet<Pin>>);

impl Partition {
    fn apart(pins_per_edge: usize) -> Self {
        Self(Pins::on(PortSet::ALL, pins_per_edge).iter().map(|pin| BTreeSet::from([pin])).collect())
    }

    fn holding(&self, pins: Pins) -> impl Iterator<Item = &BTreeSet<Pin>> {
        self.0.iter().filter(move |set| pins.iter().any(|pin| set.contains(&pin)))
    }
}

fn packed<'a>(pins: impl IntoIterator<Item = &'a Pin>) -> Pins {
    pins.into_iter().fold(Pins::NONE, |all, &(port, number)| all | Pins::numbered(port.into(), number))
}

impl Reference {
    pub(super) fn new<S: Copy>(system: &System<S>) -> Self {
        let (pins_per_edge, n) = (system.places.pins_per_edge, system.n());
        let particles = Vec::from_iter(system.particles().map(|particle| particle.with(())));
        let indices = particles.iter().map(|particle| particle.head).zip(0..).collect();
        let sets = vec![Partition::apart(pins_per_edge); n];
        Self { pins_per_edge, particles, indices, sets, heard: vec![Pins::NONE; n] }
    }

    /// Runs one round. Of `system` it reads the states alone, and writes everything.
    pub(super) fn round<P: Protocol>(&mut self, protocol: &P, system: &mut System<P::State>, draws: Draws) -> Activity {
        let (mut activity, mut beeps) = (Activity::default(), Vec::new());
        for index in 0..system.n() {
            tick("activating the particles", index, system.n());
            let (slot, mut me) = (system.slot(index), self.me(index, draws));
            let (state, blame) = (&mut system.states[slot], Blame::new(P::IS_SCRIPTED, index, system.round));
            let before = *state;
            protocol.activate(state, &mut me);
            blame.clear();
            let has_changed = *state != before || me.sets != self.sets[index];
            activity.work += u64::from(has_changed || !me.beeps.is_empty() || me.coins.are_used());
            activity.beeps += me.sets.holding(me.beeps).count() as u64;
            activity.phase = activity.phase.max(protocol.phase(state));

            let wiring = &mut system.signals.wirings[slot];
            *wiring = Wiring::APART;
            me.sets.0.iter().for_each(|set| wiring.join(packed(set)));
            system.signals.beeps[slot] = me.beeps;
            beeps.extend(me.beeps.iter().map(|pin| (index, pin)));
            self.sets[index] = me.sets;
        }
        activity.failures = self.deliver(beeps, draws);
        for (index, &heard) in self.heard.iter().enumerate() {
            let slot = system.slot(index);
            system.signals.heard[slot] = heard;
        }
        activity
    }

    fn me(&self, index: usize, draws: Draws) -> Me {
        let is_occupied = |&port: &Port| self.indices.contains_key(&self.particles[index].at(port));
        Me {
            pins_per_edge: self.pins_per_edge,
            neighbours: Port::ALL.into_iter().filter(is_occupied).collect(),
            heard: self.heard[index],
            sets: self.sets[index].clone(),
            beeps: Pins::NONE,
            coins: draws.coins(index),
        }
    }

    /// Spreads the beeps on these pins of these particles. Gives the number of sets that fail to hear theirs.
    fn deliver(&mut self, mut front: Vec<(usize, Pin)>, draws: Draws) -> u64 {
        let (mut reached, mut failures) = (vec![Pins::NONE; self.particles.len()], 0);
        self.heard.fill(Pins::NONE);
        while let Some((index, pin)) = front.pop() {
            for set in self.sets[index].holding(packed([&pin]) - reached[index]) {
                front.extend(set.iter().filter_map(|&pin| self.across(index, pin)));
                reached[index] |= packed(set);
                if draws.fails(index, packed(set)) {
                    failures += 1;
                } else {
                    self.heard[index] |= packed(set);
                }
            }
        }
        failures
    }

    /// The neighbour and its pin that a pin meets.
    fn across(&self, index: usize, (port, number): Pin) -> Option<(usize, Pin)> {
        let own = self.particles[index];
        let other = *self.indices.get(&own.at(port))?;
        let (mine, theirs) = (own.labelling, self.particles[other].labelling);
        let number = if mine.clockwise == theirs.clockwise { self.pins_per_edge - 1 - number } else { number };
        Some((other, (theirs.port(mine.direction(port).opposite()), number)))
    }
}

struct Me {
    pins_per_edge: usize,
    neighbours: PortSet,
    heard: Pins,
    sets: Partition,
    beeps: Pins,
    coins: Coins,
}

impl Amoebot for Me {
    fn pins_per_edge(&self) -> usize {
        self.pins_per_edge
    }

    fn neighbours(&self) -> PortSet {
        self.neighbours
    }

    fn heard(&self) -> Pins {
        self.heard
    }

    fn split(&mut self) {
        self.sets = Partition::apart(self.pins_per_edge);
    }

    fn join(&mut self, pins: Pins) {
        let merged: BTreeSet<Pin> = self.sets.holding(pins).flatten().copied().collect();
        self.sets.0.retain(|set| set.is_disjoint(&merged));
        self.sets.0.extend(Some(merged).filter(|merged| !merged.is_empty()));
    }

    fn beep(&mut self, pins: Pins) {
        self.beeps |= pins & self.all_pins();
    }

    fn chance(&mut self, probability: f64) -> bool {
        self.coins.chance(probability)
    }
}
