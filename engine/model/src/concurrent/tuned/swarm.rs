//! The particles with their protocol, and one stage of theirs.

use std::ops::Deref;

use super::bodies::{Bodies, Body};
use super::desk::{Desk, Record};
use super::moves::Move;
use super::part::Part;
use super::{Message, State};
use crate::concurrent::{Actions, Activation, Ledger, Mail, Protocol};
use crate::shared::clock::Time;
use crate::shared::columns::Columns;
use crate::shared::mishap::Blame;
use crate::shared::start::Orbits;
use crate::{Particle, Scheduler};

/// About so many particles fit in a second-level cache.
const PARTICLES_IN_CACHE: usize = 1 << 14;

#[derive(Clone)]
pub(super) struct Swarm<H: Deref<Target: Protocol>> {
    pub(super) protocol: H,
    pub(super) bodies: Bodies,
    pub(super) states: Vec<State<H>>,
    pub(super) desk: Desk<State<H>, Message<H>>,
}

impl<P: Protocol, H: Deref<Target = P>> Swarm<H> {
    pub(super) fn new(
        protocol: H,
        particles: impl ExactSizeIterator<Item = Particle<P::State>> + Clone,
        orbits: &Orbits,
        scheduler: Scheduler,
    ) -> Self {
        assert!(protocol.phase_names().len() <= u16::MAX as usize);
        let states: Vec<_> = particles.clone().map(|particle| particle.state).collect();
        let rules = &*protocol;
        let bodies = Bodies::new(particles.map(|it| it.with(rules.waits(&it.state))), orbits, scheduler.is_random());
        let mut desk = Desk::new(Ledger::new(rules, states.iter()), states[0]);
        desk.woken.reserve_exact(states.len());
        desk.woken.extend((0..).zip(&bodies.all).filter(|(_, body)| body.awake).map(|(particle, _)| particle));
        Self { protocol, bodies, states, desk }
    }

    #[inline]
    pub(super) fn n(&self) -> usize {
        self.states.len()
    }

    #[inline]
    pub(super) fn particle(&self, index: usize) -> Particle<P::State> {
        let (head, body) = (self.bodies.head(index), &self.bodies.all[index]);
        let tail = body.tail().map(|direction| head.step(direction));
        Particle { head, tail, labelling: body.wiring.labelling(), state: self.states[index] }
    }

    /// The final particles. All else is freed first, to keep the peak of memory low.
    pub(super) fn into_particles(self) -> Vec<Particle<P::State>> {
        let Self { bodies: Bodies { grid, all, .. }, states, desk, .. } = self;
        drop(desk);
        let columns = Columns {
            heads: all.iter().map(|body| body.head).collect(),
            tails: all.iter().map(Body::tail).collect(),
            labellings: all.iter().map(|body| body.wiring.labelling()).collect(),
            states,
        };
        drop(all);
        (0..columns.heads.len()).map(|particle| columns.particle(particle, &grid)).collect()
    }

    /// Where one particle acts at a time, nobody knows who is next, so each is fetched when it wakes.
    #[inline(always)]
    pub(super) fn foresee_woken(&mut self) {
        if self.n() > PARTICLES_IN_CACHE {
            let all = Part::whole(&mut self.bodies.all, &mut self.states);
            self.desk.woken.iter().for_each(|&particle| all.foresee(particle));
        }
    }

    /// Whether an activation of `particle` would not be idle.
    #[inline(never)]
    pub(super) fn has_work(&self, particle: usize) -> bool {
        let (body, before) = (&self.bodies.all[particle], self.states[particle]);
        body.has_mail() || {
            let view = if body.is_blind { self.bodies.look(particle) } else { body.view };
            let (mut state, mut actions) = (before, Actions::NONE);
            let blame = Blame::new(P::IS_SCRIPTED, particle, None);
            self.protocol.activate(&mut state, view, &Mail::EMPTY, &mut actions);
            blame.clear();
            !actions.is_none() || state != before
        }
    }

    /// For how many stages `scheduler` holds `particle` back if it has work.
    #[inline]
    pub(super) fn delay(&self, particle: u32, scheduler: Scheduler) -> u32 {
        scheduler.delay(particle as usize, self.protocol.role(&self.states[particle as usize]))
    }

    /// A stage in which all that have woken are active. Says whether any was not idle.
    #[inline(always)]
    pub(super) fn stage(&mut self, time: &Time, watched: bool) -> bool {
        let [particle] = self.desk.woken[..] else { return self.crowd::<true>(time, watched) };
        self.desk.woken.clear();
        self.solo(particle, time, watched)
    }

    /// A stage in which only `particle` can do anything, so that all it does takes effect at once. Nobody must be
    /// left in `woken`.
    #[inline(always)]
    pub(super) fn solo(&mut self, particle: u32, time: &Time, watched: bool) -> bool {
        let Self { protocol, bodies, states, desk } = self;
        let (body, state) = (&mut bodies.all[particle as usize], &mut states[particle as usize]);
        let Some((phase, stays)) = desk.compute(&**protocol, particle, (body, state), time) else { return false };
        if stays {
            desk.woken.push(particle);
        }
        if watched {
            desk.records.push(Record { particle, was_expanded: body.view.is_expanded(), actions: desk.actions });
        }
        let sender = (body.head, body.view, body.wiring);
        desk.send_at_once(&**protocol, bodies, sender, phase);
        let own = Move { particle, phase: phase as u16, motion: desk.actions.motion };
        bodies.attempt(own, &mut desk.woken, &mut desk.ledger);
        true
    }

    /// A stage of several, whose moves and messages wait until all have looked. It is tuned for `MANY` or for few.
    #[inline(always)]
    pub(super) fn crowd<const MANY: bool>(&mut self, time: &Time, watched: bool) -> bool {
        let Self { protocol, bodies, states, desk } = self;
        let worked = if MANY {
            desk.compute_all(&**protocol, &mut Part::whole(&mut bodies.all, states), time, watched)
        } else {
            desk.compute_each::<P, false>(&**protocol, &mut Part::whole(&mut bodies.all, states), time, watched)
        };
        let has_post = !desk.post.is_empty();
        if has_post {
            desk.address_all(&**protocol, &bodies.grid, &Part::whole(&mut bodies.all, states));
        }
        bodies.make(&mut desk.moves, &mut desk.woken, &mut desk.ledger);
        if has_post {
            desk.deliver_own(&**protocol, &mut Part::whole(&mut bodies.all, states));
            desk.restore_sight(bodies);
        }
        worked
    }

    /// Shows the activations of the stage that has just ended, in index order.
    pub(super) fn show_activations(&mut self, mut show: impl FnMut(&Activation<P::State, P::Message>)) {
        self.desk.records.sort_unstable_by_key(|record| record.particle);
        for &Record { particle, was_expanded, actions } in &self.desk.records {
            let (particle, after) = (particle as usize, self.particle(particle as usize));
            show(&Activation { particle, after, actions, moved: after.tail.is_some() != was_expanded });
        }
        self.desk.records.clear();
    }
}
