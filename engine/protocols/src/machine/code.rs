//! The leader's finite control: which task it is doing, and which comes next.
//!
//! On the `unary` machine an instruction of the routine is one task. On `godel` it is a call to a short two-register
//! program, shared by all instructions that do the same to the same prime, and then to the test of the flags.

use std::collections::HashMap;

use amoebot_ram::godel::{Godel, Signal};
use amoebot_ram::{Instruction, Op, Routine};

use super::{Machine, Phase};

/// One errand of the leader. Each ends with a yes or a no, and with every other particle at rest.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Task {
    /// Widens this gap. Gap 0 is at the front.
    Inc(u8),
    /// Narrows this gap; no if it was closed.
    TestDec(u8),
    /// A movement operation.
    Do(Op),
    /// Walks across gap 0; yes if this number divides its width.
    Divides(u16),
    /// Pushes the front marker and adds one to the line's binary counter; yes if the counter overflows.
    Count,
    /// Marks the first particle from the pivot on that is not yet marked; no if there is none.
    Enrol,
    /// Sends the crew to its places. The gaps must be closed.
    Dismantle,
    /// Lets the crew leave the system. The gaps must be closed.
    Vanish,
    /// Rests for good, with the registers as they are.
    Stop,
}

/// The leader's program counter.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Pc {
    instruction: u32,
    line: u32,
}

impl Pc {
    /// The index of the many-register instruction that is running, or that is next once this one has branched.
    pub fn instruction(self) -> u32 {
        self.instruction
    }
}

/// What follows a task.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Successor {
    /// The next task.
    pub pc: Pc,
    /// Whether it is the first of an instruction.
    pub fetched: bool,
}

#[derive(Clone, Copy, Debug)]
enum Target {
    Line(u32),
    /// The instruction is over, and its `next` follows.
    Next,
    /// The instruction is over, and its `zero` follows.
    Zero,
    /// Begin the instruction that the program counter names.
    Fetch,
}

#[derive(Clone, Copy, Debug)]
struct Line {
    task: Task,
    phase: Phase,
    yes: Target,
    no: Target,
}

#[derive(Clone, Copy, Debug)]
struct Call {
    entry: u32,
    next: u32,
    zero: u32,
}

/// The program of one leader.
#[derive(Clone, Debug)]
pub struct Code {
    routine: Routine,
    godel: Option<Godel>,
    lines: Vec<Line>,
    calls: Vec<Call>,
    /// Where control goes when an instruction is over.
    between: Target,
}

impl Code {
    /// Where a new machine begins: by loading n.
    pub const START: Pc = Pc { instruction: 0, line: 0 };

    pub(super) fn new(machine: Machine, routine: Routine, leaders: u8) -> Self {
        let godel = (machine == Machine::Godel).then(|| Godel::new(&routine));
        let mut code =
            Self { routine, godel: godel.clone(), lines: Vec::new(), calls: Vec::new(), between: Target::Fetch };
        match godel {
            Some(godel) => code.write_godel(&godel),
            None => code.write_unary(leaders),
        }
        code
    }

    fn write_godel(&mut self, godel: &Godel) {
        self.push(Task::Count, Phase::Loading, Target::Fetch, self.here(0));
        self.between = self.here(0);
        // The flags that end the program come last, so the leader begins every instruction next to the second marker.
        let mut flags: Vec<_> = godel.flags().collect();
        flags.sort_by_key(|(_, signal)| !matches!(signal, Signal::Do(_)));
        for (tested, &(prime, signal)) in (1..).zip(&flags) {
            let test = self.lines.len();
            self.push(Task::Divides(prime as u16), Phase::Tracing, self.here(1), Target::Fetch);
            let onward = |code: &Self, ahead| if tested == flags.len() { Target::Fetch } else { code.here(ahead) };
            match signal {
                Signal::Do(op) => self.push(Task::Do(op), Phase::Tracing, onward(self, 1), onward(self, 1)),
                Signal::Halt => self.write_end(Task::Dismantle, 1),
                Signal::Vanish => self.write_end(Task::Vanish, 1),
            }
            self.lines[test].no = onward(self, 0);
        }
        self.write_calls(&godel.flagged().instructions, |code, instruction| {
            let (first, gadget) = (code.lines.len() as u32, godel.gadget(instruction));
            let target = |index: u32| match index.checked_sub(gadget.len() as u32) {
                None => Target::Line(first + index),
                Some(0) => Target::Next,
                Some(_) => Target::Zero,
            };
            for &step in &gadget {
                let (task, next, zero) = Self::parts(step);
                code.push(task, Phase::Tracing, target(next), target(zero));
            }
        });
    }

    fn write_unary(&mut self, leaders: u8) {
        // Each particle stands for one particle of every line. Those ahead of the pivot are a known number.
        let (input, gaps) = (Task::Inc(self.routine.input), self.gaps());
        for _ in 0..(gaps + 1) * usize::from(leaders) {
            self.push(input, Phase::Loading, self.here(1), self.here(1));
        }
        let enrol = self.here(0);
        self.push(Task::Enrol, Phase::Loading, self.here(1), Target::Fetch);
        for added in 1..=leaders {
            let next = if added == leaders { enrol } else { self.here(1) };
            self.push(input, Phase::Loading, next, next);
        }
        self.write_calls(&self.routine.instructions.clone(), |code, instruction| match instruction {
            Instruction::Halt => code.write_end(Task::Dismantle, gaps),
            Instruction::Vanish => code.write_end(Task::Vanish, gaps),
            _ => code.push(Self::parts(instruction).0, Phase::Tracing, Target::Next, Target::Zero),
        });
    }

    /// Gives every instruction its lines, which `write` adds once for all instructions with the same task.
    fn write_calls(&mut self, instructions: &[Instruction], write: impl Fn(&mut Self, Instruction)) {
        let mut entries = HashMap::new();
        for &instruction in instructions {
            let (task, next, zero) = Self::parts(instruction);
            let entry = *entries.entry(task).or_insert_with(|| {
                let entry = self.lines.len() as u32;
                write(self, instruction);
                entry
            });
            self.calls.push(Call { entry, next, zero });
        }
    }

    /// Closes the first `gaps` gaps and ends with `task`. A routine that places nobody just stops.
    fn write_end(&mut self, task: Task, gaps: usize) {
        let places = |instruction: &Instruction| matches!(instruction, Instruction::Do { op: Op::Place(_), .. });
        if task == Task::Dismantle && !self.routine.instructions.iter().any(places) {
            return self.push(Task::Stop, Phase::Tracing, self.here(0), self.here(0));
        }
        for gap in 0..gaps {
            self.push(Task::TestDec(gap as u8), Phase::Dismantling, self.here(0), self.here(1));
        }
        self.push(task, Phase::Dismantling, self.here(0), self.here(0));
    }

    fn parts(instruction: Instruction) -> (Task, u32, u32) {
        match instruction {
            Instruction::Inc { register, next } => (Task::Inc(register), next, next),
            Instruction::TestDec { register, next, zero } => (Task::TestDec(register), next, zero),
            Instruction::Do { op, next } => (Task::Do(op), next, next),
            Instruction::Halt => (Task::Stop, 0, 0),
            Instruction::Vanish => (Task::Vanish, 0, 0),
        }
    }

    /// The line `ahead` places after the one that is about to be written.
    fn here(&self, ahead: u32) -> Target {
        Target::Line(self.lines.len() as u32 + ahead)
    }

    fn push(&mut self, task: Task, phase: Phase, yes: Target, no: Target) {
        self.lines.push(Line { task, phase, yes, no });
    }

    /// The routine that this code runs.
    pub fn routine(&self) -> &Routine {
        &self.routine
    }

    /// Its Goedel code, on the `godel` machine.
    pub fn godel(&self) -> Option<&Godel> {
        self.godel.as_ref()
    }

    /// How many registers the machine lays out. It takes two particles more than that.
    #[inline]
    pub fn gaps(&self) -> usize {
        if self.godel.is_some() { 2 } else { self.routine.registers.len() }
    }

    /// The rearmost gap that the leader enters. On `godel` it never passes a marker.
    #[inline]
    pub fn last_gap(&self) -> u8 {
        if self.godel.is_some() { 0 } else { (self.gaps() - 1) as u8 }
    }

    /// The task at `pc`.
    #[inline]
    pub fn task(&self, pc: Pc) -> Task {
        self.lines[pc.line as usize].task
    }

    /// The phase that the task at `pc` belongs to.
    #[inline]
    pub fn phase(&self, pc: Pc) -> Phase {
        self.lines[pc.line as usize].phase
    }

    /// The first task of the instruction with this index.
    #[inline]
    pub fn fetch(&self, instruction: u32) -> Pc {
        Pc { instruction, line: self.calls[instruction as usize].entry }
    }

    /// Some program counter at which the leader does `task`.
    pub fn find(&self, task: Task) -> Option<Pc> {
        let line = self.lines.iter().position(|line| line.task == task)?;
        Some(Pc { instruction: 0, line: line as u32 })
    }

    /// The task at `pc` and the instruction that it is part of, for people.
    pub(super) fn describe(&self, pc: Pc) -> String {
        let spell = |task: Task, name: &dyn Fn(u8) -> String| match task {
            Task::Inc(register) => format!("inc {}", name(register)),
            Task::TestDec(register) => format!("testdec {}", name(register)),
            Task::Do(op) => op.to_string(),
            Task::Divides(prime) => format!("test the flag with prime {prime}"),
            Task::Count => "count to 2^n".into(),
            Task::Enrol => "count the trail".into(),
            Task::Dismantle => "dismantle".into(),
            Task::Vanish => "vanish".into(),
            Task::Stop => "halt".into(),
        };
        let routine = self.godel.as_ref().map_or(&self.routine, Godel::flagged);
        let by_name = |register: u8| routine.registers[usize::from(register)].clone();
        let task = match self.godel {
            Some(_) => spell(self.task(pc), &|gap| format!("r{}", gap + 1)),
            None => spell(self.task(pc), &by_name),
        };
        match (self.phase(pc), self.task(pc)) {
            (Phase::Tracing, Task::Inc(_) | Task::TestDec(_)) if self.godel.is_some() => {
                let whole = spell(Self::parts(routine.instructions[pc.instruction as usize]).0, &by_name);
                format!("{}: {whole} (now {task})", pc.instruction)
            }
            (Phase::Tracing, _) if self.godel.is_none() => format!("{}: {task}", pc.instruction),
            _ => task,
        }
    }

    /// What follows when the task at `pc` ends with `answer`.
    #[inline]
    pub fn after(&self, pc: Pc, answer: bool) -> Successor {
        let line = &self.lines[pc.line as usize];
        let call = &self.calls[pc.instruction as usize];
        let (instruction, target) = match if answer { line.yes } else { line.no } {
            Target::Next => (call.next, self.between),
            Target::Zero => (call.zero, self.between),
            target => (pc.instruction, target),
        };
        match target {
            Target::Line(line) => Successor { pc: Pc { instruction, line }, fetched: false },
            _ => Successor { pc: self.fetch(instruction), fetched: true },
        }
    }
}
