//! The figures that split a whole: runs by leaders, and runs by outcome.

use std::collections::BTreeSet;

use amoebot_print::{Text, width, with_commas};
use amoebot_tables::Outcome;

use super::{Drawn, Figure, MOST_PAGES, pages};
use crate::chart::{Bar, Shares};
use crate::study::{Cell, Dimension, Setting, Study, grouped};
use crate::table::{Row, csv};
use crate::value::Value;

/// As many as fit on a page if each has a heading.
const BARS_PER_PAGE: usize = 20;
/// From this many on, numbers of leaders are not told apart.
const MANY_LEADERS: u64 = 6;

/// A figure of shares, before it is laid out.
struct Split {
    name: &'static str,
    caption: &'static str,
    label: &'static str,
    /// The sign and the name of each part.
    parts: Vec<(String, Text)>,
    /// The dimensions that name a bar. The others make its heading.
    naming: &'static [Dimension],
    /// Each with its setting, its amount of each part, and its note.
    bars: Vec<(Setting, Vec<f64>, String)>,
}

impl Split {
    fn draw(mut self, study: &Study, columns: Option<u8>) -> Vec<Figure> {
        self.bars.sort_by_cached_key(|bar| bar.0.without(self.naming));
        let drawn = self.bars.chunks(BARS_PER_PAGE).take(MOST_PAGES).map(|page| {
            let (mut bars, mut rows) = (Vec::new(), Vec::new());
            for (setting, amounts, note) in page {
                let total: f64 = amounts.iter().sum();
                let shares: Vec<_> = amounts.iter().map(|amount| amount / total).collect();
                rows.extend(self.parts.iter().zip(&shares).map(|((_, part), share)| {
                    Row::new(setting)
                        .data("part", Some(part))
                        .data("share", Some(Value::from(*share).literal()))
                        .data("note", Some(note))
                }));
                let heading = study.title(&setting.without(self.naming));
                bars.push(Bar { heading, name: setting.only(self.naming).text(), shares, note: note.as_str().into() });
            }
            let is_wide = self.parts.len() > 5 || bars.len() > 16;
            let svg = Shares { label: self.label, parts: &self.parts, bars: &bars }.svg(width(columns, is_wide));
            Drawn { svg, csv: csv(&rows), laws: Vec::new() }
        });
        pages(self.name, &self.caption.into(), drawn, self.bars.len().div_ceil(BARS_PER_PAGE))
    }
}

/// Drawn for the experiments in which some run ends with several leaders.
pub(super) fn leaders(study: &Study, columns: Option<u8>) -> Vec<Figure> {
    let families = grouped(&study.cells, |(setting, _)| setting.experiment().without(&[Dimension::PORTS]));
    let several =
        |cells: &Vec<(&Setting, &Cell)>| cells.iter().flat_map(|(_, cell)| cell.leaders.keys()).any(|&k| k > 1);
    let cells: Vec<_> =
        families.into_values().filter(several).flatten().filter(|(_, cell)| !cell.leaders.is_empty()).collect();
    let numbers: BTreeSet<_> =
        cells.iter().flat_map(|(_, cell)| cell.leaders.keys()).map(|&k| k.min(MANY_LEADERS)).collect();
    let name = |leaders| match leaders {
        1 => "one leader".to_owned(),
        2 => "two leaders".to_owned(),
        3 => "three leaders".to_owned(),
        MANY_LEADERS => format!("{leaders} or more"),
        _ => format!("{leaders} leaders"),
    };
    let runs_with = |cell: &Cell| {
        let part = |&k: &u64| cell.leaders.iter().filter(|(own, _)| MANY_LEADERS.min(**own) == k).map(|it| it.1).sum();
        numbers.iter().map(part).collect()
    };
    let split = Split {
        name: "leaders",
        caption: "Leaders elected under each port labelling, over all n, in the runs that came to an end.",
        label: "share of runs",
        parts: numbers.iter().map(|&k| (k.to_string(), name(k).into())).collect(),
        naming: &[Dimension::PORTS],
        bars: runs_over_all_n(cells, runs_with),
    };
    split.draw(study, columns)
}

/// Drawn if some run did not finish.
pub(super) fn outcomes(study: &Study, columns: Option<u8>) -> Vec<Figure> {
    let outcomes: BTreeSet<_> = study.cells.values().flat_map(|cell| cell.outcomes.keys().copied()).collect();
    if outcomes.iter().all(|&outcome| outcome == Outcome::Done) {
        return Vec::new();
    }
    let split = Split {
        name: "outcomes",
        caption: "How the runs ended, over all n.",
        label: "share of runs",
        parts: outcomes.iter().map(|outcome| (outcome.name()[..1].to_uppercase(), outcome.name().into())).collect(),
        naming: &[Dimension::SCHEDULER],
        bars: runs_over_all_n(study.cells.iter().collect(), |cell| {
            outcomes.iter().map(|&outcome| cell.ended(outcome)).collect()
        }),
    };
    split.draw(study, columns)
}

fn runs_over_all_n(
    cells: Vec<(&Setting, &Cell)>,
    runs: impl Fn(&Cell) -> Vec<usize>,
) -> Vec<(Setting, Vec<f64>, String)> {
    let bar = |(setting, cells): (Setting, Vec<(&Setting, &Cell)>)| {
        let by_cell: Vec<_> = cells.iter().map(|(_, cell)| runs(cell)).collect();
        let sums = (0..by_cell[0].len()).map(|part| by_cell.iter().map(|runs| runs[part] as f64).sum());
        let total = by_cell.iter().flatten().sum::<usize>() as u64;
        (setting, sums.collect(), format!("{} run{}", with_commas(total), if total == 1 { "" } else { "s" }))
    };
    grouped(cells, |(setting, _)| setting.without(&[Dimension::N])).into_iter().map(bar).collect()
}
