//! Takes over a results folder for a plan: finds what is done already, and refuses what must not be mixed.

use std::collections::HashMap;
use std::path::Path;
use std::time::Duration;

use amoebot_tables::{Folder, Host, Manifest, Outcome, Results, Run, Shard};
use bitvec::vec::BitVec;

use super::plan::{Cell, Plan};
use super::spec::Spec;
use super::summary::Summary;
use crate::catalogue::Keep;
use crate::job::Job;
use crate::{Result, shell};

/// Raise this whenever a change gives some seed of a built-in protocol other numbers. The fixture's test tells when.
pub(crate) const RESULTS_VERSION: &str = "1";
/// The longest stored run that is made again to see whether this program still gives its numbers, in seconds.
const SPOT_CHECK_SECONDS: f64 = 0.1;
const MAX_SPOT_CHECKS: usize = 10;

/// A sweep, or one shard of it, and what its folder holds.
pub(crate) struct Sweep<'a> {
    pub(crate) plan: &'a Plan,
    pub(crate) shard: Option<Shard>,
    pub(crate) summary: Summary,
    pub(crate) manifest: Manifest,
    /// For each cell, one bit for each repeat up to the last that is stored.
    done: Vec<BitVec>,
    /// For each program, the longest of its quick runs.
    samples: HashMap<&'a str, (&'a Cell, Run)>,
}

impl<'a> Sweep<'a> {
    /// Compares the plan with the `stored` results of `out`. It writes nothing.
    pub(crate) fn resume(
        spec: &Spec,
        plan: &'a Plan,
        shard: Option<Shard>,
        out: &Path,
        stored: Option<Results>,
    ) -> Result<Self> {
        let shard_option = shard.map_or(String::new(), |shard| format!(" --shard {shard}"));
        let out_option = shell::option("out", &out.display().to_string());
        let manifest = Manifest {
            format_version: Manifest::FORMAT_VERSION,
            program: shell::program().to_owned(),
            program_version: env!("CARGO_PKG_VERSION").to_owned(),
            results_version: RESULTS_VERSION.to_owned(),
            name: spec.name.clone(),
            spec: spec.json.clone(),
            spec_text: spec.text.clone(),
            command: format!("{} sweep {} {out_option}{shard_option}", shell::program(), shell::quote(&spec.source)),
            plan: plan.digest(),
            earlier_plans: Vec::new(),
            planned_runs: plan.runs(None),
            shard,
            shard_runs: shard.map(|shard| plan.runs(Some(shard))),
            machines: Vec::new(),
        };
        let mut sweep =
            Self { plan, shard, summary: Summary::default(), manifest, done: Vec::new(), samples: HashMap::new() };
        if let Some(stored) = stored {
            sweep.take_over(&stored).map_err(|cause| format!("{} {cause}", out.display()))?;
        }
        Ok(sweep)
    }

    fn take_over(&mut self, stored: &Results) -> Result<()> {
        let old = stored.manifest();
        if old.results_version != RESULTS_VERSION {
            return Err(format!(
                "was made by {} {}, whose results (version {}) differ from this program's (version {RESULTS_VERSION}); \
                 choose another folder",
                old.program, old.program_version, old.results_version
            )
            .into());
        }
        if old.shard != self.shard {
            let part = old.shard.map_or("a whole sweep".to_owned(), |shard| format!("shard {shard}"));
            return Err(format!("holds {part}; give each shard a folder of its own, and join them with merge").into());
        }
        self.done = vec![BitVec::new(); self.plan.cells.len()];
        let unreadable = |cause| format!("cannot be continued: {cause}");
        for run in stored.runs().map_err(unreadable)? {
            let run = run.map_err(unreadable)?;
            let index = self.plan.find(&run).ok_or_else(|| {
                format!(
                    "holds another experiment (`{}`), and nothing in it was changed. A spec may add runs to a folder, \
                     but this one lacks repeat {} of\n  {}\nor has another master seed, or its files have changed. \
                     Choose another folder.",
                    old.name, run.repeat, run.command
                )
            })?;
            self.note(index, run);
        }
        self.manifest.machines.clone_from(&old.machines);
        self.manifest.earlier_plans.clone_from(&old.earlier_plans);
        self.manifest.earlier_plans.extend((old.plan != self.manifest.plan).then(|| old.plan.clone()));
        Ok(())
    }

    fn note(&mut self, index: usize, run: Run) {
        let (cell, done, repeat) = (&self.plan.cells[index], &mut self.done[index], run.repeat as usize);
        done.resize(done.len().max(repeat + 1), false);
        done.set(repeat, true);
        self.summary.add(&run);
        let program = cell.job.program.identity.as_str();
        let repeatable =
            run.outcome != Outcome::Failed && (run.outcome != Outcome::Limit || cell.job.max_time.is_none());
        let best = self.samples.get(program).map_or(0.0, |(_, sample)| sample.seconds);
        if repeatable && (best..SPOT_CHECK_SECONDS).contains(&run.seconds) {
            self.samples.insert(program, (cell, run));
        }
    }

    /// Makes a few stored runs again. No version number changes when users edit a protocol of their own.
    pub(crate) fn spot_check(&self, out: &Path) -> Result<()> {
        for (cell, stored) in self.samples.values().take(MAX_SPOT_CHECKS) {
            // An edited protocol may never end.
            let job = Job { max_time: Some(Duration::from_secs(30)), ..cell.job.clone() };
            let now = job.run(stored.seed, Keep::Measures, None)?.record.run;
            if (now.outcome, &now.counters) != (stored.outcome, &stored.counters) {
                return Err(format!(
                    "{} was made by a program whose results differ, so choose another folder: this one no longer \
                     gives the numbers stored for\n  {}",
                    out.display(),
                    stored.command
                )
                .into());
            }
        }
        Ok(())
    }

    /// The runs that are still to be made, the longest first.
    pub(crate) fn pending(&self) -> impl Iterator<Item = (&Cell, u64)> + Send {
        self.plan.cells.iter().enumerate().flat_map(move |(index, cell)| {
            let is_done = move |repeat: u64| {
                self.done.get(index).and_then(|done| done.get(repeat as usize)).is_some_and(|bit| *bit)
            };
            cell.repeats_in(self.shard).filter(move |&repeat| !is_done(repeat)).map(move |repeat| (cell, repeat))
        })
    }

    /// For each cell, how many of its runs are still to be made.
    pub(crate) fn pending_counts(&self) -> impl Iterator<Item = (&Cell, u64)> {
        self.plan.cells.iter().enumerate().map(|(index, cell)| {
            let stored = self.done.get(index).map_or(0, |done| done.count_ones());
            (cell, cell.repeats_in(self.shard).size_hint().0.saturating_sub(stored) as u64)
        })
    }

    /// Records the plan, and this computer if it is to make runs.
    pub(crate) fn claim(&mut self, folder: &Folder, runs_here: bool) -> Result<()> {
        let host = this_host();
        if runs_here && !self.manifest.machines.contains(&host) {
            self.manifest.machines.push(host);
        }
        Ok(folder.set_manifest(&self.manifest)?)
    }
}

fn this_host() -> Host {
    let processors = std::fs::read_to_string("/proc/cpuinfo").unwrap_or_default();
    let model = processors.lines().find_map(|line| line.strip_prefix("model name")?.split_once(':'));
    Host {
        cpu: model.map_or("unknown", |(_, model)| model.trim()).to_owned(),
        threads: std::thread::available_parallelism().map_or(1, usize::from),
        os: std::env::consts::OS.to_owned(),
        arch: std::env::consts::ARCH.to_owned(),
    }
}
