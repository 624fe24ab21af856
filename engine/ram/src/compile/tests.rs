//! Random programs give the same results interpreted, as a RAM, and in two-register form.

use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use super::translate;
use crate::execute::{OnOp, execute};
use crate::godel::Godel;
use crate::language::Module;
use crate::language::interpret::Interpreter;
use crate::source::Source;
use crate::{Machine, Op, Routine};

/// Writes random functions.
struct Author {
    rng: Xoshiro256PlusPlus,
    variables: Vec<String>,
    /// The functions that can be called, and their numbers of parameters.
    functions: Vec<(String, usize)>,
    /// The greatest number to write.
    greatest: i64,
}

impl Author {
    fn new(seed: u64, greatest: i64) -> Self {
        let functions = [("abs", 1), ("min", 2), ("max", 2), ("sqrt", 1)].map(|(name, count)| (name.into(), count));
        Self { rng: SeedableRng::seed_from_u64(seed), variables: Vec::new(), functions: functions.into(), greatest }
    }

    fn number(&mut self, least: i64) -> i64 {
        let greatest = if self.rng.random_bool(0.2) { self.greatest } else { 3 };
        self.rng.random_range(least.max(-greatest)..=greatest)
    }

    fn variable(&mut self) -> String {
        self.variables.choose(&mut self.rng).unwrap().clone()
    }

    fn pick(&mut self, words: &'static str) -> &'static str {
        words.split(' ').collect::<Vec<_>>().choose(&mut self.rng).unwrap()
    }

    fn expression(&mut self, depth: u32) -> String {
        let below = depth.saturating_sub(1);
        match self.rng.random_range(0..if depth == 0 { 4 } else { 16 }) {
            0 => format!("({})", self.number(i64::MIN)),
            1..4 => self.variable(),
            4..8 => format!("({} {} {})", self.expression(below), self.pick("+ - - *"), self.expression(below)),
            8 | 9 => format!("({} {} {})", self.expression(below), self.pick("/ %"), self.number(1)),
            10 => format!("({} {} (1 + abs({})))", self.expression(below), self.pick("/ %"), self.expression(0)),
            11 | 12 => self.condition(depth),
            13 => format!("({} {})", self.pick("- not"), self.expression(below)),
            _ => {
                let (name, count) = self.functions.choose(&mut self.rng).unwrap().clone();
                format!("{name}({})", (0..count).map(|_| self.expression(below)).collect::<Vec<_>>().join(", "))
            }
        }
    }

    fn condition(&mut self, depth: u32) -> String {
        let operator = self.pick("< <= == != >= > and or");
        format!("({} {operator} {})", self.expression(depth - 1), self.expression(depth - 1))
    }

    fn block(&mut self, depth: u32, in_loop: bool) -> String {
        let outer = self.variables.len();
        let statements: Vec<_> = (0..self.rng.random_range(1..4)).map(|_| self.statement(depth, in_loop)).collect();
        self.variables.truncate(outer);
        format!("{{\n{}\n}}", statements.join("\n"))
    }

    fn statement(&mut self, depth: u32, in_loop: bool) -> String {
        let (fresh, old) = (format!("v{}", self.variables.len()), self.variable());
        match self.rng.random_range(0..if depth == 0 { 7 } else { 12 }) {
            0 | 1 => {
                let value = self.expression(2);
                self.variables.push(fresh.clone());
                format!("let {fresh} = {value}")
            }
            2..5 => format!("{old} {} {}", self.pick("= = += -= *="), self.expression(1)),
            5 => {
                let divisor = self.number(1);
                self.variables.push(fresh.clone());
                format!("let {fresh} = {old} % {divisor}\n{old} /= {divisor}")
            }
            6 if in_loop => format!("if {} {{ break }}", self.condition(1)),
            6 => format!("if {} {{ return {} }}", self.condition(1), self.expression(1)),
            7 | 8 => {
                format!("if {} {} else {}", self.expression(2), self.block(depth - 1, in_loop), self.block(0, in_loop))
            }
            9 => format!("repeat {} {}", self.expression(1), self.block(depth - 1, true)),
            10 => format!("while {old} < {} {{ {old} += 1 if 1 {} }}", self.number(0), self.block(depth - 1, true)),
            _ => {
                let bounds = format!("from {} to {}", self.expression(0), self.expression(0));
                self.variables.push(fresh.clone());
                let body = self.block(depth - 1, true);
                self.variables.pop();
                format!("for {fresh} {bounds} {body}")
            }
        }
    }

    /// A function with these parameters and this many statements, whose result depends on all of its variables.
    fn function(&mut self, name: &str, parameters: &[&str], statements: usize) -> String {
        self.variables = parameters.iter().map(|&name| name.into()).collect();
        let body: Vec<String> = (0..statements).map(|_| self.statement(2, false)).collect();
        let result = format!("{} + {}", self.expression(2), self.variables.join(" - "));
        self.functions.push((name.into(), parameters.len()));
        format!("fn {name}({}) {{\n{}\nreturn {result}\n}}\n", parameters.join(", "), body.join("\n"))
    }
}

/// The module, and a routine that shows `first_scale(n)` as that many steps forward or back.
fn build(text: &str, foldable: bool) -> (Module, Option<Routine>) {
    let text = format!("{text}fn reach(s) {{ return 0 }} fn contains(x, y, s) {{ return 0 }}");
    let source = Source::new("random.shape", &text, usize::MAX).unwrap();
    let mut module = Module::parse(&source, 1, foldable).unwrap_or_else(|flaw| panic!("{}", source.explain(flaw)));
    module.extend("fn show(n) { let v = first_scale(n) repeat v { do advance } repeat -v { do back } }");
    let routine = translate(&module, "show", Machine::Unary).ok().flatten();
    (module, routine)
}

fn shown(ops: &[Op]) -> i64 {
    ops.iter().map(|&op| if op == Op::Advance { 1 } else { -1 }).sum()
}

/// What the routine shows for `n`, unless it takes long.
fn run(routine: &Routine, n: u64) -> Option<i64> {
    let (mut registers, mut ops) = (vec![0; routine.registers.len()], Vec::new());
    registers[usize::from(routine.input)] = n;
    let mut record = OnOp(|op| {
        ops.push(op);
        Ok::<(), ()>(())
    });
    execute(routine, &mut registers, 20_000, &mut record).ok().map(|_| shown(&ops))
}

fn interpret(module: &Module, n: u64) -> i64 {
    Interpreter::new(module).evaluate(module.index("first_scale"), &[n as i64]).unwrap()
}

#[test]
fn the_ram_computes_what_the_interpreter_does() {
    let (mut compared, mut negative) = (0, 0);
    for seed in 0..250 {
        let mut author = Author::new(seed, 40);
        let text = author.function("helper", &["a", "b"], 1) + &author.function("first_scale", &["n"], 3);
        let (module, routine) = build(&text, seed % 5 != 0);
        for (n, result) in (0..8).filter_map(|n| Some((n, run(routine.as_ref()?, n)?))) {
            assert_eq!(result, interpret(&module, n), "for n = {n}:\n{text}");
            (compared, negative) = (compared + 1, negative + u32::from(result < 0));
        }
    }
    assert!(compared > 1_500 && negative > 200, "{compared} compared, {negative} negative");
}

#[test]
fn two_registers_compute_it_too() {
    let mut compared = 0;
    for seed in 0..150 {
        let text = Author::new(seed, 3).function("first_scale", &["n"], 1);
        let (module, routine) = build(&text, true);
        let godel = Godel::new(&routine.unwrap());
        // A run fails if its Goedel number passes 64 bits.
        for (n, (_, ops)) in (0..4).filter_map(|n| Some((n, godel.execute(1 << n, 3_000).ok()?))) {
            assert_eq!(shown(&ops), interpret(&module, n), "for n = {n}:\n{text}");
            compared += 1;
        }
    }
    assert!(compared > 300, "{compared}");
}

#[test]
fn arithmetic_has_its_documented_meaning() {
    let cases = [
        ("(n - 12) / 2", -4),
        ("(n - 12) % 3", 2),
        ("(n - 50) / 20", -3),
        ("(n - 50) % (n + 2)", 4),
        ("2 + 3 * n - -1", 18),
        ("-n * n", -25),
        ("not n == 4 and n or 0", 1),
        ("(n > 4) + (n >= 6) + true", 2),
        ("pow(-2, n) + pow(n, -1)", -31),
        ("sqrt(5 * n - 1) + sqrt(5 * n) + sqrt(-n)", 9),
        ("1_000 - 199 * n", 5),
        ("n == 5 || 1 / (n - 5)", 1),
    ];
    for (expression, value) in cases {
        let (module, routine) = build(&format!("fn first_scale(n) {{ return {expression} }}"), true);
        assert_eq!((interpret(&module, 5), run(&routine.unwrap(), 5)), (value, Some(value)), "{expression}");
    }
}

#[test]
fn an_operand_that_dies_is_moved_and_not_copied() {
    let (_, routine) = build("fn first_scale(n) { let half = n / 2 return half }", true);
    assert_eq!(routine.unwrap().registers.len(), 2);
}
