//! How a run ended, in terms that do not depend on its protocol.

use std::time::Duration;

use amoebot_model::{Counters, Crash, Particle, Role, Sample, Stop, Tally};
use amoebot_pictures::Scene;
use amoebot_tables::{self as tables, Count, Outcome, Record, Time};

use super::Setup;

/// The most particles on one page. Beyond it a particle is smaller than a dot of print, and the file is huge.
pub(crate) const MAX_DRAWN: usize = 250_000;

/// How a run ended.
#[derive(Default)]
pub(crate) struct Finish {
    /// What was measured. Whoever made the setup adds the parameters.
    pub(crate) record: Record,
    /// The final particles with their roles, if the setup asked for them. Those that are gone are left out.
    pub(crate) particles: Vec<Particle<Role>>,
    /// The class of each of those, if every one's state has one.
    pub(crate) classes: Vec<u32>,
    /// The final configuration as pictures show it, if it was stepped and is not too large for one.
    pub(crate) scene: Option<Scene>,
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

    /// A run that was stopped where it has no counters to give, as in its set-up.
    pub(crate) fn cut_short(stop: Stop, time: Duration) -> Self {
        Self::default().spent(0, time).stopped(stop, verdict(stop, Length::Other, || reached(false)))
    }

    /// A run with these counters, whose phases and kinds of message have these names.
    pub(super) fn counted<N>(tally: &Tally<N>, names: [&[&str]; 2], count: impl Fn(&N) -> Count) -> Self {
        let counters = |counters: &Counters<N>| tables::Counters {
            stages: count(&counters.stages),
            rounds: count(&counters.rounds),
            moves: count(&counters.moves),
            messages: count(&counters.messages),
            work: Some(count(&counters.work)),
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

    /// Adds the time per particle, from all `activations` if they were counted, or else from the stages.
    pub(super) fn timed(mut self, setup: &Setup, activations: Option<u128>) -> Self {
        let (n, run) = (setup.start.n(), &mut self.record.run);
        let scheduler = setup.settings.scheduler;
        let one_a_stage = run.counters.stages.to_u64().filter(|_| scheduler.is_sequential()).map(u128::from);
        run.time = match activations.or(one_a_stage) {
            Some(activations) => Some(Time::counted(activations, n)),
            None => scheduler.active_share(n).map(|share| Time::of(&run.counters.stages, share)),
        };
        self
    }

    /// Names the particles that have crashed.
    pub(super) fn after_crash(mut self, setup: &Setup) -> Self {
        let (crash, run) = (setup.settings.crash, &mut self.record.run);
        if has_come(crash, run.counters.stages.to_u64().unwrap_or(u64::MAX), Some(run.outcome)) {
            run.crashed = crash.victims(setup.start.n(), setup.settings.seed).into_iter().map(|it| it as u64).collect();
            run.crashed.sort_unstable();
        }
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

    /// Adds the measures at its last `stage`.
    pub(super) fn measured(&mut self, stage: u64, measures: Vec<(&'static str, f64)>) {
        self.sampled(measures.into_iter().map(|(measure, value)| Sample { stage, measure, value }).collect());
    }

    /// Adds the measures over time.
    pub(super) fn sampled(&mut self, samples: Vec<Sample>) {
        let row = |Sample { stage, measure, value }| tables::Sample { stage, measure: measure.into(), value };
        self.record.series = samples.into_iter().map(row).collect();
    }

    /// Adds the final particles.
    pub(super) fn keep(&mut self, particles: Vec<Particle<Role>>) {
        self.particles = particles;
        self.record.run.crashed.iter().for_each(|&victim| self.particles[victim as usize].state = Role::Crashed);
        self.particles.retain(|particle| particle.state != Role::Gone);
    }

    /// Adds the final scene.
    pub(super) fn show(&mut self, mut scene: Scene) {
        self.record.run.crashed.iter().for_each(|&victim| scene.bodies[victim as usize].crash());
        self.scene = Some(scene);
    }
}

/// `particles` with their roles in place of their states.
pub(super) fn cast<S>(
    particles: impl IntoIterator<Item = Particle<S>>,
    role: impl Fn(&S) -> Role,
) -> Vec<Particle<Role>> {
    particles.into_iter().map(|particle| particle.with(role(&particle.state))).collect()
}

/// Whether `crash` has come after so many `stages`. A stuck run stands still for ever, so it lives to see any.
pub(crate) fn has_come(crash: Crash, stages: u64, outcome: Option<Outcome>) -> bool {
    crash.stage <= stages.max(1) || outcome == Some(Outcome::Stuck)
}

/// What the stages of a run amount to.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Length {
    /// Those that were asked for with `--stages`.
    Intended,
    /// All that its case has.
    WholeCase,
    Other,
}

/// The verdict on a run that stopped for this reason. Its `goal` judges it if it is silent, or has its intended length.
pub(super) fn verdict(
    stop: Stop,
    length: Length,
    goal: impl FnOnce() -> Result<(), Shortfall>,
) -> Result<(), Shortfall> {
    let limit = |reason: &str| Err((Outcome::Limit, reason.to_owned()));
    match stop {
        Stop::Silent => goal(),
        Stop::Limit if length == Length::WholeCase => limit("its case has no more stages, and work is left"),
        Stop::Limit if length == Length::Intended => {
            goal().or_else(|_| limit("its stages were over before it reached its goal"))
        }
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
