//! A line of text with italics and superscripts, which can be measured and written in any format.

use std::fmt;
use std::ops::Add;
use std::sync::LazyLock;

use ttf_parser::Face;

use crate::escape;

/// The size of a superscript, and how far it is raised, as fractions of the size of its line.
const RAISED_SIZE: f64 = 0.76;
const RAISED_BY: f64 = 0.38;

/// The oblique face has the same advances, so this one measures both.
static FACE: LazyLock<Face> =
    LazyLock::new(|| Face::parse(dejavu::sans::regular(), 0).expect("the built-in font is sound"));

/// A line of text. What is put in is never read as markup.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Text(Vec<Span>);

#[derive(Clone, Debug, PartialEq, Eq)]
struct Span {
    text: String,
    italic: bool,
    raised: bool,
}

impl Text {
    /// The name of a variable.
    pub fn italic(text: &str) -> Self {
        Self(vec![Span { text: text.to_owned(), italic: true, raised: false }])
    }

    /// The same text as a superscript.
    pub fn raised(self) -> Self {
        Self(self.0.into_iter().map(|span| Span { raised: true, ..span }).collect())
    }

    /// `parts` with `separator` between them.
    pub fn join(parts: impl IntoIterator<Item = Self>, separator: &str) -> Self {
        parts.into_iter().reduce(|all, part| all + separator + part).unwrap_or_default()
    }

    /// Whether there is nothing to show.
    pub fn is_empty(&self) -> bool {
        self.0.iter().all(|span| span.text.is_empty())
    }

    /// Its width in the built-in font at `size`.
    pub fn width(&self, size: f64) -> f64 {
        self.glyphs().map(|(c, span)| advance(c, span)).sum::<f64>() * size
    }

    /// Breaks it into at most `lines` lines of `width`, at spaces where it can. An ellipsis stands for what is left.
    pub fn wrap(&self, size: f64, width: f64, lines: usize) -> Vec<Self> {
        let glyphs: Vec<_> = self.glyphs().collect();
        let fitting = |glyphs: &[(char, &Span)], mut room: f64| {
            let fits = |&&(c, span): &&(char, &Span)| {
                room -= advance(c, span) * size;
                room > -1e-6
            };
            glyphs.iter().take_while(fits).count().max(1)
        };
        let (mut rest, mut wrapped) = (&glyphs[..], Vec::new());
        while !rest.is_empty() {
            let count = fitting(rest, width);
            if count < rest.len() && wrapped.len() + 1 >= lines {
                wrapped.push(Self::of(&rest[..fitting(rest, width - size)]) + "…");
                break;
            }
            let space = rest.get(..=count).and_then(|line| line.iter().rposition(|&(c, _)| c == ' '));
            wrapped.push(Self::of(&rest[..space.unwrap_or(count)]));
            rest = &rest[space.map_or(count, |space| space + 1)..];
        }
        wrapped
    }

    /// As HTML.
    pub fn html(&self) -> String {
        self.nest(escape::markup, ("<i>", "</i>"), ("<sup>", "</sup>"))
    }

    /// As LaTeX, in text mode.
    pub fn latex(&self) -> String {
        self.nest(escape::latex, (r"\textit{", "}"), (r"\textsuperscript{", "}"))
    }

    /// As the content of an SVG `text` element of this `size`.
    pub(crate) fn svg(&self, size: f64) -> String {
        let (mut out, mut was_raised) = (String::new(), false);
        for span in self.0.iter().filter(|span| !span.text.is_empty()) {
            let mut style = String::from(if span.italic { r#" font-style="italic""# } else { "" });
            if span.raised {
                style += &format!(r#" font-size="{:.2}""#, size * RAISED_SIZE);
            }
            // `dy` rather than `baseline-shift`, which Firefox ignores.
            if span.raised != was_raised {
                style += &format!(r#" dy="{:.2}""#, if span.raised { -size } else { size } * RAISED_BY);
                was_raised = span.raised;
            }
            let text = escape::markup(&span.text);
            out += &if style.is_empty() { text } else { format!("<tspan{style}>{text}</tspan>") };
        }
        out
    }

    fn nest(&self, escape: fn(&str) -> String, italic: (&str, &str), raised: (&str, &str)) -> String {
        let within = |on: bool, (open, close), text: String| if on { format!("{open}{text}{close}") } else { text };
        let runs = self.0.chunk_by(|a, b| a.raised == b.raised).map(|run| {
            let text = run.iter().map(|span| within(span.italic, italic, escape(&span.text))).collect();
            within(run[0].raised, raised, text)
        });
        runs.collect()
    }

    fn glyphs(&self) -> impl Iterator<Item = (char, &Span)> {
        self.0.iter().flat_map(|span| escape::visible(&span.text).map(move |c| (c, span)))
    }

    fn of(glyphs: &[(char, &Span)]) -> Self {
        let runs = glyphs.chunk_by(|a, b| std::ptr::eq(a.1, b.1));
        Self(runs.map(|run| Span { text: run.iter().map(|glyph| glyph.0).collect(), ..*run[0].1 }).collect())
    }
}

/// The width of `c` at size 1. A character that the font lacks gets a full square, as a viewer's own font may take.
fn advance(c: char, span: &Span) -> f64 {
    let units = FACE.glyph_index(c).and_then(|glyph| FACE.glyph_hor_advance(glyph));
    let width = units.map_or(1.0, |units| f64::from(units) / f64::from(FACE.units_per_em()));
    if span.raised { width * RAISED_SIZE } else { width }
}

impl From<String> for Text {
    fn from(text: String) -> Self {
        Self(vec![Span { text, italic: false, raised: false }])
    }
}

impl From<&str> for Text {
    fn from(text: &str) -> Self {
        text.to_owned().into()
    }
}

impl<T: Into<Text>> Add<T> for Text {
    type Output = Self;

    fn add(mut self, other: T) -> Self {
        self.0.extend(other.into().0);
        self
    }
}

/// Plain text for a terminal, with `^` before a superscript.
impl fmt::Display for Text {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.chunk_by(|a, b| a.raised == b.raised).try_for_each(|run| {
            let text: String = run.iter().flat_map(|span| escape::visible(&span.text)).collect();
            match run[0].raised {
                true if text.contains([' ', 'n']) => write!(f, "^({text})"),
                true => write!(f, "^{text}"),
                false => f.write_str(&text),
            }
        })
    }
}

/// A whole number with commas between its thousands.
pub fn with_commas(number: u64) -> String {
    if number < 1000 { number.to_string() } else { format!("{},{:03}", with_commas(number / 1000), number % 1000) }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn lines(text: &str, like: &str, most: usize) -> Vec<String> {
        Text::from(text).wrap(8.0, Text::from(like).width(8.0), most).iter().map(Text::to_string).collect()
    }

    #[test]
    fn wraps_at_spaces_then_anywhere_then_gives_up() {
        assert_eq!(lines("000 00 0000", "000 00", 3), ["000 00", "0000"]);
        assert_eq!(lines("0123456789", "0000", 3), ["0123", "4567", "89"]);
        assert_eq!(lines("0123456789", "0000", 2), ["0123", "45…"]);
    }

    #[test]
    fn a_superscript_is_one_group_in_every_format() {
        let law = Text::from("10") + (Text::from("2") + Text::italic("n")).raised() + "<";
        assert_eq!(law.html(), "10<sup>2<i>n</i></sup>&lt;");
        assert_eq!(law.latex(), r"10\textsuperscript{2\textit{n}}\textless{}");
        assert_eq!(law.to_string(), "10^(2n)<");
    }

    #[test]
    fn groups_thousands() {
        assert_eq!([999, 1000, 12_003_045].map(with_commas), ["999", "1,000", "12,003,045"]);
    }
}
