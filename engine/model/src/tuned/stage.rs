//! One stage of the tuned stepper.

use super::swarm::{Post, Swarm};
use crate::clock::Time;
use crate::grid::{Cell, HEAD};
use crate::start::Orbits;
use crate::{Actions, Activation, Motion, Port, Protocol};

/// An activation that was not idle, kept for an observer until the stage is over.
pub(super) struct Record<M: Copy> {
    particle: usize,
    was_expanded: bool,
    actions: Actions<M>,
}

/// A move that waits until every active particle has looked.
struct Move {
    particle: u32,
    phase: u16,
    /// The port of an expansion, or none for a contraction.
    port: Option<Port>,
    target: Cell,
}

/// What a stage with several active particles has to put off. The buffers are kept from stage to stage.
pub(super) struct Crowd<'a, M: Copy> {
    orbits: &'a Orbits,
    active: Vec<u32>,
    moves: Vec<Move>,
    post: Vec<Post<M>>,
    pub(super) records: Vec<Record<M>>,
}

impl<'a, M: Copy> Crowd<'a, M> {
    pub(super) fn new(orbits: &'a Orbits) -> Self {
        Self { orbits, active: Vec::new(), moves: Vec::new(), post: Vec::new(), records: Vec::new() }
    }
}

impl<P: Protocol> Swarm<'_, P> {
    /// A stage in which only `particle` can do anything, so that all it does takes effect at once.
    /// Says whether it was not idle.
    #[inline(always)]
    pub(super) fn solo(&mut self, particle: usize, time: &Time, records: Option<&mut Vec<Record<P::Message>>>) -> bool {
        let (view, mut actions) = (self.view(particle), Actions::NONE);
        let Some(phase) = self.compute(particle, view, &mut actions) else { return false };
        self.ledger.reach(phase, || time.before());
        for sent in actions.sent.iter() {
            if let Some(post) = self.send(particle, view, phase, sent) {
                self.deliver(post);
            }
        }
        match self.allow(particle, view, actions.motion) {
            Motion::Stay => {}
            Motion::Expand(port) => {
                let (target, back) = self.target(particle, port);
                self.grid.toggle(target, HEAD);
                self.claim(particle, target, back);
                self.expand(particle, target, back);
                self.ledger.count_moves(phase, 1);
            }
            Motion::Contract => {
                self.contract(particle);
                self.ledger.count_moves(phase, 1);
            }
        }
        if let Some(records) = records {
            records.push(Record { particle, was_expanded: view.is_expanded(), actions });
        }
        true
    }

    /// A stage in which all of `woken` are active. Says whether any was not idle.
    #[inline(never)]
    pub(super) fn crowd(&mut self, crowd: &mut Crowd<P::Message>, time: &Time, watched: bool) -> bool {
        std::mem::swap(&mut crowd.active, &mut self.woken);
        let mut any = false;
        for particle in crowd.active.drain(..).map(|particle| particle as usize) {
            let (view, mut actions) = (self.view(particle), Actions::NONE);
            let Some(phase) = self.compute(particle, view, &mut actions) else { continue };
            any = true;
            self.ledger.reach(phase, || time.before());
            for sent in actions.sent.iter() {
                if let Some(post) = self.send(particle, view, phase, sent) {
                    crowd.post.push(post);
                }
            }
            if watched {
                crowd.records.push(Record { particle, was_expanded: view.is_expanded(), actions });
            }
            let port = match self.allow(particle, view, actions.motion) {
                Motion::Stay => continue,
                Motion::Expand(port) => Some(port),
                Motion::Contract => None,
            };
            let target = self.columns.heads[particle];
            crowd.moves.push(Move { particle: particle as u32, phase: phase as u16, port, target });
        }

        for contender in &mut crowd.moves {
            if let Some(port) = contender.port {
                contender.target = self.contend(contender.particle as usize, port, crowd.orbits);
            }
        }
        for Move { particle, phase, port, target } in crowd.moves.drain(..) {
            match (port, self.columns.tails[particle as usize]) {
                (Some(_), None) => continue,
                (Some(_), Some(back)) => self.expand(particle as usize, target, back),
                (None, _) => self.contract(particle as usize),
            }
            self.ledger.count_moves(phase.into(), 1);
        }
        for post in crowd.post.drain(..) {
            // The head has gone if the addressee has just expanded.
            if self.grid.get(post.to) == HEAD {
                self.deliver(post);
            } else {
                self.ledger.traffic(post.phase.into(), self.protocol.kind(&post.message)).lost += 1;
            }
        }
        any
    }

    /// Claims the node at `port`, which was empty when the stage began, unless a better contender has.
    #[inline]
    fn contend(&mut self, particle: usize, port: Port, orbits: &Orbits) -> Cell {
        let (target, back) = self.target(particle, port);
        if self.grid.get(target) == 0 {
            self.grid.toggle(target, HEAD);
        } else {
            let rival = self.grid.owner(target) as usize;
            let rival_port = self.columns.tails[rival].map(|back| self.columns.labellings[rival].port(back.opposite()));
            if (rival_port, orbits.first(rival), rival) < (Some(port), orbits.first(particle), particle) {
                return target;
            }
            self.columns.tails[rival] = None;
        }
        self.claim(particle, target, back);
        target
    }

    /// The activations of the stage that has just ended, in index order.
    pub(super) fn activations(
        &self,
        records: &mut Vec<Record<P::Message>>,
    ) -> impl Iterator<Item = Activation<P::State, P::Message>> {
        records.sort_unstable_by_key(|record| record.particle);
        records.drain(..).map(|Record { particle, was_expanded, actions }| {
            let after = self.columns.particle(particle, &self.grid);
            Activation { particle, after, actions, moved: after.tail.is_some() != was_expanded }
        })
    }
}
