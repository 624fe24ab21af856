//! The reference stepper: every stage is run, and every active particle computed. It is the oracle for the others.

use std::collections::BTreeSet;
use std::ops::Deref;

use super::choices::{Choices, Shown};
use super::{Ledger, Observer, Plan, Protocol, World};
use crate::shared::crash::Victims;
use crate::shared::mishap::Blame;
use crate::shared::schedule::Source;
use crate::shared::start::Orbits;
use crate::shared::tally::Moment;
use crate::{Poll, Pulse, Script, ScriptedStage, Settings, Stop};

/// So many steps and stages pass between two polls, and so many under a user's scheduler, which may be slow.
const POLL: u64 = 4096;
const OWN_POLL: u64 = 16;

/// A run in progress. `H` holds the protocol.
pub(super) struct Reference<H: Deref<Target: Protocol + Sized>> {
    protocol: H,
    pub(super) world: World<H::Target>,
    pub(super) ledger: Ledger,
    pub(super) now: Moment,
    pub(super) steps: u64,
    /// The schedule so far, if it is wanted.
    pub(super) minutes: Option<Minutes>,
    choices: Choices,
    victims: Victims,
    rounds: Rounds,
}

impl<P: Protocol, H: Deref<Target = P>> Reference<H> {
    pub(super) fn new(protocol: H, world: World<P>, orbits: &Orbits, settings: &Settings) -> Self {
        let n = world.particles().len();
        let ledger = Ledger::new(&*protocol, world.particles().iter().map(|particle| &particle.state));
        let (choices, victims, rounds) = (Choices::new(n, settings, orbits), Victims::new(n, settings), Rounds::new(n));
        Self { protocol, world, ledger, now: Moment::default(), steps: 0, minutes: None, choices, victims, rounds }
    }

    /// Steps until the run stops, or up to and including the stage `until`.
    pub(super) fn advance(&mut self, until: u64, observer: &mut dyn Observer<P>, poll: Poll) -> Option<Stop> {
        let mut next_poll = 0;
        loop {
            if let stop @ Some(_) = self.ending(self.may_be_silent()) {
                return stop;
            }
            if self.now.stages >= until {
                return None;
            }
            if self.steps + self.now.stages >= next_poll {
                next_poll = self.steps + self.now.stages + if self.choices.own.is_some() { OWN_POLL } else { POLL };
                let phase = self.protocol.phase_names()[self.ledger.phase()];
                if let stop @ Some(_) = poll(Pulse { stage: self.now.stages, phase }) {
                    return stop;
                }
            }
            let stage = self.now.stages + 1;
            let shown = Shown { protocol: &*self.protocol, world: &self.world, victims: &self.victims, stage };
            let blame = Blame::new(P::IS_SCRIPTED, None, stage);
            let ScriptedStage { active, winners } = self.choices.draw(&shown);
            self.steps += active.len() as u64;
            let plans = active.into_iter().map(|particle| self.world.plan(&self.protocol, particle));
            let plans = plans.filter(|plan| self.choices.lets_act(plan, &shown)).collect();
            blame.clear();
            if let stop @ Some(_) = self.stage(plans, &winners, observer) {
                return stop;
            }
        }
    }

    /// Runs one stage in which `particle` alone is active, whatever the scheduler would draw.
    pub(super) fn activate(&mut self, particle: usize, observer: &mut dyn Observer<P>) -> Option<Stop> {
        self.ending(false).or_else(|| {
            self.steps += 1;
            let blame = Blame::new(P::IS_SCRIPTED, None, self.now.stages + 1);
            let plan = self.world.plan(&self.protocol, particle);
            blame.clear();
            self.stage(vec![plan], &[], observer).or_else(|| self.ending(true))
        })
    }

    /// A user's scheduler need never end a round. Under any other, two rounds begun since the last work mean that one
    /// whole round was idle.
    fn may_be_silent(&self) -> bool {
        match &self.choices {
            Choices { script: Some(_), .. } => false,
            Choices { own: Some(_), .. } => self.now == self.ledger.now || self.now.stages + 1 == self.victims.stage,
            _ => self.now.rounds >= self.ledger.now.rounds + 2,
        }
    }

    /// Why the run ends here, if it does. Short of the limit it looks for silence only if that is `worth_a_look`.
    fn ending(&mut self, worth_a_look: bool) -> Option<Stop> {
        let (at_limit, stage) = (self.now.stages == self.choices.limit, self.now.stages.saturating_add(1));
        let shown = Shown { protocol: &*self.protocol, world: &self.world, victims: &self.victims, stage };
        let blame = Blame::new(P::IS_SCRIPTED, None, stage);
        let is_silent = (worth_a_look || at_limit) && !(0..self.world.particles().len()).any(|it| shown.has_work(it));
        blame.clear();
        if is_silent {
            return Some(Stop::Silent);
        }
        at_limit.then(|| {
            self.ledger.now = self.now;
            Stop::Limit
        })
    }

    fn stage(
        &mut self,
        mut plans: Vec<Plan<P::State, P::Message>>,
        winners: &[usize],
        observer: &mut dyn Observer<P>,
    ) -> Option<Stop> {
        let Self { protocol, world, ledger, now, minutes, choices, victims, rounds, .. } = self;
        plans.iter_mut().for_each(|plan| plan.idle |= victims.is_down(plan.particle, now.stages + 1));
        let (before, active) = (*now, plans.iter().map(|plan| plan.particle));
        now.stages += 1;
        now.activations += plans.len() as u128;
        now.rounds += u64::from(rounds.stage(active.clone()));
        let rank = |particle, port| (!winners.contains(&particle), port, choices.orbits.first(particle));
        let report = world.apply(&plans, rank);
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
            choices: self.choices.clone(),
            victims: self.victims.clone(),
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
