//! The running time of shape formation, far beyond what can be stepped.
//!
//! The election is stepped, and the straightening is priced order by order (`lines`). From there each machine works
//! alone, one particle at a time, and its work is added up on five levels: a walk and a task (`price`), a loop of tasks
//! (`tasks`, `unary`), the count to 2^n (`count`), and a loop of many-register instructions (`geometric`). The sums are
//! big integers or estimates (`number`). No cost is written down here: each is measured on the real transition function,
//! and a protocol that does not fit is an error. `timing` then turns the work into stages and rounds.

mod cache;
mod compute;
mod cost;
mod count;
mod forecast;
mod forward;
mod geometric;
mod isolated;
mod lines;
mod number;
mod path;
mod powers;
mod price;
mod quadratic;
mod random;
mod registers;
mod remainders;
mod renewal;
mod sheet;
mod tally;
mod tasks;
mod timing;
mod unary;
mod watch;
mod work;

use std::fmt;

use amoebot_model::{Protocol, Scheduler, Stop};
use amoebot_protocols::machine::{ShapeFormation, State};

pub use compute::{Computation, compute};
pub use forecast::{Effort, Forecast};
pub use forward::{Forward, Forwarded};
pub use lines::{form_lines, prices_lines};
pub use num_bigint::BigUint;
pub use registers::read_registers;
pub use timing::Counts;

/// [`ShapeFormation`], or a variation on its machines that keeps its program, its tasks and its phases.
pub trait Machinery: Protocol<State: From<State> + Into<State>> + AsRef<ShapeFormation> {}

impl<P: Protocol<State: From<State> + Into<State>> + AsRef<ShapeFormation>> Machinery for P {}

/// How often each level of jump was taken for one machine.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Jumps {
    /// Walks across a gap whose cost for each node was measured, so that no such walk is stepped.
    pub walks: u64,
    /// Tasks that were priced one by one.
    pub tasks: u64,
    /// Stretches of the program up to a failed test or a movement operation, each with its loop.
    pub paths: u64,
    /// Loops of tasks, as arithmetic series.
    pub arithmetic: u64,
    /// Counts to 2^n.
    pub counts: u64,
    /// Loops of many-register instructions, as geometric series.
    pub geometric: u64,
}

/// Why a run could not be fast-forwarded.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "the messages say it")]
pub enum Error {
    #[error("fast-forward cannot time the scheduler {0}; use the stepped engine")]
    Scheduler(Scheduler),
    #[error("fast-forward cannot play a recorded schedule; use the stepped engine")]
    Script,
    #[error("fast-forward cannot time a scheduler of your own; use the stepped engine")]
    OwnScheduler,
    #[error("fast-forward cannot follow a crash; use the stepped engine")]
    Crash,
    #[error(
        "fast-forward cannot stop inside a jump, and this run needs more than the {0} stages allowed; \
         use the stepped engine, or drop the limit"
    )]
    Limit(u64),
    #[error("too large to fast-forward: {0}")]
    TooLarge(String),
    #[error("the program cannot be fast-forwarded: {0}")]
    Program(String),
    /// The protocol does not behave as the jumps need it to, so no count is given.
    #[error("the protocol is too irregular to fast-forward: {0}")]
    Irregular(String),
    #[error("fast-forward was stopped")]
    Stopped(Stop),
}

impl Error {
    fn unless(holds: bool, otherwise: &str) -> Result<(), Self> {
        if holds { Ok(()) } else { Err(Self::Irregular(otherwise.into())) }
    }

    fn within(self, task: impl fmt::Display) -> Self {
        match self {
            Self::Irregular(what) => Self::Irregular(format!("{task}: {what}")),
            other => other,
        }
    }
}
