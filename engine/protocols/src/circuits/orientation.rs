//! The protocol `orientation`.

use amoebot_model::circuits::{Amoebot, Protocol, System};
use amoebot_model::{Particle, Port, Role};

use super::pieces::Orientation;

/// All particles agree on a chirality and then on a compass, by [`Orientation`].
#[derive(Clone, Copy, Debug)]
pub struct Orient;

impl Protocol for Orient {
    type State = Orientation;

    const PINS: usize = 2;
    const PHASES: &'static [&'static str] = &["chirality", "compass"];

    fn initial(&self) -> Orientation {
        Orientation::default()
    }

    #[inline(always)]
    fn activate(&self, orientation: &mut Orientation, me: &mut impl Amoebot) {
        orientation.step(me);
    }

    fn is_goal(&self, system: &System<Orientation>) -> bool {
        let directions = |Particle { labelling, state, .. }: Particle<Orientation>| {
            Port::ALL.map(|port| labelling.direction(state.frame().own_port(port)))
        };
        let first = directions(system.particle(0));
        system.particles().all(|particle| particle.state.agreed() == 2 && directions(particle) == first)
    }

    fn measures(&self, system: &System<Orientation>) -> Vec<(&'static str, f64)> {
        vec![("candidates", system.count(|it| it.is_candidate()) as f64)]
    }

    #[inline]
    fn phase(&self, orientation: &Orientation) -> usize {
        orientation.agreed().min(1)
    }

    fn role(&self, orientation: &Orientation) -> Role {
        if orientation.is_candidate() { Role::Candidate } else { Role::Follower }
    }

    fn pointers(&self, orientation: &Orientation) -> Vec<Port> {
        vec![orientation.frame().zero]
    }
}
