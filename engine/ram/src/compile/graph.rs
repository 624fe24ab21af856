//! A program on its way to becoming a routine, and where its registers are in use.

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

    pub(super) fn successors(self) -> impl Iterator<Item = Label> {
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

/// For each node, some registers in ascending order.
pub(super) type Sets = Vec<Vec<Reg>>;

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

    /// The registers, of those that are `wanted`, whose value on entering each node may yet decide a branch.
    pub(super) fn live(&self, wanted: impl Fn(&Register) -> bool) -> Sets {
        let mut predecessors = vec![Vec::new(); self.nodes.len()];
        let mut readers = vec![Vec::new(); self.registers.len()];
        for (at, node) in (0..).zip(&self.nodes) {
            node.successors().for_each(|successor| predecessors[successor as usize].push(at));
            if let Act::TestDec(register) = node.act
                && node.next != node.zero
                && wanted(&self.registers[register as usize])
            {
                readers[register as usize].push(at);
            }
        }
        self.flood(readers, |register, at, open| {
            let keeps = |&&before: &&Label| self.nodes[before as usize].act != Act::Clear(register);
            open.extend(predecessors[at as usize].iter().filter(keeps));
        })
    }

    /// The `live` registers that may be above 0 on entering each node. Only these need a particle.
    pub(super) fn held(&self, live: &Sets) -> Sets {
        let is_live = |register, at: Label| live[at as usize].binary_search(&register).is_ok();
        let mut raised = vec![Vec::new(); self.registers.len()];
        raised[INPUT as usize].extend(is_live(INPUT, 0).then_some(0));
        for node in &self.nodes {
            if let Act::Inc(register) | Act::AddCrew(register) = node.act {
                raised[register as usize].extend(is_live(register, node.next).then_some(node.next));
            }
        }
        self.flood(raised, |register, at, open| {
            let node = self.nodes[at as usize];
            let successors = node.successors().take(if node.act == Act::TestDec(register) { 1 } else { 2 });
            open.extend(successors.filter(|&successor| is_live(register, successor)));
        })
    }

    /// Spreads each register from its `seeds` to the nodes that `spread` adds.
    fn flood(&self, seeds: Vec<Vec<Label>>, spread: impl Fn(Reg, Label, &mut Vec<Label>)) -> Sets {
        let mut sets: Sets = vec![Vec::new(); self.nodes.len()];
        for (register, mut open) in (0..).zip(seeds) {
            while let Some(at) = open.pop() {
                if sets[at as usize].last() != Some(&register) {
                    sets[at as usize].push(register);
                    spread(register, at, &mut open);
                }
            }
        }
        sets
    }
}
