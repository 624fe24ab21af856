//! Runs a routine path by path, for whoever keeps its books.
//!
//! An instruction has one successor as long as no test finds 0. So from any instruction the program takes a known way,
//! perhaps into a loop, until a test fails or a movement operation comes. That is a *path*. The registers at its
//! beginning say where it ends and after how many laps, and a program takes few different paths, many times each.

mod map;
#[cfg(test)]
mod tests;

use std::hash::Hash;

use amoebot_model::Stop;
use amoebot_ram::{Op, Routine};

use self::map::{Map, UNKNOWN};
use crate::Error;

/// The greatest value of a register. It keeps sums of products within 128 bits.
pub(crate) const MAX_VALUE: u64 = 1 << 40;

/// So many paths are taken between two reports of progress.
const PATHS_PER_REPORT: u64 = 1 << 16;

/// An increment, or a decrement that succeeds.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Step {
    pub(crate) index: u32,
    pub(crate) register: u8,
    pub(crate) change: i64,
}

/// What the last instruction of a path does.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Last {
    /// Finds this register empty.
    Zero(u8),
    Do(Op),
    /// Ends the program.
    Halt,
    /// Nothing yet: the next path begins with it.
    Cut,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Path {
    /// Up to the end of the first lap, so that all further laps follow the same instruction.
    pub(crate) before: Vec<Step>,
    /// Is taken any number of times. It is empty if the path ends sooner.
    pub(crate) lap: Vec<Step>,
    /// The part of a lap up to the test that fails.
    pub(crate) after: Vec<Step>,
    pub(crate) last: (u32, Last),
}

/// Keeps an account for each path and context.
pub(crate) trait Books {
    /// What a path's account depends on, of all that came before it.
    type Context: Copy + Eq + Hash;
    type Account;

    /// An account for `path` in `context`, and the context that the path leaves.
    fn open(&mut self, path: Path, context: Self::Context) -> Result<(Self::Account, Self::Context), Error>;

    /// The path is about to be taken from `registers`, with so many `laps`.
    fn enter(&mut self, account: &mut Self::Account, registers: &[u64], laps: u64) -> Result<(), Error>;

    /// Tells the progress.
    fn report(&self) -> Result<(), Error>;
}

/// How a routine ended.
pub(crate) struct Halted<A, C> {
    /// The index of its last instruction.
    pub(crate) at: u32,
    pub(crate) context: C,
    /// In the order in which they were opened.
    pub(crate) accounts: Vec<A>,
    pub(crate) paths: u64,
}

/// Runs `routine` from its first instruction on `registers`, which hold the input and then the output. It is stopped
/// soon after a `budget` of paths.
pub(crate) fn follow<B: Books>(
    routine: &Routine,
    registers: &mut [u64],
    context: B::Context,
    books: &mut B,
    budget: u64,
) -> Result<Halted<B::Account, B::Context>, Error> {
    let too_large = || Error::TooLarge("a register passes 2^40".into());
    if registers.iter().any(|&value| value > MAX_VALUE) {
        return Err(too_large());
    }
    let mut map = Map::<B>::new(routine);
    let (mut fork, mut paths) = (map.fork(0, context), 0u64);
    while fork != UNKNOWN {
        let (exit, mut route, laps) = map.forks[fork as usize].choose(registers);
        if route == UNKNOWN {
            route = map.open(fork, exit, books)?;
        }
        let route = &mut map.routes[route as usize];
        books.enter(&mut route.account, registers, laps)?;
        for &(register, once, per_lap) in &route.changes {
            let value = &mut registers[usize::from(register)];
            *value =
                value.wrapping_add_signed(per_lap.checked_mul(laps as i64).ok_or_else(too_large)?.wrapping_add(once));
            if *value > MAX_VALUE {
                return Err(too_large());
            }
        }
        (fork, paths) = (route.next, paths + 1);
        if paths.is_multiple_of(PATHS_PER_REPORT) {
            books.report()?;
            if paths >= budget {
                return Err(Error::Stopped(Stop::Limit));
            }
        }
    }
    let (at, context) = map.end.expect("only the end of the program leads nowhere");
    Ok(Halted { at, context, accounts: map.routes.into_iter().map(|route| route.account).collect(), paths })
}
