//! The amoebot model: lattice, particles, mail, schedulers and steppers.
//!
//! A [`Protocol`] is one transition function. [`run`] steps it from a [`Start`] until every particle is idle:
//!
//! ```
//! use amoebot_model::{Actions, Layout, Mail, Port, Ports, Protocol, Settings, Start, Stop, View, run};
//!
//! /// Whoever has room expands, once.
//! struct Stretch;
//!
//! impl Protocol for Stretch {
//!     type State = ();
//!     type Message = ();
//!
//!     fn initial(&self) {}
//!
//!     fn activate(&self, _: &mut (), view: View, _: &Mail<()>, actions: &mut Actions<()>) {
//!         if let Some(port) = Port::ALL.into_iter().find(|&port| view.is_empty(port) && !view.is_expanded()) {
//!             actions.expand(port);
//!         }
//!     }
//! }
//!
//! let start = Start::generate(Layout::Line, 5, Ports::Aligned, 1)?;
//! let ending = run(&Stretch, &start, &Settings::default(), &mut ());
//! assert_eq!((ending.stop, ending.tally.total.moves), (Stop::Silent, 5));
//! # Ok::<(), amoebot_model::StartError>(())
//! ```

mod case;
mod clock;
mod columns;
pub mod goal;
mod grid;
mod lattice;
mod ledger;
mod local;
mod names;
mod observer;
mod protocol;
mod random;
mod reference;
mod run;
mod scheduler;
pub mod sequential;
mod start;
mod tally;
mod trace;
mod tuned;
mod world;

pub use case::{Case, CaseError, Script, ScriptedStage};
pub use lattice::{Direction, Labelling, Node};
pub use ledger::Ledger;
pub use local::{Actions, Mail, Motion, Port, Seen, View};
pub use names::UnknownName;
pub use observer::Observer;
pub use protocol::{Protocol, Role};
pub use run::{Ending, Settings, Stepper, Stop, run, run_from, write_down};
pub use scheduler::{Scheduler, SchedulerError};
pub use start::{Layout, Ports, Start, StartError, hole_free_starts};
pub use tally::{Counters, Tally, Traffic};
pub use trace::Trace;
pub use world::{Activation, Breach, Fault, Particle, Plan, Report, World};
