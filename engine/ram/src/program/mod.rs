//! RAM programs as text (`.ram`).
//!
//! ```
//! let text = "
//! loop: testdec a done
//!       inc b
//!       testdec zero loop
//! done: halt";
//! let run = amoebot_ram::Program::parse("move.ram", text)?.run(&[3, 4], 1_000)?;
//! assert_eq!((run.steps, run.jumps), (7, 3));
//! assert_eq!(run.registers[1], ("b".to_string(), 7));
//! # Ok::<(), amoebot_ram::ShapeError>(())
//! ```

mod link;
mod listing;
mod notation;
mod parse;

use std::convert::Infallible;

pub use self::listing::Listing;
pub use self::notation::Notation;
use crate::execute::{Fault, Lap, Watcher, execute};
use crate::source::{ShapeError, Source};
use crate::{Instruction, Machine, Op, Routine};

/// The most registers that a routine may have. The flags of its Goedel code are numbered after them, in one byte.
pub(crate) const MAX_REGISTERS: usize = 200;

/// The longest text, in bytes.
const MAX_TEXT: usize = 64 << 20;

/// A line of a program. Registers are numbered in order of first appearance, and labels are indices of statements.
#[derive(Clone, Debug, PartialEq, Eq)]
enum Statement {
    Inc(usize),
    TestDec(usize, usize),
    Do(Op),
    IfLeaders(u8, usize),
    Registers(Vec<usize>),
    Input(usize),
    Halt,
    Vanish,
}

/// A parsed `.ram` text.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Program {
    name: String,
    registers: Vec<String>,
    /// The last one is a `Halt`, which is where control goes if it runs off the end of the text.
    statements: Vec<Statement>,
    made_for: Machine,
}

/// What a program did.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Run {
    /// The `inc` and `testdec` instructions that ran, without the jumps.
    pub steps: u128,
    /// The tests of a register that is no input and that nothing increments.
    pub jumps: u128,
    /// The movement operations that ran.
    pub operations: u64,
    /// Every register's name and final value, in order of first appearance.
    pub registers: Vec<(String, u64)>,
}

impl Program {
    /// Parses `text`. Errors call it `name`.
    pub fn parse(name: &str, text: &str) -> Result<Self, ShapeError> {
        let source = Source::new(name, text, MAX_TEXT)?;
        parse::program(&source).map_err(|flaw| source.explain(flaw))
    }

    /// The registers' names, in order of first appearance.
    pub fn registers(&self) -> &[String] {
        &self.registers
    }

    /// `godel` if the text says `machine godel`. Any other program has the crew of `unary`, and runs on both machines.
    pub(crate) fn made_for(&self) -> Machine {
        self.made_for
    }

    /// What each of `leaders` leaders runs when this is a shape's program.
    pub fn link(&self, leaders: u8) -> Result<Routine, ShapeError> {
        Ok(link::link(self, leaders, 0)?.routine)
    }

    /// The routine that runs the program on `inputs`, and the values that its registers begin with.
    pub fn load(&self, inputs: &[u64]) -> Result<(Routine, Vec<u64>), ShapeError> {
        self.linked_with(inputs).map(|(linked, values)| (linked.routine, values))
    }

    fn linked_with(&self, inputs: &[u64]) -> Result<(link::Linked, Vec<u64>), ShapeError> {
        if inputs.len() > self.registers.len() {
            let (name, given, names) = (&self.name, inputs.len(), self.registers.join(", "));
            return Err(ShapeError(format!("there are {given} inputs, but {name} has only these registers: {names}")));
        }
        let linked = link::link(self, 1, inputs.len())?;
        let values = linked.kept.iter().map(|&register| inputs.get(register).copied().unwrap_or(0)).collect();
        Ok((linked, values))
    }

    /// Every register with its value, given those of a routine from [`load`](Self::load). The others hold 0.
    pub fn named(&self, routine: &Routine, values: &[u64]) -> Vec<(String, u64)> {
        let value = |name| routine.registers.iter().position(|kept| kept == name).map_or(0, |at| values[at]);
        self.registers.iter().map(|name| (name.clone(), value(name))).collect()
    }

    /// Interprets the program, with `inputs` in its first registers. An instruction, or all the laps of a simple
    /// loop, take one from `budget`.
    pub fn run(&self, inputs: &[u64], budget: u64) -> Result<Run, ShapeError> {
        let (linked, mut values) = self.linked_with(inputs)?;
        let mut counter = Counter { linked: &linked, jumps: linked.first_jumps.into(), operations: 0 };
        let finish = execute(&linked.routine, &mut values, budget, &mut counter).map_err(|fault| match fault {
            Fault::Overflow(register) => {
                let register = &linked.routine.registers[usize::from(register)];
                ShapeError(format!("{}: register `{register}` grows past 2^64", self.name))
            }
            other => ShapeError(format!("{}: {other}", self.name)),
        })?;
        let Counter { jumps, operations, .. } = counter;
        Ok(Run { steps: finish.steps, jumps, operations, registers: self.named(&linked.routine, &values) })
    }
}

/// Counts the jumps that linking took out.
struct Counter<'a> {
    linked: &'a link::Linked,
    jumps: u128,
    operations: u64,
}

impl Watcher for Counter<'_> {
    type Error = Infallible;

    fn step(&mut self, index: u32, registers: &[u64]) -> Result<(), Infallible> {
        let finds_zero = matches!(
            self.linked.routine.instructions[index as usize],
            Instruction::TestDec { register, .. } if registers[usize::from(register)] == 0
        );
        self.jumps += u128::from(self.linked.jumps[index as usize][usize::from(finds_zero)]);
        Ok(())
    }

    fn repeat(&mut self, lap: &Lap, times: u64, _: &[u64]) -> Result<(), Infallible> {
        let jumps = lap.instructions.iter().map(|&index| u128::from(self.linked.jumps[index as usize][0]));
        self.jumps += jumps.sum::<u128>() * u128::from(times);
        Ok(())
    }

    fn perform(&mut self, _: Op) -> Result<(), Infallible> {
        self.operations += 1;
        Ok(())
    }
}
