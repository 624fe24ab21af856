//! Many runs: a spec becomes a plan, and the plan's runs go into a results folder.

mod budget;
mod cell;
mod changes;
mod execute;
mod ids;
mod inputs;
mod limits;
mod merge;
mod plan;
pub(crate) mod presets;
mod range;
mod resume;
mod slurm;
mod spec;
mod summary;
mod versions;

use std::path::PathBuf;

use amoebot_tables::{Folder, Results, Shard};

pub use self::merge::{Merged, merge};
pub(crate) use self::plan::Plan;
pub(crate) use self::resume::Redo;
use self::resume::Sweep;
pub(crate) use self::slurm::Submission;
pub use self::spec::Spec;
pub use self::summary::Summary;
pub(crate) use self::summary::{brief, counted};
use self::versions::Outdated;
use crate::catalogue::Catalogue;
use crate::control::Control;
use crate::error::{Error, ErrorKind, Result};

/// Where a sweep goes, and which part of it is made.
#[derive(Clone, Debug)]
pub struct SweepOptions {
    pub(crate) out: PathBuf,
    shard: Option<Shard>,
    redo: Redo,
}

impl SweepOptions {
    /// The whole sweep, into the results folder `out`. Runs that are there already are kept.
    pub fn new(out: impl Into<PathBuf>) -> Self {
        Self { out: out.into(), shard: None, redo: Redo::default() }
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
        Self { redo: Redo { outdated: redo_outdated, ..self.redo }, ..self }
    }

    /// Whether to make the stored runs again that [failed](crate::Outcome::Failed). Otherwise they are kept.
    #[must_use]
    pub fn retry_failed(self, retry_failed: bool) -> Self {
        Self { redo: Redo { failed: retry_failed, ..self.redo }, ..self }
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
    /// The stored runs that it dropped to make them again: they failed, or hit a limit that has been raised.
    pub again: u64,
    /// The runs that are still to be made, because it was cancelled. The same sweep carries on with them.
    pub missing: u64,
    /// The results folder into which it moved outdated runs, if there were any.
    pub set_aside: Option<PathBuf>,
}

impl Catalogue {
    /// Makes the runs of `spec` in parallel, and writes their tables. Every combination is checked before the first
    /// run, and a finished run is on the disk within a second.
    pub fn sweep(&self, spec: &Spec, options: &SweepOptions, control: &Control) -> Result<Swept> {
        let SweepOptions { out, shard, redo } = options;
        shard.iter().try_for_each(|shard| shard.to_string().parse::<Shard>().map(drop)).map_err(Error::invalid)?;
        let mut plan = control.prepare(|| Plan::new(spec, self))?;
        plan.warn_of_unused(control);
        let folder = Folder::lock(out)?;
        let stored = folder.results()?;
        control.prepare(|| stored.iter().try_for_each(|stored| plan.follow(stored.manifest(), spec, self)))?;
        let mut sweep = control.prepare(|| Sweep::resume(self, spec, &plan, *shard, out, *redo, stored))?;
        sweep.check_outdated()?;
        let (kept, pending) = (sweep.summary.runs(), sweep.pending_counts().map(|(_, runs)| runs).sum::<u64>());
        if let Some(largest) = sweep.largest() {
            largest.check_memory()?;
            sweep.spot_check(control)?;
        }
        let set_aside = sweep.claim(&folder, pending > 0)?;
        let save = || -> Result<Summary> {
            let summary = execute::execute(&sweep, &folder.journal()?, control)?;
            folder.settle()?;
            Ok(summary)
        };
        let summary = save().map_err(|cause| cause.unless_of_protocol(|it| Error::new(ErrorKind::Unsaved, it)))?;
        let new = summary.runs() - kept;
        Ok(Swept { new, kept, again: sweep.again, missing: pending - new, summary, set_aside })
    }

    /// What a sweep of `plan` would find in its folder, if there is one. It writes nothing.
    pub(crate) fn stored(&self, spec: &Spec, plan: &mut Plan, options: &SweepOptions) -> Result<Option<Stored>> {
        let SweepOptions { out, shard, redo } = options;
        let stored = match Results::open(out) {
            Err(amoebot_tables::Error::NoResults(_)) => return Ok(None),
            stored => stored?,
        };
        plan.follow(stored.manifest(), spec, self)?;
        let sweep = Sweep::resume(self, spec, plan, *shard, out, *redo, Some(stored))?;
        Ok(Some(Stored { kept: sweep.summary.runs(), again: sweep.again, outdated: sweep.outdated }))
    }
}

/// The runs of a folder, by what a sweep would do with them.
pub(crate) struct Stored {
    pub(crate) kept: u64,
    pub(crate) again: u64,
    pub(crate) outdated: Outdated,
}
