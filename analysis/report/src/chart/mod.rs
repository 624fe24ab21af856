//! Lays out figures. kuva draws the curves, bands, marks and bars; the axes and the text are set here, because they
//! must hold 10^50000, raise exponents and never read a name as mathematics.

mod axis;
mod legend;
mod panels;
mod shares;
mod sheet;

pub use axis::Scale;
pub use panels::{Across, Chart, Curve, Mark, Order, Panel};
pub use shares::{Bar, Shares};
pub use sheet::STYLES;

/// Type sizes in points, as printed: titles and axis labels, and everything else.
const LABEL: f64 = 8.0;
const SMALL: f64 = 7.0;
/// The distance between lines of text.
const LINE: f64 = 10.0;
/// The blank edge of a figure.
const EDGE: f64 = 3.0;
