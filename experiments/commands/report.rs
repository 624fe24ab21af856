//! `amoebot report`.

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::process::ExitCode;

use amoebot_report::{Choices, Dimension, FigureSpec, Options, Scale};
use amoebot_tables::Results;
use serde::Deserialize;

use crate::{Catalogue, Result};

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
    /// The parameter along the curves: n, scheduler, start, protocol (or lambda), ...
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
        let mut only = BTreeMap::<_, Choices>::new();
        args.only.into_iter().for_each(|(parameter, value)| only.entry(parameter).or_default().0.push(value));
        Self {
            name: args.name.or(Some("custom".into())),
            x: args.x,
            y: args.y,
            group: args.group,
            facet: args.facet,
            only,
            x_scale: args.x_scale.unwrap_or_default(),
            y_scale: args.y_scale.unwrap_or_default(),
            columns: None,
        }
    }
}

pub(super) fn run(args: Args, _: &Catalogue) -> Result<ExitCode> {
    let results = Results::open(&args.folder)?;
    let in_spec = Option::<Options>::deserialize(&results.manifest().spec["report"]);
    let mut options = in_spec.map_err(|cause| format!("the spec's [report] table: {cause}"))?.unwrap_or_default();
    options.baseline = args.baseline.or(options.baseline);
    options.columns = args.columns.or(options.columns);
    if let Some(figure) = args.figure.map(FigureSpec::from) {
        options.figure.retain(|other| other.name != figure.name);
        options.figure.push(figure);
    }
    let written = amoebot_report::report(&args.folder, &options)?;
    super::print(format_args!("{}\n\nThe report is {}", written.findings, written.page.display()))?;
    Ok(ExitCode::SUCCESS)
}
