//! A protocol whose types are no longer known.
//!
//! The engines are generic over the protocol, and the rest of the library is not. An [`Experiment`] is where the two
//! meet: it holds a [`Runner`], whose one implementation per model is all that is compiled again for each protocol.

use std::any::Any;
use std::io::Write;
use std::sync::Arc;
use std::time::Instant;

use amoebot_model::sequential::Assumptions;
use amoebot_model::{Node, Pulse, Script, Settings, Start, Stop, circuits};
use amoebot_pictures::{Film, Plan};
use amoebot_verify::{Checker, Labellings, Survey};

use super::finish::Length;
use super::{Finish, Held, Steering};
use crate::control::{Control, Progress};
use crate::error::{Error, Result};

/// A protocol together with the goal by which its runs are judged.
#[derive(Clone)]
pub struct Experiment {
    pub(crate) runner: Arc<dyn Runner>,
    pub(crate) model: Model,
    pub(crate) results_version: u64,
    /// Roughly how many activations a run of n particles computes, for a protocol that is known to end.
    activations: Option<fn(f64) -> f64>,
    /// Its own defaults for `--start` and `--n`.
    pub(crate) start: Option<String>,
    pub(crate) n: Option<u64>,
    /// The fewest particles that it can run on.
    pub(crate) fewest: u64,
}

impl Experiment {
    pub(super) fn new(runner: impl Runner + 'static, model: Model) -> Self {
        Self { runner: Arc::new(runner), model, results_version: 1, activations: None, start: None, n: None, fewest: 0 }
    }

    /// Gives its results a version, which is 1 by default. Raise it when an edit gives some seed other numbers: a
    /// sweep then knows the older runs in a folder as outdated, and can redo just those.
    #[must_use]
    pub fn results_version(self, version: u32) -> Self {
        Self { results_version: version.into(), ..self }
    }

    /// Makes a built-in start its default, in place of `blob`. That called `own` is a sequential protocol's
    /// [`layout`](crate::sequential::Protocol::layout).
    #[must_use]
    pub fn starting_from(self, start: &str) -> Self {
        Self { start: Some(start.to_owned()), ..self }
    }

    /// Gives it a default number of particles, in place of 120.
    #[must_use]
    pub fn sized(self, n: u64) -> Self {
        Self { n: Some(n), ..self }
    }

    /// Refuses runs with fewer than so many particles.
    #[must_use]
    pub fn needing(self, particles: u64) -> Self {
        Self { fewest: particles, ..self }
    }

    /// Says that it ends by itself, after about so many activations.
    pub(super) fn ending_after(self, activations: fn(f64) -> f64) -> Self {
        Self { activations: Some(activations), ..self }
    }

    pub(crate) fn is_known_to_end(&self) -> bool {
        self.activations.is_some()
    }

    /// A protocol of unknown cost is taken to be cheap, so that no run of it is refused as hopeless.
    pub(crate) fn activations(&self, n: usize) -> f64 {
        self.activations.map_or(10.0 * n as f64, |activations| activations(n as f64))
    }
}

/// Which rules a protocol is written for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Model {
    Concurrent,
    Sequential(Assumptions),
    Circuits { holes: bool },
}

impl Model {
    /// Whether its protocol has declared `what`. One of the paper's model can declare nothing.
    pub(crate) fn has(self, what: fn(Assumptions) -> bool) -> bool {
        match self {
            Self::Concurrent => false,
            Self::Sequential(declared) => what(declared),
            Self::Circuits { holes } => what(Assumptions { holes, ..Assumptions::default() }),
        }
    }

    pub(crate) fn is_sequential(self) -> bool {
        matches!(self, Self::Sequential(_))
    }

    pub(crate) fn has_circuits(self) -> bool {
        matches!(self, Self::Circuits { .. })
    }

    /// Refuses a model in which nobody can choose who is active.
    pub(crate) fn check_schedule(self) -> Result<()> {
        if self.has_circuits() { Err(Error::impossible(circuits::Refusal::Schedule)) } else { Ok(()) }
    }

    pub(crate) fn no_trace() -> Error {
        Error::impossible(
            "a trace holds messages and moves of the paper's model, and this protocol is sequential or uses circuits; \
             `replay` can show it",
        )
    }
}

/// What can be done with a protocol of any model.
pub(crate) trait Runner: Any + Send + Sync {
    /// Steps one run at full speed.
    fn run(&self, setup: &Setup) -> Finish;

    /// One run before its first stage.
    fn hold(&self, setup: &Setup) -> Result<Box<dyn Held>>;

    /// Steps one run and writes its trace, in which the particles' program is called `program`.
    fn trace(&self, setup: &Setup, program: &str, out: &mut dyn Write) -> Result<Finish>;

    /// Steps one run in front of a camera.
    fn film(&self, setup: &Setup, plan: Plan) -> Result<(Finish, Film)>;

    /// Follows every schedule from every hole-free start of `n` particles.
    fn verify(&self, checker: &Checker, n: usize, ports: Labellings, tell: &mut dyn FnMut(&Survey)) -> Result<Survey>;

    /// The schedule of one run as a script.
    fn write_down(&self, setup: &Setup) -> Result<Script>;

    /// About how many bytes a particle costs at the peak of a run, as measured on a million. They are more on the
    /// `plain` stepper, and in a start so `thin` that the tiles of the grid hold few particles each.
    fn bytes_each(&self, plain: bool, thin: bool) -> usize;

    /// For a protocol that never ends, the stages that `n` particles run unless they are given a limit.
    fn duration(&self, _n: usize) -> Option<u64> {
        None
    }

    /// The nodes of its own start, if it has one.
    fn layout(&self, _n: usize, _seed: u64) -> Option<Vec<Node>> {
        None
    }

    /// How many classes of a start file it tells apart. With none it ignores them.
    fn classes(&self) -> usize {
        0
    }
}

/// What one run begins with.
pub(crate) struct Setup<'a> {
    pub(crate) start: Arc<Start>,
    pub(crate) settings: Settings,
    pub(crate) lengths: Lengths,
    /// What its case does to it on the way.
    pub(crate) steering: Steering,
    /// When its time limit began to count.
    pub(crate) began: Instant,
    pub(crate) keep: Keep,
    pub(crate) control: &'a Control<'a>,
}

impl Setup<'_> {
    /// Tells how far the run is, and says whether it has to stop.
    pub(crate) fn poll(&self, Pulse { stage, phase }: Pulse) -> Option<Stop> {
        let progress = Progress::new("stages", stage, self.settings.max_stages.or(self.lengths.own));
        let by_time =
            self.settings.deadline.map(|end| self.began.elapsed().div_duration_f64(end - self.began).min(1.0));
        let share = progress.share.into_iter().chain(by_time).reduce(f64::max);
        self.control.tell(Progress { phase: if phase == "run" { "" } else { phase }, share, ..progress });
        self.settings.poll()
    }
}

/// The numbers of stages at which a run may end without being cut short by `--max-stages`.
#[derive(Clone, Copy)]
pub(crate) struct Lengths {
    /// That of `--stages`. The stage limit of the settings is no later.
    pub(crate) intended: Option<u64>,
    /// That of a protocol which never ends.
    pub(crate) own: Option<u64>,
    /// That of its case, unless the user's limit comes first or makes it loop.
    pub(crate) of_case: Option<u64>,
}

impl Lengths {
    pub(super) fn of(self, stages: u64) -> Length {
        match Some(stages) {
            stages if stages == self.intended => Length::Intended,
            stages if stages == self.of_case => Length::WholeCase,
            _ => Length::Other,
        }
    }
}

/// What is wanted of a run besides its counters. Each costs time or memory.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Keep {
    /// The measures at the end.
    Measures,
    /// Those, [`Finish::particles`] and [`Finish::scene`].
    Particles,
    /// The measures over time.
    Series,
}
