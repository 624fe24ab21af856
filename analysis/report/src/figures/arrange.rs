//! Spreads data over marks, curves, panels and pages.

use std::collections::{BTreeMap, BTreeSet};

use amoebot_print::{Text, width};

use super::{Figure, MOST_PAGES, pages};
use crate::FigureSpec;
use crate::chart::{Across, Chart, Curve, Mark, Order, Panel, STYLES, Scale};
use crate::study::{Datum, Dimension, Name, Setting, Study, dimensions, grouped, growth, values};
use crate::table::{Row, csv};

/// The dimensions of `data` that are most worth comparing within one panel come first.
fn preferred(data: &[Datum]) -> Vec<Dimension> {
    let own = dimensions(data.iter().map(|datum| &datum.setting)).into_iter().filter(|dimension| dimension.is_own());
    let before = [Dimension::SCHEDULER, Dimension::MACHINE, Dimension::START, Dimension::PORTS, Dimension::SHAPE];
    let after = [Dimension::PROTOCOL, Dimension::ENGINE, Dimension::DISMANTLE, Dimension::DURATION, Dimension::N];
    before.into_iter().chain(own).chain(after).collect()
}

/// A figure of curves or dots, before it is known what the data hold.
pub(super) struct Request {
    pub name: String,
    pub caption: Text,
    pub y_label: Text,
    /// Whether to fit growth laws, if x turns out to be n.
    pub fit: bool,
    pub spec: FigureSpec,
}

/// Which dimension does what. All the others tell panels apart.
struct Roles {
    x: Dimension,
    group: Vec<Dimension>,
    /// A start from a file sets n, which then tells nothing more.
    start_sets_n: bool,
}

impl Roles {
    fn choose(spec: &FigureSpec, data: &[Datum]) -> Self {
        let settings = || data.iter().map(|datum| &datum.setting);
        let by_start = grouped(settings(), |setting| setting.get(Dimension::START));
        let start_sets_n = values(settings(), Dimension::N).len() > 1
            && by_start.into_values().all(|settings| values(settings, Dimension::N).len() == 1);
        let roles = |x, group: &[Dimension]| Self { x, group: group.to_vec(), start_sets_n };
        let panels = |roles: Self| settings().map(|setting| roles.panel(setting)).collect::<BTreeSet<_>>().len();
        let free = |dimension: &Dimension| !spec.group.contains(dimension) && !spec.facet.contains(dimension);

        let preferred = preferred(data);
        let candidates = || [Dimension::N].iter().chain(&preferred).copied().filter(free);
        let spreads = |&x: &Dimension| panels(roles(x, &[])) < data.len();
        let x = spec.x.or_else(|| candidates().find(spreads)).or_else(|| candidates().next()).unwrap_or(Dimension::N);
        let mut group = spec.group.clone();
        for dimension in
            preferred.iter().copied().filter(|&dimension| spec.group.is_empty() && dimension != x && free(&dimension))
        {
            let more = [&group[..], &[dimension]].concat();
            if (group.is_empty() || !spec.facet.is_empty()) && panels(roles(x, &more)) < panels(roles(x, &group)) {
                group = more;
            }
        }
        roles(x, &group)
    }

    fn curve(&self, setting: &Setting) -> Setting {
        setting.without(&[self.x]).only(&self.group)
    }

    fn panel(&self, setting: &Setting) -> Setting {
        let mut used = [&self.group[..], &[self.x]].concat();
        if self.start_sets_n && used.contains(&Dimension::START) {
            used.push(Dimension::N);
        }
        setting.without(&used)
    }
}

impl Request {
    /// Its pages, or none if no run behind `data` finished.
    pub fn draw(&self, study: &Study, data: &[Datum]) -> Vec<Figure> {
        if data.iter().all(|datum| datum.estimate.is_none()) {
            return Vec::new();
        }
        // Experiments of a single size would be panels of one point among the curves. They get pages of their own.
        let experiments = grouped(data, |datum| datum.setting.experiment());
        let is_lone = |data: &Vec<&Datum>| values(data.iter().map(|datum| &datum.setting), Dimension::N).len() == 1;
        let parts = grouped(experiments.into_values(), |data| self.spec.x.is_none() && is_lone(data));
        let (mut drawn, mut needed) = (Vec::new(), 0);
        for part in parts.into_values() {
            needed += self.draw_part(study, &Vec::from_iter(part.into_iter().flatten().cloned()), &mut drawn);
        }
        pages(&self.name, &self.caption, drawn.into_iter(), needed)
    }

    /// Adds the SVG and CSV of as many pages as may still be drawn, and returns how many `data` would fill.
    fn draw_part(&self, study: &Study, data: &[Datum], drawn: &mut Vec<(String, Vec<u8>)>) -> usize {
        let roles = Roles::choose(&self.spec, data);
        let (across, xs) = self.across(roles.x, data);
        let names: Vec<_> =
            data.iter().map(|datum| roles.curve(&datum.setting)).collect::<BTreeSet<_>>().into_iter().collect();
        let rank = |datum: &Datum| names.partition_point(|name| *name < roles.curve(&datum.setting));
        let (heading, labels) = name_curves(&roles.group, &names);

        let curve = |(rank, mut data): (usize, Vec<&Datum>)| {
            let x = |datum: &Datum| xs[&datum.setting.only(&[roles.x])];
            data.sort_by(|a, b| x(a).total_cmp(&x(b)));
            let mark = |datum: &&Datum| Mark {
                x: x(datum),
                y: datum.estimate,
                counts: datum.counts,
                unfinished: datum.unfinished > 0,
            };
            let growth =
                growth(data.iter().copied()).filter(|growth| self.fit && roles.x == Dimension::N && growth.is_tight());
            Curve { name: rank % STYLES.len(), marks: data.iter().map(mark).collect(), growth }
        };
        let per_page = if self.spec.columns == Some(1) { 3 } else { 6 };
        let mut sheets = Vec::new();
        for (batch, data) in grouped(data, |datum| rank(datum) / STYLES.len()) {
            let panels: Vec<_> = grouped(data, |datum| roles.panel(&datum.setting)).into_iter().collect();
            sheets.extend(panels.chunks(per_page).map(|panels| (batch, panels.to_vec())));
        }
        let more = sheets.iter().take(MOST_PAGES - drawn.len()).map(|(batch, panels)| {
            let rows: Vec<_> = panels.iter().flat_map(|panel| &panel.1).copied().map(row).collect();
            let panel = |(setting, data): &(Setting, Vec<&Datum>)| Panel {
                title: study.title(setting),
                curves: grouped(data.iter().copied(), |datum| rank(datum)).into_iter().map(curve).collect(),
            };
            let panels: Vec<_> = panels.iter().map(panel).collect();
            let curves = (heading, &labels[batch * STYLES.len()..]);
            let chart =
                Chart { across: &across, y_label: &self.y_label, y_scale: self.spec.y_scale, curves, panels: &panels };
            (chart.svg(width(self.spec.columns, panels.len() > 1)), csv(&rows))
        });
        drawn.extend(more);
        sheets.len()
    }

    /// A level axis if the values of `x` are numbers, such as those of `bernoulli:0.5`, and otherwise rows.
    fn across(&self, x: Dimension, data: &[Datum]) -> (Across, BTreeMap<Setting, f64>) {
        let settings: BTreeSet<_> = data.iter().map(|datum| datum.setting.only(&[x])).collect();
        let stems: BTreeSet<_> = values(&settings, x).into_iter().map(|name| name.parts().0).collect();
        let numbers: Option<Vec<_>> = settings.iter().map(|setting| setting.number(x)).collect();
        let Some((numbers, stem)) = numbers.zip(stems.first().filter(|_| stems.len() == 1)) else {
            let name = |name: &Name| if x.is_own() { x.phrase(name) } else { name.text() };
            let names = settings.iter().map(|setting| setting.get(x).map_or("none".into(), name)).collect();
            return (
                Across::Names(names, if x == Dimension::KIND { Order::LargestFirst } else { Order::AsNamed }),
                settings.into_iter().enumerate().map(|(row, setting)| (setting, row as f64)).collect(),
            );
        };
        let label = match (x, *stem) {
            (Dimension::N, _) => Text::from("number of particles, ") + Text::italic("n"),
            (_, "") => x.symbol(),
            (_, stem) => match data[0].setting.suffix().filter(|_| x == Dimension::PROTOCOL) {
                Some(suffix) => suffix.symbol(),
                None => format!("parameter of {stem}").into(),
            },
        };
        let is_wide = numbers[0] > 0.0 && numbers[numbers.len() - 1] >= 30.0 * numbers[0];
        let scale = match self.spec.x_scale {
            Scale::Auto if x == Dimension::N || is_wide => Scale::Log,
            Scale::Auto => Scale::Linear,
            scale => scale,
        };
        (Across::Numbers(label, scale), settings.into_iter().zip(numbers).collect())
    }
}

/// The heading of the legend, and the words for each of `curves`.
fn name_curves(group: &[Dimension], curves: &[Setting]) -> (&'static str, Vec<Text>) {
    match *group {
        [only] if !only.is_own() && ![Dimension::N, Dimension::FATE].contains(&only) => {
            (only.name(), curves.iter().map(|curve| curve.word(only).into()).collect())
        }
        [] => ("", vec![Text::default()]),
        // Most runs leave some options out.
        _ => (
            "",
            curves
                .iter()
                .map(Setting::text)
                .map(|text| if text.is_empty() { "default".into() } else { text })
                .collect(),
        ),
    }
}

fn row(datum: &Datum) -> Row {
    let row = Row::new(&datum.setting).data("runs", Some(datum.runs)).data("unfinished", Some(datum.unfinished));
    row.data("counts", datum.estimate.map(|_| datum.counts)).estimate("value", datum.estimate)
}
