//! Compiles a figure or a generator, and its tracer, into one routine. [`passes`] lists the steps.

mod allocate;
mod arithmetic;
mod flow;
mod fold;
mod generator;
mod graph;
mod lower;
mod merge;
mod order;
mod passes;
#[cfg(test)]
mod tests;
mod tidy;
mod tracer;

use self::passes::translate;
use crate::language::Module;
use crate::source::{ShapeError, Source};
use crate::{Dismantle, MAX_CREW, Routine, Target};

/// The most instructions once the small registers are folded.
const MAX_INSTRUCTIONS: usize = 500_000;

/// A program has outgrown [`MAX_INSTRUCTIONS`].
#[derive(Debug)]
struct TooLarge;

/// Tells that the compiler is at work. How long it will take is not known.
fn report() {
    amoebot_progress::tell("compiling the shape", None);
}

/// The routine with which each of `leaders` leaders forms the shape in `source`.
pub(crate) fn compile(source: &Source, leaders: u8, target: Target) -> Result<Routine, ShapeError> {
    // Every sign in the program counter can double the program, so a figure with many variables keeps them in registers.
    for foldable in [true, false] {
        let mut module = Module::parse(source, leaders, foldable).map_err(|flaw| source.explain(flaw))?;
        module.extend(&format!("fn vanishing() {{ return {} }}", target.dismantle == Dismantle::Vanish));
        module.extend(include_str!("pen.shape"));
        if module.is_generator() {
            generator::add_to(&mut module);
        } else {
            tracer::add_to(&mut module);
        }
        match translate(&module, "trace", target.made_for()) {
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
