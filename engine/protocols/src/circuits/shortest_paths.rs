//! The protocol `shortest-paths`.

use amoebot_model::circuits::{Amoebot, Dealer, Protocol, System};
use amoebot_model::{Port, Role};

use super::goals::distances;
use super::pieces::{Orientation, ShortestPaths};

/// The particles agree on a chirality and a compass, and then find [`ShortestPaths`] from a random source.
#[derive(Clone, Copy, Debug)]
pub struct PathTree {
    /// So many other random particles are destinations, or all if there are fewer.
    pub destinations: usize,
}

/// The state of [`PathTree`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct State {
    is_source: bool,
    is_destination: bool,
    orientation: Orientation,
    paths: ShortestPaths,
}

impl State {
    fn parent(&self) -> Option<Port> {
        self.paths.parent().map(|port| self.orientation.frame().own_port(port))
    }
}

impl Protocol for PathTree {
    type State = State;

    const PINS: usize = 4;
    const ALLOWS_HOLES: bool = false;
    const PHASES: &'static [&'static str] = &["chirality", "compass", "portals", "pruning"];

    fn initial(&self) -> State {
        State::default()
    }

    fn seed(&self) -> State {
        State { is_source: true, ..State::default() }
    }

    fn classes(&self) -> Vec<State> {
        vec![self.initial(), self.seed(), State { is_destination: true, ..State::default() }]
    }

    fn deal(&self, states: &mut [State], dealer: &mut Dealer) {
        states[1..].iter_mut().take(self.destinations).for_each(|state| state.is_destination = true);
        dealer.shuffle(states);
    }

    #[inline(always)]
    fn activate(&self, state: &mut State, me: &mut impl Amoebot) {
        if let Some(frame) = state.orientation.step(me) {
            state.paths.step(&mut frame.view(me), state.is_source, state.is_destination);
        }
    }

    /// Every parent is a step nearer the source and on the tree, every destination is on it, and every leaf is one.
    fn is_goal(&self, system: &System<State>) -> bool {
        let Some(source) = system.particles().position(|particle| particle.state.is_source) else { return false };
        let (distances, mut has_child) = (distances(system, source), vec![false; system.n()]);
        for (index, particle) in system.particles().enumerate() {
            let Some(port) = particle.state.parent() else { continue };
            match system.at(particle.at(port)) {
                Some(parent) if distances[parent] + 1 == distances[index] => has_child[parent] = true,
                _ => return false,
            }
        }
        system.particles().zip(has_child).enumerate().all(|(index, (particle, has_child))| {
            let (state, is_needed) = (particle.state, particle.state.is_destination || has_child);
            state.paths.is_over() && (index == source || state.parent().is_some() == is_needed)
        })
    }

    fn measures(&self, system: &System<State>) -> Vec<(&'static str, f64)> {
        vec![("edges", system.count(|it| it.paths.parent().is_some()) as f64)]
    }

    #[inline]
    fn phase(&self, state: &State) -> usize {
        state.orientation.agreed() + usize::from(state.paths.is_pruning())
    }

    fn role(&self, state: &State) -> Role {
        match state {
            State { is_source: true, .. } => Role::Leader,
            State { is_destination: true, .. } => Role::Marker,
            _ if state.paths.is_over() && state.parent().is_some() => Role::Settled,
            _ => Role::Follower,
        }
    }

    fn pointers(&self, state: &State) -> Vec<Port> {
        Vec::from_iter(state.parent())
    }
}
