//! A results folder: its runs, its tables as CSV, and its report.

use std::path::{Path, PathBuf};
use std::time::Duration;

use amoebot_pictures::Framing;
use amoebot_report::{Hooks, Options, Step, Written};
use amoebot_tables::is_kept;
use serde::Deserialize;

use crate::catalogue::Catalogue;
use crate::control::{Control, Progress};
use crate::error::{Error, Result};
use crate::pictures::{Layout, Moments, Picture};
use crate::run::Run;

/// The longest that a run is made again for its picture. A protocol that has been edited since may never end.
const PICTURE_TIME: Duration = Duration::from_secs(20);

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
        Ok(self.tables.records()?.map(|record| Ok(Run { record: record?, particles: Vec::new(), classes: Vec::new() })))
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
    /// Writes `report.html`, `figures/` and `statistics/` into the folder of `results`. For the pictures on that page, it
    /// makes a few small runs again.
    pub fn report(&self, results: &Results, options: &Options, control: &Control) -> Result<Written> {
        self.compare(std::slice::from_ref(results), &results.folder, options, control)
    }

    /// Writes one report of several `results` into `out`. The first is the baseline, and the others are compared with it:
    /// run by run where their seeds match.
    pub fn compare(
        &self,
        results: &[Results],
        out: impl AsRef<Path>,
        options: &Options,
        control: &Control,
    ) -> Result<Written> {
        let progress = |amoebot_report::Progress { step, done, total, .. }| {
            let unit = match step {
                Step::Reading => "runs",
                Step::Drawing => "figures",
                _ => "pictures",
            };
            control.tell(Progress::new(unit, done, Some(total)));
        };
        let (cancelled, picture) = (|| control.is_cancelled(), |row: &_| self.picture(row, results, &control.quiet()));
        let mut hooks = Hooks::default();
        (hooks.progress, hooks.cancelled, hooks.picture) = (&progress, &cancelled, &picture);
        let (folders, out) = (Vec::from_iter(results.iter().map(|results| &results.folder)), out.as_ref());
        Ok(control.pool()?.install(|| amoebot_report::compare(&folders, out, options, hooks))?)
    }

    /// How the run of `row` ended, as SVG. There is none unless this catalogue still gives that very run.
    fn picture(&self, row: &amoebot_tables::Run, results: &[Results], control: &Control) -> Option<String> {
        let mut options = self.options_of(row).ok()?.max_seconds(PICTURE_TIME);
        for name in [&mut options.shape, &mut options.start].into_iter().flatten().filter(|name| is_kept(name)) {
            let mut copies = results.iter().map(|results| results.folder.join(&name));
            *name = copies.find(|copy| copy.exists())?.to_str()?.to_owned();
        }
        let layout = Layout { framing: Framing { upright: true, whole: false }, columns: Some(1) };
        let job = self.job(&options, false, control).ok()?;
        let Picture { page, run, .. } = layout.run(&job, &Moments::End, None, control).ok()?;
        run.record.run.counters.reproduce(&row.counters).then(|| page.svg())
    }
}
