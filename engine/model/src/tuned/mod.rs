//! The tuned stepper. Idle particles sleep, so a stage costs what its awake particles cost.

mod mailboxes;
mod stage;
mod swarm;
mod walker;

use crate::clock::{Clock, Time};
use crate::start::Orbits;
use crate::{Ending, Observer, Particle, Port, Protocol, Settings, Stop};
use stage::Stage;
use swarm::{Desk, Swarm};

/// So many steps are computed between two looks at the deadline and the interrupt.
const STEPS_PER_POLL: u64 = 1 << 14;

/// About so many particles fit in a second-level cache.
const PARTICLES_IN_CACHE: usize = 1 << 14;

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
        self.swarm.put(particle, port, &message);
    }

    pub(crate) fn run<O: Observer<P> + ?Sized>(mut self, observer: &mut O) -> Ending<P::State> {
        let stop = self.step_until_stopped(observer);
        Ending { stop, tally: self.swarm.ledger.tally(), steps: self.steps, particles: self.swarm.into_particles() }
    }

    fn step_until_stopped<O: Observer<P> + ?Sized>(&mut self, observer: &mut O) -> Stop {
        let (settings, n, watched) = (self.settings, self.swarm.awake.len(), observer.watches());
        let mut clock = Clock::new(settings.scheduler, settings.seed, n, self.orbits);
        let mut time = Time::until(settings.max_stages.unwrap_or(u64::MAX));
        let (mut stage, mut desk) = (Stage::new(self.orbits), Desk::EMPTY);
        let (mut next_poll, mut nobody_waits) = (0, true);
        // Where one particle acts at a time, nobody knows who is next, so each is fetched when it wakes.
        let foresees = settings.scheduler.is_sequential() && n > PARTICLES_IN_CACHE;
        while time.now.stages < time.limit {
            if self.steps >= next_poll {
                next_poll = self.steps + STEPS_PER_POLL;
                if let Some(stop) = settings.poll() {
                    return stop;
                }
            }
            let soloist = match self.swarm.woken[..] {
                [alone] if nobody_waits => {
                    if !watched && self.swarm.is_in_the_open(alone as usize) {
                        self.steps +=
                            self.swarm.walk(alone as usize, STEPS_PER_POLL, settings.scheduler, &mut clock, &mut time);
                        if time.now.stages == time.limit {
                            break;
                        }
                    }
                    if !clock.alone(alone, &mut time, || self.delay(alone)) {
                        break;
                    }
                    Some(alone)
                }
                _ => {
                    if foresees {
                        self.swarm.woken.iter().for_each(|&particle| self.swarm.foresee(particle as usize));
                    }
                    nobody_waits = self.schedule(&mut clock, &mut time);
                    match self.swarm.woken[..] {
                        [] => break,
                        [only] => Some(only),
                        _ => None,
                    }
                }
            };
            let swarm = &mut self.swarm;
            let worked = if let Some(particle) = soloist {
                self.steps += 1;
                swarm.woken.clear();
                stage.solo(swarm, particle as usize, &mut desk, &time, watched)
            } else {
                self.steps += swarm.woken.len() as u64;
                stage.crowd(swarm, &mut desk, &time, watched)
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
                return Stop::Failed(fault);
            } else if asked {
                return Stop::Observer;
            }
        }
        if time.now.stages == time.limit && (0..n).any(|particle| self.swarm.has_work(particle)) {
            self.swarm.ledger.now = time.now;
            return Stop::Limit;
        }
        Stop::Silent
    }

    /// For how many stages the scheduler holds `particle` back if it has work.
    #[inline]
    fn delay(&self, particle: u32) -> u32 {
        self.settings
            .scheduler
            .delay(particle as usize, self.swarm.protocol.role(&self.swarm.columns.states[particle as usize]))
    }

    /// Leaves the active particles of the next stage in `woken`. Says whether they are all that are awake.
    #[inline]
    fn schedule(&mut self, clock: &mut Clock, time: &mut Time) -> bool {
        if let Clock::Laggard(laggard) = clock {
            // This scheduler alone looks at the particles: it must know who has work.
            let mut woken = std::mem::take(&mut self.swarm.woken);
            woken.retain(|&particle| {
                let acts = self.delay(particle) == 0;
                if !acts {
                    // It goes back to sleep, so that any change that could take its work away brings it here again.
                    self.swarm.awake[particle as usize] = false;
                    laggard.note(particle, self.swarm.has_work(particle as usize), time);
                    self.steps += 1;
                }
                acts
            });
            self.swarm.woken = woken;
        }
        clock.next(&mut self.swarm.woken, time)
    }
}
