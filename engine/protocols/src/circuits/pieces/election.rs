//! Leader election by beeps, from *Coordinating Amoebots via Reconfigurable Circuits*, arXiv 2105.05071.

use amoebot_model::circuits::{Amoebot, Pins};

use super::seated;
use super::toss::Toss;

/// Elects a leader in O(log n) rounds, with one pin and any compass and chirality.
///
/// The candidates toss coins, and those with tails retire if anybody has heads. Nobody can tell that one is left, so
/// they go on for as long as it takes all particles to toss themselves down to a toss that is not split, `kappa` times.
/// There is always a leader, but **there may be several**. That chance falls about as n to the power of `-kappa`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Election {
    stage: Stage,
    toss: Toss,
    /// A bit for each circuit on which it stands, and one for whether it is still in the timer's group.
    candidates: u8,
    timer: u8,
    /// How often the timer has still to begin.
    repeats: u8,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
enum Stage {
    New,
    /// The candidates toss until a toss is not split.
    Untimed,
    /// The candidates and the timer's group toss in turn.
    Candidates,
    Timer,
    Over,
}

impl Election {
    /// An election whose timer runs `kappa` times. 3 is usual.
    pub fn new(kappa: u8) -> Self {
        Self { stage: Stage::New, toss: Toss::New, candidates: 1, timer: 0, repeats: kappa }
    }

    /// Elects among all particles, on the global circuit. Gives whether this one is a leader.
    #[inline(always)]
    pub fn step(&mut self, me: &mut impl Amoebot) -> Option<bool> {
        if self.stage == Stage::New {
            self.stage = Stage::Untimed;
        }
        self.go_on(me, &[me.all_pins()]).map(|leaders| leaders != 0)
    }

    /// Elects a leader on each of many disjoint circuits. This particle has the partition sets `circuits`, which are at
    /// most six, and stands on those for which `stands` has a bit. Gives such a mask of those that it leads.
    ///
    /// Only the timer is common to all, so it runs once more, in place of the first tosses.
    #[inline(always)]
    pub fn step_on(&mut self, me: &mut impl Amoebot, circuits: &[Pins], stands: u8) -> Option<u8> {
        if self.stage == Stage::New {
            self.candidates = seated(circuits.iter()).map(|(seat, _)| seat & stands).sum();
            (self.stage, self.timer) = (Stage::Candidates, 1);
        }
        self.go_on(me, circuits)
    }

    /// Whether it has not yet retired, on some circuit.
    pub fn is_candidate(&self) -> bool {
        self.candidates != 0
    }

    #[inline]
    pub(in crate::circuits) fn is_over(&self) -> bool {
        self.stage == Stage::Over
    }

    #[inline]
    pub(in crate::circuits) fn is_timed(&self) -> bool {
        !matches!(self.stage, Stage::New | Stage::Untimed)
    }

    pub(super) fn candidates(&self) -> u8 {
        self.candidates
    }

    #[inline(always)]
    fn go_on(&mut self, me: &mut impl Amoebot, circuits: &[Pins]) -> Option<u8> {
        loop {
            self.stage = match self.stage {
                Stage::New | Stage::Untimed => match self.toss.step(me, circuits, &mut self.candidates)?.split() {
                    0 => self.begin_timer(),
                    _ => Stage::Untimed,
                },
                Stage::Candidates => self.toss.step(me, circuits, &mut self.candidates).map(|_| Stage::Timer)?,
                Stage::Timer => match self.toss.step(me, &[me.all_pins()], &mut self.timer)?.split() {
                    0 => self.begin_timer(),
                    _ => Stage::Candidates,
                },
                Stage::Over => return Some(self.candidates),
            };
        }
    }

    #[inline]
    fn begin_timer(&mut self) -> Stage {
        let Some(repeats) = self.repeats.checked_sub(1) else { return Stage::Over };
        (self.repeats, self.timer) = (repeats, 1);
        Stage::Candidates
    }
}
