//! Hexagon formation on shared energy, from the paper of [energy sharing](super::sharing).
//!
//! An action is one rule of basic shape formation. A particle that moves prunes its subtree, whose members then join
//! the forest again one by one.

use amoebot_model::sequential::{Amoebot, Dealer, Goal, Measure, Protocol};
use amoebot_model::{Port, Role};

use super::lens::Lens;
use super::sharing::{Signals, actions, share, spend};
use super::{Charged, Supply};
use crate::classic::{BasicShape, basic_shape, goals};

/// The hexagon of [`BasicShape`] around the first particle of the start, with every rule paid for.
#[derive(Clone, Copy, Debug)]
pub struct EnergyHexagon(pub Supply);

type State = Charged<basic_shape::State, Signals>;

const BASE: BasicShape = BasicShape::Hexagon;

impl Protocol for EnergyHexagon {
    type State = State;

    const SHARED_HANDEDNESS: bool = true;
    const ALLOWS_EXPANDED: bool = false;
    const MOSTLY_IDLE: bool = true;
    const GOAL: Option<Goal<State>> = Some(goals::is_hexagon);
    const MEASURES: &'static [Measure<State>] = &[
        Measure { name: "actions", of: actions },
        Measure { name: "settled", of: |system| system.count(|state| state.base.is_fixed()) as f64 },
        Measure::PERIMETER,
    ];

    fn initial(&self) -> State {
        Charged::new(BASE.initial())
    }

    fn seed(&self) -> State {
        Charged::new(BASE.seed())
    }

    fn deal(&self, states: &mut [State], dealer: &mut Dealer) {
        self.0.deal(states, dealer);
    }

    #[inline(always)]
    fn activate(&self, me: &mut impl Amoebot<State>) {
        if share(&self.0, me) && BASE.apply_rule(&mut Lens::new(me)) {
            spend(&self.0, me);
        }
    }

    fn role(&self, state: &State) -> Role {
        BASE.role(&state.base)
    }

    fn colour(&self, state: &State) -> Option<[u8; 3]> {
        self.0.colour(state)
    }

    fn pointers(&self, state: &State) -> Vec<Port> {
        BASE.pointers(&state.base)
    }
}
