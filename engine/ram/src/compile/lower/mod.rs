//! Turns the syntax tree into a graph. A sum is added straight to where it is wanted.

mod calls;

use self::calls::Common;
use super::arithmetic::{Builder, Cell, UNROLLED};
use super::graph::{Act, Graph, Label};
use super::{MAX_INSTRUCTIONS, TooLarge};
use crate::language::Module;
use crate::language::syntax::{Deed, Expression, Form, Function, Operator, Slot, Statement};

/// Most nodes are labels or act on signs, so they never become instructions.
const NODES_PER_INSTRUCTION: usize = 8;

type Lowered<T = ()> = Result<T, TooLarge>;

/// The graph that calls the function number `main` with its input, and halts.
pub(super) fn lower(module: &Module, main: usize) -> Lowered<Graph> {
    let mut builder = Builder::new();
    builder.emit(Act::Start);
    let (input, result) = (builder.cell(Some("n"), false, true), builder.temporary(false));
    let mut common = Common::new(module, &mut builder);
    Call::inline(module, &mut common, &mut builder, &module.functions[main], vec![input], result)?;
    builder.emit(Act::Halt);
    common.write_subroutines(module, &mut builder)?;
    Ok(builder.graph)
}

/// A constant, and expressions with small factors.
#[derive(Default)]
struct Sum<'a> {
    constant: i64,
    terms: Vec<(i64, &'a Expression)>,
}

impl<'a> Sum<'a> {
    fn plus(mut self, factor: i64, expression: &'a Expression) -> Self {
        let scaled = |by: &Expression| by.number()?.checked_mul(factor).filter(|f| (-UNROLLED..=UNROLLED).contains(f));
        match &expression.form {
            _ if factor == 0 => self,
            Form::Number(value) if value.abs() <= UNROLLED => Self { constant: self.constant + factor * value, ..self },
            Form::Binary(Operator::Add, a, b) => self.plus(factor, a).plus(factor, b),
            Form::Binary(Operator::Subtract, a, b) => self.plus(factor, a).plus(-factor, b),
            Form::Binary(Operator::Multiply, a, b) if let Some(factor) = scaled(a) => self.plus(factor, b),
            Form::Binary(Operator::Multiply, a, b) if let Some(factor) = scaled(b) => self.plus(factor, a),
            Form::Binary(Operator::Divide, a, b) if b.number() == Some(1) => self.plus(factor, a),
            _ => {
                self.terms.push((factor, expression));
                self
            }
        }
    }
}

/// The dividend and the divisor of `expression`, if it applies `operator` with a divisor that is worth unrolling.
fn short_division(expression: &Expression, operator: Operator) -> Option<(&Expression, i64)> {
    match &expression.form {
        Form::Binary(applied, dividend, divisor) if *applied == operator => {
            Some((&**dividend, divisor.number().filter(|divisor| (1..=UNROLLED).contains(divisor))?))
        }
        _ => None,
    }
}

/// For `r = a % d` and then `a = a / d`, which one loop can do: the variables r and a, and the divisor.
fn digit_split(statements: &[Statement]) -> Option<(Slot, Slot, i64)> {
    let [Statement::Assign(digit, first), Statement::Assign(number, second), ..] = statements else { return None };
    let (remainder, quotient) =
        (short_division(first, Operator::Remainder)?, short_division(second, Operator::Divide)?);
    let is_number = |dividend: &Expression| matches!(dividend.form, Form::Variable(variable) if variable == *number);
    let is_split = digit != number && is_number(remainder.0) && is_number(quotient.0) && remainder.1 == quotient.1;
    is_split.then_some((*digit, *number, quotient.1))
}

/// One inlined call.
struct Call<'a> {
    module: &'a Module,
    common: &'a mut Common,
    builder: &'a mut Builder,
    function: &'a Function,
    cells: Vec<Cell>,
    result: Cell,
    returned: Label,
    /// Where `break` goes.
    broken: Label,
}

impl Call<'_> {
    fn cell(&self, variable: Slot) -> Cell {
        match variable {
            Slot::Local(index) => self.cells[index],
            Slot::Global(index) => self.common.globals[index],
        }
    }

    fn check_size(&self) -> Lowered {
        let graph = &self.builder.graph;
        if graph.nodes.len().max(graph.registers.len()) > NODES_PER_INSTRUCTION * MAX_INSTRUCTIONS {
            Err(TooLarge)
        } else {
            Ok(())
        }
    }

    fn block(&mut self, mut statements: &[Statement]) -> Lowered {
        while let [statement, rest @ ..] = statements {
            if let Some((digit, number, divisor)) = digit_split(statements) {
                let quotient = self.builder.temporary(false);
                let blank = self.builder.begin(quotient);
                let remainder = self.builder.divide(self.cell(number), divisor, Some((blank, 1)));
                self.builder.copy(self.cell(digit), remainder);
                self.builder.copy(self.cell(number), quotient);
                statements = &rest[1..];
            } else {
                self.scoped(|call| call.statement(statement))?;
                statements = rest;
            }
            self.check_size()?;
        }
        Ok(())
    }

    fn statement(&mut self, statement: &Statement) -> Lowered {
        match statement {
            Statement::Assign(variable, value) => self.assign(*variable, value)?,
            Statement::If(condition, yes, no) => match condition.number() {
                Some(known) => self.block(if known != 0 { yes } else { no })?,
                None => {
                    let (otherwise, done) = (self.builder.label(), self.builder.label());
                    self.require(condition, otherwise)?;
                    self.block(yes)?;
                    self.builder.goto(done);
                    self.builder.enter(otherwise);
                    self.block(no)?;
                    self.builder.enter(done);
                }
            },
            Statement::While(condition, body) => self.repeat(body, |call, done| call.require(condition, done))?,
            Statement::Repeat(times, body) => {
                let (counter, positive, done) = (self.counter(), self.builder.label(), self.builder.label());
                self.store(counter, times)?;
                self.builder.at_least(counter, 0, positive, done);
                self.builder.enter(positive);
                self.repeat(body, |call, done| {
                    call.builder.test_dec(counter.magnitude, done);
                    Ok(())
                })?;
                self.builder.enter(done);
            }
            Statement::Break => self.builder.goto(self.broken),
            Statement::Return(value) => {
                self.store(self.result, value)?;
                self.builder.goto(self.returned);
            }
            Statement::Evaluate(expression) => drop(self.value(expression)?),
            Statement::Do(Deed::Move(op)) => self.builder.emit(Act::Do(*op)),
            Statement::Do(Deed::Halt) => self.builder.emit(Act::Halt),
            Statement::Do(Deed::Vanish) => self.builder.emit(Act::Vanish),
        }
        Ok(())
    }

    /// Writes a loop whose `head` leaves by the label that it is given.
    fn repeat(&mut self, body: &[Statement], head: impl FnOnce(&mut Self, Label) -> Lowered) -> Lowered {
        let (again, done) = (self.builder.label(), self.builder.label());
        let outer = std::mem::replace(&mut self.broken, done);
        self.builder.enter(again);
        self.builder.deepen(1);
        head(self, done)?;
        self.block(body)?;
        self.builder.deepen(-1);
        self.builder.goto(again);
        self.builder.enter(done);
        self.broken = outer;
        Ok(())
    }

    fn assign(&mut self, variable: Slot, value: &Expression) -> Lowered {
        let (target, mut sum) = (self.cell(variable), Sum::default().plus(1, value));
        let mut own = sum.terms.iter().filter(|(_, term)| term.mentions(variable));
        match (own.next(), own.next()) {
            _ if !value.mentions(variable) => self.store(target, value),
            (Some((1, Expression { form: Form::Variable(_), .. })), None) => {
                sum.terms.retain(|(_, term)| !term.mentions(variable));
                self.add_sum(target, target, sum)
            }
            _ => {
                let new = self.value(value)?;
                self.builder.copy(target, new);
                Ok(())
            }
        }
    }

    /// A cell that holds the value, and must not be changed.
    fn value(&mut self, expression: &Expression) -> Lowered<Cell> {
        if let Form::Variable(variable) = expression.form {
            return Ok(self.cell(variable));
        }
        let cell = self.builder.temporary(expression.is_small(&self.function.variables, &self.module.functions));
        self.store(cell, expression).map(|()| cell)
    }

    /// Sets `target`, which the expression does not mention.
    fn store(&mut self, target: Cell, expression: &Expression) -> Lowered {
        match &expression.form {
            Form::Call(function, arguments) => self.call(target, *function, arguments),
            Form::Binary(operator @ (Operator::Divide | Operator::Remainder), a, b)
                if short_division(expression, *operator).is_none() =>
            {
                let name = if *operator == Operator::Divide { "quotient" } else { "remainder" };
                self.call(target, self.module.index(name), [&**a, &**b])
            }
            _ => self.set_sum(target, Sum::default().plus(1, expression)),
        }
    }

    fn set_sum(&mut self, target: Cell, sum: Sum<'_>) -> Lowered {
        let blank = self.builder.begin(target);
        self.add_sum(target, blank, sum)
    }

    /// `first` is the form of `target` for the first addend.
    ///
    /// What is added comes before what is subtracted, so that a sum of natural numbers changes its sign at most once.
    fn add_sum(&mut self, target: Cell, mut first: Cell, mut sum: Sum<'_>) -> Lowered {
        sum.terms.sort_by_key(|&(factor, _)| factor < 0);
        if sum.constant > 0 {
            self.builder.add_constant(std::mem::replace(&mut first, target), sum.constant);
        }
        for (factor, term) in sum.terms {
            self.add_term(std::mem::replace(&mut first, target), factor, term)?;
            self.check_size()?;
        }
        self.builder.add_constant(first, sum.constant.min(0));
        Ok(())
    }

    fn add_term(&mut self, target: Cell, factor: i64, term: &Expression) -> Lowered {
        match &term.form {
            Form::Number(value) if factor.abs() == 1 => self.builder.add_constant(target, factor * value),
            Form::Crew if factor == 1 => {
                let crew = self.builder.temporary(false);
                self.builder.emit(Act::AddCrew(crew.magnitude));
                self.builder.add(target, crew, 1);
            }
            Form::Binary(Operator::Multiply, a, b) => {
                let (mut outer, inner) = (self.value(a)?, self.value(b)?);
                if outer == inner {
                    outer = self.builder.temporary(false);
                    self.builder.copy(outer, inner);
                }
                self.builder.for_each_unit(outer, |builder, sign| builder.add(target, inner, sign * factor));
            }
            _ if let Some((dividend, divisor)) = short_division(term, Operator::Divide) => {
                let dividend = self.value(dividend)?;
                self.builder.divide(dividend, divisor, Some((target, factor)));
            }
            _ if let Some((dividend, divisor)) = short_division(term, Operator::Remainder) => {
                let dividend = self.value(dividend)?;
                let remainder = self.builder.divide(dividend, divisor, None);
                self.builder.add(target, remainder, factor);
            }
            Form::Binary(operator, ..) if operator.is_test() => self.add_truth(target, factor, term)?,
            Form::Take(_) => self.add_truth(target, factor, term)?,
            _ => {
                let source = self.value(term)?;
                self.builder.add(target, source, factor);
            }
        }
        Ok(())
    }

    fn add_truth(&mut self, target: Cell, factor: i64, condition: &Expression) -> Lowered {
        let done = self.builder.label();
        self.require(condition, done)?;
        self.builder.add_constant(target, factor);
        self.builder.enter(done);
        Ok(())
    }

    /// Goes on if the condition holds, and to `no` if it does not.
    fn require(&mut self, condition: &Expression, no: Label) -> Lowered {
        let yes = self.builder.label();
        match &condition.form {
            Form::Number(0) => self.builder.goto(no),
            Form::Number(_) => {}
            Form::Take(variable) => self.builder.test_dec(self.cell(*variable).magnitude, no),
            Form::Binary(Operator::And, a, _) if a.number() == Some(0) => self.builder.goto(no),
            Form::Binary(Operator::And, a, b) => self.require(a, no).and_then(|()| self.require(b, no))?,
            Form::Binary(Operator::Or, a, b) => {
                let second = self.builder.label();
                self.require(a, second)?;
                self.builder.goto(yes);
                self.builder.enter(second);
                self.require(b, no)?;
            }
            Form::Binary(operator, a, b) if operator.is_test() => {
                self.compare(Sum::default().plus(1, a).plus(-1, b), *operator, yes, no)?;
            }
            _ => self.compare(Sum::default().plus(1, condition), Operator::Unequal, yes, no)?,
        }
        self.builder.enter(yes);
        Ok(())
    }

    /// Branches on how `difference` compares with 0.
    fn compare(&mut self, difference: Sum<'_>, operator: Operator, yes: Label, no: Label) -> Lowered {
        let (cell, bound, sign) = match difference.terms[..] {
            [(sign @ (1 | -1), term)] if difference.constant.abs() <= UNROLLED => {
                (self.value(term)?, -sign * difference.constant, sign)
            }
            _ => {
                let is_small =
                    |(_, term): &(_, &Expression)| term.is_small(&self.function.variables, &self.module.functions);
                let is_small = difference.terms.len() <= 2 && difference.terms.iter().all(is_small);
                let cell = self.builder.temporary(is_small && difference.constant.abs() <= UNROLLED);
                self.set_sum(cell, difference).map(|()| (cell, 0, 1))?
            }
        };
        let [less, equal, greater] = [-sign, 0, sign].map(|v| if operator.apply(v, 0) == Ok(1) { yes } else { no });
        if equal == less {
            self.builder.at_least(cell, bound + 1, greater, less);
        } else if equal == greater {
            self.builder.at_least(cell, bound, greater, less);
        } else {
            let reached = self.builder.label();
            self.builder.at_least(cell, bound, reached, less);
            self.builder.enter(reached);
            self.builder.at_least(cell, bound + 1, greater, equal);
        }
        Ok(())
    }
}
