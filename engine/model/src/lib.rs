//! The models of programmable matter, and what they share: lattice, grid, starts, schedulers and counters.
//!
//! Each model is a folder of one shape:
//!
//! | file | holds |
//! |---|---|
//! | `protocol` | the trait that an algorithm implements |
//! | `local` | all that a particle is given and can do |
//! | `world` | the rules, written as plainly as possible |
//! | `reference` | the plain stepper, which is the oracle |
//! | `tuned/` | the fast stepper |
//! | `run` | a run that can be paused, steered and cloned, on either stepper |
//! | `observer` | how a run is watched |
//!
//! In [`circuits`] the reference stepper is all the rules, and a run is watched by looking at it between two rounds.

pub mod circuits;
pub mod concurrent;
pub mod sequential;
mod shared;

pub use concurrent::*;
pub use shared::case::{Case, CaseError, Script, ScriptedStage};
pub use shared::crash::Crash;
pub use shared::lattice::{Direction, Labelling, Node};
#[doc(hidden)]
pub use shared::mishap::Mishap;
pub use shared::names::UnknownName;
pub use shared::particle::{Particle, Role};
pub use shared::port::Port;
pub use shared::samples::Sample;
pub use shared::schedule::{Configuration, OwnSchedule, Schedule};
pub use shared::scheduler::{Pick, Scheduler, SchedulerError};
pub use shared::settings::{Poll, Pulse, Settings, Stepper};
pub use shared::start::{Layout, Ports, Start, StartError, hole_free_starts};
pub use shared::stop::{Breach, Fault, Stop};
pub use shared::tally::{Counters, Tally, Traffic};
