//! One run of the circuit model, from a start to its end.

use std::ops::Deref;

use super::draws::Draws;
use super::reference::Reference;
use super::tuned::{self, Tuned};
use super::{Pins, Protocol, System};
use crate::{Counters, Crash, Poll, Pulse, Scheduler, Settings, Start, Stepper, Stop, Tally, Traffic};

/// About so many activations lie between two polls.
const POLL: usize = 1 << 12;

/// Why a run of the circuit model cannot begin.
#[derive(Clone, Copy, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "the messages say it")]
pub enum Refusal {
    #[error(
        "the scheduler {0} is not synchronous, but this protocol belongs to the circuit model, in which all particles \
         act in every round: a beep is heard in the next round only, and silence is an answer too; use synchronous"
    )]
    Scheduler(Scheduler),
    #[error("in the circuit model all particles act in every round, so there is no schedule to play or to steer")]
    Schedule,
    #[error("no particle crashes in the circuit model; its faults are beeps that fail, with --beep-failure")]
    Crash,
    #[error("an edge has from 1 to {most} pins, not {0}", most = Pins::MOST_PER_EDGE)]
    Pins(usize),
    #[error("the start has the class {class}, but this protocol's classes are 0 to {last}")]
    Class { class: u32, last: usize },
}

/// Whether the circuit model can have this `crash`, and run under `scheduler`, or from a script if there is none.
pub fn accepts(scheduler: Option<Scheduler>, crash: Crash) -> Result<(), Refusal> {
    match scheduler {
        None => Err(Refusal::Schedule),
        Some(Scheduler::Synchronous) if crash.particles > 0 => Err(Refusal::Crash),
        Some(Scheduler::Synchronous) => Ok(()),
        Some(other) => Err(Refusal::Scheduler(other)),
    }
}

/// What happened in one round, or in a part of one.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Activity {
    /// The activations that were not idle.
    pub(super) work: u64,
    /// The sets that beeped, and those that failed to hear a beep.
    pub(super) beeps: u64,
    pub(super) failures: u64,
    /// The latest phase that a particle is in.
    pub(super) phase: usize,
}

type State<H> = <<H as Deref>::Target as Protocol>::State;

/// A run that can be paused and cloned. `H` holds its protocol, as a reference or an `Arc` does.
#[derive(Clone)]
pub struct Run<H: Deref<Target: Protocol>> {
    protocol: H,
    system: System<State<H>>,
    /// It is dropped when the run has stopped for good, which leaves its memory to the goal.
    stepper: Result<Either, Stop>,
    draws: Draws,
    limit: u64,
    tally: Tally,
    phase: usize,
    steps: u64,
    is_on_course: bool,
}

#[derive(Clone)]
enum Either {
    Tuned(Tuned),
    Reference(Reference),
}

impl<P: Protocol, H: Deref<Target = P>> Run<H> {
    /// The run before its first round. The particles of `start` must be contracted and connected.
    pub fn new(protocol: H, start: &Start, settings: &Settings) -> Result<Self, Refusal> {
        accepts((!settings.is_given()).then_some(settings.scheduler), settings.crash)?;
        let declared = protocol.assumptions();
        if !(1..=Pins::MOST_PER_EDGE).contains(&declared.pins) {
            return Err(Refusal::Pins(declared.pins));
        }
        let system = System::at_start(&*protocol, start, settings.seed)?;
        let stepper = Ok(match settings.stepper {
            Stepper::Tuned => Either::Tuned(Tuned::new(&system.places, settings.threads)),
            Stepper::Reference => Either::Reference(Reference::new(&system)),
        });
        let tally = Tally {
            total: Counters::default(),
            phases: vec![Counters::default(); declared.phases.len()],
            traffic: vec![vec![Traffic::default()]; declared.phases.len()],
        };
        let (draws, limit) = (Draws::new(settings), settings.max_stages.unwrap_or(u64::MAX));
        Ok(Self { protocol, system, stepper, draws, limit, tally, phase: 0, steps: 0, is_on_course: true })
    }

    /// Steps up to and including the round `until`, or says why it stopped before. A pause changes nothing, and nor
    /// does a stop that `poll` asks for: the run can go on from there.
    pub fn advance(&mut self, until: u64, poll: Poll) -> Option<Stop> {
        let rounds_per_poll = (POLL / self.system.n()).max(1) as u64;
        loop {
            let round = self.round();
            if round == self.limit && self.stepper.is_ok() {
                self.stepper = Err(if self.has_work() { Stop::Limit } else { Stop::Silent });
            }
            if self.stepper.is_err() || round >= until {
                return self.stepper.as_ref().err().copied();
            }
            if round.is_multiple_of(rounds_per_poll)
                && let stop @ Some(_) = poll(Pulse { stage: round, phase: self.phases()[self.phase] })
            {
                return stop;
            }
            self.step();
        }
    }

    /// Runs one round, and takes it back if the run turns out to have ended before it.
    fn step(&mut self) {
        let (protocol, system) = (&*self.protocol, &mut self.system);
        system.round += 1;
        let draws = self.draws.of_round(system.round);
        let activity = match self.stepper.as_mut().expect("it has not stopped") {
            Either::Tuned(tuned) => tuned.round(protocol, system, draws),
            Either::Reference(reference) => reference.round(protocol, system, draws),
        };
        self.steps += system.n() as u64;
        if activity.work > 0 {
            self.is_on_course &= protocol.is_on_course(system);
        } else if !self.has_work() {
            self.system.round -= 1;
            self.stepper = Err(Stop::Silent);
            return;
        }
        self.count(activity);
    }

    fn count(&mut self, Activity { work, beeps, failures, phase }: Activity) {
        let Tally { total, phases, traffic } = &mut self.tally;
        assert!(phase < phases.len(), "a particle is in phase {phase}, but the protocol names {}", phases.len());
        self.phase = self.phase.max(phase);
        for counters in [total, &mut phases[self.phase]] {
            counters.stages += 1;
            counters.rounds += 1;
            counters.work += work;
            counters.messages += beeps;
        }
        traffic[self.phase][0].sent += beeps;
        traffic[self.phase][0].lost += failures;
    }

    /// Whether some later round would not be idle. After an idle one, nothing is heard.
    fn has_work(&self) -> bool {
        let draws = self.draws.of_round(self.round() + 1);
        let is_busy = |slot, heard| tuned::is_busy(&*self.protocol, &self.system, slot, heard, draws);
        let mut heard = self.system.signals.heard.iter().enumerate();
        heard.any(|(slot, &heard)| is_busy(slot, heard) || !heard.is_empty() && is_busy(slot, Pins::NONE))
    }

    /// The rounds that have been run. Each is one stage.
    pub fn round(&self) -> u64 {
        self.system.round
    }

    /// The names of the phases.
    pub fn phases(&self) -> &'static [&'static str] {
        self.protocol.assumptions().phases
    }

    /// The latest of them that has begun.
    pub fn phase(&self) -> usize {
        self.phase
    }

    /// What it has cost. There is one kind of message: each set that beeps has sent one, and each set that fails to
    /// hear a beep has lost one.
    pub fn tally(&self) -> &Tally {
        &self.tally
    }

    /// How many activations the stepper has computed.
    pub fn steps(&self) -> u64 {
        self.steps
    }

    /// The present configuration.
    pub fn system(&self) -> &System<P::State> {
        &self.system
    }

    /// Whether the host confirms both this configuration and the way to it.
    pub fn has_reached_goal(&self) -> bool {
        self.is_on_course && self.protocol.is_goal(&self.system)
    }

    /// How often a set has failed to hear a beep.
    pub fn failures(&self) -> u64 {
        self.tally.traffic.iter().flatten().map(|beeps| beeps.lost).sum()
    }
}

/// Runs `protocol` from `start` until it falls silent or is stopped. One seed gives one run, on either stepper and on
/// any number of threads.
pub fn run<'a, P: Protocol>(protocol: &'a P, start: &Start, settings: &Settings) -> Result<Run<&'a P>, Refusal> {
    let mut run = Run::new(protocol, start, settings)?;
    run.advance(u64::MAX, &|_| settings.poll());
    Ok(run)
}
