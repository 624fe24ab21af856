//! `amoebot render`.

mod presets;

use std::fs;
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use amoebot_model::{Node, Role};
use amoebot_pictures::{Body, Framing, Plan, Still, animation, sheet, strip};
use amoebot_print::{Drawing, with_commas};
use amoebot_tables::{Outcome, Run};
use clap::{ValueHint, value_parser};

use self::presets::Preset;
use super::note;
use crate::catalogue::{Choice, DEFAULT_PROTOCOL, Keep, Model};
use crate::input::nodes;
use crate::job::options::whole;
use crate::job::{Job, RunArgs};
use crate::{Catalogue, Result, interrupt};

/// The most particles on one page. Beyond it a particle is smaller than a dot of print, and the file is huge.
const MAX_DRAWN: usize = 250_000;
const MAX_MOMENTS: u64 = 48;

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
    #[arg(conflicts_with_all = ["RunArgs", "level", "preset", "moments", "at"], value_hint = ValueHint::FilePath)]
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
    #[arg(long, value_name = "NAME", conflicts_with_all = ["RunArgs", "moments", "at"])]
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
            _ => return Err(format!("{}: the name must end in .svg, .pdf, .png, .tex or .gif", path.display()).into()),
        })
    }
}

/// What is to be written.
struct Picture {
    page: Drawing,
    /// The frames of the animation, if one is wanted.
    frames: Vec<Still>,
    run: Option<Run>,
}

pub(super) fn run(args: Args, catalogue: &Catalogue) -> Result<ExitCode> {
    let formats: Vec<_> = args.out.iter().map(|path| Format::of(path)).collect::<Result<_>>()?;
    let animated = formats.contains(&Format::Gif);
    if animated && (args.file.is_some() || args.level || args.preset.is_some()) {
        return Err(
            "a GIF shows a run, and a file, a level or a preset is a still: use .svg, .pdf, .png or .tex".into()
        );
    }
    check_outputs(&args.out, &args.run, args.file.as_deref())?;
    let Picture { page, frames, run } = args.picture(catalogue, animated)?;
    for (path, format) in args.out.iter().zip(formats) {
        let dpi = |usual: f64| args.dpi.map_or(usual, f64::from);
        match format {
            Format::Svg => write(path, page.svg()),
            Format::Pdf => write(path, amoebot_print::pdf(&page.svg())?),
            Format::Png => write(path, amoebot_print::png(&page.svg(), dpi(300.0))?),
            Format::Tikz => write(path, page.tikz()),
            Format::Gif => write(path, animation(&frames, dpi(110.0))?),
        }?;
    }
    Ok(run.as_ref().map_or(ExitCode::SUCCESS, ended))
}

impl Args {
    fn picture(&self, catalogue: &Catalogue, animated: bool) -> Result<Picture> {
        let page = match (&self.file, self.preset) {
            (Some(path), _) => {
                let rows = nodes::read(path)?.into_iter();
                self.still(rows.map(|row| Body { head: row.head, tail: row.tail, role: Role::Settled }).collect())?
            }
            (_, Some(preset)) => preset.draw(catalogue, self.width(preset == Preset::Scales))?,
            _ if self.level => self.still(self.level(catalogue)?)?,
            _ => return self.picture_of_run(catalogue, animated),
        };
        Ok(Picture { page, frames: Vec::new(), run: None })
    }

    fn picture_of_run(&self, catalogue: &Catalogue, animated: bool) -> Result<Picture> {
        let moments = self.moments.unwrap_or(self.at.len() as u64);
        if moments > MAX_MOMENTS {
            return Err(format!("a strip has at most {MAX_MOMENTS} moments").into());
        }
        let job =
            if animated || moments > 0 { watched(&self.run, catalogue)? } else { self.run.job(catalogue, false)? };
        check_size(job.particles * moments.max(1) as usize)?;
        interrupt::catch();
        // The end alone can come from any engine. But only a camera sees the object of the sequential model.
        if !animated && moments == 0 && job.program.experiment.model == Model::Concurrent {
            let finish = job.run(self.run.seed(), Keep::Particles, None)?;
            let page = self.still(finish.particles.iter().map(Body::from).collect())?;
            return Ok(Picture { page, frames: Vec::new(), run: Some(finish.record.run) });
        }
        let (finish, film) =
            job.film(self.run.seed(), &Plan { windows: self.at.iter().map(|&at| at..=at).collect() })?;
        let end = finish.record.run.counters.stages.to_u64().unwrap_or(u64::MAX);
        if let Some(late) = self.at.iter().find(|&&at| at > end) {
            return Err(format!("there is no stage {late}: the run ends with stage {end}").into());
        }
        let stages = match self.moments {
            Some(count) => film.highlights(count as usize),
            None if self.at.is_empty() => vec![end],
            None => self.at.clone(),
        };
        let page = sheet(&strip(&film, &stages, self.framing()), self.width(stages.len() > 1));
        let frames =
            if animated { strip(&film, &film.highlights(self.frames as usize), self.framing()) } else { Vec::new() };
        Ok(Picture { page, frames, run: Some(finish.record.run) })
    }

    fn level(&self, catalogue: &Catalogue) -> Result<Vec<Body>> {
        let (shape, dismantle) = (self.run.shape.as_deref(), self.run.dismantle.as_deref());
        let choice = Choice { protocol: DEFAULT_PROTOCOL, shape, machine: self.run.machine.as_deref(), dismantle };
        let program = catalogue.program(choice, Path::new(""))?;
        let shaping = program.shaping.as_ref().ok_or("this program has no shape formation, and so no levels")?;
        let (n, leaders) = (self.run.n.unwrap_or_else(|| program.default_n()), self.leaders.unwrap_or(1));
        check_size(n as usize)?;
        let level = shaping.shape.level(n + shaping.spares(leaders) as u64, leaders)?;
        let node = |(x, y)| Node::new(x, y);
        Ok(level
            .particles
            .iter()
            .map(|p| Body { head: node(p.head), tail: p.tail.map(node), role: Role::Settled })
            .collect())
    }

    fn still(&self, bodies: Vec<Body>) -> Result<Drawing> {
        check_size(bodies.len())?;
        Ok(sheet(&[Still::new(bodies, self.framing(), Vec::new())], self.width(false)))
    }

    fn framing(&self) -> Framing {
        Framing { upright: self.upright, whole: self.whole }
    }

    fn width(&self, is_wide: bool) -> f64 {
        amoebot_print::width(self.columns, is_wide)
    }
}

fn check_size(particles: usize) -> Result<()> {
    let [wanted, limit] = [particles, MAX_DRAWN].map(|count| with_commas(count as u64));
    if particles > MAX_DRAWN {
        Err(format!("a picture has at most {limit} particles, not {wanted}").into())
    } else {
        Ok(())
    }
}

/// The job of a run that is to be filmed. The default machine is too slow for most shapes, so point to the other.
pub(super) fn watched(run: &RunArgs, catalogue: &Catalogue) -> Result<Job> {
    let on_unary = RunArgs { machine: Some("unary".into()), ..run.clone() };
    run.job(catalogue, true).map_err(|cause| match run.machine.is_none() && on_unary.job(catalogue, true).is_ok() {
        true => format!("{cause}. With --machine unary it can be watched to its end").into(),
        false => cause,
    })
}

/// Finds out before a long run whether each output has a folder, and is none of the inputs.
pub(super) fn check_outputs(outputs: &[PathBuf], run: &RunArgs, file: Option<&Path>) -> Result<()> {
    let named = [&run.shape, &run.start].into_iter().flatten().map(Path::new);
    let inputs: Vec<_> =
        named.chain(run.case.as_deref()).chain(file).filter_map(|path| path.canonicalize().ok()).collect();
    for path in outputs {
        if path.canonicalize().is_ok_and(|path| inputs.contains(&path)) {
            return Err(format!("{} would be overwritten: it is also an input", path.display()).into());
        }
        if path.is_dir() || path.parent().is_some_and(|folder| !Path::new(".").join(folder).is_dir()) {
            return Err(format!("cannot write {}: it is not a file in a folder that exists", path.display()).into());
        }
    }
    Ok(())
}

pub(super) fn write(path: &Path, bytes: impl AsRef<[u8]>) -> Result<()> {
    Ok(fs::write(path, bytes).map_err(|cause| format!("cannot write {}: {cause}", path.display()))?)
}

/// The exit status of a run that was drawn. Says why, if it fell short.
pub(super) fn ended(run: &Run) -> ExitCode {
    run.reason.as_ref().inspect(|reason| note(format_args!("{}: {reason}", run.outcome)));
    if run.outcome == Outcome::Done { ExitCode::SUCCESS } else { ExitCode::FAILURE }
}
