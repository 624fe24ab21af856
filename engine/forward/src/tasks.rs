//! Follows a leader's control from task to task, and takes a simple loop of tasks as an arithmetic series.
//!
//! Since prices are linear, it is enough to know how often each case comes up and the sum of each gap over those times.

use std::sync::Arc;

use amoebot_protocols::machine::{Code, Pc, Phase, Task};
use amoebot_ram::Op;
use amoebot_ram::execute::Lap;
use hashbrown::HashMap;
use num_bigint::BigInt;

use crate::cost::Bill;
use crate::isolated::Stance;
use crate::path::MAX_VALUE;
use crate::price::{Case, Course, Price, Prices, Stroke};
use crate::sheet::Sheet;
use crate::{Error, Jumps, Machinery, watch};

/// How the last instruction leaves the machine.
#[derive(Clone, Debug)]
pub(crate) struct End {
    pub(crate) pc: Pc,
    pub(crate) stance: Stance,
    pub(crate) entered: Vec<(Phase, u8)>,
}

struct Account {
    price: Arc<Price>,
    times: i128,
    /// Of each gap, and last of the reach.
    sums: Vec<i128>,
}

/// A machine between two tasks, and the tasks that it has done.
pub(crate) struct Tasks {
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

impl Tasks {
    pub(crate) fn new(pc: Pc, stance: Stance, gaps: Vec<u64>, trail: u64) -> Self {
        let (sheet, jumps, accounts) = (Sheet::new(trail), Jumps::default(), HashMap::new());
        Self { pc, stance, gaps, sheet, stroke: None, entered: Vec::new(), jumps, enrolled: 0, accounts }
    }

    /// Goes on until the program has ended, or with `one_instruction` until the next instruction begins.
    pub(crate) fn follow<P: Machinery>(
        &mut self,
        prices: &mut Prices<'_, P>,
        one_instruction: bool,
    ) -> Result<(), Error> {
        let code = prices.code;
        // The increments and decrements since the last task of any other kind.
        let mut path: Vec<(Pc, u8, i64)> = Vec::new();
        loop {
            let task = code.task(self.pc);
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
            self.go_to(code, next.pc);
            if next.fetched && one_instruction {
                return Ok(());
            }
            if self.jumps.tasks.is_multiple_of(1 << 16) {
                prices.watch.tell(watch::LOADING, Some(self.enrolled as f64 / (self.sheet.trail + 1) as f64))?;
            }
        }
    }

    pub(crate) fn go_to(&mut self, code: &Code, pc: Pc) {
        if code.phase(pc) != code.phase(std::mem::replace(&mut self.pc, pc)) {
            self.entered.push((code.phase(pc), self.stance.gap));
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
        let stroke = self.book_laps(prices, self.pc, course, reach, 1, &[])?;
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
            self.book_laps(prices, pc, Course::Yes, self.sheet.trail, times, &drift)?;
            self.shift(gap, change);
        }
        Error::unless(self.stance == stance, "the laps of a loop differ")?;
        if lap.apply(times - 1, &mut self.gaps).is_err() || self.gaps.iter().any(|&gap| gap > MAX_VALUE) {
            return Err(Error::TooLarge("a register passes 2^40".into()));
        }
        self.jumps.arithmetic += 1;
        Ok(())
    }

    /// Books the task at `pc` for `times` laps, from the present gaps and with `drift` added to them for each lap.
    fn book_laps<P: Machinery>(
        &mut self,
        prices: &mut Prices<'_, P>,
        pc: Pc,
        course: Course,
        reach: u64,
        times: u64,
        drift: &[(u8, i64)],
    ) -> Result<Stroke, Error> {
        let times = i128::from(times);
        let mut sums: Vec<i128> = self.gaps.iter().chain([&reach]).map(|&value| times * i128::from(value)).collect();
        for &(gap, change) in drift {
            sums[usize::from(gap)] += i128::from(change) * (times * (times - 1) / 2);
        }
        self.book(prices, pc, course, times, sums)
    }

    /// Books the task at `pc` so many `times` from the present stance, over which the gaps and the reach add up to `sums`.
    pub(crate) fn book<P: Machinery>(
        &mut self,
        prices: &mut Prices<'_, P>,
        pc: Pc,
        course: Course,
        times: i128,
        sums: impl IntoIterator<Item = i128>,
    ) -> Result<Stroke, Error> {
        let case = Case { stance: self.stance, task: prices.code.task(pc), course };
        let account = match self.accounts.entry((prices.code.phase(pc), case)) {
            hashbrown::hash_map::Entry::Occupied(known) => known.into_mut(),
            hashbrown::hash_map::Entry::Vacant(new) => {
                new.insert(Account { price: prices.of(case, pc)?, times: 0, sums: vec![0; self.gaps.len() + 1] })
            }
        };
        account.times += times;
        account.sums.iter_mut().zip(sums).for_each(|(sum, more)| *sum += more);
        self.stance = account.price.exit;
        Ok(account.price.stroke)
    }

    /// The cases that have been booked.
    pub(crate) fn prices(&self) -> impl Iterator<Item = (Case, Arc<Price>)> {
        self.accounts.iter().map(|(&(_, case), account)| (case, Arc::clone(&account.price)))
    }

    /// The cost of all that has been booked, for a protocol with so many `kinds` of message.
    pub(crate) fn bill(&self, kinds: usize) -> Bill {
        let mut bill = Bill::zero(kinds);
        for (&(phase, _), account) in &self.accounts {
            let sums: Vec<BigInt> = account.sums.iter().map(|&sum| sum.into()).collect();
            account.price.charge(&mut bill, phase, &account.times.into(), &sums);
        }
        bill
    }
}

impl Price {
    /// Adds to `bill` the cost of `times` tasks over which the gaps and the reach add up to `sums`.
    pub(crate) fn charge(&self, bill: &mut Bill, phase: Phase, times: &BigInt, sums: &[BigInt]) {
        bill.charge(phase, &self.constant, times);
        self.slopes.iter().zip(sums).for_each(|(slope, sum)| bill.charge(phase, slope, sum));
    }
}
