//! Which figures a study gets.

mod arrange;
mod bars;
mod custom;
mod history;
mod parts;
mod roles;
mod schedulers;
mod standard;

use amoebot_print::Text;
use arrange::Request;

use crate::study::quantity::{TIME, WORK, is_measure, label, short};
use crate::study::{Comparison, Dimension, Study, grouped, values};
use crate::{Error, FigureSpec, Options};

/// A figure with more panels than fit on this many pages is cut short, and says so.
const MOST_PAGES: usize = 4;

/// What is on one page of a figure.
pub struct Drawn {
    pub svg: String,
    pub csv: Vec<u8>,
    /// What is found about the growth of each curve.
    pub laws: Vec<Text>,
}

/// One page of a figure.
pub struct Figure {
    /// The name of its files.
    pub name: String,
    pub caption: Text,
    pub drawn: Drawn,
}

/// A figure that is yet to be drawn. It has no pages if the runs have no data for it.
pub struct Plan<'a> {
    pub name: String,
    /// Whether the user asked for it.
    pub is_own: bool,
    pub draw: Box<dyn Fn() -> Vec<Figure> + Sync + 'a>,
}

impl<'a> Plan<'a> {
    fn new(name: &str, draw: impl Fn() -> Vec<Figure> + Sync + 'a) -> Self {
        Self { name: name.to_owned(), is_own: false, draw: Box::new(draw) }
    }
}

/// The user's figures, and the standard ones that they do not replace.
pub fn plans<'a>(study: &'a Study, options: &Options, comparisons: &'a [Comparison]) -> Result<Vec<Plan<'a>>, Error> {
    let mut plans = Vec::new();
    for (index, spec) in options.figure.iter().enumerate() {
        let (columns, fit) = (spec.columns.or(options.columns), spec.fit.or(options.fit));
        let spec = FigureSpec { columns, fit, ..spec.resolved(&study.parameters()) };
        let name = spec.name(index);
        let plan =
            custom::plan(study, &name, spec).map_err(|cause| Error::Options(format!("figure `{name}`: {cause}")))?;
        plans.push(Plan { is_own: true, ..plan });
    }
    let common = FigureSpec { columns: options.columns, fit: options.fit, ..FigureSpec::default() };
    for plan in standard::plans(study, &common, comparisons) {
        if plans.iter().all(|taken| taken.name != plan.name) {
            plans.push(plan);
        }
    }
    Ok(plans)
}

/// The index of the figure that the page opens with: the user's, or else the one that shows what was varied.
pub fn main(study: &Study, options: &Options, figures: &[Figure]) -> Result<usize, Error> {
    let find = |is_it: &dyn Fn(&str) -> bool| figures.iter().position(|figure| is_it(&figure.name));
    let named = |wanted: &str| find(&|name| name == wanted);
    match &options.main {
        // An unfinished sweep may not have the data for any figure yet.
        Some(main) if !study.quantities().is_empty() => named(main).ok_or_else(|| {
            let names: Vec<_> = figures.iter().map(|figure| figure.name.as_str()).collect();
            Error::Options(format!("the main figure `{main}` is not drawn. These are: {}", names.join(", ")))
        }),
        _ if !options.figure.is_empty() || values(study.cells.keys(), Dimension::FOLDER).len() > 1 => Ok(0),
        _ => {
            let measure = find(&|name| study.is_timed() && name.starts_with("final-"));
            let leaders = named("leaders").filter(|_| values(study.cells.keys(), Dimension::PORTS).len() > 1);
            // The schedulers of one experiment fit into one panel, which also shows how they grow.
            let is_one_panel = grouped(study.cells.keys(), |setting| setting.experiment()).len() == 1
                && values(study.cells.keys(), Dimension::N).len() > 1;
            let costs = named(schedulers::COSTS);
            let schedulers = if is_one_panel { costs.and(named(short(study.clock()))) } else { costs };
            Ok(named("crashes").or(measure).or(leaders).or(schedulers).unwrap_or(0))
        }
    }
}

/// The figure of the means of `quantity`.
fn of_means(name: &str, quantity: &str, spec: FigureSpec) -> Request {
    let (caption, y_label) = match quantity {
        "steps" => ("Mean activations that the engine computed in a finished run.".into(), "computed steps".into()),
        "seconds" => ("Mean wall time of a finished run.".into(), "wall time (s)".into()),
        WORK => ("Mean activations of a finished run that were not idle.".into(), label(WORK).into()),
        TIME => ("Mean activations of a particle in a finished run, idle ones included.".into(), label(TIME).into()),
        _ if is_measure(quantity) => {
            (format!("Mean {quantity} at the end of a run, or at its stage limit."), format!("final {quantity}"))
        }
        _ => (format!("Mean {} of the finished runs.", label(quantity)), label(quantity).into()),
    };
    Request { has_laws: true, ..Request::new(name, caption, y_label, spec) }
}

/// Names and captions the first of `needed` pages.
fn pages(name: &str, caption: &Text, drawn: impl Iterator<Item = Drawn>, needed: usize) -> Vec<Figure> {
    let page = |(number, drawn): (usize, _)| {
        let mut caption =
            caption.clone() + if needed > 1 { format!(" Part {number} of {needed}.") } else { String::new() };
        if number == MOST_PAGES && needed > MOST_PAGES {
            caption = caption + " The other parts are not drawn: choose some with `amoebot report --only`.";
        }
        Figure { name: if number == 1 { name.to_owned() } else { format!("{name}-{number}") }, caption, drawn }
    };
    (1..).zip(drawn).map(page).collect()
}
