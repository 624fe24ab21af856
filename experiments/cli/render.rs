//! `amoebot render`.

use std::path::{Path, PathBuf};
use std::process::ExitCode;

use amoebot_pictures::{Framing, animation};
use clap::{ValueHint, value_parser};

use super::files::{check_outputs, write};
use super::options::{GROUP, RunArgs};
use super::{ended, interrupt};
use crate::catalogue::Catalogue;
use crate::error::{Error, Result};
use crate::input::numbers::whole;
use crate::pictures::{Layout, MAX_MOMENTS, Moments, Picture, Preset};

/// Draw a configuration, a level, moments of a run or a figure of the paper
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  amoebot render final.csv --out final.pdf                         # a file of `run --final`
  amoebot render --level --shape koch --n 500 --out koch.svg       # the goal, without a run
  amoebot render --shape circle --machine unary --n 90 --out circle.png    # the end of a run
  amoebot render --protocol line-formation --n 40 --moments 6 --out strip.tex
  amoebot render --machine unary --n 81 --upright --out forming.gif
  amoebot render --preset subsets --out subsets.pdf

Exit status: that of `run`, if there is a run. The picture is written however it ends.")]
pub(super) struct Args {
    /// Draw this configuration, with one particle a line, and make no run
    #[arg(conflicts_with_all = [GROUP, "level", "preset", "moments", "at"], value_hint = ValueHint::FilePath)]
    file: Option<PathBuf>,
    /// Where to write it: .svg, .pdf, .png, .tex (TikZ), or .gif for an animation; may be repeated
    #[arg(long, value_name = "FILE", required = true, value_hint = ValueHint::FilePath)]
    out: Vec<PathBuf>,
    /// Draw the level that --shape and --n name, and make no run
    #[arg(long, conflicts_with_all = ["preset", "moments", "at", "protocol", "case"])]
    level: bool,
    /// The number of leaders that the level is for [default: 1]
    #[arg(long, value_name = "K", requires = "level", value_parser = value_parser!(u8).range(1..=3))]
    leaders: Option<u8>,
    /// Redraw a figure of the paper from real runs
    #[arg(long, value_name = "NAME", conflicts_with_all = [GROUP, "moments", "at"])]
    preset: Option<Preset>,
    /// Draw a strip of about this many moments, from the start to the end
    #[arg(long, value_name = "K", conflicts_with = "at", value_parser = value_parser!(u64).range(2..=MAX_MOMENTS))]
    moments: Option<u64>,
    /// Draw the configurations after these stages
    #[arg(long, value_name = "STAGE,...", value_delimiter = ',', value_parser = whole)]
    at: Vec<u64>,
    /// About how many frames an animation has
    #[arg(long, value_name = "K", default_value_t = 160, value_parser = value_parser!(u64).range(2..=2000))]
    frames: u64,
    /// The width [default: one column for one configuration, two for several]
    #[arg(long, value_name = "1|2", value_parser = value_parser!(u8).range(1..=2))]
    columns: Option<u8>,
    /// Pixels to the inch [default: 300 for PNG, 110 for GIF]
    #[arg(long, value_name = "N", value_parser = value_parser!(u16).range(20..=2400))]
    dpi: Option<u16>,
    /// Turn or mirror the grid, so that lines lie level and a shape stands on its broad side
    #[arg(long)]
    upright: bool,
    /// Never cut off the part of a trail that is far from its shape
    #[arg(long)]
    whole: bool,
    #[command(flatten)]
    run: RunArgs,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Format {
    Svg,
    Pdf,
    Png,
    Tikz,
    Gif,
}

impl Format {
    fn of(path: &Path) -> Result<Self> {
        Ok(match path.extension().unwrap_or_default().to_ascii_lowercase().to_str() {
            Some("svg") => Self::Svg,
            Some("pdf") => Self::Pdf,
            Some("png") => Self::Png,
            Some("tex" | "tikz") => Self::Tikz,
            Some("gif") => Self::Gif,
            _ => return Err(Error::invalid("the name must end in .svg, .pdf, .png, .tex or .gif").at(path.display())),
        })
    }
}

pub(super) fn run(args: Args, catalogue: &Catalogue) -> Result<ExitCode> {
    let formats: Vec<_> = args.out.iter().map(|path| Format::of(path)).collect::<Result<_>>()?;
    let (options, animated) = (&args.run.0, formats.contains(&Format::Gif));
    if animated && (args.file.is_some() || args.level || args.preset.is_some()) {
        return Err(Error::impossible(
            "a GIF shows a run, and a file, a level or a preset is a still: use .svg, .pdf, .png or .tex",
        ));
    }
    check_outputs(&args.out, options, args.file.as_deref())?;
    let layout = Layout { framing: Framing { upright: args.upright, whole: args.whole }, columns: args.columns };
    let (page, frames, run) = match (&args.file, args.preset) {
        (Some(path), _) => (layout.file(path)?, Vec::new(), None),
        (_, Some(preset)) => (preset.draw(catalogue, layout)?, Vec::new(), None),
        _ if args.level => (layout.level(catalogue, options, args.leaders.unwrap_or(1))?, Vec::new(), None),
        _ => {
            let chosen = if args.at.is_empty() { Moments::End } else { Moments::At(args.at) };
            let (moments, frames) = (args.moments.map_or(chosen, Moments::Spread), animated.then_some(args.frames));
            let Picture { page, frames, run } =
                layout.run(catalogue, options, &moments, frames, &interrupt::caught(None))?;
            (page, frames, Some(run))
        }
    };
    for (path, format) in args.out.iter().zip(formats) {
        let dpi = |usual: f64| args.dpi.map_or(usual, f64::from);
        match format {
            Format::Svg => write(path, page.svg()),
            Format::Pdf => write(path, amoebot_print::pdf(&page.svg()).map_err(Error::impossible)?),
            Format::Png => write(path, amoebot_print::png(&page.svg(), dpi(300.0)).map_err(Error::impossible)?),
            Format::Tikz => write(path, page.tikz()),
            Format::Gif => write(path, animation(&frames, dpi(110.0)).map_err(Error::impossible)?),
        }?;
    }
    Ok(run.as_ref().map_or(ExitCode::SUCCESS, ended))
}
