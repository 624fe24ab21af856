//! A run that has ended, as users of the library see it.

use std::collections::BTreeMap;

use amoebot_model::{Particle, Role};
use amoebot_tables::{Count, Counters, Counts, Outcome, Record};
use serde_json::{Map, Value};

use crate::catalogue::Finish;

/// One of the things that every run counts.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Counter {
    /// Stages, up to the last activation that is not idle.
    Stages,
    /// Rounds begun. A round is over when every particle has been active in it.
    Rounds,
    /// Successful expansions, and contractions.
    Moves,
    /// Messages sent.
    Messages,
}

impl Counter {
    /// The name of its column.
    pub fn name(self) -> &'static str {
        self.pick(["stages", "rounds", "moves", "messages"])
    }

    pub(crate) fn of(self, Counters { stages, rounds, moves, messages }: &Counters) -> &Count {
        self.pick([stages, rounds, moves, messages])
    }

    pub(super) fn pick<T: Copy>(self, by_counter: [T; 4]) -> T {
        by_counter[self as usize]
    }
}

/// A run that has ended, whether it was just made or read from a results folder.
#[derive(Clone, Debug, PartialEq)]
pub struct Run {
    pub(crate) record: Record,
    pub(crate) particles: Vec<Particle<Role>>,
}

impl From<Finish> for Run {
    fn from(Finish { record, particles, .. }: Finish) -> Self {
        Self { record, particles }
    }
}

impl Run {
    /// How it ended.
    pub fn outcome(&self) -> Outcome {
        self.record.run.outcome
    }

    /// Why, unless it is done.
    pub fn reason(&self) -> Option<&str> {
        self.record.run.reason.as_deref()
    }

    /// The number of particles.
    pub fn n(&self) -> u64 {
        self.record.run.n
    }

    /// Its own seed. In a sweep, that follows from the master seed.
    pub fn seed(&self) -> u64 {
        self.record.run.seed
    }

    /// The number of leaders at the end, if there are any.
    pub fn leaders(&self) -> Option<u64> {
        self.record.run.leaders
    }

    /// What it cost.
    pub fn count(&self, counter: Counter) -> &Count {
        counter.of(&self.record.run.counters)
    }

    /// Whether the counts are exact, sampled or estimated.
    pub fn counts(&self) -> Counts {
        self.record.run.counts
    }

    /// Each phase by name, in order, with its share of the count.
    pub fn phases(&self, counter: Counter) -> impl Iterator<Item = (&str, &Count)> {
        self.record.phases.iter().map(move |phase| (phase.phase.as_str(), counter.of(&phase.counters)))
    }

    /// The protocol's measures at the end, by name.
    pub fn measures(&self) -> BTreeMap<&str, f64> {
        self.record.series.iter().map(|sample| (sample.measure.as_str(), sample.value)).collect()
    }

    /// The stages at which `measure` was sampled, with its values. A sweep samples over time, a single run at its end.
    pub fn series(&self, measure: &str) -> impl Iterator<Item = (u64, f64)> {
        let samples = self.record.series.iter().filter(move |sample| sample.measure == measure);
        samples.map(|sample| (sample.stage, sample.value))
    }

    /// The final particles with their roles, less those that have left the system. A results folder keeps none, and
    /// there are none after a panic or in the middle of a jump.
    pub fn particles(&self) -> &[Particle<Role>] {
        &self.particles
    }

    /// The shell command that repeats it.
    pub fn command(&self) -> &str {
        &self.record.run.command
    }

    /// Its whole row by column, parameters and final `measures` included, as `amoebot run --json` prints it.
    pub fn row(&self) -> Map<String, Value> {
        let (mut row, series) = (self.record.run.to_json(), &self.record.series);
        if !series.is_empty() {
            let measures = series.iter().map(|sample| (sample.measure.clone(), sample.value.into()));
            row.insert("measures".into(), Value::Object(measures.collect()));
        }
        row
    }
}
