//! One stage of the tuned stepper.

use std::ops::Deref;

use super::swarm::{Desk, Swarm};
use crate::concurrent::{Actions, Activation, Motion, Protocol};
use crate::shared::clock::Time;
use crate::shared::grid::{Cell, HEAD};
use crate::shared::start::Orbits;
use crate::{Direction, Port, Start};

/// How many particles or messages ahead a large stage fetches from memory.
const AHEAD: usize = 8;

/// An activation that was not idle, kept for an observer until the stage is over.
#[derive(Clone)]
struct Record<M: Copy> {
    particle: usize,
    was_expanded: bool,
    actions: Actions<M>,
}

/// A message on its way to a node that held a head when the stage began.
#[derive(Clone)]
struct Post<M> {
    to: Cell,
    back: Direction,
    /// The sender's phase.
    phase: u16,
    message: M,
}

/// A move that waits until every active particle has looked. Of two contenders the lesser wins: it goes first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Move(u64);

impl Move {
    const BITS: u32 = Start::MAX_PARTICLES.ilog2() + 1;

    /// By port, then by orbit, then by index. A contraction has port 6.
    #[inline]
    fn new(particle: usize, port: Option<Port>, orbits: &Orbits) -> Self {
        let port = port.map_or(6, Port::index) as u64;
        Self((port << Self::BITS | orbits.first(particle) as u64) << Self::BITS | particle as u64)
    }

    #[inline]
    fn parts(self) -> (usize, Motion) {
        let port = Port::ALL.get((self.0 >> (2 * Self::BITS)) as usize);
        ((self.0 % (1 << Self::BITS)) as usize, port.map_or(Motion::Contract, |&port| Motion::Expand(port)))
    }
}

/// What a stage has to put off. The buffers are kept from stage to stage.
#[derive(Clone)]
pub(super) struct Stage<M: Copy> {
    orbits: Orbits,
    active: Vec<u32>,
    moves: Vec<Move>,
    post: Vec<Post<M>>,
    records: Vec<Record<M>>,
}

impl<M: Copy> Stage<M> {
    pub(super) fn new(orbits: Orbits) -> Self {
        Self { orbits, active: Vec::new(), moves: Vec::new(), post: Vec::new(), records: Vec::new() }
    }

    /// A stage in which only `particle` can do anything, so that all it does takes effect at once.
    /// Says whether it was not idle.
    #[inline(always)]
    pub(super) fn solo<P: Protocol<Message = M>>(
        &mut self,
        swarm: &mut Swarm<impl Deref<Target = P>>,
        particle: usize,
        desk: &mut Desk<M>,
        time: &Time,
        watched: bool,
    ) -> bool {
        let view = swarm.views[particle];
        let Some(phase) = swarm.compute(particle, view, desk) else { return false };
        swarm.ledger.reach(phase, || time.before());
        for sent in desk.actions.sent.letters() {
            if let Some(address) = swarm.send(particle, view, phase, sent) {
                swarm.deliver(address, phase, sent.1);
            }
        }
        swarm.attempt(particle, view, desk.actions.motion, phase);
        if watched {
            self.records.push(Record { particle, was_expanded: view.is_expanded(), actions: desk.actions });
        }
        true
    }

    /// A stage in which all that have woken are active. Says whether any was not idle.
    #[inline(never)]
    pub(super) fn crowd<P: Protocol<Message = M>>(
        &mut self,
        swarm: &mut Swarm<impl Deref<Target = P>>,
        desk: &mut Desk<M>,
        time: &Time,
        watched: bool,
    ) -> bool {
        std::mem::swap(&mut self.active, &mut swarm.woken);
        let mut any = false;
        for (index, particle) in self.active.iter().map(|&particle| particle as usize).enumerate() {
            if let Some(&later) = self.active.get(index + AHEAD) {
                swarm.foresee(later as usize);
            }
            let view = swarm.views[particle];
            let Some(phase) = swarm.compute(particle, view, desk) else { continue };
            any = true;
            swarm.ledger.reach(phase, || time.before());
            for sent in desk.actions.sent.letters() {
                if let Some((to, back)) = swarm.send(particle, view, phase, sent) {
                    self.post.push(Post { to, back, phase: phase as u16, message: *sent.1 });
                }
            }
            match desk.actions.motion {
                Motion::Expand(port) if view.is_empty(port) || view.is_expanded() => {
                    self.moves.push(Move::new(particle, Some(port), &self.orbits));
                }
                Motion::Expand(_) | Motion::Stay => {}
                Motion::Contract => self.moves.push(Move::new(particle, None, &self.orbits)),
            }
            if watched {
                self.records.push(Record { particle, was_expanded: view.is_expanded(), actions: desk.actions });
            }
        }

        self.moves.sort_unstable();
        for (particle, motion) in self.moves.iter().map(|deferred| deferred.parts()) {
            let phase = swarm.protocol.phase(&swarm.columns.states[particle]);
            swarm.attempt(particle, swarm.views[particle], motion, phase);
        }
        for (index, Post { to, back, phase, message }) in self.post.iter().enumerate() {
            if let Some(later) = self.post.get(index + 2 * AHEAD) {
                swarm.grid.foresee(later.to);
                swarm.foresee(swarm.grid.owner(self.post[index + AHEAD].to) as usize);
            }
            // The head has gone if the addressee has just expanded.
            if swarm.grid.get(*to) == HEAD {
                swarm.deliver((*to, *back), usize::from(*phase), message);
            } else {
                swarm.ledger.traffic(usize::from(*phase), swarm.protocol.kind(message)).lost += 1;
            }
        }
        self.active.clear();
        self.moves.clear();
        self.post.clear();
        any
    }

    /// The activations of the stage that has just ended, in index order.
    pub(super) fn activations<P: Protocol<Message = M>>(
        &mut self,
        swarm: &Swarm<impl Deref<Target = P>>,
    ) -> impl Iterator<Item = Activation<P::State, M>> {
        self.records.sort_unstable_by_key(|record| record.particle);
        self.records.drain(..).map(|Record { particle, was_expanded, actions }| {
            let after = swarm.columns.particle(particle, &swarm.grid);
            Activation { particle, after, actions, moved: after.tail.is_some() != was_expanded }
        })
    }
}
