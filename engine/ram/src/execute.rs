//! Runs a routine on the host, taking all the laps of a simple loop at once.

use std::convert::Infallible;

use crate::{Instruction, Op, Routine};

/// Is told what a routine does, in order. Every method sees the registers as they stand beforehand.
pub trait Watcher {
    /// Why the watcher may end the run.
    type Error;

    /// The instruction at `index` is about to run once.
    fn step(&mut self, _index: u32, _registers: &[u64]) -> Result<(), Self::Error> {
        Ok(())
    }

    /// `lap` is about to run `times` times, at least twice. `step` is not called for these instructions.
    fn repeat(&mut self, _lap: &Lap, _times: u64, _registers: &[u64]) -> Result<(), Self::Error> {
        Ok(())
    }

    /// The instruction just given to `step` is this movement operation.
    fn perform(&mut self, _op: Op) -> Result<(), Self::Error> {
        Ok(())
    }
}

impl Watcher for () {
    type Error = Infallible;
}

/// Watches the movement operations alone.
pub struct OnOp<F>(pub F);

impl<E, F: FnMut(Op) -> Result<(), E>> Watcher for OnOp<F> {
    type Error = E;

    fn perform(&mut self, op: Op) -> Result<(), E> {
        (self.0)(op)
    }
}

/// How a routine ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Finish {
    /// The index of the `Halt` or `Vanish` that ended it.
    pub at: u32,
    /// The `Inc` and `TestDec` instructions that ran.
    pub steps: u128,
    /// How much of the budget it took.
    pub work: u64,
}

/// Why a routine did not end.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Fault<E> {
    /// It entered a loop that nothing can end, at this index.
    #[error("the program never ends: it enters a loop that takes nothing from any register")]
    Endless(u32),
    /// It used up this budget.
    #[error("the program has not ended after {0} instructions and loops")]
    Budget(u64),
    /// This register passed 2^64 - 1.
    #[error("a register grows past 2^64")]
    Overflow(u8),
    /// The watcher ended it.
    #[error("{0}")]
    Watcher(E),
}

/// One lap of a simple loop: a cycle of increments and successful decrements.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Lap {
    /// The indices of its instructions, in order.
    pub instructions: Vec<u32>,
    /// What it does to each register that it touches.
    pub effects: Vec<Effect>,
}

/// What one lap does to one register.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Effect {
    /// The register.
    pub register: u8,
    /// Its net change.
    pub change: i64,
    /// The least value from which every decrement of the lap succeeds.
    needs: u64,
}

impl Lap {
    /// The lap whose instructions have these indices, and add these amounts to these registers.
    pub fn new(changes: impl IntoIterator<Item = (u32, u8, i64)>) -> Self {
        let mut lap = Self { instructions: Vec::new(), effects: Vec::new() };
        for (index, register, change) in changes {
            lap.instructions.push(index);
            let known = lap.effects.iter().position(|effect| effect.register == register);
            let at = known.unwrap_or_else(|| {
                lap.effects.push(Effect { register, change: 0, needs: 0 });
                lap.effects.len() - 1
            });
            let effect = &mut lap.effects[at];
            effect.change += change;
            effect.needs = effect.needs.max(effect.change.min(0).unsigned_abs());
        }
        lap
    }

    /// How many whole laps run from `registers`, or `None` if they never stop.
    pub fn times(&self, registers: &[u64]) -> Option<u64> {
        let allowed = |effect: &Effect| match registers[usize::from(effect.register)].checked_sub(effect.needs) {
            None => Some(0),
            Some(spare) => (effect.change < 0).then(|| spare / effect.change.unsigned_abs() + 1),
        };
        self.effects.iter().filter_map(allowed).min()
    }

    /// Changes `registers` as `times` laps do. The error is the register that would leave the range of 64 bits.
    pub fn apply(&self, times: u64, registers: &mut [u64]) -> Result<(), u8> {
        for effect in &self.effects {
            let value = &mut registers[usize::from(effect.register)];
            let after = i128::from(*value) + i128::from(effect.change) * i128::from(times);
            *value = after.try_into().map_err(|_| effect.register)?;
        }
        Ok(())
    }

    /// The simple loops of a routine, each at one of its instructions. They are disjoint, since an instruction has one
    /// successor as long as no test finds 0.
    pub fn all(instructions: &[Instruction]) -> Vec<Option<Box<Self>>> {
        let onward = |index: u32| match instructions[index as usize] {
            Instruction::Inc { register, next } => Some((register, 1, next)),
            Instruction::TestDec { register, next, .. } => Some((register, -1, next)),
            _ => None,
        };
        let mut laps = vec![None; instructions.len()];
        let mut visited = vec![false; instructions.len()];
        for first in 0..instructions.len() as u32 {
            let (mut path, mut index) = (Vec::new(), first);
            while !std::mem::replace(&mut visited[index as usize], true)
                && let Some((register, change, next)) = onward(index)
            {
                path.push((index, register, change));
                index = next;
            }
            if let Some(closed) = path.iter().position(|&(earlier, ..)| earlier == index) {
                laps[index as usize] = Some(Box::new(Self::new(path.drain(closed..))));
            }
        }
        laps
    }
}

/// Runs `routine` from its first instruction on `registers`, which hold the input and then the output.
///
/// An instruction, or all the laps of a simple loop, take one from `budget`.
pub fn execute<W: Watcher>(
    routine: &Routine,
    registers: &mut [u64],
    budget: u64,
    watcher: &mut W,
) -> Result<Finish, Fault<W::Error>> {
    let laps = Lap::all(&routine.instructions);
    let (mut index, mut steps) = (0, 0);
    for work in 1..=budget {
        if work.is_multiple_of(1 << 20) {
            amoebot_progress::tell("running the program", None);
        }
        if let Some(lap) = &laps[index as usize] {
            let times = lap.times(registers).ok_or(Fault::Endless(index))?;
            if times >= 2 {
                watcher.repeat(lap, times, registers).map_err(Fault::Watcher)?;
                lap.apply(times, registers).map_err(Fault::Overflow)?;
                steps += u128::from(times) * lap.instructions.len() as u128;
            }
        }
        watcher.step(index, registers).map_err(Fault::Watcher)?;
        index = match routine.instructions[index as usize] {
            Instruction::Inc { register, next } => {
                let value = &mut registers[usize::from(register)];
                *value = value.checked_add(1).ok_or(Fault::Overflow(register))?;
                steps += 1;
                next
            }
            Instruction::TestDec { register, next, zero } => {
                let value = &mut registers[usize::from(register)];
                let successor = if *value == 0 { zero } else { next };
                *value = value.saturating_sub(1);
                steps += 1;
                successor
            }
            Instruction::Do { op, next } => {
                watcher.perform(op).map_err(Fault::Watcher)?;
                next
            }
            Instruction::Halt | Instruction::Vanish => return Ok(Finish { at: index, steps, work }),
        };
    }
    Err(Fault::Budget(budget))
}

#[cfg(test)]
pub(crate) mod tests {
    use rand::{RngExt, SeedableRng};
    use rand_xoshiro::Xoshiro256PlusPlus;

    use super::*;

    pub(crate) fn random_routine(rng: &mut Xoshiro256PlusPlus) -> Routine {
        let length = rng.random_range(1..8);
        let mut instructions: Vec<_> = (0..length)
            .map(|_| {
                let (register, next) = (rng.random_range(0..3), rng.random_range(0..=length));
                match rng.random_range(0..8) {
                    0 => Instruction::Do { op: [Op::Advance, Op::Next][usize::from(register % 2)], next },
                    1..4 => Instruction::Inc { register, next },
                    _ => Instruction::TestDec { register, next, zero: rng.random_range(0..=length) },
                }
            })
            .collect();
        instructions.push(Instruction::Halt);
        Routine { registers: ["a", "b", "c"].map(String::from).into(), input: 1, instructions }
    }

    fn plainly(routine: &Routine, registers: &mut [u64]) -> Option<u128> {
        let (mut index, mut steps) = (0, 0);
        for _ in 0..5_000 {
            index = match routine.instructions[index as usize] {
                Instruction::Inc { register, next } => {
                    registers[usize::from(register)] += 1;
                    next
                }
                Instruction::TestDec { register, zero, .. } if registers[usize::from(register)] == 0 => zero,
                Instruction::TestDec { register, next, .. } => {
                    registers[usize::from(register)] -= 1;
                    next
                }
                Instruction::Do { next, .. } => {
                    index = next;
                    continue;
                }
                Instruction::Halt | Instruction::Vanish => return Some(steps),
            };
            steps += 1;
        }
        None
    }

    #[test]
    fn taking_laps_at_once_changes_nothing() {
        let mut rng = Xoshiro256PlusPlus::seed_from_u64(1);
        let (mut shortened, mut endless) = (0, 0);
        for _ in 0..3_000 {
            let routine = random_routine(&mut rng);
            let input = [(); 3].map(|()| rng.random_range(0..12));
            let (mut plain, mut quick) = (input, input);
            match (plainly(&routine, &mut plain), execute(&routine, &mut quick, 5_000, &mut ())) {
                (Some(steps), Ok(finish)) => {
                    assert_eq!((steps, plain), (finish.steps, quick), "{routine:?}");
                    shortened += u32::from(u128::from(finish.work) < steps);
                }
                (None, Err(fault)) => endless += u32::from(matches!(fault, Fault::Endless(_))),
                (plain, quick) => panic!("{routine:?} on {input:?}: {plain:?} but {quick:?}"),
            }
        }
        assert!(shortened > 100 && endless > 100, "{shortened} shortened, {endless} endless");
    }

    #[test]
    fn overflow_is_a_fault() {
        let instructions = vec![
            Instruction::TestDec { register: 0, next: 1, zero: 2 },
            Instruction::Inc { register: 1, next: 0 },
            Instruction::Halt,
        ];
        let routine = Routine { registers: vec!["a".into(), "b".into()], input: 0, instructions };
        assert_eq!(execute(&routine, &mut [u64::MAX, 1], 10, &mut ()), Err(Fault::Overflow(1)));
    }
}
