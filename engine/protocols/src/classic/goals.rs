//! What the algorithms should achieve, checked from positions alone and with none of their code.

use std::collections::{HashSet, VecDeque};

use amoebot_model::sequential::System;
use amoebot_model::{Direction, Node, Port};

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

/// Whether the particles are contracted and in one straight row.
pub(super) fn is_line<S: Copy>(system: &System<S>) -> bool {
    in_some_frame(system, |nodes| nodes.iter().all(|&(x, y)| y == 0 && x < nodes.len()))
}

/// Whether they fill a rhombus, or one with a row more, with any that are left over in one stretch along a longest side.
pub(super) fn is_rhombus<S: Copy>(system: &System<S>) -> bool {
    let side = (system.n() - 1).isqrt();
    let (width, height) = if system.n() > side * (side + 1) { (side + 1, side) } else { (side, side) };
    let is_narrow = |nodes: &[Place]| nodes.iter().all(|&(x, _)| x < width);
    in_some_frame(system, |nodes| is_narrow(nodes) && fills(nodes, |(_, y)| y, height, width * height))
}

/// Whether they fill a triangle with the first of them at a corner, with any that are left over in one stretch along
/// the opposite side.
pub(super) fn is_triangle_from_corner<S: Copy>(system: &System<S>) -> bool {
    is_triangle(system, |first, _| first == (0, 0))
}

/// The same with the first of them as near to the triangle's centre as a node can be, and the stretch along any side.
pub(super) fn is_triangle_from_centre<S: Copy>(system: &System<S>) -> bool {
    is_triangle(system, |(x, y), side| {
        let depths = [x, y, side.saturating_sub(x + y + 1)];
        depths.iter().all(|a| depths.iter().all(|b| a.abs_diff(*b) <= 1))
    })
}

/// `suits` is given the place of the first particle, and the side of the triangle that is full.
fn is_triangle<S: Copy>(system: &System<S>, suits: impl Fn(Place, usize) -> bool) -> bool {
    let size = |side: usize| side * (side + 1) / 2;
    let side = (1..).take_while(|&side| size(side) < system.n()).count();
    in_some_frame(system, |nodes| suits(nodes[0], side) && fills(nodes, |(x, y)| x + y, side, size(side)))
}

/// A node, in axes along which the least coordinates of any particle are 0.
type Place = (usize, usize);

/// Whether the particles are contracted, and their places pass `test` for one of the twelve choices of axes.
fn in_some_frame<S: Copy>(system: &System<S>, test: impl Fn(&[Place]) -> bool) -> bool {
    let mut nodes: Vec<_> = system.particles().map(|it| (i64::from(it.head.x), i64::from(it.head.y))).collect();
    let passes = |frame| {
        nodes.iter_mut().for_each(|(x, y)| (*x, *y) = if frame == 6 { (*y, *x) } else { (-*y, *x + *y) });
        let (left, bottom) = nodes.iter().fold(nodes[0], |(left, bottom), &(x, y)| (left.min(x), bottom.min(y)));
        test(&Vec::from_iter(nodes.iter().map(|&(x, y)| ((x - left) as usize, (y - bottom) as usize))))
    };
    is_contracted(system) && (0..12).any(passes)
}

/// Whether `full` of the `nodes` lie before the row `last`, and the others in one stretch of it.
fn fills(nodes: &[Place], row: fn(Place) -> usize, last: usize, full: usize) -> bool {
    let rest: Vec<Place> = nodes.iter().copied().filter(|&node| row(node) >= last).collect();
    let left = rest.iter().map(|&(x, _)| x).min().unwrap_or(0);
    nodes.len() - rest.len() == full && rest.iter().all(|&node| row(node) == last && node.0 < left + rest.len())
}

/// The nodes of one walk round the outside of contracted particles in one piece, once for each step that leaves them.
pub(super) fn outer_boundary<S: Copy>(system: &System<S>) -> impl Iterator<Item = Node> {
    // The step to the first particle that a turn anticlockwise from the direction `after` meets.
    let leave = move |node: Node, after: Direction| {
        let mut directions = (1..=6).map(|turns| after.turned(turns));
        Some((node, directions.find(|&direction| system.at(node.step(direction)).is_some())?))
    };
    let westmost = system.particles().map(|particle| particle.head).min();
    let first = westmost.and_then(|node| leave(node, Direction::new(3)));
    let next = move |&(node, direction): &(Node, Direction)| {
        leave(node.step(direction), direction.opposite()).filter(|&step| Some(step) != first)
    };
    std::iter::successors(first, next).map(|(node, _)| node)
}

/// Whether exactly one particle has a state that passes `test`, and stands on the outer boundary.
pub(super) fn is_one_on_the_outside<S: Copy>(system: &System<S>, test: impl Fn(S) -> bool) -> bool {
    let passes = |node| system.at(node).is_some_and(|index| test(system.particle(index).state));
    system.count(&test) == 1 && (system.n() == 1 || outer_boundary(system).any(passes))
}

/// Whether the way from each contracted particle that has a `parent`, from parent to parent, ends at a root.
pub(super) fn is_forest<S: Copy>(system: &System<S>, parent: fn(S) -> Option<Port>, is_root: fn(S) -> bool) -> bool {
    let mut frontier: Vec<Node> = system.particles().filter(|it| is_root(it.state)).map(|it| it.head).collect();
    let mut reached = 0;
    while let Some(node) = frontier.pop() {
        let around = node.neighbours().into_iter().filter_map(|next| Some(system.particle(system.at(next)?)));
        let children = around.filter(|it| !is_root(it.state) && parent(it.state).is_some_and(|to| it.at(to) == node));
        frontier.extend(children.map(|child| child.head).inspect(|_| reached += 1));
    }
    reached == system.count(|state| parent(state).is_some())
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
