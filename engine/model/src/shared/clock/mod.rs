//! The schedulers of the tuned stepper. They know who is awake, and jump over stages in which only sleepers are active.
//!
//! A particle is woken once, and stays awake until a clock hands it out.

mod coins;
mod every_stage;
mod front;
mod laggard;
mod poisson;
mod rounds;
mod slots;
mod turns;
mod uniform;

use crate::Scheduler;
use crate::shared::order::{Order, Rates};
use crate::shared::random::{Purpose, Random, Seeds};
use crate::shared::start::Orbits;
use crate::shared::tally::Moment;
use coins::Coins;
use every_stage::EveryStage;
use front::Front;
use laggard::Laggard;
use poisson::Poisson;
use turns::Turns;
use uniform::{Uniform, Urn};

/// The present stage.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Time {
    pub(crate) now: Moment,
    /// Whether it is the first of a round.
    begins_round: bool,
    /// The last stage that may be run.
    pub(crate) limit: u64,
}

impl Time {
    pub(crate) fn new(now: Moment, limit: u64) -> Self {
        Self { now, begins_round: false, limit }
    }

    /// The end of the stage before.
    pub(crate) fn before(&self) -> Moment {
        Moment { stages: self.now.stages - 1, rounds: self.now.rounds - u64::from(self.begins_round), ..self.now }
    }

    /// Goes on by one stage, in which all are active.
    #[inline]
    pub(crate) fn pass_stage(&mut self) {
        self.pass(1, true, true);
    }

    /// The stages that may still be run.
    #[inline]
    fn left(&self) -> u64 {
        self.limit - self.now.stages
    }

    /// Goes on by a whole round of `stages`, or up to the limit. Says whether they all fitted.
    #[inline]
    fn pass_round(&mut self, stages: u64) -> bool {
        let fits = stages == 1 || stages <= self.left();
        self.pass(if fits { stages } else { self.left() }, true, stages == 1);
        fits
    }

    /// The same, `times` in a row. Gives how many fitted.
    #[inline]
    fn pass_rounds(&mut self, times: u64, stages: u64) -> u64 {
        let whole = if times * stages <= self.left() { times } else { self.left() / stages };
        (self.now.stages, self.now.rounds) = (self.now.stages + whole * stages, self.now.rounds + whole);
        if whole < times && self.left() > 0 {
            self.pass_round(stages);
        }
        whole
    }

    /// Lets `once` pass time so many `times`, or until it meets the limit. Gives how often it did not.
    #[inline(always)]
    fn repeat(&mut self, times: u64, mut once: impl FnMut(&mut Self) -> bool) -> u64 {
        (0..times).find(|_| self.left() == 0 || !once(self)).unwrap_or(times)
    }

    /// Goes on to a tick of Poisson clocks that is a time `wait` and so many `idle_stages` away, or up to the limit, and
    /// says whether it got there. `rounds` is told the time that passes. If a round begins in it, it gives the time since.
    #[inline(always)]
    fn pass_ticks(&mut self, idle_stages: f64, mut wait: f64, rounds: impl FnOnce(f64) -> Option<f64>) -> bool {
        let mut stages = idle_stages as i64 as u64 + 1;
        let in_time = stages <= self.left();
        if !in_time {
            (wait, stages) = (wait * self.left() as f64 / stages as f64, self.left());
        }
        match rounds(wait) {
            // The last stage is the round's first if none of the idle ones falls in the time since it began.
            Some(since) => self.pass(stages, true, (stages as i64 - 1) as f64 * since < wait),
            None => self.pass(stages, false, false),
        }
        in_time
    }

    /// Goes on by `stages`. A `new_round` may begin in them, and perhaps only `in_the_last`.
    #[inline]
    fn pass(&mut self, stages: u64, new_round: bool, in_the_last: bool) {
        self.now.stages += stages;
        self.now.rounds += u64::from(new_round);
        self.begins_round = new_round & in_the_last;
    }
}

/// A scheduler in action.
#[derive(Clone, Debug)]
#[repr(u8)]
pub(crate) enum Clock {
    Synchronous,
    Turns(Turns),
    Urn(Urn),
    Uniform(Uniform),
    Coins(Coins),
    Laggard(Laggard),
    Poisson(Box<Poisson>),
    EveryStage(Box<EveryStage>),
    Front(Box<Front>),
}

impl Clock {
    /// Up to this mean wait it is quickest to draw every stage of `rates`.
    const SHORT_WAIT: u64 = 256;

    /// A clock whose first round begins after the present stage of `time`.
    pub(crate) fn new(scheduler: Scheduler, seeds: Seeds, n: usize, orbits: &Orbits, time: &Time) -> Self {
        let random = Random::new(seeds.draws, Purpose::Schedule);
        match scheduler {
            Scheduler::Synchronous => Self::Synchronous,
            Scheduler::RoundRobin => Self::Turns(Turns::in_order(n, time)),
            Scheduler::Permutation => Self::Turns(Turns::shuffled(n, time, random)),
            Scheduler::Uniform if n <= Urn::MOST => Self::Urn(Urn::new(n, random)),
            Scheduler::Uniform => Self::Uniform(Uniform::new(n, random)),
            Scheduler::Bernoulli(probability) => Self::Coins(Coins::new(n, probability, None, random)),
            Scheduler::Symmetric => Self::Coins(Coins::new(n, 0.5, Some(orbits), random)),
            Scheduler::Laggard(delay) | Scheduler::Starve(_, delay) | Scheduler::Slow(_, delay) => {
                Self::Laggard(Laggard::new(n, delay))
            }
            Scheduler::Rates(spread) if scheduler.mean_wait(n) > Self::SHORT_WAIT => {
                Self::Poisson(Box::new(Poisson::new(Rates::new(n, spread, seeds), random)))
            }
            Scheduler::Front => Self::Front(Box::default()),
            Scheduler::Rates(_) | Scheduler::Bounded(_) | Scheduler::Unfair(_) | Scheduler::Own(_) => {
                let order = Order::new(scheduler, n, seeds)
                    .expect("`unfair` is for the sequential model, and a user's scheduler needs its schedule");
                Self::EveryStage(Box::new(EveryStage::new(n, order)))
            }
        }
    }

    /// Takes the newly woken particles from `list`, and moves `time` to the next stage in which any that are awake
    /// are active. It leaves those in `list`, which is empty if nobody is awake or the limit came first.
    ///
    /// Says whether nobody else is awake, so that the next may be [`alone`](Self::alone). At least one stage must be left.
    #[inline]
    pub(crate) fn next(&mut self, list: &mut Vec<u32>, time: &mut Time) -> bool {
        match self {
            Self::Synchronous => time.pass_round(1),
            Self::Turns(turns) => turns.next(list, time),
            Self::Urn(urn) => urn.next(list, time),
            Self::Uniform(uniform) => uniform.next(list, time),
            Self::Coins(coins) => coins.next(list, time),
            Self::Laggard(laggard) => laggard.next(list, time),
            Self::Poisson(poisson) => poisson.next(list, time),
            Self::EveryStage(stages) => stages.next(list, time),
            // It has to follow every move.
            Self::Front(front) => {
                front.next(list, time);
                false
            }
        }
    }

    /// A quicker [`next`](Self::next) for the only particle that is awake. Says whether it came before the limit.
    #[inline(always)]
    pub(crate) fn alone(&mut self, particle: u32, time: &mut Time, delay: impl FnOnce() -> u32) -> bool {
        match self {
            Self::Synchronous => time.pass_round(1),
            Self::Turns(turns) => turns.alone(particle, time),
            Self::Urn(urn) => urn.draw(1 << particle, 1, time).0 == 1,
            Self::Uniform(uniform) => uniform.repeat(particle, 1, time) == 1,
            Self::Coins(coins) => coins.repeat(particle, 1, time) == 1,
            // Nothing can change while it is held back, so nobody need know whether it has work.
            Self::Laggard(laggard) => laggard.alone(delay(), time),
            Self::Poisson(poisson) => poisson.alone(particle, time),
            Self::EveryStage(stages) => stages.alone(particle, time),
            Self::Front(_) => unreachable!("it never says that a particle is alone"),
        }
    }

    /// The same as [`alone`](Self::alone), random draws included, `times` in a row. Gives how many came before the limit.
    pub(crate) fn repeat(&mut self, particle: u32, times: u64, delay: u32, time: &mut Time) -> u64 {
        match self {
            Self::Synchronous => time.pass_rounds(times, 1),
            Self::Laggard(laggard) => laggard.repeat(times, delay, time),
            Self::Turns(turns) => turns.repeat(particle, times, time),
            Self::Urn(urn) => urn.draw(1 << particle, times, time).0,
            Self::Uniform(uniform) => uniform.repeat(particle, times, time),
            Self::Coins(coins) => coins.repeat(particle, times, time),
            _ => time.repeat(times, |time| self.alone(particle, time, || delay)),
        }
    }
}
