//! Takes over a results folder for a plan: finds what is done already, and refuses what must not be mixed.

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::time::Duration;

use amoebot_tables::{Folder, Host, Manifest, Outcome, Record, Results, Run, Shard};
use bitvec::vec::BitVec;

use super::plan::{Cell, Plan};
use super::spec::Spec;
use super::summary::Summary;
use super::versions::{self, Outdated};
use crate::catalogue::{Catalogue, Keep};
use crate::control::Control;
use crate::error::{Error, ErrorKind, Result};
use crate::shell;

/// The version of what the runs of all protocols share: starts, labels and seeds. Each protocol has one of its own.
const SHARED_VERSION: &str = "1";
/// The longest stored run that is made again to see whether this program still gives its numbers, in seconds.
const SPOT_CHECK_SECONDS: f64 = 0.1;
const MAX_SPOT_CHECKS: usize = 10;

/// A sweep, or one shard of it, and what its folder holds.
pub(super) struct Sweep<'a> {
    plan: &'a Plan,
    shard: Option<Shard>,
    out: PathBuf,
    /// Of the stored runs that stay.
    pub(super) summary: Summary,
    pub(super) outdated: Outdated,
    manifest: Manifest,
    stored: Option<Results>,
    /// Whether some rows were stored before parameters had columns.
    lacks_parameters: bool,
    /// For each cell, one bit for each repeat up to the last that is stored.
    done: Vec<BitVec>,
    /// For each program, the longest of its quick runs.
    samples: HashMap<String, (&'a Cell, Run)>,
}

impl<'a> Sweep<'a> {
    /// Compares the plan with the `stored` results of `out`. It writes nothing.
    pub(super) fn resume(
        catalogue: &Catalogue,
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
            program: catalogue.command.clone(),
            program_version: env!("CARGO_PKG_VERSION").to_owned(),
            results_version: SHARED_VERSION.to_owned(),
            name: spec.name.clone(),
            spec: spec.json.clone(),
            spec_text: spec.text.clone(),
            command: format!("{} sweep {} {out_option}{shard_option}", catalogue.command, shell::quote(&spec.source)),
            plan: plan.digest(),
            earlier_plans: Vec::new(),
            planned_runs: plan.runs(None),
            shard,
            shard_runs: shard.map(|shard| plan.runs(Some(shard))),
            machines: Vec::new(),
        };
        let mut sweep = Self {
            plan,
            shard,
            out: out.to_owned(),
            summary: Summary::default(),
            outdated: Outdated::among(plan),
            manifest,
            stored: None,
            lacks_parameters: false,
            done: Vec::new(),
            samples: HashMap::new(),
        };
        stored.iter().try_for_each(|stored| sweep.take_over(stored))?;
        Ok(Self { stored, ..sweep })
    }

    fn take_over(&mut self, stored: &Results) -> Result<()> {
        let old = stored.manifest();
        if old.results_version != SHARED_VERSION {
            return Err(self.foreign(format!(
                "was made by {} {}, whose results (version {}) differ from this program's (version {SHARED_VERSION}); \
                 choose another folder",
                old.program, old.program_version, old.results_version
            )));
        }
        if old.shard != self.shard {
            let part = old.shard.map_or("a whole sweep".to_owned(), |shard| format!("shard {shard}"));
            return Err(
                self.foreign(format!("holds {part}; give each shard a folder of its own, and join them with merge"))
            );
        }
        self.done = vec![BitVec::new(); self.plan.cells.len()];
        let place = format!("{} cannot be continued", self.out.display());
        let unreadable = |cause| Error::from(cause).at(&place);
        for run in stored.runs().map_err(unreadable)? {
            let run = run.map_err(unreadable)?;
            // Its id may have changed with its numbers, so an outdated run is not looked for in the plan.
            if self.outdated.note(&run).map_err(|cause| self.foreign(cause))? {
                continue;
            }
            let index = self.plan.find(&run).ok_or_else(|| {
                self.foreign(format!(
                    "holds another experiment (`{}`), and nothing in it was changed. A spec may add runs to a folder, \
                     but this one lacks repeat {} of\n  {}\nor has another master seed, or its files have changed. \
                     Choose another folder.",
                    old.name, run.repeat, run.command
                ))
            })?;
            self.note(index, run);
        }
        self.manifest.machines.clone_from(&old.machines);
        self.manifest.earlier_plans.clone_from(&old.earlier_plans);
        self.manifest.earlier_plans.extend((old.plan != self.manifest.plan).then(|| old.plan.clone()));
        Ok(())
    }

    /// Refuses the folder, which is the subject of `predicate`.
    fn foreign(&self, predicate: String) -> Error {
        Error::new(ErrorKind::OtherExperiment, format_args!("{} {predicate}", self.out.display()))
    }

    fn note(&mut self, index: usize, run: Run) {
        let (cell, done, repeat) = (&self.plan.cells[index], &mut self.done[index], run.repeat as usize);
        done.resize(done.len().max(repeat + 1), false);
        done.set(repeat, true);
        self.summary.add(&run);
        self.lacks_parameters |= run.parameters.len() < cell.job.program.parameters.0.len();
        let program = cell.job.program.identity();
        let repeatable =
            run.outcome != Outcome::Failed && (run.outcome != Outcome::Limit || cell.job.options.max_seconds.is_none());
        let best = self.samples.get(&program).map_or(0.0, |(_, sample)| sample.seconds);
        if repeatable && (best..SPOT_CHECK_SECONDS).contains(&run.seconds) {
            self.samples.insert(program, (cell, run));
        }
    }

    /// Refuses to go on if some stored runs are outdated, unless they are to be redone.
    pub(super) fn check_outdated(&self, redo: bool) -> Result<()> {
        if redo || self.outdated.runs() == 0 {
            return Ok(());
        }
        let (out, outdated) = (self.out.display(), &self.outdated);
        Err(Error::new(ErrorKind::Outdated, format_args!("{out} holds {outdated}")))
    }

    /// Makes a few stored runs again. Users who edit a protocol of their own may not think of its version.
    pub(super) fn spot_check(&self, control: &Control) -> Result<()> {
        for (cell, stored) in self.samples.values().take(MAX_SPOT_CHECKS) {
            // An edited protocol may never end.
            let job = cell.job.with(|options| options.max_seconds(Duration::from_secs(30)));
            let now = job.run(stored.seed, Keep::Measures, None, &control.quiet())?;
            let (is_whole, now) = (!now.interrupted, now.record.run);
            if is_whole && (now.outcome, &now.counters) != (stored.outcome, &stored.counters) {
                return Err(self.foreign(format!(
                    "was made by a program whose results differ, so choose another folder: this one no longer \
                     gives the numbers stored for\n  {}",
                    stored.command
                )));
            }
        }
        Ok(())
    }

    /// The runs that are still to be made, the longest first.
    pub(super) fn pending(&self) -> impl Iterator<Item = (&Cell, u64)> + Send {
        self.plan.cells.iter().enumerate().flat_map(move |(index, cell)| {
            let is_done = move |repeat: u64| {
                self.done.get(index).and_then(|done| done.get(repeat as usize)).is_some_and(|bit| *bit)
            };
            cell.repeats_in(self.shard).filter(move |&repeat| !is_done(repeat)).map(move |repeat| (cell, repeat))
        })
    }

    /// For each cell, how many of its runs are still to be made.
    pub(super) fn pending_counts(&self) -> impl Iterator<Item = (&Cell, u64)> {
        self.plan.cells.iter().enumerate().map(|(index, cell)| {
            let stored = self.done.get(index).map_or(0, |done| done.count_ones());
            (cell, cell.repeats_in(self.shard).size_hint().0.saturating_sub(stored) as u64)
        })
    }

    /// Records the plan, and this computer if it is to make runs. Outdated runs go into a folder of their own, which is
    /// returned. A crash at any point leaves each of them in one place or in both.
    pub(super) fn claim(&mut self, folder: &Folder, runs_here: bool) -> Result<Option<PathBuf>> {
        let host = this_host();
        if runs_here && !self.manifest.machines.contains(&host) {
            self.manifest.machines.push(host);
        }
        let stored = self.stored.as_ref().filter(|_| self.outdated.runs() > 0);
        let aside = stored.map(|stored| versions::set_aside(stored, &self.outdated, &self.out)).transpose()?;
        folder.set_manifest(&self.manifest)?;
        if let Some(stored) = self.stored.as_ref().filter(|_| aside.is_some() || self.lacks_parameters) {
            let records = stored.records()?.filter(|record| !record.as_ref().is_ok_and(|r| self.outdated.has(&r.run)));
            folder.store(records.map(|record| record.map(|record| self.with_parameters(record))))?;
        }
        Ok(aside)
    }

    fn with_parameters(&self, mut record: Record) -> Record {
        if let Some(index) = self.plan.find(&record.run) {
            let mut described = Run::default();
            self.plan.cells[index].job.describe(record.run.seed, &mut described);
            record.run.parameters = described.parameters;
        }
        record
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
