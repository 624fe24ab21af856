//! Moves the folded registers into the program counter: one copy of a node for each value that they can have there.

use hashbrown::HashMap;

use super::flow::Flow;
use super::graph::{Act, Graph, Label, Node, Reg};
use super::tidy::sweep;
use super::{MAX_INSTRUCTIONS, TooLarge};

/// After this many steps on folded registers alone, a node is written anyway, so that an endless loop can close.
const PATIENCE: usize = 1_000;

/// A node of the old graph, and the folded registers: each as often as its value says, in ascending order.
type State = (Label, Vec<Reg>);

pub(super) fn fold(mut graph: Graph) -> Result<Graph, TooLarge> {
    let mut uses = vec![0; graph.registers.len()];
    sweep(&mut graph, &mut uses);
    graph.compact();
    let (mut flow, mut live) = (Flow::new(&graph), vec![Vec::new(); graph.nodes.len()]);
    for register in (0..graph.registers.len() as Reg).filter(|&register| graph.registers[register as usize].is_folded) {
        flow.trace(&graph, register);
        flow.held.labels.iter().for_each(|&at| live[at as usize].push(register));
    }
    let mut states = vec![settle(&graph, &live, (0, Vec::new()))];
    let mut labels: HashMap<State, Label> = HashMap::from_iter([(states[0].clone(), 0)]);
    let mut nodes = Vec::new();
    while let Some((at, values)) = states.get_mut(nodes.len()).map(std::mem::take) {
        if nodes.len().is_multiple_of(1 << 12) {
            super::report();
        }
        let mut node = graph.nodes[at as usize];
        if is_folded(&graph, node.act) {
            node = Node::new(Act::Skip, at);
        }
        let mut successors = node.successors().map(|successor| {
            *labels.entry(settle(&graph, &live, (successor, values.clone()))).or_insert_with_key(|state| {
                states.push(state.clone());
                states.len() as Label - 1
            })
        });
        let next = successors.next().unwrap_or(0);
        nodes.push(Node { act: node.act, next, zero: successors.next().unwrap_or(next) });
        if states.len() > MAX_INSTRUCTIONS {
            return Err(TooLarge);
        }
    }
    Ok(Graph { nodes, registers: graph.registers })
}

fn is_folded(graph: &Graph, act: Act) -> bool {
    act.register().is_some_and(|register| graph.registers[register as usize].is_folded)
}

/// Runs up to the next node that does not act on a folded register, and forgets the values that are dead there.
fn settle(graph: &Graph, live: &[Vec<Reg>], (mut at, mut values): State) -> State {
    for _ in 0..PATIENCE {
        let node = graph.nodes[at as usize];
        if !is_folded(graph, node.act) {
            break;
        }
        at = node.next;
        match node.act {
            Act::Inc(register) => values.insert(values.partition_point(|&other| other < register), register),
            Act::Clear(register) => values.retain(|&other| other != register),
            Act::TestDec(register) => match values.binary_search(&register) {
                Ok(found) => drop(values.remove(found)),
                Err(_) => at = node.zero,
            },
            _ => {}
        }
    }
    values.retain(|register| live[at as usize].binary_search(register).is_ok());
    (at, values)
}
