//! The plain stepper of the sequential model, which computes every activation on a [`World`].
//!
//! It also runs the schedulers that look at the particles, since only a world can try an activation and take it back.

use std::borrow::Cow;
use std::cell::RefCell;
use std::collections::{BTreeSet, VecDeque};
use std::ops::Deref;

use hashbrown::HashSet;

use super::draws::{Coins, Turns};
use super::run::{Progress, State, Steps};
use super::system::Turnover;
use super::unfair::Unfair;
use super::world::Effect;
use super::{Observer, Protocol, System, World};
use crate::shared::crash::Victims;
use crate::shared::schedule::Source;
use crate::{OwnSchedule, Particle, Role, Settings, Stepper};

/// Who says which particle is active.
#[derive(Clone)]
pub(super) enum Chooser {
    Turns(Turns),
    Unfair(Unfair),
    /// With those that it has chosen and that have yet to act.
    Own(OwnSchedule, VecDeque<usize>),
}

/// A run in progress. `H` holds the protocol.
#[derive(Clone)]
pub(super) struct Reference<H: Deref<Target: Protocol>> {
    protocol: H,
    world: World<State<H>>,
    chooser: Chooser,
    victims: Victims,
    coins: u64,
    progress: Progress,
    /// Who has yet to be active in this round.
    owed: HashSet<usize>,
    /// Who has been active since the last stage that was not idle.
    idle: HashSet<usize>,
    /// Whether `unfair` asks everybody after each stage, and not just those around a change.
    asks_everybody: bool,
}

impl<P: Protocol, H: Deref<Target = P>> Reference<H> {
    /// A stepper that goes on from `progress`, with a new round. `seed` is that of the coins.
    pub(super) fn new(
        protocol: H,
        system: &System<P::State>,
        progress: Progress,
        chooser: Chooser,
        settings: &Settings,
        seed: u64,
    ) -> Self {
        let (world, victims, (owed, idle)) =
            (World::of(system), Victims::new(system.n(), settings), Default::default());
        let asks_everybody = settings.stepper == Stepper::Reference || system.fixtures.declared.looks_far();
        let coins = Coins::key(seed);
        let mut reference = Self { protocol, world, chooser, victims, coins, progress, owed, idle, asks_everybody };
        reference.look_for_work(None);
        reference
    }

    /// Runs one stage, and gives its particle. One that is `chosen` takes the place of the one whose turn it is.
    pub(super) fn stage(&mut self, chosen: Option<usize>, observer: &mut dyn Observer<P::State>) -> Option<usize> {
        let (n, stage) = (self.world.particles().len(), self.progress.now.stages + 1);
        let active = chosen.or(self.choose(stage));
        self.progress.now.stages = stage;
        self.progress.now.rounds += u64::from(self.begins_round(active));

        let mut effect = Effect::IDLE;
        if let Some(index) = active.filter(|&index| !self.victims.is_down(index, stage)) {
            self.progress.steps += 1;
            effect = self.world.step(&*self.protocol, index, Coins::new(self.coins, stage));
        }
        if let Some(rule) = effect.broken {
            panic!("{rule}");
        }
        if effect.is_idle() {
            self.idle.extend(active);
        } else {
            self.idle.clear();
            self.progress.moves += effect.moves;
            self.progress.work += 1;
            self.progress.busy = self.progress.now;
        }
        self.progress.silent |= self.idle.len() == n;
        if observer.watches() {
            effect.changed.keys().for_each(|&index| observer.changed(stage, index, self.world.particles()[index]));
        }
        if let Some(turnover) = effect.turnover {
            self.turn_over(turnover);
            turnover.report(stage, observer);
        }
        if stage + 1 == self.victims.stage || effect.turnover.is_some() {
            self.look_for_work(None);
        } else if let Some(index) = active.filter(|_| !effect.is_idle()) {
            self.look_for_work(Some((index, &effect)));
        }
        active
    }

    /// A round does not wait for a newcomer.
    fn turn_over(&mut self, turnover: Turnover<P::State>) {
        self.world.turn_over(turnover);
        let last = self.world.particles().len();
        match (&mut self.chooser, turnover) {
            (Chooser::Turns(turns), Turnover::Add(_)) => turns.add(),
            (Chooser::Turns(turns), Turnover::Remove(index)) => turns.remove(index),
            (Chooser::Unfair(unfair), Turnover::Add(_)) => unfair.add(),
            (Chooser::Unfair(unfair), Turnover::Remove(index)) => unfair.remove(index),
            (Chooser::Own(..), Turnover::Add(_)) => {}
            (Chooser::Own(_, chosen), Turnover::Remove(index)) => {
                chosen.retain(|&other| other != index);
                chosen.iter_mut().filter(|other| **other == last).for_each(|other| *other = index);
            }
        }
        if let Turnover::Remove(index) = turnover
            && self.owed.remove(&last)
        {
            self.owed.insert(index);
        }
    }

    fn choose(&mut self, stage: u64) -> Option<usize> {
        let n = self.world.particles().len();
        match &mut self.chooser {
            Chooser::Turns(turns) => Some(turns.take() as usize),
            Chooser::Unfair(unfair) => unfair.choose(),
            Chooser::Own(schedule, chosen) => {
                let shown =
                    Shown { protocol: &*self.protocol, world: (&mut self.world).into(), victims: &self.victims, stage };
                // A protocol that never ends runs on even if it is silent.
                if chosen.is_empty() && !self.progress.silent {
                    chosen.extend(schedule.active(&shown, n, stage));
                }
                chosen.pop_front()
            }
        }
    }

    fn begins_round(&mut self, active: Option<usize>) -> bool {
        if let Chooser::Unfair(unfair) = &mut self.chooser {
            return unfair.stage(active);
        }
        let begins = self.owed.is_empty();
        if begins {
            self.owed.extend(0..self.world.particles().len());
        }
        active.inspect(|index| _ = self.owed.remove(index));
        begins
    }

    /// Tells the schedulers that look at the particles who has work: `after` one activation, or else anywhere.
    fn look_for_work(&mut self, after: Option<(usize, &Effect<P::State>)>) {
        let Self { protocol, world, chooser, victims, progress, asks_everybody, .. } = self;
        let n = world.particles().len();
        let shown = Shown { protocol: &**protocol, world: world.into(), victims, stage: progress.now.stages + 1 };
        match chooser {
            Chooser::Turns(_) => {}
            Chooser::Own(..) => progress.silent = !(0..n).any(|index| shown.has_work(index)),
            Chooser::Unfair(unfair) => {
                let asked: BTreeSet<usize> = match after.filter(|_| !*asks_everybody) {
                    Some((active, effect)) => shown.world.borrow().near(effect).chain([active]).collect(),
                    None => (0..n).collect(),
                };
                asked.into_iter().for_each(|index| unfair.note(index, shown.has_work(index)));
                progress.silent = unfair.is_silent();
            }
        }
    }
}

/// The configuration before `stage`.
struct Shown<'a, P: Protocol> {
    protocol: &'a P,
    world: RefCell<&'a mut World<P::State>>,
    victims: &'a Victims,
    stage: u64,
}

impl<P: Protocol> Source for Shown<'_, P> {
    fn particle(&self, index: usize) -> Particle<Role> {
        let particle = self.world.borrow().particles()[index];
        particle.with(self.victims.role(index, self.stage, self.protocol.role(&particle.state)))
    }

    fn state(&self, index: usize) -> String {
        format!("{:?}", self.world.borrow().particles()[index].state)
    }

    fn has_work(&self, index: usize) -> bool {
        !self.victims.is_down(index, self.stage) && self.world.borrow_mut().has_work(self.protocol, index)
    }
}

impl<P: Protocol, H: Deref<Target = P>> Steps<P::State> for Reference<H> {
    fn advance(&mut self, _until: u64, observer: &mut dyn Observer<P::State>) {
        self.stage(None, observer);
    }

    fn progress(&self) -> Progress {
        self.progress
    }

    fn has_work(&self) -> bool {
        let (mut copy, next) = (self.world.clone(), self.progress.now.stages.saturating_add(1));
        let n = copy.particles().len();
        (0..n).any(|index| !self.victims.is_down(index, next) && copy.has_work(&*self.protocol, index))
    }

    fn system(&self) -> Cow<'_, System<P::State>> {
        Cow::Owned(self.world.system())
    }
}
