//! The tracer of a generator. It is written in the shape language.

use crate::language::Module;

/// The library's functions that hold the tracer's search, callers first. They take hundreds of instructions each.
const PLOTTERS: [&str; 3] = ["forward", "plot_pair", "plot"];

/// How often one of them may be inlined. A subroutine is shorter, but needs more registers.
const MAX_COPIES: u64 = 4;

/// Adds the function `trace(n)`, which forms what the module's `draw` plots.
pub(super) fn add_to(module: &mut Module) {
    let plotters = PLOTTERS.map(|name| module.index(name));
    let mut copies = vec![0u64; module.functions.len()];
    copies[module.index("draw")] = 1;
    let mut subroutines = Vec::new();
    for index in (0..copies.len()).rev() {
        if plotters.contains(&index) && copies[index] > MAX_COPIES {
            copies[index] = 1;
            subroutines.push(index);
        }
        for &callee in &module.functions[index].callees {
            copies[callee] = copies[callee].saturating_add(copies[index]);
        }
    }
    module.extend(include_str!("tracer.shape"));
    // `draw` is written only once, in `seek`.
    for index in subroutines.into_iter().chain([module.index("seek")]) {
        module.functions[index].is_subroutine = true;
    }
}
