//! The parallel rule begins by making a particle with the greatest x the root, so that nobody is in the line's way.
//!
//! x rises by one in the leader's directions 0 and 5, and falls by one in 2 and 3. No particle can hold a distance, so
//! each tells its parent in unary how far its subtree reaches beyond the parent's x: one `Farther` for each unit, and
//! then `Exhausted`. It passes on one unit whenever all its children have answered and some have said `Farther`, and
//! the child that says so last reaches farthest. It asks for the next unit at once, so all levels work at one time.
//!
//! Nobody moves, and question and answer alternate on each edge. So no message is lost or replaced, and all is quiet
//! when the leader has its last answer.

use amoebot_model::{Port, Role};

use super::Flow;
use crate::lines::ports::{Direction, Frame, PortSet, number};
use crate::lines::{Activation, Message, Phase};

/// What a particle does with the next unit from its children.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
enum Duty {
    /// Drops it, being the leader.
    Lead,
    /// Drops it, since it only makes up for the step down from the parent.
    Skip,
    /// Passes it on.
    Answer,
    /// Keeps it until the parent asks.
    Hold,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(in crate::lines) struct Survey {
    /// Direction 0 is that of the parent, or in the leader that of the line.
    frame: Frame,
    children: PortSet,
    duty: Duty,
    /// How many children have been asked, and have yet to answer.
    awaited: u8,
    /// Those that have answered `Farther`.
    farther: PortSet,
    /// The child that reaches farthest so far, if any reaches beyond this particle.
    farthest: Option<Port>,
}

impl Survey {
    /// Begins in a lone leader.
    pub fn lead(frame: Frame, children: PortSet, now: &mut Activation) -> Phase {
        Self::begin(frame, children, Direction::new(0), Duty::Lead, now)
    }

    /// Begins in any other particle, if its parent asks for that.
    pub fn call(frame: Frame, children: PortSet, now: &mut Activation) -> Option<Phase> {
        let Message::Survey(from_parent) = now.mail.get(frame.zero)? else { return None };
        let duty = match from_parent.index() {
            0 | 5 => {
                now.send(frame.zero, Message::Farther);
                Duty::Hold
            }
            2 | 3 => Duty::Skip,
            _ => Duty::Answer,
        };
        Some(Self::begin(frame, children, from_parent.opposite(), duty, now))
    }

    /// `zero` is direction 0 of `frame`, as the leader counts.
    fn begin(frame: Frame, children: PortSet, zero: Direction, duty: Duty, now: &mut Activation) -> Phase {
        for child in children.iter() {
            now.send(child, Message::Survey(zero.turned(number(frame.direction(child)))));
        }
        Self { frame, children, duty, awaited: children.len(), farther: PortSet::NONE, farthest: None }.step(now)
    }

    pub fn role(&self) -> Role {
        if self.duty == Duty::Lead { Role::Leader } else { Role::Follower }
    }

    pub fn step(mut self, now: &mut Activation) -> Phase {
        let Frame { zero: parent, mirrored } = self.frame;
        for (port, message) in now.mail.iter() {
            match message {
                Message::Poll => self.duty = Duty::Answer,
                Message::Farther => (self.awaited, self.farther) = (self.awaited - 1, self.farther.with(port)),
                Message::Exhausted => self.awaited -= 1,
                Message::Lead(line) => {
                    let line = Frame { zero: parent.opposite(), mirrored }.port(line);
                    return self.pass_lead(line, self.children.with(parent), now);
                }
                Message::Pull(_) => return Flow::branch(parent, self.children, mirrored).step(now),
                _ => {}
            }
        }
        if self.awaited > 0 || self.duty == Duty::Hold {
            return self.into();
        }
        self.farthest = self.farther.first().or(self.farthest);
        match (self.duty, self.farther.is_empty()) {
            (Duty::Lead, true) => return self.pass_lead(self.frame.zero, self.children, now),
            (Duty::Lead, false) => {}
            (Duty::Skip, false) => self.duty = Duty::Answer,
            (_, exhausted) => {
                now.send(parent, if exhausted { Message::Exhausted } else { Message::Farther });
                self.duty = Duty::Hold;
            }
        }
        now.send_all(self.farther, Message::Poll);
        Self { awaited: self.farther.len(), farther: PortSet::NONE, ..self }.into()
    }

    /// The root becomes a child of its farthest child. If it has none, it is the outlet of the flow.
    fn pass_lead(self, line: Port, children: PortSet, now: &mut Activation) -> Phase {
        let mirrored = self.frame.mirrored;
        let Some(heir) = self.farthest else { return Flow::outlet(line, children, mirrored).step(now) };
        now.send(heir, Message::Lead(Frame { zero: heir, mirrored }.direction(line)));
        Flow::branch(heir, children.without(heir), mirrored).into()
    }
}
