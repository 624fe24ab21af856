//! The runs behind the paper's four figures.

use amoebot_model::{Observer, Ports, Scheduler, Settings, Start};
use amoebot_pictures::{Body, Camera, Film, Framing, Plan, Still, paper, sheet};
use amoebot_print::{Drawing, Text};
use amoebot_protocols::machine::{Machine, ShapeFormation};
use amoebot_ram::{Instruction, Routine};

use super::Layout;
use crate::catalogue::Catalogue;
use crate::control::Control;
use crate::error::{Error, Result};
use crate::run::RunOptions;

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
pub(crate) enum Preset {
    /// The Sierpinski triangle at several scales
    Scales,
    /// The four-particle machine holding 7 and 3
    Machine,
    /// Three lines in their principal sectors
    Sectors,
    /// Three principal subsets, with trespassers, scan order and last dots
    Subsets,
}

impl Preset {
    pub(crate) fn draw(self, catalogue: &Catalogue, layout: Layout) -> Result<Drawing> {
        let width = layout.width(self == Self::Scales);
        Ok(match self {
            Self::Scales => {
                let still = |n| {
                    let caption = Text::italic("n") + format!(" = {n}");
                    let framing = Framing { upright: true, ..Framing::default() };
                    Ok(Still::new(&end(catalogue, forming("sierpinski", n))?.into(), framing, vec![caption]))
                };
                sheet(&[27, 81, 243, 729].into_iter().map(still).collect::<Result<Vec<_>>>()?, width)
            }
            Self::Machine => paper::machine(&dividing()?, width).map_err(Error::impossible)?,
            Self::Sectors => paper::sectors(&lines(catalogue, 21)?, width).map_err(Error::impossible)?,
            Self::Subsets => {
                // Both runs have the same start, so the lines are those from which the triangle is formed.
                let level = end(catalogue, threefold(forming("triangle", 99)))?;
                paper::subsets(&lines(catalogue, 99)?, &level, width).map_err(Error::impossible)?
            }
        })
    }
}

fn forming(shape: &str, n: u64) -> RunOptions {
    RunOptions::new().shape(shape).machine(Machine::Unary).n(n)
}

/// The same run with a symmetry that nothing breaks, so that it has three leaders.
fn threefold(options: RunOptions) -> RunOptions {
    options.start("symmetric3").ports(Ports::Symmetric).scheduler(Scheduler::Synchronous)
}

fn lines(catalogue: &Catalogue, n: u64) -> Result<Vec<Body>> {
    end(catalogue, threefold(RunOptions::new().protocol("line-formation").n(n)))
}

fn end(catalogue: &Catalogue, options: RunOptions) -> Result<Vec<Body>> {
    let run = catalogue.run(&options, &Control::new())?;
    match run.reason() {
        None => Ok(run.particles().iter().map(Body::from).collect()),
        Some(reason) => Err(Error::impossible(format_args!("`{}` ends {}: {reason}", run.command(), run.outcome()))),
    }
}

/// Four particles test a register whose prime is 3. So they divide 2^4 by 3, and on the way they hold 7 and 3.
fn dividing() -> Result<Film> {
    let instructions = vec![Instruction::TestDec { register: 1, next: 1, zero: 1 }, Instruction::Halt];
    let routine = Routine { registers: vec!["n".into(), "other".into()], input: 0, instructions };
    let protocol = ShapeFormation::new(Machine::Godel, [(); 3].map(|()| routine.clone()));
    let start = Start::generate(amoebot_model::Layout::Line, 4, Ports::Aligned, 1).map_err(Error::impossible)?;
    let mut camera = Camera::new(&protocol, &start, Plan { windows: vec![0..=u64::MAX] });
    amoebot_model::run(&protocol, &start, &Settings::default(), &mut camera as &mut dyn Observer<_>);
    camera.film(|_| Vec::new()).map_err(Error::impossible)
}
