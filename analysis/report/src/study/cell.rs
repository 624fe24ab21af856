//! The runs that share every parameter, summed up as they are read.

use std::collections::BTreeMap;

use amoebot_tables::{Counts, Outcome, Record, Sample};

use crate::statistics::{Bootstrap, Estimate};
use crate::value::Value;

/// The model's four counters.
pub const COUNTERS: [&str; 4] = ["stages", "rounds", "moves", "messages"];
/// What a run costs the computer.
pub const COSTS: [&str; 2] = ["steps", "seconds"];
/// What can become of a message.
pub const FATES: [&str; 3] = ["sent", "overwritten", "lost"];
/// The runs of a cell whose measures are followed over time.
pub const MOST_HISTORIES: usize = 64;

/// One quantity over the runs of a cell.
#[derive(Default)]
pub struct Column {
    pub runs: usize,
    sum: Value,
    /// The runs with the lowest seeds: a fair sample, and the same starts in every cell that shares them.
    pub kept: BTreeMap<u64, Value>,
}

impl Column {
    fn add(&mut self, seed: u64, value: Value, most: usize) {
        self.runs += 1;
        self.sum = self.sum + value;
        self.kept.insert(seed, value);
        keep_first(&mut self.kept, most);
    }

    /// The mean of all runs. If only a sample was kept, its interval is narrowed to suit their number.
    fn mean(&self, bootstrap: Bootstrap) -> Option<Estimate> {
        let sample = bootstrap.mean(self.kept.values().copied())?;
        if self.kept.len() == self.runs {
            return Some(sample);
        }
        let (value, narrowing) = (self.sum / self.runs as f64, (self.kept.len() as f64 / self.runs as f64).sqrt());
        let moved = |end: Value| value + (end + sample.value * -1.0) * narrowing;
        Some(Estimate { value, interval: sample.interval.map(|(low, high)| (moved(low), moved(high))) })
    }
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
    /// Stages by phase over the finished runs, in the protocol's order.
    pub phases: Vec<(String, Value)>,
    /// Messages by kind and fate over the finished runs.
    pub traffic: BTreeMap<String, [Value; 3]>,
    /// Runs by their number of leaders.
    pub leaders: BTreeMap<u64, usize>,
    /// By seed: whether the run finished, and its samples.
    pub histories: BTreeMap<u64, (bool, Vec<Sample>)>,
}

impl Cell {
    pub(super) fn add(&mut self, Record { run, phases, messages, series }: Record, most: usize) {
        let ended = self.outcomes.entry(run.outcome).or_default();
        ended.runs += 1;
        if ended.example.as_ref().is_none_or(|example| run.seed < example.0) {
            ended.example = Some((run.seed, run.reason.unwrap_or_default(), run.command));
        }
        if let (Some(leaders), Outcome::Done | Outcome::Unformable) = (run.leaders, run.outcome) {
            *self.leaders.entry(leaders).or_default() += 1;
        }
        let done = run.outcome == Outcome::Done;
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
        let counters = [&run.counters.stages, &run.counters.rounds, &run.counters.moves, &run.counters.messages];
        let values = counters.map(Value::from).into_iter().chain([run.steps as f64, run.seconds].map(Value::from));
        for (name, value) in COUNTERS.into_iter().chain(COSTS).zip(values) {
            self.column(name).add(run.seed, value, most);
        }
        for phase in phases {
            match self.phases.iter_mut().find(|known| known.0 == phase.phase) {
                Some((_, sum)) => *sum = *sum + Value::from(&phase.counters.stages),
                None => self.phases.push((phase.phase, Value::from(&phase.counters.stages))),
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
            let low = std::cmp::min_by(low, value * (1.0 - spread).max(0.0), Value::compare);
            stages.interval = Some((low, std::cmp::max_by(high, value * (1.0 + spread), Value::compare)));
        }
    }

    pub fn runs(&self) -> usize {
        self.outcomes.values().map(|ended| ended.runs).sum()
    }

    /// The runs that ended with `outcome`.
    pub fn ended(&self, outcome: Outcome) -> usize {
        self.outcomes.get(&outcome).map_or(0, |ended| ended.runs)
    }

    /// Each phase's share of the stages.
    pub fn phase_shares(&self) -> impl Iterator<Item = (&str, f64)> {
        let total = self.phases.iter().fold(Value::default(), |total, phase| total + phase.1).log10();
        let share = move |stages: Value| Some(10f64.powf(stages.log10()? - total?));
        self.phases.iter().filter_map(move |(phase, stages)| Some((phase.as_str(), share(*stages)?)))
    }
}

/// Whether a column of this name is one that a protocol declared.
pub fn is_measure(name: &str) -> bool {
    !COUNTERS.contains(&name) && !COSTS.contains(&name)
}

fn keep_first<T>(by_seed: &mut BTreeMap<u64, T>, most: usize) {
    while by_seed.len() > most {
        by_seed.pop_last();
    }
}
