//! The tuned stepper. Idle particles sleep, so a stage costs what its awake particles cost.

mod mailboxes;
mod stage;
mod swarm;
mod walker;

use std::ops::Deref;

use super::{Ledger, Observer, Protocol, World};
use crate::shared::clock::{Clock, Time};
use crate::shared::start::Orbits;
use crate::shared::tally::Moment;
use crate::{Particle, Poll, Scheduler, Settings, Stop};
use stage::Stage;
use swarm::{Desk, Swarm};

/// So many steps are computed between two polls.
const STEPS_PER_POLL: u64 = 1 << 14;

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
        let clock = Clock::new(scheduler, settings.seed_after(now.stages), n, orbits, &time);
        let stage = Stage::new(orbits.clone());
        Self { swarm, stage, scheduler, clock, time, nobody_waits: true, drawn: false, steps: 0 }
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
                    next_poll = self.steps + STEPS_PER_POLL;
                    if let stop @ Some(_) = poll(self.time.now.stages) {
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
            let Self { swarm, stage, time, steps, .. } = self;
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
        if self.time.now.stages < self.time.limit || !(0..n).any(|particle| self.swarm.has_work(particle)) {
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
        let Self { swarm, scheduler, clock, time, .. } = self;
        let n = swarm.awake.len();
        if let ([alone], true) = (&swarm.woken[..], self.nobody_waits) {
            let alone = *alone;
            if !watched && swarm.is_in_the_open(alone as usize) {
                // A walk is timed afterwards, so it must be too short to reach a pause.
                let longest = LONGEST_WAIT * scheduler.mean_wait(n);
                let most = if until < time.limit { until.saturating_sub(time.now.stages) / longest } else { u64::MAX };
                self.steps += swarm.walk(alone as usize, most.min(STEPS_PER_POLL), *scheduler, clock, time);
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
            // This scheduler alone looks at the particles: it must know who has work.
            let mut woken = std::mem::take(&mut swarm.woken);
            woken.retain(|&particle| {
                let acts = swarm.delay(particle, *scheduler) == 0;
                if !acts {
                    // It goes back to sleep, so that any change that could take its work away brings it here again.
                    swarm.awake[particle as usize] = false;
                    laggard.note(particle, swarm.has_work(particle as usize), time);
                    self.steps += 1;
                }
                acts
            });
            swarm.woken = woken;
        }
        self.nobody_waits = clock.next(&mut swarm.woken, time);
        !swarm.woken.is_empty()
    }
}
