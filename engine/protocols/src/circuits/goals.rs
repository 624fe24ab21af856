//! The host's own means of confirming an answer. They use positions, and no circuit.

use std::collections::VecDeque;

use amoebot_model::circuits::System;
use amoebot_model::{Direction, Node};

/// For each particle, a bit for each direction in which an empty node lies that is in no hole. Those nodes are
/// connected, so one flood fill finds them.
pub(super) fn outside<S: Copy>(system: &System<S>) -> Vec<u8> {
    let mut outside = vec![0; system.n()];
    let west = system.particles().map(|particle| particle.head).min().expect("a system has a particle");
    let mut front = VecDeque::from([Node::new(west.x - 1, west.y)]);
    while let Some(node) = front.pop_front() {
        let (around, mut is_new) =
            (Direction::ALL.map(|direction| (direction, system.at(node.step(direction)))), false);
        for (direction, index) in around.into_iter().filter_map(|(direction, index)| Some((direction, index?))) {
            let back = 1 << direction.opposite().index();
            is_new |= outside[index] & back == 0;
            outside[index] |= back;
        }
        front.extend(
            around.iter().filter(|(_, index)| is_new && index.is_none()).map(|&(direction, _)| node.step(direction)),
        );
    }
    outside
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
