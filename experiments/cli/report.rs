//! `amoebot report`.

use std::path::PathBuf;
use std::process::ExitCode;

use amoebot_report::{Dimension, FigureSpec, Formula, Limits, Scale};
use clap::ValueHint;

use super::{print, progress};
use crate::catalogue::Catalogue;
use crate::error::{Error, Result};
use crate::results::Results;

/// Write the figures, the statistics and the report of a results folder, or compare several
#[derive(clap::Args)]
#[command(after_help = "Examples:
  amoebot report results
  amoebot report results --baseline uniform --columns 1
  amoebot report results --name by-start --y moves --group start --facet scheduler
  amoebot report results --x scheduler --only n=200 --only start=blob
  amoebot report results --name level --phase straightening --divide 'n^2' --fit 64..
  amoebot report baseline variant --out compared")]
pub(super) struct Args {
    /// The folder that a sweep wrote; further ones are compared with it
    #[arg(required = true, value_name = "DIR", value_hint = ValueHint::DirPath)]
    folders: Vec<PathBuf>,
    /// Where the report goes [default: into the folder, if there is only one]
    #[arg(long, value_name = "DIR", value_hint = ValueHint::DirPath)]
    out: Option<PathBuf>,
    /// The range of n that laws are fitted to; either end may be left out [default: chosen for each curve]
    #[arg(long, value_name = "FROM..TO")]
    fit: Option<Limits>,
    /// The figure that the page opens with
    #[arg(long, value_name = "NAME")]
    main: Option<String>,
    /// The scheduler that the others are compared with [default: synchronous, or the first]
    #[arg(long, value_name = "SCHEDULER")]
    baseline: Option<String>,
    /// The width of the figures [default: one column for one panel, two for more]
    #[arg(long, value_name = "1|2")]
    columns: Option<u8>,
    #[command(flatten, next_help_heading = "A figure of your own")]
    figure: Option<FigureArgs>,
}

#[derive(clap::Args)]
struct FigureArgs {
    /// The name of its files [default: custom]
    #[arg(long)]
    name: Option<String>,
    /// The parameter along the curves: n, scheduler, start, lambda, ...
    #[arg(long, value_name = "PARAMETER")]
    x: Option<Dimension>,
    /// stages, rounds, moves, messages, work, time, parallelism, steps, seconds or a protocol's measure [default: stages]
    #[arg(long, value_name = "QUANTITY")]
    y: Option<String>,
    /// The parameters that tell curves apart
    #[arg(long, value_name = "PARAMETER,...", value_delimiter = ',')]
    group: Vec<Dimension>,
    /// The parameters that tell panels apart
    #[arg(long, value_name = "PARAMETER,...", value_delimiter = ',')]
    facet: Vec<Dimension>,
    /// Show only the runs with this value; repeat it for more values or parameters
    #[arg(long, value_name = "PARAMETER=VALUE", value_parser = choice)]
    only: Vec<(Dimension, String)>,
    /// auto, linear, log, double-log or digits
    #[arg(long, value_name = "SCALE")]
    x_scale: Option<Scale>,
    /// auto, linear, log, double-log or digits
    #[arg(long, value_name = "SCALE")]
    y_scale: Option<Scale>,
    /// The stretch of x that is shown
    #[arg(long, value_name = "FROM..TO", allow_hyphen_values = true)]
    x_limits: Option<Limits>,
    /// The stretch of y that is shown
    #[arg(long, value_name = "FROM..TO", allow_hyphen_values = true)]
    y_limits: Option<Limits>,
    /// Stands above the figure
    #[arg(long, value_name = "TEXT")]
    title: Option<String>,
    /// Replaces the label of x
    #[arg(long, value_name = "TEXT")]
    x_label: Option<String>,
    /// Replaces the label of y
    #[arg(long, value_name = "TEXT")]
    y_label: Option<String>,
    /// Count only this phase
    #[arg(long, value_name = "NAME")]
    phase: Option<String>,
    /// Divide y by this law, such as n^2, so that a curve which follows it is level
    #[arg(long, value_name = "LAW")]
    divide: Option<Formula>,
    /// Draw this law beside the curves, such as 'n log n'; may be repeated
    #[arg(long, value_name = "LAW")]
    reference: Vec<Formula>,
    /// Whether a strip under the curves shows their slopes [default: true]
    #[arg(long, value_name = "true|false")]
    slopes: Option<bool>,
    /// Draw a heat map: x goes across, this parameter goes up, and y is the colour
    #[arg(long, value_name = "PARAMETER")]
    heat_map: Option<Dimension>,
}

fn choice(text: &str) -> std::result::Result<(Dimension, String), String> {
    let (parameter, value) = text.split_once('=').ok_or("write it as PARAMETER=VALUE, such as start=blob")?;
    Ok((parameter.parse()?, value.to_owned()))
}

impl From<FigureArgs> for FigureSpec {
    fn from(args: FigureArgs) -> Self {
        let mut figure = Self::default();
        args.only.into_iter().for_each(|(parameter, value)| figure.only.entry(parameter).or_default().0.push(value));
        figure.name = args.name.or(Some("custom".into()));
        (figure.x, figure.y, figure.group, figure.facet) = (args.x, args.y, args.group, args.facet);
        (figure.x_scale, figure.y_scale) = (args.x_scale.unwrap_or_default(), args.y_scale.unwrap_or_default());
        (figure.x_limits, figure.y_limits) = (args.x_limits.unwrap_or_default(), args.y_limits.unwrap_or_default());
        (figure.title, figure.x_label, figure.y_label) = (args.title, args.x_label, args.y_label);
        (figure.phase, figure.divide, figure.reference) = (args.phase, args.divide, args.reference);
        (figure.slopes, figure.heat_map) = (args.slopes, args.heat_map);
        figure
    }
}

pub(super) fn run(args: Args, catalogue: &Catalogue) -> Result<ExitCode> {
    let results = args.folders.iter().map(Results::open).collect::<Result<Vec<_>>>()?;
    let out = match (&args.out, &args.folders[..]) {
        (Some(out), _) | (None, [out]) => out,
        _ => return Err(Error::invalid("a report of several folders needs one of its own: give --out DIR")),
    };
    let mut options = results[0].report_options()?;
    options.fit = args.fit.unwrap_or(options.fit);
    options.main = args.main.or(options.main);
    options.baseline = args.baseline.or(options.baseline);
    options.columns = args.columns.or(options.columns);
    if let Some(figure) = args.figure.map(FigureSpec::from) {
        options.figure.retain(|other| other.name != figure.name);
        options.figure.push(figure);
    }
    let written = catalogue.compare(&results, out, &options, &progress::shown(None))?;
    print(format_args!("{}\n\nThe report is {}", written.findings, written.page.display()))?;
    Ok(ExitCode::SUCCESS)
}
