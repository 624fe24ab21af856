//! Pictures of particles, and the replay page.
//!
//! A [`Camera`] watches a run of any protocol and keeps a [`Film`], whose size does not depend on the run's length.
//! A film becomes a [`strip`] of moments, an [`animation`] or a [`replay_page`]. A single configuration is a [`Still`].

mod animation;
mod camera;
mod canvas;
mod film;
mod framing;
pub mod paper;
mod replay;
mod scene;
mod still;

pub use animation::animation;
pub use camera::{Camera, Plan, SequentialCamera};
pub use film::{Film, Gauge};
pub use framing::Framing;
pub use replay::replay_page;
pub use scene::{Body, Ground, Scene};
pub use still::{Still, sheet, strip};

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
