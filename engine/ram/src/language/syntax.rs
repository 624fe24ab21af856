//! The syntax tree, with every name resolved.

use std::ops::Range;

use crate::Op;

/// The greatest magnitude that the compiler keeps in the program counter instead of a register.
pub(crate) const SMALL: i64 = 8;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Operator {
    Add,
    Subtract,
    Multiply,
    Divide,
    Remainder,
    Less,
    AtMost,
    Equal,
    Unequal,
    AtLeast,
    Greater,
    And,
    Or,
}

impl Operator {
    /// The result, or why there is none. Division rounds down, so a remainder is never negative.
    #[inline]
    pub(crate) fn apply(self, a: i64, b: i64) -> Result<i64, &'static str> {
        let result = match self {
            Self::Divide | Self::Remainder if b <= 0 => return Err("the divisor is not positive"),
            Self::Add => a.checked_add(b),
            Self::Subtract => a.checked_sub(b),
            Self::Multiply => a.checked_mul(b),
            Self::Divide => Some(a.div_euclid(b)),
            Self::Remainder => Some(a.rem_euclid(b)),
            Self::Less => Some((a < b).into()),
            Self::AtMost => Some((a <= b).into()),
            Self::Equal => Some((a == b).into()),
            Self::Unequal => Some((a != b).into()),
            Self::AtLeast => Some((a >= b).into()),
            Self::Greater => Some((a > b).into()),
            Self::And => Some((a != 0 && b != 0).into()),
            Self::Or => Some((a != 0 || b != 0).into()),
        };
        result.ok_or("the result is past the limit of 2^63")
    }

    /// Whether the result is 0 or 1.
    pub(crate) fn is_test(self) -> bool {
        !matches!(self, Self::Add | Self::Subtract | Self::Multiply | Self::Divide | Self::Remainder)
    }
}

/// Where a variable is kept.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Slot {
    /// Its index among the function's variables.
    Local(usize),
    /// Only in the project's own text: its index among those that outlast a call, such as the turtle's position.
    Global(usize),
}

#[derive(Clone, Debug)]
pub(crate) struct Expression {
    pub(crate) form: Form,
    pub(crate) span: Range<usize>,
    /// How deep an evaluation recurses, through calls too.
    pub(crate) height: usize,
}

/// `-a` is `0 - a`, and `not a` is `a == 0`.
#[derive(Clone, Debug)]
pub(crate) enum Form {
    Number(i64),
    Variable(Slot),
    Binary(Operator, Box<Expression>, Box<Expression>),
    Call(usize, Vec<Expression>),
    /// Only in the project's own text: takes one from a variable that is not negative, and is false if that was 0.
    Take(Slot),
    /// Only in the tracer: the size of the crew, which is known once the registers are.
    Crew,
}

impl Expression {
    /// A number or a variable.
    pub(crate) fn leaf(form: Form, span: Range<usize>) -> Self {
        Self { form, span, height: 1 }
    }

    pub(crate) fn number(&self) -> Option<i64> {
        if let Form::Number(value) = self.form { Some(value) } else { None }
    }

    pub(crate) fn mentions(&self, variable: Slot) -> bool {
        match &self.form {
            Form::Number(_) | Form::Crew => false,
            Form::Variable(other) | Form::Take(other) => *other == variable,
            Form::Binary(_, left, right) => left.mentions(variable) || right.mentions(variable),
            Form::Call(..) if matches!(variable, Slot::Global(_)) => true,
            Form::Call(_, arguments) => arguments.iter().any(|argument| argument.mentions(variable)),
        }
    }

    /// Whether its magnitude never passes [`SMALL`].
    pub(crate) fn is_small(&self, variables: &[Variable], functions: &[Function]) -> bool {
        match &self.form {
            Form::Number(value) => (-SMALL..=SMALL).contains(value),
            Form::Variable(Slot::Local(variable)) => variables[*variable].is_small,
            Form::Binary(Operator::Remainder, _, divisor) => matches!(divisor.number(), Some(1..=SMALL)),
            Form::Binary(operator, ..) => operator.is_test(),
            Form::Call(function, _) => functions[*function].is_small,
            Form::Take(_) => true,
            Form::Variable(Slot::Global(_)) | Form::Crew => false,
        }
    }
}

/// `a += b` is `a = a + b`, and a `for` loop is a `repeat` that counts.
#[derive(Clone, Debug)]
pub(crate) enum Statement {
    Assign(Slot, Expression),
    If(Expression, Vec<Statement>, Vec<Statement>),
    While(Expression, Vec<Statement>),
    Repeat(Expression, Vec<Statement>),
    Break,
    Return(Expression),
    /// A call whose result is not used.
    Evaluate(Expression),
    /// Only in the tracer.
    Do(Deed),
}

/// What only the tracer can do.
#[derive(Clone, Debug)]
pub(crate) enum Deed {
    Move(Op),
    Halt,
    Vanish,
}

#[derive(Clone, Debug)]
pub(crate) struct Variable {
    pub(crate) name: String,
    /// Whether the function assigns to it after its definition. A parameter then needs a copy, unless it is shared.
    pub(crate) is_changed: bool,
    /// Only in the tracer: whether it is a parameter that stands for the caller's variable.
    pub(crate) is_shared: bool,
    /// Whether every value that it is given is small.
    pub(crate) is_small: bool,
}

/// A variable that outlasts a call. It begins at 0.
#[derive(Clone, Debug)]
pub(crate) struct Global {
    pub(crate) name: String,
    /// Whether it can be negative. Its sign then takes a register: in the program counter, it would double all the code
    /// that the variable lasts through.
    pub(crate) is_signed: bool,
}

#[derive(Clone, Debug)]
pub(crate) struct Function {
    /// Where its name stands. That is in the user's text, unless it is the library's.
    pub(crate) span: Range<usize>,
    pub(crate) is_library: bool,
    /// Whether it plots or changes a global variable, itself or through a call.
    pub(crate) draws: bool,
    /// The function of each call in its text.
    pub(crate) callees: Vec<usize>,
    /// Whether it is to be compiled once, and not at each call.
    pub(crate) is_subroutine: bool,
    /// Whether the compiler may keep the signs of its variables in the program counter.
    pub(crate) folds_signs: bool,
    /// Whether every value that it returns is small.
    pub(crate) is_small: bool,
    pub(crate) height: usize,
    /// How many of the variables, from the first, are parameters.
    pub(crate) parameters: usize,
    pub(crate) variables: Vec<Variable>,
    pub(crate) body: Vec<Statement>,
}

impl Function {
    /// Takes back `is_small` from each variable, and from the result, that is given something that is not.
    pub(crate) fn settle_smallness(&mut self, earlier: &[Self]) {
        let mut given = Vec::new();
        let mut open: Vec<&Statement> = self.body.iter().collect();
        while let Some(statement) = open.pop() {
            match statement {
                Statement::Assign(Slot::Local(variable), value) => given.push((Some(*variable), value)),
                Statement::Return(value) => given.push((None, value)),
                Statement::If(_, yes, no) => open.extend(yes.iter().chain(no)),
                Statement::While(_, body) | Statement::Repeat(_, body) => open.extend(body),
                Statement::Assign(..) | Statement::Break | Statement::Evaluate(_) | Statement::Do(_) => {}
            }
        }
        let mut changed = true;
        while std::mem::take(&mut changed) {
            for &(variable, value) in &given {
                if !value.is_small(&self.variables, earlier) {
                    let is_small = variable.map_or(&mut self.is_small, |at| &mut self.variables[at].is_small);
                    changed |= std::mem::take(is_small);
                }
            }
        }
    }
}
