//! The pieces, called as a user's protocol would call them.

use std::iter::once;

use amoebot_model::circuits::{Amoebot, Dealer, PortSet, Protocol};
use amoebot_model::{Layout, Port, Ports, Start};
use amoebot_protocols::circuits::pieces::{Election, Pasc, Place, Sum};

use super::finished;

/// Each particle of a line to the east has a random value, and is marked unless that is a multiple of 3. They add up
/// the marked values, count the marks, and elect one of the marked, one piece after another.
struct Census {
    modulus: u8,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
struct State {
    value: u8,
    sum: Sum,
    pasc: Pasc,
    election: Election,
    /// A particle of the model could not keep these bits, but a test can.
    bits: (u32, u32),
    results: Option<(u8, bool)>,
}

impl State {
    fn is_marked(&self) -> bool {
        !self.value.is_multiple_of(3)
    }

    fn step(&mut self, me: &mut impl Amoebot) -> Option<(u8, bool)> {
        let [east, west] = [0, 3].map(|port| (me.neighbours() & PortSet::from(Port::new(port))).first());
        let place = Place::on_chain(west, east).first(west.is_none()).marked(self.is_marked());
        let sums = self.sum.step(me, once((place, self.value)))?;
        let is_over = self.pasc.step(me, once(place));
        if let Some(bit) = self.pasc.bits() {
            self.bits = (self.bits.0 | u32::from(bit) << self.bits.1, self.bits.1 + 1);
        }
        is_over?;
        let leads = self.election.step_on(me, &[me.all_pins()], self.is_marked().into())?;
        Some((sums[0], leads == 1))
    }
}

impl Protocol for Census {
    type State = State;

    const PINS: usize = 3;

    fn initial(&self) -> State {
        let (sum, election) = (Sum::new(self.modulus), Election::new(12));
        State { value: 0, sum, pasc: Pasc::default(), election, bits: (0, 0), results: None }
    }

    fn deal(&self, states: &mut [State], dealer: &mut Dealer) {
        states.iter_mut().for_each(|state| state.value = dealer.below(256) as u8);
    }

    fn activate(&self, state: &mut State, me: &mut impl Amoebot) {
        state.results = state.step(me);
    }
}

#[test]
fn sums_counts_and_leaders_are_those_of_the_marked() {
    for (modulus, seed) in [1, 2, 4, 5, 16, 17, 64, 65, 200, 255].into_iter().cycle().zip(0..100) {
        let (protocol, start) =
            (Census { modulus }, Start::generate(Layout::Line, 1 + seed, Ports::Aligned, 0).unwrap());
        let run = finished(&protocol, &start, seed as u64);
        let states = Vec::from_iter(run.system().particles().map(|particle| particle.state));
        let marked =
            |states: &[State]| Vec::from_iter(states.iter().filter(|it| it.is_marked()).map(|it| u32::from(it.value)));
        assert_eq!(u32::from(states[0].results.unwrap().0), marked(&states).iter().sum::<u32>() % u32::from(modulus));
        for (index, state) in states.iter().enumerate() {
            assert_eq!(state.bits.0 as usize, marked(&states[1..=index]).len());
        }
        let leaders = Vec::from_iter(states.iter().filter(|state| state.results.unwrap().1).copied());
        assert_eq!((leaders.len(), marked(&leaders).len()), (marked(&states).len().min(1), leaders.len()));
    }
}
