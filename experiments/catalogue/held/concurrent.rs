//! A run of the paper's model that is under way.

use std::any::Any;
use std::ops::ControlFlow;
use std::sync::Arc;

use amoebot_model::concurrent::{Activation, Ledger, Observer, Protocol, Run};
use amoebot_model::{Counters, Particle, Poll, Role, Start, Stop};
use amoebot_pictures::{Body, Scene};

use super::Held;
use crate::catalogue::concurrent::Goal;
use crate::catalogue::finish::{cast, verdict};
use crate::catalogue::{Lengths, Setup, Shortfall};

pub(in crate::catalogue) struct UnderWay<P: Protocol> {
    protocol: Arc<P>,
    pub run: Run<Arc<P>>,
    pub judge: Judge<P>,
}

impl<P: Protocol> UnderWay<P> {
    pub fn new(protocol: Arc<P>, goal: Arc<dyn Goal<P>>, setup: &Setup) -> Self {
        let (start, lengths) = (setup.start.clone(), setup.lengths);
        let judge = Judge { exists: (!goal.may_not_exist()).then_some(Ok(())), goal, start, lengths, is_news: false };
        Self { run: Run::new(protocol.clone(), &setup.start, &setup.settings), protocol, judge }
    }

    pub fn scene(&self) -> Scene {
        Vec::from_iter(self.run.particles().iter().map(|particle| Body::concurrent(&*self.protocol, particle))).into()
    }

    /// Watching is slow, so the judge watches only until it knows whether the goal exists.
    pub fn step(&mut self, until: u64, mut observer: Option<&mut dyn Observer<P>>, poll: Poll) -> Option<Stop> {
        loop {
            if observer.is_none() && self.judge.exists.is_some() {
                return self.run.advance(until, &mut (), poll);
            }
            let both: &mut dyn Observer<P> = &mut (&mut observer, &mut self.judge);
            let stop = self.run.advance(until, both, poll);
            if !self.judge.takes_back(stop) {
                return stop;
            }
        }
    }
}

impl<P: Protocol + Send + 'static> Held for UnderWay<P> {
    fn advance(&mut self, until: u64, poll: Poll) -> Option<Stop> {
        self.step(until, None, poll)
    }

    fn activate(&mut self, particle: usize) -> Option<Stop> {
        let stop = self.run.activate(particle, &mut self.judge);
        if self.judge.takes_back(stop) { None } else { stop }
    }

    fn counters(&self, stop: Option<Stop>) -> Counters {
        let total = self.run.ledger().tally().total;
        if stop.is_some() { total } else { Counters { stages: self.run.stage(), ..total } }
    }

    fn verdict(&self, stop: Stop) -> Result<(), Shortfall> {
        self.judge.verdict(stop, self.run.ledger().stages(), &self.run.particles())
    }

    fn particles(&self) -> Vec<Particle<Role>> {
        cast(self.run.particles(), |state| self.protocol.role(state))
    }

    fn states(&self) -> Box<dyn Any> {
        Box::new(self.run.particles())
    }

    fn boxed_clone(&self) -> Box<dyn Held> {
        let Judge { goal, start, exists, .. } = &self.judge;
        let judge = Judge { goal: goal.clone(), start: start.clone(), exists: exists.clone(), ..self.judge };
        Box::new(Self { protocol: self.protocol.clone(), run: self.run.clone(), judge })
    }
}

/// The goal of one run. As an observer it waits for the state that tells whether that goal exists, and stops there.
pub(in crate::catalogue) struct Judge<P> {
    goal: Arc<dyn Goal<P>>,
    start: Arc<Start>,
    lengths: Lengths,
    exists: Option<Result<(), Shortfall>>,
    /// Whether the last stage made that known.
    is_news: bool,
}

impl<P: Protocol> Judge<P> {
    /// Whether the run goes on, since it was stopped only by the news that its goal exists.
    fn takes_back(&mut self, stop: Option<Stop>) -> bool {
        std::mem::take(&mut self.is_news) && stop == Some(Stop::Observer) && self.exists == Some(Ok(()))
    }

    pub fn verdict(&self, stop: Stop, stages: u64, particles: &[Particle<P::State>]) -> Result<(), Shortfall> {
        self.exists.clone().unwrap_or(Ok(()))?;
        verdict(stop, self.lengths.of(stages), || self.goal.judge(&self.start, particles))
    }
}

impl<P: Protocol> Observer<P> for Judge<P> {
    fn activation(&mut self, _: u64, activation: &Activation<P::State, P::Message>) {
        if self.exists.is_none() {
            self.exists = self.goal.exists(&activation.after.state, self.start.n());
            self.is_news = self.exists.is_some();
        }
    }

    fn stage_ended(&mut self, _: &Ledger) -> ControlFlow<()> {
        if self.is_news { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    }
}
