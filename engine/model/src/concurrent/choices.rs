//! Who is active in each stage of the reference stepper: the schedulers, straight from their definitions.

use std::ops::RangeInclusive;
use std::sync::Arc;

use super::{Plan, Protocol, World};
use crate::shared::crash::Victims;
use crate::shared::order::Order;
use crate::shared::random::{Purpose, Random};
use crate::shared::schedule::Source;
use crate::shared::start::Orbits;
use crate::{OwnSchedule, Particle, Role, Scheduler, Script, ScriptedStage, Settings};

/// The configuration before `stage`.
pub(super) struct Shown<'a, P: Protocol> {
    pub(super) protocol: &'a P,
    pub(super) world: &'a World<P>,
    pub(super) victims: &'a Victims,
    pub(super) stage: u64,
}

impl<P: Protocol> Source for Shown<'_, P> {
    fn particle(&self, index: usize) -> Particle<Role> {
        let particle = self.world.particles()[index];
        particle.with(self.victims.role(index, self.stage, self.protocol.role(&particle.state)))
    }

    fn state(&self, index: usize) -> String {
        format!("{:?}", self.world.particles()[index].state)
    }

    fn has_work(&self, index: usize) -> bool {
        !self.victims.is_down(index, self.stage) && !self.world.plan(self.protocol, index).idle
    }
}

#[derive(Clone)]
pub(super) struct Choices {
    scheduler: Scheduler,
    pub(super) script: Option<Arc<Script>>,
    pub(super) own: Option<OwnSchedule>,
    /// The last stage that may be run.
    pub(super) limit: u64,
    pub(super) orbits: Orbits,
    random: Random,
    shuffled: Vec<usize>,
    order: Option<Order>,
    /// The values of x that the front has yet to cross.
    crossing: Option<RangeInclusive<i32>>,
    /// For how many stages in a row each particle has been held back.
    held: Vec<u32>,
}

impl Choices {
    pub(super) fn new(n: usize, settings: &Settings, orbits: &Orbits) -> Self {
        let &Settings { scheduler, seed, max_stages, ref script, ref own, .. } = settings;
        Self {
            scheduler: if settings.is_given() { Scheduler::Synchronous } else { scheduler },
            script: script.clone(),
            own: own.clone(),
            limit: script.as_ref().map_or(max_stages.unwrap_or(u64::MAX), |script| script.limit(max_stages)),
            orbits: orbits.clone(),
            random: Random::new(seed, Purpose::Schedule),
            shuffled: (0..n).collect(),
            order: Order::new(scheduler, n, settings.seeds_after(0)),
            crossing: None,
            held: vec![0; n],
        }
    }

    /// The particles that are active unless they are held back, and the chosen winners.
    pub(super) fn draw<P: Protocol>(&mut self, shown: &Shown<P>) -> ScriptedStage {
        let particles = shown.world.particles();
        let mut stage = match (&self.script, &mut self.own) {
            (Some(script), _) => script.stage(shown.stage - 1).clone(),
            (_, Some(own)) => {
                ScriptedStage { active: own.active(shown, particles.len(), shown.stage), winners: vec![] }
            }
            _ => {
                ScriptedStage { active: self.drawn(shown.stage - 1, &|index| particles[index].head.x), winners: vec![] }
            }
        };
        stage.active.sort_unstable();
        stage.active.dedup();
        stage
    }

    /// The scheduler's choice after `done` stages. `x` gives that of a particle's head.
    fn drawn(&mut self, done: u64, x: &dyn Fn(usize) -> i32) -> Vec<usize> {
        let n = self.held.len();
        let turn = (done % n as u64) as usize;
        match self.scheduler {
            Scheduler::Synchronous | Scheduler::Laggard(_) | Scheduler::Starve(..) | Scheduler::Slow(..) => {
                (0..n).collect()
            }
            Scheduler::RoundRobin => vec![turn],
            Scheduler::Uniform => vec![self.random.below(n)],
            Scheduler::Permutation => {
                if turn == 0 {
                    self.random.shuffle(&mut self.shuffled);
                }
                vec![self.shuffled[turn]]
            }
            Scheduler::Bernoulli(probability) => (0..n).filter(|_| self.random.unit() < probability).collect(),
            Scheduler::Symmetric => (0..n)
                .filter(|&particle| self.orbits.first(particle) == particle && self.random.unit() < 0.5)
                .flat_map(|first| self.orbits.members(first))
                .collect(),
            Scheduler::Rates(_) | Scheduler::Bounded(_) | Scheduler::Unfair(_) | Scheduler::Own(_) => {
                vec![
                    self.order
                        .as_mut()
                        .expect("`unfair` is for the sequential model, and a user's scheduler needs its schedule")
                        .draw() as usize,
                ]
            }
            Scheduler::Front => {
                if self.crossing.as_ref().is_none_or(RangeInclusive::is_empty) {
                    self.crossing = (0..n).map(x).min().zip((0..n).map(x).max()).map(|(west, east)| west..=east);
                }
                let line = self.crossing.as_mut().and_then(Iterator::next);
                (0..n).filter(|&particle| Some(x(particle)) == line).collect()
            }
        }
    }

    /// Whether a particle has been held back for as long as it must. If not, it is held back once more. One that
    /// crashes meanwhile sits out that wait.
    pub(super) fn lets_act<P: Protocol>(&mut self, plan: &Plan<P::State, P::Message>, shown: &Shown<P>) -> bool {
        let (particle, held) = (plan.particle, &mut self.held[plan.particle]);
        let has_work = !plan.idle && (*held > 0 || !shown.victims.is_down(particle, shown.stage));
        let role = shown.protocol.role(&shown.world.particles()[particle].state);
        let acts = !has_work || *held >= self.scheduler.delay(particle, role);
        *held = if acts { 0 } else { *held + 1 };
        acts
    }
}
