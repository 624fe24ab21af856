//! Moves, and showing them to the neighbours. Nothing here depends on the protocol, so it is compiled only once.
//!
//! Showing is most of the cost. Where many walk past the same particles, those that only wait for mail are made *blind*:
//! they are marked on the grid, and are shown nothing until they have mail.

use super::FEW;
use super::bodies::{Bodies, view};
use crate::concurrent::{Ledger, Motion, Seen};
use crate::shared::grid::{Around, Cell, HEAD, MARK, TAIL};
use crate::shared::lattice::Wiring;
use crate::shared::start::Orbits;
use crate::{Breach, Fault, Port, Start};

/// A move that waits until every active particle has looked.
#[derive(Clone, Copy)]
pub(super) struct Move {
    pub(super) particle: u32,
    /// The phase that it is counted in.
    pub(super) phase: u16,
    pub(super) motion: Motion,
}

impl Move {
    /// Of two contenders the lesser wins: by port, then by orbit, then by index. Contractions come last.
    #[inline]
    fn rank(self, orbits: &Orbits) -> u64 {
        const BITS: u32 = Start::MAX_PARTICLES.ilog2() + 1;
        let port = if let Motion::Expand(port) = self.motion { port.index() as u64 } else { 6 };
        (port << BITS | orbits.first(self.particle as usize) as u64) << BITS | u64::from(self.particle)
    }
}

/// Those of the heads `around` a cell, by `ports`, that are to be shown a move. Only `MANY` moves look for the blind.
#[inline(always)]
fn sighted<const MANY: bool>(ports: u32, around: Around, wiring: Wiring) -> u32 {
    if MANY { ports & !u32::from(Around::PORTS[wiring.index()][around.marks_key()]) } else { ports }
}

impl Bodies {
    /// Makes all the `moves` of a stage, and clears them.
    #[inline(always)]
    pub(super) fn make(&mut self, moves: &mut Vec<Move>, woken: &mut Vec<u32>, ledger: &mut Ledger) {
        match moves[..] {
            [] => return,
            [only] => self.attempt(only, woken, ledger),
            _ => self.make_several(moves, woken, ledger),
        }
        moves.clear();
    }

    /// Makes a move if it is possible, and counts it.
    #[inline(always)]
    pub(super) fn attempt(
        &mut self,
        Move { particle, phase, motion }: Move,
        woken: &mut Vec<u32>,
        ledger: &mut Ledger,
    ) {
        let moved = match motion {
            Motion::Stay => false,
            Motion::Expand(port) => self.expand_one(particle, port, woken),
            Motion::Contract => self.contract_one(particle, woken),
        };
        if moved {
            ledger.count_moves(phase.into(), 1);
        }
    }

    fn expand_one(&mut self, particle: u32, port: Port, woken: &mut Vec<u32>) -> bool {
        self.expand::<false>(particle, port, woken)
    }

    fn contract_one(&mut self, particle: u32, woken: &mut Vec<u32>) -> bool {
        self.contract::<false>(particle, woken)
    }

    fn make_several(&mut self, moves: &mut [Move], woken: &mut Vec<u32>, ledger: &mut Ledger) {
        if self.wakes_in_order || self.may_contend(moves) {
            moves.sort_unstable_by_key(|deferred| deferred.rank(&self.orbits));
        }
        if moves.len() <= FEW {
            return moves.iter().for_each(|&deferred| self.attempt(deferred, woken, ledger));
        }
        for &mut Move { particle, phase, motion } in moves {
            // It may have begun to wait, and an earlier move may have passed it.
            if self.all[particle as usize].is_blind {
                self.restore_sight(particle);
            }
            let moved = match motion {
                Motion::Stay => false,
                Motion::Expand(port) => self.expand::<true>(particle, port, woken),
                Motion::Contract => self.contract::<true>(particle, woken),
            };
            ledger.count_moves(phase.into(), moved.into());
        }
    }

    /// Each claims the node that it wants, and notices an earlier claim. That takes less time than sorting.
    fn may_contend(&mut self, moves: &[Move]) -> bool {
        // The owner of an empty node means nothing, so it can hold the claim: a number that is no particle's.
        self.claim = self.claim.wrapping_add(1) | 1 << 31;
        moves.iter().any(|deferred| match (deferred.motion, &self.all[deferred.particle as usize]) {
            (Motion::Expand(port), body) if body.view.is_empty(port) => {
                let wanted = self.grid.neighbour(body.head, body.wiring.direction(port));
                let is_claimed = self.grid.owner(wanted) == self.claim;
                self.grid.set_owner(wanted, self.claim);
                is_claimed
            }
            _ => false,
        })
    }

    #[inline(always)]
    fn expand<const MANY: bool>(&mut self, particle: u32, port: Port, woken: &mut Vec<u32>) -> bool {
        let body = &mut self.all[particle as usize];
        let (tail, before, wiring) = (body.head, body.view, body.wiring);
        if before.is_expanded() {
            return self.refuse(particle, Breach::ExpandsTwice);
        } else if !before.is_empty(port) {
            return false;
        }
        let head = self.grid.enter_through(tail, wiring, port);
        let around = self.grid.around(head);
        let view = view(around, wiring).changed(port.opposite(), Seen::Head, Seen::OwnTail);
        self.grid.toggle(head, HEAD);
        self.grid.toggle(tail, HEAD | TAIL);
        self.grid.set_owner(head, particle);
        (body.head, body.view) = (head, view);
        let behind = sighted::<MANY>(before.heads(), self.grid.around(tail), wiring);
        self.show::<MANY>(tail, wiring, behind, (Seen::Head, Seen::Tail), woken);
        self.show::<MANY>(
            head,
            wiring,
            sighted::<MANY>(view.heads(), around, wiring),
            (Seen::Empty, Seen::Head),
            woken,
        );
        true
    }

    #[inline(always)]
    fn contract<const MANY: bool>(&mut self, particle: u32, woken: &mut Vec<u32>) -> bool {
        let body = &mut self.all[particle as usize];
        let Some(port) = body.view.own_tail() else { return self.refuse(particle, Breach::ContractsTwice) };
        let (tail, wiring) = (self.grid.through(body.head, body.wiring, port), body.wiring);
        let around = self.grid.around(tail);
        let others = view(around, wiring).heads() ^ 1 << port.opposite().index();
        self.grid.toggle(tail, TAIL);
        body.view = body.view.changed(port, Seen::OwnTail, Seen::Empty);
        self.show::<MANY>(tail, wiring, sighted::<MANY>(others, around, wiring), (Seen::Tail, Seen::Empty), woken);
        true
    }

    #[cold]
    fn refuse(&mut self, particle: u32, breach: Breach) -> bool {
        let fault = Fault { particle: particle as usize, breach };
        self.fault = Some(self.fault.map_or(fault, |other| other.min(fault)));
        false
    }

    /// Shows a change of `cell` to the heads at these `ports` of `wiring`. One of `MANY` moves blinds those that wait.
    #[inline(always)]
    fn show<const MANY: bool>(
        &mut self,
        cell: Cell,
        wiring: Wiring,
        ports: u32,
        (from, to): (Seen, Seen),
        woken: &mut Vec<u32>,
    ) {
        for port in Port::each(ports) {
            let particle = self.grid.owner(self.grid.through(cell, wiring, port));
            let neighbour = &mut self.all[particle as usize];
            neighbour.view = neighbour.view.changed(neighbour.wiring.port_against(wiring.direction(port)), from, to);
            if !neighbour.waits {
                neighbour.wake(particle, woken);
            } else if MANY && !neighbour.has_mail() && !std::mem::replace(&mut neighbour.is_blind, true) {
                self.grid.toggle(neighbour.head, MARK);
            }
        }
    }

    /// Lets `particle` see again, if it is blind.
    #[cold]
    pub(super) fn restore_sight(&mut self, particle: u32) {
        let (view, body) = (self.look(particle as usize), &mut self.all[particle as usize]);
        if std::mem::take(&mut body.is_blind) {
            body.view = view;
            self.grid.toggle(body.head, MARK);
        }
    }
}
