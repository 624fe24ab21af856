//! Compression: algorithm A of *A Markov Chain Algorithm for Compression in Self-Organizing Particle Systems*
//! (Cannon, Daymude, Randall and Richa, arXiv 1603.07991).
//!
//! A contracted particle tries a random neighbouring node. A later activation keeps the step, or takes it back, by the
//! Metropolis rule with weight `lambda` for each pair of adjacent particles.

use std::sync::Arc;

use amoebot_model::sequential::{Amoebot, End, Goal, Measure, PortSet, Protocol};

use super::{chain, goals};

/// The compression algorithm for one value of lambda. It never ends.
#[derive(Clone, Debug)]
pub struct Compression {
    /// The probability of keeping a step, by the neighbours of the old node and of the new one, as for [`odds`].
    odds: Arc<[[f64; 64]; 64]>,
}

/// A particle's memory.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct State {
    /// The paper's flag: no expanded particle was near when this one expanded.
    undisturbed: bool,
}

impl Compression {
    /// The algorithm with bias `lambda`, or `None` unless that is a positive finite number.
    /// The paper proves compression above 2 + √2 and expansion below 2.17.
    pub fn new(lambda: f64) -> Option<Self> {
        let row = |old| std::array::from_fn(|new| odds(lambda, PortSet::from_bits(old), PortSet::from_bits(new)));
        (lambda > 0.0 && lambda.is_finite()).then(|| Self { odds: Arc::new(std::array::from_fn(row)) })
    }
}

impl Protocol for Compression {
    type State = State;

    const GOAL: Option<Goal<State>> = Some(goals::is_connected);
    const MEASURES: &'static [Measure<State>] = &[Measure::PERIMETER];

    fn initial(&self) -> State {
        State { undisturbed: false }
    }

    #[inline]
    fn activate(&self, me: &mut impl Amoebot<State>) {
        let Some(back) = me.tail() else {
            let around = me.look(End::Head);
            let open = if around.expanded().is_empty() { around.free() } else { PortSet::NONE };
            if let Some(port) = me.roll(open) {
                me.expand(port);
                me.set_state(State { undisturbed: me.look(End::Head).expanded().is_empty() });
            }
            return;
        };
        // An expanded neighbour has not moved yet, so it counts at its tail.
        let old = me.look(End::Tail).tails().counted_from(back);
        let new = me.look(End::Head).tails().counted_from(back);
        let keep = me.chance(self.odds[old.bits()][new.bits()]) & me.state().undisturbed;
        me.contract(if keep { End::Head } else { End::Tail });
    }

    fn duration(&self, n: usize) -> Option<u64> {
        Some(chain::duration(n))
    }
}

/// The probability of keeping a step. `old` and `new` are as for [`chain::is_valid`].
fn odds(lambda: f64, old: PortSet, new: PortSet) -> f64 {
    if !chain::is_valid(old, new) {
        return 0.0;
    }
    // A product, because `powi` may round differently from one machine to another.
    let factor = if new.len() < old.len() { lambda.recip() } else { lambda };
    std::iter::repeat_n(factor, new.len().abs_diff(old.len())).product::<f64>().min(1.0)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn lambda_must_be_positive_and_finite() {
        for lambda in [0.0, -1.0, f64::NAN, f64::INFINITY] {
            assert!(Compression::new(lambda).is_none());
        }
    }

    #[test]
    fn an_extreme_lambda_still_refuses_or_accepts_the_loss_of_a_neighbour() {
        let (three, two) = (PortSet::from_bits(0b00_0111), PortSet::from_bits(0b00_0110));
        assert!(odds(1e200, three, two) < 1e-100);
        assert_eq!(odds(1e-200, three, two), 1.0);
    }
}
