//! The sequential model, in which one particle acts at a time.
//!
//! It is stronger than the paper's model: a particle reads and writes its neighbours' memory, hands nodes over,
//! contracts to either end, tosses coins and feels static objects. It still has no coordinates and no identity.
//! A [`Protocol`] can declare further powers, such as sight.
//!
//! ```
//! use amoebot_model::sequential::{self, Amoebot, End, Protocol};
//! use amoebot_model::{Layout, Ports, Scheduler, Settings, Start};
//!
//! /// The seed knows a rumour, and everybody who hears it remembers it.
//! struct Rumour;
//!
//! impl Protocol for Rumour {
//!     type State = bool;
//!
//!     fn initial(&self) -> bool {
//!         false
//!     }
//!
//!     fn seed(&self) -> bool {
//!         true
//!     }
//!
//!     fn activate(&self, me: &mut impl Amoebot<bool>) {
//!         if !me.state() && !me.ports_where(End::Head, |knows| knows).is_empty() {
//!             me.set_state(true);
//!         }
//!     }
//! }
//!
//! let start = Start::generate(Layout::Blob, 100, Ports::Random, 1)?;
//! let settings = Settings { scheduler: Scheduler::Uniform, ..Settings::default() };
//! let ending = sequential::run(&Rumour, &start, &settings, &mut ())?;
//! assert_eq!(ending.system.count(|knows| knows), 100);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod draws;
mod layouts;
mod local;
mod observer;
mod processor;
mod protocol;
mod reference;
mod run;
mod sight;
mod system;
mod terrain;
mod tuned;
mod unfair;
mod world;

#[cfg(test)]
mod tests;

pub use layouts::{heap, porous, scattered, wall};
pub use local::{Amoebot, Around, End, Gaps, Neighbour};
pub use observer::{Measure, Observer, Series};
pub use protocol::{Assumptions, Goal, Measures, Object, Protocol};
pub use run::{Ending, Refusal, Run, accepts, run};
pub use system::System;
pub use terrain::Terrain;
pub use world::{Obstacle, World};

pub use crate::shared::dealer::Dealer;
pub use crate::shared::port_set::PortSet;
pub use crate::shared::samples::Sample;
