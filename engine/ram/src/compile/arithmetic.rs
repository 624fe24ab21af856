//! Writes nodes one after another, and does arithmetic on integers with them.

use super::graph::{Act, Graph, Label, Node, Reg, Register};

/// The greatest constant that is added, multiplied by, divided by or compared with one instruction at a time.
pub(super) const UNROLLED: i64 = 16;

/// How many rounds a loop is guessed to take.
const ROUNDS: f64 = 6.0;

/// An integer v. If v is negative, `magnitude` holds -v - 1: then 0 has one form, and division rounds down.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Cell {
    pub(super) magnitude: Reg,
    negative: Reg,
    /// A folded register that is set until this cell first changes. Without it folding would not know that a 0 turns
    /// negative when it is lowered, and a copy of a negative number would seem to have either sign.
    untouched: Option<Reg>,
}

pub(super) struct Builder {
    pub(super) graph: Graph,
    /// The blank node that is written next.
    here: Label,
    /// A guess at how often that node runs.
    frequency: f64,
}

impl Builder {
    pub(super) fn new() -> Self {
        Self { graph: Graph { nodes: vec![Node::new(Act::Skip, 0)], registers: Vec::new() }, here: 0, frequency: 1.0 }
    }

    /// A blank node, to be entered later.
    pub(super) fn label(&mut self) -> Label {
        let label = self.graph.nodes.len() as Label;
        self.graph.nodes.push(Node::new(Act::Skip, label));
        label
    }

    pub(super) fn goto(&mut self, label: Label) {
        self.graph.nodes[self.here as usize] = Node::new(Act::Skip, label);
        self.here = self.label();
    }

    /// Falls through to `label`, and goes on writing there.
    pub(super) fn enter(&mut self, label: Label) {
        self.graph.nodes[self.here as usize] = Node::new(Act::Skip, label);
        self.here = label;
    }

    pub(super) fn emit(&mut self, act: Act) {
        if let Act::Inc(register) | Act::TestDec(register) = act {
            self.graph.registers[register as usize].weight += self.frequency;
        }
        let next = self.label();
        self.graph.nodes[std::mem::replace(&mut self.here, next) as usize] = Node::new(act, next);
    }

    pub(super) fn test_dec(&mut self, register: Reg, zero: Label) {
        let at = self.here;
        self.emit(Act::TestDec(register));
        self.graph.nodes[at as usize].zero = zero;
    }

    /// Notes that what follows is inside one more loop, or one fewer.
    pub(super) fn deepen(&mut self, loops: i32) {
        self.frequency *= ROUNDS.powi(loops);
    }

    /// Writes an endless loop, which `body` leaves by the label that it is given.
    fn cycle(&mut self, body: impl FnOnce(&mut Self, Label)) {
        let (again, done) = (self.label(), self.label());
        self.enter(again);
        self.deepen(1);
        body(self, done);
        self.deepen(-1);
        self.goto(again);
        self.enter(done);
    }

    fn register(&mut self, name: Option<&str>, is_folded: bool) -> Reg {
        self.graph.registers.push(Register { name: name.map(String::from), is_folded, weight: 0.0 });
        self.graph.registers.len() as Reg - 1
    }

    /// A new integer, which must be cleared before it is used.
    pub(super) fn cell(&mut self, name: Option<&str>, is_small: bool, folds_sign: bool) -> Cell {
        let (magnitude, negative) = (self.register(name, is_small), self.register(None, folds_sign || is_small));
        Cell { magnitude, negative, untouched: None }
    }

    /// A new integer that holds 0.
    pub(super) fn temporary(&mut self, is_small: bool) -> Cell {
        let cell = self.cell(None, is_small, true);
        self.clear(cell);
        cell
    }

    pub(super) fn clear(&mut self, cell: Cell) {
        self.emit(Act::Clear(cell.magnitude));
        self.emit(Act::Clear(cell.negative));
    }

    /// Clears the cell, and returns it in the form that must be used for the first thing that is added.
    pub(super) fn begin(&mut self, cell: Cell) -> Cell {
        let untouched = self.temporary(true).magnitude;
        self.clear(cell);
        self.emit(Act::Inc(untouched));
        Cell { untouched: Some(untouched), ..cell }
    }

    /// Sets `target`, which must be another cell, to `source`.
    pub(super) fn copy(&mut self, target: Cell, source: Cell) {
        let target = self.begin(target);
        self.add(target, source, 1);
    }

    /// Goes to `otherwise` unless the cell is negative.
    fn require_negative(&mut self, cell: Cell, otherwise: Label) {
        self.test_dec(cell.negative, otherwise);
        self.emit(Act::Inc(cell.negative));
    }

    /// Writes `body` for the sign -1 and for the sign 1, and a branch between them.
    fn by_sign(&mut self, cell: Cell, mut body: impl FnMut(&mut Self, i64)) {
        let (positive, done) = (self.label(), self.label());
        self.require_negative(cell, positive);
        body(self, -1);
        self.goto(done);
        self.enter(positive);
        body(self, 1);
        self.enter(done);
    }

    pub(super) fn add_constant(&mut self, cell: Cell, amount: i64) {
        if amount.abs() > UNROLLED {
            let eighth = self.temporary(false);
            self.add_constant(eighth, amount / 8);
            self.add(cell, eighth, 8);
            return self.add_constant(cell, amount % 8);
        }
        for _ in 0..amount.abs() {
            let done = self.label();
            if let Some(untouched) = cell.untouched {
                let touched = self.label();
                self.test_dec(untouched, touched);
                self.emit(Act::Inc(if amount < 0 { cell.negative } else { cell.magnitude }));
                self.goto(done);
                self.enter(touched);
            }
            self.by_sign(cell, |builder, sign| {
                if sign == amount.signum() {
                    return builder.emit(Act::Inc(cell.magnitude));
                }
                let crossing = builder.label();
                builder.test_dec(cell.magnitude, crossing);
                builder.goto(done);
                builder.enter(crossing);
                builder.emit(if sign < 0 { Act::Clear(cell.negative) } else { Act::Inc(cell.negative) });
            });
            self.enter(done);
        }
    }

    /// Adds `factor` times `source` to `target`, which must be another cell.
    pub(super) fn add(&mut self, target: Cell, source: Cell, factor: i64) {
        let folded = self.with_folded_sign(target);
        self.for_each_unit(source, |builder, sign| builder.add_constant(folded, sign * factor));
        self.copy_sign(target, folded);
    }

    /// The cell with its sign in the program counter, so that a loop over it is simple and can be taken at once.
    fn with_folded_sign(&mut self, cell: Cell) -> Cell {
        if self.graph.registers[cell.negative as usize].is_folded {
            return cell;
        }
        let folded = Cell { negative: self.register(None, true), ..cell };
        self.copy_sign(folded, cell);
        folded
    }

    fn copy_sign(&mut self, target: Cell, source: Cell) {
        if target == source {
            return;
        }
        let done = self.label();
        self.emit(Act::Clear(target.negative));
        self.require_negative(source, done);
        self.emit(Act::Inc(target.negative));
        self.enter(done);
    }

    /// Runs `body` as often as the cell's absolute value says, and tells it the sign. It must not look at the cell.
    pub(super) fn for_each_unit(&mut self, cell: Cell, mut body: impl FnMut(&mut Self, i64)) {
        self.for_each_group(cell, 1, &mut body);
    }

    /// As `for_each_unit` on the quotient of the cell and `divisor`. Returns what is left over of the magnitude.
    fn for_each_group(&mut self, cell: Cell, divisor: i64, body: &mut dyn FnMut(&mut Self, i64)) -> Cell {
        let cell = self.with_folded_sign(cell);
        let is_small = self.graph.registers[cell.magnitude as usize].is_folded;
        let (groups, rest) = (self.temporary(is_small).magnitude, self.temporary(true));
        let (whole, counted) = (self.label(), self.label());
        // A negative number has one group more than its magnitude.
        self.require_negative(cell, whole);
        self.goto(counted);
        self.enter(whole);
        self.cycle(|builder, done| {
            for _ in 0..divisor {
                builder.test_dec(cell.magnitude, done);
                builder.emit(Act::Inc(rest.magnitude));
            }
            builder.clear(rest);
            builder.emit(Act::Inc(groups));
            builder.enter(counted);
            builder.by_sign(cell, body);
        });
        self.cycle(|builder, done| {
            builder.test_dec(groups, done);
            (0..divisor).for_each(|_| builder.emit(Act::Inc(cell.magnitude)));
        });
        if divisor > 1 {
            self.for_each_unit(rest, |builder, _| builder.emit(Act::Inc(cell.magnitude)));
        }
        rest
    }

    /// Adds `factor` times the quotient of `source` and `divisor` to `target`, if there is one. Returns the remainder.
    pub(super) fn divide(&mut self, source: Cell, divisor: i64, target: Option<(Cell, i64)>) -> Cell {
        let target = target.map(|(target, factor)| (target, self.with_folded_sign(target), factor));
        let rest = self.for_each_group(source, divisor, &mut |builder, sign| {
            target.into_iter().for_each(|(_, folded, factor)| builder.add_constant(folded, sign * factor));
        });
        target.into_iter().for_each(|(target, folded, _)| self.copy_sign(target, folded));
        let remainder = self.temporary(true);
        self.by_sign(source, |builder, sign| {
            builder.add_constant(remainder, if sign < 0 { divisor - 1 } else { 0 });
            builder.add(remainder, rest, sign);
        });
        remainder
    }

    /// Goes to `yes` if the cell holds at least `bound`, and otherwise to `no`. It takes time by the bound alone.
    pub(super) fn at_least(&mut self, cell: Cell, bound: i64, yes: Label, no: Label) {
        let (above, below) = if bound < 0 { (no, yes) } else { (yes, no) };
        self.by_sign(cell, |builder, sign| {
            if (sign < 0) != (bound < 0) {
                return builder.goto(below);
            }
            let short: Vec<Label> = (0..bound.abs()).map(|_| builder.label()).collect();
            short.iter().for_each(|&label| builder.test_dec(cell.magnitude, label));
            short.iter().for_each(|_| builder.emit(Act::Inc(cell.magnitude)));
            builder.goto(above);
            for (taken, &label) in short.iter().enumerate().rev() {
                builder.enter(label);
                if taken > 0 {
                    builder.emit(Act::Inc(cell.magnitude));
                }
            }
            builder.goto(below);
        });
    }
}
