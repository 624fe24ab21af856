//! Observers that film a run, one for each model.

mod circuits;
mod recorder;
mod sequential;

use std::fmt::Debug;
use std::hash::Hash;
use std::ops::ControlFlow;

use amoebot_model::{Activation, Ledger, Mail, Node, Observer, Particle, Port, Protocol, Role, Start};
pub use circuits::CircuitCamera;
use hashbrown::HashMap;
pub use recorder::Plan;
use recorder::Recorder;
pub use sequential::SequentialCamera;

use crate::film::{Change, Film, Frame, Gauge, Signals};
use crate::{Body, Error, Ground};

/// A particle and its signals: its unread mail, or its wires.
type Look<S, X> = (Particle<S>, X);

/// Films a run of the paper's model.
pub struct Camera<'a, P: Protocol> {
    protocol: &'a P,
    recorder: Recorder<Look<P::State, Mail<P::Message>>>,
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
        let body = |particle: &_| Body::concurrent(self.protocol, particle);
        let texts = |mails: Vec<_>| Signals::Mail(mails.iter().map(mail_texts).collect());
        develop(self.recorder, self.protocol.phase_names(), body, |state| format!("{state:?}"), texts, read)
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

fn settles<S>(before: &S, after: &S, role: impl Fn(&S) -> Role) -> bool {
    role(after) == Role::Settled && role(before) != Role::Settled
}

/// Turns states into `text`, once for each distinct value, and has the distinct signals `described`.
fn develop<S: Copy + Eq + Hash, X: Copy + Eq + Hash>(
    recorder: Recorder<Look<S, X>>,
    phases: &'static [&'static str],
    body: impl Fn(&Particle<S>) -> Body,
    text: impl Fn(&S) -> String,
    described: impl FnOnce(Vec<X>) -> Signals,
    read: impl Fn(&[Particle<S>]) -> Vec<Gauge>,
) -> Result<Film, Error> {
    if let Some(stage) = recorder.overflow {
        return Err(Error::Window(stage));
    }
    let takes = recorder.finish();
    let mut particles: Vec<_> = takes[0].changes.iter().map(|(_, look)| look.0).collect();
    let (mut states, mut distinct) = (Vec::new(), Vec::new());
    let (mut state_indices, mut signal_indices) = (HashMap::new(), HashMap::new());
    let (mut frames, mut events) = (Vec::new(), 0);
    for take in takes {
        let change = |(index, (particle, signals)): (usize, Look<S, X>)| {
            particles.resize(particles.len().max(index + 1), particle);
            particles[index] = particle;
            Change {
                particle: index,
                body: body(&particle),
                state: *state_indices.entry(particle.state).or_insert_with(|| push(&mut states, text(&particle.state))),
                signals: *signal_indices.entry(signals).or_insert_with(|| push(&mut distinct, signals)),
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
    let (n, ground) = (particles.len(), Ground::default());
    Ok(Film { frames, states, signals: described(distinct), plots: Vec::new(), phases, n, ground })
}

/// Gives the index of the new item.
fn push<T>(items: &mut Vec<T>, item: T) -> usize {
    items.push(item);
    items.len() - 1
}

/// Each port that has a message, with its text.
pub fn mail_texts<M: Copy + Debug>(mail: &Mail<M>) -> Vec<(usize, String)> {
    mail.iter().map(|(port, message)| (port.index(), format!("{message:?}"))).collect()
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
