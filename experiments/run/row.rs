//! A run that has ended, as users of the library see it.

use std::collections::BTreeMap;
use std::sync::LazyLock;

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
    /// Activations that were not idle. Unlike the steps that were computed, they do not depend on the engine.
    Work,
}

impl Counter {
    /// The name of its column.
    pub fn name(self) -> &'static str {
        self.pick(["stages", "rounds", "moves", "messages", "work"])
    }

    pub(crate) fn of(self, Counters { stages, rounds, moves, messages, work }: &Counters) -> Option<&Count> {
        self.pick([Some(stages), Some(rounds), Some(moves), Some(messages), work.as_ref()])
    }

    pub(super) fn pick<T: Copy>(self, by_counter: [T; 5]) -> T {
        by_counter[self as usize]
    }
}

/// A run that has ended, whether it was just made or read from a results folder.
#[derive(Clone, Debug, PartialEq)]
pub struct Run {
    pub(crate) record: Record,
    pub(crate) particles: Vec<Particle<Role>>,
    pub(crate) classes: Vec<u32>,
}

impl From<Finish> for Run {
    fn from(Finish { record, particles, classes, .. }: Finish) -> Self {
        Self { record, particles, classes }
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

    /// What it cost, or 0 for a counter that it does not [have](Self::has).
    pub fn count(&self, counter: Counter) -> &Count {
        static NONE: LazyLock<Count> = LazyLock::new(Count::default);
        counter.of(&self.record.run.counters).unwrap_or(&NONE)
    }

    /// Whether it has this counter. Rows of the first release lack the work, and so do runs that left no counters.
    pub fn has(&self, counter: Counter) -> bool {
        counter.of(&self.record.run.counters).is_some()
    }

    /// How often each particle was active on average, if that is known and a float can hold it.
    pub fn time(&self) -> Option<f64> {
        self.record.run.time?.value
    }

    /// The indices of the particles that had crashed when it ended.
    pub fn crashed(&self) -> &[u64] {
        &self.record.run.crashed
    }

    /// Whether the counts are exact, sampled or estimated.
    pub fn counts(&self) -> Counts {
        self.record.run.counts
    }

    /// Each phase by name, in order, with its share of the count.
    pub fn phases(&self, counter: Counter) -> impl Iterator<Item = (&str, &Count)> {
        self.record.phases.iter().filter_map(move |phase| Some((phase.phase.as_str(), counter.of(&phase.counters)?)))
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
