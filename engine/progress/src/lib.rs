//! Lets long work tell how far it is and be stopped, without a parameter and an error in every function on the way.
//!
//! The work calls [`tell`] or [`tick`] now and then. If its thread is inside [`attend`], the listener hears of it, and
//! may have the work unwound back to there. So this is for work that has nothing to give until it is complete. It must
//! not be called while shared data are half changed, nor from a task that another thread's work could pick up.
//!
//! ```
//! use amoebot_progress::{attend, tick};
//!
//! let sum = || (0..1_000_000).inspect(|&done| tick("adding", done, 1_000_000)).sum::<usize>();
//! assert_eq!(attend(&|_| true, sum), Some(499_999_500_000));
//! assert_eq!(attend(&|news| news.share < Some(0.5), sum), None);
//! assert_eq!(sum(), 499_999_500_000);
//! ```

use std::any::Any;
use std::cell::Cell;
use std::panic::{self, AssertUnwindSafe};

/// [`tick`] tells once in so many calls.
const TICKS: usize = 1 << 16;

/// How far some work is.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct News {
    /// What it is doing, such as `building the start`.
    pub phase: &'static str,
    /// How much of that phase is done, from 0 to 1, if that is known.
    pub share: Option<f64>,
}

/// Hears the news, and says whether the work may go on.
pub type Listener<'a> = &'a dyn Fn(News) -> bool;

thread_local! {
    static LISTENER: Cell<Option<Listener<'static>>> = const { Cell::new(None) };
}

/// What stopped work is unwound with.
struct Stopped;

/// The result of `work`, unless `listener` stops it.
pub fn attend<T>(listener: Listener, work: impl FnOnce() -> T) -> Option<T> {
    // SAFETY: only this thread can reach the reference, and it is taken away again below however `work` ends.
    let outer = LISTENER.replace(Some(unsafe { std::mem::transmute::<Listener, Listener<'static>>(listener) }));
    let result = panic::catch_unwind(AssertUnwindSafe(work));
    LISTENER.set(outer);
    match result {
        Err(cause) if !is_stop(&*cause) => panic::resume_unwind(cause),
        result => result.ok(),
    }
}

/// Whether `cause` is that of stopped work, and no panic. Whoever catches it on the way must pass it on.
pub fn is_stop(cause: &(dyn Any + Send)) -> bool {
    cause.is::<Stopped>()
}

/// Tells the listener, if there is one, and does not return if that says stop. It may read the clock, so call it from
/// about every millisecond to a few times a second.
pub fn tell(phase: &'static str, share: Option<f64>) {
    if LISTENER.get().is_some_and(|listener| !listener(News { phase, share })) && cfg!(panic = "unwind") {
        panic::resume_unwind(Box::new(Stopped));
    }
}

/// For every turn of a quick loop, of which `done` are over and about `total` will be: [tells](tell) now and then.
#[inline]
pub fn tick(phase: &'static str, done: usize, total: usize) {
    if done % TICKS == TICKS - 1 {
        tell(phase, Some((done as f64 / total as f64).min(1.0)));
    }
}

/// `items`, of which there are about `total`, with a [`tick`] for each.
pub fn ticking<I: IntoIterator>(phase: &'static str, total: usize, items: I) -> impl Iterator<Item = I::Item> {
    items.into_iter().enumerate().map(move |(done, item)| {
        tick(phase, done, total);
        item
    })
}
