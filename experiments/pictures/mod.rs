//! Pictures of configurations, levels and runs, and the page that plays a run.

mod presets;
mod request;

use std::ops::RangeInclusive;
use std::path::Path;

use amoebot_model::{Node, Role};
use amoebot_pictures::{Body, Framing, Plan, Scene, Still, replay_page, sheet, strip};
use amoebot_print::{Drawing, with_commas};
use amoebot_protocols::machine::Machine;
use amoebot_tables::Outcome;

pub(crate) use self::presets::Preset;
pub use self::request::Drawn;
pub(crate) use self::request::{DPI, FRAME_COUNTS, FRAMES, Format, Subject};
use crate::catalogue::{Catalogue, Keep, MAX_DRAWN, guard};
use crate::control::Control;
use crate::error::{Error, Result};
use crate::input::nodes;
use crate::input::picture::{Scan, is_png};
use crate::run::{Job, MAX_FILMED, Run, RunOptions, Simulation};

pub(crate) const MAX_MOMENTS: u64 = 48;

/// How a picture is laid out.
#[derive(Clone, Copy, Default)]
pub(crate) struct Layout {
    pub(crate) framing: Framing,
    /// The width in columns. By default that is one for one configuration, and two for several.
    pub(crate) columns: Option<u8>,
}

/// Which configurations of a run are drawn.
pub(crate) enum Moments {
    End,
    /// About so many, from the start to the end.
    Spread(u64),
    /// Those after these stages.
    At(Vec<u64>),
}

/// A run, drawn.
pub(crate) struct Picture {
    pub(crate) page: Drawing,
    /// The frames of the animation, if one is wanted.
    pub(crate) frames: Vec<Still>,
    pub(crate) run: Run,
}

impl Layout {
    /// The configuration in a file.
    pub(crate) fn file(self, path: &Path, scan: Scan) -> Result<Drawing> {
        let rows = nodes::read(path, scan)?.into_iter();
        let bodies = Vec::from_iter(rows.map(|row| Body::plain(row.head, row.tail, Role::Settled)));
        self.unturned_if(is_png(path)).still(&bodies.into())
    }

    /// The level that so many `leaders` are to form, without a run.
    pub(crate) fn level(self, catalogue: &Catalogue, options: &RunOptions, leaders: u8) -> Result<Drawing> {
        let program = catalogue.program(&options.choice(), Path::new(""))?;
        let no_levels = || Error::impossible("this program has no shape formation, and so no levels");
        let (shaping, n) = (program.shaping.as_ref().ok_or_else(no_levels)?, options.n.unwrap_or(program.default_n()));
        check_size(n as usize)?;
        let level = shaping.shape.level(n + shaping.spares(leaders) as u64, leaders).map_err(Error::impossible)?;
        let node = |(x, y)| Node::new(x, y);
        let body = |it: &amoebot_ram::Particle| Body::plain(node(it.head), it.tail.map(node), Role::Settled);
        self.unturned_if(true).still(&Vec::from_iter(level.particles.iter().map(body)).into())
    }

    /// Some `moments` of a run, and an animation of about so many `frames`. For more than its end, `job` must be
    /// [`watched`].
    pub(crate) fn run(self, job: &Job, moments: &Moments, frames: Option<u64>, control: &Control) -> Result<Picture> {
        let (count, at) = match moments {
            Moments::End => (0, &[][..]),
            Moments::Spread(count) => (*count, &[][..]),
            Moments::At(stages) => (stages.len() as u64, &stages[..]),
        };
        if count > MAX_MOMENTS {
            return Err(Error::impossible(format_args!("a strip has at most {MAX_MOMENTS} moments")));
        }
        let is_watched = frames.is_some() || count > 0;
        check_size(job.particles * count.max(1) as usize)?;
        // The end alone can come from any engine. But a panic leaves nothing of it, unless a camera was there.
        if !is_watched {
            let run = Run::from(job.run(job.seed(), Keep::Particles, None, control)?);
            let is_lost = run.particles.is_empty() && run.outcome() == Outcome::Failed && job.particles <= MAX_FILMED;
            if !is_lost || job.engine().jumps() {
                let mut scene = run.final_scene();
                let is_faced = as_drawn(job, &run.record.run).any(|drawn| scene.face(&drawn));
                return Ok(Picture { page: self.unturned_if(is_faced).still(&scene)?, frames: Vec::new(), run });
            }
        }
        let (finish, mut film) = job.film(Plan { windows: at.iter().map(|&at| at..=at).collect() }, control)?;
        let framing = self.unturned_if(as_drawn(job, &finish.record.run).any(|drawn| film.face(&drawn))).framing;
        let end = finish.record.run.counters.stages.to_u64().unwrap_or(u64::MAX);
        if let Some(late) = at.iter().find(|&&at| at > end) {
            return Err(Error::impossible(format_args!("there is no stage {late}: the run ends with stage {end}")));
        }
        let stages = match moments {
            Moments::End => vec![end],
            Moments::Spread(count) => film.highlights(*count as usize),
            Moments::At(stages) => stages.clone(),
        };
        let page = sheet(&strip(&film, &stages, framing), self.width(stages.len() > 1));
        let frames = frames.map_or(Vec::new(), |frames| strip(&film, &film.highlights(frames as usize), framing));
        Ok(Picture { page, frames, run: finish.into() })
    }

    /// What stands as its author drew it is upright already.
    fn unturned_if(self, is_as_drawn: bool) -> Self {
        Self { framing: Framing { upright: self.framing.upright && !is_as_drawn, ..self.framing }, ..self }
    }

    fn still(self, scene: &Scene) -> Result<Drawing> {
        check_size(scene.bodies.len())?;
        Ok(sheet(&[Still::new(scene, self.framing, Vec::new())], self.width(false)))
    }

    fn width(self, is_wide: bool) -> f64 {
        amoebot_print::width(self.columns, is_wide)
    }
}

impl Run {
    /// Its final particles as SVG, if it was just made.
    #[doc(hidden)]
    pub fn svg(&self) -> Result<String> {
        let layout = Layout { framing: Framing { upright: true, whole: false }, columns: None };
        Ok(layout.still(&self.final_scene())?.svg())
    }

    /// An engine that jumps gives only roles.
    fn final_scene(&self) -> Scene {
        self.scene.clone().unwrap_or_else(|| Vec::from_iter(self.particles.iter().map(Body::from)).into())
    }
}

impl Simulation {
    /// Its present configuration as SVG. A shape that it is forming stands as its author drew it.
    pub fn svg(&self) -> Result<String> {
        check_size(self.held.n())?;
        let mut scene = guard::catching(|| self.scene()).map_err(Error::impossible)?;
        self.as_drawn().any(|drawn| scene.face(&drawn));
        Ok(Layout::default().still(&scene)?.svg())
    }

    pub(crate) fn scene(&self) -> Scene {
        Scene { bodies: self.bodies(), ground: self.held.ground(), wires: self.held.wires() }
    }

    /// The ways in which its author may have drawn its target, once it has one.
    pub(crate) fn as_drawn(&self) -> impl Iterator<Item = Vec<Node>> {
        let shapings = self.job.program.shaping.iter().zip(self.held.shapers());
        shapings.flat_map(|(shaping, leaders)| shaping.as_drawn(self.job.n(), leaders))
    }
}

/// One self-contained page that plays a run, with every change of the stages in `windows`.
pub(crate) fn replay(job: &Job, windows: Vec<RangeInclusive<u64>>, control: &Control) -> Result<(String, Run)> {
    let (finish, mut film) = job.film(Plan { windows }, control)?;
    let run = &finish.record.run;
    as_drawn(job, run).any(|drawn| film.face(&drawn));
    let title = format!("{}, n = {}", job.program.title(), run.n);
    let [stages, rounds, moves] =
        [&run.counters.stages, &run.counters.rounds, &run.counters.moves].map(|count| count.brief());
    let reason = run.reason.as_ref().map_or(String::new(), |reason| format!(" ({reason})"));
    let work = match run.outcome {
        Outcome::Failed => String::new(),
        _ if job.program.experiment.model.has_circuits() => format!(" and {} beeps", run.counters.messages.brief()),
        _ => format!(", {rounds} rounds and {moves} moves"),
    };
    let summary = format!(
        "Start: {}. Scheduler: {}. Outcome: {}{reason}, after {stages} stages{work}.",
        run.start, run.scheduler, run.outcome
    );
    Ok((replay_page(&film, &title, &summary, &run.command), finish.into()))
}

/// The ways in which its author may have drawn what `run` has formed, or is forming.
fn as_drawn<'a>(job: &'a Job, run: &amoebot_tables::Run) -> impl Iterator<Item = Vec<Node>> + use<'a> {
    let (n, leaders) = (run.n, run.leaders);
    job.program.shaping.iter().zip(leaders).flat_map(move |(shaping, leaders)| shaping.as_drawn(n, leaders as u8))
}

pub(crate) fn check_size(particles: usize) -> Result<()> {
    let [wanted, limit] = [particles, MAX_DRAWN].map(|count| with_commas(count as u64));
    if particles > MAX_DRAWN {
        Err(Error::impossible(format_args!("a picture has at most {limit} particles, not {wanted}")))
    } else {
        Ok(())
    }
}

/// The job of a run that is to be filmed. The default machine is too slow for most shapes, so point to the other.
pub(crate) fn watched(catalogue: &Catalogue, options: &RunOptions, control: &Control) -> Result<Job> {
    let unary_would_do =
        || options.machine.is_none() && catalogue.job(&options.clone().machine(Machine::Unary), true, control).is_ok();
    catalogue.job(options, true, control).map_err(|cause| match unary_would_do() {
        true => Error::impossible(format_args!("{cause}. With --machine unary it can be watched to its end")),
        false => cause,
    })
}
