//! `amoebot shape`.

use std::process::ExitCode;

use amoebot_ram::{Dismantle, Machine, NoLevel, Particle, Target};

use super::options::number;
use super::{note, print};
use crate::error::{Error, Result};
use crate::input::numbers::{real, whole};
use crate::input::picture::Scan;
use crate::input::shape::{NamedShape, load};

/// Print the nodes of a shape's level, one `x,y` a line
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  amoebot shape sierpinski --n 81
  amoebot shape spiral --n 120 --leaders 2 --particles
  amoebot shape my-figure.shape --n 200 --check

Exit status: 0 if there is a level, 1 if it is unformable for these leaders, 2 for bad input.")]
pub(super) struct Args {
    #[command(flatten)]
    shape: ShapeArgs,
    /// The number of leaders
    #[arg(long, value_name = "K", default_value_t = 1, value_parser = number::<u8>(1..=3))]
    leaders: u8,
    /// Print one particle a line, an expanded one as `head_x,head_y,tail_x,tail_y`
    #[arg(long)]
    particles: bool,
    /// Refuse the level, as `run` would, unless the machines can form it
    #[arg(long)]
    check: bool,
}

/// Names a shape.
#[derive(clap::Args)]
pub(super) struct ShapeArgs {
    /// A built-in shape, a .shape or .ram program, a .json of segments and triangles, a .png, or a list of nodes
    #[arg(value_name = "NAME|FILE")]
    pub(super) name: String,
    /// The particles of the level, to which a PNG is scaled [default: a drawing's own]
    #[arg(long, value_parser = whole)]
    n: Option<u64>,
    /// The machine that is to form it: `godel` or `unary` [default: both]
    #[arg(long, value_name = "M")]
    pub(super) machine: Option<Machine>,
    /// What becomes of the machine's own particles: `place` or `vanish`
    #[arg(long, value_name = "HOW", default_value_t)]
    dismantle: Dismantle,
    /// Take the light pixels of a PNG for ink
    #[arg(long)]
    invert: bool,
    /// The luminance that parts the ink of a PNG from its background, from 0 to 1 [default: by its own contrast]
    #[arg(long, value_name = "T", value_parser = real, allow_negative_numbers = true)]
    threshold: Option<f64>,
}

impl ShapeArgs {
    pub(super) fn load(&self) -> Result<NamedShape> {
        let target = Target { machine: self.machine, dismantle: self.dismantle };
        load(&self.name, "".as_ref(), target, Scan::new(self.n, self.invert, self.threshold))
    }
}

pub(super) fn run(args: Args) -> Result<ExitCode> {
    let (shape, leaders) = (args.shape.load()?.shape, args.leaders);
    let n = args
        .shape
        .n
        .or(shape.own_n())
        .ok_or_else(|| Error::invalid("say how many particles the level has, with --n"))?;
    let level = if args.check {
        shape.level(n.saturating_add(shape.spares(leaders)), leaders)
    } else {
        shape.figure(n, leaders)
    };
    let level = match level {
        Ok(level) => level,
        Err(NoLevel::Refused(reason)) => return Err(Error::impossible(reason)),
        Err(NoLevel::Unformable(reason)) => {
            note(format_args!("unformable: {reason}"));
            return Ok(ExitCode::FAILURE);
        }
    };
    let node = |(x, y)| format!("{x},{y}");
    let particle = |&Particle { head, tail }| std::iter::once(head).chain(tail).map(node).collect::<Vec<_>>().join(",");
    let lines: Vec<String> = if args.particles {
        level.particles.iter().map(particle).collect()
    } else {
        level.nodes().into_iter().map(node).collect()
    };
    print(lines.join("\n"))?;
    Ok(ExitCode::SUCCESS)
}
