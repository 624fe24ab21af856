//! Why a set of nodes is no start.

use amoebot_progress::{tick, ticking};

use super::{Layout, Start};
use crate::Node;
use crate::shared::node_set::NodeSet;

/// Why there is no such start. An `index` counts the given nodes from 0.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "the messages say it")]
pub enum StartError {
    #[error("a start needs at least one particle")]
    Empty,
    #[error("a start may have at most {} particles, not {n}", Start::MAX_PARTICLES)]
    TooMany { n: usize },
    #[error("the node {node} is too far out: coordinates may be at most {} in size", Start::MAX_COORDINATE)]
    TooFar { node: Node, index: usize },
    #[error("the start repeats the node {node}")]
    Repeat { node: Node, first: usize, index: usize },
    #[error("the start is not connected: no path of particles leads from {from} to {node}")]
    Gap { from: Node, node: Node, index: usize },
    #[error("the start has a hole: the empty node {node} is enclosed by particles")]
    Hole { node: Node },
    #[error("the start {layout} needs a multiple of {order} particles, such as {}, not {n}", n.next_multiple_of(*order))]
    NotSymmetric { layout: Layout, order: usize, n: usize },
}

pub(super) fn count(n: usize) -> Result<(), StartError> {
    match n {
        0 => Err(StartError::Empty),
        1..=Start::MAX_PARTICLES => Ok(()),
        _ => Err(StartError::TooMany { n }),
    }
}

/// Gives the set of the nodes.
pub(super) fn distinct(nodes: &[Node]) -> Result<NodeSet, StartError> {
    count(nodes.len())?;
    let mut occupied = NodeSet::default();
    for (index, &node) in nodes.iter().enumerate() {
        tick("checking the start", index, nodes.len());
        if node.x.unsigned_abs().max(node.y.unsigned_abs()) > Start::MAX_COORDINATE.unsigned_abs() {
            return Err(StartError::TooFar { node, index });
        }
        if !occupied.insert(node) {
            let first = nodes.iter().take_while(|&&other| other != node).count();
            return Err(StartError::Repeat { node, first, index });
        }
    }
    Ok(occupied)
}

/// Gives the set of the nodes.
pub(super) fn connected(nodes: &[Node]) -> Result<NodeSet, StartError> {
    let occupied = distinct(nodes)?;
    let mut unreached = occupied.clone();
    unreached.remove_component(nodes[0]);
    match nodes.iter().position(|&node| unreached.contains(node)) {
        Some(index) => Err(StartError::Gap { from: nodes[0], node: nodes[index], index }),
        None => Ok(occupied),
    }
}

pub(super) fn simply_connected(nodes: &[Node]) -> Result<(), StartError> {
    let occupied = connected(nodes)?;
    // The empty nodes along the outside of a connected set are connected, so any others line a hole.
    let mut unreached = NodeSet::default();
    let around = ticking("looking for holes", nodes.len(), nodes).flat_map(|node| node.neighbours());
    let rim: Vec<Node> = around.filter(|&node| !occupied.contains(node) && unreached.insert(node)).collect();
    unreached.remove_component(*rim.iter().min().expect("a finite set has a rim"));
    rim.into_iter().filter(|&node| unreached.contains(node)).min().map_or(Ok(()), |node| Err(StartError::Hole { node }))
}
