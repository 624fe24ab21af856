//! Activates the particles of one block.

use std::hint::black_box;
use std::mem::ManuallyDrop;

use crate::circuits::draws::{Coins, Draws};
use crate::circuits::run::Activity;
use crate::circuits::system::Places;
use crate::circuits::{Amoebot, Pins, PortSet, Protocol, System, Wiring};
use crate::shared::mishap::Blame;

/// What all activations of a round share.
pub(super) struct Turn<'a, P> {
    pub(super) protocol: &'a P,
    pub(super) places: &'a Places,
    pub(super) draws: Draws,
    pub(super) round: u64,
}

/// The particles of some slots in a row, from the `first`.
pub(super) struct Group<'a, S> {
    pub(super) first: usize,
    pub(super) states: &'a mut [S],
    pub(super) wirings: &'a mut [Wiring],
    pub(super) beeps: &'a mut [Pins],
    pub(super) heard: &'a [Pins],
}

/// What a group has done. Threads write to neighbouring reports, so each has its own line of the cache.
#[derive(Clone, Copy, Default)]
#[repr(align(64))]
pub(super) struct Report {
    /// How many of its particles have been activated.
    done: usize,
    pub(super) activity: Activity,
    pub(super) is_rewired: bool,
}

impl<P: Protocol> Turn<'_, P> {
    /// Activates those of `group` that `report` does not have as done.
    #[inline(never)]
    pub(super) fn activate(
        &self,
        Group { first, states, wirings, beeps, heard }: Group<P::State>,
        report: &mut Report,
    ) {
        let (n, pins_per_edge) = (states.len(), self.protocol.assumptions().pins);
        let (wirings, beeps, heard) = (&mut wirings[..n], &mut beeps[..n], &heard[..n]);
        let (indices, neighbours) = (&self.places.indices[first..][..n], &self.places.neighbours[first..][..n]);
        let (mut activity, mut is_rewired) = (Activity::default(), false);
        for at in report.done..n {
            let (index, state) = (indices[at] as usize, &mut states[at]);
            let mut me = Me {
                pins_per_edge,
                neighbours: neighbours[at],
                heard: heard[at],
                wiring: &wirings[at],
                new_wiring: None,
                beeps: Pins::NONE,
                coins: self.draws.coins(index),
            };
            let blame = Blame::new(P::IS_SCRIPTED, index, self.round);
            // The copy stays in memory, where it takes a move or two. Field by field it would use up all registers.
            let before = *state;
            let undo = Undo { before: black_box(&before), state, at, done: &mut report.done };
            self.protocol.activate(undo.state, &mut me);
            let has_changed = undo.cancel();
            blame.clear();

            let (sent, has_tossed) = (me.beeps, me.coins.are_used());
            let new_wiring = me.new_wiring.filter(|new| new != me.wiring);
            if let Some(new) = new_wiring {
                (wirings[at], is_rewired) = (new, true);
            }
            if !sent.is_empty() {
                activity.beeps += wirings[at].count_holding(sent) as u64;
            }
            activity.work += u64::from(has_tossed || !sent.is_empty() || new_wiring.is_some() || has_changed);
            activity.phase = activity.phase.max(self.protocol.phase(state));
            beeps[at] = sent;
        }
        *report = Report { done: n, activity, is_rewired };
    }
}

/// Whether the particle in `slot` would not be idle in the next round, if it `heard` that.
pub(in crate::circuits) fn is_busy<P: Protocol>(
    protocol: &P,
    system: &System<P::State>,
    slot: usize,
    heard: Pins,
    draws: Draws,
) -> bool {
    let (states, wirings) = (&mut [system.states[slot]], &mut [system.signals.wirings[slot]]);
    let copy = Group { first: slot, states, wirings, beeps: &mut [Pins::NONE], heard: &[heard] };
    let mut report = Report::default();
    Turn { protocol, places: &system.places, draws, round: system.round + 1 }.activate(copy, &mut report);
    report.activity.work > 0
}

/// If an activation panics, this takes it back and notes that it is the next to be done.
struct Undo<'a, S: Copy> {
    before: &'a S,
    state: &'a mut S,
    at: usize,
    done: &'a mut usize,
}

impl<S: Copy + Eq> Undo<'_, S> {
    /// Lets the activation stand, and says whether it has changed the state.
    #[inline(always)]
    fn cancel(self) -> bool {
        let kept = ManuallyDrop::new(self);
        *kept.state != *kept.before
    }
}

impl<S: Copy> Drop for Undo<'_, S> {
    #[inline(always)]
    fn drop(&mut self) {
        (*self.state, *self.done) = (*self.before, self.at);
    }
}

struct Me<'a> {
    pins_per_edge: usize,
    neighbours: PortSet,
    heard: Pins,
    /// An activation that leaves it alone does not even read it.
    wiring: &'a Wiring,
    new_wiring: Option<Wiring>,
    beeps: Pins,
    coins: Coins,
}

impl Amoebot for Me<'_> {
    #[inline(always)]
    fn pins_per_edge(&self) -> usize {
        self.pins_per_edge
    }

    #[inline(always)]
    fn neighbours(&self) -> PortSet {
        self.neighbours
    }

    #[inline(always)]
    fn heard(&self) -> Pins {
        self.heard
    }

    #[inline(always)]
    fn split(&mut self) {
        self.new_wiring = Some(Wiring::APART);
    }

    #[inline(always)]
    fn join(&mut self, pins: Pins) {
        let pins = pins & self.all_pins();
        self.new_wiring.get_or_insert(*self.wiring).join(pins);
    }

    #[inline(always)]
    fn beep(&mut self, pins: Pins) {
        self.beeps |= pins & self.all_pins();
    }

    #[inline(always)]
    fn chance(&mut self, probability: f64) -> bool {
        self.coins.chance(probability)
    }
}
