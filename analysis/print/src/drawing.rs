//! A list of shapes on a page, not yet in any format.

use std::fmt;

use crate::Text;

/// A place on the page, in points from its top left corner.
pub type Point = (f64, f64);

/// A colour as `0xRRGGBB`. It prints as `#rrggbb`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Colour(pub u32);

impl Colour {
    /// The page.
    pub const WHITE: Self = Self(0xffffff);
    /// Text, axes and outlines.
    pub const INK: Self = Self(0x1a1a1a);

    /// Red, green and blue.
    pub fn rgb(self) -> [u8; 3] {
        let [_, red, green, blue] = self.0.to_be_bytes();
        [red, green, blue]
    }

    /// The colour that lies `share` of the way to `other`.
    pub fn towards(self, other: Self, share: f64) -> Self {
        let channel = |(from, to): (u8, u8)| (f64::from(from) * (1.0 - share) + f64::from(to) * share).round() as u32;
        Self(self.rgb().into_iter().zip(other.rgb()).fold(0, |all, pair| all << 8 | channel(pair)))
    }

    /// Ink or white, whichever can be read on this colour.
    pub fn contrast(self) -> Self {
        let [red, green, blue] = self.rgb().map(f64::from);
        if 0.299 * red + 0.587 * green + 0.114 * blue > 135.0 { Self::INK } else { Self::WHITE }
    }
}

impl From<[u8; 3]> for Colour {
    fn from([red, green, blue]: [u8; 3]) -> Self {
        Self(u32::from_be_bytes([0, red, green, blue]))
    }
}

impl fmt::Display for Colour {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "#{:06x}", self.0)
    }
}

/// How a line is drawn. Its ends and corners are round.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Stroke {
    /// Its colour.
    pub colour: Colour,
    /// Its width.
    pub width: f64,
    /// The length of a dash and of a gap, if it is dashed.
    pub dash: Option<f64>,
}

impl Stroke {
    /// An unbroken line.
    pub const fn solid(colour: Colour, width: f64) -> Self {
        Self { colour, width, dash: None }
    }
}

/// Which part of a line of text lies at its place, which is on the baseline.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Anchor {
    /// Its left end.
    Start,
    /// Its middle.
    Middle,
    /// Its right end.
    End,
    /// Its middle, with the text running up the page.
    Upwards,
}

#[derive(Clone, Debug)]
pub(crate) enum Shape {
    Disc { centre: Point, radius: f64, fill: Colour },
    Line { points: Vec<Point>, stroke: Stroke },
    Polygon { corners: Vec<Point>, fill: Colour },
    Text { at: Point, text: Text, size: f64, anchor: Anchor, colour: Colour },
    Clipped { corner: Point, opposite: Point, shapes: Vec<Shape> },
}

/// Shapes on a white page, the later over the earlier.
#[derive(Clone, Debug)]
pub struct Drawing {
    /// The page's width.
    pub width: f64,
    /// The page's height.
    pub height: f64,
    pub(crate) shapes: Vec<Shape>,
}

impl Drawing {
    /// An empty page.
    pub fn new(width: f64, height: f64) -> Self {
        Self { width, height, shapes: Vec::new() }
    }

    /// Adds a filled circle.
    pub fn disc(&mut self, centre: Point, radius: f64, fill: Colour) {
        self.shapes.push(Shape::Disc { centre, radius, fill });
    }

    /// Adds a line through `points`.
    pub fn line(&mut self, points: impl Into<Vec<Point>>, stroke: Stroke) {
        self.shapes.push(Shape::Line { points: points.into(), stroke });
    }

    /// Adds a filled polygon.
    pub fn polygon(&mut self, corners: impl Into<Vec<Point>>, fill: Colour) {
        self.shapes.push(Shape::Polygon { corners: corners.into(), fill });
    }

    /// Adds a filled rectangle between two opposite corners.
    pub fn rectangle(&mut self, (left, top): Point, (right, bottom): Point, fill: Colour) {
        self.polygon([(left, top), (right, top), (right, bottom), (left, bottom)], fill);
    }

    /// Adds a line of text in ink.
    pub fn text(&mut self, at: Point, text: impl Into<Text>, size: f64, anchor: Anchor) {
        self.shapes.push(Shape::Text { at, text: text.into(), size, anchor, colour: Colour::INK });
    }

    /// Adds a short text whose middle is at `centre`, in a colour that can be read on `ground`.
    pub fn badge(&mut self, centre: Point, text: impl Into<Text>, size: f64, ground: Colour) {
        let at = (centre.0, centre.1 + 0.36 * size);
        self.shapes.push(Shape::Text {
            at,
            text: text.into(),
            size,
            anchor: Anchor::Middle,
            colour: ground.contrast(),
        });
    }

    /// Adds what `draw` draws, as far as it lies between two opposite corners.
    pub fn clipped(&mut self, corner: Point, opposite: Point, draw: impl FnOnce(&mut Self)) {
        let first = self.shapes.len();
        draw(self);
        let shapes = self.shapes.split_off(first);
        self.shapes.push(Shape::Clipped { corner, opposite, shapes });
    }
}

/// A length to a hundredth of a point, with no trailing zeros.
pub(crate) fn short(length: f64) -> f64 {
    (length * 100.0).round() / 100.0 + 0.0
}
