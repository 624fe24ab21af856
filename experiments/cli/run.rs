//! `amoebot run`.

use std::fs::File;
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use amoebot_model::{Particle, Role};
use amoebot_tables::{Count, Counters, Counts, Outcome, Record};
use serde_json::Value;

use super::options::{RunArgs, threads};
use super::{columns, ended, interrupt, note, print, status};
use crate::catalogue::{Catalogue, Keep};
use crate::error::{Error, Result};
use crate::run::{Job, Run};

/// Make one run and print what it cost
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  amoebot run                                  # the paper's machine forms a Sierpinski triangle
  amoebot run --protocol line-formation --n 500 --start comb --scheduler bernoulli:0.5 --json
  amoebot run --protocol compression --set lambda=2.5 --start line --n 100 --stages 1e7
  amoebot run --protocol shortest-paths --set destinations=100 --n 1e5
  amoebot run --shape disc --machine unary --n 61 --final disc.csv
  amoebot run --protocol leader-election --start my-start.csv --trace run.jsonl

Exit status: 0 if the run reached its goal, 1 if it ended in another way, 2 for bad input.")]
pub(super) struct Args {
    /// Print the run as one JSON object, with the fields of a row of runs.parquet
    #[arg(long)]
    json: bool,
    /// Write the final configuration, one particle a line
    #[arg(long = "final", value_name = "FILE")]
    last: Option<PathBuf>,
    /// Write every activation that is not idle, as JSON Lines
    #[arg(long, value_name = "FILE")]
    trace: Option<PathBuf>,
    /// Threads for one large synchronous run; they change no result [default: one for each core]
    #[arg(long, value_name = "T", value_parser = threads)]
    threads: Option<u16>,
    #[command(flatten)]
    run: RunArgs,
}

pub(super) fn run(args: Args, catalogue: &Catalogue) -> Result<ExitCode> {
    let (options, control) = (&args.run.0, interrupt::caught(args.threads));
    let job = if args.trace.is_some() {
        catalogue.traced_job(options, &control)?
    } else {
        catalogue.job(options, false, &control)?
    };
    args.run.announce(&job);
    options.check_outputs(args.last.iter().chain(&args.trace), None)?;
    let mut trace =
        args.trace.as_deref().map(|path| File::create(path).map_err(Error::unwritable(path))).transpose()?;
    let keep = if args.last.is_some() { Keep::Particles } else { Keep::Measures };
    let finish = job.run(job.seed(), keep, trace.as_mut().map(|file| file as &mut dyn Write), &control);
    let unwritable = Error::unwritable(args.trace.as_deref().unwrap_or(Path::new("the run")));
    let mut run = Run::from(finish.map_err(|error| error.unless_of_protocol(unwritable))?);
    let status = if args.json {
        print(Value::Object(run.row()))?;
        ended(&run)
    } else {
        print(summary(&job, &run.record))?;
        status(run.outcome() == Outcome::Done)
    };
    if let Some(path) = &args.last {
        if run.particles.is_empty() && run.outcome() == Outcome::Limit {
            note(format_args!(
                "{} is empty: there is no configuration during the set-up, or in the middle of a jump",
                path.display()
            ));
        } else if run.particles.is_empty() && run.outcome() == Outcome::Failed {
            note("running again, to find the configuration before the failure");
            run.particles = job.before_failure(&interrupt::caught(None))?.unwrap_or_default().particles;
        }
        write_configuration(path, &run.particles, &run.classes).map_err(Error::unwritable(path))?;
    }
    Ok(status)
}

fn write_configuration(path: &Path, particles: &[Particle<Role>], classes: &[u32]) -> io::Result<()> {
    let mut out = BufWriter::new(File::create(path)?);
    if !classes.is_empty() {
        let tails = if particles.iter().any(|particle| particle.tail.is_some()) { ",tail_x,tail_y" } else { "" };
        writeln!(out, "x,y,class{tails}")?;
    }
    for (index, Particle { head, tail, .. }) in particles.iter().enumerate() {
        write!(out, "{},{}", head.x, head.y)?;
        classes.get(index).into_iter().try_for_each(|class| write!(out, ",{class}"))?;
        tail.iter().try_for_each(|tail| write!(out, ",{},{}", tail.x, tail.y))?;
        writeln!(out)?;
    }
    out.flush()
}

/// The run for people.
fn summary(job: &Job, record: &Record) -> String {
    let run = &record.run;
    let leaders = run.leaders.map_or(String::new(), |k| format!(", {k} leader{}", if k == 1 { "" } else { "s" }));
    let mut text = format!("{}: {}, n = {}{leaders}\n", run.outcome, job.program.title(), run.n);
    text.extend(run.reason.iter().map(|reason| format!("{reason}\n")));
    if !run.crashed.is_empty() {
        text += &format!("{} of the particles had crashed\n", run.crashed.len());
    }
    if record.phases.is_empty() {
        return text + &run.command;
    }
    let row = |name: &str, Counters { stages, rounds, moves, messages, work }: &Counters| {
        let counts = [stages, rounds, moves, messages].into_iter().chain(work);
        Vec::from_iter([name.to_owned()].into_iter().chain(counts.map(Count::brief)))
    };
    let mut rows = vec![["", "stages", "rounds", "moves", "messages", "work"].map(String::from).to_vec()];
    if record.phases.len() > 1 {
        let begun = record
            .phases
            .iter()
            .filter(|phase| phase.counters != Counters { work: Some(0.into()), ..Counters::default() });
        rows.extend(begun.map(|phase| row(&phase.phase, &phase.counters)));
    }
    rows.push(row("total", &run.counters));
    text += &format!("\n{}\n\n", columns(&rows));
    text.extend(record.series.iter().map(|sample| format!("{} at the end: {}\n", sample.measure, sample.value)));
    let counts = match (run.counts, run.relative_error) {
        (Counts::Estimated, Some(error)) => format!("estimated counts (relative error at most {error:.1e})"),
        (counts, _) => format!("{counts} counts"),
    };
    let steps = Count::from(run.steps).brief();
    text + &format!("{counts}; {} computed {steps} activations in {:.3} s\n{}", run.engine, run.seconds, run.command)
}
