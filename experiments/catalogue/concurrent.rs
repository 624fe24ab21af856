//! Runs a protocol of the paper's model.

use std::io::Write;
use std::ops::ControlFlow;
use std::sync::Arc;
use std::time::Instant;

use amoebot_model::{Activation, Ending, Ledger, Observer, Particle, Protocol, Role, Script, Stop, Trace};
use amoebot_pictures::{Camera, Film, Gauge, Plan};
use amoebot_tables::Outcome;
use amoebot_verify::{Checker, Labellings, Survey};

use super::finish::{Shortfall, reached};
use super::{Experiment, Finish, Keep, Model, Runner, Setup};
use crate::Result;
use crate::job::sparing_the_camera;

impl Experiment {
    /// A protocol of the paper's model, in which any set of particles may act at once and they talk by messages.
    ///
    /// When all particles are idle, `goal` is shown their positions and states. The run is `done` if it returns true,
    /// and `stuck` otherwise.
    pub fn concurrent<P: Protocol + Send + 'static>(
        protocol: P,
        goal: impl Fn(&[Particle<P::State>]) -> bool + Send + Sync + 'static,
    ) -> Self {
        Self::judged_by(Arc::new(protocol), Arc::new(Predicate(Box::new(goal))))
    }

    pub(super) fn judged_by<P: Protocol + Send + 'static>(protocol: Arc<P>, goal: Arc<dyn Goal<P>>) -> Self {
        Self { runner: Arc::new(Concurrent { protocol, goal }), model: Model::Concurrent, activations: None }
    }
}

/// What the host asks of the runs of `P`.
pub(super) trait Goal<P: Protocol>: Send + Sync {
    /// Judges a silent configuration.
    fn judge(&self, particles: &[Particle<P::State>]) -> Result<(), Shortfall>;

    /// The number of leaders, or 0 if there are none yet.
    fn leaders(&self, protocol: &P, particles: &[Particle<P::State>]) -> usize {
        particles.iter().filter(|particle| protocol.role(&particle.state) == Role::Leader).count()
    }

    /// What the register machines among `particles` hold, for the replay.
    fn gauges(&self, _particles: &[Particle<P::State>]) -> Vec<Gauge> {
        Vec::new()
    }

    /// Whether some runs turn out to have no goal, and must be stopped as soon as that is known.
    fn may_not_exist(&self) -> bool {
        false
    }

    /// Whether the goal of `n` particles exists, if a particle in `state` gives that away, and if not, why not.
    fn exists(&self, _state: &P::State, _n: usize) -> Option<Result<(), String>> {
        None
    }
}

type Test<S> = dyn Fn(&[Particle<S>]) -> bool + Send + Sync;

struct Predicate<S>(Box<Test<S>>);

impl<P: Protocol> Goal<P> for Predicate<P::State> {
    fn judge(&self, particles: &[Particle<P::State>]) -> Result<(), Shortfall> {
        reached(self.0(particles))
    }
}

/// The stepper is compiled twice for each protocol: for no observer, and for a dynamic one.
struct Concurrent<P> {
    protocol: Arc<P>,
    goal: Arc<dyn Goal<P>>,
}

impl<P: Protocol + Send> Runner for Concurrent<P> {
    fn run(&self, setup: &Setup) -> Finish {
        // Watching is slow, and the election is a tiny part of forming a shape: watch that alone, then start again.
        if self.goal.may_not_exist()
            && let (finish, None | Some(Err(_))) = self.look_out(setup, &mut (), true)
        {
            return finish;
        }
        let began = Instant::now();
        let ending = amoebot_model::run(&*self.protocol, &setup.start, &setup.settings, &mut ());
        self.finish(setup, ending, began)
    }

    fn film(&self, setup: &Setup, plan: Plan) -> Result<(Finish, Film)> {
        let mut camera = Camera::new(&*self.protocol, &setup.start, plan);
        let finish = sparing_the_camera(|| self.watch(setup, &mut camera));
        Ok((finish, camera.film(|particles| self.goal.gauges(particles))?))
    }

    fn verify(&self, checker: &Checker, n: usize, ports: Labellings, tell: &mut dyn FnMut(&Survey)) -> Result<Survey> {
        let goal = |particles: &_| matches!(self.goal.judge(particles), Ok(()) | Err((Outcome::Unformable, _)));
        Ok(checker.starts(&*self.protocol, n, ports, goal, tell)?)
    }

    fn write_down(&self, setup: &Setup) -> Option<Script> {
        Some(amoebot_model::write_down(&*self.protocol, &setup.start, &setup.settings))
    }

    fn trace(&self, setup: &Setup, program: &str, out: &mut dyn Write) -> Result<Finish> {
        let mut trace = Trace::new(out, program, &*self.protocol, &setup.start)?;
        let finish = self.watch(setup, &mut trace);
        let run = &finish.record.run;
        let [stages, rounds, moves, messages] =
            [&run.counters.stages, &run.counters.rounds, &run.counters.moves, &run.counters.messages]
                .map(|count| count.to_u64().expect("a stepper counts in 64 bits"));
        trace.finish(run.outcome.name(), &amoebot_model::Counters { stages, rounds, moves, messages })?;
        Ok(finish)
    }
}

impl<P: Protocol> Concurrent<P> {
    /// Steps one run under the eyes of `observer`.
    fn watch(&self, setup: &Setup, observer: &mut dyn Observer<P>) -> Finish {
        self.look_out(setup, observer, false).0
    }

    /// Steps until the goal is known not to exist, or if `only_until_known` until that is known either way.
    fn look_out(
        &self,
        setup: &Setup,
        observer: &mut dyn Observer<P>,
        only_until_known: bool,
    ) -> (Finish, Option<Result<(), String>>) {
        let mut lookout = Lookout { goal: &*self.goal, n: setup.start.n(), only_until_known, exists: None };
        let both: &mut dyn Observer<P> = &mut (observer, &mut lookout);
        let began = Instant::now();
        let mut ending = amoebot_model::run(&*self.protocol, &setup.start, &setup.settings, both);
        let Some(Err(reason)) = lookout.exists.clone() else {
            return (self.finish(setup, ending, began), lookout.exists);
        };
        ending.stop = Stop::Observer;
        (self.finish(setup, ending, began).judged(Err((Outcome::Unformable, reason))), lookout.exists)
    }

    fn finish(&self, setup: &Setup, ending: Ending<P::State>, began: Instant) -> Finish {
        let (time, Ending { stop, tally, steps, particles }) = (began.elapsed(), ending);
        let finish = Finish::counted(&tally, [P::PHASES, P::KINDS], |&count| count.into()).spent(steps, time);
        let leaders = self.goal.leaders(&self.protocol, &particles);
        let mut finish = finish.stopped(stop, || self.goal.judge(&particles)).led_by(leaders);
        if setup.keep == Keep::Particles {
            finish.keep(particles.into_iter(), |state| self.protocol.role(state));
        }
        finish
    }
}

/// Waits for the state that tells whether the goal exists.
struct Lookout<'a, P> {
    goal: &'a dyn Goal<P>,
    n: usize,
    only_until_known: bool,
    exists: Option<Result<(), String>>,
}

impl<P: Protocol> Observer<P> for Lookout<'_, P> {
    fn activation(&mut self, _: u64, activation: &Activation<P::State, P::Message>) {
        if self.exists.is_none() {
            self.exists = self.goal.exists(&activation.after.state, self.n);
        }
    }

    fn stage_ended(&mut self, _: &Ledger) -> ControlFlow<()> {
        match &self.exists {
            Some(exists) if exists.is_err() || self.only_until_known => ControlFlow::Break(()),
            _ => ControlFlow::Continue(()),
        }
    }
}
