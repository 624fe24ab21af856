//! Sums of the Goedel number G and of its square, over chosen moments of a run.
//!
//! G has tens of thousands of bits, but over a stretch of a run most of it is a common factor: each prime to the least
//! value that its register takes. So the stretch is summed without that factor, which is multiplied in once.

use hashbrown::HashMap;
use num_bigint::BigUint;
use num_traits::{One, Zero};

/// How many events make a stretch.
const STRETCH: usize = 1 << 17;

#[derive(Clone, Copy)]
enum Event {
    /// Add G and its square to these sums.
    Add(u32),
    /// This register changes by this much.
    Change(u8, i64),
}

pub(crate) struct Powers {
    primes: Vec<u32>,
    /// The registers when the stretch began, now, and at their least.
    first: Vec<u64>,
    now: Vec<u64>,
    least: Vec<u64>,
    events: Vec<Event>,
    sums: Vec<[BigUint; 2]>,
    /// A register's prime to some power, and its square.
    factors: HashMap<(u8, u64), [BigUint; 2]>,
}

impl Powers {
    pub(crate) fn new(primes: &[u32], registers: &[u64]) -> Self {
        let (first, now, least) = (registers.to_vec(), registers.to_vec(), registers.to_vec());
        Self {
            primes: primes.to_vec(),
            first,
            now,
            least,
            events: Vec::new(),
            sums: Vec::new(),
            factors: HashMap::new(),
        }
    }

    /// A new pair of sums.
    pub(crate) fn open(&mut self) -> u32 {
        self.sums.push(Default::default());
        self.sums.len() as u32 - 1
    }

    /// Adds the present G and its square to the pair `sums`.
    pub(crate) fn add(&mut self, sums: u32) {
        self.events.push(Event::Add(sums));
        if self.events.len() >= STRETCH {
            self.flush();
        }
    }

    pub(crate) fn change(&mut self, register: u8, change: i64) {
        let index = usize::from(register);
        self.now[index] = self.now[index].strict_add_signed(change);
        self.least[index] = self.least[index].min(self.now[index]);
        self.events.push(Event::Change(register, change));
    }

    pub(crate) fn registers(&self) -> &[u64] {
        &self.now
    }

    /// An upper bound on the bits of the present G.
    pub(crate) fn bits(&self) -> u64 {
        let bits = |(&value, prime): (&u64, &u32)| value.saturating_mul(u64::from((prime - 1).ilog2() + 1));
        self.now.iter().zip(&self.primes).map(bits).fold(0, u64::saturating_add)
    }

    pub(crate) fn finish(mut self) -> Vec<[BigUint; 2]> {
        self.flush();
        self.sums
    }

    fn number(&self, exponents: impl Iterator<Item = u64>) -> [BigUint; 2] {
        let power = |(exponent, &prime): (u64, &u32)| BigUint::from(prime).pow(exponent as u32);
        let number = exponents.zip(&self.primes).map(power).fold(BigUint::one(), |product, power| product * power);
        let square = &number * &number;
        [number, square]
    }

    fn flush(&mut self) {
        let common = self.number(self.least.iter().copied());
        let mut rest = self.number(self.first.iter().zip(&self.least).map(|(first, least)| first - least));
        let mut partial = vec![[BigUint::zero(), BigUint::zero()]; self.sums.len()];
        for event in self.events.drain(..) {
            match event {
                Event::Add(sums) => partial[sums as usize].iter_mut().zip(&rest).for_each(|(sum, term)| *sum += term),
                Event::Change(register, change) => {
                    let factors = self.factors.entry((register, change.unsigned_abs())).or_insert_with(|| {
                        let prime = BigUint::from(self.primes[usize::from(register)]);
                        [1, 2].map(|power| prime.pow(power * change.unsigned_abs() as u32))
                    });
                    for (term, factor) in rest.iter_mut().zip(&*factors) {
                        match (u64::try_from(factor), change > 0) {
                            (Ok(small), true) => *term *= small,
                            (Ok(small), false) => *term /= small,
                            (Err(_), true) => *term *= factor,
                            (Err(_), false) => *term /= factor,
                        }
                    }
                }
            }
        }
        for (sums, partial) in self.sums.iter_mut().zip(partial).filter(|(_, partial)| !partial[0].is_zero()) {
            for ((sum, partial), common) in sums.iter_mut().zip(partial).zip(&common) {
                *sum += partial * common;
            }
        }
        self.factors.retain(|&(_, exponent), _| exponent < 1 << 10);
        self.first.clone_from(&self.now);
        self.least.clone_from(&self.now);
    }
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};
    use rand_xoshiro::Xoshiro256PlusPlus;

    use super::*;

    #[test]
    fn stretches_add_up_to_the_plain_sums() {
        let mut rng = Xoshiro256PlusPlus::seed_from_u64(4);
        let (primes, mut registers) = ([2u32, 7], [50u64, 40]);
        let mut powers = Powers::new(&primes, &registers);
        let (sums, mut plain) = (powers.open(), [BigUint::zero(), BigUint::zero()]);
        for _ in 0..STRETCH + 100 {
            let (register, value) = (rng.random_range(0..2), rng.random_range(20..60));
            powers.change(register as u8, value as i64 - registers[register] as i64);
            registers[register] = value;
            powers.add(sums);
            let number = BigUint::from(7u32).pow(registers[1] as u32) << registers[0];
            plain[1] += &number * &number;
            plain[0] += number;
        }
        assert_eq!(powers.finish(), [plain]);
    }
}
