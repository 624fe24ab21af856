//! The serial rule: each leader's tree is drawn out along its ray, one node at a time.
//!
//! The leader sends an order to the pioneer, at the far end of the line. If the next node is occupied, that particle
//! joins the line with its subtree, whichever tree it was in. If it is empty, the pioneer moves in and pulls a chain:
//! back along the line to the nearest branch, and down the branch to a leaf. A report then returns to the leader.
//!
//! Several leaders wait for each other before every order. Their trees are congruent, so then either all annex or
//! all pull. No pioneer takes a node that a chain has left for a moment to be empty, nobody moves while a link is
//! being cut, and the trees stay congruent.

use std::fmt;

use amoebot_model::{Port, Role};

use super::post::{Post, Rank};
use crate::lines::council::{Council, Outcome, Vote};
use crate::lines::ports::{Direction, Frame, PortSet};
use crate::lines::{Activation, Message, Phase, Seat};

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
    Sit,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(in crate::lines) struct Serial {
    post: Post,
    mirrored: bool,
    pioneer: bool,
    /// In a leader, how many others have said that their lines are complete.
    complete: u8,
    task: Task,
}

/// Stored traces hold these texts, under the name of the phase.
impl fmt::Debug for Serial {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Straightening")
            .field("post", &self.post)
            .field("mirrored", &self.mirrored)
            .field("pioneer", &self.pioneer)
            .field("complete", &self.complete)
            .field("task", &self.task)
            .finish()
    }
}

impl Serial {
    /// Begins the phase in a leader, whose ray is in direction 0.
    pub fn lead(frame: Frame, branches: PortSet, leaders: u8, odd: bool, now: &mut Activation) -> Phase {
        let mut leader = Self::new(Rank::Leader { leaders, odd }, frame, branches);
        leader.report(now);
        leader.into()
    }

    /// Begins the phase in any other particle, whose parent is in direction 0, if its mail asks for that.
    pub fn call(frame: Frame, branches: PortSet, now: &mut Activation) -> Option<Phase> {
        now.senders(|message| matches!(message, Message::Annex | Message::Detach | Message::Pull(_))).first()?;
        let mut branch = Self::new(Rank::Branch, frame, branches);
        branch.step(now);
        Some(branch.into())
    }

    fn new(rank: Rank, Frame { zero: ahead, mirrored }: Frame, branches: PortSet) -> Self {
        let post = Post { rank, ahead, branches };
        Self { post, mirrored, pioneer: rank != Rank::Branch, complete: 0, task: Task::Hold }
    }

    /// A particle that has sat down by either rule, in the one state that all with its seat share.
    pub fn seated(Seat { forward, mirrored, leaders, leads }: Seat) -> Self {
        let rank = if leads { Rank::Leader { leaders, odd: false } } else { Rank::Line };
        let post = Post { rank, ..Post::line(forward) };
        Self { post, mirrored, pioneer: false, complete: 0, task: Task::Sit }
    }

    #[inline]
    pub fn seat(&self) -> Option<Seat> {
        matches!(self.task, Task::Sit).then(|| self.own_seat())
    }

    #[inline]
    fn own_seat(&self) -> Seat {
        let leaders = if let Rank::Leader { leaders, .. } = self.post.rank { leaders } else { 0 };
        Seat { forward: self.post.ahead, mirrored: self.mirrored, leaders, leads: leaders > 0 }
    }

    /// The port to its parent, while it rests on a branch.
    pub fn parent(&self) -> Option<Port> {
        (self.post.rank == Rank::Branch && self.waits()).then_some(self.post.ahead)
    }

    pub fn role(&self) -> Role {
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

    /// Nearly all activations of a run come here, so it works in place.
    #[inline(always)]
    pub fn step(&mut self, now: &mut Activation) {
        match self.task {
            Task::Move(to, follower) => self.advance(to, follower, now),
            Task::Sit => {}
            _ if matches!(self.post.rank, Rank::Line) && self.post.branches.is_empty() => self.relay(now),
            _ => self.attend(now),
        }
    }

    /// A particle of the line that has no branches hears only from its two neighbours on the line.
    #[inline(always)]
    fn relay(&mut self, now: &mut Activation) {
        let (ahead, behind) = (self.post.ahead, self.post.ahead.opposite());
        for port in [behind, ahead] {
            if let Some(message) = now.mail.get(port) {
                self.obey(port, message, now);
            }
        }
    }

    fn attend(&mut self, now: &mut Activation) {
        // An annexed child may annex its old parent next, and so replace the message that cut the link.
        let cut = now.senders(|message| matches!(message, Message::Detach | Message::Annex));
        self.post.branches = self.post.branches - cut;
        self.complete += now.senders_of(Message::Complete).len();
        match &mut self.task {
            Task::Finish => self.finish(),
            // A leader with a complete line has passed the barrier.
            Task::Confer(council) => {
                if council.hear(now) == Outcome::Tied || self.complete > 0 {
                    self.task = Task::Hold;
                    self.extend(false, now);
                }
            }
            _ => now.mail.iter().for_each(|(port, message)| self.obey(port, message, now)),
        }
    }

    /// At most one order or report is under way in a tree.
    #[inline(always)]
    fn obey(&mut self, port: Port, message: Message, now: &mut Activation) {
        match message {
            Message::Extend(more) => self.extend(more, now),
            Message::Pull(post) => self.follow(post.received(port, self.mirrored), now),
            Message::Annex => self.join_line(port, now),
            Message::Extended => self.report(now),
            Message::Sit => self.sit(now),
            _ => {}
        }
    }

    #[inline]
    fn extend(&mut self, more: bool, now: &mut Activation) {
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
            self.follow(Post::line(ahead), now);
        } else {
            self.sit(now);
        }
    }

    fn join_line(&mut self, from: Port, now: &mut Activation) {
        if self.post.ahead != from {
            now.send(self.post.ahead, Message::Detach);
        }
        self.post = Post { branches: self.post.branches, ..Post::line(from.opposite()) };
        self.pioneer = true;
        self.report(now);
    }

    /// Leaves its own post to a follower, and sets out for `next`.
    #[inline]
    fn follow(&mut self, next: Post, now: &mut Activation) {
        let own = std::mem::replace(&mut self.post, next);
        let follower = match (own.branches.first(), own.rank) {
            (Some(branch), rank) => {
                now.send(branch, Message::Pull(own.sent(branch, self.mirrored)));
                if rank == Rank::Branch {
                    self.post.branches = next.branches.with(own.ahead.opposite());
                }
                Follower::Branch
            }
            (None, Rank::Branch) => Follower::Nobody,
            (None, _) => Follower::Line,
        };
        self.task = Task::Move(own.ahead, follower);
        self.advance(own.ahead, follower, now);
    }

    /// Nobody else wants the node, so the expansion succeeds.
    #[inline]
    fn advance(&mut self, to: Port, follower: Follower, now: &mut Activation) {
        if now.view.is_expanded() {
            now.actions.contract();
            self.task = Task::Hold;
            if follower == Follower::Nobody {
                self.report(now);
            }
        } else if now.view.is_empty(to) {
            now.actions.expand(to);
            if follower == Follower::Line {
                now.send(to.opposite(), Message::Pull(Post::line(Direction::new(3))));
            }
        }
    }

    /// Passes the news that an order is done towards the leader, who gives the next.
    fn report(&mut self, now: &mut Activation) {
        match self.post.rank {
            Rank::Branch => now.send(self.post.ahead, Message::Extended),
            Rank::Line => now.send(self.post.ahead.opposite(), Message::Extended),
            Rank::Leader { leaders: 1, .. } => self.extend(false, now),
            Rank::Leader { leaders, odd } => {
                self.task = Task::Confer(Council::open(self.peers(), odd, Vote::PRESENT, now));
                self.post.rank = Rank::Leader { leaders, odd: !odd };
            }
        }
    }

    fn sit(&mut self, now: &mut Activation) {
        if self.post.rank == Rank::Line {
            now.send(self.post.ahead.opposite(), Message::Sit);
        }
        now.send_all(self.peers(), Message::Complete);
        self.finish();
    }

    /// This last barrier has one message each way and no answers, so nothing is sent to a leader that has its seat.
    fn finish(&mut self) {
        if self.complete < self.peers().len() {
            self.task = Task::Finish;
        } else {
            *self = Self::seated(self.own_seat());
        }
    }

    /// The other leaders, if this is one. They are in directions 3 and 2.
    fn peers(&self) -> PortSet {
        let frame = Frame { zero: self.post.ahead, mirrored: self.mirrored };
        (1..i32::from(self.own_seat().leaders)).map(|peer| frame.port(Direction::new(4 - peer))).collect()
    }
}
