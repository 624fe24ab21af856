//! The runs that a spec asks for. Only its combinations of parameters are held, never its runs.

use std::collections::{BTreeSet, HashMap};

use amoebot_tables::{Run, Shard, Value as Column};
use xxhash_rust::xxh3::{Xxh3, xxh3_64};

use super::spec::{Block, Key, MAX_COMBINATIONS, Spec, Value};
use crate::catalogue::Catalogue;
use crate::error::{Error, Result};
use crate::input::{names, numbers};
use crate::results::options_in;
use crate::run::{Job, Loader, OPTIONS, Request, RunOptions, column_of};

const MAX_RUNS: f64 = 1e9;
/// The options that have a fixed place in the text from which an id follows. Any other is added only if it is given,
/// so a new option leaves the ids of stored runs as they are.
const PLACED: [&str; 7] = ["n", "ports", "scheduler", "engine", "max_stages", "max_seconds", "seed"];

/// One combination of parameters, and its repeats.
pub(crate) struct Cell {
    /// Its seed is the master seed.
    pub(crate) job: Job,
    pub(crate) repeats: u64,
    /// The `run_id` of repeat 0. The others follow it, so a stored row leads back to its cell.
    id: u64,
    /// What the seeds derive from.
    seeds: u64,
}

impl Cell {
    fn new(job: Job, repeats: u64) -> Self {
        let Job { program, origin, options, .. } = &job;
        let (ports, scheduler) = (options.ports.unwrap_or_default(), options.scheduler.unwrap_or_default());
        // Runs that differ only in the rest share their seeds, so they can be compared in pairs on the same starts.
        let shape = program.shaping.as_ref().map_or("", |shaping| &shaping.identity);
        let paired =
            format!("{}\0{}\0{shape}\0{}\0{}\0{ports}", job.seed(), program.variant(), origin.identity, job.n());
        let (stages, time) = (options.max_stages.map_or(-1, i128::from), options.max_seconds.unwrap_or_default());
        let mut all =
            format!("{paired}\0{}\0{scheduler}\0{}\0{stages}\0{}", program.identity(), job.engine(), time.as_nanos());
        for (option, value) in options.given().filter(|(option, _)| !PLACED.contains(&option.field)) {
            all += &format!("\0{}={value}", option.field);
        }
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
        Self::expand(spec, catalogue).map_err(|error| error.at(&spec.source))
    }

    fn expand(spec: &Spec, catalogue: &Catalogue) -> Result<Self> {
        let (mut combinations, mut runs) = (0.0, 0.0);
        for block in &spec.blocks {
            combinations += block.combinations();
            runs += block.combinations() * repeats(block)? as f64;
        }
        if combinations > MAX_COMBINATIONS as f64 || runs > MAX_RUNS {
            return Err(Error::invalid(format_args!(
                "the plan has {runs} runs in {combinations} combinations of parameters, \
                 and the limit is {MAX_RUNS} runs in {MAX_COMBINATIONS} combinations"
            )));
        }
        let mut plan = Self { cells: Vec::new(), by_id: HashMap::new() };
        let mut loader = Loader::new(catalogue, &spec.base);
        for block in &spec.blocks {
            let repeats = repeats(block)?;
            for combination in product(block) {
                plan.add(Cell::new(job(block, &combination, catalogue, &mut loader)?, repeats));
            }
        }
        plan.check_parameters(spec)?;
        plan.check_report(spec)?;
        plan.cells.sort_unstable_by(|a, b| b.job.work.total_cmp(&a.job.work).then(a.id.cmp(&b.id)));
        plan.by_id.extend(plan.cells.iter().enumerate().map(|(index, cell)| (cell.id, index)));
        Ok(plan)
    }

    /// A file sets n and most protocols have no machine, so combinations can coincide.
    fn add(&mut self, cell: Cell) {
        match self.by_id.get(&cell.id) {
            Some(&known) => self.cells[known].repeats = self.cells[known].repeats.max(cell.repeats),
            None => {
                self.by_id.insert(cell.id, self.cells.len());
                self.cells.push(cell);
            }
        }
    }

    /// The parameters that some protocol of the plan has.
    fn parameters(&self) -> Vec<&str> {
        let names = self.cells.iter().flat_map(|cell| cell.job.program.parameters.0.keys());
        BTreeSet::from_iter(names.map(String::as_str)).into_iter().collect()
    }

    /// A protocol ignores the parameters of others, so a misspelt one would go unnoticed.
    fn check_parameters(&self, spec: &Spec) -> Result<()> {
        let known = self.parameters();
        let check =
            |(key, values): (&Key, &std::sync::Arc<[Value]>)| match key {
                Key::Set(name) if known.is_empty() => Err(values[0]
                    .fault(Error::invalid(format_args!("it sets {name}, but its protocols take no parameter")))),
                Key::Set(name) if !known.contains(&name.as_str()) => {
                    Err(values[0].fault(names::unknown("parameter", name, &known)))
                }
                _ => Ok(()),
            };
        spec.blocks.iter().flat_map(|block| &block.keys).try_for_each(check)
    }

    fn check_report(&self, spec: &Spec) -> Result<()> {
        let of_options = OPTIONS.iter().filter_map(|option| option.column.map(str::to_owned));
        let mut columns: Vec<_> = self.parameters().into_iter().map(column_of).chain(of_options).collect();
        columns.retain(|column| !Run::fixed_columns().contains(column));
        let checked = options_in(&spec.json)?.check(&Vec::from_iter(columns.iter().map(String::as_str)));
        checked.map_err(|error| Error::from(error).at("[report]"))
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

/// Every choice of one value for each key of `block`.
fn product(block: &Block) -> impl Iterator<Item = Vec<(&Key, &Value)>> {
    (0..block.combinations() as usize).map(|mut rest| {
        let mut combination = Vec::new();
        for (key, values) in &block.keys {
            combination.push((key, &values[rest % values.len()]));
            rest /= values.len();
        }
        combination
    })
}

/// The job of one `combination` of the values of `block`. An error names the line that is at fault.
fn job(block: &Block, combination: &[(&Key, &Value)], catalogue: &Catalogue, loader: &mut Loader) -> Result<Job> {
    let (mut options, mut given) = (RunOptions::new(), HashMap::new());
    for &(key, value) in combination {
        let Key::Option(index) = *key else { continue };
        let option = &OPTIONS[index];
        (option.set)(&mut options, value.text.as_ref()).map_err(|error| value.fault(error.at(option.key())))?;
        // A number has to fit its column. The master seed has none.
        if option.field != "seed" && matches!((option.get)(&options), Some(Column::Whole(number)) if number >> 63 > 0) {
            return Err(value.fault(Error::invalid(format_args!("{}: the limit is {}", option.key(), i64::MAX))));
        }
        given.insert(option.field, value);
    }
    let blame = |fields: &[&str], error: Error| match fields.iter().find_map(|field| given.get(field)) {
        Some(value) => value.fault(error),
        None => error,
    };

    let origin = loader.origin(&options).map_err(|error| blame(&["case", "start"], error))?;
    let mut choice = origin.choice(&options);
    let entry = catalogue.entry(&choice.protocol).map_err(|error| blame(&["protocol", "case"], error))?;
    for parameter in &entry.parameters {
        let is_its_key = |key: &Key| matches!(key, Key::Set(name) if *name == parameter.name);
        let Some((_, value)) = combination.iter().find(|(key, _)| is_its_key(key)) else { continue };
        let rounded = numbers::real(&value.text).ok().filter(|_| value.rounds && parameter.is_whole());
        let text = rounded.map_or(value.text.clone(), |number| number.round().to_string());
        parameter.parse(&text).map_err(|error| value.fault(error))?;
        choice.set.insert(parameter.name.clone(), text);
    }
    let protocol = choice.protocol.clone();
    let program = loader.program(choice).map_err(|error| {
        let is_named = error.to_string().lines().next().is_some_and(|line| line.contains(&protocol));
        blame(if is_named { &["protocol"] } else { &["shape", "protocol"] }, error)
    })?;
    Request::new(program, origin, options).admit().map_err(|error| match block.line {
        Some(line) => error.at(format_args!("the block on line {line}")),
        None => blame(&["n"], error),
    })
}

fn repeats(block: &Block) -> Result<u64> {
    let Some([value]) = block.keys.get(&Key::Repeats).map(|values| &values[..]) else { return Ok(1) };
    let positive = |repeats| if repeats > 0 { Ok(repeats) } else { Err(Error::invalid("it must be at least 1")) };
    numbers::whole(&value.text).and_then(positive).map_err(|error| value.fault(error.at("repeats")))
}
