//! A sum along a chain, from *The Structural Power of Reconfigurable Circuits in the Amoebot Model*, arXiv 2205.02610.

use amoebot_model::circuits::Amoebot;

use super::{MOST_SEATS, Pasc, Place, seated};

/// Adds up a value of each marked [`Place`] of a chain at its first, modulo a constant, in O(log n) rounds.
///
/// It runs [`Pasc`]. A place that becomes passive sends its sum to the nearest active one before it, two bits a round.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Sum {
    modulus: u8,
    pasc: Pasc,
    step: Step,
    sums: [u8; MOST_SEATS],
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
enum Step {
    New,
    Halve,
    /// Sends the two bits from this one on, and then adds those that come.
    Send(u8),
    Add(u8),
}

impl Sum {
    /// A sum modulo `modulus`.
    ///
    /// # Panics
    /// If that is 0.
    pub fn new(modulus: u8) -> Self {
        assert!(modulus > 0, "the modulus of a sum must be above 0");
        Self { modulus, pasc: Pasc::default(), step: Step::New, sums: [0; MOST_SEATS] }
    }

    /// One round for a particle with these `places` and their values. Gives each place's sum, in their order. That of a
    /// chain's [first](Place::first) place is the total.
    #[inline(always)]
    pub fn step(
        &mut self,
        me: &mut impl Amoebot,
        places: impl Iterator<Item = (Place, u8)> + Clone,
    ) -> Option<[u8; MOST_SEATS]> {
        let bare = || places.clone().map(|(place, _)| place);
        loop {
            self.step = match self.step {
                Step::New => {
                    for (sum, (place, value)) in self.sums.iter_mut().zip(places.clone()) {
                        *sum = if place.is_marked { value % self.modulus } else { 0 };
                    }
                    Step::Halve
                }
                Step::Halve if !self.pasc.iterate(me, bare())? => return Some(self.sums),
                Step::Halve => {
                    self.bypass(me, bare());
                    Step::Send(0)
                }
                Step::Send(bit) => {
                    self.send(me, bare(), bit);
                    self.step = Step::Add(bit);
                    return None;
                }
                Step::Add(bit) => {
                    self.add(me, bare(), bit);
                    if u16::from(self.modulus - 1) >> (bit + 2) == 0 { Step::Halve } else { Step::Send(bit + 2) }
                }
            };
        }
    }

    #[inline]
    pub(super) fn is_over(&self) -> bool {
        self.pasc.is_over()
    }

    /// The lanes run through the places that were passive already, and are cut at the others.
    #[inline(always)]
    fn bypass(&self, me: &mut impl Amoebot, places: impl Iterator<Item = Place> + Clone) {
        me.split();
        let is_cut = |seat, place| self.pasc.is_active(seat, place) || self.pasc.leaving & seat != 0;
        for (_, place) in seated(places).filter(|&(seat, place)| !is_cut(seat, place)) {
            for lane in 0..2 {
                me.join(place.back(me, lane) | place.ahead(me, lane));
            }
        }
    }

    #[inline(always)]
    fn send(&self, me: &mut impl Amoebot, places: impl Iterator<Item = Place> + Clone, bit: u8) {
        for ((_, place), sum) in seated(places).zip(self.sums).filter(|((seat, _), _)| self.pasc.leaving & seat != 0) {
            for lane in (0..2).filter(|lane| sum >> bit >> lane & 1 == 1) {
                me.beep(place.back(me, lane));
            }
        }
    }

    #[inline(always)]
    fn add(&mut self, me: &impl Amoebot, places: impl Iterator<Item = Place> + Clone, bit: u8) {
        for ((seat, place), sum) in seated(places).zip(&mut self.sums) {
            if self.pasc.is_active(seat, place) {
                let more: u16 = (0..2).map(|lane| u16::from(me.hears(place.ahead(me, lane))) << lane << bit).sum();
                *sum = ((u16::from(*sum) + more) % u16::from(self.modulus)) as u8;
            }
        }
    }
}
