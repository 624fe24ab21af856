//! The camera of the sequential model.

use amoebot_model::Particle;
use amoebot_model::sequential::{Observer, Protocol, Series, System};

use super::recorder::{Plan, Recorder};
use super::{Look, develop, settles};
use crate::film::Signals;
use crate::{Body, Error, Film, Ground};

/// Films a run of the sequential model.
pub struct SequentialCamera<'a, P: Protocol> {
    protocol: &'a P,
    plan: Plan,
    /// Those beyond the first `n` have been removed, and have no state.
    recorder: Recorder<Look<Option<P::State>, ()>>,
    n: usize,
    ground: Ground,
    series: Series<P::State>,
}

impl<'a, P: Protocol> SequentialCamera<'a, P> {
    /// A camera for one run, which will show it the start.
    pub fn new(protocol: &'a P, plan: Plan) -> Self {
        let recorder = Recorder::new(Plan::default(), 1, Vec::new());
        Self { protocol, plan, recorder, n: 0, ground: Ground::default(), series: Series::new(protocol) }
    }

    /// Whether it has been shown a start. A run that is refused never begins.
    pub fn has_begun(&self) -> bool {
        !self.recorder.is_empty()
    }

    /// The film so far.
    pub fn film(self) -> Result<Film, Error> {
        let body = |particle: &Particle<Option<_>>| {
            particle.state.map_or(Body::ABSENT, |state| Body::sequential(self.protocol, &particle.with(state)))
        };
        let text = |state: &Option<_>| state.map_or(String::new(), |state| format!("{state:?}"));
        let film = develop(self.recorder, &["run"], body, text, |_| Signals::None, |_| Vec::new())?;
        Ok(Film { ground: self.ground, ..film.plotting(self.series.into_samples()) })
    }
}

fn look<S: Copy>(particle: Particle<S>) -> Look<Option<S>, ()> {
    (particle.with(Some(particle.state)), ())
}

impl<P: Protocol> Observer<P::State> for SequentialCamera<'_, P> {
    fn inspect(&mut self, stage: u64, system: &System<P::State>) -> Option<u64> {
        if !self.has_begun() {
            self.recorder = Recorder::new(self.plan.clone(), 1, system.particles().map(look).collect());
            (self.n, self.ground) = (system.n(), Ground::of(system));
        }
        self.series.inspect(stage, system)
    }

    fn watches(&self) -> bool {
        true
    }

    fn changed(&mut self, stage: u64, index: usize, after: Particle<P::State>) {
        self.recorder.enter(stage, 0);
        let (before, _) = std::mem::replace(self.recorder.change(index), look(after));
        if before.state.is_some_and(|before| settles(&before, &after.state, |state| self.protocol.role(state))) {
            self.recorder.settle();
        }
    }

    fn added(&mut self, stage: u64, particle: Particle<P::State>) {
        self.recorder.enter(stage, 0);
        self.recorder.put(self.n, look(particle));
        self.n += 1;
    }

    fn removed(&mut self, stage: u64, index: usize) {
        self.recorder.enter(stage, 0);
        self.n -= 1;
        self.recorder.put(index, *self.recorder.now(self.n));
        self.recorder.change(self.n).0.state = None;
    }

    fn ended(&mut self, stages: u64, system: &System<P::State>) {
        self.series.ended(stages, system);
    }
}

#[cfg(test)]
mod tests {
    use amoebot_model::sequential::{Amoebot, World};
    use amoebot_model::{Layout, Node, Ports, Role, Start};

    use super::*;

    struct Inert;

    impl Protocol for Inert {
        type State = ();

        fn initial(&self) {}

        fn activate(&self, _: &mut impl Amoebot<()>) {}
    }

    #[test]
    fn particles_come_and_go_under_the_indices_of_the_model() {
        let start = Start::generate(Layout::Line, 2, Ports::Aligned, 1).unwrap();
        let system = World::new(&Inert, &start).unwrap().system();
        let on = |x| Particle { head: Node::new(x, 7), ..system.particle(0) };
        let mut camera = SequentialCamera::new(&Inert, Plan::default());
        camera.inspect(0, &system);
        camera.added(1, on(10));
        camera.removed(2, 0);
        camera.added(3, on(11));
        let heads =
            |bodies: Vec<Body>| Vec::from_iter(bodies.iter().map(|it| (it.role != Role::Gone).then_some(it.head)));
        let [first, second, third, fourth] = [start.nodes()[0], start.nodes()[1], on(10).head, on(11).head].map(Some);
        assert_eq!(
            Vec::from_iter(camera.film().unwrap().bodies(&[0, 1, 2, 3]).into_iter().map(heads)),
            [[first, second, None], [first, second, third], [third, second, None], [third, second, fourth]]
        );
    }
}
