//! How far long work is: a bar on a terminal, and now and then a plain line in a log.

use std::io::{self, IsTerminal};
use std::time::{Duration, Instant};

use indicatif::{HumanDuration, ProgressBar, ProgressStyle};

use super::note;
use crate::control::{Control, Progress};
use crate::sweep::brief;

/// Work that is over before this shows no bar.
const FIRST_BAR: Duration = Duration::from_millis(500);
const FIRST_LINE: Duration = Duration::from_secs(5);
/// Each wait for a log's next line is twice the last, up to this.
const LONGEST_SILENCE: Duration = Duration::from_secs(600);
const BAR_STEPS: f64 = 1000.0;

/// A control that shows its progress. The bar goes when it is dropped.
pub(super) fn shown(threads: Option<u16>) -> Control<'static> {
    let display = std::sync::Mutex::new(Display { began: Instant::now(), bar: None, next_line: FIRST_LINE });
    let show = move |progress| display.lock().unwrap_or_else(std::sync::PoisonError::into_inner).show(progress);
    Control::new().threads(threads.map_or(0, usize::from)).on_progress(show)
}

struct Display {
    began: Instant,
    bar: Option<ProgressBar>,
    next_line: Duration,
}

impl Display {
    fn show(&mut self, progress: Progress) {
        let elapsed = self.began.elapsed();
        if !io::stderr().is_terminal() {
            if elapsed >= self.next_line {
                note(line(progress, elapsed));
                self.next_line = elapsed + elapsed.min(LONGEST_SILENCE);
            }
        } else if elapsed >= FIRST_BAR {
            let bar = self.bar.get_or_insert_with(|| {
                let template = if progress.share.is_some() { "{bar:30} {msg}" } else { "{msg}" };
                let style = ProgressStyle::with_template(template).expect("the template is valid");
                ProgressBar::new(BAR_STEPS as u64).with_style(style)
            });
            bar.set_position((progress.share.unwrap_or(0.0) * BAR_STEPS) as u64);
            bar.set_message(line(progress, elapsed));
        }
    }
}

fn line(Progress { unit, done, total, share }: Progress, elapsed: Duration) -> String {
    let left = share.and_then(|share| Duration::try_from_secs_f64(elapsed.as_secs_f64() * (1.0 - share) / share).ok());
    let left = left.map_or(String::new(), |left| format!(", about {} left", HumanDuration(left)));
    let total = total.map_or(String::new(), |total| format!(" of {}", brief(total)));
    format!("{}{total} {unit} in {}{left}", brief(done), HumanDuration(elapsed))
}

impl Drop for Display {
    fn drop(&mut self) {
        self.bar.as_ref().inspect(|bar| bar.finish_and_clear());
    }
}
