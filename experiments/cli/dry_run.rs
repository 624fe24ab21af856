//! `amoebot sweep --dry-run`: the size of a plan, and what it will roughly take.

use std::collections::BTreeMap;
use std::time::Duration;

use amoebot_tables::Shard;
use indicatif::HumanDuration;

use super::{columns, print};
use crate::catalogue::Catalogue;
use crate::control::Control;
use crate::error::Result;
use crate::run::{Job, bytes};
use crate::sweep::{Plan, Spec, Stored, SweepOptions, counted};

/// What some runs are expected to take.
#[derive(Clone, Copy, Default)]
struct Cost {
    /// On one core, of all whose protocol is known, and of the longest.
    seconds: f64,
    longest: f64,
    has_unknown: bool,
    /// Of the largest.
    memory: u64,
    disk: u64,
}

impl Cost {
    fn add(&mut self, job: &Job, runs: u64) {
        if runs > 0 {
            self.seconds += job.seconds_of(runs).unwrap_or(0.0);
            self.longest = self.longest.max(job.seconds().unwrap_or(0.0));
            self.has_unknown |= job.seconds().is_none();
            self.memory = self.memory.max(job.memory());
            self.disk = self.disk.saturating_add(runs.saturating_mul(job.disk()));
        }
    }

    fn time(self, threads: usize) -> String {
        let seconds = (self.seconds / threads as f64).max(self.longest).clamp(1.0, 1e15);
        if self.has_unknown { "unknown".into() } else { HumanDuration(Duration::from_secs_f64(seconds)).to_string() }
    }
}

/// `stored` is the sweep whose folder is looked into, if one is named.
pub(super) fn run(
    catalogue: &Catalogue,
    spec: &Spec,
    shard: Option<Shard>,
    stored: Option<SweepOptions>,
    control: &Control,
) -> Result<()> {
    let mut plan = Plan::new(spec, catalogue)?;
    plan.warn_of_unused(control);
    let found = stored.as_ref().map(|options| catalogue.stored(spec, &mut plan, options)).transpose()?;
    // Scripts read these numbers, so they have no commas.
    let plain = |count: u64, noun: &str| counted(count, noun).replace(',', "");
    let mut text =
        format!("{} in {} of parameters", plain(plan.runs(None), "run"), plain(plan.cells.len() as u64, "combination"));
    text.extend(shard.map(|shard| format!("; shard {shard} has {}", plain(plan.runs(Some(shard)), "run"))));
    if let Some((options, Stored { kept, again, outdated })) = stored.zip(found.flatten()) {
        text += &format!("; {kept} {} in {} already", if kept == 1 { "is" } else { "are" }, options.out.display());
        text.extend((again > 0).then(|| format!(", and {again} more would be made again")));
        text.extend((outdated.runs() > 0).then(|| format!("\nIt also holds {outdated}")));
    }
    print(format_args!("{text}\n\n{}\n\n{}", table(&plan), estimate(&plan, shard, control.thread_count())))
}

fn table(plan: &Plan) -> String {
    let mut groups = BTreeMap::new();
    for cell in &plan.cells {
        let (job, n) = (&cell.job, cell.job.n());
        let group = groups.entry((job.program.title(), job.engine().to_string()));
        let (least, most, runs, cost) = group.or_insert((n, n, 0, Cost::default()));
        (*least, *most, *runs) = (n.min(*least), n.max(*most), *runs + cell.repeats);
        cost.add(job, cell.repeats);
    }
    let mut rows = vec![["", "engine", "n", "runs", "CPU time", "memory"].map(String::from).to_vec()];
    for ((title, engine), (least, most, runs, cost)) in groups {
        let n = if least == most { least.to_string() } else { format!("{least} to {most}") };
        rows.push(vec![title, engine, n, runs.to_string(), cost.time(1), bytes(cost.memory)]);
    }
    columns(&rows)
}

fn estimate(plan: &Plan, shard: Option<Shard>, threads: usize) -> String {
    let mut cost = Cost::default();
    plan.cells.iter().for_each(|cell| cost.add(&cell.job, cell.repeats_in(shard).size_hint().0 as u64));
    format!(
        "Rough estimates for {}:\n  time    {} on {}\n  memory  {} for the largest run\n  disk    {} at the peak",
        shard.map_or("the whole plan".to_owned(), |shard| format!("shard {shard}")),
        cost.time(threads),
        counted(threads as u64, "thread"),
        bytes(cost.memory),
        bytes(cost.disk)
    )
}
