//! One run: its options become a checked job, and a job and a seed give its rows.

mod admit;
mod choices;
mod description;
mod estimate;
mod job;
mod loader;
mod options;
mod origin;
mod outputs;
mod row;
mod saving;
mod simulation;
mod start_file;
mod steered;
mod values;

use std::io::Write;
use std::path::Path;
use std::sync::Arc;
use std::time::{Duration, Instant};

pub(crate) use self::admit::Request;
pub(crate) use self::description::Description;
pub(crate) use self::estimate::bytes;
use self::job::CRASH_STAGE;
pub(crate) use self::job::{FIRST_DIGEST, Job, MAX_FILMED, column_of};
pub(crate) use self::loader::Loader;
pub use self::options::RunOptions;
pub(crate) use self::options::{DEFAULT_SEED, Declaration, OPTIONS};
pub(crate) use self::origin::Origin;
pub use self::row::{Counter, Run};
pub use self::simulation::Simulation;
pub(crate) use self::steered::SteeredCase;
pub use self::values::Engine;
pub(crate) use self::values::{Form, own_scheduler};
use crate::catalogue::{Catalogue, Keep, Model};
use crate::control::Control;
use crate::error::{Error, Result};

impl Catalogue {
    /// Makes one run. However it ends, cancelled too, that is its [`outcome`](Run::outcome) and no error.
    pub fn run(&self, options: &RunOptions, control: &Control) -> Result<Run> {
        let job = self.job(options, false, control)?;
        job.run(job.seed(), Keep::Particles, None, control).map(Run::from)
    }

    /// Makes one run of the paper's model, and writes every activation that is not idle to `out`, as JSON Lines.
    pub fn trace(&self, options: &RunOptions, out: &mut dyn Write, control: &Control) -> Result<Run> {
        let job = self.traced_job(options, control)?;
        job.run(job.seed(), Keep::Particles, Some(out), control).map(Run::from)
    }

    /// Checks everything that can be checked before a particle moves. A `watched` run has to be stepped. Its time
    /// limit counts from now.
    pub(crate) fn job(&self, options: &RunOptions, watched: bool, control: &Control) -> Result<Job> {
        let (began, deadline) = (Instant::now(), options.deadline(Instant::now()));
        // There is no row without a program and a start, so reading those may take a second whatever the limit.
        let patient = deadline.map(|deadline| deadline.max(began + Duration::from_secs(1)));
        let request =
            control.attend(patient, || self.request(options, None)).map_err(Error::stopped)??.watched(watched);
        // A run that is stopped here still gets its row.
        let job = control.attend(deadline, || request.clone().admit()).unwrap_or_else(|_| request.stopped().admit())?;
        job.check_memory()?;
        Ok(Job { began: Some(began), threads: control.thread_count(), ..job })
    }

    pub(crate) fn traced_job(&self, options: &RunOptions, control: &Control) -> Result<Job> {
        let job = self.job(options, true, control)?;
        if job.program.experiment.model == Model::Concurrent { Ok(job) } else { Err(Model::no_trace()) }
    }

    /// The options in the columns of a stored `row`.
    pub(crate) fn options_of(&self, row: &amoebot_tables::Run) -> Result<RunOptions> {
        let (mut options, columns) = (RunOptions::new(), row.to_json());
        let text = |column: &str| {
            let value = columns.get(column).filter(|value| !value.is_null())?;
            Some(value.as_str().map_or_else(|| value.to_string(), str::to_owned))
        };
        for (option, text) in OPTIONS.iter().filter_map(|option| Some((option, text(option.column?)?))) {
            (option.set)(&mut options, text.as_ref())?;
        }
        if let Some((crash, stage)) = options.crash.as_mut().zip(columns.get(CRASH_STAGE).and_then(|it| it.as_u64())) {
            crash.stage = stage;
        }
        for parameter in &self.entry(&row.protocol)?.parameters {
            options.set.extend(text(&column_of(&parameter.name)).map(|text| (parameter.name.clone(), text)));
        }
        Ok(options)
    }

    /// `text` stands in for the file that `options` name as their case, or else as their start.
    fn request(&self, options: &RunOptions, text: Option<&str>) -> Result<Request> {
        options.check()?;
        let mut loader = Loader::new(self, Path::new(""));
        let origin =
            text.map_or_else(|| loader.origin(options), |text| Origin::of_text(options, text).map(Arc::new))?;
        if let Some((own, n)) = origin.own_n().zip(options.n).filter(|&(own, n)| own as u64 != n) {
            return Err(Error::impossible(format_args!("{} has {own} particles, not {n}; leave out --n", origin.name)));
        }
        Ok(Request::new(loader.program(origin.choice(options))?, origin, options.clone()))
    }
}
