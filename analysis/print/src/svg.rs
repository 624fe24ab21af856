//! Writes a drawing as SVG.

use std::fmt::{self, Write};

use crate::drawing::{Shape, short};
use crate::{Anchor, Drawing, Point};

/// Text is laid out for the first. The others are no wider, so a viewer that lacks it shows no overlap.
const FONTS: &str = "'DejaVu Sans', Verdana, Helvetica, Arial, sans-serif";

impl Drawing {
    /// As an SVG document.
    pub fn svg(&self) -> String {
        self.svg_over("")
    }

    /// As an SVG document, drawn over the SVG elements in `underlay`.
    pub fn svg_over(&self, underlay: &str) -> String {
        let (width, height) = (short(self.width), short(self.height));
        let mut out = format!(
            "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{width}pt\" height=\"{height}pt\" \
             viewBox=\"0 0 {width} {height}\" font-family=\"{FONTS}\">\n\
             <rect width=\"{width}\" height=\"{height}\" fill=\"#fff\"/>\n{underlay}\
             <g stroke-linecap=\"round\" stroke-linejoin=\"round\">\n"
        );
        write_shapes(&mut out, &self.shapes).expect("a string takes any text");
        out + "</g>\n</svg>\n"
    }
}

fn write_shapes(out: &mut String, shapes: &[Shape]) -> fmt::Result {
    for shape in shapes {
        match shape {
            Shape::Disc { centre: (x, y), radius, fill } => writeln!(
                out,
                r#"<circle cx="{}" cy="{}" r="{}" fill="{fill}"/>"#,
                short(*x),
                short(*y),
                short(*radius)
            )?,
            Shape::Line { points, stroke } => {
                let (points, colour, width) = (list(points), stroke.colour, short(stroke.width));
                let dash = stroke.dash.map_or(String::new(), |dash| format!(r#" stroke-dasharray="{}""#, short(dash)));
                writeln!(
                    out,
                    r#"<polyline points="{points}" fill="none" stroke="{colour}" stroke-width="{width}"{dash}/>"#
                )?
            }
            Shape::Polygon { corners, fill } => {
                writeln!(out, r#"<polygon points="{}" fill="{fill}"/>"#, list(corners))?
            }
            Shape::Text { at, text, size, anchor, colour } => {
                let (x, y) = (short(at.0), short(at.1));
                let placing = match anchor {
                    Anchor::Start => String::new(),
                    Anchor::Middle => r#" text-anchor="middle""#.into(),
                    Anchor::End => r#" text-anchor="end""#.into(),
                    Anchor::Upwards => format!(r#" text-anchor="middle" transform="rotate(-90 {x} {y})""#),
                };
                let (text, size) = (text.svg(*size), short(*size));
                writeln!(out, r#"<text x="{x}" y="{y}" font-size="{size}" fill="{colour}"{placing}>{text}</text>"#)?
            }
            Shape::Clipped { corner, opposite, shapes } => {
                let [x, y, width, height] =
                    [corner.0, corner.1, opposite.0 - corner.0, opposite.1 - corner.1].map(short);
                let id = out.len();
                let area = format!(r#"<rect x="{x}" y="{y}" width="{width}" height="{height}"/>"#);
                writeln!(out, r#"<clipPath id="c{id}">{area}</clipPath><g clip-path="url(#c{id})">"#)?;
                write_shapes(out, shapes)?;
                writeln!(out, "</g>")?
            }
        }
    }
    Ok(())
}

fn list(points: &[Point]) -> String {
    points.iter().map(|&(x, y)| format!("{},{}", short(x), short(y))).collect::<Vec<_>>().join(" ")
}
