//! The third level: follows a leader's control from task to task, and takes a simple loop as an arithmetic series.
//!
//! Since prices are linear, it is enough to know how often each case comes up and the sum of each gap over those times.

use std::rc::Rc;

use amoebot_model::{Node, Settings};
use amoebot_protocols::machine::{Pc, Phase, Task};
use amoebot_ram::Op;
use amoebot_ram::execute::Lap;
use hashbrown::HashMap;
use num_bigint::BigInt;

use crate::cost::Bill;
use crate::price::{Case, Course, Price, Prices, Stroke};
use crate::rig::Stance;
use crate::{Error, Jumps, Machinery};

/// The widest gap. It keeps the sums within 128 bits.
const MAX_GAP: u64 = 1 << 40;

/// What a machine has drawn, in a plane in which its pen began at (0,0).
#[derive(Clone, Debug)]
pub(crate) struct Sheet {
    pub(crate) pen: Node,
    /// The particles behind the pivot.
    pub(crate) trail: u64,
    pub(crate) dropped: Vec<(Node, Option<Node>)>,
    /// The operations that have told the crew its places.
    pub(crate) briefing: Vec<Op>,
}

impl Sheet {
    pub(crate) fn new(trail: u64) -> Self {
        Self { pen: Node::new(0, 0), trail, dropped: Vec::new(), briefing: Vec::new() }
    }

    /// The node at `offset` from the pen.
    pub(crate) fn at(&self, offset: Node) -> Node {
        Node::new(self.pen.x + offset.x, self.pen.y + offset.y)
    }

    pub(crate) fn draw(&mut self, op: Op, stroke: Stroke) -> Result<(), Error> {
        if let Some((head, tail)) = stroke.dropped {
            self.trail = self.trail.checked_sub(1).ok_or(Error::Program("it drops the machine's own pivot".into()))?;
            self.dropped.push((self.at(head), tail.map(|tail| self.at(tail))));
        }
        if matches!(op, Op::Aim(_) | Op::Place(_)) {
            self.briefing.push(op);
        }
        self.pen = self.at(stroke.pen);
        Ok(())
    }
}

struct Account {
    price: Rc<Price>,
    times: u128,
    /// Of each gap, and last of the reach.
    sums: Vec<i128>,
}

/// A machine between two tasks, and the tasks that it has done.
pub(crate) struct Clerk {
    pub(crate) pc: Pc,
    pub(crate) stance: Stance,
    pub(crate) gaps: Vec<u64>,
    pub(crate) sheet: Sheet,
    /// The operation done last.
    pub(crate) stroke: Option<(Op, Stroke)>,
    /// Each phase that has begun since the start, with the leader's gap at that moment.
    pub(crate) entered: Vec<(Phase, u8)>,
    pub(crate) jumps: Jumps,
    enrolled: u64,
    accounts: HashMap<(Phase, Case), Account>,
}

impl Clerk {
    pub(crate) fn new(pc: Pc, stance: Stance, gaps: Vec<u64>, trail: u64) -> Self {
        let (sheet, jumps, accounts) = (Sheet::new(trail), Jumps::default(), HashMap::new());
        Self { pc, stance, gaps, sheet, stroke: None, entered: Vec::new(), jumps, enrolled: 0, accounts }
    }

    /// Goes on until the program has ended, or with `one_instruction` until the next instruction begins.
    pub(crate) fn follow<P: Machinery>(
        &mut self,
        prices: &mut Prices<'_, P>,
        one_instruction: bool,
        settings: &Settings,
    ) -> Result<(), Error> {
        let code = prices.code;
        // The increments and decrements since the last task of any other kind.
        let mut path: Vec<(Pc, u8, i64)> = Vec::new();
        loop {
            let (task, phase) = (code.task(self.pc), code.phase(self.pc));
            match task {
                Task::Dismantle | Task::Vanish | Task::Stop => return Ok(()),
                Task::TestDec(_) => {
                    if let Some(first) = path.iter().position(|&(pc, ..)| pc == self.pc) {
                        self.repeat(prices, &path[first..])?;
                        path.clear();
                    }
                }
                _ => {}
            }
            let (answer, change) = self.perform(prices, task)?;
            match change {
                Some((gap, change)) => path.push((self.pc, gap, change)),
                None => path.clear(),
            }
            let next = code.after(self.pc, answer);
            self.pc = next.pc;
            if code.phase(self.pc) != phase {
                self.entered.push((code.phase(self.pc), self.stance.gap));
            }
            if next.fetched && one_instruction {
                return Ok(());
            }
            if self.jumps.tasks.is_multiple_of(1 << 16) {
                Error::poll(settings)?;
            }
        }
    }

    /// Books one task. Returns its answer, and the gap that it changes and by how much.
    fn perform<P: Machinery>(
        &mut self,
        prices: &mut Prices<'_, P>,
        task: Task,
    ) -> Result<(bool, Option<(u8, i64)>), Error> {
        let (answer, change) = match task {
            Task::Inc(gap) => (true, Some((gap, 1))),
            Task::TestDec(gap) if self.gaps[usize::from(gap)] > 0 => (true, Some((gap, -1))),
            Task::TestDec(_) => (false, None),
            Task::Divides(prime) => (self.gaps[0].is_multiple_of(prime.into()), None),
            Task::Enrol => (self.enrolled <= self.sheet.trail, None),
            _ => (true, None),
        };
        if change.is_none() && prices.code.after(self.pc, answer).pc == self.pc {
            return Err(Error::Program("it never ends".into()));
        }
        let course = if answer || matches!(task, Task::Divides(_)) { Course::Yes } else { Course::No };
        let reach = if task == Task::Enrol && answer { self.enrolled } else { self.sheet.trail };
        let stroke = self.book(prices, self.pc, course, reach, 1, &[])?;
        self.jumps.tasks += 1;
        match (task, change) {
            (_, Some((gap, change))) => self.shift(gap, change),
            (Task::Enrol, _) => self.enrolled += 1,
            (Task::Do(op), _) => {
                self.sheet.draw(op, stroke)?;
                self.stroke = Some((op, stroke));
            }
            _ => {}
        }
        Ok((answer, change))
    }

    fn shift(&mut self, gap: u8, change: i64) {
        self.gaps[usize::from(gap)] = self.gaps[usize::from(gap)].strict_add_signed(change);
    }

    /// Books all the further laps of a loop that has just been gone round once.
    fn repeat<P: Machinery>(&mut self, prices: &mut Prices<'_, P>, tasks: &[(Pc, u8, i64)]) -> Result<(), Error> {
        let lap = Lap::new(tasks.iter().map(|&(pc, gap, change)| (pc.instruction(), gap, change)));
        let times = lap.times(&self.gaps).ok_or(Error::Program("it never ends".into()))?;
        if times == 0 {
            return Ok(());
        }
        let stance = self.stance;
        let drift: Vec<_> = lap.effects.iter().map(|effect| (effect.register, effect.change)).collect();
        for &(pc, gap, change) in tasks {
            self.book(prices, pc, Course::Yes, self.sheet.trail, times, &drift)?;
            self.shift(gap, change);
        }
        Error::unless(self.stance == stance, "the laps of a loop differ")?;
        if lap.apply(times - 1, &mut self.gaps).is_err() || self.gaps.iter().any(|&gap| gap > MAX_GAP) {
            return Err(Error::TooLarge("a register passes 2^40".into()));
        }
        self.jumps.arithmetic += 1;
        Ok(())
    }

    /// Books the task at `pc` for `times` laps, from the present gaps and with `drift` added to them for each lap.
    fn book<P: Machinery>(
        &mut self,
        prices: &mut Prices<'_, P>,
        pc: Pc,
        course: Course,
        reach: u64,
        times: u64,
        drift: &[(u8, i64)],
    ) -> Result<Stroke, Error> {
        let case = Case { stance: self.stance, task: prices.code.task(pc), course };
        let account = match self.accounts.entry((prices.code.phase(pc), case)) {
            hashbrown::hash_map::Entry::Occupied(known) => known.into_mut(),
            hashbrown::hash_map::Entry::Vacant(new) => {
                new.insert(Account { price: prices.of(case, pc)?, times: 0, sums: vec![0; self.gaps.len() + 1] })
            }
        };
        let times = u128::from(times);
        account.times += times;
        for (sum, &value) in account.sums.iter_mut().zip(self.gaps.iter().chain([&reach])) {
            *sum += (times * u128::from(value)) as i128;
        }
        for &(gap, change) in drift {
            account.sums[usize::from(gap)] += i128::from(change) * (times * (times - 1) / 2) as i128;
        }
        self.stance = account.price.exit;
        Ok(account.price.stroke)
    }

    /// Adds the cost of all that has been booked to `bill`.
    pub(crate) fn settle(&self, bill: &mut Bill) {
        for (&(phase, _), account) in &self.accounts {
            let sums: Vec<BigInt> = account.sums.iter().map(|&sum| sum.into()).collect();
            account.price.charge(bill, phase, &account.times.into(), &sums);
        }
    }
}

impl Price {
    /// Adds to `bill` the cost of `times` tasks over which the gaps and the reach add up to `sums`.
    pub(crate) fn charge(&self, bill: &mut Bill, phase: Phase, times: &BigInt, sums: &[BigInt]) {
        bill.charge(phase, &self.constant, times);
        self.slopes.iter().zip(sums).for_each(|(slope, sum)| bill.charge(phase, slope, sum));
    }
}
