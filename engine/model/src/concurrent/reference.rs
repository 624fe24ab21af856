//! The reference stepper: every stage is run, and every active particle computed. It is the oracle for the others.

use std::collections::BTreeSet;
use std::ops::Deref;
use std::sync::Arc;

use super::{Ledger, Observer, Plan, Protocol, World};
use crate::shared::random::{Purpose, Random};
use crate::shared::start::Orbits;
use crate::shared::tally::Moment;
use crate::{Poll, Scheduler, Script, ScriptedStage, Settings, Stop};

/// So many steps and stages pass between two polls.
const POLL: u64 = 4096;

/// A run in progress. `H` holds the protocol.
pub(super) struct Reference<H: Deref<Target: Protocol + Sized>> {
    protocol: H,
    pub(super) world: World<H::Target>,
    pub(super) ledger: Ledger,
    pub(super) now: Moment,
    pub(super) steps: u64,
    /// The schedule so far, if it is wanted.
    pub(super) minutes: Option<Minutes>,
    schedule: Schedule,
    rounds: Rounds,
}

impl<P: Protocol, H: Deref<Target = P>> Reference<H> {
    pub(super) fn new(protocol: H, world: World<P>, orbits: &Orbits, settings: &Settings) -> Self {
        let n = world.particles().len();
        let ledger = Ledger::new(&*protocol, world.particles().iter().map(|particle| &particle.state));
        let (schedule, rounds) = (Schedule::new(n, settings, orbits), Rounds::new(n));
        Self { protocol, world, ledger, now: Moment::default(), steps: 0, minutes: None, schedule, rounds }
    }

    /// Steps until the run stops, or up to and including the stage `until`.
    pub(super) fn advance(&mut self, until: u64, observer: &mut dyn Observer<P>, poll: Poll) -> Option<Stop> {
        let mut next_poll = 0;
        loop {
            // Two rounds begun since the last work means that one whole round was idle.
            let is_quiet = self.now.rounds >= self.ledger.now.rounds + 2 && self.schedule.script.is_none();
            if let stop @ Some(_) = self.ending(is_quiet) {
                return stop;
            }
            if self.now.stages >= until {
                return None;
            }
            if self.steps + self.now.stages >= next_poll {
                next_poll = self.steps + self.now.stages + POLL;
                if let stop @ Some(_) = poll(self.now.stages) {
                    return stop;
                }
            }
            let ScriptedStage { active, winners } = self.schedule.draw(self.now.stages);
            let mut plans = self.plans(active);
            plans.retain(|plan| {
                let role = self.protocol.role(&self.world.particles()[plan.particle].state);
                let delay = if plan.idle { 0 } else { self.schedule.scheduler.delay(plan.particle, role) };
                self.schedule.lets_act(plan.particle, delay)
            });
            if let stop @ Some(_) = self.stage(&plans, &winners, observer) {
                return stop;
            }
        }
    }

    /// Runs one stage in which `particle` alone is active, whatever the scheduler would draw.
    pub(super) fn activate(&mut self, particle: usize, observer: &mut dyn Observer<P>) -> Option<Stop> {
        self.ending(false).or_else(|| {
            let plans = self.plans(vec![particle]);
            self.stage(&plans, &[], observer).or_else(|| self.ending(true))
        })
    }

    /// Why the run ends here, if it does. Short of the limit it looks for silence only if that is `worth_a_look`.
    fn ending(&mut self, worth_a_look: bool) -> Option<Stop> {
        let at_limit = self.now.stages == self.schedule.limit;
        if (worth_a_look || at_limit) && self.world.is_silent(&self.protocol) {
            return Some(Stop::Silent);
        }
        at_limit.then(|| {
            self.ledger.now = self.now;
            Stop::Limit
        })
    }

    fn plans(&mut self, active: Vec<usize>) -> Vec<Plan<P::State, P::Message>> {
        self.steps += active.len() as u64;
        active.into_iter().map(|particle| self.world.plan(&self.protocol, particle)).collect()
    }

    fn stage(
        &mut self,
        plans: &[Plan<P::State, P::Message>],
        winners: &[usize],
        observer: &mut dyn Observer<P>,
    ) -> Option<Stop> {
        let Self { protocol, world, ledger, now, minutes, schedule, rounds, .. } = self;
        let (before, active) = (*now, plans.iter().map(|plan| plan.particle));
        now.stages += 1;
        now.rounds += u64::from(rounds.stage(active.clone()));
        let rank = |particle, port| (!winners.contains(&particle), port, schedule.orbits.first(particle));
        let report = world.apply(plans, rank);
        if let Some(minutes) = minutes {
            minutes.take(active, !report.activations.is_empty() || rounds.missing == 0);
        }
        if report.activations.is_empty() {
            return None;
        }
        ledger.now = *now;
        ledger.enter(&**protocol, &report, before);
        report.activations.iter().for_each(|activation| observer.activation(now.stages, activation));
        let asked = observer.stage_ended(ledger).is_break();
        report.fault.map(Stop::Failed).or(asked.then_some(Stop::Observer))
    }
}

// Deriving this would ask that the protocol itself can be cloned.
impl<H: Deref<Target: Protocol + Sized> + Clone> Clone for Reference<H> {
    fn clone(&self) -> Self {
        Self {
            protocol: self.protocol.clone(),
            world: self.world.clone(),
            ledger: self.ledger.clone(),
            minutes: self.minutes.clone(),
            schedule: self.schedule.clone(),
            rounds: self.rounds.clone(),
            ..*self
        }
    }
}

/// A schedule as it is being written down.
#[derive(Clone, Default)]
pub(super) struct Minutes {
    pub(super) script: Script,
    active: BTreeSet<usize>,
}

impl Minutes {
    /// A stage that does not `matter` is joined to the next, in which its particles are still idle.
    fn take(&mut self, active: impl Iterator<Item = usize>, matters: bool) {
        self.active.extend(active);
        if matters {
            let active = std::mem::take(&mut self.active).into_iter().collect();
            self.script.stages.push(ScriptedStage { active, winners: Vec::new() });
        }
    }
}

/// The schedulers, straight from their definitions.
#[derive(Clone)]
struct Schedule {
    scheduler: Scheduler,
    script: Option<Arc<Script>>,
    /// The last stage that may be run.
    limit: u64,
    orbits: Orbits,
    random: Random,
    order: Vec<usize>,
    /// For how many stages in a row each particle has been held back.
    held: Vec<u32>,
}

impl Schedule {
    fn new(n: usize, settings: &Settings, orbits: &Orbits) -> Self {
        let &Settings { scheduler, seed, max_stages, ref script, .. } = settings;
        Self {
            scheduler,
            script: script.clone(),
            limit: script.as_ref().map_or(max_stages.unwrap_or(u64::MAX), |script| script.limit(max_stages)),
            orbits: orbits.clone(),
            random: Random::new(seed, Purpose::Schedule),
            order: (0..n).collect(),
            held: vec![0; n],
        }
    }

    /// The particles that are active after `done` stages unless they are held back, and the chosen winners.
    fn draw(&mut self, done: u64) -> ScriptedStage {
        let n = self.order.len();
        let turn = (done % n as u64) as usize;
        let scripted = self.script.as_ref().map(|script| script.stage(done));
        let mut drawn = match (scripted, self.scheduler) {
            (Some(stage), _) => stage.active.clone(),
            (_, Scheduler::Synchronous | Scheduler::Laggard(_) | Scheduler::Starve(..) | Scheduler::Slow(..)) => {
                (0..n).collect()
            }
            (_, Scheduler::RoundRobin) => vec![turn],
            (_, Scheduler::Uniform) => vec![self.random.below(n)],
            (_, Scheduler::Permutation) => {
                if turn == 0 {
                    self.random.shuffle(&mut self.order);
                }
                vec![self.order[turn]]
            }
            (_, Scheduler::Bernoulli(probability)) => (0..n).filter(|_| self.random.unit() < probability).collect(),
            (_, Scheduler::Symmetric) => (0..n)
                .filter(|&particle| self.orbits.first(particle) == particle && self.random.unit() < 0.5)
                .flat_map(|first| self.orbits.members(first))
                .collect(),
        };
        drawn.sort_unstable();
        ScriptedStage { active: drawn, winners: scripted.map_or(Vec::new(), |stage| stage.winners.clone()) }
    }

    /// Whether `particle` has been held back for its `delay`. If not, it is held back once more.
    fn lets_act(&mut self, particle: usize, delay: u32) -> bool {
        let acts = self.held[particle] >= delay || self.script.is_some();
        self.held[particle] = if acts { 0 } else { self.held[particle] + 1 };
        acts
    }
}

/// Counts rounds, straight from their definition.
#[derive(Clone)]
struct Rounds {
    active: Vec<bool>,
    missing: usize,
}

impl Rounds {
    fn new(n: usize) -> Self {
        Self { active: vec![true; n], missing: 0 }
    }

    /// Takes note of one stage, and says whether it begins a round.
    fn stage(&mut self, active: impl Iterator<Item = usize>) -> bool {
        let begins = self.missing == 0;
        if begins {
            self.active.fill(false);
            self.missing = self.active.len();
        }
        for particle in active {
            self.missing -= usize::from(!std::mem::replace(&mut self.active[particle], true));
        }
        begins
    }
}
