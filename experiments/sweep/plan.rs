//! The runs that a spec asks for. Only its combinations of parameters are held, never its runs.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use amoebot_tables::{Manifest, Run, Shard, Value as Column, short_id};
use xxhash_rust::xxh3::Xxh3;

use super::cell::Cell;
use super::inputs::Inputs;
use super::spec::{Block, Key, MAX_COMBINATIONS, Spec, Value};
use crate::catalogue::Catalogue;
use crate::control::Control;
use crate::error::{Error, Result};
use crate::input::{names, numbers};
use crate::results::options_in;
use crate::run::{Engine, Job, Loader, OPTIONS, Request, RunOptions, column_of};

const MAX_RUNS: f64 = 1e9;

/// Every run of a sweep.
#[derive(Default)]
pub(crate) struct Plan {
    /// The longest first, so that no core idles at the end.
    pub(crate) cells: Vec<Cell>,
    pub(super) inputs: Inputs,
    pub(super) short_ids: bool,
    /// The options that the spec gives, and whether each has an effect on some run.
    given: BTreeMap<&'static str, bool>,
    /// By its short id, the index of each cell.
    pub(super) by_id: HashMap<u64, usize>,
}

impl Plan {
    /// Checks every combination, so that bad input stops a sweep before it begins.
    pub(crate) fn new(spec: &Spec, catalogue: &Catalogue) -> Result<Self> {
        Self::for_ids(spec, catalogue, true)
    }

    /// The plan for a folder with short ids, or with those of the first release. There `auto` jumped only in shapes,
    /// and it stays so in such a folder, since the engine is a part of an id and a report keeps engines apart.
    pub(super) fn for_ids(spec: &Spec, catalogue: &Catalogue, short_ids: bool) -> Result<Self> {
        Self::expand(spec, catalogue, short_ids).map_err(|error| error.at(&spec.source))
    }

    fn expand(spec: &Spec, catalogue: &Catalogue, short_ids: bool) -> Result<Self> {
        let (mut combinations, mut runs) = (0.0, 0.0);
        for block in &spec.blocks {
            combinations += block.combinations();
            runs += block.combinations() * repeats(block)? as f64;
        }
        if combinations > MAX_COMBINATIONS as f64 || runs > MAX_RUNS {
            return Err(Error::invalid(format_args!(
                "the plan has {runs} runs in {combinations} combination{} of parameters, \
                 and the limit is {MAX_RUNS} runs in {MAX_COMBINATIONS} combinations",
                if combinations == 1.0 { "" } else { "s" }
            )));
        }
        let (mut plan, mut by_key) = (Self::default(), HashMap::new());
        let mut loader = Loader::new(catalogue, &spec.base);
        let mut done = 0.0;
        for block in &spec.blocks {
            let repeats = repeats(block)?;
            for combination in product(block) {
                amoebot_progress::tell("checking the plan", Some(done / combinations));
                done += 1.0;
                let (job, options) = job(block, &combination, &mut loader, short_ids)?;
                let used = job.all_options(0);
                for (option, _) in options.given() {
                    *plan.given.entry(option.field).or_default() |= (option.get)(&used).is_some();
                }
                let mut cell = Cell::new(job, options.engine.unwrap_or_default(), repeats);
                plan.inputs.adopt(&mut cell.job, &options, &spec.base)?;
                // A file sets n and most protocols have no machine, so combinations can coincide.
                let index = *by_key.entry(cell.key).or_insert(plan.cells.len());
                match plan.cells.get_mut(index) {
                    Some(known) => known.repeats = known.repeats.max(repeats),
                    None => plan.cells.push(cell),
                }
            }
        }
        plan.check_parameters(spec)?;
        plan.check_report(spec)?;
        plan.cells.sort_unstable_by(|a, b| b.job.work.total_cmp(&a.job.work).then(a.key.cmp(&b.key)));
        plan.number_as(&Manifest { short_ids, ..Manifest::default() })?;
        Ok(plan)
    }

    /// A protocol ignores the options of others, but one that all ignore is probably a mistake.
    pub(crate) fn warn_of_unused(&self, control: &Control) {
        for (field, _) in self.given.iter().filter(|(_, is_used)| !**is_used) {
            control.warn(&format!("the key {} has no effect on any run of this spec", field.replace('_', "-")));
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

    /// The index of the cell that `run` is a repeat of, if it is in this plan. Their limits may differ.
    pub(crate) fn find(&self, run: &Run) -> Option<usize> {
        let index = *self.by_id.get(&run.combination())?;
        let cell = &self.cells[index];
        (run.repeat < cell.repeats && run.seed == cell.seed(run.repeat)).then_some(index)
    }

    /// Equal for two plans exactly when they have the same runs, with the same short ids.
    pub(crate) fn digest(&self) -> String {
        let mut cells = Vec::from_iter(&self.cells);
        cells.sort_unstable_by_key(|cell| cell.key);
        let mut digest = Xxh3::new();
        for cell in cells {
            let own_id = Some(short_id(cell.id)).filter(|&id| id != short_id(cell.key));
            [cell.key, cell.repeats].into_iter().chain(own_id).for_each(|number| digest.update(&number.to_le_bytes()));
        }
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

/// The job of one `combination` of the values of `block`, and the options as they are written. An error names the line that is at fault.
fn job(
    block: &Block,
    combination: &[(&Key, &Value)],
    loader: &mut Loader,
    jumps_lines: bool,
) -> Result<(Job, RunOptions)> {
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

    loader.check_scheduler(&options).map_err(|error| blame(&["scheduler"], error))?;
    let origin = loader.origin(&options).map_err(|error| blame(&["case", "start"], error))?;
    let mut choice = origin.choice(&options);
    let entry = loader.entry(&choice.protocol).map_err(|error| blame(&["protocol", "case"], error))?;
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
    if !jumps_lines && program.shaping.is_none() && options.engine.unwrap_or_default() == Engine::Auto {
        options.engine = Some(Engine::Stepped);
    }
    let job = Request::new(program, origin, options.clone()).admit().map_err(|error| match block.line {
        Some(line) => error.at(format_args!("the block on line {line}")),
        None => blame(&["n"], error),
    })?;
    Ok((job, options))
}

fn repeats(block: &Block) -> Result<u64> {
    let Some([value]) = block.keys.get(&Key::Repeats).map(|values| &values[..]) else { return Ok(1) };
    let positive = |repeats| if repeats > 0 { Ok(repeats) } else { Err(Error::invalid("it must be at least 1")) };
    numbers::whole(&value.text).and_then(positive).map_err(|error| value.fault(error.at("repeats")))
}
