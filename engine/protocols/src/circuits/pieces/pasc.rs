//! Primary and secondary circuits, from *The Structural Power of Reconfigurable Circuits in the Amoebot Model*,
//! arXiv 2205.02610.

use amoebot_model::circuits::{Amoebot, Pins};

use super::{Place, need_pins, seated};

/// Tells each [`Place`] of a chain how many marked places it is from the reference, one bit at a time.
///
/// A place counts itself. One before the reference gets a negative number in two's complement. The lowest bit comes
/// first, and nobody could store them all, so they have to be used as they come. If the greatest distance has b bits,
/// there are b + 1 iterations of two rounds.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Pasc {
    step: Step,
    /// These masks have a bit for each of the particle's places.
    bits: u8,
    /// The marked places that have become passive, and those among them that have in this iteration.
    pub(super) passive: u8,
    pub(super) leaving: u8,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
enum Step {
    /// An active place crosses the lanes, and the reference beeps on the first.
    #[default]
    Wire,
    /// The lane that sounds is the bit. An active place with a 1 becomes passive, and says so on the global circuit.
    Read,
    /// Silence ends it.
    Check,
    Over,
}

impl Pasc {
    /// One round for a particle with these `places`, which are at most six and always the same.
    #[inline(always)]
    pub fn step(&mut self, me: &mut impl Amoebot, places: impl Iterator<Item = Place> + Clone) -> Option<()> {
        while self.iterate(me, places.clone())? {}
        Some(())
    }

    /// If its places have each received a bit in this round's step, a mask of those bits, with the first place lowest.
    pub fn bits(&self) -> Option<u8> {
        (self.step == Step::Check).then_some(self.bits)
    }

    #[inline]
    pub(in crate::circuits) fn is_over(&self) -> bool {
        self.step == Step::Over
    }

    pub(in crate::circuits) fn is_passive(&self) -> bool {
        self.passive != 0
    }

    /// One round of an iteration. At its end, gives whether there is another, and has not begun that.
    #[inline(always)]
    pub(super) fn iterate(
        &mut self,
        me: &mut impl Amoebot,
        places: impl Iterator<Item = Place> + Clone,
    ) -> Option<bool> {
        match self.step {
            Step::Wire => {
                need_pins(me, 2, "Pasc");
                me.split();
                for (seat, place) in seated(places) {
                    let [primary, secondary] = self.sets(me, seat, place);
                    me.join(primary);
                    me.join(secondary);
                    if place.is_reference {
                        me.beep(primary);
                    }
                }
                self.step = Step::Read;
            }
            Step::Read => {
                (self.bits, self.leaving) = (0, 0);
                for (seat, place) in seated(places) {
                    let bit = seat * u8::from(me.hears(self.sets(me, seat, place)[1]));
                    self.bits |= bit;
                    self.leaving |= bit * u8::from(self.is_active(seat, place));
                }
                self.passive |= self.leaving;
                me.wire([me.all_pins()]);
                if self.leaving != 0 {
                    me.beep(me.all_pins());
                }
                self.step = Step::Check;
            }
            Step::Check => {
                self.step = if me.hears(me.all_pins()) { Step::Wire } else { Step::Over };
                return Some(self.step == Step::Wire);
            }
            Step::Over => return Some(false),
        }
        None
    }

    #[inline(always)]
    pub(super) fn is_active(&self, seat: u8, place: Place) -> bool {
        (place.is_marked || place.is_reference) && self.passive & seat == 0
    }

    /// The primary and the secondary set of a place.
    #[inline(always)]
    fn sets(&self, me: &impl Amoebot, seat: u8, place: Place) -> [Pins; 2] {
        let crosses = usize::from(self.is_active(seat, place));
        [place.ahead(me, 0) | place.back(me, crosses), place.ahead(me, 1) | place.back(me, 1 - crosses)]
    }
}
