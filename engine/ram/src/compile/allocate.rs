//! Gives each register of the graph one of the routine's, which it shares with others that are never held with it.
//!
//! A value is emptied on the edge where it dies. So a register is 0 when its next user comes, and no stale value lies
//! in the leader's way on `unary` or swells the Goedel number.

use hashbrown::HashSet;

use super::graph::{Act, Graph, INPUT, Label, Node, Reg, Sets};
use crate::jumps::landings;
use crate::{Instruction, MAX_CREW, Routine};

/// The routine for a tidy graph, or `None` if it would need too large a crew.
pub(super) fn allocate(graph: &Graph) -> Option<Routine> {
    let live = graph.live(|_| true);
    let uses = Uses { graph, held: graph.held(&live), live };
    let rivals = uses.rivals();
    let weight = |&register: &Reg| graph.registers[register as usize].weight;

    // Busy registers choose first, so that they gather in front. That can waste a slot, which the plain order may save.
    let plain: Vec<Reg> =
        (0..).zip(&rivals).filter(|(r, rivals)| *r == INPUT || rivals.is_some()).map(|(r, _)| r).collect();
    let mut busy_first = plain.clone();
    busy_first.sort_by(|a, b| weight(b).total_cmp(&weight(a)));
    let mut sharers = [busy_first, plain].map(|order| share(&order, &rivals)).into_iter().min_by_key(Vec::len)?;
    if sharers.len() + 2 > MAX_CREW {
        return None;
    }
    sharers.sort_by(|a, b| b.iter().map(weight).sum::<f64>().total_cmp(&a.iter().map(weight).sum()));

    let (mut slots, mut names) = (vec![0; graph.registers.len()], Vec::new());
    for (slot, sharers) in (0..).zip(&sharers) {
        sharers.iter().for_each(|&register| slots[register as usize] = slot);
        let busiest = sharers.iter().max_by(|a, b| weight(a).total_cmp(&weight(b)));
        let name = busiest.and_then(|&register| graph.registers[register as usize].name.as_deref()).unwrap_or("t");
        let name = if sharers.contains(&INPUT) { "n" } else { name };
        let is_taken = names.iter().any(|taken| taken == name) || (name == "n" && !sharers.contains(&INPUT));
        names.push(if is_taken { format!("{name}.{slot}") } else { name.into() });
    }
    let mut routine = Routine { registers: names, input: slots[INPUT as usize], instructions: Vec::new() };
    routine.instructions = instructions(&uses.spelt_out(routine.crew()), &slots);
    Some(routine)
}

/// Puts each register of `order` in the first group that has no rival of it.
fn share(order: &[Reg], rivals: &[Option<HashSet<Reg>>]) -> Vec<Vec<Reg>> {
    let (mut groups, mut group_of) = (Vec::<Vec<Reg>>::new(), vec![None; rivals.len()]);
    for &register in order {
        let barred: HashSet<usize> =
            rivals[register as usize].iter().flatten().filter_map(|&rival| group_of[rival as usize]).collect();
        let group = (0..groups.len()).find(|group| !barred.contains(group)).unwrap_or_else(|| {
            groups.push(Vec::new());
            groups.len() - 1
        });
        groups[group].push(register);
        group_of[register as usize] = Some(group);
    }
    groups
}

struct Uses<'a> {
    graph: &'a Graph,
    live: Sets,
    held: Sets,
}

impl Uses<'_> {
    /// The registers that may be above 0 and die on leaving node `at`, by its `zero` or by its `next`.
    fn dying(&self, at: usize, by_zero: bool) -> impl Iterator<Item = Reg> {
        let node = self.graph.nodes[at];
        let successor = node.successors().nth(by_zero.into());
        self.held[at].iter().copied().filter(move |register| {
            let is_empty = by_zero && node.act == Act::TestDec(*register);
            !is_empty && successor.is_some_and(|successor| !self.live[successor as usize].contains(register))
        })
    }

    /// For each register that is used at all, those that cannot share with it.
    fn rivals(&self) -> Vec<Option<HashSet<Reg>>> {
        let mut rivals = vec![None; self.graph.registers.len()];
        for (at, node) in self.graph.nodes.iter().enumerate() {
            let changed = match node.act {
                Act::Inc(register) | Act::AddCrew(register) | Act::TestDec(register) => Some(register),
                _ => None,
            };
            for register in changed.into_iter().chain(self.dying(at, false)).chain(self.dying(at, true)) {
                rivals[register as usize].get_or_insert_with(HashSet::new).extend(&self.held[at]);
                for &other in &self.held[at] {
                    rivals[other as usize].get_or_insert_with(HashSet::new).insert(register);
                }
            }
        }
        rivals
    }

    /// The nodes with a loop wherever a value dies, with skips for clears, and with increments for the crew.
    fn spelt_out(&self, crew: usize) -> Vec<Node> {
        let mut nodes = self.graph.nodes.clone();
        for at in 0..nodes.len() {
            let mut node = nodes[at];
            for (by_zero, onward) in [(false, &mut node.next), (true, &mut node.zero)] {
                for register in self.dying(at, by_zero) {
                    let here = nodes.len() as Label;
                    nodes.push(Node { act: Act::TestDec(register), next: here, zero: std::mem::replace(onward, here) });
                }
            }
            if let Act::AddCrew(register) = node.act {
                for _ in 0..crew {
                    nodes.push(Node::new(Act::Inc(register), node.next));
                    node.next = nodes.len() as Label - 1;
                }
            }
            if let Act::AddCrew(_) | Act::Clear(_) = node.act {
                node.act = Act::Skip;
            }
            nodes[at] = node;
        }
        nodes
    }
}

/// One instruction for each node, though nothing leads to a skip's. The first is where execution begins.
fn instructions(nodes: &[Node], slots: &[u8]) -> Vec<Instruction> {
    let landings = landings(nodes.len(), |at| (nodes[at].act == Act::Skip).then(|| (nodes[at].next as usize, 0)));
    let instruction = |&(at, _): &(usize, u32)| {
        let [next, zero] = [nodes[at].next, nodes[at].zero].map(|label| landings[label as usize].0 as u32);
        match nodes[at].act {
            Act::Inc(register) => Instruction::Inc { register: slots[register as usize], next },
            Act::TestDec(register) => Instruction::TestDec { register: slots[register as usize], next, zero },
            Act::Do(op) => Instruction::Do { op, next },
            Act::Halt => Instruction::Halt,
            Act::Vanish => Instruction::Vanish,
            // An endless loop that does nothing has to spin on something.
            _ => Instruction::TestDec { register: slots[INPUT as usize], next, zero: next },
        }
    };
    landings.iter().map(instruction).collect()
}
