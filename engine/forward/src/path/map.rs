//! The paths that a routine has taken so far. Each is worked out when it first comes up.

use amoebot_ram::execute::Lap;
use amoebot_ram::{Instruction, Routine};
use hashbrown::HashMap;

use super::{Books, Last, Path, Step};
use crate::Error;

/// A path that meets no loop is cut after so many instructions, since each may begin another path.
const LONGEST: usize = 64;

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

pub(super) const UNKNOWN: u32 = u32::MAX;

/// All paths from one instruction in one context.
pub(super) struct Fork<C> {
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
pub(super) struct Route<A> {
    /// Each register that it changes, by how much, and by how much more for each lap.
    pub(super) changes: Vec<(u8, i64, i64)>,
    /// The fork that follows, or `UNKNOWN` at the end of the program.
    pub(super) next: u32,
    pub(super) account: A,
}

/// Where a path leaves its fork's steps.
#[derive(Clone, Copy)]
pub(super) enum Exit {
    Early(usize),
    Late(usize),
    Through,
}

pub(super) struct Map<'a, B: Books> {
    instructions: &'a [Instruction],
    in_loop: Vec<bool>,
    known: HashMap<(u32, B::Context), u32>,
    pub(super) forks: Vec<Fork<B::Context>>,
    pub(super) routes: Vec<Route<B::Account>>,
    pub(super) end: Option<(u32, B::Context)>,
}

impl<C> Fork<C> {
    /// Where the path from `registers` ends, its route, and its laps after the first.
    #[inline(always)]
    pub(super) fn choose(&self, registers: &[u64]) -> (Exit, u32, u64) {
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
    pub(super) fn new(routine: &'a Routine) -> Self {
        let mut in_loop = vec![false; routine.instructions.len()];
        for lap in Lap::all(&routine.instructions).into_iter().flatten() {
            lap.instructions.iter().for_each(|&index| in_loop[index as usize] = true);
        }
        let (instructions, known) = (&routine.instructions, HashMap::new());
        Self { instructions, in_loop, known, forks: Vec::new(), routes: Vec::new(), end: None }
    }

    pub(super) fn fork(&mut self, first: u32, context: B::Context) -> u32 {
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
    pub(super) fn open(&mut self, fork: u32, exit: Exit, books: &mut B) -> Result<u32, Error> {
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
