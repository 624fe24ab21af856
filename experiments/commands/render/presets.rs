//! The runs behind the paper's four figures.

use amoebot_model::{Ports, Scheduler};
use amoebot_pictures::{Body, Film, Framing, Plan, Still, paper, sheet};
use amoebot_print::{Drawing, Text};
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
                    Ok(Still::new(end(catalogue, forming("sierpinski", "unary", n))?, framing, vec![caption]))
                };
                sheet(&[27, 81, 243, 729].into_iter().map(still).collect::<Result<Vec<_>>>()?, width)
            }
            Self::Machine => {
                let stages = 20_000;
                let run = RunArgs { max_stages: Some(stages), ..forming("dashes", "godel", 4) };
                paper::machine(&film(catalogue, run, Plan { windows: vec![0..=stages] })?, width)?
            }
            Self::Sectors => {
                let run = RunArgs { protocol: Some("line-formation".into()), n: Some(21), ..RunArgs::default() };
                paper::sectors(&end(catalogue, threefold(run))?, width)?
            }
            Self::Subsets => {
                paper::subsets(&film(catalogue, threefold(forming("disc", "unary", 90)), Plan::default())?, width)?
            }
        })
    }
}

fn forming(shape: &str, machine: &str, n: u64) -> RunArgs {
    RunArgs { shape: Some(shape.into()), machine: Some(machine.into()), n: Some(n), ..RunArgs::default() }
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

fn end(catalogue: &Catalogue, run: RunArgs) -> Result<Vec<Body>> {
    let finish = run.job(catalogue, false)?.run(run.seed(), Keep::Particles, None)?;
    match finish.record.run {
        run if run.outcome == Outcome::Done => Ok(finish.particles.iter().map(Body::from).collect()),
        run => Err(format!("`{}` ends {}: {}", run.command, run.outcome, run.reason.unwrap_or_default()).into()),
    }
}

fn film(catalogue: &Catalogue, run: RunArgs, plan: Plan) -> Result<Film> {
    Ok(run.job(catalogue, true)?.film(run.seed(), &plan)?.1)
}
