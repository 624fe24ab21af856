//! The leader: it walks between the markers and gives them orders (sections 3.3, 5.3 and 5.4 of the paper).
//!
//! A gap widens when every marker ahead of it is pushed, from the front to the rear, and narrows when they are
//! pulled, from the rear to the front. The movement operations are the same two sweeps, carried on into the trail.

use amoebot_ram::Heading::{self, Back, Forward};
use amoebot_ram::Op;

use super::code::{Code, Pc, Task};
use super::dismantle::{Offset, Place};
use super::follower::{Follower, Rank};
use super::member::{Job, Memory};
use super::order::Order;
use super::turn::{Turn, behind_after};

/// All that the leader knows, and hands on when it trades roles with a marker.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Leader {
    pub(super) pc: Pc,
    /// The gap that it is in.
    pub(super) gap: u8,
    step: Step,
    cursor: Offset,
    /// The final place that it is taking to the next particle.
    carried: Option<Place>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
enum Step {
    /// Waits for the pivot to be appointed.
    Enlisting,
    /// The previous task is over.
    Begin,
    /// Goes to the front marker.
    ToFront,
    /// Goes to the rear end of its last gap.
    ToRear,
    /// Goes to this gap, to see whether it is closed.
    ToGap(u8),

    /// Front to rear: gives the marker ahead its order.
    Order,
    /// Waits for that marker to move on.
    Pushed,
    /// Waits for that marker's reply.
    Ordered,
    /// Goes back to the next marker, or to the trail.
    Return,
    /// Steps onto the neighbouring row itself.
    Sidestep(Heading),

    /// Has asked the second marker whether it touches the pivot.
    Asked,
    /// Waits for the particle behind to move back.
    Retreated,
    /// Rear to front: goes to the marker ahead, to pull it.
    Draw,
    /// Has asked a neighbour to follow it one step in this heading.
    Pulling(Heading),
    /// Takes that step.
    Leading(Heading),
    /// Waits for the marker that it pulled back.
    Drawn,

    /// Walks back, with the steps so far modulo the prime.
    Measuring(u16),
    /// Goes to the front marker, for it to count the push.
    Counting,
    /// Waits for that marker's carry.
    CountedAhead,
    /// Waits for the trail's carry.
    CountedBehind,
    /// Goes back to the front, for the next push.
    Resuming,

    /// Waits for the reply that ends the task.
    Waiting,
}

/// How an activation ends.
enum Then {
    /// Go on with this step in the next activation.
    Wait(Step),
    /// Go on with this step at once.
    Now(Step),
    /// Trade roles with the marker on that side, which goes on with this step.
    Trade(Heading, Step),
    /// The task is over, with this answer.
    Finish(bool),
    /// The machine has no more use for a leader.
    Resign,
}

use Then::{Finish, Now, Resign, Trade, Wait};

impl Leader {
    pub(super) const ENLISTING: Self = Self { step: Step::Enlisting, ..Self::between_tasks(Code::START, 0) };

    pub(super) const fn between_tasks(pc: Pc, gap: u8) -> Self {
        Self { pc, gap, step: Step::Begin, cursor: Offset::ZERO, carried: None }
    }

    pub(super) fn is_between_tasks(&self) -> bool {
        self.step == Step::Begin
    }

    #[inline]
    pub(super) fn waits(&self) -> bool {
        use Step::{Asked, CountedAhead, CountedBehind, Drawn, Enlisting, Ordered, Pulling, Waiting};
        matches!(self.step, Enlisting | Ordered | Asked | Pulling(_) | Drawn | CountedAhead | CountedBehind | Waiting)
    }

    /// Walks on, if it is in the middle of a gap. This is nearly all that a leader does, so it skips the rest.
    #[inline]
    pub(super) fn stride(&self, turn: &mut Turn<'_>) -> bool {
        match self.step {
            Step::ToFront | Step::Draw | Step::Resuming => !turn.walk(Forward),
            Step::ToRear | Step::Return => !turn.walk(Back),
            _ => false,
        }
    }

    /// Returns the particle's new job, if it leads no longer.
    pub(super) fn activate(&mut self, code: &Code, memory: &mut Memory, turn: &mut Turn<'_>) -> Option<Job> {
        const MARKER: Option<Job> = Some(Job::Follower(Follower::resting(Rank::Marker)));
        loop {
            match self.act(code, memory, turn) {
                Now(step) => self.step = step,
                Wait(step) => {
                    self.step = step;
                    turn.phase = if step == Step::Begin { code.phase(self.pc) } else { turn.phase };
                    return None;
                }
                Trade(side, step) => {
                    let gap = if side == Forward { self.gap - 1 } else { self.gap + 1 };
                    turn.send(side, Order::Trade(Self { gap, step, ..*self }));
                    return MARKER;
                }
                Finish(answer) => {
                    (self.pc, self.step) = (code.after(self.pc, answer).pc, Step::Begin);
                    turn.phase = code.phase(self.pc);
                    return None;
                }
                Resign => return MARKER,
            }
        }
    }

    fn act(&mut self, code: &Code, memory: &mut Memory, turn: &mut Turn<'_>) -> Then {
        let task = code.task(self.pc);
        let can_pass_back = self.gap < code.last_gap();
        match (self.step, turn.order()) {
            (Step::Enlisting, Some(Order::Done)) => Wait(Step::Begin),
            (Step::Begin, _) => self.begin(task, code),

            (Step::ToFront, _) if turn.walk(Forward) => match task {
                _ if self.gap > 0 => Trade(Forward, Step::ToFront),
                Task::Divides(_) => Now(Step::Measuring(0)),
                _ => Now(Step::Order),
            },
            (Step::ToRear, _) if turn.walk(Back) => {
                if can_pass_back {
                    Trade(Back, Step::ToRear)
                } else {
                    Self::address_rear(task, turn)
                }
            }
            (Step::ToGap(gap), _) if gap == self.gap => {
                if turn.is_empty(Forward) || turn.is_empty(Back) {
                    Now(Step::Draw)
                } else {
                    Finish(false)
                }
            }
            (Step::ToGap(gap), _) => {
                let side = if gap < self.gap { Forward } else { Back };
                if turn.walk(side) { Trade(side, self.step) } else { Wait(self.step) }
            }

            (Step::Order, _) => self.order_ahead(task, turn),
            (Step::Pushed, _) if turn.is_empty(Forward) => match task {
                Task::Inc(gap) if gap == self.gap => Finish(true),
                Task::Count => Now(Step::Counting),
                _ => Now(Step::Return),
            },
            (Step::Ordered, Some(Order::Done)) => Now(Step::Return),
            (Step::Ordered, Some(Order::Store(place))) => {
                self.carried = place;
                Now(Step::Return)
            }
            (Step::Return, _) if turn.walk(Back) => {
                if can_pass_back {
                    Trade(Back, Step::Order)
                } else {
                    self.end_sweep(task, memory, turn)
                }
            }
            (Step::Sidestep(heading), _) if turn.step(heading) => {
                turn.send(behind_after(heading), Order::Sidestep(heading));
                Wait(Step::Waiting)
            }

            (Step::Asked, Some(Order::Answer(true))) => Finish(false),
            (Step::Asked, Some(Order::Answer(false))) => {
                turn.send(Back, Order::Push);
                Wait(Step::Retreated)
            }
            (Step::Retreated, _) if turn.is_empty(Back) => Now(Step::Draw),
            (Step::Draw, _) if turn.walk(Forward) => {
                turn.send(Forward, Order::Pull { trail: false });
                Wait(Step::Pulling(Back))
            }
            (Step::Pulling(heading), Some(Order::Ready)) => Now(Step::Leading(heading)),
            (Step::Leading(heading), _) if turn.step(heading) => {
                Wait(if heading == Back { Step::Drawn } else { Step::Waiting })
            }
            (Step::Drawn, Some(Order::Done)) if self.gap > 0 => Trade(Forward, Step::Draw),

            (Step::Measuring(residue), _) => match task {
                Task::Divides(prime) if turn.step(Back) => Wait(Step::Measuring((residue + 1) % prime)),
                _ if turn.is_empty(Back) => Wait(self.step),
                _ => Finish(residue == 0),
            },
            (Step::Counting, _) if turn.walk(Forward) => {
                turn.send(Forward, Order::Carry);
                Wait(Step::CountedAhead)
            }
            (Step::CountedAhead, Some(Order::Answer(carry))) => {
                if carry && memory.add_one() {
                    Now(Step::ToRear)
                } else {
                    Finish(false)
                }
            }
            (Step::CountedBehind, Some(Order::Answer(true))) => Finish(true),
            (Step::CountedBehind, Some(Order::Answer(false))) => Now(Step::Resuming),
            (Step::Resuming, _) if turn.walk(Forward) => Finish(false),

            (Step::Waiting | Step::Drawn, Some(Order::Done)) => Finish(true),
            (Step::Waiting, Some(Order::Answer(answer))) => Finish(answer),
            (step, _) => Wait(step),
        }
    }

    fn begin(&mut self, task: Task, code: &Code) -> Then {
        match task {
            Task::Inc(_) | Task::Divides(_) | Task::Count | Task::Do(Op::Advance | Op::Next | Op::Rise) => {
                Now(Step::ToFront)
            }
            Task::Do(Op::Place(expand)) => {
                self.carried = Some(Place { offset: self.cursor, expand });
                Now(Step::ToFront)
            }
            Task::Do(Op::Aim(heading)) => {
                self.cursor = self.cursor.step(heading);
                Finish(true)
            }
            Task::TestDec(gap) if gap <= code.last_gap() => Now(Step::ToGap(gap)),
            Task::TestDec(_) | Task::Enrol | Task::Do(Op::Back | Op::Drop(_)) | Task::Dismantle | Task::Vanish => {
                Now(Step::ToRear)
            }
            Task::Stop => Wait(Step::Begin),
        }
    }

    fn order_ahead(&mut self, task: Task, turn: &mut Turn<'_>) -> Then {
        let (order, step) = match task {
            Task::Do(Op::Next) => (Order::Sidestep(Heading::Down), Step::Ordered),
            Task::Do(Op::Rise) => (Order::Sidestep(Heading::UpBack), Step::Ordered),
            Task::Do(Op::Place(_)) => (Order::Store(self.carried.take()), Step::Ordered),
            _ => (Order::Push, Step::Pushed),
        };
        turn.send(Forward, order);
        Wait(step)
    }

    /// Every marker ahead has obeyed. Now the leader does, and then those behind it.
    fn end_sweep(&mut self, task: Task, memory: &mut Memory, turn: &mut Turn<'_>) -> Then {
        match task {
            Task::Do(Op::Next) => Now(Step::Sidestep(Heading::Down)),
            Task::Do(Op::Rise) => Now(Step::Sidestep(Heading::UpBack)),
            Task::Do(Op::Place(_)) => {
                turn.send(Back, Order::Store(std::mem::replace(&mut memory.place, self.carried.take())));
                Wait(Step::Waiting)
            }
            _ => {
                turn.send(Back, Order::Pull { trail: task == Task::Do(Op::Advance) });
                Wait(Step::Pulling(Forward))
            }
        }
    }

    /// Begins a task that starts at the rear.
    fn address_rear(task: Task, turn: &mut Turn<'_>) -> Then {
        let (order, then) = match task {
            Task::Count => (Order::Carry, Wait(Step::CountedBehind)),
            Task::Enrol => (Order::Enrol, Wait(Step::Waiting)),
            Task::Do(Op::Back) => (Order::Retreat, Wait(Step::Retreated)),
            Task::Do(Op::Drop(expand)) => (Order::Drop(expand), Wait(Step::Waiting)),
            Task::Dismantle | Task::Vanish => (Order::Dismantle { vanish: task == Task::Vanish }, Resign),
            _ => (Order::Ask, Wait(Step::Asked)),
        };
        turn.send(Back, order);
        then
    }
}
