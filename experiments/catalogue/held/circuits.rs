//! A run of the circuit model that is under way.

use std::any::Any;
use std::ops::Range;
use std::sync::Arc;

use amoebot_model::circuits::{Protocol, Run, Wires};
use amoebot_model::{Counters, Particle, Poll, Role, Stop};
use amoebot_pictures::{Body, Ground};
use amoebot_tables::Outcome;

use super::{Held, beginnings};
use crate::catalogue::finish::{cast, reached, verdict};
use crate::catalogue::{Lengths, Order, Shortfall};

pub(in crate::catalogue) struct UnderWay<P: Protocol> {
    pub protocol: Arc<P>,
    pub run: Run<Arc<P>>,
    pub lengths: Lengths,
}

impl<P: Protocol + Send + 'static> Held for UnderWay<P> {
    fn obey(&mut self, order: Order, poll: Poll) -> Option<Stop> {
        let Order::Until(round) = order else { unreachable!("a run of the circuit model cannot be steered") };
        self.run.advance(round, poll)
    }

    fn n(&self) -> usize {
        self.run.system().n()
    }

    fn counters(&self, _: Option<Stop>) -> Counters {
        self.run.tally().total
    }

    fn verdict(&self, stop: Stop) -> Result<(), Shortfall> {
        verdict(stop, self.lengths.of(self.run.round()), || {
            let unlucky = |cause: String| Err((Outcome::Unlucky, format!("it missed its goal {cause}")));
            match self.run.failures() {
                _ if self.run.has_reached_goal() => Ok(()),
                0 if self.protocol.is_unlucky(self.run.system()) => {
                    unlucky("by a chance that its algorithm allows".into())
                }
                0 => reached(false),
                1 => unlucky("after a beep had failed".into()),
                failures => unlucky(format!("after {failures} beeps had failed")),
            }
        })
    }

    fn particles(&self) -> Vec<Particle<Role>> {
        cast(self.run.system().particles(), |state| self.protocol.role(state))
    }

    fn states(&self) -> Box<dyn Any> {
        Box::new(Vec::from_iter(self.run.system().particles()))
    }

    fn measures(&self) -> Vec<(&'static str, f64)> {
        self.protocol.measures(self.run.system())
    }

    fn state_texts(&self, particles: Range<usize>) -> Vec<String> {
        particles.map(|index| format!("{:?}", self.run.system().particle(index).state)).collect()
    }

    fn bodies(&self) -> Vec<Body> {
        self.run.system().particles().map(|particle| Body::wired(&*self.protocol, &particle)).collect()
    }

    fn ground(&self) -> Ground {
        Ground::default()
    }

    fn wires(&self) -> Vec<Wires> {
        (0..self.n()).map(|index| self.run.system().wires(index)).collect()
    }

    fn phases(&self) -> (&'static [&'static str], Vec<u64>) {
        (self.run.phases(), beginnings(&self.run.tally().phases[..self.run.phase()]))
    }

    fn boxed_clone(&self) -> Box<dyn Held> {
        Box::new(Self { protocol: self.protocol.clone(), run: self.run.clone(), lengths: self.lengths })
    }
}
