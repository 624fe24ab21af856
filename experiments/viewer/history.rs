//! What is kept of a run's past: some copies of it to go back from, and its measures for the plots. Both have a cap.
//!
//! A run is fixed by its seed and its steering, so any stage can be had again from a copy before it, or from the start.

use std::cell::Cell;
use std::collections::BTreeMap;
use std::time::{Duration, Instant};

use amoebot_model::{Pulse, Stop};

use crate::catalogue::{Model, Steering};
use crate::error::{Error, Result};
use crate::run::{Counter, Simulation};

const MAX_COPIES: u64 = 32;
const MAX_BYTES: u64 = 256 << 20;
const MAX_SAMPLES: usize = 400;
/// Copies get one part in so many of the engine's time, and so do samples.
const PARTS: u32 = 100;
/// The least time that the engine works between two copies.
const BETWEEN_COPIES: Duration = Duration::from_millis(25);
/// So much time goes to the first samples, for the sake of runs that are over in an instant.
const FREE_SAMPLING: Duration = Duration::from_millis(20);
/// Samples that are closer than this many stages need a pause each, since the engine asks too seldom whether to stop.
const POLLED: u64 = 1 << 16;

pub(super) type Values = BTreeMap<&'static str, f64>;

/// Keeps a chore to a small share of the engine's time.
#[derive(Default)]
pub(super) struct Thrift {
    /// How long the engine has yet to work before it is done again.
    pub(super) owed: Duration,
    /// How much time it may take before it owes any.
    credit: Duration,
    last: Option<Duration>,
}

impl Thrift {
    pub(super) fn worked(&mut self, time: Duration) {
        self.owed = self.owed.saturating_sub(time);
    }

    /// Does the `chore`, which is to take one part in so many.
    pub(super) fn spend<T>(&mut self, parts: u32, chore: impl FnOnce() -> T) -> T {
        let (began, result) = (Instant::now(), chore());
        // The less of two times, since one may hold a pause that the system made.
        let time = began.elapsed();
        let cost = self.last.replace(time).map_or(time, |last| last.min(time));
        (self.owed, self.credit) = (cost.saturating_sub(self.credit) * parts, self.credit.saturating_sub(cost));
        result
    }
}

pub(super) struct History {
    /// That of the run which all the rest is about.
    steering: Steering,
    /// By stage.
    copies: BTreeMap<u64, Simulation>,
    pub(super) samples: BTreeMap<u64, Values>,
    /// The least distance between two samples.
    gap: u64,
    /// The latest stage that has been reached, and the beginnings of the phases up to there.
    pub(super) furthest: u64,
    pub(super) beginnings: Vec<u64>,
    copying: Thrift,
    sampling: Thrift,
}

impl History {
    pub(super) fn new(run: &Simulation) -> Self {
        let (steering, (copies, samples)) = (run.steering.clone(), Default::default());
        let copying = Thrift { owed: BETWEEN_COPIES, ..Thrift::default() };
        let sampling = Thrift { credit: FREE_SAMPLING, ..Thrift::default() };
        Self { steering, copies, samples, gap: 1, furthest: 0, beginnings: Vec::new(), copying, sampling }
    }

    /// Steps `run` to the stage `goal`, or until about the `deadline`. Says whether it got there, or to its end.
    pub(super) fn advance(&mut self, run: &mut Simulation, goal: u64, deadline: Instant) -> bool {
        let is_there = |run: &Simulation| run.stage() >= goal || run.outcome().is_some();
        while !is_there(run) {
            let (due, began) = (self.next_sample().max(run.stage() + 1), Instant::now());
            let affordable = began + self.sampling.owed;
            let until = if self.gap < POLLED && affordable == began { goal.min(due) } else { goal };
            advance(run, until, |stage, now| now >= deadline || stage >= due && now >= affordable);
            // An engine that has done all that was asked of it has time for a sample.
            self.sampling.worked(if is_there(run) { Duration::MAX } else { Duration::ZERO });
            self.record(run, began.elapsed());
            if Instant::now() >= deadline {
                break;
            }
        }
        is_there(run)
    }

    /// Takes a sample and a copy if they are due, after the engine has `worked` so long.
    pub(super) fn record(&mut self, run: &Simulation, worked: Duration) {
        self.copying.worked(worked);
        self.sampling.worked(worked);
        if run.stage() >= self.next_sample() && self.sampling.owed.is_zero() {
            self.sample(run);
        }
        if self.copying.owed.is_zero() && run.outcome().is_none() {
            self.copy(run);
        }
    }

    /// Takes note of how far `run` has come. Says whether it has been steered so that a part of the past was forgotten.
    pub(super) fn note(&mut self, run: &Simulation) -> bool {
        let (stage, parting) = (run.stage(), self.steering.parting(&run.steering));
        let has_forgotten = parting.is_some_and(|parting| parting < self.furthest);
        if let Some(parting) = parting {
            self.copies.split_off(&parting);
            self.samples.split_off(&(parting + 1));
            (self.steering, self.furthest) = (run.steering.clone(), self.furthest.min(parting));
            self.gap = self.gap.min(parting / MAX_SAMPLES as u64 + 1);
        }
        // Silence is noticed late, and the count of stages then goes back.
        if stage >= self.furthest || run.outcome().is_some() {
            (self.furthest, self.beginnings) = (stage, run.held.phases().1);
        }
        has_forgotten
    }

    fn next_sample(&self) -> u64 {
        self.samples.last_key_value().map_or(0, |(stage, _)| stage.saturating_add(self.gap))
    }

    fn sample(&mut self, run: &Simulation) {
        self.samples.insert(run.stage(), self.sampling.spend(PARTS, || values(run)));
        if self.samples.len() > MAX_SAMPLES {
            self.gap = run.stage() / (MAX_SAMPLES as u64 / 2) + 1;
            let mut kept = None;
            self.samples.retain(|stage, _| kept.replace(stage / self.gap) != Some(stage / self.gap));
        }
    }

    /// Keeps many copies near the present stage, and few far from it.
    fn copy(&mut self, run: &Simulation) {
        let bytes = run.job.memory() + size_of_val(run.steering.all()) as u64;
        let (now, room) = (run.stage(), MAX_COPIES.min(MAX_BYTES / bytes.max(1)) as usize);
        if room > 0 {
            self.copies.insert(now, self.copying.spend(PARTS, || run.clone()));
        }
        self.copying.owed = self.copying.owed.max(BETWEEN_COPIES);
        if self.copies.len() > room {
            let stages = Vec::from_iter([0].into_iter().chain(self.copies.keys().copied()).chain([self.furthest]));
            let loss =
                |around: &[u64]| around[2].saturating_sub(around[0]) as f64 / (around[1].abs_diff(now) as f64 + 1.0);
            let least = stages.windows(3).min_by(|a, b| loss(a).total_cmp(&loss(b)));
            least.and_then(|around| self.copies.remove(&around[1]));
        }
    }

    /// Takes `run` to the latest point that is known and not after `stage`.
    pub(super) fn approach(&self, run: &mut Simulation, stage: u64) -> Result<()> {
        let (now, copy) = (run.stage(), self.copies.range(..=stage).next_back());
        if now <= stage && (run.outcome().is_some() || copy.is_none_or(|(&at, _)| at <= now)) {
            return Ok(());
        } else if !run.steering.is_whole {
            return Err(Error::impossible("this run has been steered too often to go back"));
        }
        *run = copy.map_or_else(|| Simulation::begin(run.job.clone()), |(_, copy)| Ok(copy.clone()))?;
        run.steering.follow(&self.steering);
        Ok(())
    }
}

/// Steps `run` towards the stage `until`, until it has had `enough` at some stage and time. It always gets somewhere.
fn advance(run: &mut Simulation, until: u64, enough: impl Fn(u64, Instant) -> bool) {
    let first = Cell::new(None);
    let poll = |Pulse { stage, .. }| {
        first.update(|first| first.or(Some(stage)));
        (first.get() != Some(stage) && enough(stage, Instant::now())).then_some(Stop::Interrupted)
    };
    run.advance(until, &poll);
}

/// What is plotted: the protocol's measures, or if it has none, what the run has cost.
pub(super) fn values(run: &Simulation) -> Values {
    let mut values = run.measures();
    if values.is_empty() {
        let counters: &[_] = match run.job.program.experiment.model {
            Model::Concurrent => &[Counter::Moves, Counter::Messages],
            Model::Sequential(_) => &[Counter::Moves],
            Model::Circuits { .. } => &[Counter::Messages],
        };
        values.extend(counters.iter().map(|&it| (it.name(), run.count(it) as f64)));
    }
    values
}
