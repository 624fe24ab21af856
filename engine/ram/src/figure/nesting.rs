//! Proves from its text that a figure is *nested*: that each scale's figure contains the one before it.
//!
//! Only then is the scale for n the same whichever scales a search looks at. The proof follows each value for one
//! node as s grows. It gives up on loops that depend on s, and on most else that is not plainly monotone.

use crate::language::Module;
use crate::language::syntax::{Expression, Form, Operator, Slot, Statement};

/// The most statements and expressions to look at. Every branch doubles what follows it.
const EFFORT: u32 = 1_000;

/// What is known of a value as s grows.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
struct Trend {
    may_rise: bool,
    may_fall: bool,
    least: i64,
    most: i64,
}

impl Trend {
    const FIXED: Self = Self { may_rise: false, may_fall: false, least: -i64::MAX, most: i64::MAX };
    const UNKNOWN: Self = Self { may_rise: true, may_fall: true, ..Self::FIXED };

    fn number(value: i64) -> Self {
        Self::FIXED.within(value, value)
    }

    fn within(self, least: i64, most: i64) -> Self {
        Self { least, most, ..self }
    }

    fn is_fixed(self) -> bool {
        self.least == self.most || !(self.may_rise || self.may_fall)
    }

    fn negated(self) -> Self {
        let (least, most) = (self.most.saturating_neg(), self.least.saturating_neg());
        Self { may_rise: self.may_fall, may_fall: self.may_rise, least, most }
    }

    /// Something that grows with both, and lies within the bounds of one or the other.
    fn with(self, other: Self) -> Self {
        let (may_rise, may_fall) = (self.may_rise || other.may_rise, self.may_fall || other.may_fall);
        Self { may_rise, may_fall, least: self.least.min(other.least), most: self.most.max(other.most) }
    }

    /// Whether it is above 0.
    fn is_positive(self) -> Self {
        let (least, most) = ((self.least > 0).into(), (self.most > 0).into());
        if least == most { Self::number(least) } else { self.within(least, most) }
    }

    /// Whether it is not 0.
    fn truth(self) -> Self {
        self.is_positive().apply(Operator::Add, self.negated().is_positive()).is_positive()
    }

    fn not(self) -> Self {
        Self::number(1).apply(Operator::Subtract, self.truth())
    }

    /// `yes` where this condition holds, and `no` elsewhere.
    fn choose(self, yes: Self, no: Self) -> Self {
        let (truth, either) = (self.truth(), yes.with(no));
        let switch = match truth {
            Self { least: 1, .. } => return yes,
            Self { most: 0, .. } => return no,
            _ if truth.is_fixed() || yes.least >= no.most => truth,
            _ if yes.most <= no.least => truth.negated(),
            _ => Self::UNKNOWN,
        };
        either.with(switch).within(either.least, either.most)
    }

    fn apply(self, operator: Operator, other: Self) -> Self {
        let both = self.with(other);
        match operator {
            Operator::Add => {
                let least = if both.least == -i64::MAX { both.least } else { self.least.saturating_add(other.least) };
                let most = if both.most == i64::MAX { both.most } else { self.most.saturating_add(other.most) };
                both.within(least.max(-i64::MAX), most)
            }
            Operator::Subtract => self.apply(Operator::Add, other.negated()),
            Operator::Greater => self.apply(Operator::Subtract, other).is_positive(),
            Operator::Less => other.apply(Operator::Greater, self),
            Operator::AtMost => self.apply(Operator::Greater, other).not(),
            Operator::AtLeast => self.apply(Operator::Less, other).not(),
            Operator::Unequal => self.apply(Operator::Subtract, other).truth(),
            Operator::Equal => self.apply(Operator::Subtract, other).not(),
            Operator::And => self.choose(other.truth(), Self::number(0)),
            Operator::Or => self.choose(Self::number(1), other.truth()),
            Operator::Multiply if both.least >= 0 => both.within(0, i64::MAX),
            Operator::Multiply | Operator::Divide if other.is_fixed() && other.least > 0 => self.scaled(),
            Operator::Multiply if self.is_fixed() && self.least > 0 => other.scaled(),
            _ if self.is_fixed() && other.is_fixed() => Self::FIXED,
            _ => Self::UNKNOWN,
        }
    }

    /// Multiplied or divided by a positive number.
    fn scaled(self) -> Self {
        self.within(if self.least >= 0 { 0 } else { -i64::MAX }, i64::MAX)
    }
}

/// Whether the module's figure is known to be nested.
pub(crate) fn is_nested(module: &Module) -> bool {
    let scale = Trend { may_rise: true, least: 0, ..Trend::FIXED };
    let arguments = vec![Trend::FIXED, Trend::FIXED, scale];
    !Proof { module, effort: EFFORT }.call(module.index("contains"), arguments, Trend::truth).may_fall
}

struct Proof<'a> {
    module: &'a Module,
    effort: u32,
}

impl Proof<'_> {
    fn is_spent(&mut self) -> bool {
        self.effort = self.effort.saturating_sub(1);
        self.effort == 0
    }

    /// The result of a function, as `read` sees it.
    fn call(&mut self, function: usize, mut variables: Vec<Trend>, read: fn(Trend) -> Trend) -> Trend {
        let function = &self.module.functions[function];
        variables.resize(function.variables.len(), Trend::number(0));
        self.run(vec![&function.body], variables, read)
    }

    /// What is returned by the rest of some nested blocks, of which the innermost is the last.
    fn run(&mut self, mut blocks: Vec<&[Statement]>, mut variables: Vec<Trend>, read: fn(Trend) -> Trend) -> Trend {
        while let Some(block) = blocks.pop() {
            let [statement, rest @ ..] = block else { continue };
            blocks.push(rest);
            match statement {
                _ if self.is_spent() => return Trend::UNKNOWN,
                Statement::Assign(Slot::Local(variable), value) => variables[*variable] = self.value(value, &variables),
                Statement::Return(value) => return read(self.value(value, &variables)),
                Statement::If(condition, yes, no) => {
                    let condition = self.value(condition, &variables);
                    let [yes, no] =
                        [yes, no].map(|branch| self.run([&blocks[..], &[branch]].concat(), variables.clone(), read));
                    return condition.choose(yes, no);
                }
                Statement::While(..) | Statement::Repeat(..) => {
                    for (_, trend) in
                        variables.iter_mut().enumerate().filter(|&(at, _)| touches(statement, Slot::Local(at)))
                    {
                        *trend = if trend.is_fixed() { Trend::FIXED } else { return Trend::UNKNOWN };
                    }
                    // The loop does the same at every scale, and that may be to return.
                    return read(Trend::FIXED).with(self.run(blocks, variables, read));
                }
                _ => return Trend::UNKNOWN,
            }
        }
        Trend::number(0)
    }

    fn value(&mut self, expression: &Expression, variables: &[Trend]) -> Trend {
        match &expression.form {
            _ if self.is_spent() => Trend::UNKNOWN,
            Form::Number(value) => Trend::number(*value),
            Form::Variable(Slot::Local(variable)) => variables[*variable],
            Form::Binary(operator, a, b) => self.value(a, variables).apply(*operator, self.value(b, variables)),
            Form::Call(function, arguments) => {
                let arguments: Vec<Trend> = arguments.iter().map(|argument| self.value(argument, variables)).collect();
                let is = |name| *function == self.module.index(name);
                match arguments[..] {
                    [a] if is("sqrt") || is("abs") && a.is_fixed() => a.within(0, i64::MAX),
                    [a, b] if is("min") || is("max") => a.with(b),
                    _ if arguments.iter().all(|argument| argument.is_fixed()) => Trend::FIXED,
                    _ => self.call(*function, arguments, |result| result),
                }
            }
            _ => Trend::UNKNOWN,
        }
    }
}

/// Whether the statement may read or change the variable.
fn touches(statement: &Statement, variable: Slot) -> bool {
    let any = |block: &[Statement]| block.iter().any(|statement| touches(statement, variable));
    match statement {
        Statement::Assign(target, value) => *target == variable || value.mentions(variable),
        Statement::Return(value) => value.mentions(variable),
        Statement::If(condition, yes, no) => condition.mentions(variable) || any(yes) || any(no),
        Statement::While(head, body) | Statement::Repeat(head, body) => head.mentions(variable) || any(body),
        Statement::Break => false,
        _ => true,
    }
}

#[cfg(test)]
mod tests {
    use rand::SeedableRng;
    use rand::seq::IndexedRandom;
    use rand_xoshiro::Xoshiro256PlusPlus;

    use super::*;
    use crate::Shape;
    use crate::language::interpret::Interpreter;
    use crate::language::tests::{expression, module, parsed};

    #[test]
    fn plain_bounds_are_seen_through() {
        for name in ["disc", "hexagon", "triangle", "ripples"] {
            assert!(is_nested(&parsed(Shape::builtin_text(name).unwrap())), "{name}");
        }
        assert!(!is_nested(&parsed(Shape::builtin_text("circle").unwrap())));
    }

    #[test]
    fn what_is_proved_is_true() {
        let (mut rng, mut growing) = (Xoshiro256PlusPlus::seed_from_u64(7), 0);
        for _ in 0..4_000 {
            let [a, b, c, d, e, f] = [1, 1, 1, 0, 0, 2].map(|depth| expression(&mut rng, depth));
            let statements = [
                format!("if {a} {{ return {b} }}"),
                format!("if {a} {{ y = {b} }} else {{ x = {c} }}"),
                format!("repeat {d} {{ if x > {e} {{ return y }} x += 1 }}"),
                format!("s = {c}"),
            ];
            let statement = statements.choose(&mut rng).unwrap();
            let text = format!("{statement} return {f}");
            let module = module(&text);
            if !is_nested(&module) {
                continue;
            }
            let (mut interpreter, mut grows) = (Interpreter::new(&module), false);
            for (x, y) in (-3..4).flat_map(|x| (-3..4).map(move |y| (x, y))) {
                let has = |s| interpreter.evaluate(module.index("contains"), &[x, y, s]).ok().unwrap() != 0;
                let scales: Vec<bool> = (0..8).map(has).collect();
                assert!(scales.is_sorted(), "({x}, {y}) in {text}");
                grows |= scales[0] != scales[7];
            }
            growing += usize::from(grows);
        }
        assert!(growing > 100, "{growing}");
    }
}
