//! The model of reconfigurable circuits, in which all particles act in every round and talk by beeps.
//!
//! Every edge of a particle has some [`Pins`], and the particle divides its pins into *partition sets*. Sets whose pins
//! meet form a *circuit*, and a beep on any set of a circuit is heard by all of them in the next round.
//!
//! ```
//! use amoebot_model::circuits::{self, Amoebot, Protocol};
//! use amoebot_model::{Layout, Ports, Settings, Start};
//!
//! /// The seed knows a rumour, and tells everybody at once.
//! struct Rumour;
//!
//! impl Protocol for Rumour {
//!     /// Whether the particle knows it, and has passed it on.
//!     type State = (bool, bool);
//!
//!     fn initial(&self) -> (bool, bool) {
//!         (false, false)
//!     }
//!
//!     fn seed(&self) -> (bool, bool) {
//!         (true, false)
//!     }
//!
//!     fn activate(&self, (knows, has_told): &mut (bool, bool), me: &mut impl Amoebot) {
//!         me.wire([me.all_pins()]);
//!         if *knows && !*has_told {
//!             me.beep(me.all_pins());
//!         }
//!         *knows |= me.hears(me.all_pins());
//!         *has_told = *knows;
//!     }
//! }
//!
//! let start = Start::generate(Layout::Blob, 100, Ports::Random, 1)?;
//! let run = circuits::run(&Rumour, &start, &Settings::default())?;
//! assert_eq!((run.system().count(|(knows, _)| knows), run.round()), (100, 2));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod draws;
mod frame;
mod local;
mod pins;
mod protocol;
mod reference;
mod run;
mod series;
mod system;
mod tuned;
mod wiring;

pub use frame::Frame;
pub use local::Amoebot;
pub use pins::Pins;
pub use protocol::{Assumptions, Protocol};
pub use run::{Refusal, Run, accepts, run};
pub use series::Series;
pub use system::{System, Wires};
pub use wiring::Wiring;

pub use crate::shared::dealer::Dealer;
pub use crate::shared::port_set::PortSet;
