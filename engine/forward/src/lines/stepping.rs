//! A stepped run of the lines, which can pause where an order is given.

use std::cell::Cell;
use std::ops::ControlFlow;
use std::rc::Rc;

use amoebot_model::{Activation, Ledger, Observer, Protocol, Role, Run, Start, Stop};
use amoebot_protocols::lines::{Lines, Message, Seat, State};

use super::forest::{Forest, Ray};
use crate::watch::{self, Watch};

pub(super) const STRAIGHTENING: usize = Lines::PHASES.len() - 1;

/// A leader that has learnt that all lines are complete.
pub(crate) struct Leader {
    pub(crate) particle: usize,
    pub(crate) seat: Seat,
    /// The stage in which it did, and the rounds begun by then.
    pub(crate) ready: (u64, u64),
}

#[derive(Clone, Copy, PartialEq)]
enum Until {
    /// The first stage of the straightening is over.
    Straightening,
    /// In the last stage the leaders sent an order along their lines, and nobody else acted.
    Order,
    End,
}

pub(super) struct Stepping<'a> {
    pub(super) run: Run<&'a Lines>,
    start: &'a Start,
    watch: Watch<'a>,
    lookout: Lookout<'a>,
}

struct Lookout<'a> {
    lining: &'a Lines,
    admit: &'a dyn Fn(u8) -> bool,
    until: Until,
    /// Whether that has come.
    paused: bool,
    leaders: Vec<Leader>,
    timed: usize,
    /// The orders of the present stage, and whether anything else has happened in it.
    rays: Vec<Ray>,
    is_busy: bool,
    /// The orders that all leaders together have sent along their lines.
    orders: Rc<Cell<usize>>,
}

impl<'a> Stepping<'a> {
    pub(super) fn new(lining: &'a Lines, start: &'a Start, admit: &'a dyn Fn(u8) -> bool, watch: Watch<'a>) -> Self {
        let (paused, leaders, timed, rays, is_busy, orders) = Default::default();
        let lookout = Lookout { lining, admit, until: Until::End, paused, leaders, timed, rays, is_busy, orders };
        Self { run: Run::new(lining, start, watch.settings), start, watch, lookout }
    }

    /// The error says why the run ended instead.
    fn advance(&mut self, until: Until) -> Result<(), Stop> {
        let Self { run, start, watch, lookout } = self;
        let orders = Rc::clone(&lookout.orders);
        // An order costs about as much as its line is long.
        let share = || (orders.get() > 0).then(|| (orders.get() as f64 / start.n() as f64).powi(2));
        let poll = |pulse| watch.poll(watch::lining(pulse), share());
        (lookout.until, lookout.paused) = (until, false);
        lookout.rays.clear();
        let stop = run.advance(u64::MAX, lookout, &poll).unwrap_or(Stop::Limit);
        if stop == Stop::Observer && lookout.paused { Ok(()) } else { Err(stop) }
    }

    /// Steps to the next order that finds all else at rest.
    pub(super) fn reach_order(&mut self) -> Result<(), Stop> {
        self.advance(Until::Order)
    }

    /// Steps from the start to the first such order, and gives the trees as they stand then, if they can be read.
    pub(super) fn reach_forest(&mut self) -> Result<Option<Forest<'a>>, Stop> {
        self.advance(Until::Straightening)?;
        let particles = self.run.particles();
        self.reach_order()?;
        Ok(Forest::new(self.start, &particles, self.rays()).and_then(|mut forest| {
            (1..self.length()).try_for_each(|_| forest.order().map(drop))?;
            Some(forest)
        }))
    }

    pub(super) fn reach_end(&mut self) -> Stop {
        self.advance(Until::End).expect_err("it never pauses")
    }

    /// At an order: where the lines are.
    pub(super) fn rays(&self) -> &[Ray] {
        &self.lookout.rays
    }

    /// At an order: how long they are. A leader carries out its first order itself.
    pub(super) fn length(&self) -> usize {
        self.lookout.orders.get() / self.rays().len() + 1
    }

    pub(super) fn leaders(&mut self) -> Vec<Leader> {
        std::mem::take(&mut self.lookout.leaders)
    }
}

impl Observer<Lines> for Lookout<'_> {
    fn activation(&mut self, _: u64, Activation { particle, after, actions, .. }: &Activation<State, Message>) {
        if self.lining.role(&after.state) != Role::Leader {
            self.is_busy = true;
        } else if let Some(seat) = after.state.seat() {
            self.leaders.push(Leader { particle: *particle, seat, ready: (0, 0) });
        } else if let Some((port, _)) = actions.sent().iter().find(|(_, sent)| matches!(sent, Message::Extend(_))) {
            self.rays.push(Ray { origin: after.head, direction: after.labelling.direction(port) });
        } else {
            self.is_busy = true;
        }
    }

    fn stage_ended(&mut self, ledger: &Ledger) -> ControlFlow<()> {
        for leader in &mut self.leaders[self.timed..] {
            (leader.ready, self.timed) = ((ledger.stages(), ledger.rounds()), self.timed + 1);
            if !(self.admit)(leader.seat.leaders) {
                return ControlFlow::Break(());
            }
        }
        self.orders.update(|orders| orders + self.rays.len());
        let is_busy = std::mem::take(&mut self.is_busy);
        self.paused = match self.until {
            Until::Straightening => ledger.phase() == STRAIGHTENING,
            Until::Order => !self.rays.is_empty() && !is_busy,
            Until::End => false,
        };
        if self.paused {
            return ControlFlow::Break(());
        }
        self.rays.clear();
        ControlFlow::Continue(())
    }
}
