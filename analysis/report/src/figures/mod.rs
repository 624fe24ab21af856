//! Which figures a study gets.

mod arrange;
mod bars;
mod history;

use std::cmp::Reverse;

use amoebot_print::Text;
use amoebot_tables::Outcome;
use arrange::Request;

use crate::statistics::Estimate;
use crate::study::{
    COUNTERS, Cell, Datum, Dimension, FATES, MOST_HISTORIES, Setting, Study, datum, dimensions, grouped, is_measure,
    values,
};
use crate::value::Value;
use crate::{Error, FigureSpec, Options, Scale};

/// A figure with more panels than fit on this many pages is cut short, and says so.
const MOST_PAGES: usize = 4;

/// One page of a figure.
pub struct Figure {
    /// The name of its files.
    pub name: String,
    pub caption: Text,
    pub svg: String,
    pub csv: Vec<u8>,
}

/// Every figure that the study has data for, the user's first. `ratios` has those of each counter.
pub fn figures(study: &Study, options: &Options, ratios: &[Vec<Datum>], baseline: &str) -> Result<Vec<Figure>, Error> {
    let mut figures = Vec::new();
    for (index, spec) in options.figure.iter().enumerate() {
        let spec = FigureSpec { columns: spec.columns.or(options.columns), ..spec.resolved(&study.parameters()) };
        figures.extend(custom(study, spec.name(index), spec)?);
    }
    for figure in standard(study, options.columns, ratios, baseline) {
        if figures.iter().all(|taken| taken.name != figure.name) {
            figures.push(figure);
        }
    }
    Ok(figures)
}

fn standard(study: &Study, columns: Option<u8>, ratios: &[Vec<Datum>], baseline: &str) -> Vec<Figure> {
    let spec = |x, group: &[Dimension]| FigureSpec { x, group: group.to_vec(), columns, ..FigureSpec::default() };
    let plain = |name: &str, caption: String, y_label: &str, spec| Request {
        name: name.to_owned(),
        caption: caption.into(),
        y_label: y_label.into(),
        fit: false,
        spec,
    };
    let counter = |name: &str| of_means(name.to_owned(), name, spec(None, &[])).draw(study, &study.means(name));
    let mut figures = vec![counter("stages")];

    let machines = grouped(study.means("stages"), |datum| datum.setting.without(&[Dimension::MACHINE, Dimension::N]));
    let both = |data: &Vec<Datum>| values(data.iter().map(|datum| &datum.setting), Dimension::MACHINE).len() > 1;
    let machines: Vec<_> = machines.into_values().filter(both).flatten().collect();
    let caption =
        "The two machines side by side. On a double-log scale each equal step multiplies the number of digits.";
    let request = plain("machines", caption.into(), "stages", spec(Some(Dimension::N), &[Dimension::MACHINE]));
    figures.push(Request { fit: true, ..request }.draw(study, &machines));

    for (name, counter, ratios) in [("schedulers", "stages", &ratios[0]), ("scheduler-rounds", "rounds", &ratios[1])] {
        let caption = format!(
            "Each scheduler's {counter} over those of {baseline}: geometric means of runs from the same start."
        );
        figures.push(
            plain(name, caption, &format!("{counter} relative to {baseline}"), spec(None, &[])).draw(study, ratios),
        );
    }

    for measure in study.quantities().into_iter().filter(|name| is_measure(name)) {
        let name: String = measure.chars().take(60).map(|c| if c.is_ascii_alphanumeric() { c } else { '-' }).collect();
        let linear = |x| FigureSpec { y_scale: Scale::Linear, ..spec(x, &[]) };
        let last = study.means(measure);
        let request = of_means(format!("final-{name}"), measure, linear(swept(&last)));
        figures.push(request.draw(study, &last));
        let caption = format!("Mean {measure} over time, of up to {MOST_HISTORIES} runs a curve.");
        let request = plain(&format!("series-{name}"), caption, measure, linear(Some(Dimension::STAGE)));
        figures.push(request.draw(study, &history::over_time(study, measure)));
    }

    figures.extend(COUNTERS[1..].iter().copied().map(counter));
    let caption = "Mean stages of each phase, under the first scheduler.";
    let request = plain("phase-growth", caption.into(), "stages", spec(Some(Dimension::N), &[Dimension::PHASE]));
    figures.push(Request { fit: true, ..request }.draw(study, &phase_growth(study)));
    figures.push(bars::phases(study, columns));
    let caption =
        "Mean messages of each kind in a run, at the largest n under the first scheduler. A count of 0 has no mark.";
    let request = plain("message-kinds", caption.into(), "messages", spec(Some(Dimension::KIND), &[Dimension::FATE]));
    figures.push(request.draw(study, &traffic(study)));
    figures.extend([bars::leaders(study, columns), bars::outcomes(study, columns)]);
    figures.into_iter().flatten().collect()
}

/// The protocol's own parameter that takes the most values in `data`, if all have one that varies.
fn swept(data: &[Datum]) -> Option<Dimension> {
    let settings = || data.iter().map(|datum| &datum.setting);
    let own = dimensions(settings()).into_iter().filter(|d| d.is_own() && settings().all(|s| s.get(*d).is_some()));
    // Older rows of a user's protocol have its parameter only after its name.
    let unnamed = settings().all(|s| s.number(Dimension::PROTOCOL).is_some()).then_some(Dimension::PROTOCOL);
    let counted = own.chain(unnamed).map(|dimension| (values(settings(), dimension).len(), dimension));
    counted.filter(|&(count, _)| count > 1).min_by_key(|&(count, _)| Reverse(count)).map(|(_, dimension)| dimension)
}

fn of_means(name: String, quantity: &str, spec: FigureSpec) -> Request {
    let (caption, y_label) = match quantity {
        "steps" => ("Mean activations that the engine computed in a finished run.".into(), "computed steps".into()),
        "seconds" => ("Mean wall time of a finished run.".into(), "wall time (s)".into()),
        _ if is_measure(quantity) => {
            (format!("Mean {quantity} at the end of a run, or at its stage limit."), format!("final {quantity}"))
        }
        _ => (format!("Mean {quantity} of the finished runs."), quantity.into()),
    };
    Request { name, caption: caption.into(), y_label: y_label.into(), fit: spec.y_scale != Scale::Linear, spec }
}

fn custom(study: &Study, name: String, spec: FigureSpec) -> Result<Vec<Figure>, Error> {
    let refuse = |cause: String| Err(Error::Options(format!("figure `{name}`: {cause}")));
    let (quantity, known) = (spec.y.as_deref().unwrap_or("stages"), study.quantities());
    if is_measure(quantity) && !known.contains(quantity) && !known.is_empty() {
        return refuse(format!("these runs have no `{quantity}`. They have {}", Vec::from_iter(known).join(", ")));
    }
    let mut data = study.means(quantity);
    for (&dimension, choices) in &spec.only {
        let present: Vec<_> = values(study.cells.keys(), dimension).into_iter().map(|name| name.as_str()).collect();
        data.retain(|datum| choices.0.iter().any(|choice| datum.setting.has(dimension, choice)));
        if data.is_empty() {
            let (key, wanted) = (dimension.name(), choices.0.join(" or "));
            return refuse(format!("no run is left with {key} {wanted}. These runs have {}", present.join(", ")));
        }
    }
    Ok(of_means(name, quantity, spec.clone()).draw(study, &data))
}

/// Mean stages by phase, for one curve of each experiment that has several phases and sizes.
fn phase_growth(study: &Study) -> Vec<Datum> {
    let mut data = Vec::new();
    let divided = study.cells.iter().filter(|(_, cell)| cell.phases.len() > 1);
    for cells in grouped(divided, |(setting, _)| setting.experiment()).into_values() {
        let first = grouped(cells, |(setting, _)| setting.only(&[Dimension::SCHEDULER])).into_values().next();
        for (setting, cell) in first.filter(|sizes| sizes.len() > 1).unwrap_or_default() {
            for (number, (phase, sum)) in (1..).zip(&cell.phases).filter(|(_, phase)| phase.1.log10().is_some()) {
                // The number keeps the phases in their order.
                data.push(cell_mean(setting.with(Dimension::PHASE, format!("{number:2} {phase}")), cell, *sum));
            }
        }
    }
    data
}

/// The mean of something of which a cell keeps only the `sum` over its finished runs.
fn cell_mean(setting: Setting, cell: &Cell, sum: Value) -> Datum {
    datum(setting, cell, "stages", Some(Estimate::point(sum / cell.ended(Outcome::Done) as f64)))
}

/// Mean messages by kind and fate, for one cell of each experiment.
fn traffic(study: &Study) -> Vec<Datum> {
    let mut data = Vec::new();
    for cells in grouped(study.largest(), |(setting, _)| Setting::experiment(setting)).values() {
        let (setting, cell) = cells[0];
        for (kind, sums) in &cell.traffic {
            for (fate, &sum) in FATES.into_iter().zip(sums).filter(|(_, sum)| sum.log10().is_some()) {
                data.push(cell_mean(setting.with(Dimension::KIND, kind).with(Dimension::FATE, fate), cell, sum));
            }
        }
    }
    data
}

/// Names and captions the SVG and CSV of the first of `needed` pages.
fn pages(name: &str, caption: &Text, drawn: impl Iterator<Item = (String, Vec<u8>)>, needed: usize) -> Vec<Figure> {
    let page = |(number, (svg, csv)): (usize, _)| {
        let mut caption =
            caption.clone() + if needed > 1 { format!(" Part {number} of {needed}.") } else { String::new() };
        if number == MOST_PAGES && needed > MOST_PAGES {
            caption = caption + " The other parts are not drawn: choose some with `amoebot report --only`.";
        }
        Figure { name: if number == 1 { name.to_owned() } else { format!("{name}-{number}") }, caption, svg, csv }
    };
    (1..).zip(drawn).map(page).collect()
}
