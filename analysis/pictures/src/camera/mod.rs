//! Observers that film a run, one for each model.

mod recorder;

use std::fmt::Debug;
use std::hash::Hash;
use std::ops::ControlFlow;

use amoebot_model::sequential::{self, System};
use amoebot_model::{Activation, Ledger, Mail, Node, Observer, Particle, Port, Protocol, Role, Start};
use hashbrown::HashMap;
pub use recorder::Plan;
use recorder::Recorder;

use crate::film::{Change, Film, Frame, Gauge};
use crate::{Body, Error, Ground};

/// A particle and its unread mail.
type Look<S, M> = (Particle<S>, Mail<M>);

/// Films a run of the paper's model.
pub struct Camera<'a, P: Protocol> {
    protocol: &'a P,
    recorder: Recorder<Look<P::State, P::Message>>,
    heads: HashMap<Node, usize>,
    /// The stage under way.
    activations: Vec<Activation<P::State, P::Message>>,
    /// Its messages, each with its addressee, the addressee's node and its port.
    post: Vec<(usize, Node, Port, P::Message)>,
}

impl<'a, P: Protocol> Camera<'a, P> {
    /// A camera for one run from `start`.
    pub fn new(protocol: &'a P, start: &Start, plan: Plan) -> Self {
        let looks: Vec<_> = start.particles(protocol.initial()).map(|particle| (particle, Mail::EMPTY)).collect();
        let heads = looks.iter().enumerate().map(|(index, look)| (look.0.head, index)).collect();
        let recorder = Recorder::new(plan, protocol.phase_names().len(), looks);
        Self { protocol, recorder, heads, activations: Vec::new(), post: Vec::new() }
    }

    /// The film so far. `read` is shown each frame, and says what its machines hold.
    pub fn film(self, read: impl Fn(&[Particle<P::State>]) -> Vec<Gauge>) -> Result<Film, Error> {
        develop(self.recorder, self.protocol.phase_names(), |particle| Body::concurrent(self.protocol, particle), read)
    }
}

/// The stepper does not say where mail arrives, since that would slow every run. So it is delivered here once more.
impl<P: Protocol> Observer<P> for Camera<'_, P> {
    fn activation(&mut self, _: u64, activation: &Activation<P::State, P::Message>) {
        let sender = &self.recorder.now(activation.particle).0;
        for (port, message) in activation.actions.sent().iter() {
            if let Some((&node, &addressee)) = self.heads.get_key_value(&sender.at(port)) {
                let back = sender.labelling.direction(port).opposite();
                self.post.push((addressee, node, self.recorder.now(addressee).0.labelling.port(back), message));
            }
        }
        self.activations.push(*activation);
    }

    fn stage_ended(&mut self, ledger: &Ledger) -> ControlFlow<()> {
        self.recorder.enter(ledger.stages(), ledger.phase());
        for Activation { particle, after, .. } in self.activations.drain(..) {
            let (before, _) = std::mem::replace(self.recorder.change(particle), (after, Mail::EMPTY));
            if before.head != after.head {
                self.heads.remove(&before.head);
                self.heads.insert(after.head, particle);
            }
            if settles(&before.state, &after.state, |state| self.protocol.role(state)) {
                self.recorder.settle();
            }
        }
        for (addressee, node, port, message) in self.post.drain(..) {
            // An addressee that has just expanded loses its mail.
            if self.recorder.now(addressee).0.head == node {
                self.recorder.change(addressee).1.put(port, message);
            }
        }
        if self.recorder.overflow.is_some() { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    }
}

/// Films a run of the sequential model.
pub struct SequentialCamera<'a, P: sequential::Protocol> {
    protocol: &'a P,
    plan: Plan,
    recorder: Recorder<Look<P::State, ()>>,
    ground: Ground,
}

impl<'a, P: sequential::Protocol> SequentialCamera<'a, P> {
    /// A camera for one run, which will show it the start.
    pub fn new(protocol: &'a P, plan: Plan) -> Self {
        Self { protocol, plan, recorder: Recorder::new(Plan::default(), 1, Vec::new()), ground: Ground::default() }
    }

    /// Whether it has been shown a start. A run that is refused never begins.
    pub fn has_begun(&self) -> bool {
        !self.recorder.is_empty()
    }

    /// The film so far.
    pub fn film(self) -> Result<Film, Error> {
        let body = |particle: &_| Body::sequential(self.protocol, particle);
        Ok(Film { ground: self.ground, ..develop(self.recorder, &["run"], body, |_| Vec::new())? })
    }
}

impl<P: sequential::Protocol> sequential::Observer<P::State> for SequentialCamera<'_, P> {
    fn inspect(&mut self, _: u64, system: &System<P::State>) -> Option<u64> {
        let looks = system.particles().map(|particle| (particle, Mail::EMPTY)).collect();
        (self.recorder, self.ground) = (Recorder::new(self.plan.clone(), 1, looks), Ground::of(system));
        None
    }

    fn watches(&self) -> bool {
        true
    }

    fn changed(&mut self, stage: u64, index: usize, after: Particle<P::State>) {
        self.recorder.enter(stage, 0);
        let before = std::mem::replace(&mut self.recorder.change(index).0, after);
        if settles(&before.state, &after.state, |state| self.protocol.role(state)) {
            self.recorder.settle();
        }
    }
}

fn settles<S>(before: &S, after: &S, role: impl Fn(&S) -> Role) -> bool {
    role(after) == Role::Settled && role(before) != Role::Settled
}

/// Turns states and mail into text, once for each distinct value.
fn develop<S: Copy + Eq + Hash + Debug, M: Copy + Eq + Hash + Debug>(
    recorder: Recorder<Look<S, M>>,
    phases: &'static [&'static str],
    body: impl Fn(&Particle<S>) -> Body,
    read: impl Fn(&[Particle<S>]) -> Vec<Gauge>,
) -> Result<Film, Error> {
    if let Some(stage) = recorder.overflow {
        return Err(Error::Window(stage));
    }
    let takes = recorder.finish();
    let mut particles: Vec<_> = takes[0].changes.iter().map(|(_, look)| look.0).collect();
    let (mut texts, mut states, mut mails) = (Vec::new(), HashMap::new(), HashMap::new());
    let mut add = |text: String| {
        texts.push(text);
        texts.len() - 1
    };
    let lines = |mail: &Mail<M>| mail.iter().map(|(port, message)| format!("port {port:?}: {message:?}\n")).collect();
    let (mut frames, mut events) = (Vec::new(), 0);
    for take in takes {
        let change = |(index, (particle, mail)): (usize, Look<S, M>)| {
            particles[index] = particle;
            Change {
                particle: index,
                body: body(&particle),
                state: *states.entry(particle.state).or_insert_with(|| add(format!("{:?}", particle.state))),
                mail: *mails.entry(mail).or_insert_with(|| add(lines(&mail))),
            }
        };
        let changes = take.changes.into_iter().map(change).collect();
        let whole = take.events <= std::mem::replace(&mut events, take.events) + 1;
        frames.push(Frame {
            stage: take.stage,
            phase: take.phase,
            whole,
            settles: take.settles,
            changes,
            gauges: read(&particles),
        });
    }
    Ok(Film { frames, texts, phases, n: particles.len(), ground: Ground::default() })
}

#[cfg(test)]
mod tests {
    use amoebot_model::{Actions, Layout, Ports, Scheduler, Settings, View, World, run};

    use super::*;

    /// Moves and sends at random, so that mail is read, replaced and lost.
    struct Chatter;

    impl Protocol for Chatter {
        type State = u8;
        type Message = u8;

        fn initial(&self) -> u8 {
            0
        }

        fn activate(&self, state: &mut u8, view: View, mail: &Mail<u8>, actions: &mut Actions<u8>) {
            *state = mail.iter().fold(state.wrapping_mul(5).wrapping_add(7), |all, (_, message)| all ^ message);
            Port::ALL.into_iter().skip(usize::from(*state % 5)).for_each(|port| actions.send(port, *state));
            match *state % 3 {
                0 if view.is_expanded() => actions.contract(),
                1 if !view.is_expanded() => actions.expand(Port::new(i32::from(*state / 8))),
                _ => {}
            }
        }
    }

    /// Compares the camera with the model's own world after every stage.
    struct Check<'a> {
        camera: Camera<'a, Chatter>,
        world: World<Chatter>,
        unread: usize,
    }

    impl Observer<Chatter> for Check<'_> {
        fn activation(&mut self, stage: u64, activation: &Activation<u8, u8>) {
            self.camera.activation(stage, activation);
        }

        fn stage_ended(&mut self, ledger: &Ledger) -> ControlFlow<()> {
            let active = |only_moved: bool| {
                self.camera.activations.iter().filter(move |a| a.moved || !only_moved).map(|a| a.particle)
            };
            self.world.stage(&Chatter, &Vec::from_iter(active(false)), &Vec::from_iter(active(true)));
            self.camera.stage_ended(ledger)?;
            for (index, particle) in self.world.particles().iter().enumerate() {
                assert_eq!(self.camera.recorder.now(index), &(*particle, *self.world.mail(index)));
                self.unread += self.world.mail(index).iter().count();
            }
            ControlFlow::Continue(())
        }
    }

    #[test]
    fn the_camera_sees_the_particles_and_mail_of_the_model() {
        let start = Start::generate(Layout::Blob, 40, Ports::Random, 3).unwrap();
        let settings = Settings {
            scheduler: "bernoulli:0.5".parse::<Scheduler>().unwrap(),
            max_stages: Some(60),
            ..Settings::default()
        };
        let mut check = Check {
            camera: Camera::new(&Chatter, &start, Plan::default()),
            world: World::new(&Chatter, &start),
            unread: 0,
        };
        let ending = run(&Chatter, &start, &settings, &mut check);
        assert!(check.unread > 500);
        let film = check.camera.film(|_| Vec::new()).unwrap();
        assert!(film.frames.len() == 61 && film.frames.iter().all(|frame| frame.whole));
        assert!(film.bodies(&[60])[0].iter().flat_map(Body::nodes).eq(ending.nodes()));
        assert_eq!(film.highlights(2), [0, 60]);
    }
}
