//! The page of one figure: kuva's plots underneath, and axes and text on top.

use std::collections::BTreeSet;

use amoebot_print::{Anchor, Colour, Drawing, Point, Stroke, Text};
use amoebot_tables::Counts;
use kuva::backend::svg::SvgBackend;
use kuva::plot::line::LineStyle;
use kuva::plot::scatter::MarkerShape;
use kuva::plot::{BandPlot, LinePlot, ScatterPlot};
use kuva::render::layout::Layout;
use kuva::render::plots::Plot;
use kuva::render::render::{Primitive, Scene, render_multiple};

use super::axis::{Axis, Tick};
use super::legend::Note;
use super::{EDGE, LABEL, LINE, SMALL};

const RULE: Stroke = Stroke::solid(Colour::INK, 0.5);
const GRID: Colour = Colour(0xe4e4e4);

/// How one curve is told from the others: by colour, and without it by mark and by dash.
#[derive(Clone, Copy, PartialEq)]
pub struct Style {
    colour: Colour,
    mark: MarkerShape,
    dash: &'static str,
}

/// The colours are Okabe and Ito's and two of Paul Tol's, which colour-blind readers can tell apart.
pub const STYLES: [Style; 10] = [
    Style { colour: Colour(0x0072b2), mark: MarkerShape::Circle, dash: "none" },
    Style { colour: Colour(0xd55e00), mark: MarkerShape::Square, dash: "4 1.5" },
    Style { colour: Colour(0x009e73), mark: MarkerShape::Triangle, dash: "1 1.2" },
    Style { colour: Colour(0xcc79a7), mark: MarkerShape::Diamond, dash: "5 1.5 1 1.5" },
    Style { colour: Colour(0x1a1a1a), mark: MarkerShape::TriangleDown, dash: "2.2 2.2" },
    Style { colour: Colour(0xe69f00), mark: MarkerShape::Pentagon, dash: "8 2" },
    Style { colour: Colour(0x56b4e9), mark: MarkerShape::Star, dash: "4 1.2 1 1.2 1 1.2" },
    Style { colour: Colour(0x7f7f7f), mark: MarkerShape::Hexagon, dash: "1 3" },
    Style { colour: Colour(0x882255), mark: MarkerShape::Triangle, dash: "12 2 1 2" },
    Style { colour: Colour(0x332288), mark: MarkerShape::Square, dash: "2.5 1 2.5 4" },
];

impl Style {
    /// For the keys that apply to every curve.
    pub(super) const NEUTRAL: Self = Self { colour: Colour(0x444444), mark: MarkerShape::Circle, dash: "none" };
    /// For reference lines.
    pub(super) const GUIDE: Self = Self { colour: Colour(0x8c8c8c), dash: "1.6 1.6", ..Self::NEUTRAL };

    pub(super) fn band<T: IntoIterator<Item = f64>>(self, x: T, low: T, high: T) -> Plot {
        Plot::Band(BandPlot::new(x, low, high).with_color(self.colour.to_string()).with_opacity(0.22))
    }

    pub(super) fn line(self, points: impl IntoIterator<Item = Point>) -> Plot {
        let line = LinePlot::new().with_data(points).with_color(self.colour.to_string()).with_stroke_width(0.8);
        Plot::Line(line.with_line_style(LineStyle::Custom(self.dash.into())))
    }

    pub(super) fn whisker(self, from: Point, to: Point) -> Plot {
        Self { dash: "none", ..self }.line([from, to])
    }

    /// A mark too small to be taken for data.
    pub(super) fn tag(self, at: Point) -> Plot {
        self.dot(at, 1.5, self.colour)
    }

    /// A solid mark for exact counts, a hollow one for sampled, and a hollow one with a dot for estimated.
    pub(super) fn mark(self, at: Point, counts: Counts, scale: f64) -> impl Iterator<Item = Plot> {
        let layers = match counts {
            Counts::Exact => 1,
            Counts::Sampled => 2,
            Counts::Estimated => 3,
        };
        let size = if self.mark == MarkerShape::Square { 0.88 } else { 1.0 } * if layers == 1 { 2.2 } else { 2.6 };
        let rings = [(size, self.colour), (size - 0.8, Colour::WHITE), (0.65, self.colour)];
        rings.into_iter().take(layers).map(move |(size, colour)| self.dot(at, scale * size, colour))
    }

    fn dot(self, at: Point, size: f64, colour: Colour) -> Plot {
        let dot = ScatterPlot::new().with_data([at]).with_marker(self.mark);
        Plot::Scatter(dot.with_size(size).with_color(colour.to_string()))
    }
}

/// The area inside a pair of axes.
#[derive(Clone, Copy)]
pub(super) struct Frame {
    pub left: f64,
    pub top: f64,
    pub right: f64,
    pub bottom: f64,
    pub x: Axis,
    pub y: Axis,
}

impl Frame {
    /// The room that [`Sheet::level_axis`] takes below a frame.
    pub const FOOT: f64 = 26.0;

    pub fn holds(&self, (x, y): Point) -> bool {
        self.x.holds(x) && self.y.holds(y)
    }

    /// The point on the page of a place on the axes.
    pub fn locate(&self, (x, y): Point) -> Point {
        (
            self.left + (x - self.x.range.0) / self.x.span() * (self.right - self.left),
            self.bottom - (y - self.y.range.0) / self.y.span() * (self.bottom - self.top),
        )
    }
}

pub(super) struct Sheet {
    /// Its height is that of the parts drawn so far.
    pub page: Drawing,
    scene: Scene,
    /// What has been drawn that needs a word of explanation.
    pub notes: BTreeSet<Note>,
}

impl Sheet {
    pub fn new(width: f64) -> Self {
        let mut scene = Scene::new(width, 0.0);
        scene.background_color = None;
        Self { page: Drawing::new(width, EDGE), scene, notes: BTreeSet::new() }
    }

    /// Has kuva draw `plots`, whose coordinates are places on the frame's axes.
    pub fn plot(&mut self, frame: &Frame, plots: Vec<Plot>) {
        if plots.is_empty() {
            return;
        }
        let layout = Layout::new(frame.x.range, frame.y.range)
            .with_width(frame.right)
            .with_height(frame.bottom)
            .with_force_margins(frame.left, 0.0)
            .with_force_margins_y(frame.top, 0.0)
            .with_x_axis_min(frame.x.range.0)
            .with_x_axis_max(frame.x.range.1)
            .with_y_axis_min(frame.y.range.0)
            .with_y_axis_max(frame.y.range.1);
        // kuva clips the data, and nothing else, to the frame.
        let elements = render_multiple(plots, layout).elements.into_iter();
        let data = elements.skip_while(|element| !matches!(element, Primitive::ClipStart { .. })).skip(1);
        self.scene.elements.extend(data.take_while(|element| !matches!(element, Primitive::ClipEnd)));
    }

    /// The same as [`plot`](Self::plot), cut off at the frame.
    pub fn plot_within(&mut self, frame: &Frame, plots: Vec<Plot>) {
        let [x, y, width, height] = [frame.left, frame.top, frame.right - frame.left, frame.bottom - frame.top];
        // Figures that share a page may share this name, and then mean the same by it.
        let id = format!("frame-{x:.1}-{y:.1}-{width:.1}-{height:.1}");
        let area = format!(r#"<rect x="{x:.1}" y="{y:.1}" width="{width:.1}" height="{height:.1}"/>"#);
        self.scene.defs.push(format!(r#"<clipPath id="{id}">{area}</clipPath>"#));
        self.scene.add(Primitive::ClipStart { x, y, width, height, id });
        self.plot(frame, plots);
        self.scene.add(Primitive::ClipEnd);
    }

    /// Has kuva draw `plots`, whose coordinates are points on the page.
    pub fn stamp(&mut self, plots: impl IntoIterator<Item = Plot>) {
        let side = 1e4;
        let (x, y) = (Axis::linear(0.0, side), Axis::linear(side, 0.0));
        self.plot(&Frame { left: 0.0, top: 0.0, right: side, bottom: side, x, y }, plots.into_iter().collect());
    }

    /// A faint line under the data.
    pub fn grid_line(&mut self, (x1, y1): Point, (x2, y2): Point) {
        let stroke = GRID.to_string().as_str().into();
        self.scene.add(Primitive::Line { x1, y1, x2, y2, stroke, stroke_width: 0.4, stroke_dasharray: None });
    }

    /// The sign for runs that did not finish.
    pub fn cross(&mut self, (x, y): Point) {
        for arm in [-3.4, 3.4] {
            self.page.line([(x - 3.4, y - arm), (x + 3.4, y + arm)], Stroke::solid(Colour::INK, 0.6));
        }
    }

    /// Marks a place in `frame` at which some runs did not finish, or `all` of them.
    pub fn unfinished(&mut self, frame: &Frame, place: Point, all: bool) {
        if frame.holds(place) {
            self.cross(frame.locate(place));
            self.notes.insert(if all { Note::NoneFinished } else { Note::Unfinished });
        }
    }

    pub fn rule(&mut self, from: Point, to: Point) {
        self.page.line([from, to], RULE);
    }

    /// The line along the bottom of `frame`, with its ticks and grid.
    pub fn level_rule(&mut self, frame: &Frame, ticks: &[Tick]) {
        let bottom = frame.bottom;
        self.rule((frame.left, bottom), (frame.right, bottom));
        for (at, text) in ticks {
            let x = frame.locate((*at, 0.0)).0;
            self.rule((x, bottom), (x, bottom + if text.is_some() { 3.0 } else { 1.5 }));
            if text.is_some() {
                self.grid_line((x, frame.top), (x, bottom));
            }
        }
    }

    /// The same with its labels.
    pub fn level_axis(&mut self, frame: &Frame, ticks: &[Tick], label: &Text) {
        let bottom = frame.bottom;
        self.level_rule(frame, ticks);
        for (at, text) in ticks.iter().filter_map(|(at, text)| Some((*at, text.as_ref()?))) {
            let x = frame.locate((at, 0.0)).0.min(self.page.width - text.width(SMALL) / 2.0 - 1.0);
            self.page.text((x, bottom + 11.5), text.clone(), SMALL, Anchor::Middle);
        }
        for line in label.wrap(LABEL, frame.right - frame.left + 16.0, 1) {
            self.page.text(((frame.left + frame.right) / 2.0, bottom + 22.5), line, LABEL, Anchor::Middle);
        }
    }

    /// The axis along the left of `frame`, with its grid. The lines of its label begin at `margin`.
    pub fn upright_axis(&mut self, frame: &Frame, ticks: &[Tick], label: &[Text], margin: f64) {
        let left = frame.left;
        self.rule((left, frame.top), (left, frame.bottom));
        for (at, text) in ticks {
            let y = frame.locate((0.0, *at)).1;
            self.rule((left, y), (left - if text.is_some() { 3.0 } else { 1.5 }, y));
            if let Some(text) = text {
                self.grid_line((left, y), (frame.right, y));
                self.page.text((left - 5.0, y + 2.5), text.clone(), SMALL, Anchor::End);
            }
        }
        for (row, line) in label.iter().enumerate() {
            let at = (margin + LABEL - 1.0 + row as f64 * LINE, (frame.top + frame.bottom) / 2.0);
            self.page.text(at, line.clone(), LABEL, Anchor::Upwards);
        }
    }

    /// The title of the whole figure.
    pub fn heading(&mut self, title: &Text) {
        for line in title.wrap(LABEL + 1.0, self.page.width - 2.0 * EDGE, 2) {
            self.page.text((self.page.width / 2.0, self.page.height + LINE - 1.0), line, LABEL + 1.0, Anchor::Middle);
            self.page.height += LINE + 3.0;
        }
    }

    /// Lines of a title, from `corner` down.
    pub fn title(&mut self, (left, top): Point, lines: &[Text]) {
        for (row, line) in lines.iter().enumerate() {
            self.page.text((left, top + LABEL + row as f64 * LINE), line.clone(), LABEL, Anchor::Start);
        }
    }

    pub fn svg(mut self) -> String {
        self.page.height += EDGE;
        let document = SvgBackend::new().with_pretty(true).render_scene(&self.scene);
        let elements = document.split_once('>').and_then(|(_, rest)| rest.rsplit_once("</svg>"));
        self.page.svg_over(elements.map_or("", |(elements, _)| elements))
    }
}

/// The width of the widest of `texts` in small type.
pub(super) fn widest<'a>(texts: impl IntoIterator<Item = &'a Text>) -> f64 {
    texts.into_iter().map(|text| text.width(SMALL)).fold(0.0, f64::max)
}
