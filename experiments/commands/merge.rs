//! `amoebot merge`.

use std::collections::{BTreeSet, HashSet};
use std::path::PathBuf;
use std::process::ExitCode;

use amoebot_tables::{Folder, Manifest, Record, Results, Shard};
use clap::ValueHint;

use super::sweep::conclude;
use super::{note, print};
use crate::sweep::summary::{Summary, brief};
use crate::{Result, shell};

/// Join the shards of a sweep into one results folder
#[derive(clap::Args)]
#[command(after_help = "\
Example:
  amoebot merge part0 part1 --out results

Exit status: 0 if every planned run is there and none is stuck or failed, 1 otherwise, 2 for bad input.")]
pub(super) struct Args {
    /// Results folders of one spec
    #[arg(required = true, value_name = "DIR", value_hint = ValueHint::DirPath)]
    folders: Vec<PathBuf>,
    /// Where the joined results go; runs that are there already stay
    #[arg(long, value_name = "DIR", value_hint = ValueHint::DirPath)]
    out: PathBuf,
    /// Write the tables only
    #[arg(long)]
    no_report: bool,
}

pub(super) fn run(args: Args) -> Result<ExitCode> {
    let mut parts = args.folders.iter().map(|folder| Results::open(folder)).collect::<Result<Vec<_>, _>>()?;
    let mut manifest = joined_manifest(&args, &parts)?;
    let folder = Folder::lock(&args.out)?;
    if let Some(stored) = folder.results()? {
        let old = stored.manifest();
        let belongs = old.plan == manifest.plan || manifest.earlier_plans.contains(&old.plan);
        if !belongs || old.results_version != manifest.results_version {
            return Err(format!(
                "{} holds another experiment (`{}`); choose another folder",
                args.out.display(),
                old.name
            )
            .into());
        }
        add_machines(&mut manifest, old);
        parts.insert(0, stored);
    }
    folder.set_manifest(&manifest)?;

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
    for run in Results::open(&args.out)?.runs()? {
        summary.add(&run?);
    }
    print(format_args!("{summary}\ntables: {} ({} duplicates dropped)", args.out.display(), brief(stored.duplicates)))?;
    let complete = stored.runs >= manifest.planned_runs;
    if !complete {
        note(format_args!(
            "{} of {} runs are missing",
            brief(manifest.planned_runs - stored.runs),
            brief(manifest.planned_runs)
        ));
        for (part, size) in parts.iter().map(Results::manifest).zip(sizes) {
            let Some((shard, planned)) = part.shard.zip(part.shard_runs) else { continue };
            seen.insert((shard.index, shard.count));
            if size < planned {
                note(format_args!("shard {shard} is missing {} of its {} runs", brief(planned - size), brief(planned)));
            }
        }
        for &count in &counts {
            let absent = (0..count).filter(|&index| !seen.contains(&(index, count)));
            absent.for_each(|index| note(format_args!("shard {} is missing", Shard { index, count })));
        }
    }
    conclude(&args.out, !args.no_report && stored.runs > 0, complete && !summary.has_faults())
}

/// The manifest of the whole, if the parts are of one plan and one version.
fn joined_manifest(args: &Args, parts: &[Results]) -> Result<Manifest> {
    let first = parts[0].manifest();
    let mut whole = Manifest { shard: None, shard_runs: None, ..first.clone() };
    // A shard's command ends with its own folder and number.
    if let Some((sweep, _)) = first.command.rsplit_once(" --out") {
        whole.command = format!("{sweep} {}", shell::option("out", &args.out.display().to_string()));
    }
    for (part, folder) in parts.iter().map(Results::manifest).zip(&args.folders) {
        let difference = if part.results_version != first.results_version {
            "were made by versions whose results differ"
        } else if part.earlier_plans.contains(&first.plan) != first.earlier_plans.contains(&part.plan)
            && part.plan != first.plan
        {
            "hold different plans: the spec has grown, so run the older shard again"
        } else if part.plan != first.plan {
            "hold different experiments"
        } else {
            add_machines(&mut whole, part);
            continue;
        };
        return Err(format!("{} and {} {difference}", args.folders[0].display(), folder.display()).into());
    }
    Ok(whole)
}

fn add_machines(whole: &mut Manifest, part: &Manifest) {
    for machine in &part.machines {
        if !whole.machines.contains(machine) {
            whole.machines.push(machine.clone());
        }
    }
}
