//! Counts the remainders that G leaves when a test finds a register empty, from the registers alone.

pub(crate) struct Remainders(Vec<Modulus>);

/// The prime of one register. Modulo it, every other prime is a power of one generator.
struct Modulus {
    /// The generator's powers, for one period.
    powers: Vec<u32>,
    /// The exponent of each register's prime.
    exponents: Vec<u64>,
    /// How often G was each of those powers.
    counts: Vec<u64>,
}

impl Remainders {
    pub(crate) fn new(primes: &[u32]) -> Self {
        let modulus = |&modulus: &u32| {
            let cycle = |base: u32| -> Vec<u32> {
                std::iter::successors(Some(1), |power| Some(power * base % modulus).filter(|&next| next != 1)).collect()
            };
            let powers = (1..modulus).map(cycle).find(|cycle| cycle.len() as u32 == modulus - 1);
            let powers = powers.expect("a prime has a generator");
            let exponent = |prime: &u32| powers.iter().position(|&power| power == prime % modulus).unwrap_or(0) as u64;
            Modulus { exponents: primes.iter().map(exponent).collect(), counts: vec![0; powers.len()], powers }
        };
        Self(primes.iter().map(modulus).collect())
    }

    /// Counts one test of `register`, which is 0 among `registers`.
    #[inline]
    pub(crate) fn count(&mut self, register: u8, registers: &[u64]) {
        let Modulus { exponents, counts, .. } = &mut self.0[usize::from(register)];
        let exponent: u64 = exponents.iter().zip(registers).map(|(exponent, value)| exponent * value).sum();
        let period = counts.len() as u64;
        counts[(exponent % period) as usize] += 1;
    }

    /// Each register, with each remainder other than 1 that came up and how often. The greatest is always among them.
    pub(crate) fn others(&self) -> Vec<(u8, u32, u64)> {
        let of_one = |(register, Modulus { powers, counts, .. }): (usize, &Modulus)| {
            let all = powers.iter().zip(counts).skip(1).map(|(&power, &times)| (register as u8, power, times));
            all.filter(|&(_, remainder, times)| times > 0 || remainder as usize == powers.len()).collect::<Vec<_>>()
        };
        self.0.iter().enumerate().flat_map(of_one).collect()
    }
}
