//! The runs behind the paper's four figures.

use amoebot_model::{Layout, Observer, Ports, Scheduler, Settings, Start};
use amoebot_pictures::{Body, Camera, Film, Framing, Plan, Still, paper, sheet};
use amoebot_print::{Drawing, Text};
use amoebot_protocols::machine::{Machine, ShapeFormation};
use amoebot_ram::{Instruction, Routine};
use amoebot_tables::Outcome;

use crate::catalogue::Keep;
use crate::job::RunArgs;
use crate::{Catalogue, Result};

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
pub(super) enum Preset {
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
    pub(super) fn draw(self, catalogue: &Catalogue, width: f64) -> Result<Drawing> {
        Ok(match self {
            Self::Scales => {
                let still = |n| {
                    let caption = Text::italic("n") + format!(" = {n}");
                    let framing = Framing { upright: true, ..Framing::default() };
                    Ok(Still::new(end(catalogue, forming("sierpinski", n))?, framing, vec![caption]))
                };
                sheet(&[27, 81, 243, 729].into_iter().map(still).collect::<Result<Vec<_>>>()?, width)
            }
            Self::Machine => paper::machine(&dividing()?, width)?,
            Self::Sectors => paper::sectors(&lines(catalogue, 21)?, width)?,
            Self::Subsets => {
                // Both runs have the same start, so the lines are those from which the triangle is formed.
                let level = end(catalogue, threefold(forming("triangle", 99)))?;
                paper::subsets(&lines(catalogue, 99)?, &level, width)?
            }
        })
    }
}

fn forming(shape: &str, n: u64) -> RunArgs {
    RunArgs { shape: Some(shape.into()), machine: Some("unary".into()), n: Some(n), ..RunArgs::default() }
}

/// The same run with a symmetry that nothing breaks, so that it has three leaders.
fn threefold(run: RunArgs) -> RunArgs {
    RunArgs {
        start: Some("symmetric3".into()),
        ports: Some(Ports::Symmetric),
        scheduler: Some(Scheduler::Synchronous),
        ..run
    }
}

fn lines(catalogue: &Catalogue, n: u64) -> Result<Vec<Body>> {
    end(catalogue, threefold(RunArgs { protocol: Some("line-formation".into()), n: Some(n), ..RunArgs::default() }))
}

fn end(catalogue: &Catalogue, run: RunArgs) -> Result<Vec<Body>> {
    let finish = run.job(catalogue, false)?.run(run.seed(), Keep::Particles, None)?;
    match finish.record.run {
        run if run.outcome == Outcome::Done => Ok(finish.particles.iter().map(Body::from).collect()),
        run => Err(format!("`{}` ends {}: {}", run.command, run.outcome, run.reason.unwrap_or_default()).into()),
    }
}

/// Four particles test a register whose prime is 3. So they divide 2^4 by 3, and on the way they hold 7 and 3.
fn dividing() -> Result<Film> {
    let instructions = vec![Instruction::TestDec { register: 1, next: 1, zero: 1 }, Instruction::Halt];
    let routine = Routine { registers: vec!["n".into(), "other".into()], input: 0, instructions };
    let protocol = ShapeFormation::new(Machine::Godel, [(); 3].map(|()| routine.clone()));
    let start = Start::generate(Layout::Line, 4, Ports::Aligned, 1)?;
    let mut camera = Camera::new(&protocol, &start, Plan { windows: vec![0..=u64::MAX] });
    amoebot_model::run(&protocol, &start, &Settings::default(), &mut camera as &mut dyn Observer<_>);
    Ok(camera.film(|_| Vec::new())?)
}
