//! What a shape is compiled for: a machine, and what becomes of it.

use std::fmt;
use std::str::FromStr;

use crate::Routine;

/// What a shape is compiled for. A [`Dismantle`] alone stands for both machines, and a pair for one.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Target {
    /// The machine that is to run the routines, or `None` if both must be able to.
    pub machine: Option<Machine>,
    /// What becomes of its particles.
    pub dismantle: Dismantle,
}

impl Target {
    /// The machine to compile for. What is compiled for `unary` runs on both.
    pub(crate) fn made_for(self) -> Machine {
        self.machine.unwrap_or(Machine::Unary)
    }
}

impl From<Dismantle> for Target {
    fn from(dismantle: Dismantle) -> Self {
        Self { machine: None, dismantle }
    }
}

impl From<(Machine, Dismantle)> for Target {
    fn from((machine, dismantle): (Machine, Dismantle)) -> Self {
        Self { machine: Some(machine), dismantle }
    }
}

/// How a machine lays out the registers.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Machine {
    /// The paper's four particles, with all registers in one Goedel number.
    Godel,
    /// One gap, and one marker, per register.
    Unary,
}

impl Machine {
    /// The particles that it takes to run `routine`.
    pub fn size(self, routine: &Routine) -> usize {
        match self {
            Self::Godel => 4,
            Self::Unary => routine.registers.len() + 2,
        }
    }

    /// The crew of a routine that was made for this machine. With that of `unary`, either machine can run it.
    pub fn crew(self, routine: &Routine) -> usize {
        self.size(routine).max(4)
    }
}

impl FromStr for Machine {
    type Err = String;

    fn from_str(name: &str) -> Result<Self, String> {
        match name {
            "godel" => Ok(Self::Godel),
            "unary" => Ok(Self::Unary),
            _ => Err(format!("unknown machine `{name}`: it is `godel` or `unary`")),
        }
    }
}

impl fmt::Display for Machine {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Godel => "godel",
            Self::Unary => "unary",
        })
    }
}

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
