//! A protocol of the circuit model: a rumour spreads along straight rows, by one rook's move in each round.
//!
//!     cargo run --release --example rook -- watch --protocol rook --start porous

use amoebot::circuits::{Amoebot, Protocol, System};
use amoebot::{Catalogue, Experiment, Port};

struct Rook;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
enum State {
    Unaware,
    Eager,
    Told,
}

impl Protocol for Rook {
    type State = State;

    fn initial(&self) -> State {
        State::Unaware
    }

    fn seed(&self) -> State {
        State::Eager
    }

    fn activate(&self, state: &mut State, me: &mut impl Amoebot) {
        // Opposite ports form a set, so each straight row is a circuit, whatever the compasses.
        me.wire([0, 1, 2].map(Port::new).map(|port| me.pins(port) | me.pins(port.opposite())));
        if *state == State::Eager || *state == State::Unaware && me.hears(me.all_pins()) {
            me.beep(me.all_pins());
            *state = State::Told;
        }
    }

    fn is_goal(&self, system: &System<State>) -> bool {
        system.count(|state| state == State::Told) == system.n()
    }
}

fn main() -> std::process::ExitCode {
    Catalogue::built_in().with("rook", "spreads a rumour along straight rows", Experiment::circuits(Rook)).main()
}
