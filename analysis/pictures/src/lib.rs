//! Pictures of particles, and the page that plays a run.
//!
//! A [`Camera`] watches a run of any protocol and keeps a [`Film`], whose size does not depend on the run's length.
//! A film becomes a [`strip`] of moments, an [`animation`] or a [`replay_page`]. A single configuration is a [`Scene`].

mod animation;
mod camera;
mod canvas;
mod film;
mod framing;
mod page;
pub mod paper;
mod scene;
mod still;
mod wires;

pub use animation::animation;
pub use camera::{Camera, CircuitCamera, Plan, SequentialCamera, mail_texts};
pub use film::{Film, Gauge};
pub use framing::{Framing, Isometry};
pub use page::{live_page, replay_page, wires_to_json};
pub use scene::{Body, Ground, Scene};
pub use still::{Still, sheet, strip, view};

/// Why there is no picture.
#[derive(Debug, thiserror::Error)]
pub enum Error {
    /// The stages that were to be kept in full hold too many changes. Those before this one would fit.
    #[error("the window is too long to keep in full: it fits only up to stage {}", .0.saturating_sub(1))]
    Window(u64),
    /// A run did not come to the configuration that one of the paper's figures describes.
    #[error("the run does not show {0}")]
    NotShown(&'static str),
    /// The drawing cannot be turned into pixels.
    #[error(transparent)]
    Print(#[from] amoebot_print::Error),
    /// The pixels do not make a GIF.
    #[error(transparent)]
    Gif(#[from] gif::EncodingError),
}
