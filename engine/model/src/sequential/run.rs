//! One run of the sequential model, from a start to its end.

use super::draws::Turns;
use super::reference::Reference;
use super::tuned::Tuned;
use super::{Observer, Protocol, System};
use crate::ledger::Moment;
use crate::{Counters, Node, Scheduler, Settings, Start, Stepper, Stop, Tally};

/// Stages between two looks at the clock.
const POLL: u64 = 1 << 16;

/// Why a run of the sequential model cannot begin.
#[derive(Clone, Copy, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "the messages say it")]
pub enum Refusal {
    #[error(
        "the scheduler {0} can activate several particles at once, but this protocol belongs to the sequential model, \
         in which a particle reads and writes its neighbours' memory while they stand still; \
         use uniform, permutation or round-robin"
    )]
    Concurrent(Scheduler),
    #[error("in the sequential model, each stage of a saved schedule must activate exactly one particle")]
    Script,
    #[error("the protocol's object lies on the node {0}, which is already taken")]
    Overlap(Node),
}

/// Whether the sequential model can run under `scheduler`.
pub fn accepts(scheduler: Scheduler) -> Result<(), Refusal> {
    Turns::new(scheduler, 1, 0).map(drop)
}

/// How a run ended.
#[derive(Debug)]
#[non_exhaustive]
pub struct Ending<S> {
    /// Why.
    pub stop: Stop,
    /// Whether the protocol ran its course: it fell silent, or lasted its own [`duration`](Protocol::duration).
    pub complete: bool,
    /// What it cost. There is one phase, and there are no messages. A handover is two moves.
    pub tally: Tally,
    /// How many activations the stepper computed.
    pub steps: u64,
    /// The final configuration.
    pub system: System<S>,
}

/// How far a stepper has come.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Progress {
    /// The last stage that was run, and its round.
    pub(super) now: Moment,
    /// The same for the last stage that was not idle.
    pub(super) busy: Moment,
    pub(super) moves: u64,
    pub(super) steps: u64,
    /// Whether every particle is known to be idle.
    pub(super) silent: bool,
}

/// What the two steppers have in common.
pub(super) trait Steps<S> {
    /// Runs up to stage `until`. It returns earlier after about a thousand steps, or on finding silence.
    fn advance(&mut self, until: u64, observer: &mut dyn Observer<S>) -> Progress;
    /// Whether some particle would not be idle now.
    fn has_work(&self) -> bool;
    fn system(&mut self) -> &System<S>;
    fn into_system(self) -> System<S>;
}

/// Runs `protocol` from `start` until it falls silent or is stopped.
///
/// For one seed both steppers give the same run, except that under `uniform` with 256 particles or more the tuned one
/// may give another draw from the same distribution.
///
/// # Panics
/// If the protocol makes a move that the model forbids.
pub fn run<P: Protocol>(
    protocol: &P,
    start: &Start,
    settings: &Settings,
    observer: &mut dyn Observer<P::State>,
) -> Result<Ending<P::State>, Refusal> {
    let (n, duration) = (start.n() as u32, protocol.duration(start.n()));
    // A case holds no seed, so what it shows must not depend on one.
    let (turns, limit, seed) = match &settings.script {
        Some(script) => (Turns::scripted(script, n)?, script.limit(settings.max_stages), 0),
        None => {
            let limit = settings.max_stages.or(duration).unwrap_or(u64::MAX);
            (Turns::new(settings.scheduler, n, settings.seed)?, limit, settings.seed)
        }
    };
    let (system, ends) = (System::at_start(protocol, start, seed)?, duration.is_none());
    Ok(if settings.stepper == Stepper::Reference || settings.script.is_some() {
        drive(Reference::new(protocol, system, turns, seed), limit, ends, settings, observer)
    } else {
        drive(Tuned::new(protocol, system, turns, settings, limit, observer.watches()), limit, ends, settings, observer)
    })
}

/// A protocol that never `ends` runs to the `limit` even if it falls silent.
fn drive<S>(
    mut stepper: impl Steps<S>,
    limit: u64,
    ends: bool,
    settings: &Settings,
    observer: &mut dyn Observer<S>,
) -> Ending<S> {
    let (mut progress, mut inspection, mut poll) = (Progress::default(), Some(0), 0);
    let stop = loop {
        let stage = progress.now.stages;
        if inspection == Some(stage) {
            inspection = observer.inspect(stage, stepper.system()).filter(|&next| next > stage);
        }
        if ends && (progress.silent || stage == limit && !stepper.has_work()) {
            break Stop::Silent;
        }
        if stage == limit {
            break Stop::Limit;
        }
        if stage >= poll {
            poll = stage.saturating_add(POLL);
            if let Some(stop) = settings.poll() {
                break stop;
            }
        }
        progress = stepper.advance(limit.min(inspection.unwrap_or(u64::MAX)), observer);
    };
    let Moment { stages, rounds } = if stop == Stop::Silent { progress.busy } else { progress.now };
    let total = Counters { stages, rounds, moves: progress.moves, messages: 0 };
    let system = stepper.into_system();
    observer.ended(stages, &system);
    Ending {
        stop,
        complete: stop == Stop::Silent
            || stop == Stop::Limit && settings.max_stages.is_none() && settings.script.is_none(),
        tally: Tally { total, phases: vec![total], traffic: vec![Vec::new()] },
        steps: progress.steps,
        system,
    }
}
