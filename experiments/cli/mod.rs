//! The command line, which parses, calls the library and prints. Each command has a file with its `Args` and its `run`.

mod compile;
mod completions;
mod dry_run;
mod export;
mod files;
mod interrupt;
mod list;
mod merge;
mod options;
mod progress;
mod ram;
mod render;
mod replay;
mod report;
mod run;
mod shape;
mod sweep;
mod verify;
mod watch;
mod worst_case;

use std::ffi::OsString;
use std::io::{self, Write};
use std::path::PathBuf;
use std::process::ExitCode;

use amoebot_tables::Outcome;
use clap::Parser;

use crate::catalogue::{Catalogue, guard};
use crate::error::{Error, ErrorKind, Result};
use crate::run::Run;

/// An experiment engine for programmable matter.
#[derive(Parser)]
#[command(
    version,
    after_help = "\
Examples:
  amoebot sweep paper --out results      # tables, figures and results/report.html
  amoebot run --protocol line-formation --n 200 --scheduler uniform
  amoebot help sweep"
)]
enum Command {
    Run(run::Args),
    Sweep(sweep::Args),
    Merge(merge::Args),
    Export(export::Args),
    Report(report::Args),
    Render(render::Args),
    Replay(replay::Args),
    Watch(watch::Args),
    Shape(shape::Args),
    Compile(compile::Args),
    Ram(ram::Args),
    Verify(verify::Args),
    WorstCase(worst_case::Args),
    List(list::Args),
    Completions(completions::Args),
}

impl Catalogue {
    /// Runs the command that the process's arguments name, and returns its exit status.
    pub fn main(self) -> ExitCode {
        crate::huge_pages::withhold();
        crate::memory::spare_addresses();
        self.execute(std::env::args_os().skip(1))
    }

    /// Runs one command, such as `["sweep", "mine.toml", "--out", "results"]`, and returns its exit status. Unlike the
    /// rest of the library, it prints, and catches Ctrl-C.
    pub fn execute(&self, arguments: impl IntoIterator<Item: Into<OsString>>) -> ExitCode {
        let called = PathBuf::from(std::env::args_os().next().unwrap_or_default());
        let name = called.file_stem().map_or("amoebot".into(), |name| name.to_string_lossy());
        self.clone().called(&name).execute_as_called(arguments.into_iter().map(Into::into).collect())
    }

    /// The same under the name that it is [`called`](Self::called), for a process that is an interpreter's.
    #[doc(hidden)]
    pub fn execute_as_called(&self, arguments: Vec<OsString>) -> ExitCode {
        dispatch(self, std::iter::once(self.command.clone().into()).chain(arguments).collect())
    }
}

fn dispatch(catalogue: &Catalogue, arguments: Vec<OsString>) -> ExitCode {
    let command = match Command::try_parse_from(arguments) {
        Ok(command) => command,
        Err(usage) => {
            // Help and the version come this way too, with status 0.
            let _ = usage.print();
            return ExitCode::from(usage.exit_code() as u8);
        }
    };
    let run = || match command {
        Command::Run(args) => run::run(args, catalogue),
        Command::Sweep(args) => sweep::run(args, catalogue),
        Command::Merge(args) => merge::run(args, catalogue),
        Command::Export(args) => export::run(args),
        Command::List(args) => list::run(args, catalogue),
        Command::Completions(args) => completions::run(args, catalogue),
        Command::Report(args) => report::run(args, catalogue),
        Command::Render(args) => render::run(args, catalogue),
        Command::Replay(args) => replay::run(args, catalogue),
        Command::Watch(args) => watch::run(args, catalogue),
        Command::Shape(args) => shape::run(args),
        Command::Compile(args) => compile::run(args),
        Command::Ram(args) => ram::run(args),
        Command::Verify(args) => verify::run(args, catalogue),
        Command::WorstCase(args) => worst_case::run(args, catalogue),
    };
    progress::showing(|| guard::failing_with_scripts(run)).unwrap_or_else(|error| {
        note(format_args!("error: {error}"));
        ExitCode::from(if error.kind() == ErrorKind::Cancelled { 1 } else { 2 })
    })
}

fn status(success: bool) -> ExitCode {
    if success { ExitCode::SUCCESS } else { ExitCode::FAILURE }
}

/// The exit status of a run whose output is elsewhere. Says why, if it fell short.
fn ended(run: &Run) -> ExitCode {
    run.reason().inspect(|reason| note(format_args!("{}: {reason}", run.outcome())));
    status(run.outcome() == Outcome::Done)
}

/// Writes a command's data and a line end to standard output. A reader that has seen enough is no error.
fn print(data: impl std::fmt::Display) -> Result<()> {
    let mut out = io::BufWriter::new(io::stdout().lock());
    match progress::aside(|| writeln!(out, "{data}").and_then(|()| out.flush())) {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
            Err(Error::io(format_args!("cannot write to standard output: {error}")))
        }
        _ => Ok(()),
    }
}

/// Writes a line to standard error. If that is a log on a full disk, the work must still go on.
fn note(line: impl std::fmt::Display) {
    let _ = progress::aside(|| writeln!(io::stderr(), "{line}"));
}

/// Rows of text as a table, with the first column flush left and the others flush right.
fn columns(rows: &[Vec<String>]) -> String {
    let width = |column: usize| rows.iter().map(|row| row[column].chars().count()).max().unwrap_or(0);
    let cell = |(column, text): (usize, &String)| match column {
        0 => format!("{text:<0$}", width(0)),
        _ => format!("{text:>0$}", width(column) + 3),
    };
    rows.iter().map(|row| row.iter().enumerate().map(cell).collect()).collect::<Vec<String>>().join("\n")
}
