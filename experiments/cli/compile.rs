//! `amoebot compile`.

use std::process::ExitCode;

use amoebot_ram::godel::Godel;
use amoebot_ram::{Machine, Shape};

use super::options::number;
use super::shape::ShapeArgs;
use super::{columns, print};
use crate::error::{Error, Result};

/// Print the RAM program that the particles run for a shape
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  amoebot compile sierpinski > sierpinski.ram      # works as a shape in its turn
  amoebot compile sierpinski --machine godel       # for the paper's four particles alone
  amoebot compile dashes --two-registers
  amoebot compile koch --summary
  amoebot compile disc --source > my-figure.shape  # something to start from")]
pub(super) struct Args {
    #[command(flatten)]
    shape: ShapeArgs,
    /// Print only the part for this number of leaders
    #[arg(long, value_name = "K", value_parser = number::<u8>(1..=3))]
    leaders: Option<u8>,
    /// Print the two-register form that the godel machine runs, for one leader unless --leaders says otherwise
    #[arg(long, group = "form")]
    two_registers: bool,
    /// Print only the numbers of registers and instructions, and the least n
    #[arg(long, group = "form")]
    summary: bool,
    /// Print the text of a built-in shape
    #[arg(long, group = "form")]
    source: bool,
}

pub(super) fn run(mut args: Args) -> Result<ExitCode> {
    args.shape.machine = args.shape.machine.or(args.two_registers.then_some(Machine::Godel));
    let shape = args.shape.load()?.shape;
    let leaders = args.leaders.map_or(1..=3, |leaders| leaders..=leaders);
    let routines = || &shape.routines()[usize::from(*leaders.start()) - 1..usize::from(*leaders.end())];
    let text = if args.source {
        let refusal = || Error::impossible("--source is for built-in shapes; a file is its own source");
        Shape::builtin_text(&args.shape.name).ok_or_else(refusal)?.into()
    } else if args.two_registers {
        Godel::new(&routines()[0]).to_string()
    } else if args.summary {
        let mut rows = vec![["leaders", "registers", "instructions", "crew", "least n"].map(String::from).to_vec()];
        for (k, routine) in leaders.clone().zip(routines()) {
            let least = (shape.minimum(k) - shape.spares(k)).max(k.into()) as usize;
            let row = [k.into(), routine.registers.len(), routine.instructions.len(), shape.crew(k), least];
            rows.push(row.map(|number| number.to_string()).to_vec());
        }
        columns(&rows)
    } else {
        shape.listing(leaders)
    };
    print(text.trim_end())?;
    Ok(ExitCode::SUCCESS)
}
