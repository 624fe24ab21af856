//! The columns of a row that say which run it is. All but the seed are the same for every repeat, so a sweep works them
//! out once.

use amoebot_tables::{Run, Value};

use super::job::CRASH_STAGE;
use super::{Job, RunOptions, column_of};

pub(crate) struct Description<'a> {
    job: &'a Job,
    /// Of two values for one column, the later counts.
    columns: Vec<(String, Value)>,
    /// Before the digits of the seed, and after them.
    command: [String; 2],
}

impl<'a> Description<'a> {
    pub(crate) fn of(job: &'a Job) -> Self {
        let mut options = job.all_options(0);
        let given = options.given().filter_map(|(option, value)| Some((option.column?.to_owned(), value)));
        let mut columns = Vec::from_iter(given);
        if let Some(crash) = options.crash.filter(|crash| crash.stage > 0) {
            columns.push(("crash".into(), Value::Whole(crash.particles)));
            columns.push((CRASH_STAGE.into(), Value::Whole(crash.stage)));
        }
        columns.extend(job.program.parameters.0.iter().map(|(name, value)| (column_of(name), value.clone())));
        // The command leaves out what goes without saying.
        if options.case.is_some() {
            columns.extend(["ports", "scheduler"].map(|column| (column.into(), Value::Text("case".into()))));
            options = RunOptions { n: None, start: None, ports: None, scheduler: None, engine: None, ..options };
        }
        options.dismantle.take_if(|dismantle| *dismantle == Default::default());
        options.straightening.take_if(|rule| *rule == Default::default());
        let command = options.command(&job.program.command);
        let (before, after) = command.rsplit_once(" --seed 0").expect("the seed is given");
        Self { job, columns, command: [format!("{before} --seed "), after.to_owned()] }
    }

    /// That of `job`, which is made anew only if `last` is of another.
    pub(crate) fn cached<'b>(last: &'b mut Option<Self>, job: &'a Job) -> &'b Self {
        last.take_if(|last| !std::ptr::eq(last.job, job));
        last.get_or_insert_with(|| Self::of(job))
    }

    /// Fills those columns of `row`. What was measured must be there already.
    pub(crate) fn fill(&self, seed: u64, row: &mut Run) {
        let Self { job, columns, command: [before, after] } = self;
        columns.iter().for_each(|(column, value)| row.set(column, value.clone()));
        // How many particles vanish depends on the leaders, whose number the host could only guess.
        if let Some((shaping, leaders)) = job.program.shaping.as_ref().zip(row.leaders) {
            let formed = job.particles.saturating_sub(shaping.spares(leaders as u8));
            row.n = if formed > 0 { formed as u64 } else { row.n };
        }
        (row.seed, row.command) = (seed, [before.as_str(), &seed.to_string(), after].concat());
        row.results_version = job.results_version();
    }
}
