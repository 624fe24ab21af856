//! The cost of one many-register instruction on the `godel` machine, as a polynomial in the Goedel number G.
//!
//! The clerk works the instruction out for three small numbers, which fixes the polynomial, and for two more, which
//! must agree with it.

use amoebot_model::Settings;
use amoebot_protocols::machine::{Pc, Phase, Task};
use amoebot_ram::godel::Godel;
use amoebot_ram::{Instruction, Op};
use num_bigint::BigInt;
use num_traits::Zero;

use crate::clerk::Clerk;
use crate::cost::Bill;
use crate::price::{Prices, Stroke};
use crate::rig::Stance;
use crate::{Error, Machinery};

/// The instructions that share one polynomial.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Class {
    Inc(u8),
    /// With the remainder of G by the register's prime, which is 0 if the register is not.
    TestDec(u8, u32),
}

/// How many instructions of a class ran, and the sums over them.
#[derive(Clone, Debug, Default)]
pub(crate) struct Moments {
    pub(crate) times: BigInt,
    pub(crate) number: BigInt,
    pub(crate) square: BigInt,
    pub(crate) trail: BigInt,
}

/// How the last instruction leaves the machine.
#[derive(Clone, Debug)]
pub(crate) struct End {
    pub(crate) pc: Pc,
    pub(crate) stance: Stance,
    pub(crate) entered: Vec<(Phase, u8)>,
}

pub(crate) struct Quadratic {
    /// The coefficients of 1, G, G^2 and the trail's length, all times `divisor`.
    terms: [Bill; 4],
    divisor: BigInt,
    /// The operation that the instruction's flag sets off.
    pub(crate) stroke: Option<(Op, Stroke)>,
    /// Present if its flag ends the program.
    pub(crate) end: Option<End>,
    /// The arithmetic series that went into it.
    pub(crate) series: u64,
}

impl Quadratic {
    /// Fits `class`, to which the instruction at `index` belongs. Every instruction begins and ends in `stance`.
    pub(crate) fn fit<P: Machinery>(
        prices: &mut Prices<'_, P>,
        godel: &Godel,
        stance: Stance,
        class: Class,
        index: u32,
    ) -> Result<Self, Error> {
        let (Class::Inc(register) | Class::TestDec(register, _)) = class;
        let prime = u64::from(godel.primes()[usize::from(register)]);
        let sets_no_flag = |number: u64| godel.flags().all(|(flag, _)| !number.is_multiple_of(flag.into()));
        let (successor, samples): (u32, Vec<(u64, u64)>) = match (class, godel.flagged().instructions[index as usize]) {
            (Class::TestDec(_, remainder @ 1..), Instruction::TestDec { zero, .. }) => {
                let numbers = (0..).map(|quotient| quotient * prime + u64::from(remainder));
                (zero, numbers.filter(|&number| sets_no_flag(number)).map(|number| (number, number)).take(5).collect())
            }
            (_, Instruction::TestDec { next, .. }) => {
                (next, (1..).filter(|&rest| sets_no_flag(rest)).map(|rest| (rest * prime, rest)).take(5).collect())
            }
            (_, Instruction::Inc { next, .. }) => {
                (next, (1..).filter(|&rest| sets_no_flag(rest)).map(|rest| (rest, rest * prime)).take(5).collect())
            }
            _ => unreachable!("only increments and tests have a class"),
        };

        let (mut stroke, mut end, mut series) = (None, None, 0);
        let mut work_out = |(before, after): (u64, u64), trail: u64| {
            let mut clerk = Clerk::new(prices.code.fetch(index), stance, vec![before, 0], trail);
            clerk.follow(prices, true, &Settings::default())?;
            if godel.flagged().instructions[successor as usize] == Instruction::Halt {
                let ended = matches!(prices.code.task(clerk.pc), Task::Dismantle | Task::Vanish | Task::Stop);
                Error::unless(ended, "the machine misses the end of its program")?;
                end = Some(End { pc: clerk.pc, stance: clerk.stance, entered: clerk.entered.clone() });
            } else {
                let right = clerk.pc == prices.code.fetch(successor) && clerk.gaps == [after, 0];
                Error::unless(right && clerk.stance == stance, "an instruction goes wrong")?;
            }
            (stroke, series) = (clerk.stroke, series + clerk.jumps.arithmetic);
            let mut bill = Bill::zero(P::KINDS.len());
            clerk.settle(&mut bill);
            Ok::<Bill, Error>(bill)
        };
        let costs = [work_out(samples[0], 1)?, work_out(samples[1], 1)?, work_out(samples[2], 1)?];
        let longer = work_out(samples[0], 2)?;
        let checks = [(samples[3].0, 4, work_out(samples[3], 4)?), (samples[4].0, 7, work_out(samples[4], 7)?)];

        let (terms, divisor) = interpolate([0, 1, 2].map(|i| BigInt::from(samples[i].0)), &costs, &longer);
        let quadratic = Self { terms, divisor, stroke, end, series };
        for (number, trail, cost) in checks {
            let number = BigInt::from(number);
            let once = Moments { times: 1.into(), square: &number * &number, number, trail: trail.into() };
            Error::unless(quadratic.total(&once)? == cost, "an instruction's cost is not quadratic")?;
        }
        Ok(quadratic)
    }

    pub(crate) fn total(&self, moments: &Moments) -> Result<Bill, Error> {
        let sums = [&moments.times, &moments.number, &moments.square, &moments.trail];
        let entry = |entry: usize| {
            let scaled: BigInt = self.terms.iter().zip(sums).map(|(term, sum)| &term.0[entry] * sum).sum();
            Error::unless((&scaled % &self.divisor).is_zero(), "an instruction's cost is no whole number")?;
            Ok(scaled / &self.divisor)
        };
        (0..self.terms[0].0.len()).map(entry).collect::<Result<_, _>>().map(Bill)
    }
}

/// Lagrange's polynomial through `costs` at `numbers` with a trail of 1, and `longer` at the first with a trail of 2.
fn interpolate(numbers: [BigInt; 3], costs: &[Bill; 3], longer: &Bill) -> ([Bill; 4], BigInt) {
    let [a, b, c] = &numbers;
    let divisor = (b - a) * (c - a) * (c - b);
    let weights = [(c - b, b, c), (a - c, a, c), (b - a, a, b)];
    let mut terms = [(); 4].map(|()| Bill(Vec::new()));
    for entry in 0..longer.0.len() {
        let per_particle = (&longer.0[entry] - &costs[0].0[entry]) * &divisor;
        let mut coefficients = [-&per_particle, BigInt::zero(), BigInt::zero(), per_particle];
        for (cost, (weight, u, v)) in costs.iter().zip(&weights) {
            let scaled = &cost.0[entry] * weight;
            coefficients[0] += &scaled * *u * *v;
            coefficients[1] -= &scaled * (*u + *v);
            coefficients[2] += scaled;
        }
        terms.iter_mut().zip(coefficients).for_each(|(term, coefficient)| term.0.push(coefficient));
    }
    (terms, divisor)
}
