//! One run of the sequential model, from a start to its end.

use std::borrow::Cow;
use std::ops::Deref;

use super::draws::Turns;
use super::reference::{Chooser, Reference};
use super::tuned::Tuned;
use super::unfair::Unfair;
use super::{Assumptions, Observer, Protocol, System};
use crate::shared::tally::Moment;
use crate::{Counters, Crash, Node, Poll, Pulse, Scheduler, Script, ScriptedStage, Settings, Start, Stop, Tally};

/// Stages between two polls, and the same on the reference stepper, one of whose stages may ask every particle.
const POLL: u64 = 1 << 16;
const PLAIN_POLL: u64 = 16;

/// Why a run of the sequential model cannot begin.
#[derive(Clone, Copy, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "the messages say it")]
pub enum Refusal {
    #[error(
        "the scheduler {0} can activate several particles at once, but this protocol belongs to the sequential model, \
         in which a particle reads and writes its neighbours' memory while they stand still; \
         use uniform, permutation, round-robin, rates:S, bounded:K or unfair:RULE"
    )]
    Concurrent(Scheduler),
    #[error("in the sequential model, each stage of a saved schedule must activate exactly one particle")]
    Script,
    #[error("the protocol's object lies on the node {0}, which is already taken")]
    Overlap(Node),
    #[error("the start has the class {class}, but this protocol's classes are 0 to {last}")]
    Class { class: u32, last: usize },
    #[error("this protocol adds or removes particles, and {0} needs the same ones throughout")]
    Turnover(&'static str),
}

/// Whether the sequential model can run under `scheduler`.
pub fn accepts(scheduler: Scheduler) -> Result<(), Refusal> {
    if scheduler.is_sequential() { Ok(()) } else { Err(Refusal::Concurrent(scheduler)) }
}

impl Assumptions {
    /// Whether such a protocol can have this `crash`, and run under `scheduler`, or from a script if there is none.
    pub fn allow(self, scheduler: Option<Scheduler>, crash: Crash) -> Result<(), Refusal> {
        Err(Refusal::Turnover(match scheduler {
            _ if !self.adds_and_removes => return Ok(()),
            None => "a saved schedule",
            Some(Scheduler::Rates(_)) => "the scheduler rates:S",
            Some(Scheduler::Bounded(_)) => "the scheduler bounded:K",
            _ if crash.particles > 0 => "a crash",
            _ => return Ok(()),
        }))
    }
}

/// Who chooses the active particles among `n` at the start.
fn chooser(settings: &Settings, n: usize, declared: Assumptions) -> Result<Chooser, Refusal> {
    declared.allow(settings.script.is_none().then_some(settings.scheduler), settings.crash)?;
    let seeds = settings.seeds_after(0);
    Ok(match (&settings.script, &settings.own, settings.scheduler) {
        (Some(script), ..) => Chooser::Turns(Turns::scripted(script, n as u32)?),
        (_, Some(schedule), _) => Chooser::Own(schedule.clone(), Default::default()),
        (.., Scheduler::Unfair(pick)) => Chooser::Unfair(Unfair::new(pick, n, seeds.draws)),
        (.., scheduler) => Chooser::Turns(Turns::new(scheduler, n as u32, declared.adds_and_removes, seeds)?),
    })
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
    pub(super) work: u64,
    pub(super) steps: u64,
    /// Whether every particle is known to be idle.
    pub(super) silent: bool,
}

pub(super) type State<H> = <<H as Deref>::Target as Protocol>::State;

/// What the two steppers have in common.
pub(super) trait Steps<S: Clone> {
    /// Runs up to stage `until`. It returns earlier after about a thousand steps, or on finding silence.
    fn advance(&mut self, until: u64, observer: &mut dyn Observer<S>);
    fn progress(&self) -> Progress;
    /// Whether some particle would not be idle now.
    fn has_work(&self) -> bool;
    fn system(&self) -> Cow<'_, System<S>>;
}

/// A run that can be paused, steered and cloned. `H` holds its protocol, as a reference or an `Arc` does.
#[derive(Clone)]
pub struct Run<H: Deref<Target: Protocol>> {
    protocol: H,
    settings: Settings,
    stepper: Stepper<H>,
    /// The last stage that may be run.
    limit: u64,
    /// A protocol that never ends runs to the limit even if it falls silent.
    ends: bool,
    watched: bool,
    /// The stage that the observer wants to be shown next.
    inspection: Option<u64>,
}

#[derive(Clone)]
#[allow(clippy::large_enum_variant, reason = "there is one for a whole run")]
enum Stepper<H: Deref<Target: Protocol>> {
    Tuned(Tuned<H>),
    Reference(Reference<H>),
}

impl<P: Protocol, H: Deref<Target = P> + Clone> Run<H> {
    /// The run before its first stage. It is `watched` if its observer [watches](Observer::watches).
    pub fn new(protocol: H, start: &Start, settings: &Settings, watched: bool) -> Result<Self, Refusal> {
        let (duration, held) = (protocol.duration(start.n()), protocol.clone());
        // A case holds no seed, so what it shows must not depend on one.
        let (limit, seed) = match &settings.script {
            Some(script) => (script.limit(settings.max_stages), 0),
            None => (settings.max_stages.or(duration).unwrap_or(u64::MAX), settings.seed),
        };
        let chooser = chooser(settings, start.n(), protocol.assumptions())?;
        let (system, progress) = (System::at_start(&*protocol, start, seed)?, Progress::default());
        let stepper = match chooser {
            Chooser::Turns(turns) if !settings.is_plain() => {
                Stepper::Tuned(Tuned::new(held, system, progress, turns, settings, limit, watched))
            }
            chooser => Stepper::Reference(Reference::new(held, &system, progress, chooser, settings, seed)),
        };
        let ends = duration.is_none();
        Ok(Self { protocol, settings: settings.clone(), stepper, limit, ends, watched, inspection: Some(0) })
    }

    /// Steps up to and including the stage `until`, or says why it stopped before. A pause changes nothing, and nor
    /// does a stop that `poll` asks for: the run can go on from there.
    ///
    /// # Panics
    /// If the protocol makes a move that the model forbids.
    pub fn advance(&mut self, until: u64, observer: &mut dyn Observer<P::State>, poll: Poll) -> Option<Stop> {
        if matches!(self.stepper, Stepper::Reference(_)) && !self.settings.is_plain() {
            let (held, system, progress) = (self.protocol.clone(), self.system().into_owned(), self.progress());
            let turns = self.fresh_turns(system.n());
            let tuned = Tuned::new(held, system, progress, turns, &self.settings, self.limit, self.watched);
            self.stepper = Stepper::Tuned(tuned);
        }
        let mut next_poll = 0;
        loop {
            let stage = self.stage();
            if self.inspection == Some(stage) {
                self.inspection = observer.inspect(stage, &self.system()).filter(|&next| next > stage);
            }
            if let stop @ Some(_) = self.ending(false) {
                return stop;
            }
            if stage >= until {
                return None;
            }
            if stage >= next_poll {
                next_poll = stage.saturating_add(if self.settings.is_plain() { PLAIN_POLL } else { POLL });
                if let stop @ Some(_) = poll(Pulse { stage, phase: "run" }) {
                    return stop;
                }
            }
            let pause = until.min(self.limit).min(self.inspection.unwrap_or(u64::MAX));
            match &mut self.stepper {
                Stepper::Tuned(tuned) => tuned.advance(pause, observer),
                Stepper::Reference(reference) => reference.advance(pause, observer),
            }
        }
    }

    /// Runs one stage in which `particle` is active, and says why the run stops there if it does. Nobody observes it.
    ///
    /// The reference stepper does that. Where it takes over from the tuned one, and where it hands back, a new round
    /// begins: the tuned stepper does not know which sleepers have been active.
    pub fn activate(&mut self, particle: usize) -> Option<Stop> {
        if let stop @ Some(_) = self.ending(false) {
            return stop;
        }
        if let Stepper::Tuned(tuned) = &self.stepper {
            let (system, seed) = (tuned.system(), self.settings.seeds_after(self.stage()).draws);
            let (held, turns) = (self.protocol.clone(), Chooser::Turns(self.fresh_turns(system.n())));
            self.stepper =
                Stepper::Reference(Reference::new(held, &system, tuned.progress(), turns, &self.settings, seed));
        }
        let Stepper::Reference(reference) = &mut self.stepper else { unreachable!("it has just taken over") };
        reference.stage(Some(particle), &mut ());
        self.inspection = None;
        self.ending(true)
    }

    /// The stages that have been run, idle ones included.
    pub fn stage(&self) -> u64 {
        self.progress().now.stages
    }

    /// The counters, if the run has stopped for this reason or is under way.
    pub fn counters(&self, stop: Option<Stop>) -> Counters {
        let Progress { now, busy, moves, work, .. } = self.progress();
        let Moment { stages, rounds, .. } = if stop == Some(Stop::Silent) { busy } else { now };
        Counters { stages, rounds, moves, messages: 0, work }
    }

    /// The present configuration.
    pub fn system(&self) -> Cow<'_, System<P::State>> {
        self.steps().system()
    }

    /// Whether a run that has stopped for this reason has run its course, as in [`Ending::complete`].
    pub fn is_complete(&self, stop: Stop) -> bool {
        let is_own_limit = self.settings.max_stages.is_none() && self.settings.script.is_none();
        stop == Stop::Silent || stop == Stop::Limit && is_own_limit
    }

    /// The schedule of the rest of the run, which must be on the reference stepper.
    pub fn write_down(mut self) -> Script {
        let mut script = Script::default();
        while self.ending(false).or_else(|| self.settings.poll()).is_none()
            && let Stepper::Reference(reference) = &mut self.stepper
        {
            let active = reference.stage(None, &mut ());
            script.stages.extend(active.map(|index| ScriptedStage { active: vec![index], winners: Vec::new() }));
        }
        script
    }

    /// How it ended, given why.
    pub fn end(self, stop: Stop, observer: &mut dyn Observer<P::State>) -> Ending<P::State> {
        let (total, complete, steps) = (self.counters(Some(stop)), self.is_complete(stop), self.progress().steps);
        let system = match self.stepper {
            Stepper::Tuned(tuned) => tuned.into_system(),
            Stepper::Reference(reference) => reference.system().into_owned(),
        };
        observer.ended(total.stages, &system);
        Ending { stop, complete, tally: Tally { total, phases: vec![total], traffic: vec![Vec::new()] }, steps, system }
    }

    /// Why the run ends here, if it does. Short of the limit it looks for silence only if that is `worth_a_look`.
    fn ending(&self, worth_a_look: bool) -> Option<Stop> {
        let at_limit = self.stage() == self.limit;
        if self.ends && (self.progress().silent || (worth_a_look || at_limit) && !self.steps().has_work()) {
            return Some(Stop::Silent);
        }
        at_limit.then_some(Stop::Limit)
    }

    /// The turns of a stepper that takes over now.
    fn fresh_turns(&self, n: usize) -> Turns {
        let (seeds, varies) = (self.settings.seeds_after(self.stage()), self.protocol.assumptions().adds_and_removes);
        Turns::new(self.settings.scheduler, n as u32, varies, seeds).expect("the run began under this scheduler")
    }

    fn progress(&self) -> Progress {
        self.steps().progress()
    }

    fn steps(&self) -> &dyn Steps<P::State> {
        match &self.stepper {
            Stepper::Tuned(tuned) => tuned,
            Stepper::Reference(reference) => reference,
        }
    }
}

/// Runs `protocol` from `start` until it falls silent or is stopped.
///
/// For one seed both steppers give the same run, except that under `uniform` and `rates` with 256 particles or more the
/// tuned one may give another draw from the same distribution.
///
/// # Panics
/// If the protocol makes a move that the model forbids.
pub fn run<P: Protocol>(
    protocol: &P,
    start: &Start,
    settings: &Settings,
    observer: &mut dyn Observer<P::State>,
) -> Result<Ending<P::State>, Refusal> {
    let mut run = Run::new(protocol, start, settings, observer.watches())?;
    let stop = run.advance(u64::MAX, observer, &|_| settings.poll());
    Ok(run.end(stop.unwrap_or(Stop::Limit), observer))
}
