//! A particle that walks through empty space while all others sleep. A marker machine spends nearly all its time so.
//!
//! Nobody can see such a particle, so it is lifted off the grid, and a step only has to check that the way is clear.
//! Every activation is still computed.

use std::ops::Deref;

use super::swarm::Swarm;
use crate::Scheduler;
use crate::concurrent::{Actions, Mail, Motion, Protocol, Seen, View};
use crate::shared::clock::{Clock, Time};
use crate::shared::grid::{Cell, HEAD, TAIL};
use crate::shared::mishap::Mishap;

#[derive(Clone, Copy)]
struct Walker<S> {
    head: Cell,
    view: View,
    state: S,
    moves: u64,
}

impl<P: Protocol, H: Deref<Target = P>> Swarm<H> {
    /// Whether `particle` is contracted, sees nobody and has no mail.
    #[inline(always)]
    pub(super) fn is_in_the_open(&self, particle: usize) -> bool {
        let body = &self.bodies.all[particle];
        body.view == View::EMPTY && !body.has_mail()
    }

    /// Lets `particle`, which is in the open and the only one awake, make up to `most` plain moves. Gives their number.
    #[inline(never)]
    pub(super) fn walk(
        &mut self,
        particle: usize,
        most: u64,
        scheduler: Scheduler,
        clock: &mut Clock,
        time: &mut Time,
    ) -> u64 {
        let (head, state) = (self.bodies.all[particle].head, self.states[particle]);
        let delay = self.delay(particle as u32, scheduler);
        let by_role = matches!(scheduler, Scheduler::Starve(..));
        // The time is passed afterwards, all at once. If it runs out, the walk is made again, as far as it got.
        let (mut most, mut timed) = (most, false);
        let walker = loop {
            let walker = self.stride(particle, Walker { head, view: View::EMPTY, state, moves: 0 }, most, by_role);
            if timed || walker.moves == 0 {
                break walker;
            }
            (most, timed) = (clock.repeat(particle as u32, walker.moves, delay, time), true);
            if most == walker.moves {
                break walker;
            }
        };
        if walker.moves > 0 {
            self.land(particle, walker);
            let phase = self.protocol.phase(&state);
            self.desk.ledger.count_work(phase, walker.moves);
            self.desk.ledger.count_moves(phase, walker.moves);
            self.desk.ledger.now = time.now;
        }
        walker.moves
    }

    /// Where the walker gets to before it does anything but move, or anybody could see it. It changes nothing.
    #[inline(always)]
    fn stride(&mut self, particle: usize, mut walker: Walker<P::State>, most: u64, by_role: bool) -> Walker<P::State> {
        let (protocol, labelling, home) = (&*self.protocol, self.bodies.all[particle].wiring.labelling(), walker.head);
        let (phase, role) = (protocol.phase(&walker.state), protocol.role(&walker.state));
        let (mail, mut actions) = (Mail::EMPTY, Actions::NONE);
        self.bodies.grid.toggle(home, HEAD);
        while walker.moves < most {
            // In place, and put back only at the end: copying the state to and fro would make each step wait for it.
            let (before, state) = (walker.state, &mut walker.state);
            actions.clear();
            if !P::IS_SCRIPTED {
                protocol.activate(state, walker.view, &mail, &mut actions);
            } else if !Mishap::put_off(|| protocol.activate(state, walker.view, &mail, &mut actions)) {
                break;
            }
            let is_as_before = protocol.phase(state) == phase && (!by_role || protocol.role(state) == role);
            let is_plain = actions.sent.is_empty() && is_as_before && !protocol.waits(state);
            let moved = match actions.motion {
                Motion::Expand(port) if is_plain && !walker.view.is_expanded() => {
                    let view = View::EMPTY.changed(port.opposite(), Seen::Empty, Seen::OwnTail);
                    self.bodies.grid.step_into_the_open(walker.head, labelling.direction(port)).map(|head| (head, view))
                }
                Motion::Contract if is_plain && walker.view.is_expanded() => Some((walker.head, View::EMPTY)),
                _ => None,
            };
            let Some((head, view)) = moved else {
                walker.state = before;
                break;
            };
            (walker.head, walker.view, walker.moves) = (head, view, walker.moves + 1);
        }
        self.bodies.grid.toggle(home, HEAD);
        walker
    }

    fn land(&mut self, particle: usize, Walker { head, view, state, .. }: Walker<P::State>) {
        let (grid, body) = (&mut self.bodies.grid, &mut self.bodies.all[particle]);
        grid.toggle(body.head, HEAD);
        (body.head, body.view, self.states[particle]) = (head, view, state);
        grid.toggle(head, HEAD);
        grid.set_owner(head, particle as u32);
        if let Some(direction) = body.tail() {
            grid.toggle(grid.step(head, direction), TAIL);
        }
    }
}
