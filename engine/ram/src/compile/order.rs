//! Orders the registers for the `unary` machine, by a short trial run.
//!
//! To change a register the leader moves every marker in front of it, and walks across their gaps. So this is the
//! problem of scheduling jobs by weighted waiting time, and the best order is by changes per unit of width (Smith's
//! rule). The trial is the same whatever n the particles will have.

use std::convert::Infallible;

use crate::execute::{Lap, Watcher, execute};
use crate::{Instruction, Routine};

/// The n of the trial, which two and three leaders can share, and the instructions and loops that it may take.
const TRIAL: (u64, u64) = (78, 200_000);

/// What passing a marker costs, in nodes of a gap.
const MARKER_WIDTH: f64 = 3.5;

struct Profile<'a> {
    instructions: &'a [Instruction],
    /// For each register, how often it changed.
    changes: Vec<f64>,
    /// For each register, its width summed over all changes of any register inside a loop.
    widths: Vec<f64>,
}

impl Profile<'_> {
    fn count(&mut self, index: u32, times: f64) {
        if let Instruction::Inc { register, .. } | Instruction::TestDec { register, .. } =
            self.instructions[index as usize]
        {
            self.changes[usize::from(register)] += times;
        }
    }
}

impl Watcher for Profile<'_> {
    type Error = Infallible;

    fn step(&mut self, index: u32, _: &[u64]) -> Result<(), Infallible> {
        self.count(index, 1.0);
        Ok(())
    }

    fn repeat(&mut self, lap: &Lap, times: u64, registers: &[u64]) -> Result<(), Infallible> {
        let (times, steps) = (times as f64, times as f64 * lap.instructions.len() as f64);
        lap.instructions.iter().for_each(|&index| self.count(index, times));
        for (width, &value) in self.widths.iter_mut().zip(registers) {
            *width += steps * (value as f64 + MARKER_WIDTH);
        }
        for effect in &lap.effects {
            self.widths[usize::from(effect.register)] += steps * effect.change as f64 * times / 2.0;
        }
        Ok(())
    }
}

pub(super) fn order(mut routine: Routine) -> Routine {
    let count = routine.registers.len();
    let mut profile =
        Profile { instructions: &routine.instructions, changes: vec![0.0; count], widths: vec![1.0; count] };
    let mut registers = vec![0; count];
    registers[usize::from(routine.input)] = TRIAL.0;
    // A trial that is cut short has still seen the figure's own loops, which is where the time goes.
    let _ = execute(&routine, &mut registers, TRIAL.1, &mut profile);
    let urgency = |register: u8| profile.changes[usize::from(register)] / profile.widths[usize::from(register)];
    let mut order: Vec<u8> = (0..count as u8).collect();
    order.sort_by(|&a, &b| urgency(b).total_cmp(&urgency(a)));

    let mut slots = vec![0; count];
    (0..).zip(&order).for_each(|(slot, &register)| slots[usize::from(register)] = slot);
    for instruction in &mut routine.instructions {
        if let Instruction::Inc { register, .. } | Instruction::TestDec { register, .. } = instruction {
            *register = slots[usize::from(*register)];
        }
    }
    let registers = order.iter().map(|&register| routine.registers[usize::from(register)].clone()).collect();
    Routine { registers, input: slots[usize::from(routine.input)], instructions: routine.instructions }
}
