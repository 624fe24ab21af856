//! Threads that take up a job within a microsecond, many thousand times a second.
//!
//! A general pool puts its threads to sleep between such jobs, and waking one takes about as long as a stage.

use std::any::Any;
use std::panic::{self, AssertUnwindSafe};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, MutexGuard};
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

/// How long a thread keeps looking before it goes to sleep.
const PATIENCE: Duration = Duration::from_micros(500);
/// So much time may be lost before the workers are judged.
const GRACE: Duration = Duration::from_millis(20);

pub(crate) type Job<'a> = &'a mut (dyn FnMut() + Send);
pub(crate) type Panic = Box<dyn Any + Send>;

/// Where one worker gets its jobs.
#[derive(Default)]
#[repr(align(128))]
struct Hatch {
    /// Whether there is news for the worker.
    bell: AtomicBool,
    /// Stays locked while the job is done.
    tray: Mutex<Tray>,
}

#[derive(Default)]
struct Tray {
    job: Option<Job<'static>>,
    panic: Option<Panic>,
    is_closed: bool,
}

/// The workers of the calling thread. One that the system would not start has its jobs done by the caller.
pub(crate) struct Crew {
    workers: Vec<(Arc<Hatch>, Option<JoinHandle<()>>)>,
    /// How long the caller has been at its own jobs, and how long the others have kept it beyond them.
    worked: Duration,
    kept: Duration,
}

impl Crew {
    pub(crate) fn new(workers: usize) -> Self {
        let hire = |hatch: Arc<Hatch>| {
            (hatch.clone(), thread::Builder::new().name("amoebot-worker".into()).spawn(move || hatch.serve()).ok())
        };
        let workers = (0..workers).map(|_| hire(Arc::default())).collect();
        Self { workers, worked: Duration::ZERO, kept: Duration::ZERO }
    }

    pub(crate) fn has_workers(&self) -> bool {
        !self.workers.is_empty()
    }

    /// Whether the workers have hardly saved any time, as happens when they have no cores of their own.
    pub(crate) fn lags(&self) -> bool {
        self.kept > GRACE + self.worked * self.workers.len() as u32 / 2
    }

    /// Does `work` on each of `items`, which go to whichever thread is free. Any panic goes on in this thread.
    pub(crate) fn share<T>(&mut self, items: &mut (dyn Iterator<Item = T> + Send), work: &(dyn Fn(T) + Sync)) {
        if self.workers.is_empty() {
            return items.for_each(work);
        }
        let items = Mutex::new(items);
        let next = || items.lock().expect("no work is done under this lock").next();
        let mut jobs = vec![|| std::iter::from_fn(next).for_each(work); self.workers.len() + 1];
        self.run(&mut jobs.iter_mut().map(|job| job as Job)).unwrap_or_else(|(_, panic)| panic::resume_unwind(panic));
    }

    /// Does the first of `jobs` on this thread, and one on each worker unless this thread gets to it sooner.
    /// A panic on this thread goes on as usual. One on a worker is returned, with the index of its job.
    pub(crate) fn run<'a>(&mut self, jobs: &mut dyn Iterator<Item = Job<'a>>) -> Result<(), (usize, Panic)> {
        let Some(own) = jobs.next() else { return Ok(()) };
        let mut done = Instant::now();
        let outcome = panic::catch_unwind(AssertUnwindSafe(|| {
            for ((hatch, worker), job) in self.workers.iter().zip(jobs) {
                // SAFETY: a worker has the job only while it holds the tray, and below every tray is locked and emptied
                // before this function ends, whether or not it panics.
                hatch.lock().job = Some(unsafe { std::mem::transmute::<Job<'a>, Job<'static>>(job) });
                hatch.ring(worker.as_ref());
            }
            let began = Instant::now();
            own();
            done = Instant::now();
            self.worked += done - began;
            self.workers.iter().filter_map(|(hatch, _)| hatch.lock().job.take()).for_each(|job| job());
        }));
        let mut result = Ok(());
        for (index, (hatch, _)) in self.workers.iter().enumerate().rev() {
            if let Some(panic) = std::mem::take(&mut *hatch.lock()).panic {
                result = Err((index + 1, panic));
            }
        }
        self.kept += done.elapsed();
        outcome.map_or_else(|panic| panic::resume_unwind(panic), |()| result)
    }
}

/// A clone has as many workers of its own.
impl Clone for Crew {
    fn clone(&self) -> Self {
        Self::new(self.workers.len())
    }
}

impl Drop for Crew {
    fn drop(&mut self) {
        for (hatch, worker) in self.workers.drain(..) {
            hatch.lock().is_closed = true;
            hatch.ring(worker.as_ref());
            worker.map(JoinHandle::join);
        }
    }
}

impl Hatch {
    fn lock(&self) -> MutexGuard<'_, Tray> {
        spin(|| self.tray.try_lock().ok()).unwrap_or_else(|| self.tray.lock().expect("a job's panic is caught"))
    }

    fn ring(&self, worker: Option<&JoinHandle<()>>) {
        self.bell.store(true, Ordering::Release);
        worker.inspect(|worker| worker.thread().unpark());
    }

    fn serve(&self) {
        loop {
            let has_rung = || self.bell.load(Ordering::Relaxed) && self.bell.swap(false, Ordering::Acquire);
            while spin(|| has_rung().then_some(())).is_none() {
                thread::park();
            }
            let mut tray = self.lock();
            if tray.is_closed {
                return;
            }
            if let Some(job) = tray.job.take() {
                tray.panic = panic::catch_unwind(AssertUnwindSafe(job)).err();
            }
        }
    }
}

/// The first that `look` finds, unless that takes too long.
fn spin<T>(mut look: impl FnMut() -> Option<T>) -> Option<T> {
    look().or_else(|| {
        let began = Instant::now();
        std::iter::repeat_with(std::hint::spin_loop).take_while(|()| began.elapsed() < PATIENCE).find_map(|()| look())
    })
}
