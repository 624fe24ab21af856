//! The tracer of a figure that is given by `contains`. It is written in the shape language.

use crate::language::Module;

/// Adds the function `trace(n)`, which forms the module's figure.
pub(super) fn add_to(module: &mut Module) {
    module.extend(include_str!("tracer.shape"));
}
