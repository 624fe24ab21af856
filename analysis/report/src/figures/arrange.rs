//! Spreads data over marks, curves, panels and pages.

use std::collections::{BTreeMap, BTreeSet};

use amoebot_print::{Text, width};

use super::roles::Roles;
use super::{Drawn, Figure, MOST_PAGES, pages};
use crate::FigureSpec;
use crate::chart::{Across, Chart, Curve, HUGE, Mark, Panel, STYLES, Scale, TALLEST};
use crate::growth::Growth;
use crate::study::{Datum, Dimension, Setting, Study, grouped, growth, values};
use crate::table::{Row, csv};
use crate::value::Value;

/// A figure of curves, dots or cells, before it is known what the data hold.
pub(super) struct Request {
    pub name: String,
    pub caption: Text,
    pub y_label: Text,
    /// Whether to study how its curves grow, if x turns out to be n.
    pub has_laws: bool,
    /// Whether it has many small panels, in which huge counts are kept apart from the others.
    pub is_fine: bool,
    pub spec: FigureSpec,
}

impl Request {
    pub fn new(name: &str, caption: impl Into<Text>, y_label: impl Into<Text>, spec: FigureSpec) -> Self {
        Self {
            name: name.into(),
            caption: caption.into(),
            y_label: y_label.into(),
            has_laws: false,
            is_fine: false,
            spec,
        }
    }

    /// Whether `datum` has a mean within the limits of y, which are digits where the axis is.
    pub fn has_mark(&self, datum: &Datum) -> bool {
        let FigureSpec { y_scale, y_limits, heat_map, .. } = self.spec;
        let is_in_digits = |digits: &f64| y_scale == Scale::Digits || (y_scale == Scale::Auto && *digits > HUGE);
        let reading = |mean: Value| mean.log10().filter(is_in_digits).unwrap_or(mean.float());
        datum.estimate.is_some_and(|mean| heat_map.is_some() || y_limits.holds(reading(mean.value)))
    }

    /// Its pages, or none if no run behind `data` finished.
    pub fn draw(&self, study: &Study, data: &[Datum]) -> Vec<Figure> {
        // Experiments of a single size would be panels of one point among the curves. They get pages of their own.
        let experiments = grouped(data, |datum| datum.setting.experiment());
        let is_lone = |data: &Vec<&Datum>| values(data.iter().map(|datum| &datum.setting), Dimension::N).len() == 1;
        let parts = grouped(experiments.into_values(), |data| self.spec.x.is_none() && is_lone(data));
        let (mut drawn, mut needed) = (Vec::new(), 0);
        for part in parts.into_values() {
            let data = Vec::from_iter(part.into_iter().flatten().cloned());
            needed += Layout::of(self, study, &data).draw(&data, &mut drawn);
        }
        pages(&self.name, &self.caption, drawn.into_iter(), needed)
    }
}

/// How some data are spread.
struct Layout<'a> {
    request: &'a Request,
    study: &'a Study,
    roles: Roles,
    across: Across,
    xs: BTreeMap<Setting, f64>,
    curves: Vec<Setting>,
    legend: (Text, Vec<Text>),
    /// How many curves share a page.
    batch: usize,
}

impl<'a> Layout<'a> {
    fn of(request: &'a Request, study: &'a Study, data: &[Datum]) -> Self {
        let roles = Roles::choose(&request.spec, study, data);
        let (across, xs) = roles.across(data);
        let curves = Vec::from_iter(data.iter().map(|datum| roles.curve(&datum.setting)).collect::<BTreeSet<_>>());
        let batch = if matches!(across, Across::Cells(..)) { curves.len() } else { STYLES.len() };
        Self { request, study, legend: roles.name_curves(study, &curves), roles, across, xs, curves, batch }
    }

    fn x(&self, datum: &Datum) -> f64 {
        self.xs[&datum.setting.only(&[self.roles.x])]
    }

    fn rank(&self, datum: &Datum) -> usize {
        let curve = self.roles.curve(&datum.setting);
        self.curves.partition_point(|other| *other < curve)
    }

    fn is_shown(&self, datum: &Datum) -> bool {
        matches!(self.across, Across::Names(..)) || {
            let number = datum.setting.number(self.roles.x);
            number.is_none_or(|x| self.request.spec.x_limits.holds(x))
        }
    }

    /// The data of each panel that has something to show.
    fn panels<'d>(&self, data: impl IntoIterator<Item = &'d Datum>) -> Vec<Vec<&'d Datum>> {
        let has_mark =
            |data: &Vec<&Datum>| data.iter().any(|datum| self.request.has_mark(datum) && self.is_shown(datum));
        let is_huge = |datum: &&Datum| datum.estimate.and_then(|mean| mean.value.log10()) > Some(HUGE);
        let curves = grouped(data, |datum| (self.roles.panel(&datum.setting), self.rank(datum)));
        let panels =
            grouped(curves, |((panel, _), data)| (panel.clone(), self.request.is_fine && data.iter().any(is_huge)));
        let data = |curves: Vec<(_, Vec<_>)>| Vec::from_iter(curves.into_iter().flat_map(|curve| curve.1));
        panels.into_values().map(data).filter(has_mark).collect()
    }

    /// Adds as many pages as may still be drawn, and returns about how many `data` would fill.
    fn draw(&self, data: &[Datum], drawn: &mut Vec<Drawn>) -> usize {
        let most = match self.request.spec.columns {
            Some(1) => 3,
            _ if self.request.is_fine => 12,
            _ => 6,
        };
        let (before, mut waiting) = (drawn.len(), Vec::new());
        for data in grouped(data, |datum| self.rank(datum) / self.batch).into_values() {
            let panels = self.panels(data);
            let each = panels.len().div_ceil(panels.len().div_ceil(most).max(1));
            waiting.extend(panels.chunks(each.max(1)).map(<[_]>::to_vec));
        }
        waiting.reverse();
        while drawn.len() < MOST_PAGES
            && let Some(panels) = waiting.pop()
        {
            let (page, height) = self.page(&panels);
            match self.halves(&panels).filter(|_| height > TALLEST) {
                Some(halves) => waiting.extend(halves.into_iter().rev().filter(|half| !half.is_empty())),
                None => drawn.push(page),
            }
        }
        drawn.len() - before + waiting.len()
    }

    /// Two pages in place of one: each with half of the panels, or of the rows of the only one.
    fn halves<'d>(&self, panels: &[Vec<&'d Datum>]) -> Option<[Vec<Vec<&'d Datum>>; 2]> {
        let [only] = panels else {
            return Some(<[_; 2]>::from(panels.split_at(panels.len().div_ceil(2))).map(<[_]>::to_vec));
        };
        let rows = Vec::from_iter(grouped(only.iter().copied(), |datum| self.x(datum) as usize).into_values());
        let halves = <[_; 2]>::from(rows.split_at(rows.len().div_ceil(2))).map(|half| self.panels(half.concat()));
        (matches!(self.across, Across::Names(..)) && rows.len() > 1).then_some(halves)
    }

    /// One page and its height.
    fn page(&self, data: &[Vec<&Datum>]) -> (Drawn, f64) {
        let Request { spec, y_label, has_laws, .. } = self.request;
        let (mut panels, mut laws, mut growths) = (Vec::new(), Vec::new(), BTreeMap::new());
        for data in data {
            let mut curves = Vec::new();
            for (rank, mut data) in grouped(data.iter().copied(), |datum| self.rank(datum)) {
                data.sort_by(|a, b| self.x(a).total_cmp(&self.x(b)));
                let growth =
                    (*has_laws && matches!(self.across, Across::Sizes)).then(|| growth(&data, spec.fit)).flatten();
                if let Some(growth) = &growth {
                    let curve = data[0].setting.without(&[Dimension::N]);
                    laws.push(self.study.title(&curve) + ": " + growth.sentence());
                    growths.insert(curve, growth.clone());
                }
                let marks = data.iter().filter(|datum| self.is_shown(datum)).map(|datum| self.mark(datum)).collect();
                curves.push(Curve { name: rank % self.batch, marks, growth });
            }
            panels.push(Panel { title: self.study.title(&self.roles.panel(&data[0].setting)), curves });
        }
        let shown = data.iter().flat_map(|data| grouped(data, |datum| &datum.setting).into_values().flatten());
        let rows: Vec<_> = shown.filter(|datum| self.is_shown(datum)).map(|datum| row(datum, &growths)).collect();
        let curves = (&self.legend.0, &self.legend.1[self.rank(data[0][0]) / self.batch * self.batch..]);
        let remarks = data.iter().flatten().filter_map(|datum| datum.remark).collect();
        let chart = Chart { spec, across: &self.across, y_label, curves, panels: &panels, remarks };
        let (svg, height) = chart.svg(width(spec.columns, panels.len() > 1));
        (Drawn { svg, csv: csv(&rows), laws }, height)
    }

    fn mark(&self, datum: &Datum) -> Mark {
        Mark { x: self.x(datum), y: datum.estimate, counts: datum.counts, unfinished: datum.unfinished > 0 }
    }
}

/// `growths` has those of the page's curves.
pub(super) fn row(datum: &Datum, growths: &BTreeMap<Setting, Growth>) -> Row {
    let row = Row::new(&datum.setting).data("runs", Some(datum.runs)).data("unfinished", Some(datum.unfinished));
    let row = row.data("counts", datum.estimate.map(|_| datum.counts)).estimate("value", datum.estimate);
    let growth = growths.get(&datum.setting.without(&[Dimension::N])).map(|growth| growth.sentence().to_string());
    let growth = (!growths.is_empty()).then(|| ("growth", growth.unwrap_or_default()));
    let more = datum.more.iter().cloned().chain(datum.pairs().map(|pairs| ("pairs", pairs.to_string()))).chain(growth);
    more.fold(row, |row, (column, value)| row.data(column, Some(value)))
}
