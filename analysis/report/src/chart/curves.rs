//! A panel of curves.

use amoebot_print::{Anchor, Point, Text};
use kuva::render::plots::Plot;

use super::axis::{Axis, Scale};
use super::data::{Across, Curve, Panel};
use super::legend::Note;
use super::marks::{LEAST_INTERVAL, Spot, Stamp, take_turns};
use super::panels::Chart;
use super::sheet::{Frame, STYLES, Sheet, Style, widest};
use super::strip::Strip;
use super::{LABEL, LINE, SMALL};
use crate::growth::{Growth, Verdict};
use crate::value::Value;

/// A curve with more points than the first has small marks. With more than the second, only some are marked.
const MOST_MARKS: (usize, usize) = (12, 48);
/// The distance between the labels in the margin.
const APART: f64 = 9.5;

impl Chart<'_> {
    /// Returns where the frame ends.
    pub(super) fn draw_curves(&self, sheet: &mut Sheet, panel: &Panel, area: Frame) -> f64 {
        let growths: Vec<_> =
            panel.curves.iter().map(|curve| curve.growth.as_ref().filter(|_| !self.is_small())).collect();
        let guides = self.guides(panel, area.y.scale);
        let words = growths.iter().flatten().filter_map(|growth| label(growth));
        let words: Vec<_> = words.chain(guides.iter().map(|guide| guide.text())).collect();
        let has_strip = self.spec.slopes != Some(false) && !self.is_small();
        let strip = Strip::of(panel, area.y.scale).filter(|_| has_strip);

        let height = area.bottom - area.top - if strip.is_some() { 0.7 * Strip::HEIGHT } else { 0.0 };
        let height = height.max(APART * words.len() as f64);
        let y_ticks = area.y.upright_ticks(height);
        let y_label = self.y_label(area.y).wrap(LABEL, height, 2);
        let tick_labels = y_ticks.iter().chain(strip.iter().flat_map(|strip| &strip.ticks)).flat_map(|tick| &tick.1);
        let (x, x_label) = self.x_axis(panel, area.y.scale);
        let frame = Frame {
            left: area.left + LINE * y_label.len().max(1) as f64 + widest(tick_labels).max(15.0) + 8.0,
            right: area.right - if words.is_empty() { 8.0 } else { widest(&words).min(80.0) + 12.0 },
            bottom: area.top + height,
            x,
            ..area
        };
        let x_ticks = frame.x.level_ticks(frame.right - frame.left, &panel.xs());
        sheet.upright_axis(&frame, &y_ticks, &y_label, area.left);
        let lowest = strip.as_ref().map_or(frame, |strip| strip.frame(&frame));
        sheet.level_axis(&lowest, &x_ticks, &self.x_label(&x_label));
        if let Some(strip) = strip {
            sheet.level_rule(&frame, &x_ticks);
            strip.draw(sheet, &lowest, area.left);
        }

        let mut layers = Layers::default();
        for guide in guides {
            let points = trace(&frame, guide.sizes, |n| guide.at(n));
            layers.label(&frame, &points, None, guide.text());
            layers.lines.push(Style::GUIDE.line(points));
        }
        panel.curves.iter().zip(growths).for_each(|(curve, growth)| layers.add(sheet, &frame, curve, growth));
        sheet.plot_within(&frame, layers.bands.into_iter().chain(layers.lines).collect());
        take_turns(sheet, layers.stamps);
        write_labels(sheet, &frame, layers.labels, area.right);
        lowest.bottom
    }

    /// With digits going up, n is linear, so that an exponential is a straight line.
    fn x_axis(&self, panel: &Panel, y_scale: Scale) -> (Axis, Text) {
        let of_sizes = Text::from("number of particles, ") + Text::italic("n");
        let (label, suited) = match self.across {
            Across::Numbers(label, scale) => (label.clone(), *scale),
            _ => (of_sizes, if y_scale == Scale::Digits { Scale::Linear } else { Scale::Log }),
        };
        let scale = if self.spec.x_scale == Scale::Auto { suited } else { self.spec.x_scale };
        (Axis::holding(scale, &panel.xs()).within(self.spec.x_limits), label)
    }
}

/// What is drawn, from the back to the front.
#[derive(Default)]
struct Layers {
    bands: Vec<Plot>,
    lines: Vec<Plot>,
    stamps: Vec<Stamp>,
    /// Each with its height on the page, and the curve that it belongs to.
    labels: Vec<(f64, Option<usize>, Text)>,
}

impl Layers {
    fn add(&mut self, sheet: &mut Sheet, frame: &Frame, curve: &Curve, growth: Option<&Growth>) {
        let style = STYLES[curve.name];
        let placed = curve.marks.iter().filter_map(|mark| Some((frame.x.scale.place(mark.x.into())?, mark)));
        let spots: Vec<_> = placed.clone().map(|(x, mark)| Spot::of(x, mark, frame.y)).collect();
        // A law takes the place of the joining line, as far as it holds.
        let law = growth.and_then(Growth::law);
        let fitted = law.map_or_else(Vec::new, |law| trace(frame, law.range, |n| law.at(n)));
        let is_fitted = |x: f64| fitted.first().zip(fitted.last()).is_some_and(|(a, b)| a.0 < x && x < b.0);

        // No line crosses a size that has no place on the axis.
        for stretch in spots.split(|spot| spot.is_none_or(|spot| spot.is_off_scale)) {
            let stretch: Vec<_> = stretch.iter().flatten().collect();
            self.add_interval(sheet, frame, &stretch, style);
            let joined = stretch.chunk_by(|a, b| !is_fitted((a.x + b.x) / 2.0)).filter(|joined| joined.len() > 1);
            self.lines.extend(joined.map(|joined| style.line(joined.iter().map(|spot| (spot.x, spot.y)))));
        }
        let seen: Vec<_> = spots.iter().flatten().filter(|spot| frame.holds((spot.x, spot.y))).collect();
        let (every, size) = match seen.len() {
            count if count > MOST_MARKS.1 => (count / 7, 1.0),
            count => (1, if count > MOST_MARKS.0 { 0.75 } else { 1.0 }),
        };
        for spot in seen.iter().skip(curve.name % every).step_by(every) {
            self.stamps.push(Stamp {
                at: frame.locate((spot.x, spot.y)),
                curve: curve.name,
                counts: spot.counts,
                size,
            });
            sheet.notes.extend(spot.is_off_scale.then_some(Note::Zero));
        }
        for ((x, _), spot) in placed.zip(&spots).filter(|((_, mark), _)| mark.unfinished) {
            sheet.unfinished(frame, (x, spot.map_or(frame.y.range.1, |spot| spot.y)), spot.is_none());
        }
        if let Some((growth, text)) = growth.and_then(|growth| Some((growth, label(growth)?))) {
            let points: Vec<_> = seen.iter().map(|spot| (spot.x, spot.y)).collect();
            if self.label(frame, if law.is_some() { &fitted } else { &points }, Some(curve.name), text) && law.is_some()
            {
                sheet.notes.insert(if growth.predicts { Note::Laws } else { Note::LawsOfTheseSizes });
            }
        }
        self.lines.extend((fitted.len() > 1).then(|| style.line(fitted)));
    }

    fn add_interval(&mut self, sheet: &mut Sheet, frame: &Frame, spots: &[&Spot], style: Style) {
        let length = |spot: &Spot| (spot.high - spot.low) / frame.y.span() * (frame.bottom - frame.top);
        if !spots.iter().any(|spot| length(spot) > LEAST_INTERVAL && frame.holds((spot.x, spot.y))) {
            return;
        }
        if let [only] = spots {
            self.lines.push(style.whisker((only.x, only.low), (only.x, only.high)));
            sheet.notes.insert(Note::Whiskers);
        } else {
            let each = |of: fn(&Spot) -> f64| Vec::from_iter(spots.iter().map(|spot| of(spot)));
            self.bands.push(style.band(each(|spot| spot.x), each(|spot| spot.low), each(|spot| spot.high)));
            sheet.notes.insert(Note::Band);
        }
    }

    /// Labels the last of `points` that is in the frame, if any is.
    fn label(&mut self, frame: &Frame, points: &[Point], curve: Option<usize>, text: Text) -> bool {
        let end = points.iter().rfind(|&&point| frame.holds(point));
        self.labels.extend(end.map(|&end| (frame.locate(end).1, curve, text)));
        end.is_some()
    }
}

/// What stands at the end of a curve: its law's leading term, or why it has none.
fn label(growth: &Growth) -> Option<Text> {
    match &growth.verdict {
        Verdict::Settled(law) => Some(law.text(false) + if growth.predicts { "" } else { " *" }),
        Verdict::Short => None,
        verdict => Some(verdict.name().into()),
    }
}

/// The places of a function of n between two sizes.
fn trace(frame: &Frame, (first, last): (f64, f64), at: impl Fn(f64) -> Value) -> Vec<Point> {
    let sizes = (0..=64).map(|step| first * (last / first).powf(f64::from(step) / 64.0));
    let points = sizes.filter_map(|n| Some((frame.x.scale.place(n.into())?, frame.y.scale.place(at(n))?)));
    // Viewers cannot draw what lies very far outside.
    points.filter(|point| (point.1 - frame.y.range.0).abs() < 100.0 * frame.y.span()).collect()
}

/// Writes each label in the margin up to `edge`, as near to its curve's end as the others allow.
fn write_labels(sheet: &mut Sheet, frame: &Frame, mut labels: Vec<(f64, Option<usize>, Text)>, edge: f64) {
    labels.sort_by(|a, b| a.0.total_cmp(&b.0));
    let mut floor = frame.top + 1.0;
    for label in &mut labels {
        label.0 = label.0.max(floor);
        floor = label.0 + APART;
    }
    let (mut ceiling, left) = (frame.bottom - 3.0, frame.right + 11.0);
    for (y, curve, text) in labels.into_iter().rev() {
        let y = y.min(ceiling);
        ceiling = y - APART;
        sheet.stamp([match curve {
            Some(curve) => STYLES[curve].tag((left - 5.0, y)),
            None => Style::GUIDE.line([(left - 8.0, y), (left - 2.0, y)]),
        }]);
        text.wrap(SMALL, edge - left, 1)
            .into_iter()
            .for_each(|text| sheet.page.text((left, y + 2.8), text, SMALL, Anchor::Start));
    }
}
