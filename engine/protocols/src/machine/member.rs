//! The state of a particle from the moment that its line becomes a machine and a trail.

use amoebot_model::{Actions, Port, Role, View};
use amoebot_ram::Heading;

use super::code::Code;
use super::dismantle::{self, Escort, Place, Traveller};
use super::follower::{Follower, Rank};
use super::leader::Leader;
use super::order::{Letter, Order};
use super::turn::{Frame, Turn};
use super::{Message, Phase};
use crate::lines::Seat;

/// A particle of a machine or of its trail, or one that they have left behind.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Member {
    pub(super) job: Job,
    pub(super) memory: Memory,
    pub(super) frame: Frame,
    pub(super) phase: Phase,
}

/// What stays with a particle when it trades roles.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Memory {
    /// k.
    pub(super) leaders: u8,
    /// Its k binary digits of the count to 2^n, or on `unary` whether it has been counted.
    pub(super) digits: u8,
    pub(super) rear: bool,
    pub(super) place: Option<Place>,
}

impl Memory {
    /// Adds one to the digits, and returns the carry.
    pub(super) fn add_one(&mut self) -> bool {
        self.digits = (self.digits + 1) % (1 << self.leaders);
        self.digits == 0
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Job {
    Leader(Leader),
    Follower(Follower),
    Traveller(Traveller),
    Escort(Escort),
    /// In its final place, from which it expands if there is a heading.
    Settled(Option<Heading>),
    Gone,
}

impl Member {
    pub(super) fn joining(seat: Seat, leaders: u8) -> Self {
        Self {
            job: Job::Follower(Follower::resting(Rank::Trail)),
            memory: Memory { leaders, digits: 0, rear: seat.leads, place: None },
            frame: Frame { forward: seat.forward, mirrored: seat.mirrored },
            phase: Phase::Setup,
        }
    }

    /// The whole activation of a leader that is in the middle of a gap, where no mail reaches it. False for anybody else.
    #[inline]
    pub(super) fn stride(&self, view: View, actions: &mut Actions<Message>) -> bool {
        let Job::Leader(leader) = &self.job else { return false };
        leader.stride(&mut Turn { frame: self.frame, phase: self.phase, view, mail: None, actions })
    }

    pub(super) fn activate(
        &mut self,
        code: &Code,
        view: View,
        letter: Option<(Port, Letter)>,
        actions: &mut Actions<Message>,
    ) {
        let phase = letter.map_or(self.phase, |(_, letter)| letter.phase);
        let mail = letter.map(|(port, letter)| (self.frame.heading(port), letter.order));
        let turn = &mut Turn { frame: self.frame, phase, view, mail, actions };
        if let (Some((_, Order::Trade(leader))), Job::Follower(_)) = (mail, self.job) {
            self.job = Job::Leader(leader);
        }
        let job = match &mut self.job {
            Job::Leader(leader) => leader.activate(code, &mut self.memory, turn),
            Job::Follower(follower) => follower.activate(code, &mut self.memory, turn),
            Job::Traveller(traveller) => traveller.activate(turn),
            Job::Escort(escort) => escort.activate(&mut self.memory, turn),
            Job::Settled(expand) => Some(dismantle::settle(*expand, turn)),
            Job::Gone => None,
        };
        (self.job, self.phase) = (job.unwrap_or(self.job), turn.phase);
    }

    /// Whether it is idle until mail comes, whatever it sees.
    #[inline]
    pub(super) fn waits(&self) -> bool {
        match &self.job {
            Job::Leader(leader) => leader.waits(),
            Job::Follower(follower) => follower.waits(),
            Job::Settled(None) | Job::Gone => true,
            Job::Settled(Some(_)) | Job::Traveller(_) | Job::Escort(_) => false,
        }
    }

    pub(super) fn role(&self) -> Role {
        match self.job {
            Job::Leader(_) => Role::Leader,
            Job::Follower(Follower { rank: Rank::Marker, .. }) | Job::Traveller(_) | Job::Escort(_) => Role::Marker,
            Job::Follower(Follower { rank: Rank::Pivot, .. }) => Role::Pivot,
            Job::Follower(_) => Role::Follower,
            Job::Settled(_) => Role::Settled,
            Job::Gone => Role::Gone,
        }
    }
}
