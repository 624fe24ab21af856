//! A shape: the routines that form it, and the level that they leave for each n.

use std::fmt;
use std::str::FromStr;

use crate::level::{Level, NoLevel};
use crate::plot::{Job, plot};
use crate::source::ShapeError;
use crate::{Instruction, Program, Routine};

/// What becomes of the machine's own particles.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum Dismantle {
    /// They take the last places of the level (section 5.5 of the paper).
    #[default]
    Place,
    /// They are spares, and leave the system (the paper's closing suggestion).
    Vanish,
}

impl FromStr for Dismantle {
    type Err = String;

    fn from_str(name: &str) -> Result<Self, String> {
        let known = [Self::Place, Self::Vanish].into_iter().find(|known| known.to_string() == name);
        known.ok_or_else(|| format!("unknown way to dismantle `{name}`: it is `place` or `vanish`"))
    }
}

impl fmt::Display for Dismantle {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(if *self == Self::Place { "place" } else { "vanish" })
    }
}

/// The built-in shapes: file name, summary and text.
macro_rules! builtins {
    ($($file:literal $summary:literal)*) => { [$(($file, $summary, include_str!(concat!("../shapes/", $file)))),*] };
}

const BUILTINS: &[(&str, &str, &str)] = &builtins! {
    "dashes.ram" "each line laid out again with gaps; small enough to step on godel"
    "sampler.ram" "a knot that takes every operation, expanded particles and trespassers"
};

fn stem(file: &str) -> &str {
    file.split('.').next().unwrap_or(file)
}

/// A computable shape, as the programs that form it under one, two and three leaders.
#[derive(Clone, Debug)]
pub struct Shape {
    name: String,
    routines: [Routine; 3],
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
    pub fn builtin(name: &str, dismantle: Dismantle) -> Option<Result<Self, ShapeError>> {
        Some(Self::from_ram(name, Self::builtin_text(name)?, dismantle))
    }

    /// The shape that a `.ram` program draws. Such a program says for itself how it ends.
    pub fn from_ram(name: &str, text: &str, dismantle: Dismantle) -> Result<Self, ShapeError> {
        let program = Program::parse(name, text)?;
        let shape = Self { name: name.into(), routines: [program.link(1)?, program.link(2)?, program.link(3)?] };
        if dismantle == Dismantle::Vanish && shape.spares(1) == 0 {
            return Err(ShapeError(format!("{name} is a RAM program without `vanish`, so its machine cannot vanish")));
        }
        Ok(shape)
    }

    /// The shape that a `.shape` text defines.
    pub fn from_language(name: &str, _: &str, _: Dismantle) -> Result<Self, ShapeError> {
        Err(ShapeError(format!("{name}: the shape language is not written yet")))
    }

    /// A drawing, given as its nodes.
    pub fn from_nodes(name: &str, _: &[(i32, i32)], _: Dismantle) -> Result<Self, ShapeError> {
        Err(ShapeError(format!("{name}: drawings are not written yet")))
    }

    /// A drawing, given as a black-and-white PNG.
    pub fn from_png(name: &str, _: &[u8], _: Dismantle) -> Result<Self, ShapeError> {
        Err(ShapeError(format!("{name}: drawings are not written yet")))
    }

    /// What one, two and three leaders run.
    pub fn routines(&self) -> &[Routine; 3] {
        &self.routines
    }

    fn routine(&self, leaders: u8) -> &Routine {
        &self.routines[usize::from(leaders) - 1]
    }

    /// The only n for which a drawing has a level.
    pub fn own_n(&self) -> Option<u64> {
        None
    }

    /// The particles that a start needs beyond those of the level, because they vanish.
    pub fn spares(&self, leaders: u8) -> u64 {
        let vanishes = self.routine(leaders).instructions.contains(&Instruction::Vanish);
        if vanishes { self.minimum(leaders) } else { 0 }
    }

    /// The fewest particles from which this many leaders can build either machine.
    pub fn minimum(&self, leaders: u8) -> u64 {
        self.routine(leaders).crew() as u64 * u64::from(leaders)
    }

    /// The level that a start of `n` particles, spares included, forms under 1, 2 or 3 leaders on either machine.
    pub fn level(&self, n: u64, leaders: u8) -> Result<Level, NoLevel> {
        self.level_on(n, leaders, self.routine(leaders).crew())
    }

    /// As [`level`](Self::level), for one machine that consists of `machine` particles.
    pub fn level_on(&self, n: u64, leaders: u8, machine: usize) -> Result<Level, NoLevel> {
        if n < machine as u64 * u64::from(leaders) {
            return Err(NoLevel::Refused(format!("{} needs {machine} particles per leader", self.name)));
        }
        plot(self.routine(leaders), Job { n, leaders, machine, budget: 50_000_000 })
    }
}
