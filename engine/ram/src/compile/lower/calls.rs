//! Calls. Most are inlined, and a subroutine's body is written once.
//!
//! The later passes cannot tell which call a subroutine returns to, so whatever lasts through one of its calls seems to
//! last through all. A generator's functions therefore take their cells from a stack, or each call would need registers
//! of its own. Nothing else lasts through a call that draws, since that is never part of an expression.

use super::{Call, Lowered};
use crate::compile::arithmetic::{Builder, Cell};
use crate::compile::graph::Label;
use crate::language::Module;
use crate::language::syntax::{Expression, Form, Function};

/// What all calls have in common.
#[derive(Default)]
pub(super) struct Common {
    pub(super) globals: Vec<Cell>,
    /// Those that have been called, and not yet written.
    subroutines: Vec<Subroutine>,
    /// The cells on the stack and those that have left it.
    stack: Vec<Cell>,
    released: Vec<Cell>,
}

/// A function whose body is written after all of its calls. It gives 0.
struct Subroutine {
    function: usize,
    parameters: Vec<Cell>,
    entry: Label,
    /// Holds the number of the call in progress.
    caller: Cell,
    /// Where each call goes on.
    returns: Vec<Label>,
}

/// Whether it is a user's, and may be waiting for a subroutine.
fn uses_stack(function: &Function) -> bool {
    function.draws && !function.is_library
}

impl Common {
    pub(super) fn new(module: &Module, builder: &mut Builder) -> Self {
        let globals = module.globals.iter().map(|global| builder.cell(Some(&global.name), false, !global.is_signed));
        Self { globals: globals.collect(), ..Self::default() }
    }

    /// An integer for a call of `function`, which must be cleared before it is used.
    fn cell(&mut self, builder: &mut Builder, function: &Function, name: Option<&str>, is_small: bool) -> Cell {
        if !uses_stack(function) {
            return builder.cell(name, is_small, function.folds_signs);
        }
        let cell = self.released.pop().unwrap_or_else(|| builder.cell(name, false, function.folds_signs));
        self.stack.push(cell);
        cell
    }

    /// Writes the body of each subroutine. Callers come later in the module, and so are written first.
    pub(super) fn write_subroutines(&mut self, module: &Module, builder: &mut Builder) -> Lowered {
        while let Some(at) = (0..self.subroutines.len()).max_by_key(|&at| self.subroutines[at].function) {
            let Subroutine { function, parameters, entry, caller, returns } = self.subroutines.remove(at);
            let result = builder.cell(None, true, true);
            builder.enter(entry);
            Call::inline(module, self, builder, &module.functions[function], parameters, result)?;
            returns[..returns.len() - 1].iter().for_each(|&label| builder.test_dec(caller.magnitude, label));
            builder.goto(returns[returns.len() - 1]);
        }
        Ok(())
    }
}

impl<'a> Call<'a> {
    /// Writes the body of `function` on the cells of its parameters. No variable that it can see may be `result`.
    pub(super) fn inline(
        module: &'a Module,
        common: &'a mut Common,
        builder: &'a mut Builder,
        function: &'a Function,
        mut cells: Vec<Cell>,
        result: Cell,
    ) -> Lowered {
        for local in &function.variables[function.parameters..] {
            cells.push(common.cell(builder, function, Some(&local.name), local.is_small));
        }
        let returned = builder.label();
        let mut call = Self { module, common, builder, function, cells, result, returned, broken: returned };
        call.block(&function.body)?;
        call.builder.clear(result);
        call.builder.enter(returned);
        call.check_size()
    }

    /// Writes a statement, and then releases its cells.
    pub(super) fn scoped(&mut self, write: impl FnOnce(&mut Self) -> Lowered) -> Lowered {
        let height = self.common.stack.len();
        write(self)?;
        self.common.released.extend(self.common.stack.drain(height..).rev());
        Ok(())
    }

    /// A cell for the rounds that a loop has left.
    pub(super) fn counter(&mut self) -> Cell {
        if uses_stack(self.function) {
            return self.common.cell(self.builder, self.function, None, false);
        }
        self.builder.temporary(false)
    }

    pub(super) fn call<'e>(
        &mut self,
        result: Cell,
        index: usize,
        arguments: impl IntoIterator<Item = &'e Expression>,
    ) -> Lowered {
        let (function, mut cells) = (&self.module.functions[index], Vec::new());
        for (parameter, argument) in function.variables.iter().zip(arguments) {
            let is_stacked = uses_stack(function) && !matches!(argument.form, Form::Variable(_));
            cells.push(if is_stacked || parameter.is_changed && !parameter.is_shared {
                let copy = self.common.cell(self.builder, function, Some(&parameter.name), false);
                self.store(copy, argument).map(|()| copy)?
            } else {
                self.value(argument)?
            });
        }
        if !function.is_subroutine {
            return Call::inline(self.module, self.common, self.builder, function, cells, result);
        }
        self.jump_to_subroutine(index, &cells);
        self.builder.clear(result);
        Ok(())
    }

    fn jump_to_subroutine(&mut self, function: usize, arguments: &[Cell]) {
        let (builder, known) = (&mut *self.builder, &mut self.common.subroutines);
        let passed = || self.module.functions[function].variables.iter().zip(arguments);
        let at = known.iter().position(|subroutine| subroutine.function == function).unwrap_or_else(|| {
            let parameters = passed()
                .map(|(it, &cell)| if it.is_shared { cell } else { builder.cell(Some(&it.name), false, true) })
                .collect();
            let (entry, caller) = (builder.label(), builder.cell(Some("caller"), false, true));
            known.push(Subroutine { function, parameters, entry, caller, returns: Vec::new() });
            known.len() - 1
        });
        let (subroutine, back) = (&mut known[at], builder.label());
        for ((parameter, &argument), &cell) in passed().zip(&subroutine.parameters) {
            if parameter.is_shared {
                assert_eq!(cell, argument, "all calls of a subroutine lend it the same variables");
            } else {
                builder.copy(cell, argument);
            }
        }
        let caller = builder.begin(subroutine.caller);
        builder.add_constant(caller, subroutine.returns.len() as i64);
        builder.goto(subroutine.entry);
        builder.enter(back);
        subroutine.returns.push(back);
    }
}
