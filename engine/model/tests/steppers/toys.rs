//! Protocols that exist to try the engine.

use std::ops::ControlFlow;

use amoebot_model::{Actions, Activation, Ledger, Mail, Observer, Port, Protocol, Role, Seen, View};

/// A random transition function. It sends and moves at will, and every piece of work burns fuel, so it falls silent.
pub struct Chaos {
    pub seed: u64,
    pub fuel: u8,
    /// Of 16 views, so many give a particle without mail something to do.
    pub zeal: u64,
    /// Whether it now and then attempts an impossible move.
    pub cheats: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Mood {
    fuel: u8,
    mood: u8,
}

fn mix(a: u64, b: u64) -> u64 {
    let x = (a ^ b).wrapping_add(1).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    let x = (x ^ x >> 31).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    x ^ x >> 29
}

impl Protocol for Chaos {
    type State = Mood;
    type Message = u8;

    const PHASES: &'static [&'static str] = &["fresh", "never", "tired", "spent"];
    const KINDS: &'static [&'static str] = &["even", "odd"];

    fn initial(&self) -> Mood {
        Mood { fuel: self.fuel, mood: 1 }
    }

    fn activate(&self, state: &mut Mood, view: View, mail: &Mail<u8>, actions: &mut Actions<u8>) {
        let own = mix(self.seed, u64::from(state.fuel) << 8 | u64::from(state.mood));
        let seen = Port::ALL.into_iter().fold(own, |hash, port| mix(hash, view.at(port) as u64));
        let hash =
            mail.iter().fold(seen, |hash, (port, message)| mix(hash, u64::from(message) << 3 | port.index() as u64));
        let dice = |die: u64, sides: u64| mix(hash, die) % sides;
        if state.fuel == 0 || mail.is_empty() && (self.waits(state) || dice(0, 16) >= self.zeal) {
            return;
        }
        *state = Mood { fuel: state.fuel - 1, mood: dice(1, 4) as u8 };
        for port in Port::ALL.into_iter().filter(|port| dice(10 + port.index() as u64, 16) < 1 + self.zeal / 3) {
            actions.send(port, dice(20 + port.index() as u64, 5) as u8);
        }
        if dice(2, 2) == 0 {
            if view.is_expanded() == (self.cheats && dice(3, 20) == 0) {
                actions.expand(Port::new(dice(4, 6) as i32));
            } else {
                actions.contract();
            }
        }
    }

    fn waits(&self, state: &Mood) -> bool {
        state.mood == 0
    }

    fn phase(&self, state: &Mood) -> usize {
        match state.fuel {
            0 => 3,
            fuel if fuel <= self.fuel / 2 => 2,
            _ => 0,
        }
    }

    fn kind(&self, message: &u8) -> usize {
        usize::from(message % 2)
    }

    fn role(&self, state: &Mood) -> Role {
        if state.mood == 2 { Role::Leader } else { Role::Follower }
    }
}

/// On a line with aligned ports, the western end sends a token that bounces between the ends for so many hops.
/// The work is the same under every schedule, and nearly everybody sleeps.
pub struct Relay(pub u32);

impl Protocol for Relay {
    /// Whether the particle has been active.
    type State = bool;
    type Message = u32;

    fn initial(&self) -> bool {
        false
    }

    fn activate(&self, begun: &mut bool, view: View, mail: &Mail<u32>, actions: &mut Actions<u32>) {
        let west = Port::new(3);
        let first = (!std::mem::replace(begun, true) && view.is_empty(west)).then_some((west, self.0));
        if let Some((from, hops @ 1..)) = mail.iter().next().or(first) {
            actions.send(if view.at(from.opposite()) == Seen::Head { from.opposite() } else { from }, hops - 1);
        }
    }

    fn waits(&self, begun: &bool) -> bool {
        *begun
    }
}

/// The particle at the western end of a line with aligned ports roams for so many activations, mostly through empty
/// space, and now and then bumps into the others, which count what they see.
pub struct Roamer {
    pub seed: u64,
    pub fuel: u32,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Roaming {
    Fresh,
    Roams(u32),
    Watches(View, u8),
}

impl Protocol for Roamer {
    type State = Roaming;
    type Message = ();

    const PHASES: &'static [&'static str] = &["out", "back"];

    fn initial(&self) -> Roaming {
        Roaming::Fresh
    }

    fn activate(&self, state: &mut Roaming, view: View, _: &Mail<()>, actions: &mut Actions<()>) {
        *state = match *state {
            Roaming::Fresh if view.is_empty(Port::new(3)) => Roaming::Roams(self.fuel),
            Roaming::Fresh => Roaming::Watches(view, 0),
            Roaming::Watches(last, count) => Roaming::Watches(view, count.wrapping_add((view != last).into())),
            Roaming::Roams(0) => return,
            Roaming::Roams(fuel) => {
                // The way back retraces the legs of the way out.
                let (leg, back) = (u64::from(fuel.abs_diff(self.fuel / 2)) >> (self.seed % 7), fuel < self.fuel / 2);
                let port = Port::new((mix(self.seed, leg) % 6) as i32 + 3 * i32::from(back));
                match mix(self.seed, fuel.into()) % 64 {
                    0 => {}
                    1 => actions.send(port, ()),
                    _ if view.is_expanded() => actions.contract(),
                    _ => actions.expand(port),
                }
                Roaming::Roams(fuel - 1)
            }
        }
    }

    fn waits(&self, state: &Roaming) -> bool {
        *state == Roaming::Roams(0)
    }

    fn phase(&self, state: &Roaming) -> usize {
        matches!(*state, Roaming::Roams(fuel) if fuel < self.fuel / 2).into()
    }

    fn role(&self, state: &Roaming) -> Role {
        if matches!(state, Roaming::Roams(fuel) if fuel % 50 < 20) { Role::Leader } else { Role::Follower }
    }
}

/// A protocol given as a function, whose state counts from 0.
pub struct Toy(pub fn(&mut u32, View, &Mail<u8>, &mut Actions<u8>));

impl Protocol for Toy {
    type State = u32;
    type Message = u8;

    fn initial(&self) -> u32 {
        0
    }

    fn activate(&self, state: &mut u32, view: View, mail: &Mail<u8>, actions: &mut Actions<u8>) {
        self.0(state, view, mail, actions);
    }

    fn waits(&self, state: &u32) -> bool {
        *state == u32::MAX
    }
}

type Done<P> = Activation<<P as Protocol>::State, <P as Protocol>::Message>;

/// All that an observer is told.
pub struct Log<P: Protocol> {
    pub activations: Vec<(u64, Done<P>)>,
    /// The stages, rounds and phase at the end of each stage.
    pub times: Vec<(u64, u64, usize)>,
    pub stop_after: usize,
}

impl<P: Protocol> Default for Log<P> {
    fn default() -> Self {
        Self { activations: Vec::new(), times: Vec::new(), stop_after: usize::MAX }
    }
}

impl<P: Protocol> Observer<P> for Log<P> {
    fn activation(&mut self, stage: u64, activation: &Done<P>) {
        self.activations.push((stage, *activation));
    }

    fn stage_ended(&mut self, ledger: &Ledger) -> ControlFlow<()> {
        self.times.push((ledger.stages(), ledger.rounds(), ledger.phase()));
        if self.times.len() == self.stop_after { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    }
}
