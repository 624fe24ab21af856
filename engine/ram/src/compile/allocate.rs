//! Gives each register of the graph one of the routine's, which it shares with others that are never held with it.
//!
//! A value is emptied on the edge where it dies. So a register is 0 when its next user comes, and no stale value lies
//! in the leader's way on `unary` or swells the Goedel number.

use std::cmp::Reverse;

use hashbrown::HashSet;

use super::flow::Flow;
use super::graph::{Act, Graph, INPUT, Label, Node, Reg};
use super::order::{self, Slots};
use crate::jumps::landings;
use crate::{Instruction, Machine, Routine};

/// The routine for a tidy graph, or `None` if it would need too many registers.
pub(super) fn allocate(graph: &Graph, machine: Machine) -> Option<Routine> {
    let Lifetimes { deaths, rivals } = Lifetimes::new(graph);
    let weight = |&register: &Reg| graph.registers[register as usize].weight;

    // Busy registers choose first, so that they gather in front. That can waste a slot, which another order may save.
    let plain: Vec<Reg> = (0..rivals.len() as Reg).collect();
    let (mut busy_first, mut crowded_first) = (plain.clone(), plain.clone());
    busy_first.sort_by(|a, b| weight(b).total_cmp(&weight(a)));
    crowded_first.sort_by_key(|&register| Reverse(rivals[register as usize].len()));
    let orders = [&busy_first, &plain, &crowded_first];
    let slots = orders.into_iter().filter_map(|order| Slots::share(order, &rivals)).min_by_key(Slots::count)?;

    // The routine, without names, and the register of the graph that each instruction acts on.
    let write = |slots: &Slots, machine: Machine| {
        let registers = vec![String::new(); slots.count().into()];
        let mut routine = Routine { registers, input: slots[INPUT], instructions: Vec::new() };
        let acted_on;
        (routine.instructions, acted_on) = instructions(&spell_out(graph, &deaths, machine.crew(&routine)), slots);
        (routine, acted_on)
    };
    // With the crew of `godel`, even a small trial has particles enough.
    let (draft, acted_on) = write(&slots, Machine::Godel);
    let slots = order::order(machine, &draft, &acted_on, &rivals, slots);

    // A slot is named after its busiest register.
    let (mut routine, _) = write(&slots, machine);
    for slot in 0..slots.count() {
        let busiest = busy_first.iter().find(|&&register| slots[register] == slot);
        let name = busiest.and_then(|&register| graph.registers[register as usize].name.as_deref()).unwrap_or("t");
        let is_taken = name == "n" || routine.registers.iter().any(|taken| taken == name);
        routine.registers[usize::from(slot)] = if is_taken { format!("{name}.{slot}") } else { name.into() };
    }
    routine.registers[usize::from(routine.input)] = "n".into();
    Some(routine)
}

struct Lifetimes {
    /// For each node, the registers that may be above 0 and die on leaving it, and whether that is by its `zero`.
    deaths: Vec<Vec<(Reg, bool)>>,
    /// For each register, those that cannot share with it. One that is used at all is its own rival.
    rivals: Vec<HashSet<Reg>>,
}

impl Lifetimes {
    fn new(graph: &Graph) -> Self {
        let (mut flow, registers) = (Flow::new(graph), 0..graph.registers.len() as Reg);
        let (mut deaths, mut regions) = (vec![Vec::new(); graph.nodes.len()], Vec::new());
        for register in registers.clone() {
            flow.trace(graph, register);
            for &at in &flow.held.labels {
                let node = graph.nodes[at as usize];
                let exits =
                    node.successors().zip([false, true]).take(if node.act == Act::TestDec(register) { 1 } else { 2 });
                let fatal = exits.filter(|&(successor, _)| !flow.live.contains(successor));
                deaths[at as usize].extend(fatal.map(|(_, by_zero)| (register, by_zero)));
            }
            regions.push(flow.held.labels.clone());
        }
        let (mut rivals, mut met) = (vec![HashSet::new(); registers.len()], vec![None; registers.len()]);
        for (register, region) in registers.zip(regions) {
            for at in region {
                let act = graph.nodes[at as usize].act;
                let changed = act.register().filter(|_| !matches!(act, Act::Clear(_)));
                for other in changed.into_iter().chain(deaths[at as usize].iter().map(|&(dying, _)| dying)) {
                    if met[other as usize].replace(register) != Some(register) {
                        rivals[register as usize].insert(other);
                        rivals[other as usize].insert(register);
                    }
                }
            }
        }
        Self { deaths, rivals }
    }
}

/// The nodes with a loop wherever a value dies, with skips for clears, and with increments for the crew.
fn spell_out(graph: &Graph, deaths: &[Vec<(Reg, bool)>], crew: usize) -> Vec<Node> {
    let mut nodes = graph.nodes.clone();
    for (at, deaths) in deaths.iter().enumerate() {
        let mut node = nodes[at];
        for &(register, by_zero) in deaths {
            let here = nodes.len() as Label;
            let onward = std::mem::replace(if by_zero { &mut node.zero } else { &mut node.next }, here);
            nodes.push(Node { act: Act::TestDec(register), next: here, zero: onward });
        }
        if let Act::AddCrew(register) = node.act {
            for _ in 0..crew {
                nodes.push(Node::new(Act::Inc(register), node.next));
                node.next = nodes.len() as Label - 1;
            }
        }
        if let Act::Start | Act::AddCrew(_) | Act::Clear(_) = node.act {
            node.act = Act::Skip;
        }
        nodes[at] = node;
    }
    nodes
}

/// One instruction and its register for each node, though nothing leads to a skip's. The first is where execution begins.
fn instructions(nodes: &[Node], slots: &Slots) -> (Vec<Instruction>, Vec<Option<Reg>>) {
    let landings = landings(nodes.len(), |at| (nodes[at].act == Act::Skip).then(|| (nodes[at].next as usize, 0)));
    let instruction = |at: usize| {
        let [next, zero] = [nodes[at].next, nodes[at].zero].map(|label| landings[label as usize].0 as u32);
        match nodes[at].act {
            Act::Inc(register) => Instruction::Inc { register: slots[register], next },
            Act::TestDec(register) => Instruction::TestDec { register: slots[register], next, zero },
            Act::Do(op) => Instruction::Do { op, next },
            Act::Halt => Instruction::Halt,
            Act::Vanish => Instruction::Vanish,
            // An endless loop that does nothing has to spin on something.
            _ => Instruction::TestDec { register: slots[INPUT], next, zero: next },
        }
    };
    landings.iter().map(|&(at, _)| (instruction(at), nodes[at].act.register())).unzip()
}
