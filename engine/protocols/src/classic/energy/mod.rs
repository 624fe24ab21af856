//! Algorithms in which an action costs energy, which a few roots harvest and a forest carries to everybody else.

mod forest;
mod hexagon;
mod lens;
mod powered;
mod sharing;

use amoebot_model::sequential::{Amoebot, Dealer};

use self::forest::{Link, Links};
pub use self::hexagon::EnergyHexagon;
pub use self::powered::{Phase, Powered};
pub use self::sharing::EnergySharing;

/// The batteries and their supply, in whole units of energy.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Supply {
    capacity: u16,
    demand: u16,
    rate: u16,
    roots: usize,
}

/// A particle's memory: a battery, a place in the forest, and the memory of the algorithm that they power.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Charged<S, M = Phase> {
    /// The memory of the algorithm that is powered.
    pub base: S,
    /// The energy in its battery.
    pub charge: u16,
    /// Whether it harvests energy.
    pub is_root: bool,
    parent: Option<Link>,
    mode: M,
}

impl Default for Supply {
    /// Capacity 10, demand 5, rate 1 and one root.
    fn default() -> Self {
        Self { capacity: 10, demand: 5, rate: 1, roots: 1 }
    }
}

impl Supply {
    /// A battery holds `capacity` and an action costs `demand`. An activation harvests or passes on at most `rate`.
    /// `roots` particles, drawn at random, harvest; if there are fewer particles, all do.
    pub fn new(capacity: u16, demand: u16, rate: u16, roots: usize) -> Result<Self, String> {
        for (name, value) in [("demand", demand), ("rate", rate)] {
            if !(1..=capacity).contains(&value) {
                return Err(format!("{name} must be from 1 to the capacity, which is {capacity}, not {value}"));
            }
        }
        if roots == 0 { Err("there must be a root".into()) } else { Ok(Self { capacity, demand, rate, roots }) }
    }

    fn deal<S, M>(&self, states: &mut [Charged<S, M>], dealer: &mut Dealer) {
        // Floyd's sample, which takes one draw for each root.
        for last in states.len().saturating_sub(self.roots)..states.len() {
            let drawn = dealer.below(last + 1);
            states[if states[drawn].is_root { last } else { drawn }].is_root = true;
        }
    }

    /// A root harvests. Then whoever holds the rate gives it, or what fits, to a random child with room.
    /// `mine` is the particle's own memory, which the caller has yet to store.
    #[inline(always)]
    fn harvest_and_give<S: Copy, M: Copy>(&self, me: &mut impl Amoebot<Charged<S, M>>, mine: &mut Charged<S, M>) {
        if mine.is_root {
            mine.charge += self.rate.min(self.capacity - mine.charge);
        }
        if mine.charge >= self.rate
            && let Some(link) = Links::to_children(me, |it| it.charge < self.capacity).draw(me)
        {
            link.update(me, |child| {
                let gift = self.rate.min(self.capacity - child.charge);
                (child.charge, mine.charge) = (child.charge + gift, mine.charge - gift);
            });
        }
    }

    /// The colour of a root or of a particle that cannot pay for an action. Others keep their algorithm's.
    fn colour<S, M>(&self, state: &Charged<S, M>) -> Option<[u8; 3]> {
        const ROOT: [u8; 3] = [0x00, 0x9e, 0x73];
        const STARVED: [u8; 3] = [0xb4, 0xb4, 0xb4];
        if state.is_root { Some(ROOT) } else { (state.charge < self.demand).then_some(STARVED) }
    }
}

impl<S, M: Default> Charged<S, M> {
    /// A particle outside the forest, with an empty battery.
    #[inline]
    fn new(base: S) -> Self {
        Self { base, charge: 0, is_root: false, parent: None, mode: M::default() }
    }
}
