//! Decides which of the graph's registers lie in front on `unary`, or get the small primes on `godel`.
//!
//! Short trial runs give a cost for any choice of slots. They are the same whatever n the particles will have. Then
//! registers trade slots for as long as that lowers the cost. Only operations that IEEE 754 fixes are used, so
//! every computer compiles the same program.

mod godel;
mod slots;
mod unary;

use std::convert::Infallible;

use hashbrown::HashSet;

pub(super) use self::slots::Slots;
use super::graph::{INPUT, Reg};
use crate::execute::{Lap, Watcher, execute};
use crate::{Machine, Routine};

/// The n of each trial, which two and three leaders can share, and the instructions and loops that it may take. The
/// sizes differ so that a tracer takes each of its paths, and the first should reach the end.
const TRIALS: [(u64, u64); 3] = [(30, 2_000_000), (54, 100_000), (168, 250_000)];

/// Of the instructions outside loops, one in so many is looked at.
const STRIDE: u32 = 13;

/// The most trades to try.
const EFFORT: usize = 10_000;

/// A slot at some time of a trial: the register that is in it, its value, and how much a loop is about to change that.
#[derive(Clone, Copy)]
struct Content {
    register: Reg,
    value: f64,
    change: f64,
}

/// What a machine takes, learnt from the trials.
trait Cost {
    /// Notes that each of `changed` is about to be changed `times` times.
    fn note(&mut self, changed: &[Reg], times: f64, contents: &[Content]);

    fn end_trial(&mut self, n: f64);

    /// The cost if each register is in its slot, in no particular unit.
    fn of(&self, slots: &Slots) -> f64;
}

/// Improves `slots`. Under them the graph is `routine`, whose instructions act on `registers`.
pub(super) fn order(
    machine: Machine,
    routine: &Routine,
    registers: &[Option<Reg>],
    rivals: &[HashSet<Reg>],
    slots: Slots,
) -> Slots {
    let learn = |cost: &mut dyn Cost| {
        for (n, budget) in TRIALS {
            let mut values = vec![0; routine.registers.len()];
            values[usize::from(routine.input)] = n;
            let contents = vec![Content { register: INPUT, value: 0.0, change: 0.0 }; values.len()];
            let mut trial = Trial { cost, registers, slots: &slots, contents, changed: Vec::new(), steps: 0 };
            let _ = execute(routine, &mut values, budget, &mut trial);
            cost.end_trial(n as f64);
        }
    };
    let improved = match machine {
        Machine::Unary => {
            let mut walks = unary::Walks::new(rivals.len());
            learn(&mut walks);
            improve(slots, &walks, rivals)
        }
        // A slot costs no particle here, so the widest registers choose afresh.
        Machine::Godel => {
            let mut peaks = godel::Peaks::new(rivals.len());
            learn(&mut peaks);
            improve(Slots::share(&peaks.widest_first(), rivals).unwrap_or(slots), &peaks, rivals)
        }
    };
    improved.without_gaps()
}

/// Trades slots until a whole round gains less than a hundredth.
fn improve(mut slots: Slots, cost: &impl Cost, rivals: &[HashSet<Reg>]) -> Slots {
    let (count, mut least, mut before, mut tried) = (slots.count(), cost.of(&slots), f64::INFINITY, 0);
    while least < 0.99 * std::mem::replace(&mut before, least) {
        for pair in (0..count).flat_map(|a| (a + 1..count).map(move |b| [a, b])) {
            super::report();
            for chain in slots.chains(pair, rivals) {
                slots.trade(&chain, pair);
                let traded = cost.of(&slots);
                if traded < least {
                    least = traded
                } else {
                    slots.trade(&chain, pair)
                }
                tried += 1;
                if tried == EFFORT {
                    return slots;
                }
            }
        }
    }
    slots
}

struct Trial<'a> {
    cost: &'a mut dyn Cost,
    registers: &'a [Option<Reg>],
    slots: &'a Slots,
    contents: Vec<Content>,
    changed: Vec<Reg>,
    steps: u32,
}

impl Trial<'_> {
    /// The register that this instruction acts on, which is now the one in its slot.
    fn enter(&mut self, index: u32) -> Option<Reg> {
        let register = self.registers[index as usize]?;
        self.contents[usize::from(self.slots[register])].register = register;
        Some(register)
    }

    fn read(&mut self, values: &[u64]) {
        for (content, &value) in self.contents.iter_mut().zip(values) {
            (content.value, content.change) = (value as f64, 0.0);
        }
    }
}

impl Watcher for Trial<'_> {
    type Error = Infallible;

    fn step(&mut self, index: u32, values: &[u64]) -> Result<(), Infallible> {
        self.steps += 1;
        if let Some(register) = self.enter(index).filter(|_| self.steps.is_multiple_of(STRIDE)) {
            self.read(values);
            self.cost.note(&[register], STRIDE.into(), &self.contents);
        }
        Ok(())
    }

    fn repeat(&mut self, lap: &Lap, times: u64, values: &[u64]) -> Result<(), Infallible> {
        self.changed.clear();
        for &index in &lap.instructions {
            let register = self.enter(index);
            self.changed.extend(register);
        }
        self.read(values);
        for effect in &lap.effects {
            self.contents[usize::from(effect.register)].change = effect.change as f64 * times as f64;
        }
        self.cost.note(&self.changed, times as f64, &self.contents);
        Ok(())
    }
}
