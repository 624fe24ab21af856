//! Joins the instructions that no run can tell apart, as one minimises an automaton, and lays out the rest.

use hashbrown::HashMap;

use crate::{Instruction, Routine};

/// The most instructions to look at, over all rounds. Past it the routine is left unmerged, which is only longer.
const EFFORT: usize = 30_000_000;

pub(super) fn merge(mut routine: Routine) -> Routine {
    routine.instructions = lay_out(&routine.instructions);
    let instructions = &routine.instructions;
    let (mut classes, mut count) = (vec![0; instructions.len()], 0);
    let mut known = HashMap::with_capacity(instructions.len());
    for _ in 0..EFFORT / instructions.len() {
        super::report();
        // A class is named by its first instruction.
        known.clear();
        let class = |(at, &instruction)| *known.entry(redirect(instruction, &classes)).or_insert(at);
        classes = (0..).zip(instructions).map(class).collect();
        if std::mem::replace(&mut count, known.len()) == known.len() {
            let merged: Vec<_> = instructions.iter().map(|&instruction| redirect(instruction, &classes)).collect();
            routine.instructions = lay_out(&merged);
            break;
        }
    }
    routine
}

fn redirect(instruction: Instruction, to: &[u32]) -> Instruction {
    match instruction {
        Instruction::Inc { register, next } => Instruction::Inc { register, next: to[next as usize] },
        Instruction::TestDec { register, next, zero } => {
            Instruction::TestDec { register, next: to[next as usize], zero: to[zero as usize] }
        }
        Instruction::Do { op, next } => Instruction::Do { op, next: to[next as usize] },
        Instruction::Halt | Instruction::Vanish => instruction,
    }
}

/// The instructions that can run, each followed by its `next` where that is possible.
fn lay_out(instructions: &[Instruction]) -> Vec<Instruction> {
    let (mut order, mut positions, mut open) = (Vec::new(), vec![u32::MAX; instructions.len()], vec![0]);
    while let Some(at) = open.pop() {
        if positions[at as usize] == u32::MAX {
            positions[at as usize] = order.len() as u32;
            order.push(instructions[at as usize]);
            match instructions[at as usize] {
                Instruction::Inc { next, .. } | Instruction::Do { next, .. } => open.push(next),
                Instruction::TestDec { next, zero, .. } => open.extend([zero, next]),
                Instruction::Halt | Instruction::Vanish => {}
            }
        }
    }
    order.into_iter().map(|instruction| redirect(instruction, &positions)).collect()
}
