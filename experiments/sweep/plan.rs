//! The runs that a spec asks for. Only its combinations of parameters are held, never its runs.

use std::collections::HashMap;
use std::sync::Arc;

use amoebot_tables::{Run, Shard};
use xxhash_rust::xxh3::{Xxh3, xxh3_64};

use super::spec::{Block, MAX_COMBINATIONS, Spec, Value};
use crate::catalogue::{Catalogue, Choice, DEFAULT_PROTOCOL, Program};
use crate::job::options::{self, DEFAULT_SEED, DEFAULT_START};
use crate::job::{Job, Origin, Request};
use crate::{Error, Result};

const MAX_RUNS: f64 = 1e9;

/// One combination of parameters, and its repeats.
pub(crate) struct Cell {
    pub(crate) job: Job,
    pub(crate) repeats: u64,
    /// The `run_id` of repeat 0. The others follow it, so a stored row leads back to its cell.
    id: u64,
    /// What the seeds derive from.
    seeds: u64,
}

impl Cell {
    fn new(job: Job, master_seed: u64, repeats: u64) -> Self {
        let Job { program, origin, n, ports, scheduler, engine, max_stages, max_time, .. } = &job;
        // Runs that differ only in the rest share their seeds, so they can be compared in pairs on the same starts.
        let shape = program.shaping.as_ref().map_or("", |shaping| &shaping.identity);
        let paired = format!("{master_seed}\0{}\0{shape}\0{}\0{n}\0{ports}", program.protocol, origin.identity);
        let (stages, nanoseconds) = (max_stages.map_or(-1, i128::from), max_time.unwrap_or_default().as_nanos());
        let all = format!("{paired}\0{}\0{scheduler}\0{engine}\0{stages}\0{nanoseconds}", program.identity);
        Self { id: xxh3_64(all.as_bytes()) >> 2, seeds: xxh3_64(paired.as_bytes()), job, repeats }
    }

    pub(crate) fn run_id(&self, repeat: u64) -> u64 {
        self.id + repeat
    }

    /// It has 48 bits, which JSON readers and spreadsheets keep exactly.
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

/// Every run of a sweep.
pub(crate) struct Plan {
    /// The longest first, so that no core idles at the end.
    pub(crate) cells: Vec<Cell>,
    by_id: HashMap<u64, usize>,
}

impl Plan {
    /// Checks every combination, so that bad input stops a sweep before it begins.
    pub(crate) fn new(spec: &Spec, catalogue: &Catalogue) -> Result<Self> {
        Self::expand(spec, catalogue).map_err(|cause| format!("{}: {cause}", spec.source).into())
    }

    fn expand(spec: &Spec, catalogue: &Catalogue) -> Result<Self> {
        let (mut combinations, mut runs) = (0.0, 0.0);
        for block in &spec.blocks {
            combinations += block.combinations();
            runs += block.combinations() * repeats(block)? as f64;
        }
        if combinations > MAX_COMBINATIONS as f64 || runs > MAX_RUNS {
            return Err(format!(
                "the plan has {runs} runs in {combinations} combinations of parameters, \
                 and the limit is {MAX_RUNS} runs in {MAX_COMBINATIONS} combinations"
            )
            .into());
        }
        let mut plan = Self { cells: Vec::new(), by_id: HashMap::new() };
        let mut loaded = Loaded { spec, catalogue, programs: HashMap::new(), origins: HashMap::new() };
        for block in &spec.blocks {
            plan.add(block, &mut loaded)?;
        }
        plan.cells.sort_unstable_by(|a, b| b.job.work.total_cmp(&a.job.work).then(a.id.cmp(&b.id)));
        plan.by_id.extend(plan.cells.iter().enumerate().map(|(index, cell)| (cell.id, index)));
        Ok(plan)
    }

    fn add<'a>(&mut self, block: &'a Block, loaded: &mut Loaded<'a>) -> Result<()> {
        let (programs, origins) = (loaded.programs(block)?, loaded.origins(block)?);
        let ns = axis(block, "n", options::whole)?;
        let ports = axis(block, "ports", options::ports)?;
        let schedulers = axis(block, "scheduler", options::scheduler)?;
        let engines = axis(block, "engine", options::engine)?;
        let stages = axis(block, "max-stages", stage_limit)?;
        let times = axis(block, "max-seconds", options::seconds)?;
        let seeds = axis(block, "seed", options::whole)?;
        let repeats = repeats(block)?;
        let (p, o, n, l) = (programs.len(), origins.len(), ns.len(), ports.len());
        let sizes = [p, o, n, l, schedulers.len(), engines.len(), stages.len(), times.len(), seeds.len()];
        for [program, origin, n, port, scheduler, engine, stage, time, seed] in product(sizes) {
            let request = Request {
                program: programs[program].clone(),
                origin: origins[origin].clone(),
                n: ns[n],
                ports: ports[port].unwrap_or_default(),
                scheduler: schedulers[scheduler],
                engine: engines[engine].unwrap_or_default(),
                max_stages: stages[stage],
                max_time: times[time],
                script: None,
                watched: false,
            };
            let job = request.admit().map_err(|cause| {
                let line = block.values("n").get(n).map(|value| value.line);
                let place = block
                    .line
                    .map(|line| format!("the block on line {line}"))
                    .or(line.map(|line| format!("line {line}")));
                place.map_or(cause.to_string(), |place| format!("{place}: {cause}"))
            })?;
            // A file sets n and most protocols have no machine, so combinations can coincide.
            let cell = Cell::new(job, seeds[seed].unwrap_or(DEFAULT_SEED), repeats);
            match self.by_id.get(&cell.id) {
                Some(&known) => self.cells[known].repeats = self.cells[known].repeats.max(repeats),
                None => {
                    self.by_id.insert(cell.id, self.cells.len());
                    self.cells.push(cell);
                }
            }
        }
        Ok(())
    }

    /// The number of runs in `shard`, or in the whole plan.
    pub(crate) fn runs(&self, shard: Option<Shard>) -> u64 {
        self.cells.iter().map(|cell| cell.repeats_in(shard).size_hint().0 as u64).sum()
    }

    /// The index of the cell that `run` is a repeat of, if it is in this plan.
    pub(crate) fn find(&self, run: &Run) -> Option<usize> {
        let index = *self.by_id.get(&run.run_id.checked_sub(run.repeat)?)?;
        (run.repeat < self.cells[index].repeats).then_some(index)
    }

    /// Equal for two plans exactly when they have the same runs.
    pub(crate) fn digest(&self) -> String {
        let mut cells: Vec<_> = self.cells.iter().map(|cell| [cell.id, cell.repeats]).collect();
        cells.sort_unstable();
        let mut digest = Xxh3::new();
        cells.iter().flatten().for_each(|number| digest.update(&number.to_le_bytes()));
        format!("{:016x}", digest.digest())
    }
}

/// The programs and starts of a spec, each compiled or read once.
struct Loaded<'a> {
    spec: &'a Spec,
    catalogue: &'a Catalogue,
    programs: HashMap<[Option<&'a str>; 4], Arc<Program>>,
    origins: HashMap<&'a str, Arc<Origin>>,
}

impl<'a> Loaded<'a> {
    fn programs(&mut self, block: &'a Block) -> Result<Vec<Arc<Program>>> {
        let axes = ["protocol", "shape", "machine", "dismantle"].map(|key| block.values(key));
        let program = |indices: [usize; 4]| {
            let values: [Option<&Value>; 4] = std::array::from_fn(|axis| axes[axis].get(indices[axis]));
            let key = values.map(|value| value.map(|value| value.text.as_str()));
            if !self.programs.contains_key(&key) {
                let [protocol, shape, machine, dismantle] = key;
                let choice = Choice { protocol: protocol.unwrap_or(DEFAULT_PROTOCOL), shape, machine, dismantle };
                let program = self.catalogue.program(choice, &self.spec.base).map_err(|cause| {
                    // The value at fault is the one that the message names.
                    let text = cause.to_string();
                    let named = |value: &&&Value| text.lines().next().is_some_and(|first| first.contains(&value.text));
                    let quoted = values.iter().flatten().find(|value| text.contains(&format!(" `{}`", value.text)));
                    quoted.or(values.iter().flatten().find(named)).map_or(cause, |value| value.fault(&text))
                })?;
                self.programs.insert(key, Arc::new(program));
            }
            Ok(self.programs[&key].clone())
        };
        product(axes.map(|values| values.len().max(1))).map(program).collect()
    }

    fn origins(&mut self, block: &'a Block) -> Result<Vec<Arc<Origin>>> {
        let origin = |value: &'a Value| {
            if !self.origins.contains_key(value.text.as_str()) {
                let origin = Origin::load(&value.text, &self.spec.base).map_err(|cause| value.fault(cause))?;
                self.origins.insert(&value.text, Arc::new(origin));
            }
            Ok(self.origins[value.text.as_str()].clone())
        };
        match block.values("start") {
            [] => Ok(vec![Arc::new(Origin::load(DEFAULT_START, "".as_ref())?)]),
            values => values.iter().map(origin).collect(),
        }
    }
}

impl Value {
    fn fault(&self, cause: impl std::fmt::Display) -> Error {
        format!("line {}: {cause}", self.line).into()
    }
}

/// The values of `key`, or one `None` for its default.
fn axis<T>(block: &Block, key: &str, parse: fn(&str) -> Result<T, String>) -> Result<Vec<Option<T>>> {
    let parsed = |value: &Value| parse(&value.text).map(Some).map_err(|cause| value.fault(format!("{key}: {cause}")));
    match block.values(key) {
        [] => Ok(vec![None]),
        values => values.iter().map(parsed).collect(),
    }
}

fn repeats(block: &Block) -> Result<u64> {
    let positive =
        |text: &str| options::whole(text).and_then(|n| if n > 0 { Ok(n) } else { Err("it must be at least 1".into()) });
    Ok(axis(block, "repeats", positive)?[0].unwrap_or(1))
}

/// A limit has to fit its column.
fn stage_limit(text: &str) -> Result<u64, String> {
    let stages = options::whole(text)?;
    i64::try_from(stages).map(|_| stages).map_err(|_| format!("the limit is {}", i64::MAX))
}

/// Every choice of one index below each of `sizes`.
fn product<const N: usize>(sizes: [usize; N]) -> impl Iterator<Item = [usize; N]> {
    (0..sizes.iter().product()).map(move |mut rest: usize| {
        sizes.map(|size| {
            let index = rest % size;
            rest /= size;
            index
        })
    })
}
