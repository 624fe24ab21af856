//! One toss of coins on each of a particle's circuits, in two rounds.

use amoebot_model::circuits::{Amoebot, Pins};

use super::seated;

/// Each member of a group flips a coin. Heads beep in the first round and tails in the second. If both rounds sound,
/// the toss is *split*, and the tails leave the group. All masks have a bit for each circuit.
///
/// Unlike the other pieces, it begins anew after it has given its result.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(super) enum Toss {
    #[default]
    New,
    /// Where the particle has thrown heads.
    Heads(u8),
    /// Where it has thrown tails, and where anybody has thrown heads.
    Tails(u8, u8),
}

/// The circuits on which each side has come up.
pub(super) struct Tossed {
    pub(super) heads: u8,
    pub(super) tails: u8,
}

impl Tossed {
    #[inline]
    pub(super) fn split(&self) -> u8 {
        self.heads & self.tails
    }
}

impl Toss {
    /// The particle is in the groups of `members`.
    #[inline(always)]
    pub(super) fn step(&mut self, me: &mut impl Amoebot, circuits: &[Pins], members: &mut u8) -> Option<Tossed> {
        let each = || seated(circuits.iter().copied());
        let pins = |mask: u8| each().filter(|(seat, _)| mask & seat != 0).fold(Pins::NONE, |all, (_, set)| all | set);
        // A set without pins hears nothing, so the particle adds its own beeps.
        let sounded = |own: u8| each().filter(|&(_, set)| me.hears(set)).fold(own, |all, (seat, _)| all | seat);
        match *self {
            Self::New => {
                let heads = each().map(|(seat, _)| seat).filter(|seat| *members & seat != 0 && me.coin()).sum();
                me.wire(circuits.iter().copied());
                me.beep(pins(heads));
                *self = Self::Heads(heads);
            }
            Self::Heads(own) => {
                *self = Self::Tails(*members & !own, sounded(own));
                me.beep(pins(*members & !own));
            }
            Self::Tails(own, heads) => {
                *members &= !(own & heads);
                *self = Self::New;
                return Some(Tossed { heads, tails: sounded(own) });
            }
        }
        None
    }
}
