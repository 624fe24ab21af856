//! The host's own means of confirming an answer. They use positions, and no circuit.

use std::collections::{HashSet, VecDeque};

use amoebot_model::Node;
use amoebot_model::circuits::System;

/// The empty nodes beside the particles that lie in no hole, by flood fill. They are connected.
pub(super) fn outer_rim<S: Copy>(system: &System<S>) -> HashSet<Node> {
    let is_rim =
        |&node: &Node| system.at(node).is_none() && node.neighbours().iter().any(|&next| system.at(next).is_some());
    let west = system.particles().map(|particle| particle.head).min().expect("a system has a particle");
    let mut front = vec![Node::new(west.x - 1, west.y)];
    let mut rim = HashSet::from_iter(front.clone());
    while let Some(node) = front.pop() {
        front.extend(node.neighbours().into_iter().filter(is_rim).filter(|&next| rim.insert(next)));
    }
    rim
}

/// The number of holes, by Euler's formula: 1 - particles + edges - triangles.
pub(super) fn holes<S: Copy>(system: &System<S>) -> usize {
    let (mut edges, mut triangles) = (0, 0);
    for particle in system.particles() {
        let occupied = particle.head.neighbours().map(|node| system.at(node).is_some());
        edges += occupied[..3].iter().filter(|&&is| is).count();
        triangles += occupied[..3].windows(2).filter(|pair| pair[0] && pair[1]).count();
    }
    1 + edges - system.n() - triangles
}

/// Each particle's distance from `source` within the system, by breadth-first search.
pub(super) fn distances<S: Copy>(system: &System<S>, source: usize) -> Vec<u32> {
    let mut distances = vec![u32::MAX; system.n()];
    distances[source] = 0;
    let mut front = VecDeque::from([(system.particle(source).head, 0)]);
    while let Some((node, distance)) = front.pop_front() {
        for next in node.neighbours() {
            if let Some(index) = system.at(next).filter(|&index| distances[index] == u32::MAX) {
                distances[index] = distance + 1;
                front.push_back((next, distance + 1));
            }
        }
    }
    distances
}
