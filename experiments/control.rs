//! The caller's hold on long work: its threads, its progress, and a way to stop it.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::{Duration, Instant};

use amoebot_model::Stop;
use amoebot_progress::News;

use crate::error::{Error, Result};

/// The least time between two calls of a callback.
const INTERVAL: Duration = Duration::from_millis(100);

/// Stops work from another thread, or from a progress callback. Clones are the same token.
///
/// Work that has something to give returns it: a run its counts so far, a sweep the runs that it finished, and a
/// search the worst that it found. Any other gives [`ErrorKind::Cancelled`](crate::ErrorKind::Cancelled).
#[derive(Clone, Debug, Default)]
pub struct Cancel(pub(crate) Arc<AtomicBool>);

impl Cancel {
    /// A token that is not cancelled.
    pub fn new() -> Self {
        Self::default()
    }

    /// Asks all work that has this token to stop.
    pub fn cancel(&self) {
        self.0.store(true, Ordering::Relaxed);
    }

    /// Whether that has been asked.
    pub fn is_cancelled(&self) -> bool {
        self.0.load(Ordering::Relaxed)
    }
}

/// How far some work has come.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Progress {
    /// What is being done, such as `finding the level`, or the phase of a protocol. A sweep gives that of a long run
    /// that is under way. It may be empty.
    pub phase: &'static str,
    /// In a sweep, the stage that this run has reached.
    pub stage: Option<u64>,
    /// What is counted, such as `runs`, `stages` or `states`. It is empty if only a phase and a share are known.
    pub unit: &'static str,
    /// How many are done.
    pub done: u64,
    /// How many there will be at most, if that is known.
    pub total: Option<u64>,
    /// An estimate of the share of the work that is done, from 0 to 1. A sweep makes its longest runs first, so this
    /// says more about the time left than `done` does.
    pub share: Option<f64>,
}

impl Progress {
    pub(crate) fn new(unit: &'static str, done: u64, total: Option<u64>) -> Self {
        let share = total.map(|total| done as f64 / total.max(1) as f64);
        Self { phase: "", stage: None, unit, done, total, share }
    }
}

type Callback<'a> = Box<dyn Fn(Progress) + Send + Sync + 'a>;
/// Calls the work of one thread, in the surroundings that a script needs.
pub(crate) type Within = fn(&mut (dyn FnMut() + Send));

/// How long work is carried out. None of it changes a result. By default it uses every core, tells nothing, and runs
/// to its end.
#[derive(Default)]
pub struct Control<'a> {
    pub(crate) cancel: Cancel,
    threads: usize,
    callback: Option<Callback<'a>>,
    told: Mutex<Option<Instant>>,
    warn: Option<fn(&str)>,
    pub(crate) within: Option<Within>,
}

impl<'a> Control<'a> {
    /// The default.
    pub fn new() -> Self {
        Self::default()
    }

    /// Lets `cancel` stop the work.
    #[must_use]
    pub fn cancelled_by(self, cancel: &Cancel) -> Self {
        Self { cancel: cancel.clone(), ..self }
    }

    /// Has `callback` told of the progress, up to ten times a second and from any thread.
    #[must_use]
    pub fn on_progress(self, callback: impl Fn(Progress) + Send + Sync + 'a) -> Self {
        Self { callback: Some(Box::new(callback)), ..self }
    }

    /// Makes so many runs or searches at a time, or shares one large run among so many threads. 0 is one for each core.
    #[must_use]
    pub fn threads(self, threads: usize) -> Self {
        Self { threads, ..self }
    }

    /// Has `warn` told of input that is valid, but probably not what was meant.
    pub(crate) fn on_warning(self, warn: fn(&str)) -> Self {
        Self { warn: Some(warn), ..self }
    }

    pub(crate) fn warn(&self, warning: &str) {
        self.warn.inspect(|warn| warn(warning));
    }

    /// Passes `progress` on, unless the last was passed on just now.
    pub(crate) fn tell(&self, progress: Progress) {
        let Some(callback) = &self.callback else { return };
        let mut told = self.told.lock().unwrap_or_else(PoisonError::into_inner);
        if told.is_none_or(|told| told.elapsed() >= INTERVAL) || Some(progress.done) == progress.total {
            *told = Some(Instant::now());
            callback(progress);
        }
    }

    /// Does `work` that has nothing to give until it is complete, such as the set-up of a run. What it tells through
    /// `amoebot_progress` is passed on, and it is stopped there when it is cancelled or past the `deadline`.
    pub(crate) fn attend<T>(&self, deadline: Option<Instant>, work: impl FnOnce() -> T) -> Result<T, Stop> {
        let listener = |News { phase, share }| {
            self.tell(Progress { phase, share, ..Progress::new("", 0, None) });
            !self.is_cancelled() && deadline.is_none_or(|deadline| Instant::now() < deadline)
        };
        let why = || if self.is_cancelled() { Stop::Interrupted } else { Stop::OutOfTime };
        amoebot_progress::attend(&listener, work).ok_or_else(why)
    }

    /// The same without a deadline, where being stopped is an error.
    pub(crate) fn prepare<T>(&self, work: impl FnOnce() -> Result<T>) -> Result<T> {
        self.attend(None, work).map_err(Error::stopped)?
    }

    /// For the parts of some work: they stop with it, and tell nothing of their own.
    pub(crate) fn quiet(&self) -> Control<'static> {
        Control::new().cancelled_by(&self.cancel).threads(1)
    }

    pub(crate) fn is_cancelled(&self) -> bool {
        self.cancel.is_cancelled()
    }

    /// An error if the work is cancelled.
    pub(crate) fn go_on(&self) -> Result<()> {
        if self.is_cancelled() { Err(Error::cancelled()) } else { Ok(()) }
    }

    /// Does all the `work` of one of its threads.
    pub(crate) fn on_this_thread<T: Send>(&self, work: impl Fn() -> T + Sync) -> T {
        let mut result = None;
        self.within.inspect(|within| within(&mut || result = Some(work())));
        result.unwrap_or_else(work)
    }

    pub(crate) fn thread_count(&self) -> usize {
        if self.threads > 0 { self.threads } else { std::thread::available_parallelism().map_or(1, usize::from) }
    }

    /// Threads for this work alone, so that other work in the process keeps its own.
    pub(crate) fn pool(&self) -> Result<rayon::ThreadPool> {
        let count = self.thread_count();
        let refusal = |cause: &dyn std::fmt::Display| {
            Error::io(format_args!(
                "cannot start {count} threads: the system limits this process's threads or memory (ulimit -u or -v, or a \
                 cgroup), so give --threads a smaller number ({cause})"
            ))
        };
        // A thread that gets the last addresses for its stack, and then finds none for its signals, aborts the process.
        if let Some(room) = crate::memory::too_small_for(count) {
            return Err(refusal(&format_args!("{} leaves no room for their stacks", room.limit)));
        }
        rayon::ThreadPoolBuilder::new().num_threads(self.threads).build().map_err(|cause| refusal(&cause))
    }
}
