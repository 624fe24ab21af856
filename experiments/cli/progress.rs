//! How far long work is: a bar on a terminal, and now and then a plain line in a log.
//!
//! A thread of its own shows the latest news, so that work which has none to tell is not silent either.

use std::io::{self, IsTerminal, Write};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::thread;
use std::time::{Duration, Instant};

use indicatif::{HumanDuration, ProgressBar, ProgressStyle};

use super::note;
use crate::control::{Control, Progress};
use crate::sweep::brief;

const REFRESH: Duration = Duration::from_millis(100);
/// Work that is over before this shows no bar.
const FIRST_BAR: Duration = Duration::from_millis(500);
const FIRST_LINE: Duration = Duration::from_secs(2);
/// Each wait for a log's next line is twice the last, up to this.
const LONGEST_SILENCE: Duration = Duration::from_secs(600);
const BAR_STEPS: f64 = 1000.0;

/// A process has one standard error, and so one display.
static DISPLAY: Mutex<Display> = Mutex::new(Display { latest: None, bar: None, is_hidden: false });

struct Display {
    latest: Option<Latest>,
    bar: Option<ProgressBar>,
    is_hidden: bool,
}

struct Latest {
    progress: Progress,
    /// When the same things were first counted, and the share that was done then.
    first: (Instant, f64),
}

fn display() -> MutexGuard<'static, Display> {
    DISPLAY.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Shows the progress of one `command`, for as long as it takes.
pub(super) fn showing<T>(command: impl FnOnce() -> T) -> T {
    let (began, (working, ended)) = (Instant::now(), mpsc::channel::<()>());
    let mut next_line = FIRST_LINE;
    display().is_hidden = false;
    let show = move || {
        while ended.recv_timeout(REFRESH) == Err(RecvTimeoutError::Timeout) {
            display().show(began.elapsed(), &mut next_line);
        }
        aside(|| ());
    };
    thread::scope(|scope| {
        let _working = working;
        // Without a thread to spare, the work goes on unseen.
        let _ = thread::Builder::new().spawn_scoped(scope, show);
        shown(None).attend(None, command).expect("nothing cancels this control")
    })
}

/// Shows nothing more of this command, which from now on only waits.
pub(super) fn hide() {
    display().is_hidden = true;
}

/// A control whose progress is shown.
pub(super) fn shown(threads: Option<u16>) -> Control<'static> {
    let control = Control::new().threads(threads.map_or(0, usize::from));
    control
        .on_progress(|progress| display().hear(progress))
        .on_warning(|warning| note(format_args!("warning: {warning}")))
}

/// Lets `write` have the terminal. What was shown before is out of date then.
pub(super) fn aside<T>(write: impl FnOnce() -> T) -> T {
    let mut display = display();
    display.latest = None;
    display.bar.take().inspect(|bar| bar.finish_and_clear());
    write()
}

impl Display {
    fn hear(&mut self, progress: Progress) {
        let share = progress.share.unwrap_or(0.0);
        // The stages of a run go on from phase to phase, and anything else is counted anew.
        let goes_on = |Latest { progress: last, .. }: &&Latest| {
            last.unit == progress.unit
                && (!last.unit.is_empty() || last.phase == progress.phase)
                && last.share <= progress.share
        };
        let first = self.latest.as_ref().filter(goes_on).map_or((Instant::now(), share), |latest| latest.first);
        self.latest = Some(Latest { progress, first });
    }

    fn show(&mut self, elapsed: Duration, next_line: &mut Duration) {
        if self.is_hidden {
            return;
        }
        if !io::stderr().is_terminal() {
            if elapsed >= *next_line {
                let _ = writeln!(io::stderr(), "{}", self.line(elapsed));
                *next_line = elapsed + elapsed.min(LONGEST_SILENCE);
            }
        } else if elapsed >= FIRST_BAR {
            let (line, share) = (self.line(elapsed), self.latest.as_ref().and_then(|latest| latest.progress.share));
            let bar = self.bar.get_or_insert_with(|| ProgressBar::new(BAR_STEPS as u64));
            let template = if share.is_some() { "{bar:20} {wide_msg}" } else { "{wide_msg}" };
            bar.set_style(ProgressStyle::with_template(template).expect("the template is valid"));
            bar.set_position((share.unwrap_or(0.0) * BAR_STEPS) as u64);
            bar.set_message(line);
        }
    }

    fn line(&self, elapsed: Duration) -> String {
        let elapsed = HumanDuration(elapsed);
        let Some(Latest { progress, first: (since, first_share) }) = self.latest else {
            return format!("working, for {elapsed}");
        };
        let Progress { phase, unit, done, total, share, stage } = progress;
        let left = share.map(|share| since.elapsed().as_secs_f64() * (1.0 - share) / (share - first_share));
        let left = left.and_then(|left| Duration::try_from_secs_f64(left).ok()).filter(|left| left.as_secs() > 0);
        let left = left.map_or(String::new(), |left| format!(", about {} left", HumanDuration(left)));
        let total = total.map_or(String::new(), |total| format!(" of {}", brief(total)));
        match (unit, share) {
            ("", None) => format!("{phase}, after {elapsed}"),
            ("", Some(share)) => format!("{phase}: {:.0}%, after {elapsed}{left}", 100.0 * share),
            _ => {
                let stage = stage.map(|stage| format!("stage {}", brief(stage)));
                let place =
                    Vec::from_iter(Some(phase).filter(|phase| !phase.is_empty()).into_iter().chain(stage.as_deref()));
                let phase = if place.is_empty() { String::new() } else { format!(" ({})", place.join(", ")) };
                let unit = if progress.total.unwrap_or(done) == 1 { unit.trim_end_matches('s') } else { unit };
                format!("{}{total} {unit} in {elapsed}{left}{phase}", brief(done))
            }
        }
    }
}
