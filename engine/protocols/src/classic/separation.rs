//! Separation: the Markov chain of *A Local Stochastic Algorithm for Separation in Heterogeneous Self-Organizing
//! Particle Systems* (arXiv 1805.04599).
//!
//! A particle tries a random neighbouring node. It steps there if that is free, and swaps colours with a particle of
//! another colour. Either is done by the Metropolis rule, with weight `lambda` for each pair of adjacent particles and
//! a further `gamma` for each such pair of one colour.

use amoebot_model::Port;
use amoebot_model::sequential::{Amoebot, Dealer, End, Goal, Measure, PortSet, Protocol, System};

use super::chain::{self, Metropolis, gain};
use super::goals;

/// Okabe and Ito's colours, which the colour-blind can tell apart.
const PALETTE: [[u8; 3]; 8] = [
    [0, 114, 178],
    [230, 159, 0],
    [0, 158, 115],
    [204, 121, 167],
    [86, 180, 233],
    [213, 94, 0],
    [240, 228, 66],
    [90, 90, 90],
];

/// The separation algorithm for one pair of biases. It never ends.
#[derive(Clone, Debug)]
pub struct Separation {
    chain: Metropolis,
    colours: u8,
}

/// A particle's memory.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct State {
    /// Counted from 0.
    pub colour: u8,
}

impl Separation {
    /// The most colours that it can have.
    pub const MAX_COLOURS: u8 = PALETTE.len() as u8;

    /// The algorithm for so many `colours`, or `None` unless it has that many and both biases are positive and finite.
    pub fn new(lambda: f64, gamma: f64, colours: u8) -> Option<Self> {
        let chain = Metropolis::new(lambda, gamma)?;
        (1..=Self::MAX_COLOURS).contains(&colours).then_some(Self { chain, colours })
    }
}

impl Protocol for Separation {
    type State = State;

    const ALLOWS_EXPANDED: bool = false;
    const WHOLE_STEPS: bool = true;
    const GOAL: Option<Goal<State>> = Some(goals::is_connected);
    const MEASURES: &'static [Measure<State>] = &[Measure::PERIMETER, Measure { name: "mixed", of: mixed_pairs }];

    fn initial(&self) -> State {
        State { colour: 0 }
    }

    fn classes(&self) -> Vec<State> {
        (0..self.colours).map(|colour| State { colour }).collect()
    }

    /// Equal shares, at random.
    fn deal(&self, states: &mut [State], dealer: &mut Dealer) {
        states.iter_mut().zip(self.classes().into_iter().cycle()).for_each(|(state, class)| *state = class);
        dealer.shuffle(states);
    }

    #[inline(always)]
    fn activate(&self, me: &mut impl Amoebot<State>) {
        let Some(port) = me.roll(PortSet::ALL) else { return };
        let mine = me.state();
        match me.read(End::Head, port).map(|it| it.state) {
            Some(theirs) if theirs == mine => {}
            Some(theirs) => {
                // The other goes the opposite way, and is no neighbour of its own.
                let gain = gain_of(mine, me, port) - gain_of(theirs, me, port) - 1;
                if me.chance(self.chain.odds(0, gain)) {
                    me.exchange(port);
                }
            }
            None => {
                let (old, new) = (me.look(End::Head).particles(), me.look_beyond(port).particles());
                if self.chain.allows(port, old, new)
                    && me.chance(self.chain.odds(gain(old, new), gain_of(mine, me, port)))
                {
                    me.step(port);
                }
            }
        }
    }

    fn duration(&self, n: usize) -> Option<u64> {
        Some(chain::duration(n))
    }

    fn colour(&self, state: &State) -> Option<[u8; 3]> {
        Some(PALETTE[usize::from(state.colour)])
    }
}

/// How many more other particles of `colour` are around the node at `port` than around this one.
#[inline(always)]
fn gain_of(colour: State, me: &impl Amoebot<State>, port: Port) -> i32 {
    gain(me.ports_where(End::Head, |state| state == colour), me.ports_beyond(port, |state| state == colour))
}

/// How many adjacent pairs are of unlike colour.
fn mixed_pairs(system: &System<State>) -> f64 {
    let unlike = system.particles().flat_map(|particle| {
        let neighbours = particle.head.neighbours().into_iter().take(3).filter_map(|node| system.at(node));
        neighbours.filter(move |&other| system.particle(other).state != particle.state)
    });
    unlike.count() as f64
}
