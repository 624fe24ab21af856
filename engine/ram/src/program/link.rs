//! Turns a program into the routine of one leader: no jumps, no dead code and no unused registers.

use super::{MAX_REGISTERS, Program, Statement};
use crate::jumps::landings;
use crate::source::ShapeError;
use crate::{Instruction, Routine};

pub(super) struct Linked {
    pub(super) routine: Routine,
    /// The program's number for each register of the routine.
    pub(super) kept: Vec<usize>,
    /// The jumps that were taken out after each instruction: on the way to its `next`, and to its `zero`.
    pub(super) jumps: Vec<[u32; 2]>,
    /// The jumps before the first instruction.
    pub(super) first_jumps: u32,
}

/// Links `program` for this many leaders. Its first `inputs` registers may be given a value, and so may the one for n.
pub(super) fn link(program: &Program, leaders: u8, inputs: usize) -> Result<Linked, ShapeError> {
    let statements = &program.statements;
    let (mut input, mut layout) = (None, Vec::new());
    for (statement, _) in statements.iter().zip(reachable(statements, leaders, |_| true)).filter(|&(_, live)| live) {
        match statement {
            Statement::Input(register) => input = input.or(Some(*register)),
            Statement::Registers(registers) => layout.extend(registers),
            _ => {}
        }
    }
    let input = input.unwrap_or(0);

    // A register varies only if an increment of it can run, and that depends on which others vary.
    let mut varies: Vec<bool> = (0..program.registers.len().max(1)).map(|r| r < inputs || r == input).collect();
    let live = loop {
        let count = varies.iter().filter(|&&varies| varies).count();
        if count > MAX_REGISTERS {
            return Err(ShapeError(format!("{} uses more than the limit of {MAX_REGISTERS} registers", program.name)));
        }
        let (live, mut grew) = (reachable(statements, leaders, |register| varies[register]), false);
        for (statement, &live) in statements.iter().zip(&live) {
            if let (Statement::Inc(register), true) = (statement, live) {
                grew |= !std::mem::replace(&mut varies[*register], true);
            }
        }
        if !grew {
            break live;
        }
    };

    let landings = landings(statements.len(), |at| match statements[at] {
        Statement::TestDec(register, target) if !varies[register] => Some((target, 1)),
        Statement::IfLeaders(count, target) => Some((if count == leaders { target } else { at + 1 }, 0)),
        Statement::Registers(_) | Statement::Input(_) => Some((at + 1, 0)),
        _ => None,
    });
    let mut order: Vec<usize> = (0..statements.len()).filter(|&at| live[at] && landings[at].0 == at).collect();
    let entry = order.partition_point(|&at| at < landings[0].0);
    order[..=entry].rotate_right(1);
    let mut index = vec![0; statements.len()];
    (0..).zip(&order).for_each(|(position, &at)| index[at] = position);

    let mut unplaced = varies.clone();
    layout.extend(0..varies.len());
    let kept: Vec<usize> = layout.into_iter().filter(|&at: &usize| std::mem::take(&mut unplaced[at])).collect();
    let slot = |register| kept.iter().take_while(|&&kept| kept != register).count() as u8;
    let goto = |at: usize| index[landings[at].0];
    let (instructions, jumps) = order
        .iter()
        .map(|&at| match statements[at] {
            Statement::Inc(register) => {
                (Instruction::Inc { register: slot(register), next: goto(at + 1) }, [landings[at + 1].1, 0])
            }
            Statement::TestDec(register, target) if varies[register] => (
                Instruction::TestDec { register: slot(register), next: goto(at + 1), zero: goto(target) },
                [landings[at + 1].1, landings[target].1],
            ),
            Statement::Do(op) => (Instruction::Do { op, next: goto(at + 1) }, [landings[at + 1].1, 0]),
            Statement::Halt => (Instruction::Halt, [0; 2]),
            Statement::Vanish => (Instruction::Vanish, [0; 2]),
            // What is left is one link of a circle of jumps, and a routine has to spin on something.
            _ => (Instruction::TestDec { register: slot(input), next: index[at], zero: index[at] }, [0; 2]),
        })
        .unzip();
    let name = |&register: &usize| program.registers.get(register).cloned().unwrap_or_else(|| "n".into());
    let routine = Routine { registers: kept.iter().map(name).collect(), input: slot(input), instructions };
    Ok(Linked { routine, kept, jumps, first_jumps: landings[0].1 })
}

/// Which statements can run, if only registers for which `varies` holds are ever above 0.
fn reachable(statements: &[Statement], leaders: u8, varies: impl Fn(usize) -> bool) -> Vec<bool> {
    let (mut seen, mut open) = (vec![false; statements.len()], vec![0]);
    while let Some(at) = open.pop() {
        if !std::mem::replace(&mut seen[at], true) {
            match statements[at] {
                Statement::Halt | Statement::Vanish => {}
                Statement::TestDec(register, target) if varies(register) => open.extend([at + 1, target]),
                Statement::TestDec(_, target) => open.push(target),
                Statement::IfLeaders(count, target) if count == leaders => open.push(target),
                _ => open.push(at + 1),
            }
        }
    }
    seen
}
