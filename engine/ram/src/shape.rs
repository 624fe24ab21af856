//! A shape: the routines that form it, and the level that they leave for each n.

use std::ops::RangeInclusive;
use std::sync::OnceLock;

use crate::compile::compile;
use crate::drawing::Drawing;
use crate::language::{MAX_TEXT, Module};
use crate::level::{Level, NoLevel};
use crate::plot::{Job, plot};
use crate::source::{ShapeError, Source};
use crate::subset::Subset;
use crate::{Dismantle, Instruction, Listing, Machine, Program, Routine, Target, figure, generator};

/// The greatest n.
const MAX_PARTICLES: u64 = 10_000_000;

/// The instructions and simple loops that a `.ram` shape may take: so many at least, and so many more per particle.
const WORK: (u64, u64) = (100_000_000, 10_000);

/// The built-in shapes: file name, summary and text.
macro_rules! builtins {
    ($($file:literal $summary:literal)*) => { [$(($file, $summary, include_str!(concat!("../shapes/", $file)))),*] };
}

const BUILTINS: &[(&str, &str, &str)] = &builtins! {
    "sierpinski.shape" "the Sierpinski triangle, whole at n = 3^d"
    "koch.shape" "the Koch snowflake, filled"
    "snowflake.shape" "the Koch curve, closed and not filled; whole at n = 3 * 4^d"
    "gosper.shape" "the Gosper curve, whole at n = 2 * 7^d + 1"
    "circle.shape" "a circle: the curve alone"
    "spiral.shape" "a spiral with one arm per leader"
    "disc.shape" "a filled circle"
    "hexagon.shape" "a filled hexagon"
    "triangle.shape" "a filled triangle"
    "ripples.shape" "rings around the leaders, not connected"
    "dashes.ram" "each line laid out again with gaps; small enough to step on godel"
    "sampler.ram" "a knot that takes every operation, expanded particles and trespassers"
};

fn stem(file: &str) -> &str {
    file.split('.').next().unwrap_or(file)
}

/// Where a shape's levels come from, other than by running its routines.
#[derive(Clone, Debug)]
enum Definition {
    Ram,
    Language(Source, Box<[Module; 3]>),
    Drawing(Drawing),
}

/// A computable shape, as the programs that form it under one, two and three leaders.
///
/// Every constructor takes a [`Target`], and all that the shape then says holds for that machine, or for both.
///
/// ```
/// use amoebot_ram::{Dismantle, Machine, Shape};
///
/// let text = "
///     fn reach(s) { return s }
///     fn contains(x, y, s) { return abs(x) <= s and abs(y) <= s }";
/// let rhombus = Shape::from_language("rhombus.shape", text, Dismantle::Place)?;
/// let level = rhombus.level(45, 1)?;
/// assert_eq!((level.particles.len(), level.nodes().len()), (45, 49));
///
/// let on_godel = Shape::from_language("rhombus.shape", text, (Machine::Godel, Dismantle::Place))?;
/// assert!(on_godel.level(9, 1).is_ok() && rhombus.level(9, 1).is_err());
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
pub struct Shape {
    name: String,
    definition: Definition,
    /// Empty only for a built-in shape that nobody has needed to compile yet.
    routines: OnceLock<[Routine; 3]>,
    target: Target,
    /// The machine whose crew the routines have. A `.ram` program says so itself.
    made_for: Machine,
}

/// The value for each number of leaders, or the first error.
fn for_leaders<T>(make: impl Fn(u8) -> Result<T, ShapeError>) -> Result<[T; 3], ShapeError> {
    Ok([make(1)?, make(2)?, make(3)?])
}

impl Shape {
    /// The name and a summary of each built-in shape.
    pub fn builtins() -> impl Iterator<Item = (&'static str, &'static str)> {
        BUILTINS.iter().map(|&(file, summary, _)| (stem(file), summary))
    }

    /// The text of the built-in shape called `name`.
    pub fn builtin_text(name: &str) -> Option<&'static str> {
        BUILTINS.iter().find(|(file, ..)| stem(file) == name).map(|&(.., text)| text)
    }

    /// The built-in shape called `name`.
    pub fn builtin(name: &str, target: impl Into<Target>) -> Option<Result<Self, ShapeError>> {
        let (file, _, text) = BUILTINS.iter().find(|(file, ..)| stem(file) == name)?;
        let read = if file.ends_with(".ram") { Self::from_ram } else { Self::parse };
        Some(read(name, text, target.into()))
    }

    /// The shape that a `.ram` program draws. Such a program says for itself how it ends.
    pub fn from_ram(name: &str, text: &str, target: impl Into<Target>) -> Result<Self, ShapeError> {
        let (program, mut target) = (Program::parse(name, text)?, target.into());
        let routines = for_leaders(|leaders| program.link(leaders))?;
        let vanishes = routines.iter().any(|routine| routine.instructions.contains(&Instruction::Vanish));
        if target.dismantle == Dismantle::Vanish && !vanishes {
            return Err(ShapeError(format!("{name} is a RAM program without `vanish`, so its machine cannot vanish")));
        }
        let made_for = program.made_for();
        if made_for == Machine::Godel && target.machine == Some(Machine::Unary) {
            return Err(ShapeError(format!("{name} says `machine godel`, so `unary` cannot run it")));
        }
        target.dismantle = if vanishes { Dismantle::Vanish } else { Dismantle::Place };
        Ok(Self { name: name.into(), definition: Definition::Ram, routines: routines.into(), target, made_for })
    }

    /// The shape that a `.shape` text defines.
    pub fn from_language(name: &str, text: &str, target: impl Into<Target>) -> Result<Self, ShapeError> {
        let shape = Self::parse(name, text, target.into())?;
        Ok(Self { routines: shape.compile()?.into(), ..shape })
    }

    fn parse(name: &str, text: &str, target: Target) -> Result<Self, ShapeError> {
        let source = Source::new(name, text, MAX_TEXT)?;
        let modules =
            for_leaders(|leaders| Module::parse(&source, leaders, true).map_err(|flaw| source.explain(flaw)))?;

        let definition = Definition::Language(source, Box::new(modules));
        Ok(Self { name: name.into(), definition, routines: OnceLock::new(), target, made_for: target.made_for() })
    }

    fn compile(&self) -> Result<[Routine; 3], ShapeError> {
        let Definition::Language(source, _) = &self.definition else { unreachable!("other shapes come compiled") };
        for_leaders(|leaders| compile(source, leaders, self.target))
    }

    /// A drawing, given as its nodes.
    pub fn from_nodes(name: &str, nodes: &[(i32, i32)], target: impl Into<Target>) -> Result<Self, ShapeError> {
        Self::from_drawing(name, Drawing::new(nodes), target.into())
    }

    fn from_drawing(name: &str, drawing: Result<Drawing, String>, target: Target) -> Result<Self, ShapeError> {
        let drawing = drawing.map_err(|cause| ShapeError(format!("{name}: {cause}")))?;
        let routines = [1, 2, 3].map(|leaders| drawing.routine(leaders, target.dismantle)).into();
        // With one register, the routines suit both machines.
        let made_for = Machine::Unary;
        Ok(Self { name: name.into(), definition: Definition::Drawing(drawing), routines, target, made_for })
    }

    /// What one, two and three leaders run.
    pub fn routines(&self) -> &[Routine; 3] {
        self.routines.get_or_init(|| self.compile().expect("the built-in shapes compile"))
    }

    fn routine(&self, leaders: u8) -> &Routine {
        &self.routines()[usize::from(leaders) - 1]
    }

    /// The routines for these numbers of leaders, from 1 to 3, as `.ram` text that is a shape in its turn.
    pub fn listing(&self, leaders: RangeInclusive<u8>) -> String {
        let routines = &self.routines()[usize::from(*leaders.start()) - 1..usize::from(*leaders.end())];
        let header = if self.made_for == Machine::Godel { "        machine godel\n" } else { "" };
        format!("{header}{}", Listing(routines))
    }

    /// The particles that each of 1, 2 or 3 leaders still has when its routine ends.
    pub fn crew(&self, leaders: u8) -> usize {
        self.made_for.crew(self.routine(leaders))
    }

    /// The only n for which a drawing has a level.
    pub fn own_n(&self) -> Option<u64> {
        if let Definition::Drawing(drawing) = &self.definition { Some(drawing.len() as u64) } else { None }
    }

    /// The particles that a start needs beyond those of the level, because they vanish. `leaders` is 1, 2 or 3.
    pub fn spares(&self, leaders: u8) -> u64 {
        if self.target.dismantle == Dismantle::Vanish { self.minimum(leaders) } else { 0 }
    }

    /// The fewest particles from which 1, 2 or 3 leaders can build their machines.
    pub fn minimum(&self, leaders: u8) -> u64 {
        self.crew(leaders) as u64 * u64::from(leaders)
    }

    /// Whether it lists its levels with `draw`.
    pub fn is_generator(&self) -> bool {
        matches!(&self.definition, Definition::Language(_, modules) if modules[0].is_generator())
    }

    /// The level of `n` particles, spares not counted, under 1, 2 or 3 leaders, even if no machine can form it.
    pub fn figure(&self, n: u64, leaders: u8) -> Result<Level, NoLevel> {
        match self.subset(n, leaders)? {
            Some(subset) => Ok(Level::from_subset(&subset.particles, leaders)),
            None => self.level(n + self.spares(leaders), leaders),
        }
    }

    /// The level that a start of `n` particles, spares included, forms under 1, 2 or 3 leaders.
    pub fn level(&self, n: u64, leaders: u8) -> Result<Level, NoLevel> {
        let (crew, machine) = (self.crew(leaders), self.machine_size(leaders));
        let least = if matches!(self.definition, Definition::Ram) { machine } else { crew };
        let least = (least as u64 + u64::from(self.target.dismantle == Dismantle::Vanish)) * u64::from(leaders);
        let subset = match self.subset(n.saturating_sub(self.spares(leaders)), leaders) {
            Err(unformable @ NoLevel::Unformable(_)) => return Err(unformable),
            _ if n < least => {
                let several = if leaders > 1 { format!(" with {leaders} leaders") } else { String::new() };
                return Err(self.refuse(format!("too few particles: {n}, and the minimum{several} is {least}")));
            }
            subset => subset?,
        };
        let Some(subset) = subset else { return self.trace(n, leaders, WORK.0 + WORK.1 * n) };
        if self.target.dismantle == Dismantle::Place {
            subset.crew(crew, leaders).map_err(|cause| self.refuse(cause))?;
        }
        Ok(Level::from_subset(&subset.particles, leaders))
    }

    /// The particles of the largest machine that may run the routine.
    fn machine_size(&self, leaders: u8) -> usize {
        self.target.machine.map_or_else(|| self.crew(leaders), |machine| machine.size(self.routine(leaders)))
    }

    /// As [`level`](Self::level), but always by running the routine, for at most `budget` instructions and loops.
    pub fn trace(&self, n: u64, leaders: u8, budget: u64) -> Result<Level, NoLevel> {
        let job = Job { n, leaders, machine: self.machine_size(leaders), crew: self.crew(leaders), budget };
        plot(self.routine(leaders), job).map_err(|refusal| match refusal {
            NoLevel::Refused(cause) => self.refuse(format!("for n = {n}, {cause}")),
            unformable => unformable,
        })
    }

    /// The first leader's share of the level of `n` particles, or `None` if only the routine can tell.
    fn subset(&self, n: u64, leaders: u8) -> Result<Option<Subset>, NoLevel> {
        if !(1..=MAX_PARTICLES).contains(&n) {
            return Err(self.refuse(format!("n is {n}, and must be from 1 to the limit of {MAX_PARTICLES}")));
        } else if !n.is_multiple_of(leaders.into()) {
            return Err(self.refuse(format!("{leaders} leaders have equal lines, so {leaders} must divide n = {n}")));
        }
        match &self.definition {
            Definition::Ram => Ok(None),
            Definition::Language(source, modules) => {
                let module = &modules[usize::from(leaders) - 1];
                let subset = if module.is_generator() { generator::subset } else { figure::subset };
                subset(source, module, n as usize, leaders).map(Some)
            }
            Definition::Drawing(drawing) => match drawing.subset(&self.name, leaders)? {
                subset if drawing.len() as u64 == n => Ok(Some(subset)),
                _ => Err(self.refuse(format!("a drawing has only its own n, which is {}, not {n}", drawing.len()))),
            },
        }
    }

    fn refuse(&self, cause: String) -> NoLevel {
        NoLevel::Refused(format!("{}: {cause}", self.name))
    }
}
