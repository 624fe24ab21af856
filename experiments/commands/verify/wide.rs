//! The wide check: single runs of the paper's protocols, from far more starts than can be searched.

use std::path::Path;
use std::sync::{Arc, OnceLock};

use amoebot_model::{Layout, Node, Ports, Scheduler, Settings, Start, hole_free_starts};
use amoebot_ram::Shape;
use amoebot_tables::{Outcome, Run};
use amoebot_verify::Survey;
use clap::value_parser;
use indicatif::{HumanCount, ProgressBar};
use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;
use rayon::prelude::*;
use serde_json::json;

use crate::catalogue::{Choice, DEFAULT_PROTOCOL, Keep, MACHINES, Program, Setup};
use crate::commands::{columns, note, print};
use crate::job::options::{DEFAULT_SEED, whole};
use crate::job::{Engine, Job, Origin, Request};
use crate::{Catalogue, Result};

const SCHEDULERS: [&str; 11] = [
    "synchronous",
    "round-robin",
    "uniform",
    "permutation",
    "bernoulli:0.2",
    "bernoulli:0.5",
    "bernoulli:0.95",
    "symmetric",
    "laggard:3",
    "starve:leader:5",
    "starve:follower:2",
];

/// These shapes are short RAM programs, and cost about as much as a line. A compiled one costs a thousand times that.
const CHEAP_SHAPES: [&str; 2] = ["dashes", "sampler"];
/// No run of the lines takes this many stages at these sizes, so a livelock is reported and not waited for.
const STAGE_LIMIT: u64 = 1 << 30;

#[derive(clap::Args)]
#[group(id = "wide-check")]
#[command(next_help_heading = "The wide check")]
pub(super) struct Args {
    /// Make single runs from every small start and from random larger ones, in place of the exhaustive check
    #[arg(long)]
    wide: bool,
    /// Run line-formation from every hole-free start of up to this many particles [default: 9]
    #[arg(long, value_name = "N", value_parser = value_parser!(u8).range(0..=Survey::MAX_PARTICLES as i64))]
    up_to: Option<u8>,
    /// The number of random runs [default: 100000]
    #[arg(long, value_name = "COUNT", value_parser = whole, allow_negative_numbers = true)]
    runs: Option<u64>,
    /// Fixes all the runs [default: 1]
    #[arg(long, value_name = "N", value_parser = whole, allow_negative_numbers = true)]
    seed: Option<u64>,
}

/// What came of some runs.
#[derive(Default)]
struct Score {
    done: u64,
    unformable: u64,
    violations: u64,
    shapes: u64,
    several_leaders: u64,
}

impl Score {
    /// A run may end as unformable only if it has kept a symmetry of its start (Proposition 1).
    fn of(run: &Run, symmetry: usize, repeat: impl FnOnce() -> String) -> Self {
        let kept_symmetry = symmetry > 1 && run.leaders == Some(symmetry as u64);
        let (done, unformable) = (run.outcome == Outcome::Done, run.outcome == Outcome::Unformable && kept_symmetry);
        if !done && !unformable {
            note(format_args!("{}: {}\n  {}", run.outcome, run.reason.as_deref().unwrap_or_default(), repeat()));
        }
        Self {
            done: done.into(),
            unformable: unformable.into(),
            violations: (!done && !unformable).into(),
            shapes: run.shape.is_some().into(),
            several_leaders: kept_symmetry.into(),
        }
    }

    fn plus(self, other: Self) -> Self {
        Self {
            done: self.done + other.done,
            unformable: self.unformable + other.unformable,
            violations: self.violations + other.violations,
            shapes: self.shapes + other.shapes,
            several_leaders: self.several_leaders + other.several_leaders,
        }
    }
}

/// A shape on a machine. It is compiled when a run first needs it.
struct Recipe {
    shape: &'static str,
    machine: &'static str,
    program: OnceLock<Result<Arc<Program>, String>>,
}

/// Everything from which a run is drawn.
struct Urn<'a> {
    catalogue: &'a Catalogue,
    election: Arc<Program>,
    lines: Arc<Program>,
    cheap_shapes: Vec<Recipe>,
    compiled_shapes: Vec<Recipe>,
    origins: Vec<Arc<Origin>>,
    schedulers: Vec<Scheduler>,
    seed: u64,
    bar: ProgressBar,
}

impl Args {
    pub(super) fn run(&self, catalogue: &Catalogue, as_json: bool) -> Result<bool> {
        let urn = Urn::new(catalogue, self.seed.unwrap_or(DEFAULT_SEED))?;
        let starts: Vec<_> = (1..=self.up_to.unwrap_or(9).into()).flat_map(hole_free_starts).collect();
        let runs = self.runs.unwrap_or(100_000);
        let small = starts.par_iter().enumerate().map(|(index, nodes)| urn.small(index as u64, nodes));
        let score = small.chain((0..runs).into_par_iter().map(|index| urn.larger(index)));
        let score = score.inspect(|_| urn.tick()).try_reduce(Score::default, |a, b| Ok(a.plus(b)));
        urn.bar.finish_and_clear();
        let Score { done, unformable, violations, shapes, several_leaders } = score?;
        let outcome = if violations == 0 { "holds" } else { "violated" };
        let counts = [
            ("starts", starts.len() as u64),
            ("random_runs", runs),
            ("shape_runs", shapes),
            ("several_leaders", several_leaders),
            ("done", done),
            ("unformable", unformable),
            ("violations", violations),
        ];
        if as_json {
            let mut object = json!({ "outcome": outcome });
            counts.into_iter().for_each(|(name, count)| object[name] = count.into());
            print(object)?;
        } else {
            let rows = counts.map(|(name, count)| vec![name.replace('_', " "), HumanCount(count).to_string()]);
            print(format_args!("{outcome}: the wide check\n{}", columns(&rows)))?;
        }
        Ok(violations == 0)
    }
}

impl<'a> Urn<'a> {
    fn new(catalogue: &'a Catalogue, seed: u64) -> Result<Self> {
        let here = Path::new("");
        let program = |protocol| catalogue.program(Choice { protocol, ..Choice::default() }, here).map(Arc::new);
        let on_both =
            |(shape, _)| MACHINES.iter().map(move |&(_, machine)| Recipe { shape, machine, program: OnceLock::new() });
        let (cheap_shapes, compiled_shapes) =
            Shape::builtins().flat_map(on_both).partition(|recipe| CHEAP_SHAPES.contains(&recipe.shape));
        Ok(Self {
            catalogue,
            election: program("leader-election")?,
            lines: program("line-formation")?,
            cheap_shapes,
            compiled_shapes,
            origins: Layout::NAMES
                .iter()
                .map(|(_, name)| Origin::load(name, here).map(Arc::new))
                .collect::<Result<_>>()?,
            schedulers: SCHEDULERS.iter().map(|name| name.parse()).collect::<Result<_, _>>()?,
            seed,
            bar: super::progress_line(),
        })
    }

    fn tick(&self) {
        self.bar.inc(1);
        if self.bar.position().is_multiple_of(64) {
            self.bar.set_message(format!("{} starts and runs", HumanCount(self.bar.position())));
        }
    }

    /// The draws of one run depend on nothing but its number, so a smaller check is a part of a larger one.
    fn dice(&self, part: u64, index: u64) -> Xoshiro256PlusPlus {
        let key = [self.seed, part, index].map(u64::to_le_bytes);
        Xoshiro256PlusPlus::seed_from_u64(xxhash_rust::xxh3::xxh3_64(key.as_flattened()))
    }

    /// One run that keeps any symmetry of `nodes`, and one with everything at random.
    fn small(&self, index: u64, nodes: &[Node]) -> Result<Score> {
        let mut dice = self.dice(0, index);
        let drawn = *self.schedulers.choose(&mut dice).expect("there are schedulers");
        let mut score = Score::default();
        for (ports, scheduler) in [(Ports::Symmetric, Scheduler::Synchronous), (Ports::Random, drawn)] {
            let seed = dice.random::<u32>().into();
            let settings = Settings { scheduler, seed, max_stages: Some(STAGE_LIMIT), ..Settings::default() };
            let setup = Setup { start: Start::new(nodes.to_vec(), ports, seed)?, settings, keep: Keep::Measures };
            let run = self.lines.experiment.runner.run(&setup).record.run;
            score = score.plus(Score::of(&run, setup.start.symmetry(), || {
                let nodes: String = nodes.iter().map(|node| format!("{},{}\\n", node.x, node.y)).collect();
                let options = format!("--ports {ports} --scheduler {scheduler} --seed {seed}");
                let run = format!("{} run --protocol line-formation --start start.csv", crate::shell::program());
                format!("printf '%b' '{nodes}' > start.csv; {run} {options}")
            }));
        }
        Ok(score)
    }

    fn larger(&self, index: u64) -> Result<Score> {
        let mut dice = self.dice(1, index);
        let job = self.draw(&mut dice)?;
        let seed = dice.random::<u32>().into();
        let run = job.run(seed, Keep::Measures, None)?.record.run;
        Ok(Score::of(&run, job.setup(seed)?.start.symmetry(), || run.command.clone()))
    }

    fn shape(&self, recipes: &[Recipe], dice: &mut Xoshiro256PlusPlus) -> Result<Arc<Program>> {
        let Recipe { shape, machine, program } = recipes.choose(dice).expect("there are shapes");
        let choice = Choice { protocol: DEFAULT_PROTOCOL, shape: Some(shape), machine: Some(machine), dismantle: None };
        let compile = || self.catalogue.program(choice, Path::new("")).map(Arc::new).map_err(|cause| cause.to_string());
        Ok(program.get_or_init(compile).clone()?)
    }

    /// Draws again while `run` would refuse the parameters, as it does an odd n for `symmetric2`. A run is stepped
    /// if that takes no more activations than its budget, and is otherwise fast-forwarded or drawn again.
    fn draw(&self, dice: &mut Xoshiro256PlusPlus) -> Result<Job> {
        let (program, sizes, budget) = match dice.random_range(0..100) {
            0 => (self.shape(&self.compiled_shapes, dice)?, 24..=42, 5e6),
            1..10 => (self.shape(&self.cheap_shapes, dice)?, 10..=42, 1e5),
            10..25 => (self.election.clone(), 10..=400, f64::INFINITY),
            _ => (self.lines.clone(), 10..=100, f64::INFINITY),
        };
        let origin = self.origins.choose(dice).expect("there are layouts");
        let mut attempt = || {
            let n = Some(dice.random_range(sizes.clone()));
            let (ports, scheduler) = (Ports::NAMES.choose(dice)?.0, self.schedulers.choose(dice).copied());
            let request = |engine| Request {
                program: program.clone(),
                origin: origin.clone(),
                n,
                ports,
                scheduler,
                engine,
                max_stages: program.shaping.is_none().then_some(STAGE_LIMIT),
                max_time: None,
                script: None,
                watched: false,
            };
            let stepped = request(Engine::Stepped).admit().ok().filter(|job| job.work <= budget);
            stepped.or_else(|| request(Engine::FastForward).admit().ok())
        };
        let job = (0..200).find_map(|_| attempt());
        Ok(job.ok_or_else(|| format!("found no run of {} from the start {}", program.title(), origin.name))?)
    }
}
