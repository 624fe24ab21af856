//! The third level on `unary`: an instruction is one task, and a loop of them is an arithmetic series.

use amoebot_protocols::machine::{Code, Pc};
use amoebot_ram::Op;

use crate::isolated::Stance;
use crate::path::{Books, Last, Path, Step, follow};
use crate::price::{Case, Course, Prices, Stroke};
use crate::sheet::Sheet;
use crate::tasks::{End, Tasks};
use crate::work::Traced;
use crate::{Error, Jumps, Machinery};

/// All the times that a path was taken from one stance.
struct Account {
    path: Path,
    stance: Stance,
    stroke: Option<(Op, Stroke)>,
    times: u64,
    /// The sum of the laps, and of the laps that came before each lap.
    laps: u128,
    earlier_laps: u128,
    /// For each gap and last for the trail, as they stood at the beginning: its sum, and its sum times the laps.
    sums: Vec<[u128; 2]>,
}

struct Unary<'a, 'p, P> {
    prices: &'a mut Prices<'p, P>,
    sheet: &'a mut Sheet,
}

/// The last instruction of `path` and how it goes, if that is a task of the tracing.
fn last_task(path: &Path) -> Option<(u32, Course)> {
    match path.last {
        (index, Last::Zero(_)) => Some((index, Course::No)),
        (index, Last::Do(_)) => Some((index, Course::Yes)),
        (_, Last::Halt | Last::Cut) => None,
    }
}

impl<P: Machinery> Unary<'_, '_, P> {
    /// Moves `stance` on over the instruction at `index`, and gives what that draws.
    fn pass(&mut self, stance: &mut Stance, index: u32, course: Course) -> Result<Stroke, Error> {
        let pc = self.prices.code.fetch(index);
        let price = self.prices.of(Case { stance: *stance, task: self.prices.code.task(pc), course }, pc)?;
        *stance = price.exit;
        Ok(price.stroke)
    }

    fn pass_all(&mut self, mut stance: Stance, steps: &[Step]) -> Result<Stance, Error> {
        steps.iter().try_for_each(|step| self.pass(&mut stance, step.index, Course::Yes).map(drop))?;
        Ok(stance)
    }
}

impl<P: Machinery> Books for Unary<'_, '_, P> {
    type Context = Stance;
    type Account = Account;

    fn open(&mut self, path: Path, stance: Stance) -> Result<(Account, Stance), Error> {
        let between_laps = self.pass_all(stance, &path.before)?;
        Error::unless(self.pass_all(between_laps, &path.lap)? == between_laps, "the laps of a loop differ")?;
        let mut exit = self.pass_all(between_laps, &path.after)?;
        let stroke = last_task(&path).map(|(index, course)| self.pass(&mut exit, index, course)).transpose()?;
        let stroke = if let Last::Do(op) = path.last.1 { stroke.map(|stroke| (op, stroke)) } else { None };
        let sums = vec![[0; 2]; self.prices.code.gaps() + 1];
        Ok((Account { path, stance, stroke, times: 0, laps: 0, earlier_laps: 0, sums }, exit))
    }

    #[inline(always)]
    fn enter(&mut self, account: &mut Account, gaps: &[u64], laps: u64) -> Result<(), Error> {
        let add = |[sum, weighted]: &mut [u128; 2], value: u64| {
            *sum += u128::from(value);
            *weighted += u128::from(value) * u128::from(laps);
        };
        account.sums.iter_mut().zip(gaps).for_each(|(sums, &gap)| add(sums, gap));
        add(&mut account.sums[gaps.len()], self.sheet.trail);
        account.times += 1;
        account.laps += u128::from(laps);
        account.earlier_laps += u128::from(laps) * u128::from(laps.saturating_sub(1)) / 2;
        account.stroke.map_or(Ok(()), |(op, stroke)| self.sheet.draw(op, stroke))
    }

    fn report(&self) -> Result<(), Error> {
        self.sheet.report(self.prices.watch)
    }
}

impl Account {
    /// Books each task of the path, with the sums of the gaps at that point.
    fn settle<P: Machinery>(&self, tasks: &mut Tasks, prices: &mut Prices<'_, P>) -> Result<(), Error> {
        let Self { path, times, laps, .. } = self;
        let (times, laps) = (i128::from(*times), *laps as i128);
        let add = |sums: &mut [i128], steps: &[Step], times: i128| {
            steps.iter().for_each(|step| sums[usize::from(step.register)] += i128::from(step.change) * times);
        };
        tasks.stance = self.stance;
        let mut book = |sums: &mut [i128], steps: &[Step], times: i128| {
            steps.iter().try_for_each(|step| {
                tasks.book(prices, prices.code.fetch(step.index), Course::Yes, times, sums.iter().copied())?;
                add(sums, &[*step], times);
                Ok::<(), Error>(())
            })
        };
        let [mut once, mut in_laps] = [0, 1].map(|i| self.sums.iter().map(|sums| sums[i] as i128).collect::<Vec<_>>());
        book(&mut once, &path.before, times)?;
        add(&mut in_laps, &path.before, laps);
        add(&mut in_laps, &path.lap, self.earlier_laps as i128);
        book(&mut in_laps, &path.lap, laps)?;
        add(&mut once, &path.lap, laps);
        book(&mut once, &path.after, times)?;
        if let Some((index, course)) = last_task(path) {
            tasks.book(prices, prices.code.fetch(index), course, times, once)?;
        }
        Ok(())
    }
}

/// Runs the machine from a leader that is about to do the task at `pc` in `stance`, up to the dismantling itself.
pub(crate) fn trace<P: Machinery>(
    prices: &mut Prices<'_, P>,
    (pc, stance): (Pc, Stance),
    gaps: &mut [u64],
    sheet: &mut Sheet,
) -> Result<Traced, Error> {
    let (code, budget) = (prices.code, prices.watch.paths);
    let mut tasks = Tasks::new(pc, stance, gaps.to_vec(), sheet.trail);
    if pc == Code::START {
        tasks.follow(prices, true)?;
    }
    let halted = follow(code.routine(), &mut tasks.gaps, tasks.stance, &mut Unary { prices, sheet }, budget)?;
    halted.accounts.iter().try_for_each(|account| account.settle(&mut tasks, prices))?;
    tasks.sheet.trail = sheet.trail;
    tasks.stance = halted.context;
    tasks.go_to(code, code.fetch(halted.at));
    tasks.follow(prices, false)?;
    gaps.copy_from_slice(&tasks.gaps);

    let loops = halted.accounts.iter().filter(|account| account.laps > 0).map(|account| account.times).sum::<u64>();
    let jumps = Jumps { paths: halted.paths, arithmetic: tasks.jumps.arithmetic + loops, ..tasks.jumps };
    let bill = tasks.bill(P::KINDS.len());
    Ok(Traced { bill, jumps, end: End { pc: tasks.pc, stance: tasks.stance, entered: tasks.entered } })
}
