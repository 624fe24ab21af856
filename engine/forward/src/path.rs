//! Runs a routine path by path, for whoever keeps its books.
//!
//! An instruction has one successor as long as no test finds 0. So from any instruction the program takes a known way,
//! perhaps into a loop, until a test fails or a movement operation comes. That is a *path*. The registers at its
//! beginning say where it ends and after how many laps, and a program takes few different paths, many times each.

use std::hash::Hash;

use amoebot_model::Stop;
use amoebot_ram::execute::Lap;
use amoebot_ram::{Instruction, Op, Routine};
use hashbrown::HashMap;

use crate::Error;

/// The greatest value of a register. It keeps sums of products within 128 bits.
pub(crate) const MAX_VALUE: u64 = 1 << 40;

/// A path that meets no loop is cut after so many instructions, since each may begin another path.
const LONGEST: usize = 64;

/// So many paths are taken between two reports of progress.
const PATHS_PER_REPORT: u64 = 1 << 16;

/// An increment, or a decrement that succeeds.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Step {
    pub(crate) index: u32,
    pub(crate) register: u8,
    pub(crate) change: i64,
}

/// What the last instruction of a path does.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Last {
    /// Finds this register empty.
    Zero(u8),
    Do(Op),
    /// Ends the program.
    Halt,
    /// Nothing yet: the next path begins with it.
    Cut,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Path {
    /// Up to the end of the first lap, so that all further laps follow the same instruction.
    pub(crate) before: Vec<Step>,
    /// Is taken any number of times. It is empty if the path ends sooner.
    pub(crate) lap: Vec<Step>,
    /// The part of a lap up to the test that fails.
    pub(crate) after: Vec<Step>,
    pub(crate) last: (u32, Last),
}

/// Keeps an account for each path and context.
pub(crate) trait Books {
    /// What a path's account depends on, of all that came before it.
    type Context: Copy + Eq + Hash;
    type Account;

    /// An account for `path` in `context`, and the context that the path leaves.
    fn open(&mut self, path: Path, context: Self::Context) -> Result<(Self::Account, Self::Context), Error>;

    /// The path is about to be taken from `registers`, with so many `laps`.
    fn enter(&mut self, account: &mut Self::Account, registers: &[u64], laps: u64) -> Result<(), Error>;

    /// Tells the progress.
    fn report(&self) -> Result<(), Error>;
}

/// How a routine ended.
pub(crate) struct Halted<A, C> {
    /// The index of its last instruction.
    pub(crate) at: u32,
    pub(crate) context: C,
    /// In the order in which they were opened.
    pub(crate) accounts: Vec<A>,
    pub(crate) paths: u64,
}

/// A test that succeeds if its register held at least `needs` when the path began. In a loop, each lap after the first
/// needs `fall` more.
#[derive(Clone, Copy)]
struct Test {
    register: u8,
    needs: i64,
    fall: u64,
    /// Its place among the steps.
    step: u32,
    /// The route that ends at it, once that has been taken.
    route: u32,
}

const UNKNOWN: u32 = u32::MAX;

/// All paths from one instruction in one context.
struct Fork<C> {
    /// The tests that can fail up to the end of the first lap, and those that can fail later.
    early: Vec<Test>,
    late: Vec<Test>,
    /// The route on which no test fails.
    through: u32,
    steps: Vec<Step>,
    /// Where the loop begins among the steps.
    lap: usize,
    /// The instruction after the steps.
    onward: u32,
    context: C,
}

/// A path in one context.
struct Route<A> {
    /// Each register that it changes, by how much, and by how much more for each lap.
    changes: Vec<(u8, i64, i64)>,
    /// The fork that follows, or `UNKNOWN` at the end of the program.
    next: u32,
    account: A,
}

/// Where a path leaves its fork's steps.
#[derive(Clone, Copy)]
enum Exit {
    Early(usize),
    Late(usize),
    Through,
}

struct Map<'a, B: Books> {
    instructions: &'a [Instruction],
    in_loop: Vec<bool>,
    known: HashMap<(u32, B::Context), u32>,
    forks: Vec<Fork<B::Context>>,
    routes: Vec<Route<B::Account>>,
    end: Option<(u32, B::Context)>,
}

/// Runs `routine` from its first instruction on `registers`, which hold the input and then the output. It is stopped
/// soon after a `budget` of paths.
pub(crate) fn follow<B: Books>(
    routine: &Routine,
    registers: &mut [u64],
    context: B::Context,
    books: &mut B,
    budget: u64,
) -> Result<Halted<B::Account, B::Context>, Error> {
    let too_large = || Error::TooLarge("a register passes 2^40".into());
    if registers.iter().any(|&value| value > MAX_VALUE) {
        return Err(too_large());
    }
    let mut map = Map::<B>::new(routine);
    let (mut fork, mut paths) = (map.fork(0, context), 0u64);
    while fork != UNKNOWN {
        let (exit, mut route, laps) = map.forks[fork as usize].choose(registers);
        if route == UNKNOWN {
            route = map.open(fork, exit, books)?;
        }
        let route = &mut map.routes[route as usize];
        books.enter(&mut route.account, registers, laps)?;
        for &(register, once, per_lap) in &route.changes {
            let value = &mut registers[usize::from(register)];
            *value =
                value.wrapping_add_signed(per_lap.checked_mul(laps as i64).ok_or_else(too_large)?.wrapping_add(once));
            if *value > MAX_VALUE {
                return Err(too_large());
            }
        }
        (fork, paths) = (route.next, paths + 1);
        if paths.is_multiple_of(PATHS_PER_REPORT) {
            books.report()?;
            if paths >= budget {
                return Err(Error::Stopped(Stop::Limit));
            }
        }
    }
    let (at, context) = map.end.expect("only the end of the program leads nowhere");
    Ok(Halted { at, context, accounts: map.routes.into_iter().map(|route| route.account).collect(), paths })
}

impl<C> Fork<C> {
    /// Where the path from `registers` ends, its route, and its laps after the first.
    #[inline(always)]
    fn choose(&self, registers: &[u64]) -> (Exit, u32, u64) {
        let spare = |test: &Test| registers[usize::from(test.register)] as i64 - test.needs;
        for (at, test) in self.early.iter().enumerate() {
            if spare(test) < 0 {
                return (Exit::Early(at), test.route, 0);
            }
        }
        let laps = |test: &Test| match test.fall {
            1 => spare(test) as u64,
            2 => spare(test) as u64 / 2,
            fall => spare(test) as u64 / fall,
        };
        let [first, others @ ..] = &self.late[..] else { return (Exit::Through, self.through, 0) };
        let mut soonest = (Exit::Late(0), first.route, laps(first));
        for (at, test) in others.iter().enumerate() {
            if laps(test) < soonest.2 {
                soonest = (Exit::Late(at + 1), test.route, laps(test));
            }
        }
        soonest
    }
}

/// What `steps` add to each register that they touch.
fn effects<'a>(steps: impl IntoIterator<Item = &'a Step>) -> Vec<(u8, i64)> {
    let lap = Lap::new(steps.into_iter().map(|step| (step.index, step.register, step.change)));
    lap.effects.iter().map(|effect| (effect.register, effect.change)).collect()
}

impl<'a, B: Books> Map<'a, B> {
    fn new(routine: &'a Routine) -> Self {
        let mut in_loop = vec![false; routine.instructions.len()];
        for lap in Lap::all(&routine.instructions).into_iter().flatten() {
            lap.instructions.iter().for_each(|&index| in_loop[index as usize] = true);
        }
        let (instructions, known) = (&routine.instructions, HashMap::new());
        Self { instructions, in_loop, known, forks: Vec::new(), routes: Vec::new(), end: None }
    }

    fn fork(&mut self, first: u32, context: B::Context) -> u32 {
        if let Some(&known) = self.known.get(&(first, context)) {
            return known;
        }
        let (mut steps, mut index, mut lap) = (Vec::<Step>::new(), first, None);
        loop {
            let (register, change, next) = match self.instructions[index as usize] {
                _ if lap.map_or(steps.len() == LONGEST, |lap: usize| steps[lap].index == index) => break,
                Instruction::Inc { register, next } => (register, 1, next),
                Instruction::TestDec { register, next, .. } => (register, -1, next),
                _ => break,
            };
            lap = lap.or(self.in_loop[index as usize].then_some(steps.len()));
            steps.push(Step { index, register, change });
            index = next;
        }
        let lap = lap.unwrap_or(steps.len());
        let (mut added, mut assured, mut per_lap) = ([0i64; 256], [0; 256], [0; 256]);
        steps[lap..].iter().for_each(|step| per_lap[usize::from(step.register)] += step.change);
        let (mut early, mut late) = (Vec::new(), Vec::new());
        for (at, &Step { register, change, .. }) in steps.iter().enumerate() {
            let r = usize::from(register);
            added[r] += change;
            let test =
                Test { register, needs: -added[r], fall: per_lap[r].unsigned_abs(), step: at as u32, route: UNKNOWN };
            if test.needs > assured[r] {
                assured[r] = test.needs;
                early.push(test);
            }
            if change < 0 && at >= lap && per_lap[r] < 0 {
                late.push(test);
            }
        }
        self.forks.push(Fork { early, late, through: UNKNOWN, steps, lap, onward: index, context });
        self.known.insert((first, context), self.forks.len() as u32 - 1);
        self.forks.len() as u32 - 1
    }

    /// The route of a path that is taken for the first time.
    #[cold]
    fn open(&mut self, fork: u32, exit: Exit, books: &mut B) -> Result<u32, Error> {
        let endless = || Error::Program("it never ends".into());
        let Fork { early, late, through, steps, lap, onward, context } = &mut self.forks[fork as usize];
        let (slot, before, lap, after, last) = match exit {
            Exit::Early(at) => {
                let step = early[at].step as usize;
                (&mut early[at].route, &steps[..step], &[][..], &[][..], steps[step].index)
            }
            Exit::Late(at) => {
                let step = late[at].step as usize;
                (&mut late[at].route, &steps[..], &steps[*lap..], &steps[*lap..step], steps[step].index)
            }
            Exit::Through if *lap < steps.len() => return Err(endless()),
            Exit::Through => (through, &steps[..], &[][..], &[][..], *onward),
        };
        let (does, next) = match (self.instructions[last as usize], exit) {
            (Instruction::Do { op, next }, _) => (Last::Do(op), Some(next)),
            (Instruction::Halt | Instruction::Vanish, _) => (Last::Halt, None),
            (Instruction::TestDec { register, zero, .. }, Exit::Early(_) | Exit::Late(_)) => {
                (Last::Zero(register), Some(zero))
            }
            _ => (Last::Cut, Some(last)),
        };
        if does != Last::Cut && next == Some(last) {
            return Err(endless());
        }
        let per_lap = effects(lap);
        let per_lap = |register| per_lap.iter().find(|effect| effect.0 == register).map_or(0, |effect| effect.1);
        let changes = effects(before.iter().chain(after)).into_iter().map(|(r, once)| (r, once, per_lap(r)));
        let changes = changes.filter(|&(_, once, per_lap)| (once, per_lap) != (0, 0)).collect();
        let path = Path { before: before.into(), lap: lap.into(), after: after.into(), last: (last, does) };
        let (account, context) = books.open(path, *context)?;
        let route = self.routes.len() as u32;
        *slot = route;
        if next.is_none() {
            self.end = Some((last, context));
        }
        let next = next.map_or(UNKNOWN, |next| self.fork(next, context));
        self.routes.push(Route { changes, next, account });
        Ok(route)
    }
}

#[cfg(test)]
mod tests {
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
}
