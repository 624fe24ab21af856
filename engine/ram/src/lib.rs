//! Register machines, their Goedel code and the shape language. Nothing here knows of particles' states or mail.

pub mod execute;
pub mod godel;
mod routine;

pub use routine::{AIM_RANGE, Heading, Instruction, MAX_CREW, Op, Routine};
