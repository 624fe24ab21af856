//! Paths against a plain run of the routine.

use amoebot_ram::Instruction;
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use super::*;

/// Writes out the index of every instruction that the paths stand for.
struct Spelling(Vec<u32>);

impl Books for Spelling {
    type Context = ();
    type Account = Path;

    fn open(&mut self, path: Path, (): ()) -> Result<(Path, ()), Error> {
        Ok((path, ()))
    }

    fn enter(&mut self, path: &mut Path, _: &[u64], laps: u64) -> Result<(), Error> {
        let steps = path.before.iter().chain((0..laps).flat_map(|_| &path.lap)).chain(&path.after);
        self.0.extend(steps.map(|step| step.index).chain((path.last.1 != Last::Cut).then_some(path.last.0)));
        Ok(())
    }

    fn report(&self) -> Result<(), Error> {
        Ok(())
    }
}

fn plainly(routine: &Routine, registers: &mut [u64]) -> Option<Vec<u32>> {
    let mut taken = vec![0];
    while taken.len() < 5_000 {
        taken.push(match routine.instructions[taken[taken.len() - 1] as usize] {
            Instruction::TestDec { register, zero, .. } if registers[usize::from(register)] == 0 => zero,
            Instruction::TestDec { register, next, .. } => {
                registers[usize::from(register)] -= 1;
                next
            }
            Instruction::Inc { register, next } => {
                registers[usize::from(register)] += 1;
                next
            }
            Instruction::Do { next, .. } => next,
            Instruction::Halt | Instruction::Vanish => return Some(taken),
        });
    }
    None
}

#[test]
fn paths_spell_out_the_plain_run() {
    let (mut rng, mut looped, mut cut) = (Xoshiro256PlusPlus::seed_from_u64(1), 0, 0);
    for _ in 0..3_000 {
        let (length, jumps) = if rng.random_bool(0.9) { (rng.random_range(1..10), 0.3) } else { (200, 0.01) };
        let instruction = |index: u32| {
            let next = if rng.random_bool(jumps) { rng.random_range(0..=length) } else { index + 1 };
            match (rng.random_range(0..3), rng.random_range(0.0..1.0)) {
                (_, kind) if kind < jumps / 3.0 => Instruction::Do { op: Op::Advance, next },
                (register, ..0.45) => Instruction::Inc { register, next },
                (register, _) => Instruction::TestDec { register, next, zero: rng.random_range(0..=length) },
            }
        };
        let instructions = (0..length).map(instruction).chain([Instruction::Halt]).collect();
        let routine = Routine { registers: Vec::new(), input: 0, instructions };
        let mut plain = [(); 3].map(|()| rng.random_range(0..20));
        let (mut quick, mut spelling) = (plain, Spelling(Vec::new()));
        let Some(taken) = plainly(&routine, &mut plain) else { continue };
        let paths = follow(&routine, &mut quick, (), &mut spelling, u64::MAX).unwrap().accounts;
        assert_eq!((spelling.0, quick), (taken, plain), "{routine:?}");
        looped += u32::from(paths.iter().any(|path| !path.after.is_empty()));
        cut += u32::from(paths.iter().any(|path| path.last.1 == Last::Cut));
    }
    assert!(looped > 50 && cut > 20, "{looped} left a loop halfway, {cut} were cut");
}
