//! An experiment engine for programmable matter.
//!
//! This library is the `amoebot` command. Add a protocol to its [`Catalogue`], and your own binary has `run`, `sweep`,
//! `report`, `replay` and `verify` for it:
//!
//! ```no_run
//! use amoebot::{Actions, Catalogue, Experiment, Mail, Port, Protocol, View};
//!
//! /// Every particle finds out whether it is on the boundary.
//! struct Boundary;
//!
//! impl Protocol for Boundary {
//!     type State = Option<bool>;
//!     type Message = ();
//!
//!     fn initial(&self) -> Option<bool> {
//!         None
//!     }
//!
//!     fn activate(&self, state: &mut Option<bool>, view: View, _: &Mail<()>, _: &mut Actions<()>) {
//!         *state = Some(Port::ALL.into_iter().any(|port| view.is_empty(port)));
//!     }
//! }
//!
//! fn main() -> std::process::ExitCode {
//!     let boundary = Experiment::concurrent(Boundary, |particles| particles.iter().all(|p| p.state.is_some()));
//!     Catalogue::built_in().with("boundary", "marks the boundary", boundary).main()
//! }
//! ```

mod catalogue;
mod commands;
mod huge_pages;
mod input;
mod interrupt;
mod job;
mod shell;
mod sweep;

pub use amoebot_model::{
    Actions, Direction, Mail, Motion, Node, Particle, Port, Protocol, Role, Seen, View, sequential,
};
pub use catalogue::{Catalogue, Experiment};

/// Whatever stops a command is bad input: its text goes to standard error, and the exit status is 2.
type Error = Box<dyn std::error::Error + Send + Sync>;
type Result<T, E = Error> = std::result::Result<T, E>;
