//! The steps from a module to a routine.
//!
//! 1. [`lower`] inlines every call and writes increments and tests on as many registers as it likes. An integer is a
//!    register for its magnitude and one for its sign, and no operation destroys an operand.
//! 2. [`fold`] moves the registers that stay small, such as signs and truth values, into the program counter.
//! 3. [`tidy`] removes what nothing reads. That turns a copy into a move where the operand is not needed again.
//! 4. [`allocate`] lets registers share a particle, or a prime, when they are never in use together.
//!    [`order`](super::order) chooses which go in front, or get the small primes.
//! 5. [`merge`] joins instructions that behave alike.

use super::{TooLarge, allocate, fold, lower, merge, tidy};
use crate::language::Module;
use crate::{Machine, Routine};

/// The routine for `machine` that calls `main` with its input, or `None` if it would need too many registers.
pub(super) fn translate(module: &Module, main: &str, machine: Machine) -> Result<Option<Routine>, TooLarge> {
    let mut graph = fold::fold(lower::lower(module, module.index(main))?)?;
    tidy::tidy(&mut graph);
    graph.drop_unused_registers();
    Ok(allocate::allocate(&graph, machine).map(merge::merge))
}
