//! The active particle on the tuned stepper.
//!
//! Everything here is inlined into the protocol's `activate`, so the compiler drops whatever that protocol never asks.

use std::hint::select_unpredictable;

use super::frame::Frame;
use super::sleep::Sleep;
use crate::sequential::draws::Coins;
use crate::sequential::local::rule;
use crate::sequential::processor::Column;
use crate::sequential::{Amoebot, Around, End, Neighbour, PortSet, Protocol, System};
use crate::shared::grid::{Cell, HEAD, TAIL};
use crate::{Direction, Labelling, Port};

/// With `SLEEP`, every change wakes whoever may have read the old value.
///
/// `GAIT` and `COPY` only tell instances apart. Each then has one caller, into which the compiler inlines the whole
/// protocol.
pub(super) struct Active<'a, P: Protocol, const SLEEP: bool, const GAIT: u8, const COPY: u8> {
    system: &'a mut System<P::State>,
    sleep: &'a mut Sleep,
    index: usize,
    head: Cell,
    tail: Option<Direction>,
    frame: &'static Frame,
    coins: Coins,
    looked: std::cell::Cell<bool>,
    changed: bool,
    moves: u8,
}

/// What one activation came to.
pub(super) struct Effect {
    pub(super) busy: bool,
    /// Whether it read anything but the particle's own memory and shape.
    pub(super) looked: bool,
    pub(super) moves: u8,
}

impl<'a, P: Protocol, const SLEEP: bool, const GAIT: u8, const COPY: u8> Active<'a, P, SLEEP, GAIT, COPY> {
    /// Runs one activation of the particle `index`.
    #[inline(always)]
    pub(super) fn run(
        protocol: &P,
        system: &'a mut System<P::State>,
        sleep: &'a mut Sleep,
        index: u32,
        coins: Coins,
    ) -> Effect {
        let index = index as usize;
        let (head, tail) = (*system.columns.heads.at(index), *system.columns.tails.at(index));
        let frame = Self::frame(system, index);
        let looked = false.into();
        let mut me = Self { system, sleep, index, head, tail, frame, coins, looked, changed: false, moves: 0 };
        protocol.activate(&mut me);
        Effect { busy: me.changed | me.coins.mattered, looked: me.looked.get(), moves: me.moves }
    }

    #[inline(always)]
    fn frame(system: &System<P::State>, index: usize) -> &'static Frame {
        let labelling = *system.columns.labellings.at(index);
        Frame::of(Labelling { clockwise: labelling.clockwise & !P::SHARED_HANDEDNESS, ..labelling })
    }

    #[inline(always)]
    fn cell(&self, end: End) -> Cell {
        match (end, self.tail) {
            (End::Tail, Some(direction)) => self.system.step(self.head, direction),
            _ => self.head,
        }
    }

    /// The ports of `end` whose node was last entered by somebody whose index passes `test`.
    #[inline(always)]
    fn owned(&self, end: End, test: impl Fn(usize) -> bool) -> PortSet {
        let mut directions = 0;
        for (direction, owner) in self.system.grid.owners_around(self.cell(end)).into_iter().enumerate() {
            directions |= usize::from(test(owner as usize)) << direction;
        }
        self.frame.ports(directions)
    }

    /// The index of the other particle at `port` of `end`, and the cell there.
    #[inline(always)]
    fn other(&self, end: End, port: Port) -> Option<(usize, Cell)> {
        self.looked.set(true);
        let cell = self.system.step(self.cell(end), self.frame.direction(port));
        Some((self.system.holder(cell).filter(|&index| index != self.index)?, cell))
    }

    #[inline(always)]
    fn remember(&mut self, index: usize, state: P::State) {
        let differs = std::mem::replace(self.system.columns.states.at_mut(index), state) != state;
        self.changed |= differs;
        if SLEEP && differs {
            self.announce(index);
        }
    }

    /// Wakes the particle `index` and whoever listens beside it.
    #[inline(always)]
    fn announce(&mut self, index: usize) {
        if SLEEP {
            self.sleep.touch(index);
            wake_neighbours(self.system, self.sleep, index);
        }
    }

    #[inline(always)]
    fn count_moves(&mut self, moves: u8) {
        assert!(self.moves == 0, "{}", rule::ONE_MOVE);
        (self.moves, self.changed) = (moves, true);
    }

    /// Writes the place of the particle `index` to the columns.
    #[inline(always)]
    fn record(&mut self, index: usize, head: Cell, tail: Option<Direction>) {
        *self.system.columns.heads.at_mut(index) = head;
        *self.system.columns.tails.at_mut(index) = tail;
    }

    /// The particle `index` expands from the cell `from` to `to`, from which that lies in the direction `back`.
    #[inline(always)]
    fn grow(&mut self, index: usize, from: Cell, to: Cell, back: Direction) {
        let grid = &mut self.system.grid;
        grid.toggle(from, HEAD);
        grid.toggle(to, HEAD);
        grid.set_owner(to, index as u32);
        self.record(index, to, Some(back));
        self.announce(index);
    }

    /// The particle `index`, which holds the cells `head` and `tail`, contracts.
    #[inline(always)]
    fn shrink(&mut self, index: usize, head: Cell, tail: Cell, into: End) {
        self.announce(index);
        // Either the tail bit moves to the head's node, or the head bit to the tail's.
        let (plane, kept) = select_unpredictable(into == End::Head, (TAIL, head), (HEAD, tail));
        self.system.grid.toggle(head, plane);
        self.system.grid.toggle(tail, plane);
        self.record(index, kept, None);
    }

    #[inline(always)]
    fn reload(&mut self) {
        (self.head, self.tail) = (*self.system.columns.heads.at(self.index), *self.system.columns.tails.at(self.index));
    }
}

#[inline]
fn wake_neighbours<S: Copy>(system: &System<S>, sleep: &mut Sleep, index: usize) {
    let (mut cell, mut next) = (*system.columns.heads.at(index), *system.columns.tails.at(index));
    loop {
        let (heads, tails) = Frame::of(Labelling::ALIGNED).planes(system.grid.around(cell));
        sleep.rouse(system.grid.owners_around(cell), (heads | tails).bits() as u8);
        let Some(direction) = next.take() else { return };
        cell = system.step(cell, direction);
    }
}

impl<P: Protocol, const SLEEP: bool, const GAIT: u8, const COPY: u8> Amoebot<P::State>
    for Active<'_, P, SLEEP, GAIT, COPY>
{
    #[inline(always)]
    fn state(&self) -> P::State {
        *self.system.columns.states.at(self.index)
    }

    #[inline(always)]
    fn set_state(&mut self, state: P::State) {
        self.remember(self.index, state);
    }

    #[inline(always)]
    fn tail(&self) -> Option<Port> {
        self.tail.map(|direction| self.frame.port(direction))
    }

    #[inline(always)]
    fn look(&self, end: End) -> Around {
        self.looked.set(true);
        let (heads, tails) = self.frame.planes(self.system.grid.around(self.cell(end)));
        let objects =
            if P::OBJECT.is_some() { self.owned(end, |owner| owner == self.system.n()) } else { PortSet::NONE };
        // The particle's other end is a tail seen from the head, and a head seen from the tail.
        let (own_tail, own_head) = match (self.tail(), end) {
            (None, _) => (PortSet::NONE, PortSet::NONE),
            (Some(port), End::Head) => (port.into(), PortSet::NONE),
            (Some(port), End::Tail) => (PortSet::NONE, port.opposite().into()),
        };
        Around {
            heads: heads.without(objects | own_head),
            tails: tails.without(objects | own_tail),
            objects,
            own: own_head | own_tail,
        }
    }

    #[inline(always)]
    fn ports_where(&self, end: End, test: impl Fn(P::State) -> bool) -> PortSet {
        // Testing all six owners and masking afterwards is quicker than a branch on each.
        let states = &self.system.columns.states;
        let particle = |owner: usize| if P::OBJECT.is_some() { owner.min(states.len() - 1) } else { owner };
        self.owned(end, |owner| test(*states.at(particle(owner)))) & self.look(end).particles()
    }

    #[inline(always)]
    fn read(&self, end: End, port: Port) -> Option<Neighbour<P::State>> {
        let (index, _) = self.other(end, port)?;
        let (columns, frame) = (&self.system.columns, Self::frame(self.system, index));
        Some(Neighbour {
            state: *columns.states.at(index),
            back: frame.port(self.frame.backwards(port)),
            tail: columns.tails.at(index).map(|direction| frame.port(direction)),
            port,
        })
    }

    #[inline(always)]
    fn write(&mut self, end: End, port: Port, state: P::State) {
        self.remember(self.other(end, port).expect(rule::WRITE).0, state);
    }

    #[inline(always)]
    fn expand(&mut self, port: Port) {
        self.count_moves(1);
        let back = self.frame.backwards(port);
        let to = self.system.enter(self.head, self.frame.direction(port));
        assert!(self.tail.is_none() && self.system.grid.get(to) == 0, "{}", rule::EXPAND);
        self.grow(self.index, self.head, to, back);
        (self.head, self.tail) = (to, Some(back));
    }

    #[inline(always)]
    fn contract(&mut self, into: End) {
        self.count_moves(1);
        assert!(self.tail.is_some(), "{}", rule::CONTRACT);
        self.shrink(self.index, self.head, self.cell(End::Tail), into);
        self.reload();
    }

    #[inline(always)]
    fn push(&mut self, port: Port) {
        self.count_moves(2);
        let pushed = self.other(End::Head, port).filter(|_| self.tail.is_none());
        let (giver, cell) = pushed.expect(rule::PUSH);
        let head = *self.system.columns.heads.at(giver);
        let tail = self.system.step(head, self.system.columns.tails.at(giver).expect(rule::PUSH));
        self.shrink(giver, head, tail, if cell == head { End::Tail } else { End::Head });
        self.grow(self.index, self.head, cell, self.frame.backwards(port));
        self.reload();
    }

    #[inline(always)]
    fn pull(&mut self, end: End, port: Port) {
        self.count_moves(2);
        let can_hand_over =
            |&(taker, _): &(usize, _)| self.tail.is_some() && self.system.columns.tails.at(taker).is_none();
        let (taker, from) = self.other(end, port).filter(can_hand_over).expect(rule::PULL);
        let cell = self.cell(end);
        self.shrink(self.index, self.head, self.cell(End::Tail), if end == End::Head { End::Tail } else { End::Head });
        self.grow(taker, from, cell, self.frame.direction(port));
        self.reload();
    }

    #[inline(always)]
    fn roll(&mut self, wanted: PortSet) -> Option<Port> {
        self.coins.roll(wanted)
    }

    #[inline(always)]
    fn chance(&mut self, probability: f64) -> bool {
        self.coins.chance(probability)
    }
}
