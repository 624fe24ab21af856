//! The commonest stages, without the questions that only others need. Nobody watches and nobody crashes, and either a
//! lone particle is awake, or a few are under `synchronous`, or any number under `uniform`.

use std::ops::Deref;

use super::{FEW, Tuned};
use crate::Stop;
use crate::concurrent::Protocol;
use crate::shared::clock::Clock;

impl<P: Protocol, H: Deref<Target = P>> Tuned<H> {
    /// Whether such a stage may be next, in a run that pauses after the stage `until`.
    #[inline(always)]
    pub(super) fn can_hurry(&self, until: u64) -> bool {
        match self.clock {
            Clock::Synchronous => self.time.now.stages < until,
            // Any other clock could jump past the pause.
            _ if until < self.time.limit => false,
            Clock::Uniform(_) => true,
            _ => self.nobody_waits && self.swarm.desk.woken.len() == 1,
        }
    }

    /// Runs such stages up to the stage `last` or the next poll, or until another kind comes.
    #[inline(never)]
    pub(super) fn hurry(&mut self, last: u64) -> Option<Stop> {
        let Self { swarm, scheduler, clock, time, nobody_waits, steps, next_poll, .. } = self;
        while time.now.stages < last && *steps < *next_poll {
            let alone = match (&mut *clock, &swarm.desk.woken[..]) {
                (clock, &[alone]) if *nobody_waits => {
                    if swarm.is_in_the_open(alone as usize) {
                        break;
                    } else if let Clock::Synchronous = clock {
                        time.pass_stage();
                    } else if !clock.alone(alone, time, || swarm.delay(alone, *scheduler)) {
                        break;
                    }
                    swarm.desk.woken.clear();
                    Some(alone)
                }
                (Clock::Synchronous, few) if (2..=FEW).contains(&few.len()) => {
                    time.pass_stage();
                    None
                }
                (Clock::Uniform(uniform), _) => {
                    swarm.foresee_woken();
                    let Some(drawn) = uniform.draw(&mut swarm.desk.woken, time) else { break };
                    *nobody_waits = uniform.is_empty();
                    swarm.bodies.foresee_around(drawn);
                    Some(drawn)
                }
                _ => break,
            };
            *steps += if alone.is_some() { 1 } else { swarm.desk.woken.len() as u64 };
            let worked = match alone {
                Some(particle) => swarm.solo(particle, time, false),
                None => swarm.crowd::<false>(time, false),
            };
            if worked {
                swarm.desk.ledger.now = time.now;
                if let Some(fault) = swarm.bodies.fault {
                    return Some(Stop::Failed(fault));
                }
            }
        }
        None
    }
}
