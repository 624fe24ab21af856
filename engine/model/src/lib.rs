//! The amoebot model: lattice, particles, mail, schedulers and steppers.

mod lattice;
mod local;
mod protocol;
pub mod sequential;
mod tally;

pub use lattice::{Direction, Labelling, Node};
pub use local::{Actions, Mail, Motion, Port, Seen, View};
pub use protocol::{Protocol, Role};
pub use tally::{Counters, Tally, Traffic};
