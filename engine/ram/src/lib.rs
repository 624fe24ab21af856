//! Register machines, their Goedel code and the shape language. Nothing here knows of particles' states or mail.

mod bitmap;
mod compile;
mod drawing;
pub mod execute;
mod figure;
mod generator;
pub mod godel;
mod jumps;
mod language;
mod level;
mod plot;
mod program;
mod routine;
mod segments;
mod shape;
mod source;
mod subset;
mod target;

pub use bitmap::{Bitmap, Ink};
pub use level::{Level, NoLevel, Particle};
pub use program::{Listing, Notation, Program, Run};
pub use routine::{AIM_RANGE, Heading, Instruction, MAX_CREW, Op, Routine};
pub use segments::segments_to_language;
pub use shape::Shape;
pub use source::ShapeError;
pub use target::{Dismantle, Machine, Target};
