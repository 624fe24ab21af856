//! The markers, the pivot and the trail: they obey the leader, and pass its orders on towards the rear.

use amoebot_ram::Heading::{self, Back, Forward};

use super::code::Code;
use super::dismantle;
use super::leader::Leader;
use super::member::{Job, Memory};
use super::order::Order;
use super::turn::{Turn, behind_after};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Follower {
    pub(super) rank: Rank,
    duty: Duty,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Rank {
    Marker,
    Pivot,
    Trail,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
enum Duty {
    Rest,
    /// Takes one step as soon as the node is free, and then reports.
    Step(Heading, Report),
    /// Waits for the particle ahead to advance.
    Towed,
    /// Has asked the particle behind to follow.
    Towing,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
enum Report {
    /// Whoever is waiting sees the node become free.
    Nothing,
    Done(Heading),
    /// The particle behind is to take the same step.
    Relay,
}

impl Follower {
    pub(super) const fn resting(rank: Rank) -> Self {
        Self { rank, duty: Duty::Rest }
    }

    #[inline]
    pub(super) fn waits(&self) -> bool {
        matches!(self.duty, Duty::Rest | Duty::Towing)
    }

    /// Returns the particle's new job, if it has one.
    pub(super) fn activate(&mut self, code: &Code, memory: &mut Memory, turn: &mut Turn<'_>) -> Option<Job> {
        if let Some((from, order)) = turn.mail
            && let Some(job) = self.obey(from, order, code, memory, turn)
        {
            return Some(job);
        }
        if self.duty == Duty::Towed && turn.is_empty(Forward) {
            if memory.rear {
                self.duty = Duty::Step(Forward, Report::Done(Forward));
            } else {
                turn.send(Back, Order::Pull { trail: true });
                self.duty = Duty::Towing;
            }
        }
        if let Duty::Step(heading, report) = self.duty
            && turn.step(heading)
        {
            self.duty = Duty::Rest;
            match report {
                Report::Nothing => {}
                Report::Done(to) => turn.send(to, Order::Done),
                Report::Relay => turn.send(behind_after(heading), Order::Sidestep(heading)),
            }
        }
        None
    }

    /// An order from behind is the leader's, and is for this marker alone. One from ahead is for the whole trail.
    fn obey(
        &mut self,
        from: Heading,
        order: Order,
        code: &Code,
        memory: &mut Memory,
        turn: &mut Turn<'_>,
    ) -> Option<Job> {
        let (alone, rear) = (from == Back, memory.rear);
        match order {
            Order::Handover(_) if rear && turn.is_empty(Forward) => {}
            Order::Handover(_) if turn.is_empty(Forward) => {
                self.rank = Rank::Marker;
                turn.send(Back, Order::Enlist(1));
            }
            Order::Enlist(place) if usize::from(place) > code.gaps() => {
                self.rank = Rank::Pivot;
                turn.send(Forward, Order::Done);
            }
            // The line is too short for the machine.
            Order::Enlist(_) if rear => {}
            Order::Enlist(place) => {
                self.rank = Rank::Marker;
                turn.send(Back, Order::Enlist(place + 1));
                return (place == 1).then_some(Job::Leader(Leader::ENLISTING));
            }
            Order::Handover(_) | Order::Done | Order::Answer(_) => turn.send(Forward, order),

            Order::Push => self.duty = Duty::Step(from.opposite(), Report::Nothing),
            Order::Pull { trail } => {
                turn.send(from, Order::Ready);
                self.duty = if trail { Duty::Towed } else { Duty::Step(from, Report::Done(from)) };
            }
            Order::Ready => self.duty = Duty::Step(Forward, Report::Nothing),
            Order::Ask => turn.send(from, Order::Answer(!turn.is_empty(from.opposite()))),
            Order::Sidestep(heading) if alone => self.duty = Duty::Step(heading, Report::Done(behind_after(heading))),
            Order::Sidestep(heading) if rear => self.duty = Duty::Step(heading, Report::Done(Forward)),
            Order::Sidestep(heading) => self.duty = Duty::Step(heading, Report::Relay),
            Order::Retreat => {
                if !rear {
                    turn.send(Back, order);
                }
                self.duty = Duty::Step(Back, Report::Nothing);
            }

            Order::Carry => match memory.add_one() {
                true if !alone && !rear => turn.send(Back, order),
                carry => turn.send(from, Order::Answer(carry)),
            },
            Order::Enrol => match std::mem::replace(&mut memory.digits, 1) == 0 {
                false if !rear => turn.send(Back, order),
                fresh => turn.send(from, Order::Answer(fresh)),
            },
            Order::Store(place) => match std::mem::replace(&mut memory.place, place) {
                _ if rear => turn.send(Forward, Order::Done),
                former => turn.send(Back, Order::Store(former)),
            },

            Order::Drop(_) | Order::Dismantle { .. } if !rear => turn.send(Back, order),
            Order::Drop(expand) => {
                turn.send(Forward, Order::Rear);
                return Some(dismantle::settle(expand, turn));
            }
            Order::Rear => {
                memory.rear = true;
                turn.send(Forward, Order::Done);
            }
            Order::Dismantle { vanish: false } => return Some(dismantle::depart(0, memory, turn)),
            Order::Dismantle { vanish: true } | Order::Vanish => {
                if !turn.is_empty(Forward) {
                    turn.send(Forward, Order::Vanish);
                }
                return Some(Job::Gone);
            }
            Order::Escort { to, home } => return Some(dismantle::escort(to, home, turn)),
            Order::Trade(_) | Order::Release => {}
        }
        None
    }
}
