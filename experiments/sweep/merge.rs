//! Joins the shards of a sweep.

use std::collections::{BTreeSet, HashMap, HashSet};
use std::path::Path;

use amoebot_tables::{Folder, Manifest, Record, Results, Shard};

use super::{Summary, brief, changes, counted, inputs, versions};
use crate::error::{Error, ErrorKind, Result};
use crate::run::FIRST_DIGEST;
use crate::shell;

/// What a merge wrote.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Merged {
    /// How the joined runs ended.
    pub summary: Summary,
    /// The runs that were there twice, and are kept once.
    pub duplicates: u64,
    /// The runs of the plan that no folder had.
    pub missing: u64,
    /// A sentence about each shard that is missing or unfinished.
    pub(crate) gaps: Vec<String>,
}

/// Joins results `folders` of one spec into `out`. What that holds of the same experiment stays.
pub fn merge(folders: &[impl AsRef<Path>], out: impl AsRef<Path>) -> Result<Merged> {
    let (mut folders, out) = (Vec::from_iter(folders.iter().map(AsRef::as_ref)), out.as_ref());
    let mut parts = folders.iter().map(|folder| Results::open(folder)).collect::<Result<Vec<_>, _>>()?;
    let mut manifest = joined_manifest(&folders, &parts, out)?;
    let folder = Folder::lock(out)?;
    if let Some(stored) = folder.results()? {
        let old = stored.manifest();
        let belongs = old.plan == manifest.plan || manifest.earlier_plans.contains(&old.plan);
        if !belongs || old.results_version != manifest.results_version {
            let (name, differences) = (&old.name, changes::differences(&old.spec, &manifest.spec));
            let cause =
                format!("{} holds another experiment (`{name}`); choose another folder{differences}", out.display());
            return Err(Error::new(ErrorKind::OtherExperiment, cause));
        }
        add_machines(&mut manifest, old);
        // It comes last, since its rows may be from before a limit was raised.
        parts.push(stored);
        folders.push(out);
    }
    let files = survey(&folders, &parts)?;
    folder.set_manifest(&manifest)?;
    parts.iter().zip(&files).try_for_each(|(part, names)| inputs::hand_on(names, part, &folder))?;

    let counts: BTreeSet<u64> = parts.iter().filter_map(|part| Some(part.manifest().shard?.count)).collect();
    let (mut sizes, mut seen) = (vec![0; parts.len()], HashSet::new());
    let records = parts.iter().enumerate().flat_map(|(index, part)| {
        let records: Box<dyn Iterator<Item = Result<Record, _>>> = match part.records() {
            Ok(records) => Box::new(records),
            Err(error) => Box::new(std::iter::once(Err(error))),
        };
        records.map(move |record| Ok((index, record?)))
    });
    let stored = folder.store(records.map(|record| {
        let (part, record) = record?;
        sizes[part] += 1;
        seen.extend(counts.iter().map(|&count| (record.run.run_id % count, count)));
        Ok(record)
    }))?;

    let mut summary = Summary::default();
    for run in Results::open(out)?.runs()? {
        summary.add(&run?);
    }
    let (missing, mut gaps) = (manifest.planned_runs.saturating_sub(stored.runs), Vec::new());
    if missing > 0 {
        for (part, size) in parts.iter().map(Results::manifest).zip(sizes) {
            let Some((shard, planned)) = part.shard.zip(part.shard_runs) else { continue };
            seen.insert((shard.index, shard.count));
            if size < planned {
                gaps.push(format!(
                    "shard {shard} is missing {} of its {}",
                    brief(planned - size),
                    counted(planned, "run")
                ));
            }
        }
        for &count in &counts {
            let absent = (0..count).filter(|&index| !seen.contains(&(index, count)));
            gaps.extend(absent.map(|index| format!("shard {} is missing", Shard { index, count })));
        }
    }
    Ok(Merged { summary, duplicates: stored.duplicates, missing, gaps })
}

/// The manifest of the whole, if the parts are of one plan.
fn joined_manifest(folders: &[&Path], parts: &[Results], out: &Path) -> Result<Manifest> {
    let first = parts.first().ok_or_else(|| Error::invalid("there is no folder to merge"))?.manifest();
    let format_version = Manifest::FORMAT_VERSION;
    let mut whole = Manifest { format_version, shard: None, shard_runs: None, ..first.clone() };
    // A shard's command ends with its own folder and number.
    if let Some((sweep, _)) = first.command.rsplit_once(" --out") {
        whole.command = format!("{sweep} {}", shell::option("out", &out.display().to_string()));
    }
    for (part, folder) in parts.iter().map(Results::manifest).zip(folders) {
        let difference = if part.results_version != first.results_version {
            "were made by versions whose results differ"
        } else if part.earlier_plans.contains(&first.plan) != first.earlier_plans.contains(&part.plan)
            && part.plan != first.plan
        {
            "hold different plans: the spec has changed, so run the older shard again"
        } else if part.plan != first.plan && part.spec == first.spec {
            "hold different experiments: their files differ, or one was begun by a release that gave runs other ids"
        } else if part.plan != first.plan {
            "hold different experiments"
        } else {
            whole.short_ids &= part.short_ids;
            add_machines(&mut whole, part);
            continue;
        };
        return Err(mismatch(
            folders[0],
            folder,
            &(difference.to_owned() + &changes::differences(&first.spec, &part.spec)),
        ));
    }
    Ok(whole)
}

/// The kept files that each part's rows name. Refuses parts that hold runs of one protocol in two results versions.
fn survey(folders: &[&Path], parts: &[Results]) -> Result<Vec<BTreeSet<String>>> {
    let (mut first_seen, mut files) = (HashMap::new(), vec![BTreeSet::new(); parts.len()]);
    for ((part, &folder), files) in parts.iter().zip(folders).zip(&mut files) {
        for run in part.runs()? {
            let run = run?;
            files.extend(run.inputs().map(str::to_owned));
            // The source of a script is a part of the plan, which has been compared.
            if run.results_version >= FIRST_DIGEST {
                continue;
            }
            let &mut (version, other) =
                first_seen.entry(versions::owner(&run)).or_insert((run.results_version, folder));
            if version != run.results_version {
                let difference = format!(
                    "were made by versions whose results of {} differ; sweep the older again with --redo-outdated",
                    versions::owner(&run)
                );
                return Err(mismatch(other, folder, &difference));
            }
        }
    }
    Ok(files)
}

fn mismatch(one: &Path, other: &Path, difference: &str) -> Error {
    Error::new(ErrorKind::OtherExperiment, format_args!("{} and {} {difference}", one.display(), other.display()))
}

fn add_machines(whole: &mut Manifest, part: &Manifest) {
    for machine in &part.machines {
        if !whole.machines.contains(machine) {
            whole.machines.push(machine.clone());
        }
    }
}
