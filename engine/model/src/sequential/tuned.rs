//! The tuned stepper of the sequential model.
//!
//! It has two gaits. While many activations have work to do it computes them all, and keeps no books on who is idle.
//! Otherwise idle particles sleep, and a stage that draws one costs a look at one byte. It chooses again every epoch,
//! from the count of busy stages alone, so `steps` is the same on every machine.

use super::active::{Active, Effect};
use super::draws::{Coins, Turns};
use super::processor::{Column, Kernel, dispatch, prefetch};
use super::rounds::Rounds;
use super::run::{Moment, Progress, Steps};
use super::sleep::Sleep;
use super::{Observer, Protocol, System};

/// The shortest epoch, in stages. A change of gait touches every particle, so an epoch also lasts n stages.
const EPOCH: u64 = 1024;

/// From about this many particles on, they no longer fit in the second cache.
const CROWD: usize = 16_000;
/// How many turns ahead a particle's row of the grid is fetched. Its columns are fetched twice as far ahead.
const AHEAD: usize = 6;

pub(super) struct Tuned<'a, P: Protocol> {
    protocol: &'a P,
    system: System<P::State>,
    coins: u64,
    rounds: Rounds,
    sleep: Sleep,
    sleeping: bool,
    progress: Progress,
    epoch_end: u64,
    /// Stages of this epoch that were not idle.
    busy: u64,
}

impl<'a, P: Protocol> Tuned<'a, P> {
    pub(super) fn new(protocol: &'a P, system: System<P::State>, coins: u64) -> Self {
        let (rounds, sleep, progress) = (Rounds::new(system.n()), Sleep::default(), Progress::default());
        Self { protocol, system, coins, rounds, sleep, sleeping: false, progress, epoch_end: 0, busy: 0 }
    }

    fn begin_epoch(&mut self, watched: bool) {
        let length = EPOCH.max(self.system.n() as u64);
        // Two thresholds, so that a run near one of them does not change gait all the time.
        let quiet = self.epoch_end > 0 && self.busy < length / if self.sleeping { 4 } else { 8 };
        // Only the sleeping gait knows whom an activation changed.
        let sleeping = quiet || watched;
        if sleeping && !self.sleeping {
            self.sleep.wake_all(self.system.n());
            self.sleep.changed = watched.then(Vec::new);
        }
        (self.sleeping, self.busy, self.epoch_end) = (sleeping, 0, self.epoch_end + length);
    }

    /// Computes every one of `turns`, which follow `stage`.
    #[inline(always)]
    fn compute_all<const COPY: u8>(&mut self, turns: &[u32], stage: u64) -> Work {
        let mut work = Work { steps: turns.len() as u64, ..Work::default() };
        let fetched = if self.system.n() < CROWD { 0 } else { turns.len().saturating_sub(2 * AHEAD) };
        for (turn, &index) in turns.iter().enumerate() {
            if turn < fetched {
                self.fetch(*turns.at(turn + AHEAD) as usize, *turns.at(turn + 2 * AHEAD) as usize);
            }
            let coins = Coins::new(self.coins, stage + 1 + turn as u64);
            let effect = Active::<P, false, COPY>::run(self.protocol, &mut self.system, &mut self.sleep, index, coins);
            work.add(turn, &effect);
        }
        work
    }

    #[inline(always)]
    fn fetch(&self, near: usize, far: usize) {
        let (grid, columns) = (&self.system.grid, &self.system.columns);
        prefetch(columns.heads.at(far));
        prefetch(columns.tails.at(far));
        prefetch(columns.labellings.at(far));
        prefetch(columns.states.at(far));
        let row = std::ptr::from_ref(grid.row(*columns.heads.at(near)));
        prefetch(row.wrapping_sub(1));
        prefetch(row.wrapping_add(1));
    }

    /// Computes those of `turns` whose particle is awake when its turn comes.
    #[inline(always)]
    fn compute_awake<const COPY: u8>(&mut self, turns: &[u32], stage: u64, observer: &mut dyn Observer<P::State>) -> Work {
        let Self { protocol, system, sleep, .. } = self;
        let (mut work, mut turn) = (Work::default(), 0);
        while let Some(awake) = sleep.next_awake(turns, turn) {
            turn = awake + 1;
            let (index, stage) = (turns[awake], stage + turn as u64);
            let effect = Active::<P, true, COPY>::run(protocol, system, sleep, index, Coins::new(self.coins, stage));
            work.steps += 1;
            work.add(awake, &effect);
            sleep.after(index as usize, effect.busy, effect.looked);
            sleep.report(|index| observer.changed(stage, index, system.particle(index)));
        }
        work
    }
}

/// What a stretch of turns came to.
#[derive(Default)]
struct Work {
    steps: u64,
    /// The busy turns in the low half and the moves in the high half, which saves the inner loop a register.
    counts: u64,
    last_busy: usize,
}

impl Work {
    #[inline(always)]
    fn add(&mut self, turn: usize, effect: &Effect) {
        self.counts += u64::from(effect.busy) + (u64::from(effect.moves) << 32);
        self.last_busy = std::hint::select_unpredictable(effect.busy, turn, self.last_busy);
    }
}

/// Some turns in one gait.
struct Stages<'a, 'b, P: Protocol, const SLEEP: bool> {
    stepper: &'a mut Tuned<'b, P>,
    turns: &'a [u32],
    observer: &'a mut dyn Observer<P::State>,
}

impl<P: Protocol, const SLEEP: bool> Kernel for Stages<'_, '_, P, SLEEP> {
    #[inline(always)]
    fn work<const COPY: u8>(self) {
        let Self { stepper, mut turns, observer } = self;
        while !turns.is_empty() {
            let (stage, round) = (stepper.progress.now.stage, stepper.rounds.current());
            let stretch = stepper.rounds.note(&mut turns);
            let work = match SLEEP {
                true => stepper.compute_awake::<COPY>(stretch, stage, observer),
                false => stepper.compute_all::<COPY>(stretch, stage),
            };
            let progress = &mut stepper.progress;
            progress.now = Moment { stage: stage + stretch.len() as u64, round };
            if work.counts > 0 {
                progress.busy = Moment { stage: stage + 1 + work.last_busy as u64, round };
            }
            progress.steps += work.steps;
            progress.moves += work.counts >> 32;
            stepper.busy += u64::from(work.counts as u32);
        }
    }
}

impl<P: Protocol> Steps<P::State> for Tuned<'_, P> {
    fn advance(&mut self, draws: &mut Turns, until: u64, observer: &mut dyn Observer<P::State>) -> Progress {
        assert_eq!(draws.n(), self.system.n());
        if self.progress.now.stage == self.epoch_end {
            self.begin_epoch(observer.watches());
        }
        let until = until.min(self.epoch_end);
        while self.progress.now.stage < until {
            let turns = draws.take(until - self.progress.now.stage);
            match self.sleeping {
                true => dispatch(Stages::<P, true> { stepper: self, turns, observer }),
                false => dispatch(Stages::<P, false> { stepper: self, turns, observer }),
            }
        }
        self.progress.silent = self.sleeping && until == self.epoch_end && self.busy == 0 && self.sleep.is_silent();
        self.progress
    }

    fn has_work(&self) -> bool {
        let copy = System::new(self.system.particles(), self.system.object().to_vec());
        let (mut copy, mut sleep) = (copy.expect("no particle can enter the object"), Sleep::default());
        (0..copy.n() as u32).any(|index| {
            Active::<P, false, 2>::run(self.protocol, &mut copy, &mut sleep, index, Coins::new(self.coins, 0)).busy
        })
    }

    fn system(&mut self) -> &System<P::State> {
        &self.system
    }

    fn into_system(self) -> System<P::State> {
        self.system
    }
}
