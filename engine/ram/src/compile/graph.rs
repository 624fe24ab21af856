//! A program on its way to becoming a routine.

use crate::Op;
use crate::jumps::landings;

/// The index of a register.
pub(super) type Reg = u32;

/// The index of a node.
pub(super) type Label = u32;

/// The register that holds n.
pub(super) const INPUT: Reg = 0;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Act {
    /// Node 0, and no other. It gives the input an edge to die on if nothing reads it.
    Start,
    Skip,
    Inc(Reg),
    /// Adds the size of the crew.
    AddCrew(Reg),
    /// The only act that can go on to `zero`.
    TestDec(Reg),
    /// Marks where a new value begins, at 0. The old one is emptied as soon as nothing can read it.
    Clear(Reg),
    Do(Op),
    Halt,
    Vanish,
}

impl Act {
    pub(super) fn register(self) -> Option<Reg> {
        match self {
            Self::Inc(register) | Self::AddCrew(register) | Self::TestDec(register) | Self::Clear(register) => {
                Some(register)
            }
            _ => None,
        }
    }
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Node {
    pub(super) act: Act,
    pub(super) next: Label,
    pub(super) zero: Label,
}

impl Node {
    pub(super) fn new(act: Act, next: Label) -> Self {
        Self { act, next, zero: next }
    }

    pub(super) fn successors(self) -> impl Iterator<Item = Label> + Clone {
        let count = match self.act {
            Act::Halt | Act::Vanish => 0,
            Act::TestDec(_) => 2,
            _ => 1,
        };
        [self.next, self.zero].into_iter().take(count)
    }
}

#[derive(Clone, Debug)]
pub(super) struct Register {
    /// The variable that it stands for, if any.
    pub(super) name: Option<String>,
    /// Whether it takes so few values that it is to become part of the program counter.
    pub(super) is_folded: bool,
    /// A guess at how often it changes.
    pub(super) weight: f64,
}

/// Execution begins at node 0.
#[derive(Clone, Debug)]
pub(super) struct Graph {
    pub(super) nodes: Vec<Node>,
    pub(super) registers: Vec<Register>,
}

impl Graph {
    /// Drops the skips, except one of each circle of them, and all that cannot be reached.
    pub(super) fn compact(&mut self) {
        let nodes = &self.nodes;
        let landings = landings(nodes.len(), |at| (nodes[at].act == Act::Skip).then(|| (nodes[at].next as usize, 0)));
        let (mut order, mut labels) = (vec![landings[0].0], vec![Label::MAX; nodes.len()]);
        labels[order[0]] = 0;
        let mut kept = Vec::new();
        while let Some(&at) = order.get(kept.len()) {
            let mut relabelled = nodes[at].successors().map(|successor| {
                let landing = landings[successor as usize].0;
                if labels[landing] == Label::MAX {
                    labels[landing] = order.len() as Label;
                    order.push(landing);
                }
                labels[landing]
            });
            let next = relabelled.next().unwrap_or(0);
            kept.push(Node { act: nodes[at].act, next, zero: relabelled.next().unwrap_or(next) });
        }
        self.nodes = kept;
    }

    /// Drops the registers that no node acts on, and renumbers the rest in the same order.
    pub(super) fn drop_unused_registers(&mut self) {
        let mut used: Vec<Reg> = self.nodes.iter().filter_map(|node| node.act.register()).chain([INPUT]).collect();
        used.sort_unstable();
        used.dedup();
        for node in &mut self.nodes {
            if let Act::Inc(register) | Act::AddCrew(register) | Act::TestDec(register) | Act::Clear(register) =
                &mut node.act
            {
                *register = used.partition_point(|other| other < register) as Reg;
            }
        }
        self.registers = used.iter().map(|&register| self.registers[register as usize].clone()).collect();
    }
}
