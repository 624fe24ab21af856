//! Runs a protocol of the sequential model.

use std::io::Write;
use std::sync::Arc;
use std::time::Instant;

use amoebot_model::sequential::{self, Observer, Protocol, Series};
use amoebot_model::{Role, Stop};
use amoebot_pictures::{Film, Plan, SequentialCamera};
use amoebot_tables::Sample;
use amoebot_verify::{Checker, Labellings, Survey};

use super::finish::reached;
use super::{Experiment, Finish, Keep, Model, Runner, Setup};
use crate::Result;
use crate::job::sparing_the_camera;

pub(crate) const NO_TRACE: &str =
    "a trace holds messages and moves of the paper's model, and this protocol is sequential; `replay` can show it";

impl Experiment {
    /// A protocol of the sequential model, in which one particle acts at a time. It brings its own goal.
    pub fn sequential<P: Protocol + Send + 'static>(protocol: P) -> Self {
        Self {
            runner: Arc::new(Sequential(protocol)),
            model: Model::Sequential { holes: P::ALLOWS_HOLES },
            activations: None,
        }
    }
}

struct Sequential<P>(P);

impl<P: Protocol + Send> Runner for Sequential<P> {
    fn run(&self, setup: &Setup) -> Finish {
        if setup.keep != Keep::Series || P::MEASURES.is_empty() {
            return self.watch(setup, &mut ());
        }
        let mut series = Series::new(&self.0);
        let mut finish = self.watch(setup, &mut series);
        let row = |sequential::Sample { stage, measure, value }| Sample { stage, measure: measure.into(), value };
        finish.record.series = series.into_samples().into_iter().map(row).collect();
        finish
    }

    fn film(&self, setup: &Setup, plan: Plan) -> Result<(Finish, Film)> {
        let mut camera = SequentialCamera::new(&self.0, plan);
        let finish = sparing_the_camera(|| self.watch(setup, &mut camera));
        match finish.record.run.reason.as_deref().filter(|_| !camera.has_begun()) {
            Some(refusal) => Err(refusal.into()),
            None => Ok((finish, camera.film()?)),
        }
    }

    fn verify(&self, checker: &Checker, n: usize, ports: Labellings, tell: &mut dyn FnMut(&Survey)) -> Result<Survey> {
        Ok(checker.sequential(&self.0, n, ports, tell)?)
    }

    fn trace(&self, _: &Setup, _: &str, _: &mut dyn Write) -> Result<Finish> {
        Err(NO_TRACE.into())
    }

    fn duration(&self, n: usize) -> Option<u64> {
        self.0.duration(n)
    }
}

impl<P: Protocol> Sequential<P> {
    /// Steps one run under the eyes of `observer`.
    fn watch(&self, setup: &Setup, observer: &mut dyn Observer<P::State>) -> Finish {
        let began = Instant::now();
        let ending = match sequential::run(&self.0, &setup.start, &setup.settings, observer) {
            Ok(ending) => ending,
            Err(refusal) => return Finish::failed(refusal.to_string(), began.elapsed()),
        };
        let (time, system, stage) = (began.elapsed(), &ending.system, ending.tally.total.stages);
        let stop = if ending.complete { Stop::Silent } else { ending.stop };
        let mut finish = Finish::counted(&ending.tally, [&["run"], &[]], |&count| count.into())
            .spent(ending.steps, time)
            .stopped(stop, || reached(P::GOAL.is_none_or(|goal| goal(system))))
            .led_by(system.count(|state| self.0.role(&state) == Role::Leader));
        if setup.keep != Keep::Series {
            let last = |measure: &sequential::Measure<_>| Sample {
                stage,
                measure: measure.name.into(),
                value: (measure.of)(system),
            };
            finish.record.series = P::MEASURES.iter().map(last).collect();
        }
        if setup.keep == Keep::Particles {
            finish.keep(system.particles(), |state| self.0.role(state));
        }
        finish
    }
}
