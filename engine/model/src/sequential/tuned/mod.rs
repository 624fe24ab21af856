//! The tuned stepper of the sequential model, and its choice of gait.
//!
//! | gait | when | a stage that draws an idle particle costs |
//! |---|---|---|
//! | march | at least one stage in eight is busy | an activation, but no move has to wake anybody |
//! | skim | otherwise | a look at one byte |
//! | leap | for good, once a round of `uniform` or `rates` ends with very few awake | nothing |
//!
//! A protocol that looks past its neighbours, or adds and removes particles, never leaps.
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
use super::system::Turnover;
use super::{Observer, Protocol, System};
use crate::shared::clock::{Clock, Time};
use crate::shared::crash::Victims;
use crate::shared::random::Seeds;
use crate::shared::start::Orbits;
use crate::{Node, Scheduler, Settings};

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
    victims: Victims,
    coins: u64,
    progress: Progress,
}

#[derive(Clone)]
pub(super) struct Tuned<H: Deref<Target: Protocol>> {
    core: Core<H>,
    turns: Turns,
    rounds: Rounds,
    /// Whether it must know whom each activation changes, or who has crashed. A march knows neither. A protocol that is
    /// mostly idle is not compiled for a march.
    is_careful: bool,
    marching: bool,
    epoch_end: u64,
    /// Stages of this epoch that were not idle.
    busy: u64,
    /// If this run may leap: its scheduler, its seed and the last stage that may be run.
    leap: Option<(Scheduler, u64, u64)>,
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
        let victims = Victims::new(n, settings);
        let is_careful = watched || !victims.is_empty() || P::MOSTLY_IDLE;
        if is_careful {
            sleep.wake_all(n);
        }
        let declared = system.fixtures.declared;
        let may_leap = matches!(settings.scheduler, Scheduler::Uniform | Scheduler::Rates(_))
            && n >= FEWEST_TO_LEAP
            && !(declared.looks_far() || declared.adds_and_removes);
        Self {
            core: Core {
                protocol,
                system,
                sleep,
                victims,
                coins: Coins::key(settings.seeds_after(progress.now.stages).draws),
                progress,
            },
            turns,
            rounds: Rounds::new(n, progress.now.rounds),
            is_careful,
            marching: true,
            epoch_end: progress.now.stages + EPOCH.max(n as u64),
            busy: 0,
            leap: may_leap.then_some((settings.scheduler, settings.seed, limit)),
            leaping: None,
        }
    }

    pub(super) fn into_system(self) -> System<P::State> {
        self.core.system
    }

    fn end_epoch(&mut self) {
        let looks_far = self.core.system.fixtures.declared.looks_far();
        // Whoever looks far never sleeps, and has to be asked.
        let is_idle = || looks_far && (self.core.progress.silent || !self.has_work());
        self.core.progress.silent =
            !self.marching && self.busy == 0 && (self.core.sleep.count_awake() == 0 || is_idle());
        let Core { system, sleep, .. } = &mut self.core;
        let length = EPOCH.max(system.n() as u64);
        // Two thresholds, so that a run near one of them does not change gait all the time.
        let quiet = self.busy < length / if self.marching { 8 } else { 4 };
        if self.marching && quiet {
            sleep.wake_all(system.n());
        }
        (self.marching, self.busy, self.epoch_end) = (!quiet, 0, self.epoch_end + length);
    }

    /// Adds or removes a particle. Whoever sleeps beside it wakes.
    fn turn_over(&mut self, turnover: Turnover<P::State>) {
        let sleeps = !self.marching || self.is_careful;
        let Core { system, sleep, .. } = &mut self.core;
        let particle = match turnover {
            Turnover::Add(particle) => particle,
            Turnover::Remove(index) => system.particle(index),
        };
        if sleeps {
            let neighbours = particle.nodes().flat_map(Node::neighbours).filter_map(|node| system.at(node));
            neighbours.for_each(|index| sleep.wake(index));
        }
        system.turn_over(turnover);
        match turnover {
            Turnover::Add(_) => {
                self.turns.add();
                self.rounds.add();
                sleeps.then(|| sleep.add());
            }
            Turnover::Remove(index) => {
                self.turns.remove(index);
                self.rounds.remove(index);
                sleeps.then(|| sleep.remove(index));
            }
        }
    }

    /// Only between rounds can the clock take over, for then it need not know who has been active.
    fn end_round(&mut self) {
        let Core { system, sleep, progress, coins, .. } = &self.core;
        if let Some((scheduler, run, limit)) = self.leap
            && !self.marching
            && sleep.count_awake() * LEAP < system.n()
        {
            let time = Time::new(progress.now, limit);
            let clock = Clock::new(scheduler, Seeds { run, draws: *coins }, system.n(), &Orbits::default(), &time);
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
        let varies = P::ADDS_AND_REMOVES && core.system.fixtures.declared.adds_and_removes;
        let turns = self.turns.peek(until.min(self.epoch_end) - stage);
        let mut taken = if varies { turns.len() } else { self.rounds.note(turns) };
        let turns = &turns[..taken];
        let work = if const { !P::MOSTLY_IDLE } && self.marching && !self.is_careful {
            dispatch(March { core, turns })
        } else {
            dispatch(Skim { core, turns, observer })
        };
        let mut rounds = [round; 2];
        if varies {
            // Only now is it known how many of the turns were taken.
            let (early, late) = turns.split_at(work.last_busy + 1);
            let late = if self.core.system.pending.is_some() { &[] } else { late };
            let busy_round = self.rounds.note_all(early).unwrap_or(round);
            (taken, rounds) =
                (early.len() + late.len(), [busy_round, self.rounds.note_all(late).unwrap_or(busy_round)]);
        }
        self.turns.pass(taken);
        self.busy += work.busy;
        self.core.progress.add(&work, taken as u64, rounds);
        if varies && let Some(turnover) = self.core.system.pending.take() {
            self.turn_over(turnover);
            turnover.report(self.core.progress.now.stages, observer);
        }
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
        let Core { protocol, system, victims, coins, progress, .. } = &self.core;
        let copy = System::new(system.particles(), system.fixtures.clone());
        let (mut copy, mut sleep) = (copy.expect("no particle can enter the object"), Sleep::new(false));
        sleep.wake_all(copy.n());
        let next = progress.now.stages.saturating_add(1);
        (0..copy.n() as u32).filter(|&index| !victims.is_down(index as usize, next)).any(|index| {
            Active::<P, true, 0, 0>::run_or_call(protocol, &mut copy, &mut sleep, index, Coins::new(*coins, 0)).busy
        })
    }

    fn system(&self) -> Cow<'_, System<P::State>> {
        Cow::Borrowed(&self.core.system)
    }
}
