//! The runs that share every parameter, summed up as they are read.

use std::cmp::{max_by, min_by};
use std::collections::BTreeMap;

use amoebot_tables::{Counters, Counts, Outcome, Record, Run, Sample};

use super::Dimension;
use super::quantity::{COSTS, COUNTERS, PARALLELISM, TIME, WORK, is_measure};
use crate::statistics::{Bootstrap, Estimate, Moments, Noise, Quotient};
use crate::value::Value;

/// What can become of a message.
pub const FATES: [&str; 3] = ["sent", "overwritten", "lost"];
/// The runs of a cell whose measures are followed over time.
pub const MOST_HISTORIES: usize = 64;
/// A run of more particles, or one for which the engine computed more activations, is not repeated for a picture.
const MOST_PICTURED: (u64, u64) = (1000, 50_000_000);

/// One quantity over the runs of a cell.
#[derive(Default)]
pub struct Column {
    pub runs: usize,
    moments: Moments,
    /// The least and the greatest.
    pub extremes: Option<(Value, Value)>,
    /// The runs with the lowest seeds: a fair sample, and the same starts in every cell that shares them.
    pub kept: BTreeMap<u64, Value>,
}

impl Column {
    fn add(&mut self, seed: u64, value: Value, most: usize) {
        self.runs += 1;
        self.moments.add(value);
        let (least, greatest) = self.extremes.unwrap_or((value, value));
        self.extremes = Some((min_by(least, value, Value::compare), max_by(greatest, value, Value::compare)));
        self.kept.insert(seed, value);
        keep_first(&mut self.kept, most);
    }

    /// The mean of all runs. If only a sample was kept, its interval is narrowed to suit their number.
    fn mean(&self, bootstrap: Bootstrap) -> Option<Estimate> {
        let sample = bootstrap.mean(self.kept.values().copied())?;
        let (value, narrowing) =
            (self.moments.sum / self.runs as f64, (self.kept.len() as f64 / self.runs as f64).sqrt());
        let mean = if self.kept.len() == self.runs { sample } else { sample.stretched(value, narrowing) };
        Some(Estimate { noise: self.moments.noise(self.runs), ..mean })
    }
}

/// One phase over the finished runs of a cell.
#[derive(Default)]
pub struct Phase {
    pub name: String,
    /// In the order of [`COUNTERS`].
    counters: [Moments; COUNTERS.len()],
    /// Its work over its rounds. A mean of the runs' own quotients would be ruled by those with next to no round.
    parallelism: Quotient,
}

/// The runs of a cell that ended in one way.
#[derive(Default)]
pub struct Ended {
    pub runs: usize,
    /// The seed, the reason and the command of the one with the lowest seed.
    pub example: Option<(u64, String, String)>,
}

#[derive(Default)]
pub struct Cell {
    pub outcomes: BTreeMap<Outcome, Ended>,
    /// Counters and costs are of finished runs. A protocol's measures are also of runs that a limit stopped.
    pub columns: BTreeMap<String, Column>,
    /// By the same names, once [`estimate`](Self::estimate) has run.
    pub means: BTreeMap<String, Estimate>,
    /// The least certain kind among the runs in the columns.
    pub counts: Counts,
    /// The greatest standard error that an engine gave for its stages, as a fraction of them.
    engine_error: f64,
    /// Whether its runs were given their number of stages.
    has_duration: bool,
    /// The runs in which some particle crashed, and those of them that were stuck, which is then no fault.
    pub crashed: usize,
    pub stuck_after_crash: usize,
    /// The runs that finished before their crash came.
    pub spared: usize,
    /// The finished run with the lowest seed, among those that are small and quick enough for a picture.
    pub example: Option<Box<Run>>,
    /// In the protocol's order.
    pub phases: Vec<Phase>,
    /// Messages by kind and fate over the finished runs.
    pub traffic: BTreeMap<String, [Value; 3]>,
    /// Runs by their number of leaders.
    pub leaders: BTreeMap<u64, usize>,
    /// By seed: whether the run finished, and its samples.
    pub histories: BTreeMap<u64, (bool, Vec<Sample>)>,
}

impl Cell {
    pub(super) fn add(&mut self, Record { run, phases, messages, series }: Record, most: usize) {
        let done = run.outcome == Outcome::Done;
        let is_modest = run.n <= MOST_PICTURED.0 && run.steps <= MOST_PICTURED.1;
        if done && is_modest && self.example.as_ref().is_none_or(|example| run.seed < example.seed) {
            self.example = Some(Box::new(run.clone()));
        }
        self.has_duration |= run.parameters.contains_key(Dimension::DURATION.name());
        self.crashed += usize::from(!run.crashed.is_empty());
        self.stuck_after_crash += usize::from(run.outcome.is_fault() && !run.is_fault());
        let has_crash = matches!(run.parameters.get(Dimension::CRASH.name()), Some(amoebot_tables::Value::Whole(1..)));
        self.spared += usize::from(done && has_crash && run.crashed.is_empty());
        let ended = self.outcomes.entry(run.outcome).or_default();
        ended.runs += 1;
        if ended.example.as_ref().is_none_or(|example| run.seed < example.0) {
            ended.example = Some((run.seed, run.reason.unwrap_or_default(), run.command));
        }
        if let (Some(leaders), Outcome::Done | Outcome::Unformable) = (run.leaders, run.outcome) {
            *self.leaders.entry(leaders).or_default() += 1;
        }
        if !series.is_empty() && (done || run.outcome == Outcome::Limit) {
            // A run that a time limit cut short did not reach the stage at which its measures were wanted.
            if done || run.max_stages.is_some_and(|limit| run.counters.stages == limit.into()) {
                let last: BTreeMap<_, _> =
                    series.iter().map(|sample| (sample.measure.as_str(), sample.value)).collect();
                for (measure, value) in last.into_iter().filter(|&(name, value)| value.is_finite() && is_measure(name))
                {
                    self.column(measure).add(run.seed, value.into(), most);
                }
            }
            self.histories.insert(run.seed, (done, series));
            keep_first(&mut self.histories, MOST_HISTORIES);
        }
        if !done {
            return;
        }
        self.counts = self.counts.max(run.counts);
        self.engine_error = self.engine_error.max(run.relative_error.unwrap_or(0.0));
        let costs = COSTS.into_iter().zip([run.steps as f64, run.seconds].map(|cost| Some(cost.into())));
        let others = [(TIME, run.time.map(Value::from)), (PARALLELISM, parallelism(&run.counters))];
        for (name, value) in COUNTERS.into_iter().zip(values(&run.counters)).chain(costs).chain(others) {
            value.into_iter().for_each(|value| self.column(name).add(run.seed, value, most));
        }
        for row in phases {
            let at = self.phases.iter().position(|known| known.name == row.phase).unwrap_or(self.phases.len());
            if at == self.phases.len() {
                self.phases.push(Phase { name: row.phase, ..Phase::default() });
            }
            let phase = &mut self.phases[at];
            for (moments, value) in phase.counters.iter_mut().zip(values(&row.counters)) {
                moments.add(value.unwrap_or_default());
            }
            if let Some(work) = &row.counters.work {
                phase.parallelism.add(work.into(), (&row.counters.rounds).into());
            }
        }
        for row in messages {
            for (sum, count) in
                self.traffic.entry(row.kind).or_default().iter_mut().zip([row.sent, row.overwritten, row.lost])
            {
                *sum = *sum + Value::from(&count);
            }
        }
    }

    fn column(&mut self, name: &str) -> &mut Column {
        if !self.columns.contains_key(name) {
            self.columns.insert(name.to_owned(), Column::default());
        }
        self.columns.get_mut(name).expect("it was just inserted")
    }

    /// The size of its largest sample.
    pub(super) fn kept(&self) -> usize {
        self.columns.values().map(|column| column.kept.len()).max().unwrap_or(0)
    }

    pub(super) fn thin(&mut self, most: usize) {
        self.columns.values_mut().for_each(|column| keep_first(&mut column.kept, most));
    }

    pub(super) fn estimate(&mut self, bootstrap: Bootstrap) {
        self.means =
            self.columns.iter().filter_map(|(name, column)| Some((name.clone(), column.mean(bootstrap)?))).collect();
        if let Some(stages) = self.means.get_mut("stages").filter(|_| self.engine_error > 0.0) {
            // The engine's errors may be alike from run to run, so averaging is not trusted to shrink them.
            let (value, spread) = (stages.value, 1.96 * self.engine_error);
            let (low, high) = stages.interval.unwrap_or((value, value));
            let low = min_by(low, value * (1.0 - spread).max(0.0), Value::compare);
            stages.interval = Some((low, max_by(high, value * (1.0 + spread), Value::compare)));
            stages.noise = stages.noise.map(|noise| Noise { engine: self.engine_error, ..noise });
        }
    }

    pub fn runs(&self) -> usize {
        self.outcomes.values().map(|ended| ended.runs).sum()
    }

    /// The runs that ended with `outcome`.
    pub fn ended(&self, outcome: Outcome) -> usize {
        self.outcomes.get(&outcome).map_or(0, |ended| ended.runs)
    }

    pub fn unfinished(&self) -> usize {
        self.runs() - self.ended(Outcome::Done)
    }

    /// Whether crashes may have chosen the runs that finished, so that their counters are no running time.
    pub fn has_only_survivors(&self) -> bool {
        self.crashed > 0 && self.unfinished() > 0
    }

    /// Whether its stages were chosen rather than measured. Older rows do not say so, but then runs that take measures
    /// differ in their moves and not in their stages.
    pub fn is_timed(&self) -> bool {
        let varies = |counter| self.means.get(counter).and_then(|mean| mean.noise).map(|noise| noise.spread > 0.0);
        self.has_duration
            || (!self.histories.is_empty() && ["stages", "moves"].map(varies) == [Some(false), Some(true)])
    }

    /// The mean of `quantity` in `phase`. A counter is 0 in the finished runs that skipped that.
    pub fn in_phase(&self, phase: &str, quantity: &str) -> Option<Estimate> {
        let phase = self.phases.iter().find(|known| known.name == phase);
        if quantity == PARALLELISM {
            return phase?.parallelism.estimate(self.columns.get(WORK)?.runs);
        }
        let at = COUNTERS.iter().position(|&known| known == quantity)?;
        Some(phase.map(|phase| phase.counters[at]).unwrap_or_default().mean(self.columns.get(quantity)?.runs))
    }

    /// Each phase's share of the stages.
    pub fn phase_shares(&self) -> impl Iterator<Item = (&str, f64)> {
        let total = self.phases.iter().fold(Value::default(), |total, phase| total + phase.counters[0].sum).log10();
        let share = move |stages: Value| Some(10f64.powf(stages.log10()? - total?));
        self.phases.iter().filter_map(move |phase| Some((phase.name.as_str(), share(phase.counters[0].sum)?)))
    }
}

/// In the order of [`COUNTERS`].
fn values(Counters { stages, rounds, moves, messages, work }: &Counters) -> [Option<Value>; COUNTERS.len()] {
    [Some(stages), Some(rounds), Some(moves), Some(messages), work.as_ref()].map(|count| count.map(Value::from))
}

/// The work per round, if the work was counted and there is a round.
fn parallelism(counters: &Counters) -> Option<Value> {
    let rounds = Some(Value::from(&counters.rounds)).filter(|rounds| rounds.log10().is_some())?;
    Some((Value::from(counters.work.as_ref()?) / rounds).float().into())
}

fn keep_first<T>(by_seed: &mut BTreeMap<u64, T>, most: usize) {
    while by_seed.len() > most {
        by_seed.pop_last();
    }
}
