//! The plain stepper of the sequential model, which computes every activation on a [`World`].

use std::borrow::Cow;
use std::ops::Deref;

use hashbrown::HashSet;

use super::draws::{Coins, Turns};
use super::run::{Progress, State, Steps};
use super::{Observer, Protocol, System, World};

/// A run in progress. `H` holds the protocol.
#[derive(Clone)]
pub(super) struct Reference<H: Deref<Target: Protocol>> {
    protocol: H,
    world: World<State<H>>,
    turns: Turns,
    coins: u64,
    progress: Progress,
    /// Who has been active in this round.
    seen: HashSet<usize>,
    /// Who has been active since the last stage that was not idle.
    idle: HashSet<usize>,
}

impl<P: Protocol, H: Deref<Target = P>> Reference<H> {
    /// A stepper that goes on from `progress`, with a new round.
    pub(super) fn new(protocol: H, system: &System<P::State>, progress: Progress, turns: Turns, seed: u64) -> Self {
        let (seen, idle) = Default::default();
        Self { protocol, world: World::of(system), turns, coins: Coins::key(seed), progress, seen, idle }
    }

    /// Runs one stage. A `chosen` particle takes the place of the one whose turn it is.
    pub(super) fn stage(&mut self, chosen: Option<usize>, observer: &mut dyn Observer<P::State>) {
        let (progress, n) = (&mut self.progress, self.world.particles().len());
        let index = chosen.unwrap_or(self.turns.take() as usize);
        progress.steps += 1;
        progress.now.stages += 1;
        progress.now.rounds += u64::from(self.seen.is_empty());
        self.seen.insert(index);
        if self.seen.len() == n {
            self.seen.clear();
        }

        let effect = self.world.step(&*self.protocol, index, Coins::new(self.coins, progress.now.stages));
        if let Some(rule) = effect.broken {
            panic!("{rule}");
        }
        progress.moves += effect.moves;
        if effect.is_idle() {
            self.idle.insert(index);
        } else {
            self.idle.clear();
            progress.work += 1;
            progress.busy = progress.now;
        }
        progress.silent = self.idle.len() == n;
        if observer.watches() {
            for index in effect.changed {
                observer.changed(progress.now.stages, index, self.world.particles()[index]);
            }
        }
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
        let mut copy = self.world.clone();
        (0..copy.particles().len()).any(|index| copy.activate(&*self.protocol, index) != Ok(false))
    }

    fn system(&self) -> Cow<'_, System<P::State>> {
        Cow::Owned(self.world.system())
    }
}
