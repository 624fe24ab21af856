//! Lays out figures. kuva draws the curves, bands, marks and bars; the axes and the text are set here, because they
//! must hold 10^50000, raise exponents and never read a name as mathematics.

mod axis;
mod curves;
mod data;
mod guides;
mod heat;
mod legend;
mod marks;
mod matrix;
mod panels;
mod rows;
mod shares;
mod sheet;
mod strip;

use amoebot_print::Colour;
pub use axis::{HUGE, Scale};
pub use data::{Across, Curve, Mark, Order, Panel};
pub use matrix::{Entry, Matrix};
pub use panels::Chart;
pub use shares::{Bar, Shares};
pub use sheet::STYLES;

/// No figure is taller than this, so that it fits on a page with its caption.
pub const TALLEST: f64 = 612.0;

/// Type sizes in points, as printed: titles and axis labels, and everything else.
const LABEL: f64 = 8.0;
const SMALL: f64 = 7.0;
/// The distance between lines of text.
const LINE: f64 = 10.0;
/// The blank edge of a figure.
const EDGE: f64 = 3.0;

/// The colour at `share` of the way along the cividis map, which darkens evenly in greyscale and for colour-blind
/// readers.
fn ramp(share: f64) -> Colour {
    const STOPS: [u32; 5] = [0xf3dd5c, 0xbcaf6f, 0x7d7c78, 0x434e6c, 0x00224e];
    let along = share.clamp(0.0, 1.0) * (STOPS.len() - 1) as f64;
    let stop = (along as usize).min(STOPS.len() - 2);
    Colour(STOPS[stop]).towards(Colour(STOPS[stop + 1]), along - stop as f64)
}
