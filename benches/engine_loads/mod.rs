//! The two loads of a marker machine, with next to no work of the protocol's own, and states and messages of its size.

use amoebot_model::{Actions, Mail, Port, Protocol, Seen, View};

const EAST: Port = Port::new(0);
const WEST: Port = Port::new(3);

/// From a line with aligned ports, the eastern end walks away for so many moves.
pub struct Walk(pub u32);

impl Protocol for Walk {
    /// Whether it has been active, the moves left, and ballast.
    type State = (bool, u32, [u32; 2]);
    type Message = [u32; 4];

    fn initial(&self) -> Self::State {
        (false, self.0, [0; 2])
    }

    #[inline]
    fn activate(&self, state: &mut Self::State, view: View, _: &Mail<[u32; 4]>, actions: &mut Actions<[u32; 4]>) {
        state.0 = true;
        if state.1 == 0 || !view.is_empty(EAST) {
            state.1 = 0;
            return;
        }
        state.1 -= 1;
        if view.is_expanded() { actions.contract() } else { actions.expand(EAST) }
    }

    #[inline]
    fn waits(&self, state: &Self::State) -> bool {
        state.0 && state.1 == 0
    }
}

/// On a line with aligned ports, a token bounces between the ends for so many hops.
pub struct Relay(pub u32);

impl Protocol for Relay {
    /// The last token seen, whose second word says whether the particle has been active.
    type State = [u32; 4];
    /// The hops left, and ballast.
    type Message = [u32; 4];

    fn initial(&self) -> [u32; 4] {
        [0; 4]
    }

    #[inline]
    fn activate(&self, state: &mut [u32; 4], view: View, mail: &Mail<[u32; 4]>, actions: &mut Actions<[u32; 4]>) {
        let first = (state[1] == 0 && view.is_empty(WEST)).then_some((WEST, [self.0, 1, 2, 3]));
        state[1] = 1;
        if let Some((from, token @ [hops @ (1..), ..])) = mail.iter().next().or(first) {
            *state = token;
            let onward = if view.at(from.opposite()) == Seen::Head { from.opposite() } else { from };
            actions.send(onward, [hops - 1, token[1], token[2], token[3]]);
        }
    }

    #[inline]
    fn waits(&self, state: &[u32; 4]) -> bool {
        state[1] != 0
    }
}
