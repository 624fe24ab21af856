//! How a run ended, in terms that do not depend on its protocol.

use std::time::Duration;

use amoebot_model::{Counters, Particle, Role, Stop, Tally};
use amoebot_tables::{self as tables, Count, Outcome, Record};

/// How a run ended.
#[derive(Default)]
pub(crate) struct Finish {
    /// What was measured. Whoever made the setup adds the parameters.
    pub(crate) record: Record,
    /// The final particles with their roles, if the setup asked for them. Those that are gone are left out.
    pub(crate) particles: Vec<Particle<Role>>,
    /// Whether it was cancelled, so that it says nothing about the protocol.
    pub(crate) interrupted: bool,
}

/// Why a run is not `done`.
pub(crate) type Shortfall = (Outcome, String);

impl Finish {
    /// A run that left no counters.
    pub(crate) fn failed(reason: String, time: Duration) -> Self {
        let mut finish = Self::default().judged(Err((Outcome::Failed, reason)));
        finish.record.run.seconds = time.as_secs_f64();
        finish
    }

    /// A run with these counters, whose phases and kinds of message have these names.
    pub(super) fn counted<N>(tally: &Tally<N>, names: [&[&str]; 2], count: impl Fn(&N) -> Count) -> Self {
        let counters = |counters: &Counters<N>| tables::Counters {
            stages: count(&counters.stages),
            rounds: count(&counters.rounds),
            moves: count(&counters.moves),
            messages: count(&counters.messages),
        };
        let [phases, kinds] = names;
        let mut record = Record::default();
        record.run.counters = counters(&tally.total);
        for (&phase, share) in phases.iter().zip(&tally.phases) {
            record.phases.push(tables::Phase { phase: phase.into(), counters: counters(share) });
        }
        for (&phase, traffic) in phases.iter().zip(&tally.traffic) {
            for (&kind, traffic) in kinds.iter().zip(traffic) {
                let [sent, overwritten, lost] = [&traffic.sent, &traffic.overwritten, &traffic.lost].map(&count);
                if [&sent, &overwritten, &lost].iter().any(|count| count.to_u64() != Some(0)) {
                    record.messages.push(tables::Traffic {
                        phase: phase.into(),
                        kind: kind.into(),
                        sent,
                        overwritten,
                        lost,
                    });
                }
            }
        }
        Self { record, ..Self::default() }
    }

    /// Adds what the engine spent.
    pub(super) fn spent(mut self, steps: u64, time: Duration) -> Self {
        (self.record.run.steps, self.record.run.seconds) = (steps, time.as_secs_f64());
        self
    }

    /// Adds the outcome of a run that stopped for this reason.
    pub(super) fn stopped(self, stop: Stop, verdict: Result<(), Shortfall>) -> Self {
        Self { interrupted: stop == Stop::Interrupted, ..self.judged(verdict) }
    }

    fn judged(mut self, verdict: Result<(), Shortfall>) -> Self {
        let run = &mut self.record.run;
        (run.outcome, run.reason) =
            verdict.map_or_else(|(outcome, why)| (outcome, Some(why)), |()| (Outcome::Done, None));
        self
    }

    pub(super) fn led_by(mut self, leaders: usize) -> Self {
        self.record.run.leaders = (leaders > 0).then_some(leaders as u64);
        self
    }

    /// Adds the final particles.
    pub(super) fn keep(&mut self, particles: Vec<Particle<Role>>) {
        self.particles = particles;
        self.particles.retain(|particle| particle.state != Role::Gone);
    }
}

/// `particles` with their roles in place of their states.
pub(super) fn cast<S>(
    particles: impl IntoIterator<Item = Particle<S>>,
    role: impl Fn(&S) -> Role,
) -> Vec<Particle<Role>> {
    let cast = |Particle { head, tail, labelling, state }| Particle { head, tail, labelling, state: role(&state) };
    particles.into_iter().map(cast).collect()
}

/// The verdict on a run that stopped for this reason. Its `goal` judges it if it is silent, or if it has `lasted` for
/// its intended length.
pub(super) fn verdict(stop: Stop, lasted: bool, goal: impl FnOnce() -> Result<(), Shortfall>) -> Result<(), Shortfall> {
    let limit = |reason: &str| Err((Outcome::Limit, reason.to_owned()));
    match stop {
        Stop::Silent => goal(),
        Stop::Limit if lasted => goal().or_else(|_| limit("its stages were over before it reached its goal")),
        Stop::Limit => limit("it reached its stage limit"),
        Stop::OutOfTime => limit("it reached its time limit"),
        Stop::Interrupted => limit("it was interrupted"),
        Stop::Observer => limit("it was stopped once enough had been seen"),
        Stop::Failed(fault) => Err((Outcome::Failed, fault.to_string())),
    }
}

/// The verdict on a silent run whose goal is `met`, or not.
pub(super) fn reached(met: bool) -> Result<(), Shortfall> {
    if met { Ok(()) } else { Err((Outcome::Stuck, "it came to its end short of its goal".to_owned())) }
}
