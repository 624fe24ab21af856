//! The tuned stepper of the sequential model, and its choice of gait.
//!
//! | gait | when | a stage that draws an idle particle costs |
//! |---|---|---|
//! | march | at least one stage in eight is busy | an activation, but no move has to wake anybody |
//! | skim | otherwise | a look at one byte |
//! | leap | for good, once a round of `uniform` ends with very few awake | nothing |
//!
//! The choice depends on counts alone, never on a clock or an observer, so a seed gives one run on every machine.

mod active;
mod frame;
mod gaits;
mod rounds;
mod sleep;

use std::borrow::Cow;
use std::ops::Deref;

use self::active::Active;
use self::gaits::{Leap, Leaping, March, Skim};
use self::rounds::Rounds;
use self::sleep::Sleep;
use super::draws::{Coins, Turns};
use super::processor::dispatch;
use super::run::{Progress, State, Steps};
use super::{Observer, Protocol, System};
use crate::shared::clock::{Clock, Time};
use crate::shared::start::Orbits;
use crate::{Scheduler, Settings};

/// The shortest time between two choices of gait, in stages. A change touches every particle, so it is also at least n.
const EPOCH: u64 = 1024;
/// A leap costs about as much as skimming this many stages.
const LEAP: usize = 32;
/// Fewer particles never leap, and so give the reference stepper's run under every scheduler.
const FEWEST_TO_LEAP: usize = 256;

/// What every gait works on. `H` holds the protocol.
#[derive(Clone)]
struct Core<H: Deref<Target: Protocol>> {
    protocol: H,
    system: System<State<H>>,
    sleep: Sleep,
    coins: u64,
    progress: Progress,
}

#[derive(Clone)]
pub(super) struct Tuned<H: Deref<Target: Protocol>> {
    core: Core<H>,
    turns: Turns,
    rounds: Rounds,
    watched: bool,
    marching: bool,
    epoch_end: u64,
    /// Stages of this epoch that were not idle.
    busy: u64,
    /// The last stage that may be run, if this run may leap.
    leap_limit: Option<u64>,
    leaping: Option<Leaping>,
}

impl<P: Protocol, H: Deref<Target = P>> Tuned<H> {
    /// A stepper that goes on from `progress`, with a new round.
    pub(super) fn new(
        protocol: H,
        system: System<P::State>,
        progress: Progress,
        turns: Turns,
        settings: &Settings,
        limit: u64,
        watched: bool,
    ) -> Self {
        let (n, mut sleep) = (system.n(), Sleep::new(watched));
        assert_eq!(turns.n(), n, "the columns are indexed by turns without a check");
        if watched {
            sleep.wake_all(n);
        }
        let may_leap = settings.scheduler == Scheduler::Uniform && n >= FEWEST_TO_LEAP;
        Self {
            core: Core {
                protocol,
                system,
                sleep,
                coins: Coins::key(settings.seed_after(progress.now.stages)),
                progress,
            },
            turns,
            rounds: Rounds::new(n, progress.now.rounds),
            watched,
            marching: true,
            epoch_end: progress.now.stages + EPOCH.max(n as u64),
            busy: 0,
            leap_limit: may_leap.then_some(limit),
            leaping: None,
        }
    }

    pub(super) fn into_system(self) -> System<P::State> {
        self.core.system
    }

    fn end_epoch(&mut self) {
        let Core { system, sleep, progress, .. } = &mut self.core;
        let length = EPOCH.max(system.n() as u64);
        progress.silent = !self.marching && self.busy == 0 && sleep.count_awake() == 0;
        // Two thresholds, so that a run near one of them does not change gait all the time.
        let quiet = self.busy < length / if self.marching { 8 } else { 4 };
        if self.marching && quiet {
            sleep.wake_all(system.n());
        }
        (self.marching, self.busy, self.epoch_end) = (!quiet, 0, self.epoch_end + length);
    }

    /// Only between rounds can the clock take over, for then it need not know who has been active.
    fn end_round(&mut self) {
        let Core { system, sleep, progress, coins, .. } = &self.core;
        if let Some(limit) = self.leap_limit
            && !self.marching
            && sleep.count_awake() * LEAP < system.n()
        {
            let time = Time::new(progress.now, limit);
            let clock = Clock::new(Scheduler::Uniform, *coins, system.n(), &Orbits::default(), &time);
            self.leaping = Some(Leaping { clock, time, list: sleep.awake(), drawn: false });
        }
    }
}

impl<P: Protocol, H: Deref<Target = P>> Steps<P::State> for Tuned<H> {
    fn advance(&mut self, until: u64, observer: &mut dyn Observer<P::State>) {
        if let Some(leaping) = &mut self.leaping {
            return dispatch(Leap { core: &mut self.core, leaping, until, observer });
        }
        let (stage, round, core) = (self.core.progress.now.stages, self.rounds.current(), &mut self.core);
        let turns = self.turns.peek(until.min(self.epoch_end) - stage);
        let taken = self.rounds.note(turns);
        let turns = &turns[..taken];
        // Only the gaits that wake particles know whom an activation changed.
        let work = match self.marching && !self.watched {
            true => dispatch(March { core, turns }),
            false => dispatch(Skim { core, turns, observer }),
        };
        self.turns.pass(taken);
        self.busy += work.busy;
        self.core.progress.add(&work, taken as u64, round);
        if self.core.progress.now.stages == self.epoch_end {
            self.end_epoch();
        }
        if self.rounds.current() > round {
            self.end_round();
        }
    }

    fn progress(&self) -> Progress {
        self.core.progress
    }

    fn has_work(&self) -> bool {
        let Core { protocol, system, coins, .. } = &self.core;
        let copy = System::new(system.particles(), system.object().to_vec());
        let (mut copy, mut sleep) = (copy.expect("no particle can enter the object"), Sleep::new(false));
        (0..copy.n() as u32).any(|index| {
            Active::<P, false, 0, 0>::run(protocol, &mut copy, &mut sleep, index, Coins::new(*coins, 0)).busy
        })
    }

    fn system(&self) -> Cow<'_, System<P::State>> {
        Cow::Borrowed(&self.core.system)
    }
}
