//! The tuned stepper. Idle particles sleep, so a stage costs what its awake particles cost.

mod mailboxes;
mod stage;
mod swarm;
mod walker;

use std::ops::Deref;

use super::{Ledger, Observer, Protocol, World};
use crate::shared::clock::{Clock, Time};
use crate::shared::crash::Victims;
use crate::shared::start::Orbits;
use crate::shared::tally::Moment;
use crate::{Particle, Poll, Pulse, Scheduler, Settings, Stop};
use stage::Stage;
use swarm::{Desk, Swarm};

/// So many steps are computed between two polls.
const STEPS_PER_POLL: u64 = 1 << 14;
/// Or about so many stages, if each has to be drawn.
const DRAWS_PER_POLL: u64 = 1 << 22;

/// About so many particles fit in a second-level cache.
const PARTICLES_IN_CACHE: usize = 1 << 14;

/// A random wait is longer than this many means with a probability of about 10^-28.
const LONGEST_WAIT: u64 = 64;

type State<H> = <<H as Deref>::Target as Protocol>::State;
type Message<H> = <<H as Deref>::Target as Protocol>::Message;

/// A run in progress. `H` holds the protocol.
#[derive(Clone)]
pub(super) struct Tuned<H: Deref<Target: Protocol>> {
    swarm: Swarm<H>,
    stage: Stage<Message<H>>,
    scheduler: Scheduler,
    clock: Clock,
    time: Time,
    victims: Victims,
    steps_per_poll: u64,
    /// Whether the clock holds nobody, so that those who have just woken are all that are awake.
    nobody_waits: bool,
    /// Whether the present stage has yet to be computed. A draw is kept over a pause, so that pausing changes nothing.
    drawn: bool,
    pub(super) steps: u64,
}

impl<P: Protocol, H: Deref<Target = P>> Tuned<H> {
    /// A stepper for `particles` without mail, whose first stage follows the moment `now`.
    pub(super) fn new(
        protocol: H,
        particles: impl ExactSizeIterator<Item = Particle<P::State>> + Clone,
        orbits: &Orbits,
        settings: &Settings,
        now: Moment,
    ) -> Self {
        let (n, scheduler) = (particles.len(), settings.scheduler);
        let (swarm, time) = (Swarm::new(protocol, particles), Time::new(now, settings.max_stages.unwrap_or(u64::MAX)));
        let clock = Clock::new(scheduler, settings.seeds_after(now.stages), n, orbits, &time);
        let (stage, victims) = (Stage::new(orbits.clone()), Victims::new(n, settings));
        let steps_per_poll = match clock {
            Clock::EveryStage(_) => (DRAWS_PER_POLL / n as u64).clamp(1, STEPS_PER_POLL),
            _ => STEPS_PER_POLL,
        };
        let nobody_waits = scheduler != Scheduler::Front;
        Self { swarm, stage, scheduler, clock, time, victims, steps_per_poll, nobody_waits, drawn: false, steps: 0 }
    }

    /// Takes over the mail of `world`, whose particles it has.
    pub(super) fn with_mail_of(mut self, world: &World<P>) -> Self {
        for particle in 0..world.particles().len() {
            world.mail(particle).iter().for_each(|(port, message)| _ = self.swarm.put(particle, port, &message));
        }
        self
    }

    /// Takes over what another stepper has counted.
    pub(super) fn counting_on(mut self, ledger: Ledger, steps: u64) -> Self {
        (self.swarm.ledger, self.steps) = (ledger, steps);
        self
    }

    /// The configuration with its unread mail.
    pub(super) fn world(&self) -> World<P> {
        let mut world = World::prepared(self.particles()).expect("particles never overlap");
        let mut mailboxes = self.swarm.mailboxes.clone();
        (0..self.swarm.awake.len()).for_each(|particle| mailboxes.take(particle, world.mail_mut(particle)));
        world
    }

    pub(super) fn ledger(&self) -> &Ledger {
        &self.swarm.ledger
    }

    pub(super) fn particles(&self) -> Vec<Particle<P::State>> {
        self.swarm.particles()
    }

    /// The final particles. All else is freed first, to keep the peak of memory low.
    pub(super) fn into_particles(self) -> Vec<Particle<P::State>> {
        drop((self.stage, self.clock));
        self.swarm.into_particles()
    }

    /// Steps until the run stops, or up to and including the stage `until`.
    pub(super) fn advance<O: Observer<P> + ?Sized>(
        &mut self,
        until: u64,
        observer: &mut O,
        poll: Poll,
    ) -> Option<Stop> {
        let (n, watched) = (self.swarm.awake.len(), observer.watches());
        let (mut desk, mut next_poll) = (Desk::EMPTY, 0);
        let mut drawn = std::mem::take(&mut self.drawn);
        while drawn || self.time.now.stages < self.time.limit {
            if !std::mem::take(&mut drawn) {
                if self.steps >= next_poll {
                    next_poll = self.steps + self.steps_per_poll;
                    if let stop @ Some(_) =
                        poll(Pulse { stage: self.time.now.stages, phase: P::PHASES[self.swarm.ledger.phase()] })
                    {
                        return stop;
                    }
                }
                if !self.draw(until, watched) {
                    break;
                }
            }
            if self.time.now.stages > until {
                self.drawn = true;
                return None;
            }
            let Self { swarm, stage, time, victims, steps, .. } = self;
            if time.now.stages >= victims.stage {
                // Those that are left out stay marked as awake, so nothing wakes them again.
                swarm.woken.retain(|&particle| !victims.contains(particle as usize));
            }
            *steps += swarm.woken.len() as u64;
            let worked = if let [particle] = swarm.woken[..] {
                swarm.woken.clear();
                stage.solo(swarm, particle as usize, &mut desk, time, watched)
            } else {
                stage.crowd(swarm, &mut desk, time, watched)
            };
            if !worked {
                continue;
            }
            swarm.ledger.now = time.now;
            let asked = watched && {
                stage.activations(swarm).for_each(|done| observer.activation(time.now.stages, &done));
                observer.stage_ended(&swarm.ledger).is_break()
            };
            if let Some(fault) = swarm.fault {
                return Some(Stop::Failed(fault));
            } else if asked {
                return Some(Stop::Observer);
            }
        }
        let next = self.time.now.stages.saturating_add(1);
        let has_work = |particle| !self.victims.is_down(particle, next) && self.swarm.has_work(particle);
        if self.time.now.stages < self.time.limit || !(0..n).any(has_work) {
            return Some(Stop::Silent);
        }
        (self.time.limit <= until).then(|| {
            self.swarm.ledger.now = self.time.now;
            Stop::Limit
        })
    }

    /// Goes on to the next stage in which some that are awake are active, and leaves those in `woken`. Says whether
    /// there is one before the limit. Unless it is `watched`, a lone particle first walks as far as it can.
    #[inline(always)]
    fn draw(&mut self, until: u64, watched: bool) -> bool {
        let Self { swarm, scheduler, clock, time, victims, .. } = self;
        let n = swarm.awake.len();
        if let ([alone], true) = (&swarm.woken[..], self.nobody_waits) {
            let alone = *alone;
            if !watched && swarm.is_in_the_open(alone as usize) && !victims.contains(alone as usize) {
                // A walk is timed afterwards, so it must be too short to reach a pause.
                let longest = LONGEST_WAIT * scheduler.mean_wait(n);
                let most = if until < time.limit { until.saturating_sub(time.now.stages) / longest } else { u64::MAX };
                self.steps += swarm.walk(alone as usize, most.min(self.steps_per_poll), *scheduler, clock, time);
                if time.now.stages == time.limit {
                    return false;
                }
            }
            return clock.alone(alone, time, || swarm.delay(alone, *scheduler));
        }
        // Where one particle acts at a time, nobody knows who is next, so each is fetched when it wakes.
        if scheduler.is_sequential() && n > PARTICLES_IN_CACHE {
            swarm.woken.iter().for_each(|&particle| swarm.foresee(particle as usize));
        }
        if let Clock::Laggard(laggard) = clock {
            // It must know who has work. Whoever crashes while it is held back sits out that wait.
            let mut woken = std::mem::take(&mut swarm.woken);
            woken.retain(|&particle| {
                let acts = swarm.delay(particle, *scheduler) == 0;
                if !acts {
                    // It goes back to sleep, so that any change that could take its work away brings it here again.
                    swarm.awake[particle as usize] = false;
                    let is_up = laggard.holds(particle) || !victims.is_down(particle as usize, time.now.stages + 1);
                    laggard.note(particle, is_up && swarm.has_work(particle as usize), time);
                    self.steps += 1;
                }
                acts
            });
            swarm.woken = woken;
        } else if let Clock::Front(front) = clock {
            front.follow(n, |particle| swarm.grid.node(swarm.columns.heads[particle]).x);
        }
        self.nobody_waits = clock.next(&mut swarm.woken, time);
        !swarm.woken.is_empty()
    }
}
