//! The fifth level: runs the many-register program of a `godel` machine, with a simple loop as a geometric series.
//!
//! A lap multiplies G by a fixed ratio. So the sum of G over the laps of all runs of a loop follows from the sums of G
//! where those runs begin and where they end, and likewise for its square.

use amoebot_model::Settings;
use amoebot_ram::Instruction;
use amoebot_ram::execute::{Fault, Lap, Watcher, execute};
use amoebot_ram::godel::Godel;
use hashbrown::HashMap;
use num_bigint::{BigInt, BigUint};
use num_traits::One;

use crate::clerk::Sheet;
use crate::cost::Bill;
use crate::powers::Powers;
use crate::price::Prices;
use crate::quadratic::{Class, End, Moments, Quadratic};
use crate::rig::Stance;
use crate::{Error, Jumps, Machinery};

/// The most bits of G. The counters have twice as many, and the time to get them grows with the square.
pub(crate) const MAX_BITS: u64 = 1 << 21;

struct Account {
    quadratic: Quadratic,
    /// Of the instructions that ran outside a series.
    times: u64,
    trail: u128,
    sums: u32,
}

/// All runs of the loops that make the same changes in the same order.
struct Series {
    /// The account and the change of each instruction of a lap.
    lap: Vec<(usize, u8, i64)>,
    laps: u128,
    trail: u128,
    begins: u32,
    ends: u32,
}

struct Census<'a, 'p, P> {
    prices: &'a mut Prices<'p, P>,
    godel: &'a Godel,
    settings: &'a Settings,
    stance: Stance,
    sheet: &'a mut Sheet,
    jumps: &'a mut Jumps,
    powers: Powers,
    accounts: Vec<Account>,
    classes: HashMap<Class, usize>,
    series: Vec<Series>,
    /// The series of the loop at each instruction.
    loops: HashMap<u32, usize>,
    /// The powers of each prime modulo each prime, for one period.
    residues: Vec<Vec<Vec<u32>>>,
    end: Option<End>,
}

/// Charges the whole program, from `registers` of the flagged routine and a leader in `stance`.
pub(crate) fn trace<P: Machinery>(
    prices: &mut Prices<'_, P>,
    stance: Stance,
    registers: &mut [u64],
    (sheet, bill, jumps): (&mut Sheet, &mut Bill, &mut Jumps),
    settings: &Settings,
) -> Result<End, Error> {
    let godel = prices.code.godel().expect("only the godel machine has a Goedel code");
    let period = |modulus: u32, base: u32| {
        std::iter::successors(Some(1), |power| Some(power * base % modulus)).take(modulus as usize - 1).collect()
    };
    let residues = godel.primes().iter().map(|&p| godel.primes().iter().map(|&q| period(p, q)).collect()).collect();
    let mut census = Census {
        prices,
        godel,
        settings,
        stance,
        sheet,
        jumps,
        powers: Powers::new(godel.primes(), registers),
        accounts: Vec::new(),
        classes: HashMap::new(),
        series: Vec::new(),
        loops: HashMap::new(),
        residues,
        end: None,
    };
    census.check_size()?;
    execute(godel.flagged(), registers, u64::MAX, &mut census).map_err(|fault| match fault {
        Fault::Watcher(error) => error,
        fault => Error::Program(fault.to_string()),
    })?;
    census.settle(bill)
}

impl<P: Machinery> Census<'_, '_, P> {
    fn account(&mut self, class: Class, index: u32) -> Result<usize, Error> {
        if let Some(&known) = self.classes.get(&class) {
            return Ok(known);
        }
        let quadratic = Quadratic::fit(self.prices, self.godel, self.stance, class, index)?;
        self.jumps.arithmetic += quadratic.series;
        self.accounts.push(Account { quadratic, times: 0, trail: 0, sums: self.powers.open() });
        self.classes.insert(class, self.accounts.len() - 1);
        Ok(self.accounts.len() - 1)
    }

    /// G modulo the prime of `register`, which holds 0.
    fn remainder(&self, register: u8, registers: &[u64]) -> u32 {
        let prime = self.godel.primes()[usize::from(register)];
        let factors = self.residues[usize::from(register)].iter().zip(registers).filter(|&(_, &value)| value > 0);
        factors.fold(1, |product, (period, &value)| product * period[(value as u32 % (prime - 1)) as usize] % prime)
    }

    fn check_size(&self) -> Result<(), Error> {
        if self.powers.bits() > MAX_BITS {
            return Err(Error::TooLarge(format!("the Goedel number passes {MAX_BITS} bits")));
        }
        Ok(())
    }

    fn series(&mut self, lap: &Lap) -> Result<usize, Error> {
        if let Some(&known) = self.loops.get(&lap.instructions[0]) {
            return Ok(known);
        }
        let mut changes = Vec::new();
        for &index in &lap.instructions {
            changes.push(match self.godel.flagged().instructions[index as usize] {
                Instruction::Inc { register, .. } => (self.account(Class::Inc(register), index)?, register, 1),
                Instruction::TestDec { register, .. } => {
                    (self.account(Class::TestDec(register, 0), index)?, register, -1)
                }
                _ => unreachable!("a lap holds only increments and tests"),
            });
        }
        let series = self.series.iter().position(|series| series.lap == changes).unwrap_or_else(|| {
            let (begins, ends) = (self.powers.open(), self.powers.open());
            self.series.push(Series { lap: changes, laps: 0, trail: 0, begins, ends });
            self.series.len() - 1
        });
        self.loops.insert(lap.instructions[0], series);
        Ok(series)
    }

    /// For a loop that sets flags: each lap then draws, and may shorten the trail.
    fn repeat_one_by_one(&mut self, lap: &Lap, times: u64) -> Result<(), Error> {
        for _ in 0..times {
            for &index in &lap.instructions {
                let registers = self.powers.registers().to_vec();
                self.step(index, &registers)?;
            }
        }
        Ok(())
    }

    fn settle(self, bill: &mut Bill) -> Result<End, Error> {
        let sums: Vec<[BigInt; 2]> = self.powers.finish().into_iter().map(|pair| pair.map(BigInt::from)).collect();
        let single = |account: &Account| {
            let [number, square] = sums[account.sums as usize].clone();
            Moments { times: account.times.into(), number, square, trail: account.trail.into() }
        };
        let mut moments: Vec<Moments> = self.accounts.iter().map(single).collect();
        let prime = |register: u8| self.godel.primes()[usize::from(register)];
        for series in &self.series {
            let product = |sign: i64| -> BigInt {
                let factors = series.lap.iter().filter(|&&(_, _, change)| change == sign);
                factors.fold(BigUint::one(), |product, &(_, register, _)| product * prime(register)).into()
            };
            let (up, down) = (product(1), product(-1));
            let mut totals = [0, 1].map(|i| {
                let (up, down) = (up.pow(i + 1), down.pow(i + 1));
                (&sums[series.begins as usize][i as usize] - &sums[series.ends as usize][i as usize]) * &down
                    / (&down - up)
            });
            for &(account, register, change) in &series.lap {
                let moments = &mut moments[account];
                moments.times += series.laps;
                moments.trail += series.trail;
                moments.number += &totals[0];
                moments.square += &totals[1];
                for (total, factor) in totals.iter_mut().zip([prime(register), prime(register).pow(2)]) {
                    if change > 0 { *total *= factor } else { *total /= factor }
                }
            }
        }
        for (account, moments) in self.accounts.iter().zip(&moments) {
            bill.add(&account.quadratic.total(moments)?);
        }
        self.end.ok_or_else(|| Error::Irregular("the machine misses the end of its program".into()))
    }
}

impl<P: Machinery> Watcher for Census<'_, '_, P> {
    type Error = Error;

    fn step(&mut self, index: u32, registers: &[u64]) -> Result<(), Error> {
        let (class, change) = match self.godel.flagged().instructions[index as usize] {
            Instruction::Inc { register, .. } => (Class::Inc(register), Some((register, 1))),
            Instruction::TestDec { register, .. } if registers[usize::from(register)] > 0 => {
                (Class::TestDec(register, 0), Some((register, -1)))
            }
            Instruction::TestDec { register, .. } => {
                (Class::TestDec(register, self.remainder(register, registers)), None)
            }
            _ => return Ok(()),
        };
        let account = self.account(class, index)?;
        let account = &mut self.accounts[account];
        account.times += 1;
        account.trail += u128::from(self.sheet.trail);
        self.powers.add(account.sums);
        if let Some((register, change)) = change {
            self.powers.change(register, change);
        }
        if let Some((op, stroke)) = account.quadratic.stroke {
            self.sheet.draw(op, stroke)?;
        }
        if account.quadratic.end.is_some() {
            self.end = account.quadratic.end.clone();
        }
        self.jumps.tasks += 1;
        if self.jumps.tasks.is_multiple_of(1 << 12) {
            self.check_size()?;
            Error::poll(self.settings)?;
        }
        Ok(())
    }

    fn repeat(&mut self, lap: &Lap, times: u64, _: &[u64]) -> Result<(), Error> {
        let series = self.series(lap)?;
        let series = &mut self.series[series];
        if series.lap.iter().any(|&(account, ..)| self.accounts[account].quadratic.stroke.is_some()) {
            return self.repeat_one_by_one(lap, times);
        }
        series.laps += u128::from(times);
        series.trail += u128::from(times) * u128::from(self.sheet.trail);
        self.powers.add(series.begins);
        for effect in lap.effects.iter().filter(|effect| effect.change != 0) {
            self.powers.change(effect.register, effect.change.saturating_mul(times as i64));
        }
        let ends = series.ends;
        self.check_size()?;
        self.powers.add(ends);
        self.jumps.geometric += 1;
        Ok(())
    }
}
