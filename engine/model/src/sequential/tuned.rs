//! The tuned stepper of the sequential model.
//!
//! It has two gaits. While many activations have work to do it computes them all, and keeps no books on who is idle.
//! Otherwise idle particles sleep, and a stage that draws one costs a look at one byte. It chooses again every epoch,
//! from the count of busy stages alone, so `steps` is the same on every machine.

use super::active::Active;
use super::draws::{Coins, Turns};
use super::rounds::Rounds;
use super::run::{Moment, Progress, Steps};
use super::sleep::Sleep;
use super::{Observer, Protocol, System};

/// The shortest epoch, in stages. A change of gait touches every particle, so an epoch also lasts n stages.
const EPOCH: u64 = 1024;

pub(super) struct Tuned<'a, P: Protocol> {
    protocol: &'a P,
    system: System<P::State>,
    turns: Turns,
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
    pub(super) fn new(protocol: &'a P, system: System<P::State>, turns: Turns, coins: u64) -> Self {
        let (rounds, sleep, progress) = (Rounds::new(system.n()), Sleep::default(), Progress::default());
        Self { protocol, system, turns, coins, rounds, sleep, sleeping: false, progress, epoch_end: 0, busy: 0 }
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

    /// The same as [`stages`](Self::stages), compiled for processors from about 2013 on.
    #[cfg(target_arch = "x86_64")]
    #[target_feature(enable = "avx2,bmi1,bmi2,lzcnt,popcnt")]
    fn stages_with_avx2<const SLEEP: bool>(&mut self, until: u64, observer: &mut dyn Observer<P::State>) {
        self.stages::<SLEEP, 1>(until, observer);
    }

    fn stages_on_this_processor<const SLEEP: bool>(&mut self, until: u64, observer: &mut dyn Observer<P::State>) {
        #[cfg(target_arch = "x86_64")]
        {
            use std::arch::is_x86_feature_detected as has;
            if has!("avx2") && has!("bmi1") && has!("bmi2") && has!("lzcnt") && has!("popcnt") {
                // SAFETY: the processor has every feature that the function is compiled for.
                return unsafe { self.stages_with_avx2::<SLEEP>(until, observer) };
            }
        }
        self.stages::<SLEEP, 0>(until, observer);
    }

    #[inline(always)]
    fn stages<const SLEEP: bool, const COPY: u8>(&mut self, until: u64, observer: &mut dyn Observer<P::State>) {
        let Self { protocol, system, turns, rounds, sleep, progress, .. } = self;
        let mut stage = progress.now.stage;
        while stage < until {
            let mut batch = turns.take(until - stage);
            while !batch.is_empty() {
                // Up to the witness's turn the round cannot change.
                let (stretch, witnessed) = rounds.note(&mut batch);
                let (mut busy, mut last_busy, mut moves, mut steps) = (0, 0, 0, 0);
                let mut turn = 0;
                loop {
                    if SLEEP {
                        turn = sleep.next_awake(stretch, turn);
                    }
                    let Some(&index) = stretch.get(turn) else { break };
                    turn += 1;
                    let (index, stage) = (index as usize, stage + turn as u64);
                    let coins = Coins::new(self.coins, stage);
                    let effect = Active::<P, SLEEP, COPY>::run(protocol, system, sleep, index, coins);
                    steps += 1;
                    moves += effect.moves;
                    busy += u64::from(effect.busy);
                    last_busy = std::hint::select_unpredictable(effect.busy, stage, last_busy);
                    if SLEEP {
                        sleep.after(index, effect.busy, effect.looked);
                        sleep.report(|index| observer.changed(stage, index, system.particle(index)));
                    }
                }
                stage += stretch.len() as u64;
                let round = rounds.current();
                progress.now = Moment { stage, round };
                if busy > 0 {
                    progress.busy = Moment { stage: last_busy, round };
                }
                self.busy += busy;
                progress.moves += moves;
                progress.steps += steps;
                if witnessed {
                    rounds.replace_witness();
                }
            }
        }
        progress.silent = SLEEP && stage == self.epoch_end && self.busy == 0 && sleep.is_silent();
    }
}

impl<P: Protocol> Steps<P::State> for Tuned<'_, P> {
    fn advance(&mut self, until: u64, observer: &mut dyn Observer<P::State>) -> Progress {
        if self.progress.now.stage == self.epoch_end {
            self.begin_epoch(observer.watches());
        }
        let until = until.min(self.epoch_end);
        if self.sleeping {
            self.stages_on_this_processor::<true>(until, observer);
        } else {
            self.stages_on_this_processor::<false>(until, observer);
        }
        self.progress
    }

    fn has_work(&self) -> bool {
        let copy = System::new(self.system.particles(), self.system.object().to_vec());
        let (mut copy, mut sleep) = (copy.expect("no particle can enter the object"), Sleep::default());
        (0..copy.n()).any(|index| {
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
