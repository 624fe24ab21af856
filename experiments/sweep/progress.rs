//! How far a sweep is: a bar on a terminal, and now and then a plain line in a log.

use std::io::{self, IsTerminal};
use std::time::{Duration, Instant};

use indicatif::{HumanDuration, ProgressBar, ProgressStyle};

use super::summary::brief;
use crate::commands::note;

const FIRST_LINE: Duration = Duration::from_secs(5);
/// Each wait for a log's next line is twice the last, up to this.
const LONGEST_SILENCE: Duration = Duration::from_secs(600);
const BAR_STEPS: f64 = 1000.0;

/// A number of runs, and the activations that they are expected to take.
#[derive(Clone, Copy, Default)]
pub(super) struct Amount {
    pub(super) runs: u64,
    pub(super) work: f64,
}

pub(super) struct Progress {
    total: Amount,
    began: Instant,
    bar: Option<ProgressBar>,
    next_line: Duration,
}

impl Progress {
    pub(super) fn new(total: Amount) -> Self {
        let bar = io::stderr().is_terminal().then(|| {
            let style = ProgressStyle::with_template("{bar:30} {msg}").expect("the template is valid");
            ProgressBar::new(BAR_STEPS as u64).with_style(style)
        });
        Self { total, began: Instant::now(), bar, next_line: FIRST_LINE }
    }

    pub(super) fn show(&mut self, done: Amount) {
        let (elapsed, share) = (self.began.elapsed(), done.work / self.total.work);
        // The first runs are the longest, so their number alone would say little about the time left.
        let left = Duration::try_from_secs_f64(elapsed.as_secs_f64() * (1.0 - share) / share);
        let left = left.map_or(String::new(), |left| format!(", about {} left", HumanDuration(left)));
        let line =
            format!("{} of {} runs in {}{left}", brief(done.runs), brief(self.total.runs), HumanDuration(elapsed));
        if let Some(bar) = &self.bar {
            bar.set_position((share * BAR_STEPS) as u64);
            bar.set_message(line);
        } else if elapsed >= self.next_line {
            note(line);
            self.next_line = elapsed + elapsed.min(LONGEST_SILENCE);
        }
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        self.bar.as_ref().inspect(|bar| bar.finish_and_clear());
    }
}
