//! `amoebot render`.

use std::path::{Path, PathBuf};
use std::process::ExitCode;

use amoebot_pictures::{Framing, animation};
use amoebot_progress::tell;
use clap::ValueHint;

use super::files::{check_outputs, write};
use super::options::{GROUP, RunArgs, number, warn};
use super::{ended, interrupt};
use crate::catalogue::Catalogue;
use crate::error::{Error, Result};
use crate::input::numbers::whole;
use crate::input::picture::{Scan, is_png};
use crate::pictures::{Layout, MAX_MOMENTS, Moments, Picture, Preset, watched};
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
    if let Some(file) = args.file.as_ref().filter(|file| !is_png(file) && options.scan() != Scan::default()) {
        return Err(
            Error::impossible("--n, --invert and --threshold cannot be used with a list of nodes").at(file.display())
        );
    }
    if args.frames.is_some() && !animated {
        warn("frames", "without a GIF");
    }
    if args.dpi.is_some() && !animated && !formats.contains(&Format::Png) {
        warn("dpi", "without a PNG or a GIF");
    }
    check_outputs(&args.out, options, args.file.as_deref())?;
    let layout = Layout { framing: Framing { upright: args.upright, whole: args.whole }, columns: args.columns };
    let (page, frames, run) = match (&args.file, args.preset) {
        (Some(path), _) => (layout.file(path, options.scan())?, Vec::new(), None),
        (_, Some(preset)) => (preset.draw(catalogue, layout)?, Vec::new(), None),
        _ if args.level => {
            args.run.warn_of_unused_in_program(catalogue)?;
            (layout.level(catalogue, options, args.leaders.unwrap_or(1))?, Vec::new(), None)
        }
        _ => {
            let chosen = if args.at.is_empty() { Moments::End } else { Moments::At(args.at) };
            let (moments, frames) =
                (args.moments.map_or(chosen, Moments::Spread), animated.then_some(args.frames.unwrap_or(160)));
            let control = interrupt::caught(None);
            let job = match (&moments, frames) {
                (Moments::End, None) => catalogue.job(options, false, &control)?,
                _ => watched(catalogue, options, &control)?,
            };
            args.run.announce(&job);
            let Picture { page, frames, run } = layout.run(&job, &moments, frames, &control)?;
            interrupt::release();
            (page, frames, Some(run))
        }
    };
    for (path, format) in args.out.iter().zip(formats) {
        tell("drawing", None);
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
