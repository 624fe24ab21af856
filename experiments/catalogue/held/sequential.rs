//! A run of the sequential model that is under way.

use std::any::Any;
use std::sync::Arc;

use amoebot_model::sequential::{Protocol, Run, System};
use amoebot_model::{Counters, Particle, Poll, Role, Stop};
use amoebot_pictures::{Body, Ground, Scene};

use super::Held;
use crate::catalogue::finish::cast;
use crate::catalogue::sequential::judge;
use crate::catalogue::{Lengths, Shortfall};

pub(in crate::catalogue) struct UnderWay<P: Protocol> {
    pub protocol: Arc<P>,
    pub run: Run<Arc<P>>,
    pub lengths: Lengths,
}

impl<P: Protocol + Send + 'static> Held for UnderWay<P> {
    fn advance(&mut self, until: u64, poll: Poll) -> Option<Stop> {
        self.run.advance(until, &mut (), poll)
    }

    fn activate(&mut self, particle: usize) -> Option<Stop> {
        self.run.activate(particle)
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

    fn boxed_clone(&self) -> Box<dyn Held> {
        Box::new(Self { protocol: self.protocol.clone(), run: self.run.clone(), lengths: self.lengths })
    }
}

pub(in crate::catalogue) fn scene<P: Protocol>(protocol: &P, system: &System<P::State>) -> Scene {
    let bodies = system.particles().map(|particle| Body::sequential(protocol, &particle)).collect();
    Scene { bodies, ground: Ground::of(system) }
}
