//! The field's standard algorithms, in the sequential model.

mod aggregation;
mod basic_shape;
mod bridging;
mod chain;
mod coating;
mod compression;
pub mod energy;
mod erosion;
mod geometry;
mod goals;
mod hexagon;
mod random_election;
mod separation;

pub use aggregation::{Aggregation, Noise};
pub use basic_shape::BasicShape;
pub use bridging::Bridging;
pub use coating::Coating;
pub use compression::Compression;
pub use erosion::Erosion;
pub use hexagon::Hexagon;
pub use random_election::RandomElection;
pub use separation::Separation;
