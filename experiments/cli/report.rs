//! `amoebot report`.

use std::path::PathBuf;
use std::process::ExitCode;

use amoebot_report::{Dimension, FigureSpec, Scale};

use super::{print, progress};
use crate::catalogue::Catalogue;
use crate::error::Result;
use crate::results::Results;

/// Write the figures, the statistics and the report of a results folder
#[derive(clap::Args)]
#[command(after_help = "Examples:
  amoebot report results
  amoebot report results --baseline uniform --columns 1
  amoebot report results --name by-start --y moves --group start --facet scheduler
  amoebot report results --x scheduler --only n=200 --only start=blob")]
pub(super) struct Args {
    /// The folder that a sweep wrote
    folder: PathBuf,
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
    /// stages, rounds, moves, messages, steps, seconds or a protocol's measure [default: stages]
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
    /// auto, linear, log or double-log
    #[arg(long, value_name = "SCALE", value_parser = scale)]
    x_scale: Option<Scale>,
    /// auto, linear, log or double-log
    #[arg(long, value_name = "SCALE", value_parser = scale)]
    y_scale: Option<Scale>,
}

fn choice(text: &str) -> std::result::Result<(Dimension, String), String> {
    let (parameter, value) = text.split_once('=').ok_or("write it as PARAMETER=VALUE, such as start=blob")?;
    Ok((parameter.parse()?, value.to_owned()))
}

fn scale(name: &str) -> serde_json::Result<Scale> {
    serde_json::from_value(name.into())
}

impl From<FigureArgs> for FigureSpec {
    fn from(args: FigureArgs) -> Self {
        let mut figure = Self::default();
        args.only.into_iter().for_each(|(parameter, value)| figure.only.entry(parameter).or_default().0.push(value));
        figure.name = args.name.or(Some("custom".into()));
        (figure.x, figure.y, figure.group, figure.facet) = (args.x, args.y, args.group, args.facet);
        (figure.x_scale, figure.y_scale) = (args.x_scale.unwrap_or_default(), args.y_scale.unwrap_or_default());
        figure
    }
}

pub(super) fn run(args: Args, catalogue: &Catalogue) -> Result<ExitCode> {
    let results = Results::open(&args.folder)?;
    let mut options = results.report_options()?;
    options.baseline = args.baseline.or(options.baseline);
    options.columns = args.columns.or(options.columns);
    if let Some(figure) = args.figure.map(FigureSpec::from) {
        options.figure.retain(|other| other.name != figure.name);
        options.figure.push(figure);
    }
    let written = catalogue.report(&results, &options, &progress::shown(None))?;
    print(format_args!("{}\n\nThe report is {}", written.findings, written.page.display()))?;
    Ok(ExitCode::SUCCESS)
}
