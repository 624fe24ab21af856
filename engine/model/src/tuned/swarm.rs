//! The particles on the grid, and the parts of an activation: look, compute, send, move, and wake the neighbours.

use super::mailboxes::Mailboxes;
use crate::columns::Columns;
use crate::grid::{Cell, Grid, HEAD, TAIL};
use crate::{Actions, Breach, Direction, Fault, Labelling, Ledger, Mail, Motion, Particle, Port, Protocol, View};

/// Tiles of 16 by 16 nodes: a line then costs half of what it would on the widest tiles.
type Plane = Grid<4>;

/// A node has the head bit if it holds a head or a contracted particle, and the tail bit if it holds a tail.
pub(super) struct Swarm<'a, P: Protocol> {
    pub(super) protocol: &'a P,
    pub(super) grid: Plane,
    pub(super) columns: Columns<P::State>,
    mailboxes: Mailboxes<P::Message>,
    /// A particle that is not awake is certain to be idle.
    pub(super) awake: Vec<bool>,
    /// Those that have woken since the clock last looked.
    pub(super) woken: Vec<u32>,
    pub(super) ledger: Ledger,
    pub(super) fault: Option<Fault>,
}

/// A message on its way to a node that held another head when the stage began.
#[derive(Clone, Copy, Debug)]
pub(super) struct Post<M> {
    pub(super) to: Cell,
    direction: Direction,
    /// The sender's phase.
    pub(super) phase: u16,
    pub(super) message: M,
}

impl<'a, P: Protocol> Swarm<'a, P> {
    pub(super) fn new(protocol: &'a P, particles: impl ExactSizeIterator<Item = Particle<P::State>> + Clone) -> Self {
        const { assert!(P::PHASES.len() <= u16::MAX as usize) };
        let n = particles.len();
        let mut grid = Plane::with_room_for(particles.clone().flat_map(|particle| particle.nodes()));
        let columns = Columns::place(particles, &mut grid, HEAD);
        let ledger = Ledger::new(protocol, columns.states.iter());
        let (mailboxes, awake, woken) = (Mailboxes::new(n), vec![false; n], Vec::with_capacity(n));
        let mut swarm = Self { protocol, grid, columns, mailboxes, awake, woken, ledger, fault: None };
        (0..n).for_each(|particle| swarm.stir(particle));
        swarm
    }

    /// The final particles. All else is freed first, to keep the peak of memory low.
    pub(super) fn into_particles(self) -> Vec<Particle<P::State>> {
        let Self { grid, columns, mailboxes, awake, woken, .. } = self;
        drop((mailboxes, awake, woken));
        (0..columns.heads.len()).map(|particle| columns.particle(particle, &grid)).collect()
    }

    #[inline(always)]
    pub(super) fn view(&self, particle: usize) -> View {
        let labelling = self.columns.labellings[particle];
        let around = self.grid.around(self.columns.heads[particle]);
        let own_tail = self.columns.tails[particle].map(|direction| labelling.port(direction));
        View { heads: around.heads(labelling), tails: around.tails(labelling), own_tail }
    }

    /// Lets `particle` read its mail and change its state. Unless it is idle, gives the phase that it is left in.
    #[inline(always)]
    pub(super) fn compute(&mut self, particle: usize, view: View, actions: &mut Actions<P::Message>) -> Option<usize> {
        self.awake[particle] = false;
        let mut mail = Mail::EMPTY;
        self.mailboxes.take(particle, &mut mail);
        let state = &mut self.columns.states[particle];
        let before = *state;
        self.protocol.activate(state, view, &mail, actions);
        if actions.is_none() && mail.is_empty() && *state == before {
            return None;
        }
        let phase = self.protocol.phase(state);
        self.stir(particle);
        Some(phase)
    }

    /// Whether an activation of `particle` would not be idle.
    #[inline(never)]
    pub(super) fn has_work(&self, particle: usize) -> bool {
        self.mailboxes.has_mail(particle) || {
            let before = self.columns.states[particle];
            let (mut state, mut actions) = (before, Actions::NONE);
            self.protocol.activate(&mut state, self.view(particle), &Mail::EMPTY, &mut actions);
            !actions.is_none() || state != before
        }
    }

    /// Counts a message, and addresses it unless it is lost at once.
    #[inline(always)]
    pub(super) fn send(
        &mut self,
        sender: usize,
        view: View,
        phase: usize,
        (port, message): (Port, P::Message),
    ) -> Option<Post<P::Message>> {
        let traffic = self.ledger.traffic(phase, self.protocol.kind(&message));
        traffic.sent += 1;
        if view.heads >> port.index() & 1 == 0 {
            traffic.lost += 1;
            return None;
        }
        let direction = self.columns.labellings[sender].direction(port);
        let to = self.grid.step(self.columns.heads[sender], direction);
        Some(Post { to, direction, phase: phase as u16, message })
    }

    #[inline(always)]
    pub(super) fn deliver(&mut self, post: Post<P::Message>) {
        let addressee = self.grid.owner(post.to) as usize;
        let port = self.columns.labellings[addressee].port(post.direction.opposite());
        if let Some(unread) = self.put(addressee, port, post.message) {
            self.ledger.traffic(post.phase.into(), self.protocol.kind(&unread)).overwritten += 1;
        }
    }

    #[inline(always)]
    pub(super) fn put(&mut self, addressee: usize, port: Port, message: P::Message) -> Option<P::Message> {
        self.wake(addressee);
        self.mailboxes.put(addressee, port, message)
    }

    /// The move that is left of `motion` after the rules have been applied to it, contests apart.
    #[inline(always)]
    pub(super) fn allow(&mut self, particle: usize, view: View, motion: Motion) -> Motion {
        match motion {
            Motion::Expand(_) if view.is_expanded() => self.refuse(particle, Breach::ExpandsTwice),
            Motion::Expand(port) if !view.is_empty(port) => Motion::Stay,
            Motion::Contract if !view.is_expanded() => self.refuse(particle, Breach::ContractsTwice),
            _ => motion,
        }
    }

    #[cold]
    fn refuse(&mut self, particle: usize, breach: Breach) -> Motion {
        let fault = Fault { particle, breach };
        self.fault = Some(self.fault.map_or(fault, |other| other.min(fault)));
        Motion::Stay
    }

    /// The cell at `port` of `particle`, and the direction back from it.
    #[inline(always)]
    pub(super) fn target(&mut self, particle: usize, port: Port) -> (Cell, Direction) {
        let direction = self.columns.labellings[particle].direction(port);
        (self.grid.enter(self.columns.heads[particle], direction), direction.opposite())
    }

    /// The first half of an expansion, which a better contender can still undo.
    #[inline(always)]
    pub(super) fn claim(&mut self, particle: usize, target: Cell, back: Direction) {
        self.grid.set_owner(target, particle as u32);
        self.columns.tails[particle] = Some(back);
    }

    /// The second half. `target` already has its head bit.
    #[inline(always)]
    pub(super) fn expand(&mut self, particle: usize, target: Cell, back: Direction) {
        let tail = std::mem::replace(&mut self.columns.heads[particle], target);
        self.grid.toggle(tail, HEAD | TAIL);
        self.stir_around(tail, back.opposite());
        self.stir_around(target, back);
    }

    #[inline(always)]
    pub(super) fn contract(&mut self, particle: usize) {
        if let Some(direction) = self.columns.tails[particle].take() {
            let tail = self.grid.step(self.columns.heads[particle], direction);
            self.grid.toggle(tail, TAIL);
            self.stir_around(tail, direction.opposite());
        }
    }

    /// Tells those that can see `cell` that it has changed. The mover itself lies in the direction `own`.
    #[inline(always)]
    fn stir_around(&mut self, cell: Cell, own: Direction) {
        let others = self.grid.around(cell).heads(Labelling::ALIGNED) & !(1 << own.index());
        if others != 0 {
            self.stir_all(cell, others);
        }
    }

    #[inline(never)]
    fn stir_all(&mut self, cell: Cell, directions: u8) {
        for direction in Direction::each(directions) {
            self.stir(self.grid.owner(self.grid.step(cell, direction)) as usize);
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
