//! The active particle on the tuned stepper.
//!
//! Everything here is inlined into the protocol's `activate`, so the compiler drops whatever that protocol never asks.

use std::hint::select_unpredictable;

use super::frame::Frame;
use super::sleep::Sleep;
use crate::sequential::draws::Coins;
use crate::sequential::local::rule;
use crate::sequential::processor::Column;
use crate::sequential::system::{Plane, Turnover};
use crate::sequential::{Amoebot, Around, End, Gaps, Neighbour, PortSet, Protocol, System};
use crate::shared::grid::{Cell, HEAD, TAIL};
use crate::{Direction, Labelling, Node, Particle, Port, Start};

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
    looked_far: std::cell::Cell<bool>,
    changed: bool,
    moves: u8,
    turns_over: bool,
}

/// What one activation came to.
#[derive(Default)]
pub(super) struct Effect {
    pub(super) busy: bool,
    /// Whether it read anything but the particle's own memory and shape.
    pub(super) looked: bool,
    /// Whether it looked past its neighbours.
    pub(super) looked_far: bool,
    pub(super) moves: u8,
    /// Whether it left a [`Turnover`] pending.
    pub(super) turns_over: bool,
}

impl<'a, P: Protocol, const SLEEP: bool, const GAIT: u8, const COPY: u8> Active<'a, P, SLEEP, GAIT, COPY> {
    /// Like [`run`](Self::run), but calls one shared copy where speed matters less than the time to compile: for a
    /// protocol that is [`Protocol::MOSTLY_IDLE`], outside the gaits, and on an old x86-64. That copy wakes whom it must.
    #[inline(always)]
    pub(super) fn run_or_call(
        protocol: &P,
        system: &'a mut System<P::State>,
        sleep: &'a mut Sleep,
        index: u32,
        coins: Coins,
    ) -> Effect {
        #[inline(never)]
        fn call<P: Protocol>(p: &P, system: &mut System<P::State>, sleep: &mut Sleep, at: u32, coins: Coins) -> Effect {
            Active::<P, true, 0, 0>::run(p, system, sleep, at, coins)
        }
        if const { P::MOSTLY_IDLE || GAIT == 0 || COPY == 0 && cfg!(target_arch = "x86_64") } {
            call(protocol, system, sleep, index, coins)
        } else {
            Self::run(protocol, system, sleep, index, coins)
        }
    }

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
        let (looked, looked_far, changed, moves, turns_over) = Default::default();
        let mut me =
            Self { system, sleep, index, head, tail, frame, coins, looked, looked_far, changed, moves, turns_over };
        protocol.activate(&mut me);
        let Self { changed, coins, looked, looked_far, moves, turns_over, .. } = me;
        Effect { busy: changed | coins.mattered, looked: looked.get(), looked_far: looked_far.get(), moves, turns_over }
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

    /// The ports whose entry of `owners`, which go by direction, passes `test`.
    #[inline(always)]
    fn owned(&self, owners: [u32; 6], test: impl Fn(usize) -> bool) -> PortSet {
        let mut directions = 0;
        for (direction, owner) in owners.into_iter().enumerate() {
            directions |= usize::from(test(owner as usize)) << direction;
        }
        self.frame.ports(directions)
    }

    /// Those of `owners` that are the object. Only the nodes in `heads` are held.
    #[inline(always)]
    fn objects(&self, owners: impl FnOnce() -> [u32; 6], heads: PortSet) -> PortSet {
        if P::OBJECT.is_none() {
            return PortSet::NONE;
        }
        let objects = self.owned(owners(), |owner| owner == self.system.n());
        if P::ADDS_AND_REMOVES { objects & heads } else { objects }
    }

    /// Those of `owners` whose memory passes `test`. Testing all six and masking afterwards is quicker than a branch on
    /// each.
    #[inline(always)]
    fn passing(&self, owners: [u32; 6], test: impl Fn(P::State) -> bool) -> PortSet {
        let states = &self.system.columns.states;
        let may_be_nobody = P::OBJECT.is_some() || P::ADDS_AND_REMOVES;
        self.owned(owners, |owner| test(*states.at(if may_be_nobody { owner.min(states.len() - 1) } else { owner })))
    }

    /// The direction of `port`, for a look around the node there.
    #[inline(always)]
    fn lookout(&self, port: Port) -> Direction {
        assert!(self.system.fixtures.declared.whole_steps, "{}", rule::WHOLE_STEPS);
        assert!(self.tail.is_none(), "{}", rule::BEYOND);
        self.looked_far.set(true);
        self.frame.direction(port)
    }

    /// What stands around the node at `port`, and the owners there.
    #[inline(always)]
    fn beyond(&self, port: Port) -> (Around, [u32; 6]) {
        let (direction, grid) = (self.lookout(port), &self.system.grid);
        let cell = Plane::step_within(self.head, direction).or_else(|| grid.step_on_tiles(self.head, direction));
        let ((heads, tails), owners) = match cell {
            Some(cell) => (self.frame.planes(grid.around(cell)), grid.owners_around(cell)),
            None => around_missing_tile(grid, grid.node(self.head).step(direction), self.frame),
        };
        let (objects, own) = (self.objects(|| owners, heads), port.opposite().into());
        (Around { heads: heads.without(objects | own), tails: tails.without(objects | own), objects, own }, owners)
    }

    #[inline(always)]
    fn gaps_at(&self, node: Node) -> Gaps {
        self.system.terrain().expect(rule::TERRAIN).sensed(node, self.system.columns.labellings[self.index])
    }

    /// Takes the place of the activation's move.
    #[inline(always)]
    fn begin_turnover(&mut self) {
        assert!(P::ADDS_AND_REMOVES && self.system.fixtures.declared.adds_and_removes, "{}", rule::ADDS_AND_REMOVES);
        self.count_moves(0);
        self.turns_over = true;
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
            wake_neighbours::<P>(self.system, self.sleep, index);
        }
    }

    #[inline(always)]
    fn count_moves(&mut self, moves: u8) {
        assert!(self.moves == 0 && !self.turns_over, "{}", rule::ONE_MOVE);
        (self.moves, self.changed) = (moves, true);
    }

    /// Writes the place of the particle `index` to the columns.
    #[inline(always)]
    fn record(&mut self, index: usize, head: Cell, tail: Option<Direction>) {
        *self.system.columns.heads.at_mut(index) = head;
        *self.system.columns.tails.at_mut(index) = tail;
        if P::SEES && self.system.fixtures.declared.sees {
            self.system.sight.shift(index, self.system.grid.node(head));
        }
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
fn wake_neighbours<P: Protocol>(system: &System<P::State>, sleep: &mut Sleep, index: usize) {
    let (mut cell, mut next) = (*system.columns.heads.at(index), *system.columns.tails.at(index));
    loop {
        let (heads, tails) = Frame::of(Labelling::ALIGNED).planes(system.grid.around(cell));
        let owners = system.grid.owners_around(cell);
        let owners = if P::ADDS_AND_REMOVES { owners.map(|owner| owner.min(system.n() as u32)) } else { owners };
        sleep.rouse(owners, (heads | tails).bits() as u8);
        let Some(direction) = next.take() else { return };
        cell = system.step(cell, direction);
    }
}

/// The planes and the owners around a `node` that has no cell.
#[cold]
fn around_missing_tile(grid: &Plane, node: Node, frame: &Frame) -> ((PortSet, PortSet), [u32; 6]) {
    let cells = node.neighbours().map(|node| grid.find(node));
    let plane = |bit| {
        let is_set = |&port: &Port| cells[frame.direction(port).index()].is_some_and(|cell| grid.get(cell) & bit != 0);
        PortSet::ALL.iter().filter(is_set).collect()
    };
    ((plane(HEAD), plane(TAIL)), cells.map(|cell| cell.map_or(0, |cell| grid.owner(cell))))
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
        let objects = self.objects(|| self.system.grid.owners_around(self.cell(end)), heads);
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
        self.passing(self.system.grid.owners_around(self.cell(end)), test) & self.look(end).particles()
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

    #[inline(always)]
    fn add(&mut self, port: Port, state: P::State) {
        self.begin_turnover();
        assert!(self.look(End::Head).free().contains(port), "{}", rule::ADD);
        assert!(self.system.n() < Start::MAX_PARTICLES, "{}", rule::TOO_MANY);
        let maker = self.system.particle(self.index);
        self.system.pending = Some(Turnover::Add(Particle { head: maker.at(port), tail: None, state, ..maker }));
    }

    #[inline(always)]
    fn remove(&mut self) {
        self.begin_turnover();
        assert!(self.system.n() > 1, "{}", rule::REMOVE);
        self.system.pending = Some(Turnover::Remove(self.index));
    }

    #[inline(always)]
    fn sees(&self, port: Port) -> bool {
        assert!(P::SEES && self.system.fixtures.declared.sees, "{}", rule::SEES);
        self.looked_far.set(true);
        self.system.sight.sees(self.index, self.frame.cone(port))
    }

    #[inline(always)]
    fn step(&mut self, port: Port) {
        assert!(self.system.fixtures.declared.whole_steps, "{}", rule::WHOLE_STEPS);
        self.count_moves(2);
        let to = self.system.enter(self.head, self.frame.direction(port));
        assert!(self.tail.is_none() && self.system.grid.get(to) == 0, "{}", rule::STEP);
        self.announce(self.index);
        let grid = &mut self.system.grid;
        grid.toggle(self.head, HEAD | TAIL);
        grid.toggle(to, HEAD | TAIL);
        grid.set_owner(to, self.index as u32);
        self.record(self.index, to, None);
        self.announce(self.index);
        self.head = to;
    }

    #[inline(always)]
    fn look_beyond(&self, port: Port) -> Around {
        self.beyond(port).0
    }

    #[inline(always)]
    fn ports_beyond(&self, port: Port, test: impl Fn(P::State) -> bool) -> PortSet {
        let (around, owners) = self.beyond(port);
        self.passing(owners, test) & around.particles()
    }

    #[inline(always)]
    fn gaps(&self, end: End) -> Gaps {
        self.gaps_at(self.system.grid.node(self.cell(end)))
    }

    #[inline(always)]
    fn gaps_beyond(&self, port: Port) -> Gaps {
        self.gaps_at(self.system.grid.node(self.head).step(self.lookout(port)))
    }
}
