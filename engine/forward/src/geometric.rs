//! The fifth level: runs the many-register program of a `godel` machine, with a loop as a geometric series.
//!
//! Along a path G changes by known factors, and a lap multiplies it by a fixed ratio. So the sum of G at any
//! instruction follows from the sums of G where its paths begin and where they end, and likewise for its square.

use amoebot_ram::godel::Godel;
use amoebot_ram::{Instruction, Op};
use hashbrown::HashMap;
use num_bigint::BigInt;

use crate::isolated::Stance;
use crate::number::Number;
use crate::path::{Books, Last, Path, Step, follow};
use crate::powers::{Height, POINT, Powers, height_of};
use crate::price::{Prices, Stroke};
use crate::quadratic::{Class, Moments, Quadratics};
use crate::remainders::Remainders;
use crate::sheet::Sheet;
use crate::work::Traced;
use crate::{Error, Jumps, Machinery, watch};

/// All the times that a path was taken after a certain other one.
struct Account {
    /// The number of the path, of the one before it, and of its pair of sums.
    path: usize,
    previous: Option<usize>,
    sums: usize,
    /// The register that the one before it found empty.
    empty: Option<u8>,
    /// What it adds to the height of G, and how much more for each lap.
    rise: [Height; 2],
    stroke: Option<(Op, Stroke)>,
    counts: Counts,
}

/// How often a path and its lap were taken, and the sum of the trail's length over each.
#[derive(Clone, Copy, Default)]
struct Counts {
    times: [u128; 2],
    trail: [u128; 2],
}

struct Geometric<'a, 'p, P, N: Number> {
    prices: &'a mut Prices<'p, P>,
    godel: &'a Godel,
    sheet: &'a mut Sheet,
    quadratics: Quadratics,
    paths: Vec<Path>,
    numbers: HashMap<Path, usize>,
    opened: usize,
    powers: N::Powers,
    height: Height,
    remainders: Remainders,
}

pub(crate) fn too_large<N: Number>() -> Error {
    Error::TooLarge(format!("the Goedel number passes {} bits", N::Powers::MAX_BITS))
}

/// Runs the whole program, from `registers` and a leader in `stance`.
pub(crate) fn trace<P: Machinery, N: Number>(
    prices: &mut Prices<'_, P>,
    stance: Stance,
    registers: &mut [u64],
    sheet: &mut Sheet,
) -> Result<Traced<N>, Error> {
    let (routine, godel) = (prices.code.routine(), prices.code.godel().expect("this is the godel machine"));
    let (primes, budget) = (&godel.primes()[..registers.len()], prices.watch.paths);
    let mut books = Geometric::<P, N> {
        prices,
        godel,
        sheet,
        quadratics: Quadratics::new(stance),
        paths: Vec::new(),
        numbers: HashMap::new(),
        opened: 0,
        powers: N::Powers::new(primes),
        height: registers.iter().zip(primes).map(|(&value, &prime)| Height::from(value) * height_of(prime)).sum(),
        remainders: Remainders::new(primes),
    };
    let halted = follow(routine, registers, None, &mut books, budget)?;
    let geometric = halted.accounts.iter().filter(|account| account.counts.times[1] > 0);
    let geometric = geometric.map(|account| account.counts.times[0] as u64).sum();
    let moments = books.moments(&halted.accounts)?;
    let quadratics = books.quadratics;
    let end = quadratics.end().ok_or_else(|| Error::Irregular("the machine misses the end of its program".into()))?;
    let jumps = Jumps { paths: halted.paths, geometric, ..quadratics.jumps };
    Ok(Traced { bill: quadratics.total(&moments, books.prices.watch)?, jumps, end })
}

impl<P: Machinery, N: Number> Books for Geometric<'_, '_, P, N> {
    /// The number of the path before.
    type Context = Option<usize>;
    type Account = Account;

    fn open(&mut self, path: Path, previous: Option<usize>) -> Result<(Account, Option<usize>), Error> {
        let height = |step: &Step| Height::from(step.change) * height_of(self.prime(step));
        let rise = [path.before.iter().chain(&path.after).map(height).sum(), path.lap.iter().map(height).sum()];
        let stroke = match path.last {
            (index, Last::Do(_)) => self.quadratics.fit(self.prices, self.class(index), index)?.stroke,
            _ => None,
        };
        let empty = previous.and_then(|previous| match self.paths[previous].last.1 {
            Last::Zero(register) => Some(register),
            _ => None,
        });
        let path = *self.numbers.entry(path).or_insert_with_key(|path| {
            self.paths.push(path.clone());
            self.paths.len() - 1
        });
        self.powers.open();
        self.opened += 1;
        let counts = Counts::default();
        Ok((Account { path, previous, sums: self.opened - 1, empty, rise, stroke, counts }, Some(path)))
    }

    #[inline(always)]
    fn enter(&mut self, account: &mut Account, registers: &[u64], laps: u64) -> Result<(), Error> {
        let bits = (self.height >> POINT) as u64;
        if bits > N::Powers::MAX_BITS {
            return Err(too_large::<N>());
        }
        if bits < N::Powers::DWARFING_BITS
            && let Some(register) = account.empty
        {
            self.remainders.count(register, registers);
        }
        let (sheet, watch) = (&*self.sheet, &self.prices.watch);
        self.powers.add(account.sums, registers, self.height, &|| sheet.report(*watch))?;
        self.height += account.rise[0] + account.rise[1] * Height::from(laps);
        let Counts { times, trail } = &mut account.counts;
        times[0] += 1;
        times[1] += u128::from(laps);
        trail[0] += u128::from(sheet.trail);
        trail[1] += u128::from(sheet.trail) * u128::from(laps);
        account.stroke.map_or(Ok(()), |(op, stroke)| self.sheet.draw(op, stroke))
    }

    fn report(&self) -> Result<(), Error> {
        self.sheet.report(self.prices.watch)
    }
}

impl<P: Machinery, N: Number> Geometric<'_, '_, P, N> {
    fn prime(&self, step: &Step) -> u32 {
        self.godel.primes()[usize::from(step.register)]
    }

    /// Of the instruction at `index` of the flagged program, if no test fails.
    fn class(&self, index: u32) -> Class {
        match self.godel.flagged().instructions[index as usize] {
            Instruction::Inc { register, .. } => Class::Inc(register),
            Instruction::TestDec { register, .. } => Class::TestDec(register, 0),
            _ => unreachable!("all else sets a flag"),
        }
    }

    /// The sums for each class of instruction.
    fn moments(&mut self, accounts: &[Account]) -> Result<HashMap<Class, Moments<N>>, Error> {
        let watch = self.prices.watch;
        // For each path: its counts, and the sums where it begins and where it ends.
        let mut totals = vec![(Counts::default(), Moments::<N>::zero(), Moments::<N>::zero()); self.paths.len()];
        for (done, account) in accounts.iter().enumerate() {
            let pause = || watch.tell(watch::ADDING, Some(done as f64 / accounts.len() as f64));
            pause()?;
            let powers = Moments { powers: self.powers.take(account.sums, &pause)?, ..Moments::zero() };
            let (counts, begins, _) = &mut totals[account.path];
            for i in 0..2 {
                counts.times[i] += account.counts.times[i];
                counts.trail[i] += account.counts.trail[i];
            }
            begins.add(&powers);
            account.previous.inspect(|&previous| totals[previous].2.add(&powers));
        }
        let mut moments = HashMap::new();
        for (path, (counts, begins, ends)) in std::mem::take(&mut self.paths).iter().zip(totals) {
            watch.tell(watch::ADDING, Some(1.0))?;
            self.spread(path, counts, [begins.powers, ends.powers], &mut moments)?;
        }
        // Failed tests have been booked as if they left the remainder 1. The remainder changes only a constant.
        for (register, remainder, times) in self.remainders.others() {
            let (usual, class) = (Class::TestDec(register, 1), Class::TestDec(register, remainder));
            if moments.contains_key(&usual) {
                self.quadratics.fit_beside(self.prices, class, usual)?;
                moments.entry(class).or_insert_with(Moments::zero).times += times;
                moments.entry(usual).or_insert_with(Moments::zero).times -= times;
            }
        }
        Ok(moments)
    }

    /// Gives each instruction of `path` its share of the `moments`.
    fn spread(
        &mut self,
        path: &Path,
        counts: Counts,
        [begins, ends]: [[N; 2]; 2],
        moments: &mut HashMap<Class, Moments<N>>,
    ) -> Result<(), Error> {
        let with_counts =
            |i: usize, powers| Moments { times: counts.times[i].into(), trail: counts.trail[i].into(), powers };
        let mut once = with_counts(0, begins);
        self.book(&path.before, &mut once, moments)?;
        if !path.lap.is_empty() {
            let mut looped = with_counts(0, ends);
            for step in path.after.iter().rev() {
                looped.change(self.prime(step), -step.change);
            }
            let product = |change: i64| -> BigInt {
                path.lap.iter().filter(|step| step.change == change).map(|step| self.prime(step)).product()
            };
            let (up, down) = (product(1), product(-1));
            let series = |i: usize| {
                let (up, down) = (up.pow(i as u32 + 1), down.pow(i as u32 + 1));
                let difference = N::sum([&once.powers[i].times(&down), &looped.powers[i].times(&-&down)]);
                difference.over(&(down - up)).expect("a geometric series of whole numbers is one")
            };
            if counts.times[1] > 0 {
                self.book(&path.lap, &mut with_counts(1, [0, 1].map(series)), moments)?;
            }
            once = looped;
            self.book(&path.after, &mut once, moments)?;
        }

        let index = path.last.0;
        match (path.last.1, self.godel.flagged().instructions[index as usize]) {
            (Last::Cut, _) => Ok(()),
            (Last::Zero(register), _) => self.note(Class::TestDec(register, 1), index, &once, moments),
            (last, Instruction::Inc { register, next }) => {
                self.book(&[Step { index, register, change: 1 }], &mut once, moments)?;
                if let Last::Do(op) = last {
                    if matches!(op, Op::Drop(_)) {
                        once.trail -= &once.times;
                    }
                    self.note(self.class(next), next, &once, moments)?;
                }
                Ok(())
            }
            _ => unreachable!("an operation and the end each set a flag"),
        }
    }

    /// Books `steps` from the sums `now`, and leaves in them the sums after those steps.
    fn book(
        &mut self,
        steps: &[Step],
        now: &mut Moments<N>,
        moments: &mut HashMap<Class, Moments<N>>,
    ) -> Result<(), Error> {
        steps.iter().try_for_each(|step| {
            self.note(self.class(step.index), step.index, now, moments)?;
            now.change(self.prime(step), step.change);
            Ok(())
        })
    }

    fn note(
        &mut self,
        class: Class,
        index: u32,
        now: &Moments<N>,
        moments: &mut HashMap<Class, Moments<N>>,
    ) -> Result<(), Error> {
        self.quadratics.fit(self.prices, class, index)?;
        moments.entry(class).or_insert_with(Moments::zero).add(now);
        Ok(())
    }
}
