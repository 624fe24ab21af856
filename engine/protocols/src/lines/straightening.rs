//! Straightening: each leader's tree is drawn out along its ray, one node at a time.
//!
//! The leader sends an order to the pioneer, at the far end of the line. If the next node is occupied, that particle
//! joins the line with its subtree, whichever tree it was in. If it is empty, the pioneer moves in and pulls a chain:
//! back along the line to the nearest branch, and down the branch to a leaf. A report then returns to the leader.
//!
//! Several leaders wait for each other before every order. Their trees are congruent, so then either all annex or
//! all pull. No pioneer takes a node that a chain has left for a moment to be empty, nobody moves while a link is
//! being cut, and the trees stay congruent.

use amoebot_model::{Port, Role};

use super::council::{Council, Outcome, Vote};
use super::ports::{Direction, Frame, PortSet};
use super::{Activation, Message, Phase, Seat};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
enum Rank {
    Branch,
    Line,
    /// One of so many leaders, whose next round of the council is `odd` or not.
    Leader {
        leaders: u8,
        odd: bool,
    },
}

/// All that belongs to a node and not to the particle on it. A particle hands it to its follower.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Post {
    rank: Rank,
    /// Where the occupant goes when it is pulled: to its parent, or along the line.
    ahead: Port,
    /// The children that are not on the line.
    branches: PortSet,
}

impl Post {
    #[inline]
    fn map(self, turn: impl Fn(Port) -> Port) -> Self {
        Self { rank: self.rank, ahead: turn(self.ahead), branches: self.branches.iter().map(&turn).collect() }
    }

    fn line(ahead: Port) -> Self {
        Self { rank: Rank::Line, ahead, branches: PortSet::NONE }
    }
}

/// Who comes after a particle in a chain.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
enum Follower {
    /// A branch. It is told at once, so that nobody has to remember two posts.
    Branch,
    /// The next particle of the line. It is told at the last moment, so that it need not wait.
    Line,
    Nobody,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
enum Task {
    /// Waits for an order or a report.
    Hold,
    /// Moves through this port, to the node whose post it already has.
    Move(Port, Follower),
    /// A leader that waits for the others to finish their last order.
    Confer(Council),
    /// A leader whose line is complete, and which waits for the others'.
    Finish,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Straightening {
    post: Post,
    mirrored: bool,
    pioneer: bool,
    /// In a leader, how many others have said that their lines are complete.
    complete: u8,
    task: Task,
}

impl Straightening {
    /// Begins the phase in a leader, whose ray is in direction 0.
    pub fn lead(frame: Frame, branches: PortSet, leaders: u8, odd: bool, now: &mut Activation) -> Phase {
        let post = Post { rank: Rank::Leader { leaders, odd }, ahead: frame.zero, branches };
        Self { post, mirrored: frame.mirrored, pioneer: true, complete: 0, task: Task::Hold }.report(now)
    }

    /// Begins the phase in any other particle, whose parent is in direction 0, if its mail asks for that.
    pub fn call(frame: Frame, branches: PortSet, now: &mut Activation) -> Option<Phase> {
        let callers = now.senders(|message| matches!(message, Message::Annex | Message::Detach | Message::Pull(_)));
        let post = Post { rank: Rank::Branch, ahead: frame.zero, branches };
        let branch = Self { post, mirrored: frame.mirrored, pioneer: false, complete: 0, task: Task::Hold };
        (!callers.is_empty()).then(|| branch.step(now))
    }

    pub fn role(self) -> Role {
        match self.post.rank {
            Rank::Leader { .. } => Role::Leader,
            _ if self.pioneer => Role::Pioneer,
            _ => Role::Follower,
        }
    }

    #[inline]
    pub fn waits(&self) -> bool {
        !matches!(self.task, Task::Move(..))
    }

    #[inline]
    pub fn step(mut self, now: &mut Activation) -> Phase {
        if let Task::Move(to, follower) = self.task {
            return self.advance(to, follower, now);
        }
        // An annexed child may annex its old parent next, and so replace the message that cut the link.
        if !self.post.branches.is_empty() {
            let cut = now.senders(|message| matches!(message, Message::Detach | Message::Annex));
            self.post.branches = self.post.branches - cut;
        }
        if let Rank::Leader { leaders, .. } = self.post.rank {
            self.complete += now.senders(|message| message == Message::Complete).len();
            if self.task == Task::Finish {
                return self.finish(leaders);
            }
            // A leader with a complete line has passed the barrier.
            if let Task::Confer(council) = &mut self.task
                && (council.hear(now) == Outcome::Tied || self.complete > 0)
            {
                return Self { task: Task::Hold, ..self }.extend(false, now);
            }
        }
        self.obey(now)
    }

    /// At most one order or report is under way in a tree.
    #[inline]
    fn obey(self, now: &mut Activation) -> Phase {
        for (port, message) in now.mail.iter() {
            return match message {
                Message::Extend(more) => self.extend(more, now),
                Message::Pull(post) => {
                    let frame = Frame { zero: port.opposite(), mirrored: self.mirrored };
                    self.follow(post.map(|direction| frame.port(direction)), now)
                }
                Message::Annex => self.join_line(port, now),
                Message::Extended => self.report(now),
                Message::Sit => self.sit(now),
                _ => continue,
            };
        }
        self.into()
    }

    #[inline]
    fn extend(mut self, more: bool, now: &mut Activation) -> Phase {
        let Post { ahead, branches, .. } = self.post;
        let more = more || !branches.is_empty();
        if !self.pioneer {
            now.send(ahead, Message::Extend(more));
        } else if !now.view.is_empty(ahead) {
            // This holds even without `more`: another line may just have annexed this one's last branch.
            now.send(ahead, Message::Annex);
            self.post.branches = branches.without(ahead);
            self.pioneer = false;
        } else if more {
            return self.follow(Post::line(ahead), now);
        } else {
            return self.sit(now);
        }
        self.into()
    }

    fn join_line(mut self, from: Port, now: &mut Activation) -> Phase {
        if self.post.ahead != from {
            now.send(self.post.ahead, Message::Detach);
        }
        self.post = Post { branches: self.post.branches, ..Post::line(from.opposite()) };
        self.pioneer = true;
        self.report(now)
    }

    /// Leaves its own post to a follower, and sets out for `next`.
    #[inline]
    fn follow(mut self, mut next: Post, now: &mut Activation) -> Phase {
        let Post { rank, ahead, branches } = self.post;
        let follower = match branches.first() {
            Some(branch) => {
                let frame = Frame { zero: branch, mirrored: self.mirrored };
                let post = Post { branches: branches.without(branch), ..self.post };
                now.send(branch, Message::Pull(post.map(|port| frame.direction(port))));
                if rank == Rank::Branch {
                    next.branches = next.branches.with(ahead.opposite());
                }
                Follower::Branch
            }
            None if rank == Rank::Branch => Follower::Nobody,
            None => Follower::Line,
        };
        (self.post, self.task) = (next, Task::Move(ahead, follower));
        self.advance(ahead, follower, now)
    }

    /// Nobody else wants the node, so the expansion succeeds.
    #[inline]
    fn advance(mut self, to: Port, follower: Follower, now: &mut Activation) -> Phase {
        if now.view.is_expanded() {
            now.actions.contract();
            self.task = Task::Hold;
            if follower == Follower::Nobody {
                return self.report(now);
            }
        } else if now.view.is_empty(to) {
            now.actions.expand(to);
            if follower == Follower::Line {
                now.send(to.opposite(), Message::Pull(Post::line(Direction::new(3))));
            }
        }
        self.into()
    }

    /// Passes the news that an order is done towards the leader, who gives the next.
    fn report(mut self, now: &mut Activation) -> Phase {
        match self.post.rank {
            Rank::Branch => now.send(self.post.ahead, Message::Extended),
            Rank::Line => now.send(self.post.ahead.opposite(), Message::Extended),
            Rank::Leader { leaders: 1, .. } => return self.extend(false, now),
            Rank::Leader { leaders, odd } => {
                self.task = Task::Confer(Council::open(self.peers(leaders), odd, Vote::PRESENT, now));
                self.post.rank = Rank::Leader { leaders, odd: !odd };
            }
        }
        self.into()
    }

    fn sit(self, now: &mut Activation) -> Phase {
        let Self { post: Post { rank, ahead: forward, .. }, mirrored, .. } = self;
        let Rank::Leader { leaders, .. } = rank else {
            now.send(forward.opposite(), Message::Sit);
            return Phase::Seated(Seat { forward, mirrored, leaders: 0, leads: false });
        };
        now.send_all(self.peers(leaders), Message::Complete);
        self.finish(leaders)
    }

    /// This last barrier has one message each way and no answers, so nothing is sent to a leader that has its seat.
    fn finish(self, leaders: u8) -> Phase {
        if self.complete + 1 < leaders {
            return Self { task: Task::Finish, ..self }.into();
        }
        Phase::Seated(Seat { forward: self.post.ahead, mirrored: self.mirrored, leaders, leads: true })
    }

    fn peers(self, leaders: u8) -> PortSet {
        let frame = Frame { zero: self.post.ahead, mirrored: self.mirrored };
        (1..i32::from(leaders)).map(|peer| frame.port(Direction::new(4 - peer))).collect()
    }
}
