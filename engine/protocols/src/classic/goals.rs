//! What the algorithms should achieve, checked from positions alone and with none of their code.

use std::collections::{HashSet, VecDeque};

use amoebot_model::Node;
use amoebot_model::sequential::System;

/// Whether the particles are contracted and fill a hexagon around the first of them, with any that are left over in
/// one unbroken stretch of the next ring.
pub(super) fn is_hexagon<S: Copy>(system: &System<S>) -> bool {
    let size = |radius: usize| 1 + 3 * radius * (radius + 1);
    let radius = (1..).take_while(|&radius| size(radius) <= system.n()).count();
    let centre = system.particle(0).head;
    let distance = |node: Node| {
        let (dx, dy) = (i64::from(node.x) - i64::from(centre.x), i64::from(node.y) - i64::from(centre.y));
        dx.abs().max(dy.abs()).max((dx + dy).abs()) as usize
    };
    let rim: HashSet<Node> = system.particles().map(|it| it.head).filter(|&node| distance(node) > radius).collect();
    // A part of a ring is one stretch if it has at most two ends.
    let ends = |node: &Node| 2usize.saturating_sub(node.neighbours().iter().filter(|it| rim.contains(it)).count());
    is_contracted(system)
        && system.n() - rim.len() == size(radius)
        && rim.iter().all(|&node| distance(node) == radius + 1)
        && rim.iter().map(ends).sum::<usize>() <= 2
}

/// Whether the particles are all in one piece.
pub(super) fn is_connected<S: Copy>(system: &System<S>) -> bool {
    largest_piece(system) == system.n()
}

/// The most particles that are connected.
pub(super) fn largest_piece<S: Copy>(system: &System<S>) -> usize {
    let mut reached = vec![false; system.n()];
    let piece = |first| {
        let (mut size, mut frontier) = (0, VecDeque::from([first]));
        while let Some(index) = frontier.pop_front() {
            if !std::mem::replace(&mut reached[index], true) {
                let around = system.particle(index).nodes().flat_map(Node::neighbours);
                frontier.extend(around.filter_map(|node| system.at(node)).filter(|&other| !reached[other]));
                size += 1;
            }
        }
        size
    };
    (0..system.n()).map(piece).max().unwrap_or(0)
}

/// Whether each particle is contracted and touches the object.
pub(super) fn is_coat<S: Copy>(system: &System<S>) -> bool {
    let surface: HashSet<Node> = system.object().iter().flat_map(|node| node.neighbours()).collect();
    is_contracted(system) && system.particles().all(|particle| surface.contains(&particle.head))
}

fn is_contracted<S: Copy>(system: &System<S>) -> bool {
    system.particles().all(|particle| particle.tail.is_none())
}
