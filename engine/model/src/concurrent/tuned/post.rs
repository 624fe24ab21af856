//! Messages, from a sender's actions to the addressee's mailbox.
//!
//! In a stage of several they are put off, addressed and delivered in three short loops. Each keeps its work in
//! registers, and the last two have no branch that is hard to foretell.

use std::hint::cold_path;

use super::bodies::{Bodies, Body, Plane};
use super::desk::Desk;
use super::part::Part;
use crate::concurrent::{Protocol, Seen, View};
use crate::shared::grid::Cell;
use crate::shared::lattice::Wiring;
use crate::{Direction, Traffic};

/// Room is made for so many messages at a time.
const BUNDLE: usize = 128;

/// A message on its way to a node that held a head when the stage began.
#[derive(Clone, Copy)]
pub(super) struct Post<M> {
    /// The sender's node, and once it is addressed the addressee's.
    cell: Cell,
    /// Known once it is addressed.
    addressee: u32,
    direction: Direction,
    /// The sender's phase.
    phase: u16,
    message: M,
}

/// Pushes `item` if it is `wanted`, without a branch on that. There must be room, for even a call to the allocator
/// that is never made would keep the loop around it out of the registers.
#[inline(always)]
fn push_if(list: &mut Vec<u32>, item: u32, wanted: bool) {
    let length = list.len();
    assert!(length < list.capacity());
    list.push(item);
    list.truncate(length + usize::from(wanted));
}

/// Counts a message that is sent where there is no head.
#[cold]
fn lose(traffic: &mut Traffic) {
    (traffic.sent, traffic.lost) = (traffic.sent + 1, traffic.lost + 1);
}

impl<S, M: Copy> Desk<S, M> {
    /// Delivers at once what the only active particle has sent.
    #[inline(always)]
    pub(super) fn send_at_once<P: Protocol<Message = M>>(
        &mut self,
        protocol: &P,
        bodies: &mut Bodies,
        (head, view, wiring): (Cell, View, Wiring),
        phase: usize,
    ) {
        let Self { actions, woken, mailboxes, ledger, .. } = self;
        for (port, message) in actions.sent.letters() {
            let traffic = ledger.traffic(protocol, phase, message);
            if view.at(port) != Seen::Head {
                lose(traffic);
                continue;
            }
            traffic.sent += 1;
            let particle = bodies.grid.owner(bodies.grid.through(head, wiring, port));
            let addressee = &mut bodies.all[particle as usize];
            let port = addressee.wiring.port_against(wiring.direction(port));
            addressee.wake(particle, woken);
            mailboxes.make_room(1);
            if let Some(unread) = mailboxes.put(&mut addressee.mailbox, port, message) {
                cold_path();
                ledger.traffic(protocol, phase, &unread).overwritten += 1;
            }
            if addressee.is_blind {
                bodies.restore_sight(particle);
            }
        }
    }

    /// Puts off what one of several active particles has sent.
    #[inline(always)]
    pub(super) fn send_later<P: Protocol<Message = M>>(&mut self, protocol: &P, sender: &Body, phase: usize) {
        for (port, &message) in self.actions.sent.letters() {
            if sender.view.at(port) == Seen::Head {
                let direction = sender.wiring.direction(port);
                self.post.push(Post { cell: sender.head, addressee: 0, direction, phase: phase as u16, message });
            } else {
                lose(self.ledger.traffic(protocol, phase, &message));
            }
        }
    }

    /// Addresses and counts all its post. That must come before the moves.
    #[inline(never)]
    pub(super) fn address_all<P: Protocol<Message = M>>(&mut self, protocol: &P, grid: &Plane, part: &Part<S>) {
        for post in &mut self.post {
            self.ledger.traffic(protocol, post.phase.into(), &post.message).sent += 1;
            post.cell = grid.neighbour(post.cell, post.direction);
            post.addressee = grid.owner(post.cell);
            if part.has(post.addressee) {
                part.foresee_body(post.addressee);
            } else {
                cold_path();
                self.strays.push(*post);
            }
        }
    }

    /// Once the moves are made, delivers as much of its own post as is for `part`.
    #[inline(always)]
    pub(super) fn deliver_own<P: Protocol<Message = M>>(&mut self, protocol: &P, part: &mut Part<S>) {
        let mut post = std::mem::take(&mut self.post);
        self.deliver(protocol, part, &post);
        post.clear();
        self.post = post;
    }

    /// The same with any `post`.
    #[inline(never)]
    pub(super) fn deliver<P: Protocol<Message = M>>(&mut self, protocol: &P, part: &mut Part<S>, post: &[Post<M>]) {
        for bundle in post.chunks(BUNDLE) {
            self.woken.reserve(bundle.len());
            self.blind.reserve(bundle.len());
            self.mailboxes.make_room(bundle.len());
            self.deliver_bundle(protocol, part, bundle);
        }
    }

    #[inline(never)]
    fn deliver_bundle<P: Protocol<Message = M>>(&mut self, protocol: &P, part: &mut Part<S>, bundle: &[Post<M>]) {
        for &Post { cell, addressee, direction, phase, ref message } in bundle {
            let Some((body, _)) = part.get(addressee) else { continue };
            if body.head != cell {
                // It has just expanded.
                cold_path();
                self.ledger.traffic(protocol, phase.into(), message).lost += 1;
                continue;
            }
            if body.is_blind {
                cold_path();
                push_if(&mut self.blind, addressee, true);
            }
            push_if(&mut self.woken, addressee, !std::mem::replace(&mut body.awake, true));
            if let Some(unread) = self.mailboxes.put(&mut body.mailbox, body.wiring.port_against(direction), message) {
                cold_path();
                self.ledger.traffic(protocol, phase.into(), &unread).overwritten += 1;
            }
        }
    }

    /// Must follow the deliveries, which cannot change the grid.
    #[inline(always)]
    pub(super) fn restore_sight(&mut self, bodies: &mut Bodies) {
        while let Some(particle) = self.blind.pop() {
            bodies.restore_sight(particle);
        }
    }
}
