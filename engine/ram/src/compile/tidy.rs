//! Removes instructions whose effect nothing reads, and tests whose answer is known.

use super::graph::{Act, Graph, Node};

/// Afterwards every increment can be read, and every test is of a register that is held there.
pub(super) fn tidy(graph: &mut Graph) {
    graph.compact();
    while shorten(graph) || prune(graph) {
        graph.compact();
    }
}

/// Replaces patterns of one or two nodes. Says whether there was any.
fn shorten(graph: &mut Graph) -> bool {
    let mut changed = false;
    for at in 0..graph.nodes.len() {
        let node = graph.nodes[at];
        let after = graph.nodes[node.next as usize];
        graph.nodes[at] = match (node.act, after.act) {
            (Act::TestDec(register), _) if node.next as usize == at && node.zero != node.next => {
                Node::new(Act::Clear(register), node.zero)
            }
            (Act::Inc(raised), Act::TestDec(tested)) if raised == tested => Node::new(Act::Skip, after.next),
            (Act::TestDec(tested), Act::Inc(raised)) if raised == tested && after.next == node.zero => {
                Node::new(Act::Skip, node.zero)
            }
            _ => continue,
        };
        changed = true;
    }
    changed
}

/// Skips what acts on a dead register, and tests of a register that holds 0. Says whether there was any.
fn prune(graph: &mut Graph) -> bool {
    let live = graph.live(|_| true);
    let held = graph.held(&live);
    let mut changed = false;
    for (node, held) in graph.nodes.iter_mut().zip(held) {
        let is_idle = match node.act {
            Act::Inc(register) | Act::AddCrew(register) | Act::Clear(register) => {
                !live[node.next as usize].contains(&register)
            }
            Act::TestDec(register) => !held.contains(&register),
            _ => false,
        };
        if is_idle {
            (*node, changed) = (Node::new(Act::Skip, node.zero), true);
        }
    }
    changed
}
