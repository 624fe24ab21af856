//! A run of the paper's model that is under way.

use std::any::Any;
use std::ops::{ControlFlow, Range};
use std::sync::Arc;

use amoebot_model::concurrent::{Activation, Ledger, Observer, Protocol, Run};
use amoebot_model::{Counters, Particle, Poll, Role, Start, Stop};
use amoebot_pictures::{Body, Gauge, Ground, mail_texts};

use super::{Held, beginnings};
use crate::catalogue::concurrent::Goal;
use crate::catalogue::finish::{cast, verdict};
use crate::catalogue::{Lengths, Order, Setup, Shortfall};

pub(in crate::catalogue) struct UnderWay<P: Protocol> {
    protocol: Arc<P>,
    pub run: Run<Arc<P>>,
    pub judge: Judge<P>,
}

impl<P: Protocol> UnderWay<P> {
    pub fn new(protocol: Arc<P>, goal: Arc<dyn Goal<P>>, setup: &Setup) -> Self {
        let (start, lengths, exists) = (setup.start.clone(), setup.lengths, (!goal.may_not_exist()).then_some(Ok(())));
        let judge = Judge { goal, start, lengths, exists, herald: None, is_news: false };
        Self { run: Run::new(protocol.clone(), &setup.start, &setup.settings), protocol, judge }
    }

    pub fn follow(&mut self, order: Order, observer: &mut Option<&mut dyn Observer<P>>, poll: Poll) -> Option<Stop> {
        match order {
            // Between two activations, this would hand over to the scheduler and back.
            Order::Until(stage) if stage <= self.run.stage() => None,
            Order::Until(stage) => self.step(stage, observer, poll),
            Order::Activate(particle) => {
                let stop = self.run.activate(particle, &mut (observer, &mut self.judge));
                if self.judge.takes_back(stop) { None } else { stop }
            }
            Order::Adopt(_) => unreachable!("no parameter of the paper's model is live"),
        }
    }

    /// Watching is slow, so the judge watches only until it knows whether the goal exists.
    fn step(&mut self, until: u64, observer: &mut Option<&mut dyn Observer<P>>, poll: Poll) -> Option<Stop> {
        loop {
            if observer.is_none() && self.judge.exists.is_some() {
                return self.run.advance(until, &mut (), poll);
            }
            let both: &mut dyn Observer<P> = &mut (&mut *observer, &mut self.judge);
            let stop = self.run.advance(until, both, poll);
            if !self.judge.takes_back(stop) {
                return stop;
            }
        }
    }
}

impl<P: Protocol + Send + 'static> Held for UnderWay<P> {
    fn obey(&mut self, order: Order, poll: Poll) -> Option<Stop> {
        self.follow(order, &mut None, poll)
    }

    fn n(&self) -> usize {
        self.judge.start.n()
    }

    fn counters(&self, stop: Option<Stop>) -> Counters {
        let total = self.run.ledger().tally().total;
        if stop.is_some() { total } else { Counters { stages: self.run.stage(), rounds: self.run.rounds(), ..total } }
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

    fn measures(&self) -> Vec<(&'static str, f64)> {
        self.judge.goal.measures(&self.run.particles())
    }

    fn state_texts(&self, particles: Range<usize>) -> Vec<String> {
        self.run.particles()[particles].iter().map(|particle| format!("{:?}", particle.state)).collect()
    }

    fn bodies(&self) -> Vec<Body> {
        self.run.particles().iter().map(|particle| Body::concurrent(&*self.protocol, particle)).collect()
    }

    fn ground(&self) -> Ground {
        let Judge { goal, herald, .. } = &self.judge;
        Ground { target: herald.map_or(Vec::new(), |herald| goal.target(&herald, self.n())), ..Ground::default() }
    }

    fn busy(&self) -> Vec<usize> {
        self.run.busy()
    }

    fn phases(&self) -> (&'static [&'static str], Vec<u64>) {
        let ledger = self.run.ledger();
        (self.protocol.phase_names(), beginnings(&ledger.tally().phases[..ledger.phase()]))
    }

    fn has_mail(&self, particle: usize) -> bool {
        !self.run.mail(particle).is_empty()
    }

    fn mail(&self, particle: usize) -> Option<Vec<(usize, String)>> {
        Some(mail_texts(&self.run.mail(particle)))
    }

    fn gauges(&self) -> Vec<Gauge> {
        self.judge.herald.map_or(Vec::new(), |_| self.judge.goal.gauges(&self.run.particles()))
    }

    fn shapers(&self) -> Option<u8> {
        Some(self.judge.goal.leaders(&self.protocol, &[self.judge.herald?]) as u8)
    }

    fn boxed_clone(&self) -> Box<dyn Held> {
        let Judge { goal, start, exists, .. } = &self.judge;
        let judge = Judge { goal: goal.clone(), start: start.clone(), exists: exists.clone(), ..self.judge };
        Box::new(Self { protocol: self.protocol.clone(), run: self.run.clone(), judge })
    }
}

/// The goal of one run. As an observer it waits for the state that tells whether that goal exists, and stops there.
pub(in crate::catalogue) struct Judge<P: Protocol> {
    goal: Arc<dyn Goal<P>>,
    start: Arc<Start>,
    lengths: Lengths,
    exists: Option<Result<(), Shortfall>>,
    /// The particle that made that known, as it was then.
    herald: Option<Particle<P::State>>,
    /// Whether that was in the last stage.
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
            self.herald = self.is_news.then_some(activation.after);
        }
    }

    fn stage_ended(&mut self, _: &Ledger) -> ControlFlow<()> {
        if self.is_news { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    }
}
