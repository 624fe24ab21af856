//! Evaluates a function for many arguments at once, one in each *lane*, so that its text is gone through once for all.
//!
//! It gives the interpreter's results and counts the same steps. It explains no fault: at anything unusual it gives up,
//! and the interpreter is asked.

use super::Module;
use super::syntax::{Expression, Form, Operator, Slot, Statement};

/// The most lanes.
pub(crate) const WIDTH: usize = 1 << 10;

/// It gives up after so many calls and rounds of loops, which keeps it short and below the interpreter's limit.
const MAX_TICKS: u32 = 1 << 13;

#[derive(Clone)]
pub(crate) enum Values {
    Same(i64),
    /// One for each lane of a call if they are a variable's, and for each active lane if they are an expression's.
    Each(Vec<i64>),
}

use Values::{Each, Same};

impl Values {
    pub(crate) fn at(&self, place: usize) -> i64 {
        match self {
            Same(value) => *value,
            Each(values) => values[place],
        }
    }

    /// Gives `values` to those `lanes` of `width`.
    fn set(&mut self, width: usize, lanes: &[u16], values: &Self) {
        if let Same(value) = *self {
            *self = Each(vec![value; width]);
        }
        if let Each(all) = self {
            lanes.iter().enumerate().for_each(|(place, &lane)| all[usize::from(lane)] = values.at(place));
        }
    }

    /// Takes those of `lanes` out for which the value is 0.
    fn take_false(&self, lanes: &mut Vec<u16>) -> Vec<u16> {
        let values = match self {
            Same(0) => return std::mem::take(lanes),
            Same(_) => return Vec::new(),
            Each(values) => values,
        };
        // Without a branch, which could not be predicted.
        let (mut taken, mut kept) = (vec![0; lanes.len()], 0);
        for (place, &value) in values.iter().enumerate() {
            let lane = lanes[place];
            (lanes[kept], taken[place - kept]) = (lane, lane);
            kept += usize::from(value != 0);
        }
        taken.truncate(lanes.len() - kept);
        lanes.truncate(kept);
        taken
    }
}

/// The results of the module's function number `function` in so many lanes, and the steps that all have taken.
pub(crate) fn evaluate(
    module: &Module,
    function: usize,
    arguments: Vec<Values>,
    width: usize,
) -> Option<(Values, u64)> {
    let mut lanes = Lanes { module, steps: width as u64, ticks: 0 };
    Some((lanes.call(function, arguments, width)?, lanes.steps))
}

struct Lanes<'a> {
    module: &'a Module,
    steps: u64,
    ticks: u32,
}

struct Call {
    variables: Vec<Values>,
    result: Values,
    width: usize,
    /// How many lanes have not returned.
    running: usize,
}

impl Lanes<'_> {
    fn call(&mut self, function: usize, mut variables: Vec<Values>, width: usize) -> Option<Values> {
        let function = Some(&self.module.functions[function]).filter(|function| !function.draws)?;
        variables.resize(function.variables.len(), Same(0));
        let mut call = Call { variables, result: Same(0), width, running: width };
        self.block(&function.body, &mut call, &mut (0..width as u16).collect(), &mut Vec::new())?;
        Some(call.result)
    }

    /// Leaves in `active` the lanes that reach the end, and adds to `broken` those that break out of their loop.
    fn block(
        &mut self,
        statements: &[Statement],
        call: &mut Call,
        active: &mut Vec<u16>,
        broken: &mut Vec<u16>,
    ) -> Option<()> {
        for statement in statements {
            match statement {
                _ if active.is_empty() => break,
                Statement::Assign(Slot::Local(variable), expression) => match self.value(expression, call, active)? {
                    Same(value) if active.len() == call.running => call.variables[*variable] = Same(value),
                    values => call.variables[*variable].set(call.width, active, &values),
                },
                Statement::If(condition, yes, no) => {
                    let mut others = self.value(condition, call, active)?.take_false(active);
                    self.block(yes, call, active, broken)?;
                    self.block(no, call, &mut others, broken)?;
                    active.append(&mut others);
                }
                Statement::While(condition, body) => {
                    self.rounds(body, call, active, |this, call, active, _| this.value(condition, call, active))?;
                }
                Statement::Repeat(times, body) => {
                    let mut times = self.value(times, call, active)?;
                    if let Each(_) = times {
                        let compact = std::mem::replace(&mut times, Same(0));
                        times.set(call.width, active, &compact);
                    }
                    self.rounds(body, call, active, |_, _, active, done| {
                        apply(Operator::Greater, gather(&times, active), Same(done))
                    })?;
                }
                Statement::Break => broken.append(active),
                Statement::Return(expression) => {
                    match self.value(expression, call, active)? {
                        Same(value) if active.len() == call.width => call.result = Same(value),
                        values => call.result.set(call.width, active, &values),
                    }
                    call.running -= active.len();
                    active.clear();
                }
                Statement::Evaluate(expression) => drop(self.value(expression, call, active)?),
                Statement::Assign(Slot::Global(_), _) | Statement::Do(_) => return None,
            }
        }
        Some(())
    }

    /// Runs a loop. `goes_on` is given the lanes that are still in it, and the rounds done.
    fn rounds(
        &mut self,
        body: &[Statement],
        call: &mut Call,
        active: &mut Vec<u16>,
        goes_on: impl Fn(&mut Self, &Call, &[u16], i64) -> Option<Values>,
    ) -> Option<()> {
        let (mut inside, mut done) = (std::mem::take(active), 0);
        while !inside.is_empty() {
            active.append(&mut goes_on(self, call, &inside, done)?.take_false(&mut inside));
            self.tick(&inside)?;
            self.block(body, call, &mut inside, active)?;
            done += 1;
        }
        Some(())
    }

    fn tick(&mut self, active: &[u16]) -> Option<()> {
        (self.steps, self.ticks) = (self.steps + active.len() as u64, self.ticks + 1);
        (self.ticks < MAX_TICKS).then_some(())
    }

    /// At least one lane must be `active`.
    fn value(&mut self, expression: &Expression, call: &Call, active: &[u16]) -> Option<Values> {
        match &expression.form {
            Form::Number(value) => Some(Same(*value)),
            Form::Variable(Slot::Local(variable)) => Some(gather(&call.variables[*variable], active)),
            Form::Binary(operator @ (Operator::And | Operator::Or), left, right) => {
                // Only the lanes that the left side leaves open see the right side.
                let (left, mut places) = (self.value(left, call, active)?, (0..active.len() as u16).collect());
                let falses = left.take_false(&mut places);
                let (open, decided) = if *operator == Operator::And { (places, 0) } else { (falses, 1) };
                let mut result = Same(decided);
                if !open.is_empty() {
                    let lanes: Vec<u16> = open.iter().map(|&place| active[usize::from(place)]).collect();
                    match apply(Operator::Unequal, self.value(right, call, &lanes)?, Same(0))? {
                        truth if open.len() == active.len() => result = truth,
                        truth => result.set(active.len(), &open, &truth),
                    }
                }
                Some(result)
            }
            Form::Binary(operator, left, right) => {
                apply(*operator, self.value(left, call, active)?, self.value(right, call, active)?)
            }
            Form::Call(function, arguments) => {
                self.tick(active)?;
                let arguments = arguments.iter().map(|argument| self.value(argument, call, active));
                let arguments = arguments.collect::<Option<_>>()?;
                self.call(*function, arguments, active.len())
            }
            Form::Variable(Slot::Global(_)) | Form::Take(_) | Form::Crew => None,
        }
    }
}

fn gather(variable: &Values, active: &[u16]) -> Values {
    match variable {
        Same(value) => Same(*value),
        Each(values) => Each(active.iter().map(|&lane| values[usize::from(lane)]).collect()),
    }
}

fn apply(operator: Operator, a: Values, b: Values) -> Option<Values> {
    use Operator::{Add, AtLeast, AtMost, Divide, Equal, Greater, Less, Multiply, Remainder, Subtract, Unequal};
    // One loop for each operator, so that none asks in each lane which it is.
    macro_rules! by_operator {
        ($($operator:ident)*) => {
            match (operator, &b) {
                (Divide, &Same(b @ 1..)) if b.count_ones() == 1 => zip(a, Same(b), |a, b| Some(a >> b.trailing_zeros())),
                (Remainder, &Same(b @ 1..)) if b.count_ones() == 1 => zip(a, Same(b), |a, b| Some(a & (b - 1))),
                $(($operator, _) => zip(a, b, |a, b| $operator.apply(a, b).ok()),)*
                (Operator::And | Operator::Or, _) => unreachable!("they do not always look at both sides"),
            }
        };
    }
    by_operator!(Add Subtract Multiply Divide Remainder Less AtMost Equal Unequal AtLeast Greater)
}

fn zip(a: Values, b: Values, combine: impl Fn(i64, i64) -> Option<i64>) -> Option<Values> {
    let set = |place: &mut i64, a, b| combine(a, b).map(|result| *place = result);
    match (a, b) {
        (Same(a), Same(b)) => combine(a, b).map(Same),
        (Each(mut a), Same(b)) => a.iter_mut().try_for_each(|a| set(a, *a, b)).map(|()| Each(a)),
        (Same(a), Each(mut b)) => b.iter_mut().try_for_each(|b| set(b, a, *b)).map(|()| Each(b)),
        (Each(mut a), Each(b)) => a.iter_mut().zip(b).try_for_each(|(a, b)| set(a, *a, b)).map(|()| Each(a)),
    }
}

#[cfg(test)]
mod tests {
    use rand::seq::IndexedRandom;
    use rand::{RngExt, SeedableRng};
    use rand_xoshiro::Xoshiro256PlusPlus as Rng;

    use super::*;
    use crate::language::interpret::Interpreter;
    use crate::language::tests::{expression, module};

    fn block(rng: &mut Rng, depth: u32, in_loop: bool) -> String {
        let statement = |_| {
            let (value, variable) = (expression(rng, 2), *["x", "y", "s"].choose(rng).unwrap());
            match rng.random_range(0..if depth == 0 { 4 } else { 8 }) {
                0 if in_loop => format!("if {value} {{ break }}\n"),
                1 => format!("if {} {{ return {value} }}\n", expression(rng, 1)),
                0..=2 => format!("{variable} = {value}\n"),
                3 => format!("{variable} = {} / {value}\n", expression(rng, 1)),
                4 | 5 => {
                    let [yes, no] = [(); 2].map(|()| block(rng, depth - 1, in_loop));
                    format!("if {value} {{ {yes} }} else {{ {no} }}\n")
                }
                6 => format!("repeat {value} {{ {} }}\n", block(rng, depth - 1, true)),
                _ => {
                    format!("while {variable} > 0 {{ {} {variable} = min({variable}, 4) - 1 }}\n", block(rng, 0, true))
                }
            }
        };
        (0..3).map(statement).collect::<Vec<_>>()[..rng.random_range(1..=3)].concat()
    }

    #[test]
    fn lanes_give_the_results_and_steps_of_the_interpreter() {
        let (mut rng, mut varied, mut faults) = (Rng::seed_from_u64(3), 0, 0);
        for _ in 0..2_000 {
            let text = format!("{} return {}", block(&mut rng, 2, false), expression(&mut rng, 2));
            let (module, columns) = (module(&text), -9..12);
            let (contains, mut interpreter) = (module.index("contains"), Interpreter::new(&module));
            let arguments = vec![Each(columns.clone().collect()), Same(2), Same(3)];
            let Some((results, steps)) = evaluate(&module, contains, arguments, 21) else {
                faults += 1;
                continue;
            };
            let plain: Vec<_> = columns.map(|x| interpreter.evaluate(contains, &[x, 2, 3]).ok()).collect();
            assert_eq!((0..21).map(|lane| Some(results.at(lane))).collect::<Vec<_>>(), plain, "{text}");
            assert_eq!(steps, interpreter.steps, "{text}");
            varied += u32::from(plain.iter().any(|&result| result != plain[0]));
        }
        assert!(varied > 300 && faults > 100, "{varied} varied, {faults} given up");
    }
}
