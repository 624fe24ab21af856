//! Results versions: each protocol has one, and `shape-formation` one for each machine. Runs of two are never mixed.
//! That of a script is a digest of its source, so any edit outdates its runs.

use std::cmp::Ordering;
use std::collections::{BTreeMap, BTreeSet};
use std::fmt;
use std::path::{Path, PathBuf};

use amoebot_tables::{Folder, Manifest, Results, Run};

use super::inputs;
use super::plan::Plan;
use super::summary::brief;
use crate::catalogue::split;
use crate::error::Result;
use crate::run::{FIRST_DIGEST, Job};

/// What a results version belongs to, such as `compression` or `shape-formation on godel`.
pub(super) fn owner(run: &Run) -> String {
    name(&run.protocol, run.machine.as_deref())
}

fn name(protocol: &str, machine: Option<&str>) -> String {
    let protocol = split(protocol).0.rsplit(std::path::is_separator).next().unwrap_or_default();
    machine.map_or(protocol.to_owned(), |machine| format!("{protocol} on {machine}"))
}

/// The stored runs whose numbers a plan's programs no longer give.
pub(crate) struct Outdated {
    /// By owner, the version of the plan.
    current: BTreeMap<String, u64>,
    /// The owners and versions of its jobs with scripts. One owner has several if its schedulers are scripts.
    digests: BTreeSet<(String, u64)>,
    /// By owner and older version, how many runs there are.
    found: BTreeMap<(String, u64), u64>,
    /// The kept files that they name.
    inputs: BTreeSet<String>,
}

impl Outdated {
    /// None so far.
    pub(super) fn among(plan: &Plan) -> Self {
        let (mut current, mut digests) = (BTreeMap::new(), BTreeSet::new());
        for job @ Job { program, .. } in plan.cells.iter().map(|cell| &cell.job) {
            let machine = program.shaping.as_ref().map(|shaping| shaping.machine.to_string());
            let owner = name(&program.protocol, machine.as_deref());
            current.insert(owner.clone(), program.experiment.results_version);
            digests.extend((job.results_version() >= FIRST_DIGEST).then(|| (owner, job.results_version())));
        }
        Self { current, digests, found: BTreeMap::new(), inputs: BTreeSet::new() }
    }

    fn compare(&self, run: &Run) -> Ordering {
        let (owner, version) = (owner(run), run.results_version);
        if version < FIRST_DIGEST {
            return self.current.get(&owner).map_or(Ordering::Equal, |current| version.cmp(current));
        }
        let is_planned = self.digests.iter().any(|(planned, _)| *planned == owner);
        if is_planned && !self.digests.contains(&(owner, version)) { Ordering::Less } else { Ordering::Equal }
    }

    pub(super) fn has(&self, run: &Run) -> bool {
        self.compare(run).is_lt()
    }

    /// Says whether `run` is outdated, and counts it if so. One of a later version is an error about its folder.
    pub(super) fn note(&mut self, run: &Run) -> Result<bool, String> {
        let (order, version) = (self.compare(run), run.results_version);
        match order {
            Ordering::Less => {
                *self.found.entry((owner(run), version)).or_default() += 1;
                self.inputs.extend(run.inputs().map(str::to_owned));
            }
            Ordering::Equal => {}
            Ordering::Greater => {
                return Err(format!(
                    "was made by a later program, whose results of {} (version {version}) differ from this one's; \
                     use that program, or choose another folder",
                    owner(run)
                ));
            }
        }
        Ok(order.is_lt())
    }

    pub(crate) fn runs(&self) -> u64 {
        self.found.values().sum()
    }
}

impl fmt::Display for Outdated {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(f, "outdated runs, whose seeds now give other numbers:")?;
        for ((owner, version), &runs) in &self.found {
            let why = match *version {
                FIRST_DIGEST.. => "its source, or that of its scheduler, has been edited".to_owned(),
                _ => format!("results version {version}, now {}", self.current[owner]),
            };
            writeln!(f, "  {} of {owner} ({why})", brief(runs))?;
        }
        write!(f, "Nothing was changed. --redo-outdated redoes only those, and keeps the old ones in a folder inside.")
    }
}

/// Copies the outdated runs of `stored` into a new results folder under `out`.
pub(super) fn set_aside(stored: &Results, outdated: &Outdated, out: &Path) -> Result<PathBuf> {
    let mut paths = (1..).map(|number| out.join(format!("outdated-{number}")));
    let path = paths.find(|path| !path.exists()).expect("some number is free");
    let folder = Folder::lock(&path)?;
    let (format_version, planned_runs) = (Manifest::FORMAT_VERSION, outdated.runs());
    folder.set_manifest(&Manifest { format_version, planned_runs, ..stored.manifest().clone() })?;
    inputs::hand_on(&outdated.inputs, stored, &folder)?;
    folder
        .store(stored.records()?.filter(|record| record.as_ref().map_or(true, |record| outdated.has(&record.run))))?;
    Ok(path)
}
