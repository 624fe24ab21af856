//! The particles on the grid, without their states.

use amoebot_progress::ticking;

use super::mailboxes::Mailbox;
use crate::concurrent::{Seen, View};
use crate::shared::columns::prefetch;
use crate::shared::grid::{Around, Cell, Grid, HEAD, TAIL};
use crate::shared::lattice::Wiring;
use crate::shared::start::Orbits;
use crate::{Direction, Fault, Node, Particle};

/// Tiles of 16 by 16 nodes: a line then costs half of what it would on the widest tiles.
pub(super) type Plane = Grid<4>;

/// All that is kept of a particle but its state and its mail. One fetch from memory brings it all.
#[derive(Clone, Copy)]
#[repr(align(16))]
pub(super) struct Body {
    pub(super) head: Cell,
    /// Kept up to date by those who move, for particles look far more often than their neighbours move.
    pub(super) view: View,
    pub(super) mailbox: Mailbox,
    pub(super) wiring: Wiring,
    /// A particle that is not awake is certain to be idle.
    pub(super) awake: bool,
    /// Whether only mail can give it work in its present state.
    pub(super) waits: bool,
    /// Whether its view is no longer kept up to date, but for its own tail. It then waits, and has no mail.
    pub(super) is_blind: bool,
}

impl Body {
    #[inline(always)]
    pub(super) fn has_mail(&self) -> bool {
        self.mailbox != Mailbox::EMPTY
    }

    /// Adds it to `woken` as `particle` unless it is awake.
    #[inline(always)]
    pub(super) fn wake(&mut self, particle: u32, woken: &mut Vec<u32>) {
        if !std::mem::replace(&mut self.awake, true) {
            woken.push(particle);
        }
    }

    /// The direction from the head to the tail, if it is expanded.
    #[inline(always)]
    pub(super) fn tail(&self) -> Option<Direction> {
        self.view.own_tail().map(|port| self.wiring.direction(port))
    }
}

/// A node has the head bit if it holds a head or a contracted particle, the tail bit if it holds a tail, and the
/// mark if it holds a blind head.
#[derive(Clone)]
pub(super) struct Bodies {
    pub(super) grid: Plane,
    pub(super) all: Vec<Body>,
    pub(super) fault: Option<Fault>,
    pub(super) orbits: Orbits,
    /// Whether the order in which particles wake matters, as it does to a random clock.
    pub(super) wakes_in_order: bool,
    /// What the latest moves claimed their nodes with.
    pub(super) claim: u32,
}

/// What a contracted particle sees of what is `around` it.
#[inline(always)]
pub(super) fn view(around: Around, wiring: Wiring) -> View {
    let (ports, (heads, tails)) = (&Around::PORTS[wiring.index()], around.keys());
    View::of_masks(ports[heads], ports[tails])
}

impl Bodies {
    /// The state of each of `particles` says whether it waits. All that do not are awake.
    pub(super) fn new(
        particles: impl ExactSizeIterator<Item = Particle<bool>> + Clone,
        orbits: &Orbits,
        wakes_in_order: bool,
    ) -> Self {
        let n = particles.len();
        let grid = Plane::with_room_for(ticking("making the grid", n, particles.clone()).map(|it| it.head));
        let mut bodies =
            Self { grid, all: Vec::with_capacity(n), fault: None, orbits: orbits.clone(), wakes_in_order, claim: 0 };
        for particle in ticking("placing the particles", n, particles) {
            bodies.place(particle);
        }
        bodies.look_around();
        bodies
    }

    /// Leaves it with a view of nothing but its own tail.
    #[inline(always)]
    fn place(&mut self, Particle { head, tail, labelling, state: waits }: Particle<bool>) {
        let (index, mut view) = (self.all.len() as u32, View::EMPTY);
        if let Some(direction) = tail.and_then(|tail| head.direction_to(tail)) {
            self.grid.occupy(head.step(direction), TAIL, index);
            view = view.changed(labelling.port(direction), Seen::Empty, Seen::OwnTail);
        }
        let head = self.grid.occupy(head, HEAD, index);
        self.all.push(Body {
            head,
            view,
            mailbox: Mailbox::EMPTY,
            wiring: Wiring::new(labelling),
            awake: !waits,
            waits,
            is_blind: false,
        });
    }

    fn look_around(&mut self) {
        for body in ticking("looking around", self.all.len(), &mut self.all) {
            body.view = body.view.with_others(view(self.grid.around(body.head), body.wiring));
        }
    }

    #[inline]
    pub(super) fn head(&self, particle: usize) -> Node {
        self.grid.node(self.all[particle].head)
    }

    /// Starts to fetch the bodies around `particle`, so that its messages need not wait for them. Those beside it in a
    /// row, or beside these two, mostly come with them.
    #[inline(always)]
    pub(super) fn foresee_around(&self, particle: u32) {
        let head = self.all[particle as usize].head;
        for direction in [Direction::ALL[1], Direction::ALL[4]] {
            prefetch(self.all.as_ptr().wrapping_add(self.grid.owner(self.grid.neighbour(head, direction)) as usize));
        }
    }

    /// What `particle` would see, even if it is blind.
    pub(super) fn look(&self, particle: usize) -> View {
        let body = &self.all[particle];
        body.view.with_others(view(self.grid.around(body.head), body.wiring))
    }
}
