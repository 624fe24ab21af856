//! What the holder of a run has done to it, so that it can be done again.

use std::collections::BTreeMap;
use std::sync::Arc;

use amoebot_model::Stop;

use super::{Experiment, Program};

/// A longer record is given up.
pub(crate) const MAX_STEPS: usize = 1_000_000;

/// One thing that was done `after` a stage.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Step {
    pub(crate) after: u64,
    pub(crate) act: Act,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Act {
    /// This particle alone is active in the next stage.
    Activate(usize),
    /// A live parameter, by name, gets this value.
    Set(Box<(String, String)>),
}

/// What a stepper is told to do.
pub(crate) enum Order<'a> {
    /// Step up to and including this stage.
    Until(u64),
    Activate(usize),
    /// Go on with this protocol, which is the same one with other parameters.
    Adopt(&'a Experiment),
}

/// The steps of one run, some of which may lie ahead.
#[derive(Clone)]
pub(crate) struct Steering {
    program: Arc<Program>,
    steps: Arc<Vec<Step>>,
    done: usize,
    /// The parameters that those have changed.
    changes: BTreeMap<String, String>,
    /// Whether `steps` has all since the start.
    pub(crate) is_whole: bool,
}

impl Steering {
    /// The `steps` must be in order, and possible for `program`.
    pub(crate) fn new(program: Arc<Program>, steps: Arc<Vec<Step>>) -> Self {
        Self { program, steps, done: 0, changes: BTreeMap::new(), is_whole: true }
    }

    pub(crate) fn all(&self) -> &[Step] {
        &self.steps
    }

    pub(crate) fn done(&self) -> &[Step] {
        &self.steps[..self.done]
    }

    pub(crate) fn changes(&self) -> &BTreeMap<String, String> {
        &self.changes
    }

    /// Has `obey` take the run up to and including the stage `until`, with the steps on the way.
    pub(crate) fn play(&mut self, until: u64, obey: &mut dyn FnMut(Order) -> Option<Stop>) -> Option<Stop> {
        while let Some(after) = self.steps.get(self.done).map(|step| step.after).filter(|&after| after < until) {
            if let stop @ Some(_) = obey(Order::Until(after)).or_else(|| self.take_next(obey)) {
                return stop;
            }
        }
        obey(Order::Until(until))
    }

    /// Takes a new step now, in place of all that lay ahead.
    pub(crate) fn take(&mut self, step: Step, obey: &mut dyn FnMut(Order) -> Option<Stop>) -> Option<Stop> {
        if self.done == MAX_STEPS {
            (self.steps, self.done, self.is_whole) = (Arc::default(), 0, false);
        }
        let steps = Arc::make_mut(&mut self.steps);
        steps.truncate(self.done);
        steps.push(step);
        self.take_next(obey)
    }

    fn take_next(&mut self, obey: &mut dyn FnMut(Order) -> Option<Stop>) -> Option<Stop> {
        self.done += 1;
        match &self.steps[self.done - 1].act {
            &Act::Activate(particle) => obey(Order::Activate(particle)),
            Act::Set(change) => {
                self.changes.insert(change.0.clone(), change.1.clone());
                obey(Order::Adopt(&self.program.changed(&self.changes).unwrap_or_else(|error| panic!("{error}"))))
            }
        }
    }

    /// Takes over the steps of `other`, which must begin with those that are done here.
    pub(crate) fn follow(&mut self, other: &Self) {
        self.steps = other.steps.clone();
    }

    /// The stage after which `other` is steered otherwise, if it is.
    pub(crate) fn parting(&self, other: &Self) -> Option<u64> {
        if Arc::ptr_eq(&self.steps, &other.steps) {
            return None;
        }
        let common = self.steps.iter().zip(other.all()).take_while(|(own, other)| own == other).count();
        [self, other].into_iter().filter_map(|steering| Some(steering.steps.get(common)?.after)).min()
    }
}
