//! The thread that steps the run. It keeps its own time, and never waits for a browser.

use std::sync::mpsc::{Receiver, RecvTimeoutError};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use amoebot_tables::Outcome;
use serde_json::json;

use super::command::{Ask, Command, Reply, Request, Wish};
use super::files;
use super::frame::Plan;
use super::history::{History, Thrift};
use super::pace::{Pace, Stages};
use super::recipe::Recipe;
use super::search::Search;
use crate::catalogue::guard;
use crate::error::{Error, Result};
use crate::run::{Job, Simulation};

/// The engine works so long at a time, and then lets others who hold the run have it for a moment.
const SLICE: Duration = Duration::from_millis(30);
const MOMENT: Duration = Duration::from_micros(100);
/// So often it looks whether a file has been saved, or somebody else has stepped the run.
const LOOK: Duration = Duration::from_millis(100);
/// The way to a stage is shown only if it takes longer than this.
const UNSEEN: Duration = Duration::from_millis(300);
/// While the engine has more to do, frames get one part in so many of its time.
const PARTS: u32 = 25;

enum Mode {
    Paused,
    /// The next frame is at the stage `goal`, or is begun when it is `due`.
    Playing {
        goal: Option<u64>,
        due: Instant,
    },
    Seeking(u64),
    Searching(Search),
}

pub(super) struct Driver {
    recipe: Recipe,
    /// That of the run which the history and the plan are about.
    job: Arc<Job>,
    history: History,
    plan: Option<Arc<Plan>>,
    mode: Mode,
    pace: Pace,
    /// Whether it stopped playing only because the run ended, and so plays again when a file is saved.
    was_cut_off: bool,
    /// Why the files that were saved last give no run, or what else went wrong that no command caused.
    trouble: String,
    /// It grows with every change that a frame shows, and `runs` with every new run.
    revision: u64,
    runs: u64,
    /// How far the run was at that revision.
    place: (u64, usize, Option<Outcome>),
    waiting: Vec<(Wish, Reply)>,
    /// No frame is made before this time, or while the engine owes work for the last.
    next_frame: Instant,
    framing: Thrift,
    /// Stages a second, and the time and the stage from which that is being measured again.
    rate: (f64, Instant, u64),
    next_look: Instant,
}

fn lock(shared: &Mutex<Simulation>) -> MutexGuard<'_, Simulation> {
    shared.lock().unwrap_or_else(PoisonError::into_inner)
}

/// A protocol can panic in its colours and measures too.
fn caught<T>(work: impl FnOnce() -> Result<T>) -> Result<T> {
    guard::catching(work).map_err(Error::impossible)?
}

impl Driver {
    /// Answers requests until no more can come.
    pub(super) fn serve(recipe: Recipe, shared: &Arc<Mutex<Simulation>>, inbox: &Receiver<Request>) {
        let mut driver = Self::new(recipe, &lock(shared));
        loop {
            // Even a moment's sleep can cost the engine its core and its caches.
            let least = if Arc::strong_count(shared) > 1 { MOMENT } else { Duration::ZERO };
            let first = match inbox.recv_timeout(driver.patience().max(least)) {
                Err(RecvTimeoutError::Disconnected) => return,
                request => request.ok(),
            };
            let mut command = None;
            for Request { ask, reply } in first.into_iter().chain(inbox.try_iter()) {
                match ask {
                    Ask::Frame(wish) => driver.waiting.push((wish, reply)),
                    Ask::Command(given) => {
                        command = Some((given, reply));
                        break;
                    }
                }
            }
            driver.turn(command, &mut lock(shared));
        }
    }

    fn new(recipe: Recipe, run: &Simulation) -> Self {
        let now = Instant::now();
        Self {
            recipe,
            job: run.job.clone(),
            history: History::new(run),
            plan: None,
            mode: Mode::Paused,
            pace: Pace::usual(&run.job),
            was_cut_off: false,
            trouble: String::new(),
            revision: 1,
            runs: 1,
            place: (u64::MAX, 0, None),
            waiting: Vec::new(),
            next_frame: now,
            framing: Thrift::default(),
            rate: (0.0, now, 0),
            next_look: now,
        }
    }

    /// How long it has nothing to do.
    fn patience(&self) -> Duration {
        let is_awaited = self.waiting.iter().any(|(wish, _)| wish.revision != self.revision);
        let next = match self.mode {
            Mode::Paused => self.next_look,
            Mode::Playing { goal: None, due } => due.min(self.next_look),
            _ => return Duration::ZERO,
        };
        let next = if is_awaited { next.min(self.next_frame) } else { next };
        next.saturating_duration_since(Instant::now())
    }

    fn turn(&mut self, command: Option<(Command, Reply)>, run: &mut Simulation) {
        let mut trouble = caught(|| self.look_around(run)).err();
        let answer = command.map(|(command, reply)| {
            (self.revision, self.next_frame) = (self.revision + 1, Instant::now());
            (caught(|| self.obey(command, run)), reply)
        });
        trouble = caught(|| self.work(run)).err().or(trouble);
        if let Some(error) = trouble {
            (self.trouble, self.mode, self.revision) = (error.to_string(), Mode::Paused, self.revision + 1);
        }
        answer.into_iter().for_each(|(answer, reply)| _ = reply.send(answer));
        self.show(run);
    }

    /// Notices what others have done: to the run, or to its files.
    fn look_around(&mut self, run: &mut Simulation) -> Result<()> {
        if Instant::now() >= self.next_look {
            self.next_look = Instant::now() + LOOK;
            if self.recipe.was_edited(run) {
                self.was_cut_off |= matches!(self.mode, Mode::Playing { .. });
                *run = self.recipe.reset(run)?;
                self.mode = if self.was_cut_off { Self::playing() } else { Mode::Paused };
            }
        }
        if self.notice(run) {
            self.history.record(run, LOOK);
        }
        Ok(())
    }

    /// Brings all that is known of the run up to date, and says whether that had changed.
    fn notice(&mut self, run: &Simulation) -> bool {
        let (place, is_new) =
            ((run.stage(), run.steering.done().len(), run.outcome()), !Arc::ptr_eq(&self.job, &run.job));
        if is_new {
            if Pace::usual(&run.job) != Pace::usual(&self.job) {
                self.pace = Pace::usual(&run.job);
            }
            (self.job, self.history, self.plan) = (run.job.clone(), History::new(run), None);
            (self.runs, self.trouble) = (self.runs + 1, String::new());
        }
        let has_changed = std::mem::replace(&mut self.place, place) != place || is_new;
        if has_changed {
            self.revision += 1;
            // Other steering may elect other leaders, whose target lies elsewhere.
            let has_forgotten = self.history.note(run);
            self.plan.take_if(|plan| plan.is_placed && has_forgotten);
            self.history.record(run, Duration::ZERO);
        }
        has_changed
    }

    fn playing() -> Mode {
        Mode::Playing { goal: None, due: Instant::now() }
    }

    fn obey(&mut self, command: Command, run: &mut Simulation) -> Result<Vec<u8>> {
        let (recipe, is_playing) = (&mut self.recipe, matches!(self.mode, Mode::Playing { .. }));
        let from = match self.mode {
            Mode::Seeking(goal) if goal < u64::MAX => goal,
            _ => run.stage(),
        };
        let mut restart = |new: Simulation, run: &mut Simulation| {
            (*run, self.was_cut_off) = (new, false);
            if is_playing { Self::playing() } else { Mode::Paused }
        };
        self.mode = match command {
            Command::Look => return Ok(Vec::new()),
            Command::Commands => return Ok(files::commands(recipe, run)?.to_string().into()),
            Command::Save { name, view } => {
                let plan = self.plan(run);
                return files::file(&name, view, &self.recipe, &plan, run);
            }
            Command::Pace(pace) => {
                self.pace = pace;
                if is_playing { Self::playing() } else { return Ok(Vec::new()) }
            }
            Command::Parameter { name, value }
                if run.job.is_live(&name) && run.stage() > 0 && run.outcome().is_none() =>
            {
                run.set(&name, value)?;
                self.notice(run);
                return Ok(Vec::new());
            }
            Command::Parameter { name, value } => restart(recipe.with_parameter(run, &name, &value)?, run),
            Command::Option { name, value } => restart(recipe.with_option(run, &name, &value)?, run),
            Command::Start { text } => restart(recipe.with_start(run, text)?, run),
            Command::Case { name, text } => restart(recipe.with_case(run, &name, text)?, run),
            Command::Reset => {
                restart(recipe.reset(run)?, run);
                Mode::Paused
            }
            Command::Play if run.outcome().is_some() => self.seek(run, 0).map(|_| Self::playing())?,
            Command::Play => Self::playing(),
            Command::Pause => {
                self.was_cut_off = false;
                Mode::Paused
            }
            Command::Step => self.seek(run, from.saturating_add(self.pace.step()))?,
            Command::Back => self.seek(run, from.saturating_sub(self.pace.step()))?,
            Command::Go { stage } => self.seek(run, stage.unwrap_or(u64::MAX))?,
            Command::Until { event } => Mode::Searching(Search::new(event, run)),
            Command::Activate { .. } if run.outcome().is_some() => {
                return Err(Error::impossible("The run has ended. Step back or reset it to activate a particle."));
            }
            Command::Activate { particle } => run.activate(particle).map(|_| Mode::Paused)?,
        };
        self.rate = (0.0, Instant::now(), run.stage());
        self.notice(run);
        Ok(Vec::new())
    }

    fn seek(&mut self, run: &mut Simulation, stage: u64) -> Result<Mode> {
        self.history.approach(run, stage)?;
        self.next_frame = Instant::now() + UNSEEN;
        Ok(Mode::Seeking(stage))
    }

    /// Lets the engine work for one slice, if it has anything to do.
    fn work(&mut self, run: &mut Simulation) -> Result<()> {
        let (began, history) = (Instant::now(), &mut self.history);
        let deadline = began + SLICE.min(self.pace.period());
        let mut reach = |run: &mut Simulation, goal| history.advance(run, goal, deadline);
        let is_over = match &mut self.mode {
            Mode::Paused => return Ok(()),
            Mode::Playing { goal: None, due } if began < *due => return Ok(()),
            Mode::Playing { goal, due } => {
                if goal.is_none() {
                    *goal = Some(run.stage().saturating_add(self.pace.frame(run)));
                    *due = (*due + self.pace.period()).max(began);
                }
                goal.take_if(|goal| reach(run, *goal));
                self.was_cut_off = run.outcome().is_some();
                self.was_cut_off
            }
            Mode::Seeking(goal) => reach(run, *goal),
            Mode::Searching(search) => loop {
                let is_over = search.stride(run, &mut reach);
                if is_over || Instant::now() >= deadline {
                    break is_over;
                }
            },
        };
        if is_over {
            (self.mode, self.next_frame, self.revision) = (Mode::Paused, began, self.revision + 1);
        }
        self.framing.worked(began.elapsed());
        let (_, since, stage) = self.rate;
        if since.elapsed() > Duration::from_millis(500) {
            self.rate =
                (run.stage().saturating_sub(stage) as f64 / since.elapsed().as_secs_f64(), Instant::now(), run.stage());
        }
        self.notice(run);
        Ok(())
    }

    /// Its plan, which is made anew if the run has come to know its target.
    fn plan(&mut self, run: &Simulation) -> Arc<Plan> {
        self.plan.take_if(|plan| !plan.is_placed && run.held.shapers().is_some());
        self.plan.get_or_insert_with(|| Plan::new(self.revision, self.runs, run).into()).clone()
    }

    /// Gives a frame to each page that waits for one, if the engine can afford that.
    fn show(&mut self, run: &Simulation) {
        self.waiting.retain(|(_, reply)| !reply.is_closed());
        let is_busy = !matches!(self.mode, Mode::Paused | Mode::Playing { goal: None, .. });
        if Instant::now() < self.next_frame || is_busy && !self.framing.owed.is_zero() {
            return;
        }
        let revision = self.revision;
        let due = Vec::from_iter(self.waiting.extract_if(.., |(wish, _)| wish.revision != revision));
        if due.is_empty() {
            return;
        }
        if is_busy || self.pace.stages == Stages::Max && !matches!(self.mode, Mode::Paused) {
            self.next_frame = Instant::now() + self.pace.period().saturating_sub(SLICE / 2);
        }
        let mut framing = std::mem::take(&mut self.framing);
        framing.spend(PARTS, || {
            due.into_iter().for_each(|(wish, reply)| _ = reply.send(caught(|| Ok(self.frame(&wish, run)))))
        });
        self.framing = framing;
    }

    fn frame(&mut self, wish: &Wish, run: &Simulation) -> Vec<u8> {
        let mode = match self.mode {
            Mode::Paused => "paused",
            Mode::Playing { .. } => "playing",
            Mode::Seeking(_) | Mode::Searching(_) => "seeking",
        };
        let Self { revision, pace, rate: (rate, ..), trouble, .. } = &*self;
        let news = json!({"revision": revision, "mode": mode, "pace": pace, "rate": rate, "trouble": trouble});
        self.plan(run).frame(wish, news, &self.recipe, &self.history, run)
    }
}
