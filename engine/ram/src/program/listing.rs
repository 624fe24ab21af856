//! Prints routines as `.ram` text.

use std::fmt;

use crate::{Instruction, Op, Routine};

impl fmt::Display for Op {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (word, heading) = match *self {
            Self::Advance => ("advance", None),
            Self::Back => ("back", None),
            Self::Next => ("next", None),
            Self::Rise => ("rise", None),
            Self::Drop(heading) => ("drop", heading),
            Self::Aim(heading) => ("aim", Some(heading)),
            Self::Place(heading) => ("place", heading),
        };
        f.write_str(word)?;
        heading.map_or(Ok(()), |heading| write!(f, " {}", heading as u8))
    }
}

/// Displays routines as one `.ram` program that links back to them.
///
/// The first is for one leader, the next for two and the third for three. A single routine serves any number.
#[derive(Clone, Copy, Debug)]
pub struct Listing<'a>(pub &'a [Routine]);

impl fmt::Display for Listing<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut zero = String::from("zero");
        while self.0.iter().any(|routine| routine.registers.contains(&zero)) {
            zero.push('_');
        }
        let sections = || self.0.iter().zip(1..).zip('a'..);
        for ((_, leaders), section) in sections().skip(1) {
            writeln!(f, "        ifleaders {leaders} {section}")?;
        }
        for ((routine, leaders), section) in sections() {
            if self.0.len() > 1 {
                writeln!(f, "\n# Leaders: {leaders}.\n{section}:")?;
            }
            write_routine(f, routine, section, &zero)?;
        }
        Ok(())
    }
}

fn write_routine(f: &mut fmt::Formatter<'_>, routine: &Routine, section: char, zero: &str) -> fmt::Result {
    let name = |register: u8| &routine.registers[usize::from(register)];
    writeln!(f, "# {} registers and {} instructions.", routine.registers.len(), routine.instructions.len())?;
    writeln!(f, "        registers {}\n        input {}", routine.registers.join(" "), name(routine.input))?;
    let jump = |index: u32| match routine.instructions[index as usize] {
        Instruction::Inc { next, .. } | Instruction::TestDec { next, .. } | Instruction::Do { next, .. } => {
            Some(next).filter(|&next| next != index + 1)
        }
        Instruction::Halt | Instruction::Vanish => None,
    };
    let mut labelled = vec![false; routine.instructions.len()];
    for (index, instruction) in (0..).zip(&routine.instructions) {
        let zero = if let Instruction::TestDec { zero, .. } = instruction { Some(*zero) } else { None };
        zero.into_iter().chain(jump(index)).for_each(|target| labelled[target as usize] = true);
    }
    for (index, &instruction) in (0..).zip(&routine.instructions) {
        write!(f, "{:<8}", if labelled[index as usize] { format!("{section}{index}: ") } else { String::new() })?;
        match instruction {
            Instruction::Inc { register, .. } => writeln!(f, "inc {}", name(register)),
            Instruction::TestDec { register, zero, .. } => writeln!(f, "testdec {} {section}{zero}", name(register)),
            Instruction::Do { op, .. } => writeln!(f, "{op}"),
            Instruction::Halt => writeln!(f, "halt"),
            Instruction::Vanish => writeln!(f, "vanish"),
        }?;
        if let Some(target) = jump(index) {
            writeln!(f, "        testdec {zero} {section}{target}")?;
        }
    }
    Ok(())
}
