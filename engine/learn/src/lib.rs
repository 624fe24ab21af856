//! Runs a slow protocol, such as one in Python, from a table of its answers.
//!
//! Particles are finite-state, so the protocol's code, the *teacher*, need be asked only once about each situation.
//! Any number of threads read a table without a lock, and one at a time asks the teacher and adds to it. A table is
//! bounded: when it is full, the teacher is asked about everything that it lacks. A sample of the known situations is
//! asked about again, to catch a teacher that is not a pure function.

mod audit;
mod chains;
pub mod circuits;
pub mod concurrent;
pub mod sequential;
mod symbol;
mod table;
mod words;

pub use audit::Surroundings;
pub use symbol::{Alphabet, Symbol};
pub use words::CAPACITY;
