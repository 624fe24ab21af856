//! Writes a drawing as a TikZ picture.

use std::fmt::{self, Write};

use crate::drawing::{Shape, short};
use crate::{Anchor, Colour, Drawing, Point};

impl Drawing {
    /// As a `tikzpicture` for `\input`. It needs the package `tikz` alone, and its text takes the document's font.
    pub fn tikz(&self) -> String {
        let mut out =
            String::from("\\begin{tikzpicture}[x=1bp, y=-1bp, line cap=round, line join=round, inner sep=0]\n");
        out += &format!("\\useasboundingbox (0,0) rectangle {};\n", place((self.width, self.height)));
        write_shapes(&mut out, &self.shapes).expect("a string takes any text");
        out + "\\end{tikzpicture}\n"
    }
}

fn write_shapes(out: &mut String, shapes: &[Shape]) -> fmt::Result {
    for shape in shapes {
        match shape {
            Shape::Disc { centre, radius, fill } => {
                writeln!(out, r"\fill[{}] {} circle[radius={}bp];", colour(*fill), place(*centre), short(*radius))?
            }
            Shape::Line { points, stroke } => {
                let dash = stroke.dash.map(short).map(|dash| format!(", dash pattern=on {dash}bp off {dash}bp"));
                let (width, dash) = (short(stroke.width), dash.unwrap_or_default());
                writeln!(out, r"\draw[{}, line width={width}bp{dash}] {};", colour(stroke.colour), path(points))?
            }
            Shape::Polygon { corners, fill } => writeln!(out, r"\fill[{}] {} -- cycle;", colour(*fill), path(corners))?,
            Shape::Text { at, text, size, anchor, colour: ink } => {
                let anchor = match anchor {
                    Anchor::Start => "base west",
                    Anchor::Middle => "base",
                    Anchor::End => "base east",
                    Anchor::Upwards => "base, rotate=90",
                };
                let font = format!(r"\fontsize{{{0}}}{{{0}}}\selectfont", size.round().max(5.0));
                writeln!(
                    out,
                    r"\node[{}, anchor={anchor}, font={font}] at {} {{{}}};",
                    colour(*ink),
                    place(*at),
                    text.latex()
                )?
            }
            Shape::Clipped { corner, opposite, shapes } => {
                writeln!(out, r"\begin{{scope}}\clip {} rectangle {};", place(*corner), place(*opposite))?;
                write_shapes(out, shapes)?;
                writeln!(out, r"\end{{scope}}")?
            }
        }
    }
    Ok(())
}

fn colour(colour: Colour) -> String {
    let [red, green, blue] = colour.rgb();
    format!("color={{rgb,255:red,{red};green,{green};blue,{blue}}}")
}

fn place((x, y): Point) -> String {
    format!("({},{})", short(x), short(y))
}

fn path(points: &[Point]) -> String {
    points.iter().copied().map(place).collect::<Vec<_>>().join(" -- ")
}
