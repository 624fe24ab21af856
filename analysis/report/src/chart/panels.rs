//! Figures of curves, or of rows of dots, in one or more panels.

use std::collections::BTreeSet;

use amoebot_print::{Anchor, ONE_COLUMN, Point, Text};
use amoebot_tables::Counts;
use kuva::plot::BandPlot;
use kuva::render::plots::Plot;

use super::axis::{Axis, Scale, Tick};
use super::legend::{Sign, legend};
use super::sheet::{Frame, STYLES, Sheet, Style, widest};
use super::{EDGE, LABEL, LINE, SMALL};
use crate::statistics::{Estimate, Growth};
use crate::value::Value;

/// A curve with more points than this is marked at only some of them.
const MOST_MARKS: usize = 16;

/// One point of a curve.
#[derive(Clone, Copy)]
pub struct Mark {
    /// A number, or an index into [`Across::Names`].
    pub x: f64,
    /// Nothing, if no run finished.
    pub y: Option<Estimate>,
    pub counts: Counts,
    /// Whether runs that belong here are left out, having failed or hit a limit.
    pub unfinished: bool,
}

#[derive(Clone)]
pub struct Curve {
    /// An index into [`Chart::curves`].
    pub name: usize,
    /// In rising order of x.
    pub marks: Vec<Mark>,
    pub growth: Option<Growth>,
}

#[derive(Clone)]
pub struct Panel {
    pub title: Text,
    pub curves: Vec<Curve>,
}

/// What the marks of a curve are spread over.
#[derive(Clone)]
pub enum Across {
    /// A level axis, with its label.
    Numbers(Text, Scale),
    /// Rows. The values then lie on the level axis, so that long names need no turning.
    Names(Vec<Text>, Order),
}

/// The order of a panel's rows.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Order {
    AsNamed,
    LargestFirst,
}

pub struct Chart<'a> {
    pub across: &'a Across,
    pub y_label: &'a Text,
    pub y_scale: Scale,
    /// What the curves stand for, and their names: no more than there are [`STYLES`].
    pub curves: (&'a str, &'a [Text]),
    pub panels: &'a [Panel],
}

impl Panel {
    fn marks(&self) -> impl Iterator<Item = &Mark> {
        self.curves.iter().flat_map(|curve| &curve.marks)
    }

    fn xs(&self) -> Vec<Value> {
        self.marks().map(|mark| mark.x.into()).collect()
    }

    fn ys(&self) -> Vec<Value> {
        let estimates = self.marks().filter_map(|mark| mark.y);
        let ends =
            |y: Estimate| y.interval.into_iter().flat_map(<[Value; 2]>::from).filter(move |end| is_like(*end, y.value));
        estimates.flat_map(|y| ends(y).chain([y.value])).collect()
    }
}

/// An interval that reaches down to 0 should not cost its mean a logarithmic axis.
fn is_like(end: Value, value: Value) -> bool {
    end.log10().is_some() || value.log10().is_none()
}

impl Chart<'_> {
    pub fn svg(&self, width: f64) -> String {
        let mut sheet = Sheet::new(width);
        self.name_curves(&mut sheet);
        let abreast = if width > ONE_COLUMN { self.panels.len().min(2) } else { 1 };
        let gutter = 10.0;
        let room = (width - 2.0 * EDGE + gutter) / abreast as f64 - gutter;
        let panels: Vec<_> = self.panels.iter().zip(self.y_axes()).zip('a'..).collect();
        for row in panels.chunks(abreast) {
            let title = |panel: &Panel, letter| {
                let letter = if panels.len() > 1 { format!("({letter}) ") } else { String::new() };
                (Text::from(letter) + panel.title.clone()).wrap(LABEL, room, 2)
            };
            let titles: Vec<_> = row.iter().map(|&((panel, _), letter)| title(panel, letter)).collect();
            let top = sheet.page.height;
            let below = top + LINE * titles.iter().map(Vec::len).max().unwrap_or(0) as f64 + 5.0;
            for (column, (&((panel, y), _), title)) in row.iter().zip(&titles).enumerate() {
                let left = EDGE + column as f64 * (room + gutter);
                sheet.title((left, top), title);
                let area = Frame { left, top: below, right: left + room, bottom: below + 0.24 * room + 62.0, x: y, y };
                let bottom = match self.across {
                    Across::Numbers(label, scale) => self.draw_curves(&mut sheet, panel, area, label, *scale),
                    Across::Names(names, order) => self.draw_rows(&mut sheet, panel, area, names, *order),
                };
                sheet.page.height = sheet.page.height.max(bottom + Frame::FOOT + 4.0);
            }
        }
        self.explain_marks(&mut sheet);
        sheet.svg()
    }

    /// Panels share their axis where that wastes little room, so that they can be compared by eye.
    fn y_axes(&self) -> Vec<Axis> {
        let values: Vec<_> = self.panels.iter().map(Panel::ys).collect();
        let shared = Axis::holding(self.y_scale, &values.concat());
        let own: Vec<_> = values.iter().map(|values| Axis::holding(self.y_scale, values)).collect();
        let suits = own.iter().all(|axis| axis.scale == shared.scale && axis.span() > 0.5 * shared.span());
        if suits { vec![shared; own.len()] } else { own }
    }

    fn y_label(&self, axis: Axis) -> Text {
        self.y_label.clone() + if axis.scale == Scale::DoubleLog { " (double-log scale)" } else { "" }
    }

    fn draw_curves(&self, sheet: &mut Sheet, panel: &Panel, area: Frame, x_label: &Text, x_scale: Scale) -> f64 {
        let height = area.bottom - area.top;
        let y_ticks = if panel.ys().is_empty() { Vec::new() } else { area.y.upright_ticks(height) };
        let y_label = self.y_label(area.y).wrap(LABEL, height, 2);
        let laws: Vec<_> = panel.curves.iter().filter_map(|curve| Some(curve.growth?.text(false))).collect();
        let frame = Frame {
            left: area.left
                + LINE * y_label.len() as f64
                + widest(y_ticks.iter().flat_map(|tick| &tick.1)).max(15.0)
                + 8.0,
            right: area.right - if laws.is_empty() { 8.0 } else { widest(&laws) + 12.0 },
            x: Axis::holding(x_scale, &panel.xs()),
            ..area
        };
        sheet.level_axis(&frame, &frame.x.level_ticks(frame.right - frame.left, &panel.xs()), x_label);
        sheet.upright_axis(&frame, &y_ticks, &y_label, area.left);

        let (mut bands, mut lines, mut marks) = (Vec::new(), Vec::new(), Vec::new());
        for curve in &panel.curves {
            let style = STYLES[curve.name];
            let placed = curve.marks.iter().filter_map(|mark| Some((frame.x.scale.place(mark.x.into())?, mark)));
            let spots: Vec<_> = placed.clone().filter_map(|(x, mark)| Spot::of(x, mark, frame.y)).collect();
            if let [only] = &spots[..] {
                lines.push(style.whisker((only.x, only.low), (only.x, only.high)));
            } else {
                let (x, low, high) =
                    (spots.iter().map(|s| s.x), spots.iter().map(|s| s.low), spots.iter().map(|s| s.high));
                bands.push(Plot::Band(
                    BandPlot::new(x, low, high).with_color(style.colour.to_string()).with_opacity(0.22),
                ));
            }
            lines.push(match curve.growth {
                Some(growth) => style.line(fitted(&growth, &frame)),
                None => style.line(spots.iter().map(|spot| (spot.x, spot.y))),
            });
            let every = if spots.len() > MOST_MARKS { spots.len() / 7 } else { 1 };
            let shown = spots.iter().skip(curve.name % every).step_by(every);
            marks.extend(shown.map(|spot| (frame.locate((spot.x, spot.y)), style, spot.counts)));
            for (x, mark) in placed.filter(|(_, mark)| mark.unfinished) {
                sheet.cross(frame.locate((x, Spot::of(x, mark, frame.y).map_or(frame.y.range.1, |spot| spot.y))));
            }
        }
        sheet.plot(&frame, bands.into_iter().chain(lines).collect());
        sheet.stamp_apart(marks);
        label_laws(sheet, panel, &frame);
        frame.bottom
    }

    fn draw_rows(&self, sheet: &mut Sheet, panel: &Panel, area: Frame, names: &[Text], order: Order) -> f64 {
        let mut rows = Vec::from_iter(panel.marks().map(|mark| mark.x as usize).collect::<BTreeSet<_>>());
        if order == Order::LargestFirst {
            let first = |row: &usize| panel.marks().find(|mark| mark.x as usize == *row).and_then(|mark| mark.y);
            let value = |row: &usize| first(row).map_or(Value::default(), |y| y.value);
            rows.sort_by(|a, b| value(b).compare(&value(a)));
        }
        let labels: Vec<_> =
            rows.iter().map(|&row| names[row].wrap(SMALL, 0.45 * (area.right - area.left), 1).pop()).collect();
        let ticks: Vec<Tick> = labels.into_iter().enumerate().map(|(row, label)| (row as f64, label)).collect();
        let lanes = panel.curves.len() as f64;
        let frame = Frame {
            left: area.left + widest(ticks.iter().flat_map(|tick| &tick.1)) + 6.0,
            right: area.right - 8.0,
            bottom: area.top
                + (rows.len() as f64 + 0.4) * (2.5 * lanes + 6.0).max(if rows.len() < 8 { 15.0 } else { 10.0 }),
            y: Axis::linear(rows.len() as f64 - 0.3, -0.7),
            ..area
        };
        let x_ticks =
            if panel.ys().is_empty() { Vec::new() } else { frame.x.level_ticks(frame.right - frame.left, &[]) };
        sheet.level_axis(&frame, &x_ticks, &self.y_label(frame.x));
        sheet.upright_axis(&frame, &ticks, &[], area.left);

        let mut plots = Vec::new();
        for (lane, curve) in panel.curves.iter().enumerate() {
            let style = STYLES[curve.name];
            for mark in &curve.marks {
                let row = rows.iter().take_while(|&&row| row != mark.x as usize).count() as f64
                    + 0.6 * ((lane as f64 + 0.5) / lanes - 0.5);
                let spot = Spot::of(row, mark, frame.x);
                if let Some(spot) = &spot {
                    plots.push(style.whisker((spot.low, row), (spot.high, row)));
                    plots.extend(style.mark((spot.y, row), spot.counts));
                }
                if mark.unfinished {
                    sheet.cross(frame.locate((spot.map_or(frame.x.range.1, |spot| spot.y), row)));
                }
            }
        }
        sheet.plot(&frame, plots);
        frame.bottom
    }

    fn name_curves(&self, sheet: &mut Sheet) {
        let (heading, names) = self.curves;
        let shown: BTreeSet<_> = self.panels.iter().flat_map(|panel| &panel.curves).map(|curve| curve.name).collect();
        let keys = shown.into_iter().map(|name| match self.across {
            Across::Numbers(..) => (Sign::Curve(STYLES[name]), names[name].clone()),
            Across::Names(..) => (Sign::Mark(STYLES[name], Counts::Exact), names[name].clone()),
        });
        if names.iter().any(|name| !name.is_empty()) {
            let heading = if heading.is_empty() { Text::default() } else { Text::from(heading) + ":" };
            legend(sheet, [(Sign::None, heading)].into_iter().chain(keys));
        }
    }

    fn explain_marks(&self, sheet: &mut Sheet) {
        let marks = || self.panels.iter().flat_map(Panel::marks);
        let kinds: BTreeSet<_> = marks().filter(|mark| mark.y.is_some()).map(|mark| mark.counts).collect();
        let mut keys: Vec<_> =
            kinds.into_iter().map(|kind| (Sign::Mark(Style::NEUTRAL, kind), format!("{kind} counts"))).collect();
        if marks().any(|mark| mark.y.is_some_and(|y| y.interval.is_some_and(|(low, high)| low != high))) {
            keys.push(match self.across {
                Across::Numbers(..) => (Sign::Band, "95% interval".into()),
                Across::Names(..) => (Sign::None, "whiskers: 95% interval".into()),
            });
        }
        if self.panels.iter().flat_map(|panel| &panel.curves).any(|curve| curve.growth.is_some()) {
            keys.push((Sign::None, "lines with a law are fits".into()));
        }
        if sheet.has_nudged {
            keys.push((Sign::None, "marks that coincide stand side by side".into()));
        }
        if marks().any(|mark| mark.unfinished) {
            let edge = if marks().any(|mark| mark.y.is_none()) { " (at the edge: all runs)" } else { "" };
            keys.push((Sign::Cross, format!("unfinished runs left out{edge}")));
        }
        legend(sheet, keys.into_iter().map(|(sign, words)| (sign, words.into())));
    }
}

/// A mark as places on the axes.
struct Spot {
    x: f64,
    y: f64,
    low: f64,
    high: f64,
    counts: Counts,
}

impl Spot {
    fn of(x: f64, mark: &Mark, axis: Axis) -> Option<Self> {
        let Estimate { value, interval } = mark.y?;
        let place = |value| axis.scale.place(value).unwrap_or(axis.range.0);
        let (low, high) = interval.unwrap_or((value, value));
        Some(Self { x, y: place(value), low: place(low), high: place(high), counts: mark.counts })
    }
}

/// The law's curve over the sizes that it was fitted to, as far as it lies in the frame.
fn fitted(growth: &Growth, frame: &Frame) -> Vec<Point> {
    let (_, first, last) = growth.sizes;
    let sizes = (0..=64).map(|step| first * (last / first).powf(f64::from(step) / 64.0));
    let points = sizes.filter_map(|n| Some((frame.x.scale.place(n.into())?, frame.y.scale.place(growth.at(n))?)));
    points.filter(|point| (frame.y.range.0..=frame.y.range.1).contains(&point.1)).collect()
}

/// Writes each law in the right margin, as near to its curve's end as the others allow.
fn label_laws(sheet: &mut Sheet, panel: &Panel, frame: &Frame) {
    const APART: f64 = 9.5;
    let end = |curve: &Curve| Some((frame.locate(*fitted(&curve.growth?, frame).last()?).1, curve.name, curve.growth?));
    let mut labels: Vec<_> = panel.curves.iter().filter_map(end).collect();
    labels.sort_by(|a, b| a.0.total_cmp(&b.0));
    let mut floor = frame.top + 1.0;
    for label in &mut labels {
        label.0 = label.0.max(floor);
        floor = label.0 + APART;
    }
    let mut ceiling = frame.bottom - 3.0;
    for (y, name, growth) in labels.into_iter().rev() {
        let y = y.min(ceiling);
        ceiling = y - APART;
        sheet.stamp([STYLES[name].tag((frame.right + 6.0, y))]);
        sheet.page.text((frame.right + 11.0, y + 2.8), growth.text(false), SMALL, Anchor::Start);
    }
}
