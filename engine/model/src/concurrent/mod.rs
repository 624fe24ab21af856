//! The paper's model, in which any set of particles may act at once and they talk by messages.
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

mod choices;
pub mod goal;
mod ledger;
mod local;
mod observer;
mod protocol;
mod reference;
mod run;
mod trace;
mod tuned;
mod world;

pub use ledger::Ledger;
pub use local::{Actions, Mail, Motion, Seen, View};
pub use observer::Observer;
pub use protocol::Protocol;
pub use run::{Ending, Run, run, run_from, write_down};
pub use trace::Trace;
pub use world::{Activation, Plan, Report, World};
