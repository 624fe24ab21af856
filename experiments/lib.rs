//! An experiment engine for programmable matter.
//!
//! A [`Catalogue`] holds protocols by name, and runs, sweeps and checks them. It never prints, exits or handles a
//! signal: long work reports to a [`Control`], which can also stop it.
//!
//! ```
//! use amoebot::{Catalogue, Control, Counter, Outcome, RunOptions, Scheduler};
//!
//! let options = RunOptions::new().protocol("line-formation").n(50).scheduler(Scheduler::Uniform);
//! let run = Catalogue::built_in().run(&options, &Control::new())?;
//! assert_eq!((run.outcome(), run.particles().len()), (Outcome::Done, 50));
//! println!("{} rounds", run.count(Counter::Rounds));
//! # Ok::<(), amoebot::Error>(())
//! ```
//!
//! [`Catalogue::main`] is the `amoebot` command. Add a protocol first, and your own binary has `run`, `sweep`,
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

// Each module uses only those above it. A test holds them to that.
mod error;
mod huge_pages;
mod memory;
mod shell;

mod control;
mod input;

mod catalogue;

mod run;

mod checks;
mod pictures;

mod results;

mod sweep;
mod viewer;

#[doc(hidden)]
pub mod bridge;
mod cli;

pub use amoebot_model::{
    Actions, Configuration, Crash, Direction, Mail, Motion, Node, Particle, Pick, Port, Ports, Protocol, Role,
    Schedule, Scheduler, Seen, View, sequential,
};
pub use amoebot_protocols::lines::Straightening;
pub use amoebot_protocols::machine::Machine;
pub use amoebot_ram::Dismantle;
pub use amoebot_tables::{Count, Counts, Outcome};
pub use amoebot_verify::{Fairness, Labellings};
pub use catalogue::{Catalogue, Experiment, Parameter, Parameters};
pub use checks::{
    Verdict, Verification, VerifyOptions, Violation, WideCheck, WideOptions, WorstCase, WorstCaseOptions,
};
pub use control::{Cancel, Control, Progress};
pub use error::{Error, ErrorKind, Result};
pub use results::Results;
pub use run::{Counter, Engine, Run, RunOptions, Simulation};
pub use sweep::{Merged, Spec, Summary, SweepOptions, Swept, merge};
pub use viewer::Viewer;

/// The model of reconfigurable circuits, in which all particles act in every round and talk by beeps, and the pieces
/// from which its algorithms are built.
///
/// [`Experiment::circuits`] takes a [`Protocol`](circuits::Protocol). In `activate`, a piece is stepped once a round
/// until it gives its result, so pieces are chained with `?` or `&&`:
///
/// ```
/// use amoebot::circuits::{Amoebot, Election, Orientation, Protocol, ShortestPaths};
/// use amoebot::{Catalogue, Control, Experiment, Outcome, RunOptions};
///
/// /// Elects a root, and finds a shortest path to it from every particle.
/// struct Tree;
///
/// impl Protocol for Tree {
///     type State = (Election, Orientation, ShortestPaths);
///
///     const PINS: usize = 4;
///     const ALLOWS_HOLES: bool = false;
///
///     fn initial(&self) -> Self::State {
///         (Election::new(3), Orientation::default(), ShortestPaths::default())
///     }
///
///     fn activate(&self, (election, orientation, paths): &mut Self::State, me: &mut impl Amoebot) {
///         if let Some(is_root) = election.step(me)
///             && let Some(frame) = orientation.step(me)
///         {
///             paths.step(&mut frame.view(me), is_root, true);
///         }
///     }
/// }
///
/// let catalogue = Catalogue::built_in().with("tree", "a shortest-path tree", Experiment::circuits(Tree));
/// assert_eq!(catalogue.run(&RunOptions::new().protocol("tree"), &Control::new())?.outcome(), Outcome::Done);
/// # Ok::<(), amoebot::Error>(())
/// ```
pub mod circuits {
    pub use amoebot_model::circuits::{Amoebot, Dealer, Frame, Pins, PortSet, Protocol, System};
    pub use amoebot_protocols::circuits::pieces::{
        Boundary, Election, EulerTour, Orientation, Pasc, Place, ShortestPaths, Sum,
    };
}

/// The energy distribution framework, which makes any sequential protocol pay for its actions.
///
/// ```
/// use amoebot::energy::{Powered, Supply};
/// use amoebot::{Experiment, sequential};
///
/// fn on_batteries(protocol: impl sequential::Protocol + Send + 'static) -> Experiment {
///     Experiment::sequential(Powered::new(protocol, Supply::default()))
/// }
/// ```
pub mod energy {
    pub use amoebot_protocols::classic::energy::{Charged, Powered, Supply};
}

/// What [`Catalogue::report`] takes and gives.
pub mod report {
    pub use amoebot_report::{Choices, Dimension, FigureSpec, Formula, Limits, Options, PictureSpec, Scale, Written};
}
