//! The field's standard algorithms, in the sequential model.

mod coating;
mod compression;
mod erosion;
mod goals;
mod hexagon;

pub use coating::Coating;
pub use compression::Compression;
pub use erosion::Erosion;
pub use hexagon::Hexagon;
