//! The cost of one many-register instruction on the `godel` machine, as a polynomial in the Goedel number G.
//!
//! Its tasks are followed for three small numbers, which fixes the polynomial, and for two more, which
//! must agree with it.

use std::sync::Arc;

use amoebot_protocols::machine::Task;
use amoebot_ram::{Instruction, Op};
use hashbrown::HashMap;
use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{One, Zero};

use crate::cost::Bill;
use crate::isolated::Stance;
use crate::number::Number;
use crate::price::{Case, Price, Prices, Stroke};
use crate::tasks::{End, Tasks};
use crate::watch::{self, Watch};
use crate::{Error, Jumps, Machinery};

/// The instructions that share one polynomial.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Class {
    Inc(u8),
    /// With the remainder of G by the register's prime, which is 0 if the register is not.
    TestDec(u8, u32),
}

/// How many instructions of a class ran, and the sums over them.
#[derive(Clone, Debug)]
pub(crate) struct Moments<N> {
    pub(crate) times: BigInt,
    /// Of G, and of its square.
    pub(crate) powers: [N; 2],
    pub(crate) trail: BigInt,
}

impl<N: Number> Moments<N> {
    pub(crate) fn zero() -> Self {
        Self { times: BigInt::ZERO, powers: [(); 2].map(|()| N::of(&BigInt::ZERO)), trail: BigInt::ZERO }
    }

    pub(crate) fn add(&mut self, other: &Self) {
        self.times += &other.times;
        self.trail += &other.trail;
        self.powers.iter_mut().zip(&other.powers).for_each(|(sum, more)| sum.add(more));
    }

    /// Multiplies every G by `prime`, or divides it if `change` is negative.
    pub(crate) fn change(&mut self, prime: u32, change: i64) {
        for (sum, factor) in self.powers.iter_mut().zip([prime, prime * prime].map(BigInt::from)) {
            *sum = if change > 0 { sum.times(&factor) } else { sum.over(&factor).expect("the register is not 0") };
        }
    }
}

/// The polynomials of the classes that have come up.
pub(crate) struct Quadratics {
    /// Every instruction begins and ends in it.
    stance: Stance,
    fitted: HashMap<Class, Arc<Quadratic>>,
    /// Those that went into the fits.
    pub(crate) jumps: Jumps,
}

impl Quadratics {
    pub(crate) fn new(stance: Stance) -> Self {
        Self { stance, fitted: HashMap::new(), jumps: Jumps::default() }
    }

    /// The polynomial of `class`, to which the instruction at `index` belongs.
    pub(crate) fn fit<P: Machinery>(
        &mut self,
        prices: &mut Prices<'_, P>,
        class: Class,
        index: u32,
    ) -> Result<&Quadratic, Error> {
        if !self.fitted.contains_key(&class) {
            prices.watch.tell(watch::STEPPING, None)?;
            let (list, key) = (prices.list, (prices.leaders, class));
            let quadratic = list.instructions.get(key, || Quadratic::fit(prices, self.stance, class, index))?;
            prices.known.extend(quadratic.prices.clone());
            self.jumps.tasks += quadratic.jumps.tasks;
            self.jumps.arithmetic += quadratic.jumps.arithmetic;
            self.fitted.insert(class, quadratic);
        }
        Ok(&self.fitted[&class])
    }

    /// Fits a failed test that leaves another remainder than the `usual` one, which has been fitted. They may differ only
    /// in the constants of costs that grow with G.
    pub(crate) fn fit_beside<P: Machinery>(
        &mut self,
        prices: &mut Prices<'_, P>,
        class: Class,
        usual: Class,
    ) -> Result<(), Error> {
        self.fit(prices, class, self.fitted[&usual].index)?;
        let (a, b) = (&self.fitted[&class], &self.fitted[&usual]);
        let alike = (0..a.terms[0].0.len()).all(|entry| {
            let same = |term: usize| &a.terms[term].0[entry] * &b.divisor == &b.terms[term].0[entry] * &a.divisor;
            let grows = !a.terms[1].0[entry].is_zero() || !a.terms[2].0[entry].is_zero();
            (1..4).all(same) && (grows || same(0))
        });
        Error::unless(alike, "the remainder of a failed test changes more than a constant")
    }

    /// How the program ended, if its last instruction has been fitted.
    pub(crate) fn end(&self) -> Option<End> {
        self.fitted.values().find_map(|quadratic| quadratic.end.clone())
    }

    /// The cost of all instructions. Some classes hold the sums of others, so only the whole need be a whole number.
    pub(crate) fn total<N: Number>(
        &self,
        moments: &HashMap<Class, Moments<N>>,
        watch: Watch,
    ) -> Result<Bill<N>, Error> {
        let mut classes: Vec<_> = moments.iter().collect();
        // An estimate depends on the order of its terms.
        classes.sort_unstable_by_key(|&(class, _)| class);
        let terms: Vec<_> = classes.into_iter().map(|(class, moments)| (&*self.fitted[class], moments)).collect();
        total(&terms, watch)
    }
}

fn total<N: Number>(terms: &[(&Quadratic, &Moments<N>)], watch: Watch) -> Result<Bill<N>, Error> {
    let divisor = terms.iter().fold(BigInt::one(), |divisor, (quadratic, _)| divisor.lcm(&quadratic.divisor));
    let mut scaled = vec![N::of(&BigInt::ZERO); terms[0].0.terms[0].0.len()];
    for (quadratic, Moments { times, powers: [number, square], trail }) in terms {
        watch.tell(watch::ADDING, Some(1.0))?;
        let factor = &divisor / &quadratic.divisor;
        for (term, sum) in quadratic.terms.iter().zip([&N::of(times), number, square, &N::of(trail)]) {
            for (scaled, coefficient) in
                scaled.iter_mut().zip(&term.0).filter(|(_, coefficient)| !coefficient.is_zero())
            {
                scaled.add(&sum.times(&(coefficient * &factor)));
            }
        }
    }
    let costs: Option<Vec<N>> = scaled.iter().map(|scaled| scaled.over(&divisor)).collect();
    costs.map(Bill).ok_or_else(|| Error::Irregular("an instruction's cost is no whole number".into()))
}

pub(crate) struct Quadratic {
    /// The coefficients of 1, G, G^2 and the trail's length, all times `divisor`.
    terms: [Bill; 4],
    divisor: BigInt,
    /// The instruction that it was fitted on.
    index: u32,
    /// The operation that the instruction's flag sets off.
    pub(crate) stroke: Option<(Op, Stroke)>,
    /// Present if its flag ends the program.
    end: Option<End>,
    /// What went into it.
    prices: HashMap<Case, Arc<Price>>,
    jumps: Jumps,
}

impl Quadratic {
    fn fit<P: Machinery>(prices: &mut Prices<'_, P>, stance: Stance, class: Class, index: u32) -> Result<Self, Error> {
        let (godel, settings) = (prices.code.godel().expect("this is the godel machine"), Default::default());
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

        let (mut stroke, mut end, mut used, mut jumps) = (None, None, HashMap::new(), Jumps::default());
        let mut work_out = |(before, after): (u64, u64), trail: u64| {
            let mut tasks = Tasks::new(prices.code.fetch(index), stance, vec![before, 0], trail);
            tasks.follow(prices, true)?;
            if godel.flagged().instructions[successor as usize] == Instruction::Halt {
                let ended = matches!(prices.code.task(tasks.pc), Task::Dismantle | Task::Vanish | Task::Stop);
                Error::unless(ended, "the machine misses the end of its program")?;
                end = Some(End { pc: tasks.pc, stance: tasks.stance, entered: tasks.entered.clone() });
            } else {
                let right = tasks.pc == prices.code.fetch(successor) && tasks.gaps == [after, 0];
                Error::unless(right && tasks.stance == stance, "an instruction goes wrong")?;
            }
            stroke = tasks.stroke;
            used.extend(tasks.prices());
            jumps.tasks += tasks.jumps.tasks;
            jumps.arithmetic += tasks.jumps.arithmetic;
            Ok::<Bill, Error>(tasks.bill(P::KINDS.len()))
        };
        let costs = [work_out(samples[0], 1)?, work_out(samples[1], 1)?, work_out(samples[2], 1)?];
        let longer = work_out(samples[0], 2)?;
        let checks = [(samples[3].0, 4, work_out(samples[3], 4)?), (samples[4].0, 7, work_out(samples[4], 7)?)];

        let (terms, divisor) = interpolate([0, 1, 2].map(|i| BigInt::from(samples[i].0)), &costs, &longer);
        let quadratic = Self { terms, divisor, index, stroke, end, prices: used, jumps };
        for (number, trail, cost) in checks {
            let number = BigInt::from(number);
            let once = Moments { times: 1.into(), powers: [number.clone(), &number * &number], trail: trail.into() };
            let foreseen = total(&[(&quadratic, &once)], Watch::new(&settings))?;
            Error::unless(foreseen == cost, "an instruction's cost is not quadratic")?;
        }
        Ok(quadratic)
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
