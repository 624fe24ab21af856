//! Compiles a figure and the tracer into one routine.
//!
//! 1. [`lower`] inlines every call and writes increments and tests on as many registers as it likes. An integer is a
//!    register for its magnitude and one for its sign, and no operation destroys an operand.
//! 2. [`fold`] moves the registers that stay small, such as signs and truth values, into the program counter.
//! 3. [`tidy`] removes what nothing reads. That turns a copy into a move where the operand is not needed again.
//! 4. [`allocate`] lets registers share a particle when they are never in use together.
//! 5. [`merge`] joins instructions that behave alike.
//! 6. [`order`] puts the registers that change most in front.

mod allocate;
mod arithmetic;
mod flow;
mod fold;
mod graph;
mod lower;
mod merge;
mod order;
#[cfg(test)]
mod tests;
mod tidy;

use crate::language::Module;
use crate::source::{ShapeError, Source};
use crate::{Dismantle, MAX_CREW, Routine};

/// The most instructions once the small registers are folded.
const MAX_INSTRUCTIONS: usize = 250_000;

/// A program has outgrown [`MAX_INSTRUCTIONS`].
#[derive(Debug)]
struct TooLarge;

/// The routine with which each of `leaders` leaders forms the shape in `source`.
pub(crate) fn compile(source: &Source, leaders: u8, dismantle: Dismantle) -> Result<Routine, ShapeError> {
    // Every sign in the program counter can double the program, so a figure with many variables keeps them in registers.
    for foldable in [true, false] {
        let mut module = Module::parse(source, leaders, foldable).map_err(|flaw| source.explain(flaw))?;
        module.extend(&format!("fn vanishing() {{ return {} }}", dismantle == Dismantle::Vanish));
        module.extend(include_str!("tracer.shape"));
        match translate(&module, "trace") {
            Ok(Some(routine)) => return Ok(routine),
            Ok(None) => {
                let (name, limit) = (&source.name, MAX_CREW - 2);
                return Err(ShapeError(format!("{name} needs more than the limit of {limit} registers at once")));
            }
            Err(TooLarge) => {}
        }
    }
    let name = &source.name;
    Err(ShapeError(format!("{name} compiles to more than the limit of {MAX_INSTRUCTIONS} instructions")))
}

/// The routine that calls `main` with its input, or `None` if it would need too large a crew.
fn translate(module: &Module, main: &str) -> Result<Option<Routine>, TooLarge> {
    let mut graph = fold::fold(lower::lower(module, module.index(main))?)?;
    tidy::tidy(&mut graph);
    Ok(allocate::allocate(&graph).map(merge::merge).map(order::order))
}
