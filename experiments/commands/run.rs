//! `amoebot run`.

use std::fs::File;
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use amoebot_model::{Particle, Role};
use amoebot_tables::{Counters, Counts, Outcome, Record};
use serde_json::Value;

use super::{columns, note, print};
use crate::catalogue::{Keep, Model, NO_TRACE};
use crate::job::{Engine, Job, RunArgs};
use crate::{Catalogue, Result, interrupt};

/// Make one run and print what it cost
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  amoebot run                                  # the paper's machine forms a Sierpinski triangle
  amoebot run --protocol line-formation --n 500 --start comb --scheduler bernoulli:0.5 --json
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
    #[command(flatten)]
    run: RunArgs,
}

pub(super) fn run(args: Args, catalogue: &Catalogue) -> Result<ExitCode> {
    let (job, seed) = (args.run.job(catalogue, args.trace.is_some())?, args.run.seed());
    if args.trace.is_some() && job.program.experiment.model != Model::Concurrent {
        return Err(NO_TRACE.into());
    }
    args.check_outputs(&job)?;
    let mut trace = args.trace.as_deref().map(|path| File::create(path).map_err(unwritable(path))).transpose()?;
    interrupt::catch();
    let finish = job.run(
        seed,
        if args.last.is_some() { Keep::Particles } else { Keep::Measures },
        trace.as_mut().map(|file| file as &mut dyn Write),
    );
    let mut finish = finish.map_err(unwritable(args.trace.as_deref().unwrap_or(Path::new("the run"))))?;
    let run = &finish.record.run;
    if args.json {
        let mut json = run.to_json();
        if !finish.record.series.is_empty() {
            let measures = finish.record.series.iter().map(|sample| (sample.measure.clone(), sample.value.into()));
            json.insert("measures".into(), Value::Object(measures.collect()));
        }
        print(Value::Object(json))?;
        run.reason.as_ref().inspect(|reason| note(format_args!("{}: {reason}", run.outcome)));
    } else {
        print(summary(&job, &finish.record))?;
    }
    if let Some(path) = &args.last {
        if finish.particles.is_empty() && job.engine == Engine::FastForward && run.outcome != Outcome::Done {
            note(format_args!("{} is empty: there is no configuration in the middle of a jump", path.display()));
        } else if finish.particles.is_empty() && run.outcome == Outcome::Failed {
            note("running again, to find the configuration before the failure");
            finish.particles = job.before_failure(seed)?.unwrap_or_default().particles;
        }
        write_configuration(path, &finish.particles).map_err(unwritable(path))?;
    }
    Ok(if run.outcome == Outcome::Done { ExitCode::SUCCESS } else { ExitCode::FAILURE })
}

impl Args {
    /// Finds out before a long run, and without emptying any file, whether its outputs can be written.
    fn check_outputs(&self, job: &Job) -> Result<()> {
        let shape = job.program.shaping.as_ref().map(|shaping| &shaping.name);
        let inputs = [Some(&job.origin.name), shape].into_iter().flatten();
        let mut taken: Vec<PathBuf> = inputs.filter_map(|name| Path::new(name).canonicalize().ok()).collect();
        // A pipe or a device is opened only once, when it is written.
        for path in [&self.last, &self.trace]
            .into_iter()
            .flatten()
            .filter(|path| path.is_file() || path.is_dir() || !path.exists())
        {
            File::options().append(true).create(true).open(path).map_err(unwritable(path))?;
            let path = path.canonicalize().map_err(unwritable(path))?;
            if taken.contains(&path) {
                return Err(format!("{} would be overwritten: the run also reads or writes it", path.display()).into());
            }
            taken.push(path);
        }
        Ok(())
    }
}

fn unwritable<E: std::fmt::Display>(path: &Path) -> impl Fn(E) -> String {
    move |cause| format!("cannot write {}: {cause}", path.display())
}

fn write_configuration(path: &Path, particles: &[Particle<Role>]) -> io::Result<()> {
    let mut out = BufWriter::new(File::create(path)?);
    for Particle { head, tail, .. } in particles {
        match tail {
            None => writeln!(out, "{},{}", head.x, head.y)?,
            Some(tail) => writeln!(out, "{},{},{},{}", head.x, head.y, tail.x, tail.y)?,
        }
    }
    out.flush()
}

/// The run for people.
fn summary(job: &Job, record: &Record) -> String {
    let run = &record.run;
    let leaders = run.leaders.map_or(String::new(), |k| format!(", {k} leader{}", if k == 1 { "" } else { "s" }));
    let mut text = format!("{}: {}, n = {}{leaders}\n", run.outcome, job.program.title(), run.n);
    text.extend(run.reason.iter().map(|reason| format!("{reason}\n")));
    if record.phases.is_empty() {
        return text + &run.command;
    }
    let row = |name: &str, Counters { stages, rounds, moves, messages }: &Counters| {
        vec![name.to_owned(), stages.brief(), rounds.brief(), moves.brief(), messages.brief()]
    };
    let mut rows = vec![["", "stages", "rounds", "moves", "messages"].map(String::from).to_vec()];
    if record.phases.len() > 1 {
        let begun = record.phases.iter().filter(|phase| phase.counters != Counters::default());
        rows.extend(begun.map(|phase| row(&phase.phase, &phase.counters)));
    }
    rows.push(row("total", &run.counters));
    text += &format!("\n{}\n\n", columns(&rows));
    text.extend(record.series.iter().map(|sample| format!("{} at the end: {}\n", sample.measure, sample.value)));
    let counts = match (run.counts, run.relative_error) {
        (Counts::Estimated, Some(error)) => format!("estimated counts (relative error at most {error:.1e})"),
        (counts, _) => format!("{counts} counts"),
    };
    let steps = amoebot_tables::Count::from(run.steps).brief();
    text + &format!("{counts}; {} computed {steps} activations in {:.3} s\n{}", run.engine, run.seconds, run.command)
}
