//! `amoebot render`.

use std::path::PathBuf;
use std::process::ExitCode;

use amoebot_pictures::Framing;
use amoebot_progress::tell;
use clap::ValueHint;

use super::files::write;
use super::options::{GROUP, RunArgs, number, warn};
use super::{ended, interrupt, progress};
use crate::catalogue::Catalogue;
use crate::error::Result;
use crate::input::numbers::whole;
use crate::pictures::{FRAMES, Format, Layout, MAX_MOMENTS, Moments, Preset, Subject};
use crate::run::OPTIONS;

/// Draw a configuration, a level, moments of a run or a figure of the paper
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  amoebot render final.csv --out final.pdf                         # a file of `run --final`
  amoebot render --level --shape koch --n 500 --out koch.svg       # the goal, without a run
  amoebot render --shape circle --machine unary --n 90 --out circle.png    # the end of a run
  amoebot render --protocol line-formation --n 40 --moments 6 --out strip.tex
  amoebot render --machine unary --n 81 --out forming.gif
  amoebot render --preset subsets --out subsets.pdf

Exit status: that of `run`, if there is a run. The picture is written however it ends.")]
pub(super) struct Args {
    /// Draw this configuration, with one particle a line, or the nodes of this PNG, and make no run
    #[arg(conflicts_with_all = not_for_a_file(), value_hint = ValueHint::FilePath)]
    file: Option<PathBuf>,
    /// Where to write it: .svg, .pdf, .png, .tex (TikZ), or .gif for an animation; may be repeated
    #[arg(long, value_name = "FILE", required = true, value_hint = ValueHint::FilePath)]
    out: Vec<PathBuf>,
    /// Draw the level that --shape and --n name, and make no run
    #[arg(long, conflicts_with_all = ["preset", "moments", "at", "protocol", "case"])]
    level: bool,
    /// The number of leaders that the level is for [default: 1]
    #[arg(long, value_name = "K", requires = "level", value_parser = number::<u8>(1..=3))]
    leaders: Option<u8>,
    /// Redraw a figure of the paper from real runs
    #[arg(long, value_name = "NAME", conflicts_with_all = [GROUP, "moments", "at"])]
    preset: Option<Preset>,
    /// Draw a strip of about this many moments, from the start to the end
    #[arg(long, value_name = "K", conflicts_with = "at", value_parser = number::<u64>(2..=MAX_MOMENTS))]
    moments: Option<u64>,
    /// Draw the configurations after these stages
    #[arg(long, value_name = "STAGE,...", value_delimiter = ',', value_parser = whole)]
    at: Vec<u64>,
    /// About how many frames an animation has [default: 160]
    #[arg(long, value_name = "K", value_parser = number::<u64>(2..=2000))]
    frames: Option<u64>,
    /// The width [default: one column for one configuration, two for several]
    #[arg(long, value_name = "1|2", value_parser = number::<u8>(1..=2))]
    columns: Option<u8>,
    /// Pixels to the inch [default: 300 for PNG, 110 for GIF]
    #[arg(long, value_name = "N", value_parser = number::<u16>(20..=2400))]
    dpi: Option<u16>,
    /// Turn or mirror the grid, so that lines lie level; a formed shape always stands as it was drawn
    #[arg(long)]
    upright: bool,
    /// Never cut off the part of a trail that is far from its shape
    #[arg(long)]
    whole: bool,
    #[command(flatten)]
    run: RunArgs,
}

/// Every flag that is about a run, less those that say how a PNG is read.
fn not_for_a_file() -> impl Iterator<Item = &'static str> {
    let of_a_run =
        OPTIONS.iter().map(|option| option.field).filter(|field| !["n", "invert", "threshold"].contains(field));
    of_a_run.chain(["set", "level", "preset", "moments", "at"])
}

pub(super) fn run(args: Args, catalogue: &Catalogue) -> Result<ExitCode> {
    let formats: Vec<_> = args.out.iter().map(|path| Format::of(path)).collect::<Result<_>>()?;
    let (options, frames) = (&args.run.0, formats.contains(&Format::Gif).then_some(args.frames.unwrap_or(FRAMES)));
    let subject = match (&args.file, args.preset, args.moments) {
        (Some(path), ..) => Subject::File(path.clone()),
        (_, Some(preset), _) => Subject::Preset(preset),
        _ if args.level => Subject::Level(args.leaders.unwrap_or(1)),
        (.., Some(count)) => Subject::Run(Moments::Spread(count)),
        _ => Subject::Run(if args.at.is_empty() { Moments::End } else { Moments::At(args.at) }),
    };
    subject.check(options, frames.is_some())?;
    if args.frames.is_some() && frames.is_none() {
        warn("frames", "without a GIF");
    }
    if args.dpi.is_some() && frames.is_none() && !formats.contains(&Format::Png) {
        warn("dpi", "without a PNG or a GIF");
    }
    options.check_outputs(&args.out, args.file.as_deref())?;
    if args.level {
        args.run.warn_of_unused_in_program(catalogue)?;
    }
    let layout = Layout { framing: Framing { upright: args.upright, whole: args.whole }, columns: args.columns };
    let control = if matches!(subject, Subject::Run(_)) { interrupt::caught(None) } else { progress::shown(None) };
    let drawn = subject.draw(catalogue, options, (layout, frames), &control, |job| args.run.announce(job))?;
    interrupt::release();
    for path in &args.out {
        tell("drawing", None);
        write(path, drawn.file(path, args.dpi)?)?;
    }
    Ok(drawn.run.as_ref().map_or(ExitCode::SUCCESS, ended))
}
