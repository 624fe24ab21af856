//! A run of the sequential model that is under way.

use std::any::Any;
use std::ops::Range;
use std::sync::Arc;

use amoebot_model::sequential::{Observer, Protocol, Run, System};
use amoebot_model::{Counters, Particle, Poll, Role, Stop};
use amoebot_pictures::{Body, Ground};

use super::Held;
use crate::catalogue::finish::cast;
use crate::catalogue::sequential::{Sequential, judge};
use crate::catalogue::{Lengths, Order, Shortfall};

pub(in crate::catalogue) struct UnderWay<P: Protocol> {
    pub protocol: Arc<P>,
    pub run: Run<Arc<P>>,
    pub lengths: Lengths,
}

impl<P: Protocol + Send + 'static> UnderWay<P> {
    pub fn follow(&mut self, order: Order, observer: &mut dyn Observer<P::State>, poll: Poll) -> Option<Stop> {
        match order {
            // Between two activations, this would hand over to the scheduler and back. But the start must be shown.
            Order::Until(stage) if stage > 0 && stage <= self.run.stage() => None,
            Order::Until(stage) => self.run.advance(stage, observer, poll),
            Order::Activate(particle) => self.run.activate(particle, observer),
            Order::Adopt(experiment) => {
                let runner: &dyn Any = &*experiment.runner;
                let Sequential::<P>(protocol) = runner.downcast_ref().expect("a live parameter changed the protocol");
                self.protocol = protocol.clone();
                self.run.change_protocol(protocol.clone());
                None
            }
        }
    }
}

impl<P: Protocol + Send + 'static> Held for UnderWay<P> {
    fn obey(&mut self, order: Order, poll: Poll) -> Option<Stop> {
        self.follow(order, &mut (), poll)
    }

    fn n(&self) -> usize {
        self.run.system().n()
    }

    fn counters(&self, stop: Option<Stop>) -> Counters {
        self.run.counters(stop)
    }

    fn verdict(&self, stop: Stop) -> Result<(), Shortfall> {
        let length = self.lengths.of(self.run.stage());
        judge(&*self.protocol, stop, self.run.is_complete(stop), length, &self.run.system())
    }

    fn particles(&self) -> Vec<Particle<Role>> {
        cast(self.run.system().particles(), |state| self.protocol.role(state))
    }

    fn states(&self) -> Box<dyn Any> {
        Box::new(Vec::from_iter(self.run.system().particles()))
    }

    fn measures(&self) -> Vec<(&'static str, f64)> {
        self.protocol.measures()(&self.run.system())
    }

    fn state_texts(&self, particles: Range<usize>) -> Vec<String> {
        let system = self.run.system();
        particles.map(|index| format!("{:?}", system.particle(index).state)).collect()
    }

    fn bodies(&self) -> Vec<Body> {
        bodies(&*self.protocol, &self.run.system())
    }

    fn ground(&self) -> Ground {
        Ground::of(&self.run.system())
    }

    fn busy(&self) -> Vec<usize> {
        self.run.busy()
    }

    fn boxed_clone(&self) -> Box<dyn Held> {
        Box::new(Self { protocol: self.protocol.clone(), run: self.run.clone(), lengths: self.lengths })
    }
}

pub(in crate::catalogue) fn bodies<P: Protocol>(protocol: &P, system: &System<P::State>) -> Vec<Body> {
    system.particles().map(|particle| Body::sequential(protocol, &particle)).collect()
}
