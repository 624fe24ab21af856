//! The command line. Each command has a file with its `Args` and its `run`.

mod compile;
mod ram;
mod render;
mod replay;
mod report;
mod shape;
mod verify;
mod worst_case;

use std::io::{self, Write};
use std::process::ExitCode;

use clap::Parser;

use crate::{Catalogue, Result};

/// An experiment engine for programmable matter.
#[derive(Parser)]
#[command(version)]
enum Command {
    Report(report::Args),
    Render(render::Args),
    Replay(replay::Args),
    Shape(shape::Args),
    Compile(compile::Args),
    Ram(ram::Args),
    Verify(verify::Args),
    WorstCase(worst_case::Args),
}

pub(crate) fn main(catalogue: &Catalogue) -> ExitCode {
    let status = match Command::parse() {
        Command::Report(args) => report::run(args, catalogue),
        Command::Render(args) => render::run(args, catalogue),
        Command::Replay(args) => replay::run(args, catalogue),
        Command::Shape(args) => shape::run(args, catalogue),
        Command::Compile(args) => compile::run(args, catalogue),
        Command::Ram(args) => ram::run(args, catalogue),
        Command::Verify(args) => verify::run(args, catalogue),
        Command::WorstCase(args) => worst_case::run(args, catalogue),
    };
    status.unwrap_or_else(|error| {
        note(format_args!("error: {error}"));
        ExitCode::from(2)
    })
}

/// Writes a command's data and a line end to standard output. A reader that has seen enough is no error.
pub(crate) fn print(data: impl std::fmt::Display) -> Result<()> {
    let mut out = io::BufWriter::new(io::stdout().lock());
    match writeln!(out, "{data}").and_then(|()| out.flush()) {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
            Err(format!("cannot write to standard output: {error}").into())
        }
        _ => Ok(()),
    }
}

/// Writes a line to standard error. If that is a log on a full disk, the work must still go on.
pub(crate) fn note(line: impl std::fmt::Display) {
    let _ = writeln!(io::stderr(), "{line}");
}
