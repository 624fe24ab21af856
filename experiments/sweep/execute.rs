//! Makes a sweep's pending runs in parallel, and gets each to the disk within a second.

use std::sync::mpsc::{self, RecvTimeoutError};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::thread;
use std::time::{Duration, Instant};

use amoebot_tables::Journal;

use super::budget::Budget;
use super::cell::Cell;
use super::resume::Sweep;
use super::summary::Summary;
use crate::catalogue::Keep;
use crate::control::{Control, Progress};
use crate::error::{Error, Result};
use crate::run::Description;

/// So often the progress is told, and the caller's token looked at.
const TICK: Duration = Duration::from_millis(50);
const TICKS_PER_SAVE: usize = 10;
/// Older news of a run is not passed on.
const STALE: Duration = Duration::from_secs(2);
/// What a run costs besides its simulation, in activations.
const OVERHEAD: f64 = 1000.0;

/// A number of runs, and the activations that they are expected to take.
#[derive(Clone, Copy, Default)]
struct Amount {
    runs: u64,
    work: f64,
}

impl Amount {
    fn add(&mut self, cell: &Cell, runs: u64) {
        self.runs += runs;
        self.work += runs as f64 * (cell.job.work + OVERHEAD);
    }

    fn of(self, total: Self) -> Progress {
        let share = if self.runs == total.runs { 1.0 } else { self.work / total.work };
        Progress { share: Some(share), ..Progress::new("runs", self.runs, Some(total.runs)) }
    }

    /// The same with the progress of a `run` that is under way. If that is the only one, its share is the sweep's.
    fn with_run(self, total: Self, run: Progress) -> Progress {
        let (whole, stage) = (self.of(total), (run.unit == "stages").then_some(run.done));
        let share = if total.runs == 1 { run.share.filter(|_| stage.is_some()) } else { whole.share };
        Progress { phase: run.phase, stage, share, ..whole }
    }
}

/// Runs until the plan is done, the work is cancelled or the journal cannot be written. Gives the folder's new summary.
pub(super) fn execute(sweep: &Sweep, journal: &Journal, control: &Control) -> Result<Summary> {
    let pool = control.pool()?;
    let mut total = Amount::default();
    sweep.pending_counts().for_each(|(cell, runs)| total.add(cell, runs));
    // A failure stops the runs through a token of their own, for the caller's may be shared with other work.
    let latest = Mutex::new(None);
    let runs = Control::new().on_progress(|progress| *locked(&latest) = Some((progress, Instant::now())));
    let state = Mutex::new((sweep.summary.clone(), Amount::default()));
    let at_once = pool.current_num_threads() as u64;
    let budget = sweep.largest().and_then(|job| Budget::for_runs(job.memory(), at_once));
    let pending = Mutex::new(sweep.pending().take_while(|_| !control.is_cancelled() && !runs.is_cancelled()));
    // While a run waits for memory it holds up those after it, so that smaller ones cannot keep it waiting.
    let next = || {
        let mut pending = locked(&pending);
        pending
            .next()
            .map(|(cell, repeat)| (cell, repeat, budget.as_ref().map(|budget| budget.take(cell.job.memory()))))
    };
    let work = || -> Result<()> {
        let mut last = None;
        while let Some((cell, repeat, _memory)) = next() {
            let description = Description::cached(&mut last, &cell.job);
            let mut finish = cell.job.run_as(description, cell.seed(repeat), Keep::Series, None, &runs)?;
            if !finish.interrupted {
                (finish.record.run.run_id, finish.record.run.repeat) = (cell.run_id(repeat), repeat);
                journal.append(&finish.record)?;
                let (summary, done) = &mut *locked(&state);
                summary.add(&finish.record.run);
                done.add(cell, 1);
            }
        }
        Ok(())
    };
    thread::scope(|scope| {
        let (working, ended) = mpsc::channel::<()>();
        let workers = scope.spawn(|| {
            let _working = working;
            let ends = pool.broadcast(|_| control.on_this_thread(work).inspect_err(|_| runs.cancel.cancel()));
            ends.into_iter().collect::<Result<()>>()
        });
        let (mut saved, mut saving, mut told, mut quiet_ticks) = (0, Ok(()), 0, 0);
        for tick in (1..).take_while(|_| ended.recv_timeout(TICK) == Err(RecvTimeoutError::Timeout)) {
            let done = locked(&state).1;
            if tick % TICKS_PER_SAVE == 0 && saving.is_ok() && std::mem::replace(&mut saved, done.runs) != done.runs {
                saving = journal.sync();
            }
            // A long run is all that there is to tell of, while no other ends.
            quiet_ticks = if std::mem::replace(&mut told, done.runs) == done.runs { quiet_ticks + 1 } else { 0 };
            let run = locked(&latest).filter(|&(_, when)| quiet_ticks > TICKS_PER_SAVE && when.elapsed() < STALE);
            control.tell(run.map_or(done.of(total), |(run, _)| done.with_run(total, run)));
            if saving.is_err() || control.is_cancelled() {
                runs.cancel.cancel();
            }
        }
        workers.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))?;
        saving.and_then(|()| journal.sync()).map_err(Error::from)
    })?;
    let (summary, done) = std::mem::take(&mut *locked(&state));
    control.tell(Progress { phase: "writing the tables", ..done.of(total) });
    Ok(summary)
}

fn locked<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
