//! The commonest stages, without the questions that only others need: those of a few particles under the two chief
//! schedulers, where nobody watches and nobody crashes.

use std::ops::Deref;

use super::{FEW, Tuned};
use crate::Stop;
use crate::concurrent::Protocol;
use crate::shared::clock::Clock;

impl<P: Protocol, H: Deref<Target = P>> Tuned<H> {
    /// Whether the clock allows it, in a run that pauses after the stage `until`.
    #[inline(always)]
    pub(super) fn can_hurry(&self, until: u64) -> bool {
        match self.clock {
            Clock::Synchronous => self.time.now.stages < until,
            // A draw could pass the pause, and a lone particle is drawn in another way.
            Clock::Uniform(_) => until >= self.time.limit && !self.nobody_waits,
            _ => false,
        }
    }

    /// Runs such stages up to the stage `last` or the next poll, or until another kind comes.
    #[inline(never)]
    pub(super) fn hurry(&mut self, last: u64) -> Option<Stop> {
        let Self { swarm, clock, time, nobody_waits, steps, next_poll, .. } = self;
        while time.now.stages < last && *steps < *next_poll {
            let alone = match (&mut *clock, &swarm.desk.woken[..]) {
                (Clock::Uniform(_), _) if *nobody_waits => break,
                (Clock::Uniform(uniform), _) => {
                    swarm.foresee_woken();
                    let Some(drawn) = uniform.draw(&mut swarm.desk.woken, time) else { break };
                    *nobody_waits = uniform.is_empty();
                    swarm.bodies.foresee_around(drawn);
                    Some(drawn)
                }
                (_, &[alone]) if !swarm.is_in_the_open(alone as usize) => {
                    time.pass_stage();
                    swarm.desk.woken.clear();
                    Some(alone)
                }
                (_, few) if (2..=FEW).contains(&few.len()) => {
                    time.pass_stage();
                    None
                }
                _ => break,
            };
            *steps += if alone.is_some() { 1 } else { swarm.desk.woken.len() as u64 };
            let worked = match alone {
                Some(particle) => swarm.solo(particle, time, false),
                None => swarm.crowd::<false>(time, false),
            };
            if worked {
                swarm.desk.ledger.keep_step(&time.now);
                if let Some(fault) = swarm.bodies.fault {
                    return Some(Stop::Failed(fault));
                }
            }
        }
        None
    }
}
