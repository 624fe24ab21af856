//! Runs a protocol of the circuit model.

use std::io::Write;
use std::sync::Arc;
use std::time::Instant;

use amoebot_model::circuits::{Protocol, Refusal, Run, Series};
use amoebot_model::{Role, Script};
use amoebot_pictures::{CircuitCamera, Film, Plan, Scene};
use amoebot_verify::{Checker, Labellings, Survey};

use super::experiment::Runner;
use super::guard::sparing_the_camera;
use super::held::circuits::UnderWay;
use super::{Experiment, Finish, Held, Keep, MAX_DRAWN, Model, Setup};
use crate::error::{Error, Result};

impl Experiment {
    /// A protocol of the circuit model, in which all particles act in every round. It brings its own goal.
    pub fn circuits<P: Protocol + Send + 'static>(protocol: P) -> Self {
        let model = Model::Circuits { holes: protocol.assumptions().holes };
        Self::new(Circuits(Arc::new(protocol)), model)
    }
}

struct Circuits<P>(Arc<P>);

impl<P: Protocol + Send + 'static> Runner for Circuits<P> {
    fn run(&self, setup: &Setup) -> Finish {
        let began = Instant::now();
        match self.begin(setup) {
            Ok(under_way) => self.watch(under_way, setup, began, &mut |_| ()),
            Err(refusal) => Finish::failed(refusal.to_string(), began.elapsed()),
        }
    }

    fn hold(&self, setup: &Setup) -> Result<Box<dyn Held>> {
        Ok(Box::new(self.begin(setup).map_err(Error::impossible)?))
    }

    fn film(&self, setup: &Setup, plan: Plan) -> Result<(Finish, Film)> {
        let (began, under_way) = (Instant::now(), self.begin(setup).map_err(Error::impossible)?);
        let mut camera = CircuitCamera::new(&*self.0, under_way.run.system(), plan);
        let finish = sparing_the_camera(|| {
            self.watch(under_way, setup, began, &mut |run| camera.look(run.system(), run.phase()))
        })?;
        Ok((finish, camera.film().map_err(Error::impossible)?))
    }

    fn verify(&self, _: &Checker, _: usize, _: Labellings, _: &mut dyn FnMut(&Survey)) -> Result<Survey> {
        Err(Error::impossible(
            "the exhaustive check follows every schedule, and the circuit model has only one; \
             `sweep` tries a protocol on many starts and coins",
        ))
    }

    fn trace(&self, _: &Setup, _: &str, _: &mut dyn Write) -> Result<Finish> {
        Err(Model::no_trace())
    }

    fn write_down(&self, _: &Setup) -> Result<Script> {
        Err(Error::impossible(Refusal::Schedule))
    }

    fn bytes_each(&self, plain: bool, _: bool) -> usize {
        let pins = self.0.assumptions().pins;
        size_of::<P::State>() + if plain { 800 + 1700 * pins } else { 100 + 10 * pins }
    }

    fn classes(&self) -> usize {
        self.0.classes().len()
    }
}

impl<P: Protocol + Send + 'static> Circuits<P> {
    fn begin(&self, setup: &Setup) -> Result<UnderWay<P>, Refusal> {
        let run = Run::new(self.0.clone(), &setup.start, &setup.settings)?;
        Ok(UnderWay { protocol: self.0.clone(), run, lengths: setup.lengths })
    }

    /// Steps a run that `began` then to its end, and shows it to `look` after every round.
    fn watch(
        &self,
        mut under_way: UnderWay<P>,
        setup: &Setup,
        began: Instant,
        look: &mut dyn FnMut(&Run<Arc<P>>),
    ) -> Finish {
        let (protocol, run) = (&*self.0, &mut under_way.run);
        let mut series = (setup.keep == Keep::Series).then(Series::default);
        let stop = loop {
            series.iter_mut().for_each(|series| series.look(protocol, run.system()));
            let (before, stop) = (run.round(), run.advance(run.round() + 1, &|pulse| setup.poll(pulse)));
            if run.round() > before {
                look(run);
            }
            if let Some(stop) = stop {
                break stop;
            }
        };
        let (time, run, system) = (began.elapsed(), &under_way.run, under_way.run.system());
        let mut finish = Finish::counted(run.tally(), [run.phases(), &["beep"]], |&count| count.into())
            .spent(run.steps(), time)
            .stopped(stop, under_way.verdict(stop))
            .timed(setup, Some(u128::from(run.round()) * system.n() as u128))
            .led_by(system.count(|state| protocol.role(&state) == Role::Leader));
        let mut series = series.unwrap_or_default();
        series.end(protocol, system);
        finish.sampled(series.into_samples());
        if setup.keep == Keep::Particles {
            finish.keep(under_way.particles());
        }
        if setup.keep == Keep::Particles && system.n() <= MAX_DRAWN {
            finish.show(Scene { wires: under_way.wires(), ..under_way.bodies().into() });
        }
        finish
    }
}
