//! A PNG as nodes, whether it is a shape, a start or something to draw.

use std::path::Path;

use amoebot_ram::{Bitmap, Ink};

use super::{kinds, text};
use crate::error::{Error, Result};

/// How a PNG is read.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Scan {
    /// The number of nodes to scale it to.
    n: Option<u64>,
    invert: bool,
    /// The bits of the number, so that a scan can be a key.
    threshold: Option<u64>,
}

impl Scan {
    pub(crate) fn new(n: Option<u64>, invert: bool, threshold: Option<f64>) -> Self {
        Self { n, invert, threshold: threshold.map(f64::to_bits) }
    }

    /// The same if `name` is that of a PNG. Any other file is the same for every scan, and so gets the default.
    pub(crate) fn of(self, name: Option<&str>) -> Self {
        if name.is_some_and(is_png) { self } else { Self::default() }
    }

    pub(crate) fn nodes(self, path: &Path) -> Result<Vec<(i32, i32)>> {
        let ink = Ink { invert: self.invert, threshold: self.threshold.map(f64::from_bits) };
        let bytes = text::read_bytes(path)?;
        if let Some(cause) = kinds::mistaken(&bytes).filter(|_| !bytes.starts_with(b"\x89PNG")) {
            return Err(Error::invalid(cause).at(path.display()));
        }
        let bitmap = Bitmap::from_png(&path.display().to_string(), &bytes, ink);
        bitmap.and_then(|bitmap| bitmap.nodes(self.n)).map_err(Error::invalid)
    }
}

pub(crate) fn is_png(path: impl AsRef<Path>) -> bool {
    path.as_ref().extension().is_some_and(|ending| ending.eq_ignore_ascii_case("png"))
}
