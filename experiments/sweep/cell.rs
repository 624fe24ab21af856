//! One combination of parameters: the seeds of its repeats, and the hashes from which their ids follow.

use std::time::Duration;

use amoebot_tables::Shard;
use xxhash_rust::xxh3::xxh3_64;

use crate::catalogue::Source;
use crate::run::{Engine, Job};

/// The options that have a fixed place in the text from which an id follows. Any other is added only if it is given,
/// so a new option leaves the ids of stored runs as they are.
const PLACED: [&str; 7] = ["n", "ports", "scheduler", "engine", "max_stages", "max_seconds", "seed"];

/// One combination of parameters, and its repeats.
pub(crate) struct Cell {
    /// Its seed is the master seed.
    pub(crate) job: Job,
    pub(crate) repeats: u64,
    /// The `run_id` of repeat 0. The others follow it, so a stored row leads back to its cell.
    pub(super) id: u64,
    /// The id that it would have in a new folder.
    pub(super) usual_id: u64,
    /// A hash of all its parameters, which was the first release's id.
    pub(super) key: u64,
    /// The key that it would have without its limits.
    pub(super) unlimited: u64,
    /// The same with the engine as the spec names it, since what `auto` stands for can depend on the limits.
    pub(super) kin: u64,
    /// What the seeds derive from.
    seeds: u64,
}

impl Cell {
    /// It has no id until its plan is numbered.
    pub(super) fn new(job: Job, named_engine: Engine, repeats: u64) -> Self {
        let Job { program, origin, options, .. } = &job;
        let (ports, scheduler) = (options.ports.unwrap_or_default(), options.scheduler.unwrap_or_default());
        // Runs that differ only in the rest share their seeds, so they can be compared in pairs on the same starts.
        let shape = program.shaping.as_ref().map_or("", |shaping| &shaping.identity);
        let paired =
            format!("{}\0{}\0{shape}\0{}\0{}\0{ports}", job.seed(), program.variant(), origin.identity, job.n());
        let others = options.given().filter(|(option, _)| !PLACED.contains(&option.field));
        let others = String::from_iter(others.map(|(option, value)| format!("\0{}={value}", option.field)));
        let scheduler = job.sources()[1].map_or(scheduler.to_string(), Source::identity);
        let unpaired = format!("{}\0{scheduler}", program.identity());
        let hash = |engine: Engine, stages: Option<u64>, time: Option<Duration>| {
            let (stages, time) = (stages.map_or(-1, i128::from), time.unwrap_or_default().as_nanos());
            xxh3_64(format!("{paired}\0{unpaired}\0{engine}\0{stages}\0{time}{others}").as_bytes()) >> 2
        };
        let key = hash(job.engine(), options.max_stages, options.max_seconds);
        let (unlimited, kin) = (hash(job.engine(), None, None), hash(named_engine, None, None));
        Self { id: 0, usual_id: 0, key, unlimited, kin, seeds: xxh3_64(paired.as_bytes()), job, repeats }
    }

    pub(crate) fn run_id(&self, repeat: u64) -> u64 {
        self.id + repeat
    }

    /// It has 48 bits, which doubles and spreadsheets keep exactly.
    pub(crate) fn seed(&self, repeat: u64) -> u64 {
        xxh3_64([self.seeds, repeat].map(u64::to_le_bytes).as_flattened()) >> 16
    }

    /// The repeats that belong to `shard`.
    pub(crate) fn repeats_in(&self, shard: Option<Shard>) -> impl Iterator<Item = u64> + Clone + use<> {
        let Shard { index, count } = shard.unwrap_or(Shard { index: 0, count: 1 });
        let first = (index + count - self.id % count) % count;
        (first..self.repeats).step_by(count as usize)
    }
}
