//! The wide check: single runs of the paper's protocols, from far more starts than can be searched.

use std::path::Path;
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, OnceLock};

use amoebot_model::{Layout, Node, Ports, Scheduler, Start, hole_free_starts};
use amoebot_protocols::lines::Straightening;
use amoebot_protocols::machine::Machine;
use amoebot_ram::Shape;
use amoebot_tables::{Outcome, Run};
use amoebot_verify::Survey;
use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;
use rayon::prelude::*;

use crate::catalogue::{Catalogue, Keep, MACHINES, Program};
use crate::control::{Control, Progress};
use crate::error::{Error, Result};
use crate::input::picture::Scan;
use crate::run::{DEFAULT_SEED, Engine, Job, Origin, Request, RunOptions};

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

/// So many violations are kept with their commands.
const EXAMPLES: usize = 100;

/// How much [`Catalogue::wide_check`] covers.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct WideOptions {
    /// Line formation is run from every start without a hole of up to this many particles: 9 by default, at most 10.
    pub up_to: usize,
    /// The number of random runs: 100,000 by default.
    pub runs: u64,
    /// Fixes all the runs: 1 by default.
    pub seed: u64,
    /// How the lines are formed: by the serial rule by default.
    pub straightening: Straightening,
}

impl Default for WideOptions {
    fn default() -> Self {
        Self { up_to: 9, runs: 100_000, seed: DEFAULT_SEED, straightening: Straightening::Serial }
    }
}

/// What came of a wide check.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct WideCheck {
    /// The small starts, each of which was run twice.
    pub starts: u64,
    /// The runs that reached their goal.
    pub done: u64,
    /// Those that kept a symmetry which their level lacks.
    pub unformable: u64,
    /// Those that kept more leaders than their particles suffice for.
    pub refused: u64,
    /// All others. The check holds if there are none.
    pub violations: u64,
    /// For up to a hundred of those, what went wrong and on a second line the command that repeats it.
    pub examples: Vec<String>,
    /// The runs that were to form a shape.
    pub shape_runs: u64,
    /// The runs that kept two or three leaders.
    pub several_leaders: u64,
}

impl WideCheck {
    /// A run may end as unformable only if it has kept a symmetry of its start (Proposition 1), and as refused only if its
    /// leaders then have `too_few` particles.
    fn of(run: &Run, symmetry: usize, too_few: bool, repeat: impl FnOnce() -> String) -> Self {
        let kept_symmetry = symmetry > 1 && run.leaders == Some(symmetry as u64);
        let (done, unformable) = (run.outcome == Outcome::Done, run.outcome == Outcome::Unformable && kept_symmetry);
        let refused = run.outcome == Outcome::Refused && kept_symmetry && too_few;
        let is_wrong = !done && !unformable && !refused;
        let example = || format!("{}: {}\n  {}", run.outcome, run.reason.as_deref().unwrap_or_default(), repeat());
        Self {
            starts: 0,
            done: done.into(),
            unformable: unformable.into(),
            refused: refused.into(),
            violations: is_wrong.into(),
            examples: Vec::from_iter(is_wrong.then(example)),
            shape_runs: run.shape.is_some().into(),
            several_leaders: kept_symmetry.into(),
        }
    }

    fn plus(self, other: Self) -> Self {
        Self {
            starts: self.starts + other.starts,
            done: self.done + other.done,
            unformable: self.unformable + other.unformable,
            refused: self.refused + other.refused,
            violations: self.violations + other.violations,
            examples: self.examples.into_iter().chain(other.examples).take(EXAMPLES).collect(),
            shape_runs: self.shape_runs + other.shape_runs,
            several_leaders: self.several_leaders + other.several_leaders,
        }
    }
}

/// The fewest particles with which so many `leaders` form `shape`. A RAM program may need more than its machine has.
fn least_size(shape: &Shape, leaders: u8) -> Option<u64> {
    (1..=200).map(|each| each * u64::from(leaders)).find(|&n| shape.level(n, leaders).is_ok())
}

/// A shape on a machine. It is compiled when a run first needs it.
struct Recipe {
    shape: &'static str,
    machine: Machine,
    program: OnceLock<Result<Arc<Program>>>,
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
    straightening: Straightening,
    seed: u64,
    control: Control<'static>,
}

impl Catalogue {
    /// Makes single runs of the paper's protocols from every small start, and from random larger ones.
    pub fn wide_check(&self, options: &WideOptions, control: &Control) -> Result<WideCheck> {
        if options.up_to > Survey::MAX_PARTICLES {
            return Err(Error::invalid(format_args!("up_to is at most {}", Survey::MAX_PARTICLES)));
        }
        let urn = Urn::new(self, options, control.quiet())?;
        let starts: Vec<_> = (1..=options.up_to).flat_map(hole_free_starts).collect();
        let (done, total) = (AtomicU64::new(0), options.runs.saturating_add(starts.len() as u64));
        let counted = |check: Result<WideCheck>| {
            control.tell(Progress::new("starts and runs", done.fetch_add(1, Ordering::Relaxed) + 1, Some(total)));
            control.go_on().and(check)
        };
        let small = starts.par_iter().enumerate().map(|(index, nodes)| urn.small(index as u64, nodes));
        let all = small.chain((0..options.runs).into_par_iter().map(|index| urn.larger(index))).map(counted);
        control.pool()?.install(|| all.try_reduce(WideCheck::default, |a, b| Ok(a.plus(b))))
    }
}

impl<'a> Urn<'a> {
    fn new(catalogue: &'a Catalogue, options: &WideOptions, control: Control<'static>) -> Result<Self> {
        let (here, &WideOptions { seed, straightening, .. }) = (Path::new(""), options);
        let program = |protocol: &str| {
            catalogue
                .program(&RunOptions::new().protocol(protocol).straightening(straightening).choice(), here)
                .map(Arc::new)
        };
        let on_both =
            |(shape, _)| MACHINES.iter().map(move |&(machine, _)| Recipe { shape, machine, program: OnceLock::new() });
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
                .map(|(_, name)| Origin::load(name, here, Scan::default()).map(Arc::new))
                .collect::<Result<_>>()?,
            schedulers: SCHEDULERS.iter().map(|name| name.parse()).collect::<Result<_, _>>().map_err(Error::invalid)?,
            straightening,
            seed,
            control,
        })
    }

    /// The draws of one run depend on nothing but its number, so a smaller check is a part of a larger one.
    fn dice(&self, part: u64, index: u64) -> Xoshiro256PlusPlus {
        let key = [self.seed, part, index].map(u64::to_le_bytes);
        Xoshiro256PlusPlus::seed_from_u64(xxhash_rust::xxh3::xxh3_64(key.as_flattened()))
    }

    /// One run that keeps any symmetry of `nodes`, and one with everything at random.
    fn small(&self, index: u64, nodes: &[Node]) -> Result<WideCheck> {
        let mut dice = self.dice(0, index);
        let drawn = *self.schedulers.choose(&mut dice).expect("there are schedulers");
        let mut check = WideCheck { starts: 1, ..WideCheck::default() };
        for (ports, scheduler) in [(Ports::Symmetric, Scheduler::Synchronous), (Ports::Random, drawn)] {
            let seed = dice.random::<u32>().into();
            let start = Start::new(nodes.to_vec(), ports, seed).map_err(Error::impossible)?;
            let (symmetry, options) =
                (start.symmetry(), RunOptions::new().scheduler(scheduler).max_stages(STAGE_LIMIT));
            let job = Request::new(self.lines.clone(), Arc::new(Origin::of_start(start)), options).admit()?;
            let run = job.run(seed, Keep::Measures, None, &self.control)?.record.run;
            check = check.plus(WideCheck::of(&run, symmetry, false, || {
                let nodes: String = nodes.iter().map(|node| format!("{},{}\\n", node.x, node.y)).collect();
                let rule = self.straightening;
                let options = format!("--straightening {rule} --ports {ports} --scheduler {scheduler} --seed {seed}");
                let run = format!("{} run --protocol line-formation --start start.csv", self.catalogue.command);
                format!("printf '%b' '{nodes}' > start.csv; {run} {options}")
            }));
        }
        Ok(check)
    }

    fn larger(&self, index: u64) -> Result<WideCheck> {
        let mut dice = self.dice(1, index);
        let job = self.draw(&mut dice)?;
        let seed = dice.random::<u32>().into();
        let run = job.run(seed, Keep::Measures, None, &self.control)?.record.run;
        let refused = job.program.shaping.as_ref().zip(run.leaders).filter(|_| run.outcome == Outcome::Refused);
        let least = refused.and_then(|(shaping, k)| least_size(&shaping.shape, k as u8));
        let too_few = least.is_some_and(|least| (job.particles as u64) < least);
        let start = job.origin.start(job.particles, Ports::Aligned, seed, &job.program.experiment)?;
        Ok(WideCheck::of(&run, start.symmetry(), too_few, || run.command.clone()))
    }

    fn shape(&self, recipes: &[Recipe], dice: &mut Xoshiro256PlusPlus) -> Result<Arc<Program>> {
        let Recipe { shape, machine, program } = recipes.choose(dice).expect("there are shapes");
        let choice = RunOptions::new().shape(*shape).machine(*machine).straightening(self.straightening).choice();
        program.get_or_init(|| self.catalogue.program(&choice, Path::new("")).map(Arc::new)).clone()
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
        // A job's own `work` is too rough for this.
        let is_affordable = |job: &Job| {
            program
                .shaping
                .as_ref()
                .is_none_or(|shaping| !shaping.takes_more_than(f64::log10(budget), job.particles, 1))
        };
        let mut attempt = || {
            let n = Some(dice.random_range(sizes.clone()));
            let (ports, scheduler) = (Ports::NAMES.choose(dice)?.0, self.schedulers.choose(dice).copied());
            let max_stages = program.shaping.is_none().then_some(STAGE_LIMIT);
            let options = RunOptions { n, scheduler, max_stages, ..RunOptions::new().ports(ports) };
            let request = |engine| Request::new(program.clone(), origin.clone(), options.clone().engine(engine));
            let stepped = request(Engine::Stepped).admit().ok().filter(is_affordable);
            stepped.or_else(|| request(Engine::FastForward).admit().ok())
        };
        (0..200).find_map(|_| attempt()).ok_or_else(|| {
            Error::impossible(format_args!("found no run of {} from the start {}", program.title(), origin.name))
        })
    }
}
