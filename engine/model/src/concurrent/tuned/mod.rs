//! The tuned stepper. Idle particles sleep, so a stage costs what its awake particles cost.
//!
//! The `swarm` is the particles: their `bodies` on the grid, and their states. They are activated at a `desk`, which
//! keeps the `mailboxes`, and puts off `moves` and `post` while others have yet to look. The loop here can run any stage.
//! Three kinds have quicker ways with the same result: `hurry`, `walker` and `team`.

mod bodies;
mod desk;
mod hurry;
mod mailboxes;
mod moves;
mod part;
mod post;
mod swarm;
mod team;
mod walker;

use std::ops::Deref;

use super::{Ledger, Mail, Observer, Protocol, World};
use crate::shared::clock::{Clock, Time};
use crate::shared::crash::Victims;
use crate::shared::start::Orbits;
use crate::shared::tally::Moment;
use crate::{Particle, Poll, Pulse, Scheduler, Settings, Stop};
use swarm::Swarm;
use team::Sharing;

/// So many steps are computed between two polls.
const STEPS_PER_POLL: u64 = 1 << 14;
/// Or about so many stages, if each has to be drawn.
const DRAWS_PER_POLL: u64 = 1 << 22;

/// A random wait is longer than this many means with a probability of about 10^-28.
const LONGEST_WAIT: u64 = 64;

/// So few particles are quickest in a loop that is not tuned for many.
const FEW: usize = 8;

type State<H> = <<H as Deref>::Target as Protocol>::State;
type Message<H> = <<H as Deref>::Target as Protocol>::Message;

/// A run in progress. `H` holds the protocol.
#[derive(Clone)]
pub(super) struct Tuned<H: Deref<Target: Protocol>> {
    swarm: Swarm<H>,
    scheduler: Scheduler,
    clock: Clock,
    time: Time,
    victims: Victims,
    steps_per_poll: u64,
    /// Whether the clock holds nobody, so that those who have just woken are all that are awake.
    nobody_waits: bool,
    /// Whether the present stage has yet to be computed. A draw is kept over a pause, so that pausing changes nothing.
    drawn: bool,
    sharing: Sharing,
    /// The number of steps at which the next poll is due.
    next_poll: u64,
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
        let swarm = Swarm::new(protocol, particles, orbits, scheduler);
        let time = Time::new(now, settings.max_stages.unwrap_or(u64::MAX));
        let clock = Clock::new(scheduler, settings.seeds_after(now.stages), n, orbits, &time);
        let steps_per_poll = match clock {
            Clock::EveryStage(_) => (DRAWS_PER_POLL / n as u64).clamp(1, STEPS_PER_POLL),
            _ => STEPS_PER_POLL,
        };
        Self {
            swarm,
            scheduler,
            sharing: Sharing::new(settings.threads, n, &clock),
            clock,
            time,
            victims: Victims::new(n, settings),
            steps_per_poll,
            nobody_waits: scheduler != Scheduler::Front,
            drawn: false,
            next_poll: 0,
            steps: 0,
        }
    }

    /// Takes over the mail of `world`, whose particles it has.
    pub(super) fn with_mail_of(mut self, world: &World<P>) -> Self {
        let Swarm { bodies, desk, .. } = &mut self.swarm;
        for (particle, body) in bodies.all.iter_mut().enumerate() {
            if !world.mail(particle).is_empty() {
                body.wake(particle as u32, &mut desk.woken);
                body.mailbox = desk.mailboxes.keep(world.mail(particle));
            }
        }
        self
    }

    /// Takes over what another stepper has counted.
    pub(super) fn counting_on(mut self, ledger: Ledger, steps: u64) -> Self {
        (self.swarm.desk.ledger, self.steps) = (ledger, steps);
        self
    }

    /// The configuration with its unread mail.
    pub(super) fn world(&self) -> World<P> {
        let mut world = World::prepared(self.particles()).expect("particles never overlap");
        (0..self.swarm.n()).for_each(|particle| *world.mail_mut(particle) = *self.mail(particle));
        world
    }

    pub(super) fn mail(&self, particle: usize) -> &Mail<P::Message> {
        self.swarm.desk.mailboxes.read(self.swarm.bodies.all[particle].mailbox)
    }

    pub(super) fn ledger(&self) -> &Ledger {
        &self.swarm.desk.ledger
    }

    pub(super) fn particles(&self) -> Vec<Particle<P::State>> {
        (0..self.swarm.n()).map(|particle| self.swarm.particle(particle)).collect()
    }

    /// The final particles. All else is freed first, to keep the peak of memory low.
    pub(super) fn into_particles(self) -> Vec<Particle<P::State>> {
        drop((self.clock, self.sharing));
        self.swarm.into_particles()
    }

    /// Steps until the run stops, or up to and including the stage `until`.
    pub(super) fn advance(
        &mut self,
        until: u64,
        mut observer: Option<&mut dyn Observer<P>>,
        poll: Poll,
    ) -> Option<Stop> {
        let watched = observer.is_some();
        let is_plain = !watched && self.victims.is_empty();
        let mut drawn = std::mem::take(&mut self.drawn);
        self.next_poll = 0;
        while drawn || self.time.now.stages < self.time.limit {
            if !std::mem::take(&mut drawn) {
                if let stop @ Some(_) = self.poll(poll) {
                    return stop;
                }
                if is_plain && self.can_hurry(until) {
                    let (before, last) = (self.time.now.stages, until.min(self.time.limit));
                    let is_shared = self.sharing.pays(self.steps, self.swarm.desk.woken.len());
                    if let stop @ Some(_) = if is_shared { self.share(last, poll) } else { self.hurry(last) } {
                        return stop;
                    } else if self.time.now.stages > before {
                        continue;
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
            let Self { swarm, time, victims, steps, .. } = self;
            if time.now.stages >= victims.stage {
                // Those that are left out stay marked as awake, so nothing wakes them again.
                swarm.desk.woken.retain(|&particle| !victims.contains(particle as usize));
            }
            *steps += swarm.desk.woken.len() as u64;
            if !swarm.stage(time, watched) {
                continue;
            }
            swarm.desk.ledger.now = time.now;
            let asked = observer.as_mut().is_some_and(|observer| {
                swarm.show_activations(|done| observer.activation(time.now.stages, done));
                observer.stage_ended(&swarm.desk.ledger).is_break()
            });
            if let Some(fault) = swarm.bodies.fault {
                return Some(Stop::Failed(fault));
            } else if asked {
                return Some(Stop::Observer);
            }
        }
        let next = self.time.now.stages.saturating_add(1);
        let has_work = |particle| !self.victims.is_down(particle, next) && self.swarm.has_work(particle);
        if self.time.now.stages < self.time.limit || !(0..self.swarm.n()).any(has_work) {
            return Some(Stop::Silent);
        }
        (self.time.limit <= until).then(|| {
            self.swarm.desk.ledger.now = self.time.now;
            Stop::Limit
        })
    }

    /// Asks `poll`, if that is due.
    #[inline(always)]
    fn poll(&mut self, poll: Poll) -> Option<Stop> {
        if self.steps < self.next_poll {
            return None;
        }
        self.next_poll = self.steps + self.steps_per_poll;
        poll(Pulse { stage: self.time.now.stages, phase: self.swarm.protocol.phase_names()[self.ledger().phase()] })
    }

    /// Goes on to the next stage in which some that are awake are active, and leaves those in `woken`. Says whether
    /// there is one before the limit. Unless it is `watched`, a lone particle first walks as far as it can.
    #[inline(always)]
    fn draw(&mut self, until: u64, watched: bool) -> bool {
        let Self { swarm, scheduler, clock, time, victims, .. } = self;
        let n = swarm.n();
        if let ([alone], true) = (&swarm.desk.woken[..], self.nobody_waits) {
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
        if scheduler.is_sequential() {
            swarm.foresee_woken();
        }
        if let Clock::Laggard(laggard) = clock {
            // It must know who has work. Whoever crashes while it is held back sits out that wait.
            let mut woken = std::mem::take(&mut swarm.desk.woken);
            woken.retain(|&particle| {
                let acts = swarm.delay(particle, *scheduler) == 0;
                if !acts {
                    // It goes back to sleep, so that any change that could take its work away brings it here again.
                    swarm.bodies.all[particle as usize].awake = false;
                    let is_up = laggard.holds(particle) || !victims.is_down(particle as usize, time.now.stages + 1);
                    laggard.note(particle, is_up && swarm.has_work(particle as usize), time);
                    self.steps += 1;
                }
                acts
            });
            swarm.desk.woken = woken;
        } else if let Clock::Front(front) = clock {
            front.follow(n, |particle| swarm.bodies.head(particle).x);
        }
        self.nobody_waits = clock.next(&mut swarm.desk.woken, time);
        !swarm.desk.woken.is_empty()
    }
}
