//! A configuration and the rules of a stage, written as plainly as possible.

use std::fmt;
use std::hash::{Hash, Hasher};

use amoebot_progress::tick;
use hashbrown::HashMap;

use super::{Actions, Mail, Motion, Protocol, Seen, View};
use crate::shared::mishap::Blame;
use crate::{Breach, Fault, Node, Particle, Port, Start, StartError};

/// What a particle would do if it were active now.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Plan<S, M: Copy> {
    /// The particle's index.
    pub particle: usize,
    /// Its new state.
    pub state: S,
    /// Its messages and its move.
    pub actions: Actions<M>,
    /// The empty node for which it would contend.
    pub target: Option<Node>,
    /// Whether it reads no mail, keeps its state, sends nothing and attempts no move.
    pub idle: bool,
    /// The rule that it would break.
    pub breach: Option<Breach>,
}

/// An activation that was not idle.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Activation<S, M: Copy> {
    /// The particle's index.
    pub particle: usize,
    /// The particle at the end of the stage.
    pub after: Particle<S>,
    /// What it sent and which move it attempted.
    pub actions: Actions<M>,
    /// Whether it expanded or contracted.
    pub moved: bool,
}

/// What happened in one stage.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Report<S, M: Copy> {
    /// The activations that were not idle, in the order in which they were given.
    pub activations: Vec<Activation<S, M>>,
    /// Each message that reached no mail slot, with its sender's new state.
    pub lost: Vec<(S, M)>,
    /// Each unread message that was replaced, with the new state of the particle that replaced it.
    pub overwritten: Vec<(S, M)>,
    /// The fault of the lowest particle that broke a rule.
    pub fault: Option<Fault>,
}

/// All particles with their unread mail. Two worlds are equal if their particles are, index by index.
pub struct World<P: Protocol> {
    particles: Vec<Particle<P::State>>,
    mail: Vec<Mail<P::Message>>,
    occupants: HashMap<Node, usize>,
}

impl<P: Protocol> World<P> {
    /// The world before the first stage.
    pub fn new(protocol: &P, start: &Start) -> Self {
        Self::prepared(start.particles(protocol.initial()).collect()).expect("a start repeats no node")
    }

    /// A world of any particles, without mail. They need not be connected.
    pub fn prepared(particles: Vec<Particle<P::State>>) -> Result<Self, StartError> {
        if particles.is_empty() {
            return Err(StartError::Empty);
        }
        let mut occupants = HashMap::with_capacity(particles.len());
        for (index, particle) in particles.iter().enumerate() {
            tick("placing the particles", index, particles.len());
            if let Some(node) = particle.tail.filter(|&tail| particle.head.direction_to(tail).is_none()) {
                return Err(StartError::Gap { from: particle.head, node, index });
            }
            for node in particle.nodes() {
                if let Some(first) = occupants.insert(node, index) {
                    return Err(StartError::Repeat { node, first, index });
                }
            }
        }
        Ok(Self { mail: vec![Mail::EMPTY; particles.len()], particles, occupants })
    }

    /// The particles, by index.
    pub fn particles(&self) -> &[Particle<P::State>] {
        &self.particles
    }

    /// The unread mail of `particle`.
    pub fn mail(&self, particle: usize) -> &Mail<P::Message> {
        &self.mail[particle]
    }

    /// The unread mail of `particle`, for preparing a world.
    pub fn mail_mut(&mut self, particle: usize) -> &mut Mail<P::Message> {
        &mut self.mail[particle]
    }

    /// The state of `particle`, for preparing a world.
    pub fn state_mut(&mut self, particle: usize) -> &mut P::State {
        &mut self.particles[particle].state
    }

    /// The particle whose head or tail is on `node`.
    pub fn occupant(&self, node: Node) -> Option<usize> {
        self.occupants.get(&node).copied()
    }

    /// What `particle` sees.
    pub fn view(&self, particle: usize) -> View {
        View::new(Port::ALL.map(|port| {
            let node = self.particles[particle].at(port);
            match self.occupant(node) {
                None => Seen::Empty,
                Some(other) if other == particle => Seen::OwnTail,
                Some(other) if self.particles[other].head == node => Seen::Head,
                Some(_) => Seen::Tail,
            }
        }))
    }

    /// What `particle` would do if it were active now.
    pub fn plan(&self, protocol: &P, particle: usize) -> Plan<P::State, P::Message> {
        let (before, mail) = (&self.particles[particle], &self.mail[particle]);
        let (mut state, mut actions) = (before.state, Actions::NONE);
        let blame = Blame::new(P::IS_SCRIPTED, particle, None);
        protocol.activate(&mut state, self.view(particle), mail, &mut actions);
        blame.clear();
        let idle = mail.is_empty() && state == before.state && actions.is_none();
        let breach = match (actions.motion, before.tail) {
            (Motion::Expand(_), Some(_)) => Some(Breach::ExpandsTwice),
            (Motion::Contract, None) => Some(Breach::ContractsTwice),
            _ => (!idle && mail.is_empty() && protocol.waits(&before.state)).then_some(Breach::DoesNotWait),
        };
        let target = match (actions.motion, before.tail) {
            (Motion::Expand(port), None) => Some(before.at(port)).filter(|&node| self.occupant(node).is_none()),
            _ => None,
        };
        Plan { particle, state, actions, target, idle, breach }
    }

    /// Whether every particle is idle, so that nothing will ever happen again.
    pub fn is_silent(&self, protocol: &P) -> bool {
        (0..self.particles.len()).all(|particle| self.plan(protocol, particle).idle)
    }

    /// Runs one stage in which the distinct particles of `active` act.
    ///
    /// A contested node goes to a contender that is in `winners`. Among several or none, it goes to the one that
    /// expands through its lowest port, and then to the lowest index.
    pub fn stage(&mut self, protocol: &P, active: &[usize], winners: &[usize]) -> Report<P::State, P::Message> {
        let plans: Vec<_> = active.iter().map(|&particle| self.plan(protocol, particle)).collect();
        self.apply(&plans, |particle, port| (!winners.contains(&particle), port, particle))
    }

    /// Runs one stage in which `plans` are carried out. They must be of this world, and of distinct particles.
    ///
    /// A contested node goes to the contender of least `rank` (which is given its index and its port), then of
    /// least index.
    pub fn apply<R: Ord>(
        &mut self,
        plans: &[Plan<P::State, P::Message>],
        rank: impl Fn(usize, Port) -> R,
    ) -> Report<P::State, P::Message> {
        let plans = plans.iter().filter(|plan| !plan.idle);
        let mut contenders = Vec::new();
        let mut post = Vec::new();
        for plan in plans.clone() {
            if let (Some(target), Motion::Expand(port)) = (plan.target, plan.actions.motion) {
                contenders.push((target, rank(plan.particle, port), plan.particle));
            }
            let sent = plan.actions.sent.iter();
            post.extend(sent.map(|(port, message)| (self.slot(plan.particle, port), plan.state, message)));
        }
        contenders.sort_unstable();
        contenders.dedup_by_key(|contender| contender.0);
        let mut expanded: Vec<usize> = contenders.into_iter().map(|contender| contender.2).collect();
        expanded.sort_unstable();
        let expands = |particle| expanded.binary_search(&particle).is_ok();

        let faults = plans.clone().filter_map(|plan| Some(Fault { particle: plan.particle, breach: plan.breach? }));
        let activations = plans.map(|plan| self.carry_out(plan, expands(plan.particle))).collect();
        let mut report = Report { activations, lost: Vec::new(), overwritten: Vec::new(), fault: faults.min() };
        for (slot, sender, message) in post {
            match slot {
                Some((addressee, port)) if !expands(addressee) => {
                    report.overwritten.extend(self.mail[addressee].put(port, message).map(|unread| (sender, unread)));
                }
                _ => report.lost.push((sender, message)),
            }
        }
        report
    }

    /// The particle whose head is at `port` of `sender`, and its own port towards the sender.
    fn slot(&self, sender: usize, port: Port) -> Option<(usize, Port)> {
        let sender = &self.particles[sender];
        let index = self.occupant(sender.at(port))?;
        let addressee = &self.particles[index];
        let back = sender.labelling.direction(port).opposite();
        (addressee.head == sender.at(port)).then(|| (index, addressee.labelling.port(back)))
    }

    fn carry_out(&mut self, plan: &Plan<P::State, P::Message>, expands: bool) -> Activation<P::State, P::Message> {
        let particle = &mut self.particles[plan.particle];
        let tail_before = particle.tail;
        particle.state = plan.state;
        self.mail[plan.particle] = Mail::EMPTY;
        if let Some(target) = plan.target.filter(|_| expands) {
            particle.tail = Some(std::mem::replace(&mut particle.head, target));
            self.occupants.insert(target, plan.particle);
        } else if let Some(tail) = particle.tail.take_if(|_| plan.actions.motion == Motion::Contract) {
            self.occupants.remove(&tail);
        }
        let moved = particle.tail != tail_before;
        Activation { particle: plan.particle, after: *particle, actions: plan.actions, moved }
    }
}

impl<P: Protocol> Clone for World<P> {
    fn clone(&self) -> Self {
        Self { particles: self.particles.clone(), mail: self.mail.clone(), occupants: self.occupants.clone() }
    }
}

impl<P: Protocol> PartialEq for World<P> {
    fn eq(&self, other: &Self) -> bool {
        self.particles == other.particles && self.mail == other.mail
    }
}

impl<P: Protocol> Eq for World<P> {}

impl<P: Protocol> Hash for World<P> {
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        (&self.particles, &self.mail).hash(hasher);
    }
}

impl<P: Protocol> fmt::Debug for World<P> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_list().entries(self.particles.iter().zip(&self.mail)).finish()
    }
}
