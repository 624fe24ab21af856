//! The tuned stepper of the sequential model.
//!
//! It has two gaits. While many activations have work to do it computes them all, and keeps no books on who is idle.
//! Otherwise idle particles sleep, and a stage that draws one costs a look at one byte. It chooses again every epoch,
//! from the count of busy stages alone, so `steps` is the same on every machine.

use super::active::Active;
use super::draws::{BATCH, Coins, Turns};
use super::processor::{Column, Kernel, dispatch, prefetch};
use super::rounds::Rounds;
use super::run::{Moment, Progress, Steps};
use super::sleep::Sleep;
use super::{Observer, Protocol, System};

/// The shortest epoch, in stages. A change of gait touches every particle, so an epoch also lasts n stages.
const EPOCH: u64 = 1024;

/// From about this many particles on, they no longer fit in the second cache.
const CROWD: usize = 16_000;
/// For a crowd, the turns that are fetched into the cache at a time.
const BLOCK: usize = 16;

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
        let Self { protocol, system, sleep, .. } = self;
        // Adding up afterwards leaves the inner loop its registers.
        let mut log = [0; BATCH];
        let log = &mut log[..turns.len().min(BATCH)];
        let crowd = system.n() >= CROWD;
        let size = if crowd { BLOCK } else { BATCH };
        let mut coins = Coins::new(self.coins, stage);
        for (block, (turns_now, log)) in turns.chunks(size).zip(log.chunks_mut(size)).enumerate() {
            if crowd {
                let mut later = turns[block * BLOCK..].chunks(BLOCK).skip(1);
                fetch(system, later.next().unwrap_or_default(), later.next().unwrap_or_default());
            }
            for (&index, entry) in turns_now.iter().zip(log) {
                coins = coins.of_next_stage();
                let effect = Active::<P, false, COPY>::run(protocol, system, sleep, index, coins.clone());
                *entry = u8::from(effect.busy) + 2 * effect.moves;
            }
        }
        let (busy, moves) = log.iter().fold((0u16, 0u16), |(busy, moves), &entry| {
            (busy + u16::from(entry % 2), moves + u16::from(entry / 2))
        });
        let last_busy = log.iter().rposition(|&entry| entry > 0);
        Work { steps: turns.len() as u64, busy: busy.into(), moves: moves.into(), last_busy: last_busy.unwrap_or(0) }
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
            work.busy += u64::from(effect.busy);
            work.moves += u64::from(effect.moves);
            work.last_busy = std::hint::select_unpredictable(effect.busy, awake, work.last_busy);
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
    busy: u64,
    moves: u64,
    last_busy: usize,
}

/// Fetches the neighbourhoods of the particles `soon`, and the columns of those `later`.
#[inline(always)]
fn fetch<S>(System { grid, columns, .. }: &System<S>, soon: &[u32], later: &[u32]) {
    for &index in soon {
        let row = std::ptr::from_ref(grid.row(*columns.heads.at(index as usize)));
        prefetch(row.wrapping_sub(1));
        prefetch(row.wrapping_add(1));
    }
    for index in later.iter().map(|&index| index as usize) {
        prefetch(columns.heads.at(index));
        prefetch(columns.tails.at(index));
        prefetch(columns.labellings.at(index));
        prefetch(columns.states.at(index));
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
            if work.busy > 0 {
                progress.busy = Moment { stage: stage + 1 + work.last_busy as u64, round };
            }
            progress.steps += work.steps;
            progress.moves += work.moves;
            stepper.busy += work.busy;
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
