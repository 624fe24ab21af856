//! How far the particles' heads are spread, in the plane whose unit is an edge.

use std::f64::consts::TAU;

use amoebot_model::Node;
use amoebot_model::sequential::System;

#[derive(Clone, Copy)]
struct Point(f64, f64);

impl Point {
    /// Where `node` lies from `origin`. A near origin keeps the digits that matter.
    fn of(node: Node, origin: Node) -> Self {
        let (x, y) = (f64::from(node.x) - f64::from(origin.x), f64::from(node.y) - f64::from(origin.y));
        Self(x + y / 2.0, y * 0.75f64.sqrt())
    }

    fn distance(self, other: Self) -> f64 {
        libm::hypot(self.0 - other.0, self.1 - other.1)
    }
}

/// The sum of the distances to the centroid.
pub(super) fn dispersion<S: Copy>(system: &System<S>) -> f64 {
    let (origin, n) = (system.particle(0).head, system.n() as f64);
    let points = system.particles().map(|particle| Point::of(particle.head, origin));
    let sum = points.clone().fold(Point(0.0, 0.0), |sum, point| Point(sum.0 + point.0, sum.1 + point.1));
    points.map(|point| point.distance(Point(sum.0 / n, sum.1 / n))).sum()
}

/// The length of the convex hull.
pub(super) fn hull_perimeter<S: Copy>(system: &System<S>) -> f64 {
    let corners = hull(system);
    corners.iter().zip(corners.iter().cycle().skip(1)).map(|(from, &to)| from.distance(to)).sum()
}

/// The circumference of the smallest enclosing circle, by Welzl's method.
pub(super) fn enclosing_circle<S: Copy>(system: &System<S>) -> f64 {
    let mut corners = hull(system);
    // Taken in their order round the hull, they would need cubic time.
    corners.sort_by_key(|corner| corner.0.to_bits().swap_bytes().wrapping_mul(0x9e37_79b9_7f4a_7c15));
    TAU * smallest_circle(&corners, &[]).1
}

/// The centre and the radius of the smallest circle that holds `points` and passes through all of `rim`.
fn smallest_circle(points: &[Point], rim: &[Point]) -> (Point, f64) {
    let mut circle = match *rim {
        [] => (points[0], 0.0),
        [a] => (a, 0.0),
        [a, b] => (Point(a.0.midpoint(b.0), a.1.midpoint(b.1)), a.distance(b) / 2.0),
        [a, b, c, ..] => {
            let [b, c] = [b, c].map(|point| Point(point.0 - a.0, point.1 - a.1));
            let [bb, cc] = [b, c].map(|point| point.0 * point.0 + point.1 * point.1);
            let twice = 2.0 * (b.0 * c.1 - b.1 * c.0);
            let centre = Point(a.0 + (c.1 * bb - b.1 * cc) / twice, a.1 + (b.0 * cc - c.0 * bb) / twice);
            return (centre, centre.distance(a));
        }
    };
    for (index, &point) in points.iter().enumerate() {
        if point.distance(circle.0) > circle.1 * (1.0 + 1e-12) {
            circle = smallest_circle(&points[..index], &[rim, &[point]].concat());
        }
    }
    circle
}

/// The corners of the convex hull, in order, by Andrew's monotone chain. No three are in line.
fn hull<S: Copy>(system: &System<S>) -> Vec<Point> {
    let mut nodes = Vec::from_iter(system.particles().map(|particle| particle.head));
    nodes.sort_unstable();
    let turns_left = |a: Node, b: Node, c: Node| {
        let from_a = |node: Node| (i128::from(node.x) - i128::from(a.x), i128::from(node.y) - i128::from(a.y));
        from_a(b).0 * from_a(c).1 > from_a(b).1 * from_a(c).0
    };
    let half = |nodes: &mut dyn Iterator<Item = &Node>| {
        let mut chain: Vec<Node> = Vec::new();
        for &node in nodes {
            while matches!(chain[..], [.., a, b] if !turns_left(a, b, node)) {
                chain.pop();
            }
            chain.push(node);
        }
        chain
    };
    let mut corners = [half(&mut nodes.iter()), half(&mut nodes.iter().rev())].concat();
    corners.dedup();
    corners.truncate((corners.len() - 1).max(1));
    corners.into_iter().map(|node| Point::of(node, nodes[0])).collect()
}
