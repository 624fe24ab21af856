//! The translation of any routine to two registers (sections 3.2 and 3.4 of the paper).
//!
//! Register 1 holds the Goedel number G: the product of one prime per register, raised to that register's value.
//! Register 2 is scratch space, and is 0 between instructions of the many-register program. A movement operation
//! becomes a flag register that is set and reset at once, and ending the program sets a flag as well.

use std::convert::Infallible;
use std::fmt;

use crate::execute::{Fault, execute};
use crate::{Instruction, Op, Routine};

/// What a set flag asks of the machine.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Signal {
    /// A movement operation.
    Do(Op),
    /// As [`Instruction::Halt`].
    Halt,
    /// As [`Instruction::Vanish`].
    Vanish,
}

/// A routine in its Goedel code. `Display` prints the two-register program as `.ram` text.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Godel {
    flagged: Routine,
    signals: Vec<Signal>,
    primes: Vec<u32>,
}

impl Godel {
    /// Translates `routine`. Its input register gets the prime 2, so the machine starts from 2^n.
    pub fn new(routine: &Routine) -> Self {
        let (mut flagged, mut signals) = (routine.clone(), Vec::new());
        for (index, &instruction) in routine.instructions.iter().enumerate() {
            let (signal, next) = match instruction {
                Instruction::Do { op, next } => (Signal::Do(op), Some(next)),
                Instruction::Halt => (Signal::Halt, None),
                Instruction::Vanish => (Signal::Vanish, None),
                Instruction::Inc { .. } | Instruction::TestDec { .. } => continue,
            };
            if !signals.contains(&signal) {
                signals.push(signal);
                flagged.registers.push(format!("flag {signal:?}"));
            }
            let flag = signals.iter().take_while(|&&known| known != signal).count();
            let register = (routine.registers.len() + flag) as u8;
            flagged.instructions[index] = Instruction::Inc { register, next: flagged.instructions.len() as u32 };
            let reset = next.map_or(Instruction::Halt, |next| Instruction::TestDec { register, next, zero: next });
            flagged.instructions.push(reset);
        }
        let mut primes: Vec<u32> = primes().take(flagged.registers.len()).collect();
        primes[..=usize::from(routine.input)].rotate_left(1);
        Self { flagged, signals, primes }
    }

    /// The many-register program with flags in place of operations. Its instructions keep their indices.
    pub fn flagged(&self) -> &Routine {
        &self.flagged
    }

    /// The prime of each register of [`flagged`](Self::flagged).
    pub fn primes(&self) -> &[u32] {
        &self.primes
    }

    /// Each flag's prime and meaning. They are the last registers.
    pub fn flags(&self) -> impl Iterator<Item = (u32, Signal)> {
        self.primes[self.plain_registers()..].iter().copied().zip(self.signals.iter().copied())
    }

    fn plain_registers(&self) -> usize {
        self.primes.len() - self.signals.len()
    }

    /// The Goedel number of `registers`, if it fits.
    pub fn encode(&self, registers: &[u64]) -> Option<u64> {
        registers.iter().zip(&self.primes).try_fold(1u64, |number, (&value, &prime)| {
            number.checked_mul(u64::from(prime).checked_pow(value.try_into().ok()?)?)
        })
    }

    /// The registers of the original routine that `number` stands for.
    pub fn decode(&self, number: u64) -> Vec<u64> {
        let exponent = |&prime: &u32| {
            let prime = u64::from(prime);
            let divided = |&rest: &u64| (rest > 0 && rest.is_multiple_of(prime)).then(|| rest / prime);
            std::iter::successors(divided(&number), divided).count() as u64
        };
        self.primes[..self.plain_registers()].iter().map(exponent).collect()
    }

    /// The two-register instructions that stand for `instruction` of the flagged program. They leave by the index
    /// one past their last for its `next`, and by the index after that for its `zero`.
    pub fn gadget(&self, instruction: Instruction) -> Vec<Instruction> {
        match instruction {
            Instruction::Inc { register, .. } => multiply(self.primes[usize::from(register)]),
            Instruction::TestDec { register, .. } => divide(self.primes[usize::from(register)]),
            _ => vec![Instruction::Halt],
        }
    }

    /// The whole two-register program, and where each instruction of the flagged program begins in it.
    fn flatten(&self) -> (Routine, Vec<u32>) {
        let gadgets: Vec<_> = self.flagged.instructions.iter().map(|&instruction| self.gadget(instruction)).collect();
        let lengths = gadgets.iter().map(|gadget| gadget.len() as u32);
        let begins: Vec<u32> = lengths.scan(0, |sum, length| Some(std::mem::replace(sum, *sum + length))).collect();
        let mut instructions = Vec::new();
        for ((gadget, &original), &begin) in gadgets.iter().zip(&self.flagged.instructions).zip(&begins) {
            let target = |index: u32| match (index.checked_sub(gadget.len() as u32), original) {
                (Some(0), Instruction::Inc { next, .. } | Instruction::TestDec { next, .. }) => begins[next as usize],
                (Some(_), Instruction::TestDec { zero, .. }) => begins[zero as usize],
                _ => begin + index,
            };
            instructions.extend(gadget.iter().map(|&instruction| match instruction {
                Instruction::Inc { register, next } => inc(register, target(next)),
                Instruction::TestDec { register, next, zero } => test_dec(register, target(next), target(zero)),
                other => other,
            }));
        }
        (Routine { registers: vec!["r1".into(), "r2".into()], input: G, instructions }, begins)
    }

    /// Runs the two-register program from the Goedel number `number`, finding operations by their flags alone.
    /// Returns the final number and the operations.
    pub fn execute(&self, mut number: u64, budget: u64) -> Result<(u64, Vec<Op>), Fault<Infallible>> {
        let (mut index, mut ops) = (0, Vec::new());
        for _ in 0..budget {
            let (next, zero) = match self.flagged.instructions[index] {
                Instruction::Inc { next, .. } => (next, next),
                Instruction::TestDec { next, zero, .. } => (next, zero),
                _ => return Ok((number, ops)),
            };
            let mut instructions = self.gadget(self.flagged.instructions[index]);
            let exit = instructions.len() as u32;
            instructions.extend([Instruction::Halt; 2]);
            let mut registers = [number, 0];
            let gadget = Routine { registers: Vec::new(), input: G, instructions };
            let finish = execute(&gadget, &mut registers, u64::MAX, &mut ())?;
            (number, index) = (registers[0], if finish.at == exit { next } else { zero } as usize);
            for (prime, signal) in self.flags() {
                if let (true, Signal::Do(op)) = (number.is_multiple_of(prime.into()), signal) {
                    ops.push(op);
                }
            }
        }
        Err(Fault::Budget(budget))
    }
}

/// 2, 3, 5 and so on.
pub(crate) fn primes() -> impl Iterator<Item = u32> {
    (2..).filter(|&n: &u32| (2..=n.isqrt()).all(|d| !n.is_multiple_of(d)))
}

/// The index of register 1, which holds the Goedel number.
const G: u8 = 0;
/// The index of register 2.
const SCRATCH: u8 = 1;

fn inc(register: u8, next: u32) -> Instruction {
    Instruction::Inc { register, next }
}

fn test_dec(register: u8, next: u32, zero: u32) -> Instruction {
    Instruction::TestDec { register, next, zero }
}

/// A loop, placed at `first`, that empties the scratch register and adds `factor` to G for each unit.
fn pour_back(first: u32, factor: u32, exit: u32) -> impl Iterator<Item = Instruction> {
    let additions = (1..=factor).map(move |i| inc(G, if i == factor { first } else { first + i + 1 }));
    std::iter::once(test_dec(SCRATCH, first + 1, exit)).chain(additions)
}

/// Multiplies on the way back, because each change of the scratch register costs the leader a walk across G.
fn multiply(prime: u32) -> Vec<Instruction> {
    [test_dec(G, 1, 2), inc(SCRATCH, 0)].into_iter().chain(pour_back(2, prime, prime + 3)).collect()
}

/// Divides G by `prime` if it can, and otherwise restores it.
fn divide(prime: u32) -> Vec<Instruction> {
    let quotient = prime + 1;
    let restore = quotient + 2 + (prime - 1);
    let exit = restore + 1 + prime;
    let subtract = (0..prime).map(|taken| test_dec(G, taken + 1, if taken == 0 { quotient } else { restore - taken }));
    let remainder = (quotient + 2..restore).map(|index| inc(G, index + 1));
    subtract
        .chain([inc(SCRATCH, 0)])
        .chain(pour_back(quotient, 1, exit))
        .chain(remainder)
        .chain(pour_back(restore, prime, exit + 1))
        .collect()
}

impl fmt::Display for Godel {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(f, "# r1 starts at 2^n and holds the product of these powers. `zero` stays 0 and makes the jumps.")?;
        for (name, prime) in self.flagged.registers.iter().zip(&self.primes) {
            writeln!(f, "#   {prime}^({name})")?;
        }
        let (routine, begins) = self.flatten();
        for (index, &instruction) in (0..).zip(&routine.instructions) {
            if let Ok(original) = begins.binary_search(&index) {
                writeln!(f, "# instruction {original}; the flags are tested on arriving from another")?;
            }
            let next = match instruction {
                Instruction::Inc { register, next } => {
                    writeln!(f, "l{index}: inc r{}", register + 1)?;
                    next
                }
                Instruction::TestDec { register, next, zero } => {
                    writeln!(f, "l{index}: testdec r{} l{zero}", register + 1)?;
                    next
                }
                _ => {
                    writeln!(f, "l{index}: halt")?;
                    index + 1
                }
            };
            if next != index + 1 {
                writeln!(f, "    testdec zero l{next}")?;
            }
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};
    use rand_xoshiro::Xoshiro256PlusPlus;

    use super::*;
    use crate::execute::OnOp;
    use crate::execute::tests::random_routine;

    #[test]
    fn two_registers_do_what_many_do() {
        let mut rng = Xoshiro256PlusPlus::seed_from_u64(2);
        let (mut compared, mut operations) = (0, 0);
        for _ in 0..2_000 {
            let routine = random_routine(&mut rng);
            let godel = Godel::new(&routine);
            let mut registers = [(); 3].map(|()| rng.random_range(0..4));
            let number = godel.encode(&registers).unwrap();
            let mut ops = Vec::new();
            let mut record = OnOp(|op| {
                ops.push(op);
                Ok::<(), ()>(())
            });
            if execute(&routine, &mut registers, 12, &mut record).is_err() || registers.iter().sum::<u64>() > 15 {
                continue;
            }
            let (after, flagged) = godel.execute(number, 1_000).unwrap();
            assert_eq!((godel.decode(after), &flagged), (registers.to_vec(), &ops), "{routine:?}");
            let mut pair = [number, 0];
            execute(&godel.flatten().0, &mut pair, 100_000, &mut ()).unwrap();
            assert_eq!(pair, [after, 0]);
            (compared, operations) = (compared + 1, operations + ops.len());
        }
        assert!(compared > 300 && operations > 50, "{compared} programs, {operations} operations");
    }

    #[test]
    fn the_input_has_the_prime_two() {
        let routine = random_routine(&mut Xoshiro256PlusPlus::seed_from_u64(3));
        assert_eq!(Godel::new(&routine).primes()[..4], [3, 2, 5, 7]);
    }
}
