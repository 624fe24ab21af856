//! Removes instructions whose effect nothing reads, and tests whose answer is known.

use super::flow::Flow;
use super::graph::{Act, Graph, INPUT, Label, Node, Reg};

/// How many skips in a row are looked past before the next compaction.
const LOOKAHEAD: usize = 32;

/// Afterwards every increment can be read, and every test is of a register that is held there.
pub(super) fn tidy(graph: &mut Graph) {
    loop {
        // Most of what a sweep enables concerns the registers that it touched, so the rest wait for the next full one.
        let mut uses = vec![0; graph.registers.len()];
        if !sweep(graph, &mut uses) {
            return;
        }
        while sweep(graph, &mut uses) {}
    }
}

/// One round of tidying, which does most of it. Says whether it changed anything. It passes over a register that as
/// many nodes act on as `uses` says, and updates those numbers.
pub(super) fn sweep(graph: &mut Graph, uses: &mut [usize]) -> bool {
    skip_constant_zeros(graph);
    graph.compact();
    let shortened = (0..graph.nodes.len()).fold(false, |any, at| shorten(graph, at as Label) | any);
    prune(graph, uses) | shortened
}

/// Skips the tests of each register that only a successful test of itself leads to raising, as when it is restored.
fn skip_constant_zeros(graph: &mut Graph) {
    let (mut varies, mut blocked) = (vec![false; graph.registers.len()], vec![Vec::new(); graph.registers.len()]);
    varies[INPUT as usize] = true;
    let (mut seen, mut open) = (vec![false; graph.nodes.len()], vec![0]);
    while let Some(at) = open.pop() {
        let node = graph.nodes[at as usize];
        match node.act {
            _ if std::mem::replace(&mut seen[at as usize], true) => {}
            Act::TestDec(register) if !varies[register as usize] => {
                blocked[register as usize].push(at);
                open.push(node.zero);
            }
            Act::Inc(register) | Act::AddCrew(register) => {
                varies[register as usize] = true;
                open.extend(blocked[register as usize].drain(..).map(|test| graph.nodes[test as usize].next));
                open.push(node.next);
            }
            _ => open.extend(node.successors()),
        }
    }
    for test in blocked.into_iter().flatten() {
        graph.nodes[test as usize] = Node::new(Act::Skip, graph.nodes[test as usize].zero);
    }
}

/// The first node from `at` on that does something.
fn past_skips(graph: &Graph, at: Label) -> Label {
    let onward =
        |&at: &Label| Some(graph.nodes[at as usize]).filter(|node| node.act == Act::Skip).map(|node| node.next);
    std::iter::successors(Some(at), onward).take(LOOKAHEAD).last().unwrap_or(at)
}

/// Turns the node into a clear if it is a loop that only empties a register, and returns that register.
fn recognise_clear(graph: &mut Graph, at: Label) -> Option<Reg> {
    let Node { act: Act::TestDec(register), next, zero } = graph.nodes[at as usize] else { return None };
    (next != zero && past_skips(graph, next) == at).then(|| {
        graph.nodes[at as usize] = Node::new(Act::Clear(register), zero);
        register
    })
}

/// Skips the node if the next one undoes it. Says whether it changed anything.
fn shorten(graph: &mut Graph, at: Label) -> bool {
    let node = graph.nodes[at as usize];
    let after = graph.nodes[node.next as usize];
    let onward = match (node.act, after.act) {
        (Act::Inc(raised), Act::TestDec(tested)) if raised == tested => after.next,
        (Act::TestDec(tested), Act::Inc(raised)) if raised == tested && after.next == node.zero => node.zero,
        _ => return recognise_clear(graph, at).is_some(),
    };
    graph.nodes[at as usize] = Node::new(Act::Skip, onward);
    true
}

/// Skips what acts on a dead register, and tests of a register that holds 0. Says whether there was any.
fn prune(graph: &mut Graph, uses: &mut [usize]) -> bool {
    let (mut flow, mut changed) = (Flow::new(graph), false);
    let is_touched = |&register: &Reg| {
        let now = flow.users(register).len();
        std::mem::replace(&mut uses[register as usize], now) != now
    };
    let mut open: Vec<Reg> = (0..graph.registers.len() as Reg).filter(is_touched).collect();
    while let Some(register) = open.pop() {
        flow.trace(graph, register);
        let (mut skipped, mut emptied) = (Vec::new(), Vec::new());
        for &at in flow.users(register) {
            let node = &mut graph.nodes[at as usize];
            let is_idle = match node.act {
                Act::TestDec(_) => !flow.held.contains(at),
                act => act != Act::Skip && !flow.live.contains(node.next),
            };
            if is_idle {
                *node = Node::new(Act::Skip, node.zero);
                skipped.push(at);
            }
        }
        changed |= !skipped.is_empty();
        // A loop that poured into this register may now only empty its source, which can kill what fills that.
        emptied.extend(skipped.into_iter().filter_map(|at| recognise_clear(graph, past_skips(graph, at))));
        emptied.sort_unstable();
        emptied.dedup();
        open.append(&mut emptied);
    }
    changed
}
