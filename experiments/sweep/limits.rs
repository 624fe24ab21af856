//! A run's limits, which a spec may change without becoming another experiment.

use std::cmp::Ordering;

use amoebot_tables::{Outcome, Run};

use crate::run::Job;

/// `max-stages` and `max-seconds`. One that is not given is the greatest value of its type.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Limits {
    stages: u64,
    seconds: f64,
}

/// What a stored run is worth under the limits of today's spec.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Worth {
    /// It would end as it did.
    Same,
    /// It hit a limit that has been raised.
    Unfinished,
    /// It went further than a limit that has been lowered.
    Beyond,
}

impl Limits {
    pub(super) fn of(job: &Job) -> Self {
        let seconds = job.options.max_seconds.map_or(f64::INFINITY, |time| time.as_secs_f64());
        Self { stages: job.options.max_stages.unwrap_or(u64::MAX), seconds }
    }

    /// The time limit has no column, and is only in the command.
    pub(super) fn of_stored(run: &Run) -> Self {
        let seconds =
            run.command.rsplit_once(" --max-seconds ").and_then(|(_, rest)| rest.split(' ').next()?.parse().ok());
        Self { stages: run.max_stages.unwrap_or(u64::MAX), seconds: seconds.unwrap_or(f64::INFINITY) }
    }

    pub(super) fn order(&self, other: &Self) -> Ordering {
        self.stages.cmp(&other.stages).then(self.seconds.total_cmp(&other.seconds))
    }
}

/// Judges a stored `run` that differs from those of `job` in its limits at most.
pub(super) fn worth(run: &Run, job: &Job) -> Worth {
    let (then, now) = (Limits::of_stored(run), Limits::of(job));
    let out_of_time =
        run.outcome == Outcome::Limit && run.reason.as_ref().is_some_and(|why| why.contains("time limit"));
    let out_of_stages = run.outcome == Outcome::Limit && !out_of_time;
    // A stage limit takes the place of a protocol's own length, and so changes even a run that stayed below it.
    let sets_length = job.options.stages.is_none() && job.program.experiment.runner.duration(job.particles).is_some();
    let is_within = !sets_length && run.counters.stages.to_u64().is_some_and(|stages| stages < now.stages);
    if now.stages < then.stages && (out_of_stages || !is_within)
        || now.seconds < then.seconds && (out_of_time || run.seconds >= now.seconds)
    {
        Worth::Beyond
    } else if out_of_stages && now.stages > then.stages
        || out_of_time && now.seconds > then.seconds
        // `auto` steps only as long as a stage limit keeps it from jumping.
        || now != then && run.engine != job.engine().to_string()
    {
        Worth::Unfinished
    } else {
        Worth::Same
    }
}
