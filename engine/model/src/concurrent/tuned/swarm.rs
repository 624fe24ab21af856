//! The particles on the grid, and the parts of an activation: look, compute, send, move, and wake the neighbours.

use std::ops::Deref;

use amoebot_progress::ticking;

use super::mailboxes::Mailboxes;
use super::{Message, State};
use crate::concurrent::{Actions, Ledger, Mail, Motion, Protocol, Seen, View};
use crate::shared::columns::{Columns, prefetch};
use crate::shared::grid::{Cell, Grid, HEAD, TAIL};
use crate::{Breach, Direction, Fault, Labelling, Particle, Port, Scheduler};

/// Tiles of 16 by 16 nodes: a line then costs half of what it would on the widest tiles.
type Plane = Grid<4>;

/// A node has the head bit if it holds a head or a contracted particle, and the tail bit if it holds a tail.
#[derive(Clone)]
pub(super) struct Swarm<H: Deref<Target: Protocol>> {
    pub(super) protocol: H,
    pub(super) grid: Plane,
    pub(super) columns: Columns<State<H>>,
    /// Kept up to date by those who move, for particles look far more often than their neighbours move.
    pub(super) views: Vec<View>,
    pub(super) mailboxes: Mailboxes<Message<H>>,
    /// A particle that is not awake is certain to be idle.
    pub(super) awake: Vec<bool>,
    /// Those that have woken since the clock last looked.
    pub(super) woken: Vec<u32>,
    pub(super) ledger: Ledger,
    pub(super) fault: Option<Fault>,
}

/// Room for the mail and the actions of one activation. It is used again and again, so that nothing is initialised.
pub(super) struct Desk<M: Copy> {
    mail: Mail<M>,
    pub(super) actions: Actions<M>,
}

impl<M: Copy> Desk<M> {
    pub(super) const EMPTY: Self = Self { mail: Mail::EMPTY, actions: Actions::NONE };
}

#[inline(always)]
fn look(grid: &Plane, cell: Cell, labelling: Labelling) -> View {
    let around = grid.around(cell);
    View::of_masks(around.heads(labelling), around.tails(labelling))
}

impl<P: Protocol, H: Deref<Target = P>> Swarm<H> {
    pub(super) fn new(protocol: H, particles: impl ExactSizeIterator<Item = Particle<P::State>> + Clone) -> Self {
        const { assert!(P::PHASES.len() <= u16::MAX as usize) };
        let n = particles.len();
        let mut grid = Plane::with_room_for(ticking("making the grid", n, particles.clone()).flat_map(|it| it.nodes()));
        let columns = Columns::place(particles, &mut grid, HEAD);
        let view = |particle: usize| {
            let (labelling, tail) = (columns.labellings[particle], columns.tails[particle]);
            let view = look(&grid, columns.heads[particle], labelling);
            tail.map_or(view, |direction| view.changed(labelling.port(direction), Seen::Tail, Seen::OwnTail))
        };
        let views = ticking("looking around", n, 0..n).map(view).collect();
        let ledger = Ledger::new(&*protocol, columns.states.iter());
        let (mailboxes, awake, woken) = (Mailboxes::new(n), vec![false; n], Vec::with_capacity(n));
        let mut swarm = Self { protocol, grid, columns, views, mailboxes, awake, woken, ledger, fault: None };
        (0..n).for_each(|particle| swarm.stir(particle));
        swarm
    }

    pub(super) fn particles(&self) -> Vec<Particle<P::State>> {
        (0..self.awake.len()).map(|particle| self.columns.particle(particle, &self.grid)).collect()
    }

    /// The final particles. All else is freed first, to keep the peak of memory low.
    pub(super) fn into_particles(self) -> Vec<Particle<P::State>> {
        let Self { grid, columns, views, mailboxes, awake, woken, .. } = self;
        drop((views, mailboxes, awake, woken));
        (0..columns.heads.len()).map(|particle| columns.particle(particle, &grid)).collect()
    }

    /// Starts to fetch all that is kept of `particle`. In a large system that is most of the cost of a step.
    #[inline(always)]
    pub(super) fn foresee(&self, particle: usize) {
        prefetch(self.columns.heads.as_ptr().wrapping_add(particle));
        prefetch(self.columns.labellings.as_ptr().wrapping_add(particle));
        prefetch(self.columns.states.as_ptr().wrapping_add(particle));
        prefetch(self.views.as_ptr().wrapping_add(particle));
        prefetch(self.awake.as_ptr().wrapping_add(particle));
        self.mailboxes.foresee(particle);
    }

    /// Lets `particle` read its mail and change its state. Unless it is idle, gives the phase that it is left in.
    #[inline(always)]
    pub(super) fn compute(&mut self, particle: usize, view: View, desk: &mut Desk<P::Message>) -> Option<usize> {
        self.awake[particle] = false;
        self.mailboxes.take(particle, &mut desk.mail);
        desk.actions.clear();
        let state = &mut self.columns.states[particle];
        let before = *state;
        self.protocol.activate(state, view, &desk.mail, &mut desk.actions);
        if desk.actions.is_none() && desk.mail.is_empty() && *state == before {
            return None;
        }
        let phase = self.protocol.phase(state);
        self.ledger.count_work(phase, 1);
        self.stir(particle);
        Some(phase)
    }

    /// Whether an activation of `particle` would not be idle.
    #[inline(never)]
    pub(super) fn has_work(&self, particle: usize) -> bool {
        self.mailboxes.has_mail(particle) || {
            let before = self.columns.states[particle];
            let (mut state, mut actions) = (before, Actions::NONE);
            self.protocol.activate(&mut state, self.views[particle], &Mail::EMPTY, &mut actions);
            !actions.is_none() || state != before
        }
    }

    /// For how many stages `scheduler` holds `particle` back if it has work.
    #[inline]
    pub(super) fn delay(&self, particle: u32, scheduler: Scheduler) -> u32 {
        scheduler.delay(particle as usize, self.protocol.role(&self.columns.states[particle as usize]))
    }

    /// Counts a message. Unless it is lost at once, gives the cell of the head to which it goes, and the way back.
    #[inline(always)]
    pub(super) fn send(
        &mut self,
        sender: usize,
        view: View,
        phase: usize,
        (port, message): (Port, &P::Message),
    ) -> Option<(Cell, Direction)> {
        let traffic = self.ledger.traffic(phase, self.protocol.kind(message));
        traffic.sent += 1;
        if view.at(port) != Seen::Head {
            traffic.lost += 1;
            return None;
        }
        let direction = self.columns.labellings[sender].direction(port);
        Some((self.grid.step(self.columns.heads[sender], direction), direction.opposite()))
    }

    #[inline(always)]
    pub(super) fn deliver(&mut self, (to, back): (Cell, Direction), phase: usize, message: &P::Message) {
        let addressee = self.grid.owner(to) as usize;
        if let Some(unread) = self.put(addressee, self.columns.labellings[addressee].port(back), message) {
            self.ledger.traffic(phase, self.protocol.kind(&unread)).overwritten += 1;
        }
    }

    #[inline(always)]
    pub(super) fn put(&mut self, addressee: usize, port: Port, message: &P::Message) -> Option<P::Message> {
        self.wake(addressee);
        self.mailboxes.put(addressee, port, message)
    }

    /// Makes the move if it is possible in `view`, which must be the particle's present one.
    #[inline(always)]
    pub(super) fn attempt(&mut self, particle: usize, view: View, motion: Motion, phase: usize) {
        match motion {
            Motion::Expand(_) if view.is_expanded() => return self.refuse(particle, Breach::ExpandsTwice),
            Motion::Expand(port) if view.is_empty(port) => self.expand(particle, view, port),
            Motion::Expand(_) | Motion::Stay => return,
            Motion::Contract => match self.columns.tails[particle].take() {
                Some(direction) => self.contract(particle, view, direction),
                None => return self.refuse(particle, Breach::ContractsTwice),
            },
        }
        self.ledger.count_moves(phase, 1);
    }

    #[cold]
    fn refuse(&mut self, particle: usize, breach: Breach) {
        let fault = Fault { particle, breach };
        self.fault = Some(self.fault.map_or(fault, |other| other.min(fault)));
    }

    #[inline(always)]
    fn expand(&mut self, particle: usize, before: View, port: Port) {
        let (tail, labelling) = (self.columns.heads[particle], self.columns.labellings[particle]);
        let direction = labelling.direction(port);
        let head = self.grid.enter(tail, direction);
        let view = look(&self.grid, head, labelling).changed(port.opposite(), Seen::Head, Seen::OwnTail);
        self.grid.toggle(head, HEAD);
        self.grid.toggle(tail, HEAD | TAIL);
        self.grid.set_owner(head, particle as u32);
        self.columns.heads[particle] = head;
        self.columns.tails[particle] = Some(direction.opposite());
        self.views[particle] = view;
        if before.heads() | view.heads() != 0 {
            self.show(tail, labelling, before.heads(), Seen::Head, Seen::Tail);
            self.show(head, labelling, view.heads(), Seen::Empty, Seen::Head);
        }
    }

    #[inline(always)]
    fn contract(&mut self, particle: usize, before: View, direction: Direction) {
        let labelling = self.columns.labellings[particle];
        let (tail, port) = (self.grid.step(self.columns.heads[particle], direction), labelling.port(direction));
        let others = u32::from(self.grid.around(tail).heads(labelling)) ^ 1 << port.opposite().index();
        self.grid.toggle(tail, TAIL);
        self.views[particle] = before.changed(port, Seen::OwnTail, Seen::Empty);
        if others != 0 {
            self.show(tail, labelling, others, Seen::Tail, Seen::Empty);
        }
    }

    /// Shows a change of `cell` to the heads around it, which are at these `ports` of `labelling`.
    #[inline(never)]
    fn show(&mut self, cell: Cell, labelling: Labelling, ports: u32, from: Seen, to: Seen) {
        for direction in Port::each(ports).map(|port| labelling.direction(port)) {
            let neighbour = self.grid.owner(self.grid.step(cell, direction)) as usize;
            let port = self.columns.labellings[neighbour].port(direction.opposite());
            self.views[neighbour] = self.views[neighbour].changed(port, from, to);
            self.stir(neighbour);
        }
    }

    /// Wakes `particle` after a change of its state or view, unless only mail can give it work.
    #[inline(always)]
    fn stir(&mut self, particle: usize) {
        if !self.protocol.waits(&self.columns.states[particle]) {
            self.wake(particle);
        }
    }

    #[inline(always)]
    fn wake(&mut self, particle: usize) {
        if !std::mem::replace(&mut self.awake[particle], true) {
            self.woken.push(particle as u32);
        }
    }
}
