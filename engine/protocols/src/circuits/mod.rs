//! The algorithms of the circuit model. Each is one of the [`pieces`], with its input and the host's goal.

mod boundary;
mod election;
mod goals;
mod orientation;
mod pasc;
pub mod pieces;
mod shortest_paths;

pub use boundary::BoundaryTest;
pub use election::BeepElection;
pub use orientation::Orient;
pub use pasc::Offsets;
pub use shortest_paths::PathTree;
