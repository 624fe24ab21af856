//! The plain stepper of the sequential model, which computes every activation on a [`World`].

use hashbrown::HashSet;

use super::draws::{Coins, Turns};
use super::run::{Progress, Steps};
use super::{Observer, Protocol, System, World};

pub(super) struct Reference<'a, P: Protocol> {
    protocol: &'a P,
    world: World<P::State>,
    turns: Turns,
    coins: u64,
    progress: Progress,
    /// Who has been active in this round.
    seen: HashSet<usize>,
    /// Who has been active since the last stage that was not idle.
    idle: HashSet<usize>,
    /// The configuration as it was last shown.
    shown: System<P::State>,
}

impl<'a, P: Protocol> Reference<'a, P> {
    pub(super) fn new(protocol: &'a P, system: System<P::State>, turns: Turns, seed: u64) -> Self {
        let world = World::of(&system);
        let (seen, idle) = Default::default();
        Self {
            protocol,
            world,
            turns,
            coins: Coins::key(seed),
            progress: Progress::default(),
            seen,
            idle,
            shown: system,
        }
    }
}

impl<P: Protocol> Steps<P::State> for Reference<'_, P> {
    fn advance(&mut self, _until: u64, observer: &mut dyn Observer<P::State>) -> Progress {
        let (progress, n) = (&mut self.progress, self.world.particles().len());
        let index = self.turns.take() as usize;
        progress.steps += 1;
        progress.now.stages += 1;
        progress.now.rounds += u64::from(self.seen.is_empty());
        self.seen.insert(index);
        if self.seen.len() == n {
            self.seen.clear();
        }

        let effect = self.world.step(self.protocol, index, Coins::new(self.coins, progress.now.stages));
        if let Some(rule) = effect.broken {
            panic!("{rule}");
        }
        progress.moves += effect.moves;
        if effect.is_idle() {
            self.idle.insert(index);
        } else {
            self.idle.clear();
            progress.busy = progress.now;
        }
        progress.silent = self.idle.len() == n;
        if observer.watches() {
            for index in effect.changed {
                observer.changed(progress.now.stages, index, self.world.particles()[index]);
            }
        }
        *progress
    }

    fn has_work(&self) -> bool {
        let mut copy = self.world.clone();
        (0..copy.particles().len()).any(|index| copy.activate(self.protocol, index) != Ok(false))
    }

    fn system(&mut self) -> &System<P::State> {
        self.shown = self.world.system();
        &self.shown
    }

    fn into_system(self) -> System<P::State> {
        self.world.system()
    }
}
