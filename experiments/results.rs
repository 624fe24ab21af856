//! A results folder: its runs, its tables as CSV, and its report.

use std::path::{Path, PathBuf};

use amoebot_report::{Hooks, Options, Step, Written};
use serde::Deserialize;

use crate::catalogue::Catalogue;
use crate::control::{Control, Progress};
use crate::error::{Error, Result};
use crate::run::Run;

/// A results folder of any release, whether its sweep is finished or not.
pub struct Results {
    folder: PathBuf,
    tables: amoebot_tables::Results,
}

impl Results {
    /// Opens the folder that a sweep or a merge wrote.
    pub fn open(folder: impl AsRef<Path>) -> Result<Self> {
        let folder = folder.as_ref().to_owned();
        Ok(Self { tables: amoebot_tables::Results::open(&folder)?, folder })
    }

    /// Its runs, read as they are asked for. Those of a finished sweep are sorted by their parameters and then by repeat.
    pub fn runs(&self) -> Result<impl Iterator<Item = Result<Run>> + use<>> {
        Ok(self.tables.records()?.map(|record| Ok(Run { record: record?, particles: Vec::new() })))
    }

    /// Writes each table as a CSV file into `folder`, and gives their paths.
    pub fn export_csv(&self, folder: impl AsRef<Path>) -> Result<Vec<PathBuf>> {
        Ok(amoebot_tables::export_csv(&self.tables, folder.as_ref())?)
    }

    /// What the `[report]` table of its spec asks for.
    pub fn report_options(&self) -> Result<Options> {
        options_in(&self.tables.manifest().spec)
    }
}

/// The `[report]` table of a spec.
pub(crate) fn options_in(spec: &serde_json::Value) -> Result<Options> {
    let options = Option::deserialize(&spec["report"]).map_err(|cause| Error::invalid(cause).at("[report]"))?;
    Ok(options.unwrap_or_default())
}

impl Catalogue {
    /// Writes `report.html`, `figures/` and `statistics/` into the folder of `results`.
    pub fn report(&self, results: &Results, options: &Options, control: &Control) -> Result<Written> {
        let progress = |amoebot_report::Progress { step, done, total, .. }| {
            control.tell(Progress::new(if step == Step::Reading { "runs" } else { "figures" }, done, Some(total)));
        };
        let cancelled = || control.is_cancelled();
        let mut hooks = Hooks::default();
        (hooks.progress, hooks.cancelled) = (&progress, &cancelled);
        Ok(control.pool()?.install(|| amoebot_report::report_with(&results.folder, options, hooks))?)
    }
}
