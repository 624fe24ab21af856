//! Takes over a results folder for a plan: finds what is done already, and refuses what must not be mixed.

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::time::Duration;

use amoebot_progress::ticking;
use amoebot_tables::{Folder, Host, Manifest, Outcome, Record, Results, Run, Shard};
use bitvec::vec::BitVec;

use super::cell::Cell;
use super::changes;
use super::limits::{self, Worth};
use super::plan::Plan;
use super::spec::Spec;
use super::summary::Summary;
use super::versions::{self, Outdated};
use crate::catalogue::{Catalogue, Keep};
use crate::control::Control;
use crate::error::{Error, ErrorKind, Result};
use crate::run::{Description, Engine, Job};
use crate::shell;

/// The version of what the runs of all protocols share: starts, labels and seeds. Each protocol has one of its own.
const SHARED_VERSION: &str = "1";
/// The longest stored run that is made again to see whether this program still gives its numbers, in seconds.
const SPOT_CHECK_SECONDS: f64 = 0.1;
const MAX_SPOT_CHECKS: usize = 10;

/// Which stored runs the user wants to be made again.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Redo {
    pub(crate) outdated: bool,
    pub(crate) failed: bool,
}

/// A sweep, or one shard of it, and what its folder holds.
pub(super) struct Sweep<'a> {
    plan: &'a Plan,
    shard: Option<Shard>,
    out: PathBuf,
    redo: Redo,
    /// Of the stored runs that stay.
    pub(super) summary: Summary,
    pub(super) outdated: Outdated,
    /// How many stored runs are dropped to be made again, because they failed or hit a limit that has been raised.
    pub(super) again: u64,
    manifest: Manifest,
    stored: Option<Results>,
    /// Whether the plan describes some stored run otherwise: by its limits, its files, or columns that are new.
    is_stale: bool,
    /// For each cell, one bit for each repeat up to the last that is stored.
    done: Vec<BitVec>,
    /// For each program, the longest of its quick runs.
    samples: HashMap<String, (&'a Cell, Run)>,
}

impl<'a> Sweep<'a> {
    /// Compares the plan with the `stored` results of `out`, whose ids it has [taken](Plan::follow). It writes nothing.
    pub(super) fn resume(
        catalogue: &Catalogue,
        spec: &Spec,
        plan: &'a Plan,
        shard: Option<Shard>,
        out: &Path,
        redo: Redo,
        stored: Option<Results>,
    ) -> Result<Self> {
        let shard_option = shard.map_or(String::new(), |shard| format!(" --shard {shard}"));
        let out_option = shell::option("out", &out.display().to_string());
        let manifest = Manifest {
            format_version: Manifest::FORMAT_VERSION,
            program: catalogue.command.clone(),
            program_version: env!("CARGO_PKG_VERSION").to_owned(),
            results_version: SHARED_VERSION.to_owned(),
            short_ids: plan.short_ids,
            kept_ids: plan.kept_ids(),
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
            redo,
            summary: Summary::default(),
            outdated: Outdated::among(plan),
            again: 0,
            manifest,
            stored: None,
            is_stale: false,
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
        let mut last = None;
        for run in ticking("reading the stored runs", old.planned_runs as usize, stored.runs().map_err(unreadable)?) {
            let run = run.map_err(unreadable)?;
            // Its id may have changed with its numbers, so an outdated run is not looked for in the plan.
            if self.outdated.note(&run).map_err(|cause| self.foreign(cause))? {
                continue;
            }
            let index = self.plan.find(&run).ok_or_else(|| self.lacking(old, &run, "is not among this spec's runs"))?;
            let cell = &self.plan.cells[index];
            match self.worth(&run, cell) {
                Worth::Same => {
                    self.is_stale = self.is_stale || described(run.clone(), &cell.job, &mut last) != run;
                    self.note(index, run);
                }
                Worth::Unfinished => self.again += 1,
                Worth::Beyond => return Err(self.lacking(old, &run, "went further than this spec's limits allow")),
            }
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

    /// Refuses the folder for a stored `run`, which is the subject of `predicate`, and says what has changed.
    fn lacking(&self, old: &Manifest, run: &Run, predicate: &str) -> Error {
        let mut changes = changes::losses(&old.spec, &self.manifest.spec);
        // An older row does not tell what its file held, so that is to blame only if nothing else is.
        if run.inputs().next().is_some() || changes.is_empty() {
            let files = self.plan.inputs.changed_since(run).into_iter();
            changes.extend(files.map(|path| format!("\n  the contents of {}", path.display())));
        }
        let changes = if changes.is_empty() { changes } else { format!("What has changed since:{changes}\n") };
        self.foreign(format!(
            "holds another experiment (`{}`), and is left as it is. {changes}Repeat {} of\n  {}\n{predicate}. \
             A spec may add runs to a folder, and raise their limits. For anything else, choose another folder.",
            old.name, run.repeat, run.command
        ))
    }

    fn worth(&self, run: &Run, cell: &Cell) -> Worth {
        if self.redo.failed && run.outcome == Outcome::Failed {
            Worth::Unfinished
        } else {
            limits::worth(run, &cell.job)
        }
    }

    fn note(&mut self, index: usize, run: Run) {
        let (cell, done, repeat) = (&self.plan.cells[index], &mut self.done[index], run.repeat as usize);
        done.resize(done.len().max(repeat + 1), false);
        // Where there are no locks, two processes may have made it.
        if done.replace(repeat, true) {
            return;
        }
        self.summary.add(&run);
        let program = cell.job.program.identity();
        let repeatable =
            run.outcome != Outcome::Failed && (run.outcome != Outcome::Limit || cell.job.options.max_seconds.is_none());
        let best = self.samples.get(&program).map_or(0.0, |(_, sample)| sample.seconds);
        if repeatable && (best..SPOT_CHECK_SECONDS).contains(&run.seconds) {
            self.samples.insert(program, (cell, run));
        }
    }

    /// Refuses to go on if some stored runs are outdated, unless they are to be redone.
    pub(super) fn check_outdated(&self) -> Result<()> {
        if self.redo.outdated || self.outdated.runs() == 0 {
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
            if is_whole && (now.outcome != stored.outcome || !now.counters.reproduce(&stored.counters)) {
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
            let stored = self.done.get(index).into_iter().flat_map(|done| done.iter_ones());
            let is_own = |&repeat: &usize| self.shard.is_none_or(|shard| shard.has(cell.run_id(repeat as u64)));
            (cell, (cell.repeats_in(self.shard).size_hint().0 - stored.filter(is_own).count()) as u64)
        })
    }

    /// Of the jobs that still have runs to be made, the one that needs the most memory.
    pub(super) fn largest(&self) -> Option<&Job> {
        self.pending_counts().filter(|&(_, runs)| runs > 0).map(|(cell, _)| &cell.job).max_by_key(|job| job.memory())
    }

    /// Records the plan and its files, and this computer if it is to make runs. Outdated runs go into a folder of their
    /// own, which is returned. A crash at any point leaves each of them in one place or in both.
    pub(super) fn claim(&mut self, folder: &Folder, runs_here: bool) -> Result<Option<PathBuf>> {
        let host = this_host();
        if runs_here && !self.manifest.machines.contains(&host) {
            self.manifest.machines.push(host);
        }
        let stored = self.stored.as_ref().filter(|_| self.outdated.runs() > 0);
        let aside = stored.map(|stored| versions::set_aside(stored, &self.outdated, &self.out)).transpose()?;
        folder.set_manifest(&self.manifest)?;
        if runs_here || self.summary.runs() > 0 {
            self.plan.inputs.copy_into(folder)?;
        }
        if let Some(stored) = self.stored.as_ref().filter(|_| aside.is_some() || self.again > 0 || self.is_stale) {
            let mut last = None;
            let mut renewed = |Record { run, phases, messages, series }| {
                let cell = &self.plan.cells[self.plan.find(&run).filter(|_| !self.outdated.has(&run))?];
                let stays = self.worth(&run, cell) == Worth::Same;
                stays.then(|| Record { run: described(run, &cell.job, &mut last), phases, messages, series })
            };
            folder.store(stored.records()?.filter_map(|record| record.map(&mut renewed).transpose()))?;
        }
        Ok(aside)
    }
}

/// A stored run as `job` describes it now. `last` is the description that was needed last.
fn described<'a>(mut run: Run, job: &'a Job, last: &mut Option<Description<'a>>) -> Run {
    run.max_stages = None;
    match run.engine == job.engine().to_string() {
        true => Description::cached(last, job).fill(run.seed, &mut run),
        // A run whose stage limit fell inside a jump was stepped.
        false => job.with(|options| options.engine(Engine::Stepped)).describe(run.seed, &mut run),
    }
    run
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
