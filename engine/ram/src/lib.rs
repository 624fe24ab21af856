//! Register machines, their Goedel code and the shape language. Nothing here knows of particles' states or mail.

pub mod execute;
pub mod godel;
mod level;
mod plot;
mod program;
mod routine;
mod shape;
mod source;

pub use level::{Level, NoLevel, Particle};
pub use program::{Listing, Notation, Program, Run};
pub use routine::{AIM_RANGE, Heading, Instruction, MAX_CREW, Op, Routine};
pub use shape::{Dismantle, Shape};
pub use source::ShapeError;
