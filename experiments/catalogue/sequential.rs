//! Runs a protocol of the sequential model.

use std::io::Write;
use std::sync::Arc;
use std::time::Instant;

use amoebot_model::sequential::{Observer, Protocol, Refusal, Run, Series, System};
use amoebot_model::{Node, Role, Script, Settings, Stepper, Stop};
use amoebot_pictures::{Film, Ground, Plan, Scene, SequentialCamera};
use amoebot_verify::{Checker, Labellings, Survey};

use super::experiment::Runner;
use super::finish::{Length, cast, reached, verdict};
use super::guard::sparing_the_camera;
use super::held::sequential::{UnderWay, bodies};
use super::{Experiment, Finish, Held, Keep, MAX_DRAWN, Model, Order, Setup, Shortfall};
use crate::error::{Error, Result};

impl Experiment {
    /// A protocol of the sequential model, in which one particle acts at a time. It brings its own goal.
    pub fn sequential<P: Protocol + Send + 'static>(protocol: P) -> Self {
        let model = Model::Sequential(protocol.assumptions());
        Self::new(Sequential(Arc::new(protocol)), model)
    }
}

pub(super) struct Sequential<P>(pub(super) Arc<P>);

impl<P: Protocol + Send + 'static> Runner for Sequential<P> {
    fn run(&self, setup: &Setup) -> Finish {
        if setup.keep != Keep::Series {
            return self.watch(setup, &mut ());
        }
        let mut series = Series::new(&*self.0);
        let mut finish = self.watch(setup, &mut series);
        finish.sampled(series.into_samples());
        finish
    }

    fn hold(&self, setup: &Setup) -> Result<Box<dyn Held>> {
        Ok(Box::new(self.begin(setup, false).map_err(Error::impossible)?))
    }

    fn film(&self, setup: &Setup, plan: Plan) -> Result<(Finish, Film)> {
        let mut camera = SequentialCamera::new(&*self.0, plan);
        let finish = sparing_the_camera(|| self.watch(setup, &mut camera))?;
        match finish.record.run.reason.as_deref().filter(|_| !camera.has_begun()) {
            Some(refusal) => Err(Error::impossible(refusal)),
            None => Ok((finish, camera.film().map_err(Error::impossible)?)),
        }
    }

    fn verify(&self, checker: &Checker, n: usize, ports: Labellings, tell: &mut dyn FnMut(&Survey)) -> Result<Survey> {
        checker.sequential(&*self.0, n, ports, tell).map_err(Error::impossible)
    }

    fn trace(&self, _: &Setup, _: &str, _: &mut dyn Write) -> Result<Finish> {
        Err(Model::no_trace())
    }

    fn write_down(&self, setup: &Setup) -> Result<Script> {
        let settings = Settings { stepper: Stepper::Reference, ..setup.settings.clone() };
        Ok(Run::new(self.0.clone(), &setup.start, &settings, false).map_err(Error::impossible)?.write_down())
    }

    fn bytes_each(&self, plain: bool, thin: bool) -> usize {
        let declared = self.0.assumptions();
        let thin_rows = usize::from(thin) + usize::from(declared.object);
        80 + 2 * size_of::<P::State>() + 120 * usize::from(plain) + 260 * thin_rows + 200 * usize::from(declared.sees)
    }

    fn duration(&self, n: usize) -> Option<u64> {
        self.0.duration(n)
    }

    fn layout(&self, n: usize, seed: u64) -> Option<Vec<Node>> {
        self.0.layout(n, seed)
    }

    fn classes(&self) -> usize {
        self.0.classes().len()
    }
}

impl<P: Protocol + Send + 'static> Sequential<P> {
    fn begin(&self, setup: &Setup, watched: bool) -> Result<UnderWay<P>, Refusal> {
        let run = Run::new(self.0.clone(), &setup.start, &setup.settings, watched)?;
        Ok(UnderWay { protocol: self.0.clone(), run, lengths: setup.lengths })
    }

    /// Steps one run under the eyes of `observer`.
    fn watch(&self, setup: &Setup, observer: &mut dyn Observer<P::State>) -> Finish {
        let began = Instant::now();
        let mut under_way = match self.begin(setup, observer.watches()) {
            Ok(under_way) => under_way,
            Err(refusal) => return Finish::failed(refusal.to_string(), began.elapsed()),
        };
        let mut obey = |order: Order| under_way.follow(order, observer, &|pulse| setup.poll(pulse));
        let stop = setup.steering.clone().play(u64::MAX, &mut obey).unwrap_or(Stop::Limit);
        let ending = under_way.run.end(stop, observer);
        let (system, stage) = (&ending.system, ending.tally.total.stages);
        let mut finish = Finish::counted(&ending.tally, [&["run"], &[]], |&count| count.into())
            .spent(ending.steps, began.elapsed())
            .stopped(stop, judge(&*self.0, stop, ending.complete, setup.lengths.of(stage), system))
            .timed(setup, Some(stage.into()))
            .after_crash(setup)
            .led_by(system.count(|state| self.0.role(&state) == Role::Leader));
        if self.0.assumptions().adds_and_removes {
            // There is no one number of particles among whom the activations were shared.
            finish.record.run.time = None;
        }
        if setup.keep != Keep::Series {
            finish.measured(stage, self.0.measures()(system));
        }
        if setup.keep == Keep::Particles {
            finish.keep(cast(system.particles(), |state| self.0.role(state)));
            let classes = self.0.classes();
            let present = system.particles().filter(|particle| self.0.role(&particle.state) != Role::Gone);
            let class = |state| classes.iter().position(|&class| class == state).map(|class| class as u32);
            finish.classes = present.map(|particle| class(particle.state)).collect::<Option<_>>().unwrap_or_default();
        }
        if setup.keep == Keep::Particles && system.n() <= MAX_DRAWN {
            finish.show(Scene { ground: Ground::of(system), ..bodies(&*self.0, system).into() });
        }
        finish
    }
}

/// The verdict on a run that is `complete` by the protocol's own lights, or else has this `length`.
pub(super) fn judge<P: Protocol>(
    protocol: &P,
    stop: Stop,
    complete: bool,
    length: Length,
    system: &System<P::State>,
) -> Result<(), Shortfall> {
    let is_over =
        complete || stop == Stop::Limit && length == Length::Intended && protocol.duration(system.n()).is_some();
    verdict(if is_over { Stop::Silent } else { stop }, length, || reached(protocol.is_goal(system)))
}
