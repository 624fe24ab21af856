//! What `State::seat` promises to the protocols that go on from the lines.

use amoebot_model::{
    Actions, Activation, Layout, Mail, Observer, Particle, Port, Ports, Protocol, Start, Stop, View, goal, run,
};
use amoebot_protocols::lines::{Lines, Message, Seat, State, Straightening};

use crate::{SCHEDULERS, settings, straighten};

fn port(seat: Seat, direction: i32) -> Port {
    seat.forward.turned(if seat.mirrored { -direction } else { direction })
}

/// Small starts under many schedules. Those that are nearly symmetric give several leaders that are out of step.
fn cases() -> impl Iterator<Item = (Start, &'static str, u64)> {
    (0..420).map(|seed| {
        let (layout, k) = [(Layout::Blob, 1), (Layout::Symmetric2, 2), (Layout::Symmetric3, 3)][seed % 3];
        let scheduler = if seed % 2 == 0 { "bernoulli:0.9" } else { SCHEDULERS[seed % SCHEDULERS.len()] };
        (Start::generate(layout, k * (1 + seed % 5), Ports::Symmetric, seed as u64).unwrap(), scheduler, seed as u64)
    })
}

/// Checks the order in which seats are taken.
struct Usher(Vec<Particle<State>>);

impl Observer<Lines> for Usher {
    fn activation(&mut self, _: u64, activation: &Activation<State, Message>) {
        let before = std::mem::replace(&mut self.0[activation.particle], activation.after);
        assert_eq!(before.state.seat(), None, "a seated particle had mail or acted");
        if activation.after.state.seat().is_some_and(|seat| seat.leads) {
            let leaders = goal::leaders(&Lines::line_formation(), &self.0).unwrap();
            assert!(goal::lines(&self.0, &leaders));
            assert!(self.0.iter().all(|particle| particle.state.seat().is_some() || leaders.contains(&particle.head)));
        }
    }
}

#[test]
fn seats_are_true_and_leaders_sit_last() {
    let mut seen = [0; 3];
    for (start, scheduler, seed) in cases() {
        for rule in Straightening::ALL {
            let mut usher = Usher(start.particles(Lines::line_formation().initial()).collect());
            let (k, _) = straighten(rule, &start, &settings(scheduler, seed), &mut usher);
            seen[k - 1] += 1;
        }
    }
    assert!(seen.iter().all(|&runs| runs >= 40), "{seen:?}");
}

/// Line formation, after which each leader leaves its node as soon as it has a seat.
pub struct Deserters;

impl Protocol for Deserters {
    /// The state in the lines, and whether the particle has left.
    type State = (State, bool);
    type Message = Message;

    fn initial(&self) -> Self::State {
        (Lines::line_formation().initial(), false)
    }

    fn activate(&self, (state, left): &mut Self::State, view: View, mail: &Mail<Message>, out: &mut Actions<Message>) {
        Lines::line_formation().activate(state, view, mail, out);
        match state.seat() {
            Some(seat) if seat.leads && !std::mem::replace(left, true) => out.expand(port(seat, 5)),
            Some(_) if view.is_expanded() => out.contract(),
            _ => {}
        }
    }
}

#[test]
fn all_get_their_seats_though_the_first_leader_leaves_at_once() {
    for (start, scheduler, seed) in cases() {
        let ending = run(&Deserters, &start, &settings(scheduler, seed), &mut ());
        assert_eq!(ending.stop, Stop::Silent);
        assert!(ending.particles.iter().all(|particle| particle.state.0.seat().is_some()), "{ending:#?}");
    }
}
