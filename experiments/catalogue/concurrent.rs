//! Runs a protocol of the paper's model.

use std::io::Write;
use std::sync::Arc;
use std::time::Instant;

use amoebot_model::concurrent::{self, Actions, Ending, Mail, Observer, Protocol, Trace, View};
use amoebot_model::{Counters, Node, Particle, Role, Script, Start, Stop};
use amoebot_pictures::{Camera, Film, Gauge, Ground, Plan, Scene};
use amoebot_tables::Outcome;
use amoebot_verify::{Checker, Labellings, Survey};

use super::experiment::Runner;
use super::finish::{cast, reached};
use super::guard::sparing_the_camera;
use super::held::concurrent::UnderWay;
use super::{Experiment, Finish, Held, Keep, MAX_DRAWN, Model, Order, Setup, Shortfall};
use crate::error::{Error, Result};

impl Experiment {
    /// A protocol of the paper's model, in which any set of particles may act at once and they talk by messages.
    ///
    /// When all particles are idle, `goal` is shown their positions and states. The run is `done` if it returns true,
    /// and `stuck` otherwise.
    pub fn concurrent<P: Protocol + Send + 'static>(
        protocol: P,
        goal: impl Fn(&[Particle<P::State>]) -> bool + Send + Sync + 'static,
    ) -> Self {
        Self::with_goal(protocol, move |_, particles| goal(particles))
    }

    /// The same with measures, which are taken at the end.
    #[doc(hidden)]
    pub fn concurrent_with_measures<P: Protocol + Send + 'static>(
        protocol: P,
        goal: impl Fn(&[Particle<P::State>]) -> bool + Send + Sync + 'static,
        measures: impl Fn(&[Particle<P::State>]) -> Vec<(&'static str, f64)> + Send + Sync + 'static,
    ) -> Self {
        let goal = Predicate(Box::new(move |_, particles| goal(particles)), Box::new(measures));
        Self::judged_by(Arc::new(protocol), Arc::new(goal))
    }

    /// The same with a goal that is also shown the start.
    pub(super) fn with_goal<P: Protocol + Send + 'static>(
        protocol: P,
        goal: impl Fn(&Start, &[Particle<P::State>]) -> bool + Send + Sync + 'static,
    ) -> Self {
        Self::judged_by(Arc::new(protocol), Arc::new(Predicate(Box::new(goal), Box::new(|_| Vec::new()))))
    }

    pub(super) fn judged_by<P: Protocol + Send + 'static>(protocol: Arc<P>, goal: Arc<dyn Goal<P>>) -> Self {
        Self::new(Concurrent { protocol, goal }, Model::Concurrent)
    }
}

/// What the host asks of the runs of `P`.
pub(super) trait Goal<P: Protocol>: Send + Sync {
    /// Judges a silent configuration.
    fn judge(&self, start: &Start, particles: &[Particle<P::State>]) -> Result<(), Shortfall>;

    /// The number of leaders, or 0 if there are none yet.
    fn leaders(&self, protocol: &P, particles: &[Particle<P::State>]) -> usize {
        particles.iter().filter(|particle| protocol.role(&particle.state) == Role::Leader).count()
    }

    /// The protocol's measures, by name.
    fn measures(&self, _particles: &[Particle<P::State>]) -> Vec<(&'static str, f64)> {
        Vec::new()
    }

    /// What the register machines among `particles` hold, for the page.
    fn gauges(&self, _particles: &[Particle<P::State>]) -> Vec<Gauge> {
        Vec::new()
    }

    /// Whether some runs turn out to have no goal, and must be stopped as soon as that is known.
    fn may_not_exist(&self) -> bool {
        false
    }

    /// Whether the goal of `n` particles exists, if a particle in `state` gives that away, and if not, why not.
    fn exists(&self, _state: &P::State, _n: usize) -> Option<Result<(), Shortfall>> {
        None
    }

    /// The nodes on which that goal will stand, given the `herald` that gave its existence away.
    fn target(&self, _herald: &Particle<P::State>, _n: usize) -> Vec<Node> {
        Vec::new()
    }
}

type Test<S> = dyn Fn(&Start, &[Particle<S>]) -> bool + Send + Sync;
type Measures<S> = dyn Fn(&[Particle<S>]) -> Vec<(&'static str, f64)> + Send + Sync;

struct Predicate<S>(Box<Test<S>>, Box<Measures<S>>);

impl<P: Protocol> Goal<P> for Predicate<P::State> {
    fn judge(&self, start: &Start, particles: &[Particle<P::State>]) -> Result<(), Shortfall> {
        reached(self.0(start, particles))
    }

    fn measures(&self, particles: &[Particle<P::State>]) -> Vec<(&'static str, f64)> {
        self.1(particles)
    }
}

/// The stepper is compiled twice for each protocol: for no observer, and for a dynamic one.
struct Concurrent<P> {
    protocol: Arc<P>,
    goal: Arc<dyn Goal<P>>,
}

impl<P: Protocol + Send + 'static> Runner for Concurrent<P> {
    fn run(&self, setup: &Setup) -> Finish {
        self.watch(setup, None)
    }

    fn hold(&self, setup: &Setup) -> Result<Box<dyn Held>> {
        Ok(Box::new(self.begin(setup)))
    }

    fn film(&self, setup: &Setup, plan: Plan) -> Result<(Finish, Film)> {
        let mut camera = Camera::new(&*self.protocol, &setup.start, plan);
        let finish = sparing_the_camera(|| self.watch(setup, Some(&mut camera)))?;
        let mut film = camera.film(|particles| self.goal.gauges(particles)).map_err(Error::impossible)?;
        finish.scene.iter().for_each(|scene| film.ground = scene.ground.clone());
        Ok((finish, film))
    }

    fn verify(&self, checker: &Checker, n: usize, ports: Labellings, tell: &mut dyn FnMut(&Survey)) -> Result<Survey> {
        let goal = |start: &_, particles: &_| {
            matches!(self.goal.judge(start, particles), Ok(()) | Err((Outcome::Unformable, _)))
        };
        checker.starts(&UntilRefused { runner: self, n }, n, ports, goal, tell).map_err(Error::impossible)
    }

    fn write_down(&self, setup: &Setup) -> Result<Script> {
        Ok(concurrent::write_down(&*self.protocol, &setup.start, &setup.settings))
    }

    fn bytes_each(&self, plain: bool, thin: bool) -> usize {
        let (state, message) = (size_of::<P::State>(), size_of::<P::Message>());
        if plain { 200 + 4 * state + 40 * message } else { 80 + 2 * state + 6 * message + 80 * usize::from(thin) }
    }

    fn trace(&self, setup: &Setup, program: &str, out: &mut dyn Write) -> Result<Finish> {
        let mut trace = Trace::new(out, program, &*self.protocol, &setup.start).map_err(Error::io)?;
        let finish = self.watch(setup, Some(&mut trace));
        let run = &finish.record.run;
        let [stages, moves, messages] = [&run.counters.stages, &run.counters.moves, &run.counters.messages]
            .map(|count| count.to_u64().expect("a stepper counts in 64 bits"));
        trace
            .finish(run.outcome.name(), &Counters { stages, moves, messages, ..Counters::default() })
            .map_err(Error::io)?;
        Ok(finish)
    }
}

impl<P: Protocol + Send + 'static> Concurrent<P> {
    fn begin(&self, setup: &Setup) -> UnderWay<P> {
        UnderWay::new(self.protocol.clone(), self.goal.clone(), setup)
    }

    /// Steps one run to its end, under the eyes of `observer` if there is one.
    fn watch(&self, setup: &Setup, mut observer: Option<&mut dyn Observer<P>>) -> Finish {
        let began = Instant::now();
        let mut under_way = self.begin(setup);
        let mut obey = |order: Order| under_way.follow(order, &mut observer, &|pulse| setup.poll(pulse));
        let stop = setup.steering.clone().play(u64::MAX, &mut obey).unwrap_or(Stop::Limit);
        // Finding the target takes time, and only a film shows it.
        let ground = || if observer.is_some() { under_way.ground() } else { Ground::default() };
        let scene = (setup.keep == Keep::Particles && setup.start.n() <= MAX_DRAWN)
            .then(|| Scene { ground: ground(), ..under_way.bodies().into() });
        let Ending { tally, steps, activations, particles, .. } = under_way.run.end(stop);
        let mut finish =
            Finish::counted(&tally, [self.protocol.phase_names(), self.protocol.kind_names()], |&count| count.into())
                .spent(steps, began.elapsed())
                .stopped(stop, under_way.judge.verdict(stop, tally.total.stages, &particles))
                .timed(setup, activations)
                .after_crash(setup)
                .led_by(self.goal.leaders(&self.protocol, &particles));
        finish.measured(tally.total.stages, self.goal.measures(&particles));
        if setup.keep == Keep::Particles {
            finish.keep(cast(particles, |state| self.protocol.role(state)));
        }
        scene.into_iter().for_each(|scene| finish.show(scene));
        finish
    }
}

/// For the checker: the protocol, but a particle that knows the goal to be refused does nothing. A run is stopped there
/// too, since a wrong program may go on for ever.
struct UntilRefused<'a, P> {
    runner: &'a Concurrent<P>,
    n: usize,
}

impl<P: Protocol + Send> Protocol for UntilRefused<'_, P> {
    type State = P::State;
    type Message = P::Message;

    const IS_SCRIPTED: bool = P::IS_SCRIPTED;

    fn initial(&self) -> P::State {
        self.runner.protocol.initial()
    }

    fn activate(&self, state: &mut P::State, view: View, mail: &Mail<P::Message>, actions: &mut Actions<P::Message>) {
        if !matches!(self.runner.goal.exists(state, self.n), Some(Err((Outcome::Refused, _)))) {
            self.runner.protocol.activate(state, view, mail, actions);
        }
    }

    fn waits(&self, state: &P::State) -> bool {
        self.runner.protocol.waits(state)
    }
}
