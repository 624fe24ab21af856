//! The tuned stepper. Idle particles sleep, so a stage costs what its awake particles cost.

mod mailboxes;
mod stage;
mod swarm;

use crate::clock::{Clock, Laggard, Time};
use crate::start::Orbits;
use crate::{Ending, Observer, Particle, Port, Protocol, Scheduler, Settings, Stop};
use stage::Crowd;
use swarm::Swarm;

/// So many steps are computed between two looks at the deadline and the interrupt.
const STEPS_PER_POLL: u64 = 1 << 14;

/// A run in progress.
pub(crate) struct Tuned<'a, P: Protocol> {
    swarm: Swarm<'a, P>,
    settings: &'a Settings,
    orbits: &'a Orbits,
    steps: u64,
}

impl<'a, P: Protocol> Tuned<'a, P> {
    pub(crate) fn new(
        protocol: &'a P,
        particles: impl ExactSizeIterator<Item = Particle<P::State>> + Clone,
        orbits: &'a Orbits,
        settings: &'a Settings,
    ) -> Self {
        Self { swarm: Swarm::new(protocol, particles), settings, orbits, steps: 0 }
    }

    /// Gives `particle` mail before the run begins.
    pub(crate) fn post(&mut self, particle: usize, port: Port, message: P::Message) {
        self.swarm.put(particle, port, message);
    }

    pub(crate) fn run<O: Observer<P> + ?Sized>(mut self, observer: &mut O) -> Ending<P::State> {
        let stop = self.step_until_stopped(observer);
        Ending { stop, tally: self.swarm.ledger.tally(), steps: self.steps, particles: self.swarm.into_particles() }
    }

    fn step_until_stopped<O: Observer<P> + ?Sized>(&mut self, observer: &mut O) -> Stop {
        let (settings, n, watched) = (self.settings, self.swarm.awake.len(), observer.watches());
        let mut clock = Clock::new(settings.scheduler, settings.seed, n, self.orbits);
        let mut time = Time::until(settings.max_stages.unwrap_or(u64::MAX));
        let mut crowd = Crowd::new(self.orbits);
        let mut next_poll = 0;
        while time.now.stages < time.limit {
            if self.steps >= next_poll {
                next_poll = self.steps + STEPS_PER_POLL;
                if let Some(stop) = settings.poll() {
                    return stop;
                }
            }
            match &mut clock {
                Clock::Laggard(laggard) => self.hold_back(laggard, settings.scheduler, &mut time),
                clock => clock.next(&mut self.swarm.woken, &mut time),
            }
            let swarm = &mut self.swarm;
            self.steps += swarm.woken.len() as u64;
            let worked = match swarm.woken[..] {
                [] => break,
                [particle] => {
                    swarm.woken.clear();
                    swarm.solo(particle as usize, &time, watched.then_some(&mut crowd.records))
                }
                _ => swarm.crowd(&mut crowd, &time, watched),
            };
            if !worked {
                continue;
            }
            swarm.ledger.now = time.now;
            let asked = watched && {
                swarm.activations(&mut crowd.records).for_each(|done| observer.activation(time.now.stages, &done));
                observer.stage_ended(&swarm.ledger).is_break()
            };
            if let Some(stop) = swarm.fault.map(Stop::Failed).or(asked.then_some(Stop::Observer)) {
                return stop;
            }
        }
        if time.now.stages == time.limit && (0..n).any(|particle| self.swarm.has_work(particle)) {
            self.swarm.ledger.now = time.now;
            return Stop::Limit;
        }
        Stop::Silent
    }

    /// The one scheduler that looks at the particles: it must know who has work.
    #[inline(always)]
    fn hold_back(&mut self, laggard: &mut Laggard, scheduler: Scheduler, time: &mut Time) {
        let swarm = &mut self.swarm;
        match swarm.woken[..] {
            [alone] if laggard.holds_nobody() => {
                let delay = scheduler.delay(swarm.protocol.role(&swarm.columns.states[alone as usize]));
                if !Laggard::skip(delay, time) {
                    swarm.woken.clear();
                }
            }
            _ => self.hold_back_several(laggard, scheduler, time),
        }
    }

    #[inline(never)]
    fn hold_back_several(&mut self, laggard: &mut Laggard, scheduler: Scheduler, time: &mut Time) {
        let swarm = &mut self.swarm;
        let mut woken = std::mem::take(&mut swarm.woken);
        woken.retain(|&particle| {
            let index = particle as usize;
            let acts = scheduler.delay(swarm.protocol.role(&swarm.columns.states[index])) == 0;
            if !acts {
                // It goes back to sleep, so that any change that could take its work away brings it here again.
                swarm.awake[index] = false;
                laggard.note(particle, swarm.has_work(index), time);
                self.steps += 1;
            }
            acts
        });
        laggard.next(&mut woken, time);
        swarm.woken = woken;
    }
}
