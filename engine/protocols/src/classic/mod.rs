//! The field's standard algorithms, in the sequential model.

mod aggregation;
mod bridging;
mod chain;
mod coating;
mod compression;
mod erosion;
mod geometry;
mod goals;
mod hexagon;
mod separation;

pub use aggregation::{Aggregation, Noise};
pub use bridging::Bridging;
pub use coating::Coating;
pub use compression::Compression;
pub use erosion::Erosion;
pub use hexagon::Hexagon;
pub use separation::Separation;
