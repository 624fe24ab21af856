//! Machines in the middle of their work, for checking and measuring one task on its own.

use amoebot_model::Port;

use super::code::Pc;
use super::follower::{Follower, Rank};
use super::leader::Leader;
use super::member::{Job, Member, Memory};
use super::turn::Frame;
use super::{Machine, ShapeFormation, State};

/// A machine whose leader is about to begin a task.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Preparation {
    /// The number of leaders in the whole system.
    pub leaders: u8,
    /// The task.
    pub pc: Pc,
    /// The gap that the leader is in.
    pub gap: u8,
    /// The number of particles behind the pivot.
    pub trail: usize,
    /// How many particles will pass the next count on: from the front, those whose digits are all 1 on `godel`, and
    /// from the pivot, those that have been counted on `unary`.
    pub full: usize,
}

impl ShapeFormation {
    /// The states of such a machine's particles from the rear to the front, for particles whose port 0 is forward and
    /// whose port numbers grow anticlockwise. Their distances are the caller's choice.
    pub fn prepare(&self, preparation: Preparation) -> Vec<State> {
        let Preparation { leaders, pc, gap, trail, full } = preparation;
        let code = self.code(leaders);
        let front = trail + code.gaps() + 1;
        let member = |index: usize| {
            let job = match index {
                _ if index < trail => Job::Follower(Follower::resting(Rank::Trail)),
                _ if index == trail => Job::Follower(Follower::resting(Rank::Pivot)),
                _ if index + usize::from(gap) + 1 == front => Job::Leader(Leader::between_tasks(pc, gap)),
                _ => Job::Follower(Follower::resting(Rank::Marker)),
            };
            let digits = match self.machine {
                Machine::Godel if front - index < full => (1 << leaders) - 1,
                Machine::Unary if index <= trail && trail - index < full => 1,
                _ => 0,
            };
            let memory = Memory { leaders, digits, rear: index == 0, place: None };
            let frame = Frame { forward: Port::ALL[0], mirrored: false };
            State::Machine(Member { job, memory, frame, phase: code.phase(pc) })
        };
        (0..=front).map(member).collect()
    }

    /// Points a leader that is between tasks at the task at `pc`. Any other state stays as it is.
    pub fn redirect(&self, state: &mut State, pc: Pc) {
        if let State::Machine(Member { job: Job::Leader(leader), memory, phase, .. }) = state {
            (leader.pc, *phase) = (pc, self.code(memory.leaders).phase(pc));
        }
    }
}
