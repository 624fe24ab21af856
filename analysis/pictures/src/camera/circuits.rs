//! The camera of the circuit model.

use amoebot_model::circuits::{Protocol, Series, System, Wires};

use super::recorder::{Plan, Recorder};
use super::{Look, develop, settles};
use crate::film::Signals;
use crate::{Body, Error, Film};

/// Films a run of the circuit model.
pub struct CircuitCamera<'a, P: Protocol> {
    protocol: &'a P,
    recorder: Recorder<Look<P::State, Wires>>,
    series: Series,
}

impl<'a, P: Protocol> CircuitCamera<'a, P> {
    /// A camera for the run that begins with this `start`.
    pub fn new(protocol: &'a P, start: &System<P::State>, plan: Plan) -> Self {
        let phases = protocol.assumptions().phases.len();
        let mut series = Series::default();
        series.look(protocol, start);
        Self { protocol, recorder: Recorder::new(plan, phases, looks(start).collect()), series }
    }

    /// Is shown the configuration after each round, and the phase of that.
    pub fn look(&mut self, system: &System<P::State>, phase: usize) {
        self.recorder.enter(system.round(), phase);
        self.series.look(self.protocol, system);
        for (index, look) in looks(system).enumerate() {
            let before = *self.recorder.now(index);
            if look != before {
                self.recorder.put(index, look);
            }
            if settles(&before.0.state, &look.0.state, |state| self.protocol.role(state)) {
                self.recorder.settle();
            }
        }
    }

    /// The film so far.
    pub fn film(self) -> Result<Film, Error> {
        let (phases, body) = (self.protocol.assumptions().phases, |particle: &_| Body::wired(self.protocol, particle));
        let film = develop(self.recorder, phases, body, |state| format!("{state:?}"), Signals::Wires, |_| Vec::new())?;
        Ok(film.plotting(self.series.into_samples()))
    }
}

fn looks<S: Copy>(system: &System<S>) -> impl Iterator<Item = Look<S, Wires>> {
    (0..system.n()).map(|index| (system.particle(index), system.wires(index)))
}
