//! The parallel rule goes on with a flow: the tree drains through its root, and each particle walks to the line's end.
//!
//! ```text
//!    o o o
//!   o o o O . w . w .       O is the outlet, and w are walkers on the lane
//!    o o   # # # # .        # have their seats
//! ```
//!
//! The root's node is the *outlet*. No node of the tree has a greater x, so the *lane* in direction 0 from it is free,
//! and so is the row beside the lane, where the line grows. Whoever is on the outlet leaves. A particle that leaves
//! a node of the tree pulls one child after it, so many gaps are on their way to the leaves at one time. Walkers need no
//! mail, and cannot overtake. The one that leaves nobody behind sits last, and leads the line from its far end.
//!
//! A particle leaves a node of the tree only if it has been pulled or is on the outlet, and it pulls only a head that
//! it sees. That head has not been pulled since it came, so it stays and the message arrives. Each node's post is in one
//! place, so no two particles want the same node.

use amoebot_model::{Actions, Port, Role, Seen, View};

use super::Serial;
use super::post::{Post, Rank};
use crate::lines::ports::{Direction, Frame, PortSet};
use crate::lines::{Activation, Message, Phase, Seat};

const OUTLET: Rank = Rank::Leader { leaders: 1, odd: false };

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
enum Task {
    /// Has expanded into the node of this post.
    Arrive(Post),
    /// Waits to be pulled, or on the outlet for its way to be clear.
    Hold(Post),
    /// Has been pulled, and waits for its way to be clear.
    Follow { own: Post, next: Post },
    /// Is on the lane. The line will be through the port `side`.
    Walk { ahead: Port, side: Port, last: bool },
    /// Has expanded into the line.
    Sit { ahead: Port, last: bool },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(in crate::lines) struct Flow {
    task: Task,
    mirrored: bool,
}

impl Flow {
    pub fn outlet(lane: Port, branches: PortSet, mirrored: bool) -> Self {
        Self { task: Task::Hold(Post { rank: OUTLET, ahead: lane, branches }), mirrored }
    }

    pub fn branch(parent: Port, branches: PortSet, mirrored: bool) -> Self {
        Self { task: Task::Hold(Post { rank: Rank::Branch, ahead: parent, branches }), mirrored }
    }

    pub fn role(&self) -> Role {
        match self.task {
            Task::Arrive(Post { rank: OUTLET, .. }) | Task::Hold(Post { rank: OUTLET, .. }) => Role::Leader,
            Task::Walk { last: true, .. } | Task::Sit { last: true, .. } => Role::Leader,
            _ => Role::Follower,
        }
    }

    #[inline]
    pub fn waits(&self) -> bool {
        matches!(self.task, Task::Hold(Post { rank: Rank::Branch, .. }))
    }

    /// Nearly all activations of a run are a walker's, and leave its state as it is. Says whether this was one.
    #[inline]
    pub fn stride(&self, view: View, actions: &mut Actions<Message>) -> bool {
        let Task::Walk { ahead, side, .. } = self.task else { return false };
        if view.is_expanded() {
            actions.contract();
        } else if view.is_empty(side) {
            return false;
        } else if view.is_empty(ahead) {
            actions.expand(ahead);
        }
        true
    }

    /// Any activation but a stride.
    pub fn step(self, now: &mut Activation) -> Phase {
        let Self { task, mirrored } = self;
        let task = match task {
            Task::Arrive(own) | Task::Hold(own) => match now.mail.get(own.ahead) {
                Some(Message::Pull(next)) => Task::Follow { own, next: next.received(own.ahead, mirrored) },
                _ => Task::Hold(own),
            },
            _ => task,
        };
        let moved = match task {
            Task::Sit { ahead, last } => {
                now.actions.contract();
                let seat = Seat { forward: ahead.opposite(), mirrored, leaders: last.into(), leads: last };
                return Serial::seated(seat).into();
            }
            _ if now.view.is_expanded() => {
                now.actions.contract();
                None
            }
            Task::Follow { own, next } => self.leave(own, own.ahead, now).map(|last| {
                let branches = if last { next.branches } else { next.branches.with(own.ahead.opposite()) };
                Task::Arrive(Post { branches, ..next })
            }),
            Task::Hold(own @ Post { rank: OUTLET, ahead, .. }) => {
                let side = Frame { zero: ahead, mirrored }.port(Direction::new(5));
                if now.view.is_empty(side) {
                    self.leave(own, side, now).map(|last| Task::Sit { ahead, last })
                } else {
                    self.leave(own, ahead, now).map(|last| Task::Walk { ahead, side, last })
                }
            }
            Task::Walk { ahead, side, last } => {
                now.actions.expand(side);
                Some(Task::Sit { ahead, last })
            }
            Task::Arrive(_) | Task::Hold(_) => None,
        };
        Self { task: moved.unwrap_or(task), mirrored }.into()
    }

    /// Hands its `own` post to a child and expands through `to`, if it can do both. Then it says whether it was the
    /// last of its subtree, and so had no child to wait for.
    fn leave(self, own: Post, to: Port, now: &mut Activation) -> Option<bool> {
        if !now.view.is_empty(to) {
            return None;
        }
        if !own.branches.is_empty() {
            let follower = own.branches.iter().find(|&branch| now.view.at(branch) == Seen::Head)?;
            now.send(follower, Message::Pull(own.sent(follower, self.mirrored)));
        }
        now.actions.expand(to);
        Some(own.branches.is_empty())
    }
}
