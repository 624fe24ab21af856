//! The active particle on the tuned stepper.
//!
//! Everything here is inlined into the protocol's `activate`, so the compiler drops whatever that protocol never asks.

use std::hint::select_unpredictable;

use super::draws::Coins;
use super::local::rule;
use super::sleep::Sleep;
use super::{Amoebot, Around, End, Neighbour, PortSet, Protocol, System};
use crate::grid::{Cell, HEAD, TAIL};
use crate::{Direction, Labelling, Port};

/// For each labelling, the set of ports for each set of directions.
const PORTS: &[[u8; 64]; 12] = &{
    let mut table = [[0; 64]; 12];
    let mut entry = 0;
    while entry < 12 * 64 * 6 {
        let (labelling, set, direction) = (entry / 6 / 64, entry / 6 % 64, entry % 6);
        let port = Labelling::new(labelling).port(Direction::ALL[direction]);
        table[labelling][set] |= (set as u8 >> direction & 1) << port.index();
        entry += 1;
    }
    table
};

/// With `SLEEP`, every change wakes whoever may have read the old value.
///
/// `COPY` only tells instances apart: each then has one caller, into which the compiler inlines the whole protocol.
pub(super) struct Active<'a, P: Protocol, const SLEEP: bool, const COPY: u8> {
    system: &'a mut System<P::State>,
    sleep: &'a mut Sleep,
    index: usize,
    head: Cell,
    tail: Option<Direction>,
    labelling: Labelling,
    coins: Coins,
    looked: std::cell::Cell<bool>,
    changed: bool,
    moves: u64,
}

/// What one activation came to.
pub(super) struct Effect {
    pub(super) busy: bool,
    /// Whether it read anything but the particle's own memory and shape.
    pub(super) looked: bool,
    pub(super) moves: u64,
}

impl<'a, P: Protocol, const SLEEP: bool, const COPY: u8> Active<'a, P, SLEEP, COPY> {
    /// Runs one activation of the particle `index`.
    #[inline(always)]
    pub(super) fn run(
        protocol: &P,
        system: &'a mut System<P::State>,
        sleep: &'a mut Sleep,
        index: usize,
        coins: Coins,
    ) -> Effect {
        let (head, tail) = (system.columns.heads[index], system.columns.tails[index]);
        let labelling = Self::labelling(system, index);
        let looked = false.into();
        let mut me = Self { system, sleep, index, head, tail, labelling, coins, looked, changed: false, moves: 0 };
        protocol.activate(&mut me);
        Effect { busy: me.changed | me.coins.mattered, looked: me.looked.get(), moves: me.moves }
    }

    #[inline(always)]
    fn labelling(system: &System<P::State>, index: usize) -> Labelling {
        let labelling = system.columns.labellings[index];
        Labelling { clockwise: labelling.clockwise && !P::SHARED_HANDEDNESS, ..labelling }
    }

    #[inline(always)]
    fn cell(&self, end: End) -> Cell {
        match (end, self.tail) {
            (End::Tail, Some(direction)) => self.system.grid.step(self.head, direction),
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
        PortSet::from_bits(PORTS[self.labelling.index()][directions].into())
    }

    /// The index of the other particle at `port` of `end`, and the cell there.
    #[inline(always)]
    fn other(&self, end: End, port: Port) -> Option<(usize, Cell)> {
        self.looked.set(true);
        let cell = self.system.grid.step(self.cell(end), self.labelling.direction(port));
        Some((self.system.holder(cell).filter(|&index| index != self.index)?, cell))
    }

    #[inline(always)]
    fn remember(&mut self, index: usize, state: P::State) {
        let differs = std::mem::replace(&mut self.system.columns.states[index], state) != state;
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
    fn count_moves(&mut self, moves: u64) {
        assert!(self.moves == 0, "{}", rule::ONE_MOVE);
        (self.moves, self.changed) = (moves, true);
    }

    /// Writes the place of the particle `index` to the columns.
    #[inline(always)]
    fn record(&mut self, index: usize, head: Cell, tail: Option<Direction>) {
        (self.system.columns.heads[index], self.system.columns.tails[index]) = (head, tail);
    }

    /// The particle `index` expands from the cell `from` to `to`, its neighbour in `direction`.
    #[inline(always)]
    fn grow(&mut self, index: usize, from: Cell, to: Cell, direction: Direction) {
        let grid = &mut self.system.grid;
        grid.toggle(from, HEAD);
        grid.toggle(to, HEAD);
        grid.set_owner(to, index as u32);
        self.record(index, to, Some(direction.opposite()));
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
        (self.head, self.tail) = (self.system.columns.heads[self.index], self.system.columns.tails[self.index]);
    }
}

#[inline]
fn wake_neighbours<S: Copy>(system: &System<S>, sleep: &mut Sleep, index: usize) {
    let (grid, head) = (&system.grid, system.columns.heads[index]);
    let mut rouse = |cell| {
        let around = grid.around(cell);
        sleep.rouse(grid.owners_around(cell), around.heads(Labelling::ALIGNED) | around.tails(Labelling::ALIGNED));
    };
    rouse(head);
    if let Some(direction) = system.columns.tails[index] {
        rouse(grid.step(head, direction));
    }
}

impl<P: Protocol, const SLEEP: bool, const COPY: u8> Amoebot<P::State> for Active<'_, P, SLEEP, COPY> {
    #[inline(always)]
    fn state(&self) -> P::State {
        self.system.columns.states[self.index]
    }

    #[inline(always)]
    fn set_state(&mut self, state: P::State) {
        self.remember(self.index, state);
    }

    #[inline(always)]
    fn tail(&self) -> Option<Port> {
        self.tail.map(|direction| self.labelling.port(direction))
    }

    #[inline(always)]
    fn look(&self, end: End) -> Around {
        self.looked.set(true);
        let around = self.system.grid.around(self.cell(end));
        let [heads, tails] = [around.heads(self.labelling), around.tails(self.labelling)].map(PortSet::from_mask);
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
        self.owned(end, |owner| test(states[owner.min(states.len() - 1)])) & self.look(end).particles()
    }

    #[inline(always)]
    fn read(&self, end: End, port: Port) -> Option<Neighbour<P::State>> {
        let (index, _) = self.other(end, port)?;
        let (columns, labelling) = (&self.system.columns, Self::labelling(self.system, index));
        Some(Neighbour {
            state: columns.states[index],
            back: labelling.port(self.labelling.direction(port).opposite()),
            tail: columns.tails[index].map(|direction| labelling.port(direction)),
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
        let direction = self.labelling.direction(port);
        let to = self.system.grid.enter(self.head, direction);
        assert!(self.tail.is_none() && self.system.grid.get(to) == 0, "{}", rule::EXPAND);
        self.grow(self.index, self.head, to, direction);
        (self.head, self.tail) = (to, Some(direction.opposite()));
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
        let head = self.system.columns.heads[giver];
        let tail = self.system.grid.step(head, self.system.columns.tails[giver].expect(rule::PUSH));
        self.shrink(giver, head, tail, if cell == head { End::Tail } else { End::Head });
        self.grow(self.index, self.head, cell, self.labelling.direction(port));
        self.reload();
    }

    #[inline(always)]
    fn pull(&mut self, end: End, port: Port) {
        self.count_moves(2);
        let can_hand_over =
            |&(taker, _): &(usize, _)| self.tail.is_some() && self.system.columns.tails[taker].is_none();
        let (taker, from) = self.other(end, port).filter(can_hand_over).expect(rule::PULL);
        let cell = self.cell(end);
        self.shrink(self.index, self.head, self.cell(End::Tail), if end == End::Head { End::Tail } else { End::Head });
        self.grow(taker, from, cell, self.labelling.direction(port).opposite());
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
