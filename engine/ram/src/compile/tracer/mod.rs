//! The tracer of a figure that is given by `contains`: section 5.2 of the paper, written in the shape language.
//! [`crate::figure`] states the same rule for the host, and shares no code with it.
//!
//! Two habits keep the compiled program short. Every call is inlined, so `contains` is called in as few places as
//! possible. And values that cannot be negative are made with `max` and lowered with `take`, which tells the compiler
//! so: otherwise it would keep their signs in the program counter, and each would double the program.
//!
//! A third keeps the Goedel number small. A count is moved from one variable to another and back, and never copied.

use crate::figure::is_nested;
use crate::language::Module;

/// Adds the function `trace(n)`, which forms the module's figure.
pub(super) fn add_to(module: &mut Module) {
    module.extend(&format!("fn is_nested() {{ return {} }}", is_nested(module)));
    for text in [include_str!("scale.shape"), include_str!("scan.shape"), include_str!("trace.shape")] {
        module.extend(text);
    }
}
