//! Drawings as SVG, PDF, PNG and TikZ, and text that stays text in each of them.
//!
//! Lengths are PostScript points, 72 to the inch, with y growing downwards. The font is compiled in, so a drawing
//! gives the same PDF and PNG on every machine.
//!
//! ```
//! use amoebot_print::{Anchor, Colour, Drawing, Text};
//!
//! let mut drawing = Drawing::new(100.0, 40.0);
//! drawing.disc((20.0, 20.0), 8.0, Colour(0x0072b2));
//! drawing.text((35.0, 23.0), Text::italic("n") + Text::from("2").raised(), 9.0, Anchor::Start);
//! assert!(amoebot_print::pdf(&drawing.svg()).unwrap().starts_with(b"%PDF"));
//! ```

mod convert;
mod drawing;
pub mod escape;
mod greek;
mod svg;
mod text;
mod tikz;

pub use convert::{Error, Pixels, pdf, pixels, png, text_boxes};
pub use drawing::{Anchor, Colour, Drawing, Point, Stroke};
pub use greek::greek;
pub use text::{Text, with_commas};

/// The width of one column of a two-column paper: 3.33 inches.
pub const ONE_COLUMN: f64 = 240.0;
/// The width of both columns: 7 inches.
pub const TWO_COLUMNS: f64 = 504.0;

/// The width of 1 or 2 `columns`. If the user did not choose, what `is_wide` takes two.
pub fn width(columns: Option<u8>, is_wide: bool) -> f64 {
    if columns.map_or(is_wide, |columns| columns == 2) { TWO_COLUMNS } else { ONE_COLUMN }
}
