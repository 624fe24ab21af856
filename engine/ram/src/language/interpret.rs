//! Evaluates a shape's functions directly, with the host's own arithmetic.

use super::syntax::{Expression, Form, Operator, Slot, Statement};
use super::{Module, PLOTS};
use crate::source::Flaw;

/// The most calls and rounds of loops that one evaluation may take, or a generator from one particle to the next.
const MAX_STEPS: u64 = 5_000_000;

/// The calls and rounds of loops between two reports of progress.
pub(crate) const STEPS_PER_REPORT: u64 = 1 << 18;

/// The calls and rounds of loops that finding the level of `n` particles may take.
pub(crate) fn budget(n: usize) -> u64 {
    20_000_000 + 5_000 * n as u64
}

/// Why a statement did not run to its end.
enum Exit {
    Break,
    Return(i64),
    Failed(Box<Flaw>),
}

/// Is given the arguments of each `plot` and `plot_pair`, and the steps so far. It may object.
pub(crate) type Canvas<'a> = &'a mut dyn FnMut(&[i64], u64) -> Result<(), String>;

pub(crate) struct Interpreter<'a> {
    module: &'a Module,
    canvas: Option<Canvas<'a>>,
    /// The global variables, and then those of all calls in progress.
    stack: Vec<i64>,
    /// The calls and rounds of loops so far, over all evaluations.
    pub(crate) steps: u64,
    /// The value of `steps` at which this evaluation is given up.
    deadline: u64,
}

impl<'a> Interpreter<'a> {
    pub(crate) fn new(module: &'a Module) -> Self {
        Self { module, canvas: None, stack: Vec::new(), steps: 0, deadline: 0 }
    }

    /// One that can run a generator.
    pub(crate) fn with_canvas(module: &'a Module, canvas: Canvas<'a>) -> Self {
        Self { canvas: Some(canvas), ..Self::new(module) }
    }

    /// The result of the module's function number `function`.
    pub(crate) fn evaluate(&mut self, function: usize, arguments: &[i64]) -> Result<i64, Box<Flaw>> {
        self.stack.clear();
        self.stack.resize(self.module.globals.len(), 0);
        self.stack.extend(arguments);
        self.steps += 1;
        self.deadline = self.steps + MAX_STEPS;
        self.call(function)
    }

    /// Runs a function whose arguments are on top of the stack.
    fn call(&mut self, index: usize) -> Result<i64, Box<Flaw>> {
        let function = &self.module.functions[index];
        let frame = self.stack.len() - function.parameters;
        if index < PLOTS.len() {
            let canvas = self.canvas.as_mut().expect("only a generator plots");
            canvas(&self.stack[frame..], self.steps).map_err(|cause| Flaw::new(function.span.clone(), cause))?;
            self.deadline = self.steps + MAX_STEPS;
        }
        self.stack.resize(frame + function.variables.len(), 0);
        let exit = self.block(&function.body, frame);
        self.stack.truncate(frame);
        match exit {
            Err(Exit::Return(value)) => Ok(value),
            Err(Exit::Failed(flaw)) => Err(flaw),
            Ok(()) | Err(Exit::Break) => Ok(0),
        }
    }

    fn block(&mut self, statements: &[Statement], frame: usize) -> Result<(), Exit> {
        for statement in statements {
            let mut value = |expression| self.value(expression, frame).map_err(Exit::Failed);
            match statement {
                Statement::Assign(variable, expression) => self.stack[address(*variable, frame)] = value(expression)?,
                Statement::If(condition, yes, no) => {
                    let branch = if value(condition)? != 0 { yes } else { no };
                    self.block(branch, frame)?;
                }
                Statement::While(condition, body) => {
                    while self.value(condition, frame).map_err(Exit::Failed)? != 0
                        && self.round(condition, body, frame)?
                    {}
                }
                Statement::Repeat(times, body) => {
                    let mut left = value(times)?;
                    while left > 0 && self.round(times, body, frame)? {
                        left -= 1;
                    }
                }
                Statement::Break => return Err(Exit::Break),
                Statement::Return(expression) => return Err(Exit::Return(value(expression)?)),
                Statement::Evaluate(call) => drop(value(call)?),
                Statement::Do(_) => unreachable!("the tracer is only ever compiled"),
            }
        }
        Ok(())
    }

    /// Runs one round of the loop headed by `head`, and says whether the loop may go on.
    fn round(&mut self, head: &Expression, body: &[Statement], frame: usize) -> Result<bool, Exit> {
        self.tick(head).map_err(Exit::Failed)?;
        match self.block(body, frame) {
            Err(Exit::Break) => Ok(false),
            other => other.map(|()| true),
        }
    }

    fn tick(&mut self, place: &Expression) -> Result<(), Box<Flaw>> {
        self.steps += 1;
        if self.steps > self.deadline {
            let message = format!("this never ends, or takes more than the limit of {MAX_STEPS} rounds and calls");
            return Err(Flaw::new(place.span.clone(), message).into());
        }
        Ok(())
    }

    /// Most operands are leaves, so those skip the call.
    #[inline(always)]
    fn value(&mut self, expression: &Expression, frame: usize) -> Result<i64, Box<Flaw>> {
        match expression.form {
            Form::Number(value) => Ok(value),
            Form::Variable(variable) => Ok(self.stack[address(variable, frame)]),
            _ => self.compound(expression, frame),
        }
    }

    fn compound(&mut self, expression: &Expression, frame: usize) -> Result<i64, Box<Flaw>> {
        let here = |message| Box::new(Flaw::new(expression.span.clone(), message));
        match &expression.form {
            Form::Binary(operator, left, right) => match (operator, self.value(left, frame)?) {
                (Operator::And, 0) => Ok(0),
                (Operator::Or, left) if left != 0 => Ok(1),
                (_, left) => operator.apply(left, self.value(right, frame)?).map_err(|cause| here(cause.to_string())),
            },
            Form::Call(function, arguments) => {
                self.tick(expression)?;
                for argument in arguments {
                    let value = self.value(argument, frame)?;
                    self.stack.push(value);
                }
                // A place in the library would mean nothing to the user.
                let is_library = self.module.functions[*function].is_library;
                self.call(*function).map_err(|flaw| if is_library { here(flaw.message) } else { flaw })
            }
            Form::Take(variable) => {
                let value = &mut self.stack[address(*variable, frame)];
                let taken = i64::from(*value > 0);
                *value -= taken;
                Ok(taken)
            }
            _ => unreachable!("the tracer is only ever compiled"),
        }
    }
}

/// Where a variable of the call at `frame` is on the stack.
fn address(variable: Slot, frame: usize) -> usize {
    match variable {
        Slot::Local(index) => frame + index,
        Slot::Global(index) => index,
    }
}
