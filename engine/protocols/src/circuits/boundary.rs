//! The protocol `boundary`.

use amoebot_model::circuits::{Amoebot, PortSet, Protocol, System};
use amoebot_model::{Particle, Port, Role};

use super::goals::{holes, outside};
use super::pieces::{Boundary, Orientation};

/// The particles agree on a chirality, and then tell the outer boundary from those of holes, by [`Boundary`].
#[derive(Clone, Copy, Debug)]
pub struct BoundaryTest {
    /// That of the elections.
    pub kappa: u8,
}

/// The state of [`BoundaryTest`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct State {
    orientation: Orientation,
    boundary: Boundary,
    /// Whether it has found that it lies beside a hole.
    is_at_hole: bool,
}

impl State {
    /// The own ports at which it has found the outside.
    fn outer(&self) -> Option<PortSet> {
        Some(self.orientation.frame().own_ports(self.boundary.outer()?))
    }
}

impl Protocol for BoundaryTest {
    type State = State;

    const PINS: usize = 4;
    const PHASES: &'static [&'static str] = &["chirality", "election", "sum", "announcement"];

    fn initial(&self) -> State {
        State { orientation: Orientation::default(), boundary: Boundary::new(self.kappa), is_at_hole: false }
    }

    #[inline(always)]
    fn activate(&self, state: &mut State, me: &mut impl Amoebot) {
        let Some(frame) = state.orientation.step_chirality(me) else { return };
        let me = &mut frame.view(me);
        if let Some(outer) = state.boundary.step(me) {
            state.is_at_hole = me.neighbours() | outer != PortSet::ALL;
        }
    }

    fn is_goal(&self, system: &System<State>) -> bool {
        system.particles().zip(outside(system)).all(|(Particle { labelling, state, .. }, directions)| {
            let is_outside = |&port: &Port| directions >> labelling.direction(port).index() & 1 == 1;
            state.outer() == Some(Port::ALL.into_iter().filter(is_outside).collect())
        })
    }

    /// Some boundary has more than one leader.
    fn is_unlucky(&self, system: &System<State>) -> bool {
        candidacies(system) > holes(system) + 1
    }

    fn measures(&self, system: &System<State>) -> Vec<(&'static str, f64)> {
        let outer = system.count(|it| it.boundary.outer().is_some_and(|outer| !outer.is_empty()));
        vec![("outer", outer as f64), ("inner", system.count(|it| it.is_at_hole) as f64)]
    }

    #[inline]
    fn phase(&self, state: &State) -> usize {
        state.orientation.agreed() + state.boundary.phase()
    }

    fn role(&self, State { boundary, is_at_hole, .. }: &State) -> Role {
        match boundary.outer() {
            _ if boundary.candidacies() > 0 && boundary.phase() == 0 => Role::Candidate,
            _ if boundary.candidacies() > 0 => Role::Leader,
            _ if *is_at_hole => Role::Marker,
            Some(outer) if !outer.is_empty() => Role::Settled,
            _ => Role::Follower,
        }
    }
}

fn candidacies(system: &System<State>) -> usize {
    system.particles().map(|particle| particle.state.boundary.candidacies()).sum()
}
