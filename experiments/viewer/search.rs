//! Runs until something happens, and stops with that very stage.
//!
//! Watching every activation would slow the engine. So the search takes ever longer strides, each from a copy of the
//! run, and once the event lies behind it, it goes back and halves them.

use amoebot_model::Role;
use serde::Deserialize;

use crate::run::{Counter, Simulation};

#[derive(Clone, Copy, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(super) enum Event {
    /// An activation is not idle.
    Change,
    /// The next phase begins.
    Phase,
    /// A particle settles that was not settled. One that leaves again within a stride is missed.
    Settled,
}

type Test = Box<dyn Fn(&Simulation) -> bool>;

pub(super) struct Search {
    has_happened: Test,
    stride: u64,
    /// A stage after which it has.
    bound: Option<u64>,
}

impl Search {
    pub(super) fn new(event: Event, from: &Simulation) -> Self {
        let has_happened: Test = match event {
            Event::Change => grows(from, |run| run.count(Counter::Work)),
            Event::Phase => grows(from, |run| run.held.phases().1.len() as u64),
            Event::Settled => {
                let settled = |run: &Simulation| run.held.particles().into_iter().map(|it| it.state == Role::Settled);
                let before = Vec::from_iter(settled(from));
                Box::new(move |run| settled(run).enumerate().any(|(at, is)| is && before.get(at) != Some(&true)))
            }
        };
        Self { has_happened, stride: 1, bound: None }
    }

    /// Takes one stride, for which `advance` steps the run towards a stage and says whether it got there.
    /// Says whether the search is over.
    pub(super) fn stride(&mut self, run: &mut Simulation, advance: impl FnOnce(&mut Simulation, u64) -> bool) -> bool {
        let (before, from) = (run.clone(), run.stage());
        let stride = self.bound.map_or(self.stride, |bound| (bound.saturating_sub(from) / 2).max(1));
        let is_whole = advance(run, from.saturating_add(stride));
        if !(self.has_happened)(run) {
            self.stride = stride.saturating_mul(1 + u64::from(is_whole));
            return run.outcome().is_some();
        }
        let is_over = run.stage() <= from + 1;
        if !is_over {
            self.bound = Some(std::mem::replace(run, before).stage());
        }
        is_over
    }
}

fn grows(from: &Simulation, count: fn(&Simulation) -> u64) -> Test {
    let before = count(from);
    Box::new(move |run| count(run) > before)
}
