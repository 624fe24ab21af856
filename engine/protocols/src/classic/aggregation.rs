//! Aggregation: the algorithm of *Deadlock and Noise in Self-Organized Aggregation Without Computation*
//! (arXiv 2108.09403).
//!
//! Each particle circles clockwise round a neighbouring node, its pivot, and looks backwards. While it sees another
//! particle it turns on the spot instead. Particles can block each other for ever, and noise frees them.

use amoebot_model::Port;
use amoebot_model::sequential::{Amoebot, Dealer, End, Measure, Protocol};

use super::{geometry, goals};

/// The aggregation algorithm with one kind of noise. It never ends.
#[derive(Clone, Copy, Debug)]
pub struct Aggregation(pub Noise);

/// What frees particles that block each other.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Noise {
    /// Nothing.
    None,
    /// A particle turns once it has been blocked so many times.
    Deadlock(u16),
    /// Its sensor gives the wrong answer with this probability.
    Error(f64),
}

/// A particle's memory.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct State {
    pivot: Port,
    /// How often it has been blocked since it last turned on the spot.
    blocked: u16,
}

impl Protocol for Aggregation {
    type State = State;

    const SHARED_HANDEDNESS: bool = true;
    const ALLOWS_EXPANDED: bool = false;
    const ALLOWS_DISCONNECTED: bool = true;
    const SEES: bool = true;
    const WHOLE_STEPS: bool = true;
    const MEASURES: &'static [Measure<State>] = &[
        Measure { name: "circle", of: geometry::enclosing_circle },
        Measure { name: "hull", of: geometry::hull_perimeter },
        Measure { name: "dispersion", of: geometry::dispersion },
        Measure { name: "cluster", of: |system| goals::largest_piece(system) as f64 / system.n() as f64 },
    ];

    fn initial(&self) -> State {
        State { pivot: Port::new(0), blocked: 0 }
    }

    fn deal(&self, states: &mut [State], dealer: &mut Dealer) {
        states.iter_mut().for_each(|state| state.pivot = Port::ALL[dealer.below(6)]);
    }

    #[inline(always)]
    fn activate(&self, me: &mut impl Amoebot<State>) {
        let State { pivot, blocked } = me.state();
        let (ahead, turned) = (pivot.turned(1), pivot.turned(-1));
        let errs = matches!(self.0, Noise::Error(probability) if me.chance(probability));
        if me.sees(pivot.turned(4)) != errs {
            me.set_state(State { pivot: turned, blocked: 0 });
        } else if me.look(End::Head).free().contains(ahead) {
            me.step(ahead);
            me.set_state(State { pivot: turned, blocked });
        } else if let Noise::Deadlock(limit) = self.0 {
            let blocked = blocked + 1;
            me.set_state(if blocked < limit { State { pivot, blocked } } else { State { pivot: turned, blocked: 0 } });
        }
    }

    /// A scattered start is n / 2 nodes wide, so each particle needs some multiple of n activations to cross it.
    fn duration(&self, n: usize) -> Option<u64> {
        Some((n.max(50) as u64).saturating_pow(2).saturating_mul(40).min(100_000_000))
    }

    fn pointers(&self, state: &State) -> Vec<Port> {
        vec![state.pivot]
    }
}
