//! Makes a sweep's pending runs in parallel, and gets each to the disk within a second.

use std::sync::mpsc::{self, RecvTimeoutError};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::thread;
use std::time::Duration;

use amoebot_tables::Journal;
use rayon::iter::{ParallelBridge, ParallelIterator};

use super::plan::Cell;
use super::progress::{Amount, Progress};
use super::resume::Sweep;
use super::summary::Summary;
use crate::catalogue::Keep;
use crate::{Result, interrupt};

const TICK: Duration = Duration::from_millis(500);
/// What a run costs besides its simulation, in activations.
const OVERHEAD: f64 = 1000.0;

/// Runs until the plan is done, a signal comes or the journal cannot be written. Returns the folder's new summary.
pub(crate) fn execute(sweep: &Sweep, journal: &Journal, threads: usize) -> Result<Summary> {
    let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build()?;
    let mut total = Amount::default();
    for (cell, runs) in sweep.pending_counts() {
        total.runs += runs;
        total.work += runs as f64 * (cell.job.work + OVERHEAD);
    }
    let state = Mutex::new((sweep.summary.clone(), Amount::default()));
    let make = |(cell, repeat): (&Cell, u64)| -> Result<()> {
        let mut finish = cell.job.run(cell.seed(repeat), Keep::Series, None)?;
        if !finish.interrupted {
            (finish.record.run.run_id, finish.record.run.repeat) = (cell.run_id(repeat), repeat);
            journal.append(&finish.record)?;
            let (summary, done) = &mut *locked(&state);
            summary.add(&finish.record.run);
            (done.runs, done.work) = (done.runs + 1, done.work + cell.job.work + OVERHEAD);
        }
        Ok(())
    };
    thread::scope(|scope| {
        let (working, ended) = mpsc::channel::<()>();
        let workers = scope.spawn(|| {
            let _working = working;
            // The bridge hands out one run at a time, in the plan's order.
            let pending = sweep.pending().take_while(|_| !interrupt::is_raised()).par_bridge();
            pool.install(|| pending.try_for_each(|run| make(run).inspect_err(|_| interrupt::raise())))
        });
        let mut progress = Progress::new(total);
        let (mut saved, mut saving) = (0, Ok(()));
        while ended.recv_timeout(TICK) == Err(RecvTimeoutError::Timeout) {
            let done = locked(&state).1;
            if saving.is_ok() && std::mem::replace(&mut saved, done.runs) != done.runs {
                saving = journal.sync().inspect_err(|_| interrupt::raise());
            }
            progress.show(done);
        }
        workers.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))?;
        saving.and_then(|()| journal.sync()).map_err(crate::Error::from)
    })?;
    Ok(std::mem::take(&mut locked(&state).0))
}

fn locked<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
