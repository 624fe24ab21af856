//! Parses expressions, and works out those that hold only numbers.

use std::ops::Range;

use super::{Dialect, Parser};
use crate::language::syntax::{Expression, Form, Operator, Slot};
use crate::source::Flaw;

/// The greatest number that may be written.
const MAX_NUMBER: i64 = 1_000_000_000;

// How tightly operators bind.
const NOT: u8 = 3;
const COMPARISON: u8 = 4;
const NEGATION: u8 = 7;

/// The operator that is written `sign`, and how tightly it binds.
pub(super) fn operator(sign: &str) -> Option<(Operator, u8)> {
    Some(match sign {
        "or" => (Operator::Or, 1),
        "and" => (Operator::And, 2),
        "<" => (Operator::Less, COMPARISON),
        "<=" => (Operator::AtMost, COMPARISON),
        "==" => (Operator::Equal, COMPARISON),
        "!=" => (Operator::Unequal, COMPARISON),
        ">=" => (Operator::AtLeast, COMPARISON),
        ">" => (Operator::Greater, COMPARISON),
        "+" => (Operator::Add, 5),
        "-" => (Operator::Subtract, 5),
        "*" => (Operator::Multiply, 6),
        "/" => (Operator::Divide, 6),
        "%" => (Operator::Remainder, 6),
        _ => return None,
    })
}

impl Parser<'_> {
    pub(super) fn expression(&mut self) -> Result<Expression, Flaw> {
        self.tighter_than(0)
    }

    /// What an assignment or a `return` gives: an expression, or one call that draws. The order in which the parts of
    /// an expression are evaluated then never matters.
    pub(super) fn right_side(&mut self) -> Result<Expression, Flaw> {
        if !self.is_at_drawing_call() {
            return self.expression();
        }
        let (misplaced, call) = (self.misplaced_call(), self.call()?);
        if operator(self.peek()).is_some() { Err(misplaced) } else { Ok(call) }
    }

    pub(super) fn is_at_drawing_call(&self) -> bool {
        let draws = self.module.names.get(self.peek()).is_some_and(|&index| self.module.functions[index].draws);
        draws && self.tokens[self.at + 1].text == "("
    }

    fn misplaced_call(&self) -> Flaw {
        let message =
            format!("`{}` draws, so it cannot be part of an expression; call it in a `let` first", self.peek());
        Flaw::new(self.tokens[self.at].span.clone(), message)
    }

    fn tighter_than(&mut self, outer: u8) -> Result<Expression, Flaw> {
        let (mut left, mut compared) = (self.nested(Self::operand)?, false);
        loop {
            let refusal = match (self.peek(), operator(self.peek())) {
                ("^", _) => "there is no `^`; write `x * x` or `pow(base, exponent)`",
                ("&", _) => "there is no `&`; write `and`, or take digits with `% 2` and `/ 2`",
                (_, Some((_, COMPARISON))) if compared => "comparisons cannot be chained; join them with `and`",
                (_, Some((operator, binding))) if binding > outer => {
                    self.at += 1;
                    let right = self.tighter_than(binding)?;
                    (left, compared) = (self.binary(operator, left, right)?, binding == COMPARISON);
                    continue;
                }
                _ => return Ok(left),
            };
            return Err(Flaw::new(self.tokens[self.at].span.clone(), refusal));
        }
    }

    fn operand(&mut self) -> Result<Expression, Flaw> {
        let (text, span) = (self.peek(), self.tokens[self.at].span.clone());
        let zero = Expression::leaf(Form::Number(0), span.clone());
        let is_library = self.dialect == Dialect::Library;
        if self.eat("(") {
            let inner = self.expression()?;
            return Ok(Expression { span: span.start..self.expect(")")?.end, ..inner });
        } else if self.eat("-") {
            let negated = self.tighter_than(NEGATION)?;
            return self.binary(Operator::Subtract, zero, negated);
        } else if self.eat("not") {
            let denied = self.tighter_than(NOT)?;
            return self.binary(Operator::Equal, denied, zero);
        }
        let form = match text {
            "true" | "false" => Form::Number((text == "true").into()),
            "k" => {
                self.first_k.get_or_insert(span.clone());
                Form::Number(self.module.leaders.into())
            }
            "crew" if is_library => Form::Crew,
            "take" if is_library => {
                self.at += 1;
                let variables = self.list(Self::changed_variable)?;
                return self.node(Form::Take(variables[0]), span, 0);
            }
            _ if text.starts_with(|c: char| c.is_ascii_digit()) => match text.replace('_', "").parse() {
                Ok(number @ ..=MAX_NUMBER) => Form::Number(number),
                _ => return Err(Flaw::new(span, format!("expected a whole number, up to the limit of {MAX_NUMBER}"))),
            },
            _ if super::KEYWORDS.contains(&text) || !text.starts_with(|c: char| c.is_alphabetic() || c == '_') => {
                return Err(self.unexpected("a value"));
            }
            _ if self.tokens[self.at + 1].text == "(" => {
                return if self.is_at_drawing_call() && !is_library { Err(self.misplaced_call()) } else { self.call() };
            }
            _ => {
                let variable = self.variable()?;
                return self.node(Form::Variable(variable), span, 0);
            }
        };
        self.at += 1;
        self.node(form, span, 0)
    }

    pub(super) fn call(&mut self) -> Result<Expression, Flaw> {
        let name = self.name()?;
        let Some(&index) = self.module.names.get(name.text) else {
            if self.tokens.windows(2).any(|pair| (pair[0].text, pair[1].text) == ("fn", name.text)) {
                let rule = "a function can call only those above it, so there is no recursion";
                return Err(Flaw::new(name.span, format!("`{}` is not defined yet: {rule}", name.text)));
            }
            return Err(Flaw::unknown(name.span, "function", name.text, self.module.names.keys().map(String::as_str)));
        };
        let arguments = self.list(Self::expression)?;
        let (function, span) = (&self.module.functions[index], name.span.start..self.tokens[self.at - 1].span.end);
        if arguments.len() != function.parameters {
            let parameters: Vec<&str> = function.variables[..function.parameters].iter().map(|p| &*p.name).collect();
            let (name, parameters, given) = (name.text, parameters.join(", "), arguments.len());
            return Err(Flaw::new(span, format!("wrong number of arguments: `{name}({parameters})` is given {given}")));
        }
        for (parameter, argument) in function.variables.iter().zip(&arguments) {
            if let (true, Form::Variable(Slot::Local(lent))) = (parameter.is_shared, &argument.form) {
                (self.variables[*lent].is_changed, self.variables[*lent].is_small) = (true, false);
            }
        }
        let below = arguments.iter().map(|argument| argument.height).fold(function.height, usize::max);
        self.draws |= function.draws;
        self.callees.push(index);
        self.node(Form::Call(index, arguments), span, below)
    }

    pub(super) fn binary(&mut self, operator: Operator, a: Expression, b: Expression) -> Result<Expression, Flaw> {
        let span = a.span.start.min(b.span.start)..a.span.end.max(b.span.end);
        let below = a.height.max(b.height);
        // A failure is left to the interpreter, because the expression may never be evaluated for this k.
        match a.number().zip(b.number()).and_then(|(a, b)| operator.apply(a, b).ok()) {
            Some(value) if value != i64::MIN => self.node(Form::Number(value), span, 0),
            _ => self.node(Form::Binary(operator, Box::new(a), Box::new(b)), span, below),
        }
    }

    fn node(&mut self, form: Form, span: Range<usize>, below: usize) -> Result<Expression, Flaw> {
        self.reach_height(below + 1, span.clone())?;
        Ok(Expression { form, span, height: below + 1 })
    }
}
