//! The field's standard algorithms, in the sequential model.

mod basic_shape;
mod coating;
mod compression;
pub mod energy;
mod erosion;
mod goals;
mod hexagon;
mod random_election;

pub use basic_shape::BasicShape;
pub use coating::Coating;
pub use compression::Compression;
pub use erosion::Erosion;
pub use hexagon::Hexagon;
pub use random_election::RandomElection;
