//! Many runs: a spec becomes a plan, and the plan's runs go into a results folder.

mod execute;
mod merge;
mod plan;
pub(crate) mod presets;
mod range;
mod resume;
mod slurm;
mod spec;
mod summary;
mod versions;

use std::path::{Path, PathBuf};

use amoebot_tables::{Folder, Results, Shard};

pub use self::merge::{Merged, merge};
pub(crate) use self::plan::Plan;
use self::resume::Sweep;
pub(crate) use self::slurm::Submission;
pub use self::spec::Spec;
pub use self::summary::Summary;
pub(crate) use self::summary::brief;
use self::versions::Outdated;
use crate::catalogue::Catalogue;
use crate::control::Control;
use crate::error::{Error, ErrorKind, Result};

/// Where a sweep goes, and which part of it is made.
#[derive(Clone, Debug)]
pub struct SweepOptions {
    out: PathBuf,
    shard: Option<Shard>,
    redo_outdated: bool,
}

impl SweepOptions {
    /// The whole sweep, into the results folder `out`. Runs that are there already are kept.
    pub fn new(out: impl Into<PathBuf>) -> Self {
        Self { out: out.into(), shard: None, redo_outdated: false }
    }

    /// Makes only part `index` of `count`, counted from 0. [`merge`] joins the parts.
    #[must_use]
    pub fn shard(self, index: u64, count: u64) -> Self {
        Self { shard: Some(Shard { index, count }), ..self }
    }

    /// Whether to redo the stored runs of an older [results version](crate::Experiment::results_version), and to keep
    /// those in a results folder of their own inside. Otherwise they are an [`ErrorKind::Outdated`].
    #[must_use]
    pub fn redo_outdated(self, redo_outdated: bool) -> Self {
        Self { redo_outdated, ..self }
    }
}

/// What a sweep did.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Swept {
    /// How the runs in the folder ended, old and new.
    pub summary: Summary,
    /// The runs that it made.
    pub new: u64,
    /// The runs that were there already.
    pub kept: u64,
    /// The runs that are still to be made, because it was cancelled. The same sweep carries on with them.
    pub missing: u64,
    /// The results folder into which it moved outdated runs, if there were any.
    pub set_aside: Option<PathBuf>,
}

impl Catalogue {
    /// Makes the runs of `spec` in parallel, and writes their tables. Every combination is checked before the first
    /// run, and a finished run is on the disk within a second.
    pub fn sweep(&self, spec: &Spec, options: &SweepOptions, control: &Control) -> Result<Swept> {
        let SweepOptions { out, shard, redo_outdated } = options;
        shard.iter().try_for_each(|shard| shard.to_string().parse::<Shard>().map(drop)).map_err(Error::invalid)?;
        let plan = Plan::new(spec, self)?;
        let folder = Folder::lock(out)?;
        let mut sweep = Sweep::resume(self, spec, &plan, *shard, out, folder.results()?)?;
        sweep.check_outdated(*redo_outdated)?;
        let (planned, kept) = (plan.runs(*shard), sweep.summary.runs());
        if kept < planned {
            sweep.spot_check(control)?;
        }
        let set_aside = sweep.claim(&folder, kept < planned)?;
        let save = || -> Result<Summary> {
            let summary = execute::execute(&sweep, &folder.journal()?, control)?;
            folder.settle()?;
            Ok(summary)
        };
        let summary = save().map_err(|cause| Error::new(ErrorKind::Unsaved, cause))?;
        Ok(Swept { new: summary.runs() - kept, kept, missing: planned - summary.runs(), summary, set_aside })
    }

    /// How many runs of `plan` are in `out` already, and which others there are outdated. It writes nothing.
    pub(crate) fn stored(
        &self,
        spec: &Spec,
        plan: &Plan,
        shard: Option<Shard>,
        out: &Path,
    ) -> Result<Option<(u64, Outdated)>> {
        let stored = match Results::open(out) {
            Err(amoebot_tables::Error::NoResults(_)) => return Ok(None),
            stored => stored?,
        };
        let sweep = Sweep::resume(self, spec, plan, shard, out, Some(stored))?;
        Ok(Some((sweep.summary.runs(), sweep.outdated)))
    }
}
