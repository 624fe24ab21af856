//! Parses functions and statements, and resolves names on the way.

mod expression;

use std::ops::Range;

use super::Module;
use super::syntax::{Deed, Expression, Form, Function, Global, Operator, Slot, Statement, Variable};
use super::token::{Token, tokens};
use crate::source::Flaw;
use crate::{Instruction, Program};

/// How deep blocks, expressions and calls may nest, all together.
const MAX_HEIGHT: usize = 200;

/// The most variables of one function.
const MAX_VARIABLES: usize = 1_000;

const KEYWORDS: [&str; 17] = [
    "fn", "let", "if", "else", "while", "repeat", "for", "from", "to", "break", "return", "and", "or", "not", "true",
    "false", "k",
];

/// Whose text is being parsed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Dialect {
    User,
    /// A user's, with no variable to be kept in the program counter.
    Unfolded,
    /// The project's own, which also has `do`, `take`, `crew`, `&` for a parameter that is the caller's variable,
    /// and `global a, b` or `global signed a, b` between functions.
    Library,
}

pub(super) struct Parser<'a> {
    tokens: Vec<Token<'a>>,
    at: usize,
    dialect: Dialect,
    module: &'a mut Module,
    /// Where the text first uses the number of leaders.
    first_k: Option<Range<usize>>,

    // The rest concerns the function that is being parsed.
    variables: Vec<Variable>,
    /// The variables that can be named here, innermost last.
    scope: Vec<usize>,
    callees: Vec<usize>,
    depth: usize,
    height: usize,
    loops: usize,
    draws: bool,
}

impl<'a> Parser<'a> {
    pub(super) fn new(text: &'a str, begin: usize, dialect: Dialect, module: &'a mut Module) -> Result<Self, Flaw> {
        let (tokens, variables, scope, callees) = (tokens(text, begin)?, Vec::new(), Vec::new(), Vec::new());
        let (at, first_k, depth, height, loops, draws) = (0, None, 0, 0, 0, false);
        Ok(Self { tokens, at, dialect, module, first_k, variables, scope, callees, depth, height, loops, draws })
    }

    /// Adds all functions of the text to the module. Returns the place where it first uses `k`.
    pub(super) fn functions(mut self) -> Result<Option<Range<usize>>, Flaw> {
        while !self.peek().is_empty() {
            if self.dialect == Dialect::Library && self.eat("global") {
                self.globals()?;
            } else {
                self.function()?;
            }
        }
        Ok(self.first_k)
    }

    fn globals(&mut self) -> Result<(), Flaw> {
        let is_signed = self.eat("signed");
        loop {
            let name = self.name()?.text.into();
            self.module.globals.push(Global { name, is_signed });
            if !self.eat(",") {
                return Ok(());
            }
        }
    }

    fn function(&mut self) -> Result<(), Flaw> {
        self.expect("fn")?;
        let name = self.name()?;
        let is_library = self.dialect == Dialect::Library;
        if self.module.names.get(name.text).is_some_and(|&earlier| !self.module.functions[earlier].is_library) {
            return Err(Flaw::new(name.span, format!("the function `{}` is defined twice", name.text)));
        }
        self.list(|parser| {
            let is_shared = is_library && parser.eat("&");
            let parameter = parser.name()?;
            if parser.variables.iter().any(|earlier| earlier.name == parameter.text) {
                return Err(Flaw::new(parameter.span, format!("there are two parameters `{}`", parameter.text)));
            }
            let variable = parser.declare(&parameter)?;
            parser.variables[variable].is_small = false;
            parser.variables[variable].is_shared = is_shared;
            Ok(())
        })?;
        let (parameters, body) = (self.variables.len(), self.block()?);
        let mut function = Function {
            span: name.span,
            is_library,
            callees: std::mem::take(&mut self.callees),
            is_subroutine: false,
            draws: std::mem::take(&mut self.draws),
            folds_signs: self.dialect != Dialect::Unfolded,
            is_small: self.dialect != Dialect::Unfolded,
            height: std::mem::take(&mut self.height),
            parameters,
            variables: std::mem::take(&mut self.variables),
            body,
        };
        if function.draws && !is_library {
            // Each value in the program counter would be another copy of all that plots.
            function.variables.iter_mut().for_each(|variable| variable.is_small = false);
        }
        function.settle_smallness(&self.module.functions);
        self.module.names.insert(name.text.into(), self.module.functions.len());
        self.module.functions.push(function);
        self.scope.clear();
        Ok(())
    }

    fn block(&mut self) -> Result<Vec<Statement>, Flaw> {
        let (opening, outer) = (self.expect("{")?, self.scope.len());
        let mut statements = Vec::new();
        while !self.eat("}") {
            if matches!(self.peek(), "" | "fn") {
                return Err(Flaw::new(opening, "this `{` is never closed"));
            } else if !self.eat(";") {
                self.nested(|parser| parser.statement(&mut statements))?;
            }
        }
        self.scope.truncate(outer);
        Ok(statements)
    }

    fn loop_body(&mut self) -> Result<Vec<Statement>, Flaw> {
        self.loops += 1;
        let body = self.block();
        self.loops -= 1;
        body
    }

    fn statement(&mut self, block: &mut Vec<Statement>) -> Result<(), Flaw> {
        let first = self.tokens[self.at].clone();
        self.at += 1;
        let statement = match first.text {
            "let" => {
                let name = self.name()?;
                self.expect("=")?;
                let value = self.right_side()?;
                Statement::Assign(Slot::Local(self.declare(&name)?), value)
            }
            "if" => self.conditional()?,
            "while" => Statement::While(self.expression()?, self.loop_body()?),
            "repeat" => Statement::Repeat(self.expression()?, self.loop_body()?),
            "for" => self.counting_loop(block)?,
            "break" if self.loops > 0 => Statement::Break,
            "break" => return Err(Flaw::new(first.span, "this `break` is in no loop")),
            "return" if self.peek() == "}" => Statement::Return(Expression::leaf(Form::Number(0), first.span)),
            "return" => Statement::Return(self.right_side()?),
            "do" if self.dialect == Dialect::Library => self.deed()?,
            _ => {
                self.at -= 1;
                if self.tokens[self.at + 1].text == "(" { self.drawing_call()? } else { self.assignment()? }
            }
        };
        block.push(statement);
        Ok(())
    }

    fn conditional(&mut self) -> Result<Statement, Flaw> {
        let (condition, yes) = (self.expression()?, self.block()?);
        let no = match self.eat("else") {
            true if self.eat("if") => vec![self.nested(Self::conditional)?],
            true => self.block()?,
            false => Vec::new(),
        };
        Ok(Statement::If(condition, yes, no))
    }

    /// `for i from a to b { ... }` is `let i = a; repeat b - i + 1 { ...; i += 1 }`.
    fn counting_loop(&mut self, block: &mut Vec<Statement>) -> Result<Statement, Flaw> {
        let name = self.name()?;
        self.expect("from")?;
        let first = self.expression()?;
        self.expect("to")?;
        let (last, variable) = (self.expression()?, Slot::Local(self.declare(&name)?));
        let mut body = self.loop_body()?;
        self.scope.pop();
        let leaf = |form| Expression::leaf(form, name.span.clone());
        let successor = self.binary(Operator::Add, leaf(Form::Variable(variable)), leaf(Form::Number(1)))?;
        body.push(Statement::Assign(variable, successor));
        block.push(Statement::Assign(variable, first));
        let distance = self.binary(Operator::Subtract, last, leaf(Form::Variable(variable)))?;
        Ok(Statement::Repeat(self.binary(Operator::Add, distance, leaf(Form::Number(1)))?, body))
    }

    fn assignment(&mut self) -> Result<Statement, Flaw> {
        let name = self.tokens[self.at].clone();
        let sign = self.tokens[self.at + 1].text;
        let compound =
            sign.strip_suffix('=').and_then(expression::operator).filter(|(operator, _)| !operator.is_test());
        if sign != "=" && compound.is_none() {
            let guess = crate::source::closest(name.text, KEYWORDS).filter(|&guess| guess != name.text);
            let guess = guess.map(|guess| format!("; did you mean `{guess}`?")).unwrap_or_default();
            let starts = "`let`, `if`, `while`, `repeat`, `for`, `break`, `return`, an assignment or a call";
            return Err(Flaw::new(name.span, format!("expected a statement ({starts}){guess}")));
        }
        let variable = self.changed_variable()?;
        self.at += 1;
        let mut value = if compound.is_some() { self.expression()? } else { self.right_side()? };
        if let Some((operator, _)) = compound {
            let old = Expression::leaf(Form::Variable(variable), name.span);
            value = self.binary(operator, old, value)?;
        }
        Ok(Statement::Assign(variable, value))
    }

    fn drawing_call(&mut self) -> Result<Statement, Flaw> {
        let (name, draws, call) = (self.peek(), self.is_at_drawing_call(), self.call()?);
        if !draws {
            return Err(Flaw::new(call.span, format!("`{name}` draws nothing, and its result is not used")));
        }
        Ok(Statement::Evaluate(call))
    }

    /// After `do`: a call, or an instruction of a `.ram` program.
    fn deed(&mut self) -> Result<Statement, Flaw> {
        if self.tokens[self.at + 1].text == "(" {
            return Ok(Statement::Evaluate(self.expression()?));
        }
        let word = self.name()?;
        let heading = Some(self.peek()).filter(|heading| heading.parse::<u8>().is_ok());
        self.at += usize::from(heading.is_some());
        let routine = Program::parse("", &format!("{} {}", word.text, heading.unwrap_or(""))).and_then(|p| p.link(1));
        match routine.map(|routine| routine.instructions[0]) {
            Ok(Instruction::Do { op, .. }) => Ok(Statement::Do(Deed::Move(op))),
            Ok(Instruction::Halt) => Ok(Statement::Do(Deed::Halt)),
            Ok(Instruction::Vanish) => Ok(Statement::Do(Deed::Vanish)),
            _ => Err(Flaw::new(word.span, "expected a movement operation")),
        }
    }

    fn declare(&mut self, name: &Token<'a>) -> Result<usize, Flaw> {
        if self.variables.len() == MAX_VARIABLES {
            return Err(Flaw::new(name.span.clone(), format!("a function has a limit of {MAX_VARIABLES} variables")));
        }
        let is_small = self.dialect != Dialect::Unfolded;
        self.scope.push(self.variables.len());
        self.variables.push(Variable { name: name.text.into(), is_changed: false, is_shared: false, is_small });
        Ok(self.variables.len() - 1)
    }

    fn variable(&mut self) -> Result<Slot, Flaw> {
        let name = self.name()?;
        let locals = self.scope.iter().rev().map(|&index| (Slot::Local(index), self.variables[index].name.as_str()));
        let globals = self.module.globals.iter().enumerate().rev().filter(|_| self.dialect == Dialect::Library);
        let mut known = locals.chain(globals.map(|(index, global)| (Slot::Global(index), global.name.as_str())));
        let unknown = Flaw::unknown(name.span, "variable", name.text, known.clone().map(|(_, name)| name));
        known.find(|&(_, known)| known == name.text).map(|(variable, _)| variable).ok_or(unknown)
    }

    fn changed_variable(&mut self) -> Result<Slot, Flaw> {
        let variable = self.variable()?;
        match variable {
            Slot::Local(index) => self.variables[index].is_changed = true,
            Slot::Global(_) => self.draws = true,
        }
        Ok(variable)
    }

    /// Items in round brackets, separated by commas.
    fn list<T>(&mut self, mut item: impl FnMut(&mut Self) -> Result<T, Flaw>) -> Result<Vec<T>, Flaw> {
        self.expect("(")?;
        let mut items = Vec::new();
        while !self.eat(")") {
            items.push(item(self)?);
            if !self.eat(",") && self.peek() != ")" {
                return Err(self.unexpected("`,` or `)`"));
            }
        }
        Ok(items)
    }

    fn nested<T>(&mut self, inner: impl FnOnce(&mut Self) -> Result<T, Flaw>) -> Result<T, Flaw> {
        self.depth += 1;
        self.reach_height(0, self.tokens[self.at].span.clone())?;
        let result = inner(self);
        self.depth -= 1;
        result
    }

    /// Notes that something of this height stands at the present depth.
    fn reach_height(&mut self, height: usize, span: Range<usize>) -> Result<(), Flaw> {
        self.height = self.height.max(self.depth + height);
        if self.height > MAX_HEIGHT && self.dialect != Dialect::Library {
            return Err(Flaw::new(
                span,
                format!("blocks, operators and calls are nested past the limit of {MAX_HEIGHT}"),
            ));
        }
        Ok(())
    }

    fn name(&mut self) -> Result<Token<'a>, Flaw> {
        let token = self.tokens[self.at].clone();
        if token.text == "k" {
            return Err(Flaw::new(token.span, "`k` is the number of leaders; choose another name"));
        }
        if KEYWORDS.contains(&token.text) || !token.text.starts_with(|c: char| c.is_ascii_alphabetic() || c == '_') {
            return Err(self.unexpected("a name"));
        }
        self.at += 1;
        Ok(token)
    }

    fn peek(&self) -> &'a str {
        self.tokens[self.at].text
    }

    fn eat(&mut self, text: &str) -> bool {
        let found = self.peek() == text;
        self.at += usize::from(found);
        found
    }

    fn expect(&mut self, text: &str) -> Result<Range<usize>, Flaw> {
        let span = self.tokens[self.at].span.clone();
        if self.eat(text) { Ok(span) } else { Err(self.unexpected(&format!("`{text}`"))) }
    }

    fn unexpected(&self, expected: &str) -> Flaw {
        let found = match self.peek() {
            "" => "the end of the text".into(),
            "=" if expected == "`{`" => "`=`; to compare, write `==`".into(),
            other => format!("`{other}`"),
        };
        Flaw::new(self.tokens[self.at].span.clone(), format!("expected {expected}, found {found}"))
    }
}
