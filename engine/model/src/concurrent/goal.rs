//! Checks of a final configuration. They read positions and roles, and share nothing with any protocol.

use amoebot_progress::tell;

use super::Protocol;
use crate::shared::start::Rotation;
use crate::{Node, Particle, Role};

/// The heads of the leaders, if there are one, two or three and they are mutually adjacent.
pub fn leaders<P: Protocol>(protocol: &P, particles: &[Particle<P::State>]) -> Option<Vec<Node>> {
    let leads = |particle: &&Particle<P::State>| protocol.role(&particle.state) == Role::Leader;
    let heads: Vec<Node> = particles.iter().filter(leads).map(|particle| particle.head).take(4).collect();
    let adjacent = heads.iter().all(|&a| heads.iter().all(|&b| a == b || a.direction_to(b).is_some()));
    (!heads.is_empty() && adjacent).then_some(heads)
}

/// Whether the particles are contracted and form one straight line from each of `leaders`, all of one length.
///
/// Up to congruence, one line runs from `(1, 0)` through `(2, 0)`. The others are its images under the rotation that
/// permutes two leaders, `(1, 0)` and `(0, 0)`, or three, with `(0, 1)`.
pub fn lines<S>(particles: &[Particle<S>], leaders: &[Node]) -> bool {
    let k = leaders.len();
    if !(1..=3).contains(&k) || particles.iter().any(|particle| particle.tail.is_some()) {
        return false;
    }
    let rotation = Rotation::of_leaders(k);
    let pattern: Vec<Node> = (1..=particles.len() / k).flat_map(|x| rotation.orbit(Node::new(x as i32, 0))).collect();
    let heads: Vec<Node> = particles.iter().map(|particle| particle.head).collect();
    pattern.len() == heads.len() && matches(&[&heads, leaders], &[&pattern, &pattern[..k.min(pattern.len())]])
}

/// Whether a translation, rotation or reflection takes the nodes of `a` to those of `b`.
pub fn congruent(a: &[Node], b: &[Node]) -> bool {
    matches(&[a], &[b])
}

/// Whether one congruence takes each set of `a` to the corresponding set of `b`.
fn matches(a: &[&[Node]], b: &[&[Node]]) -> bool {
    let image = |point, turns: usize, mirrored: bool| {
        let (x, y) = (0..turns).fold(point, |(x, y): (i64, i64), _| (-y, x + y));
        if mirrored { (y, x) } else { (x, y) }
    };
    // A multiple of the way from the centre of the first set to that of the last. It rules out most images at once.
    let offset = |sets: &[&[Node]]| {
        let sum = |nodes: &[Node], of: fn(&Node) -> i32| nodes.iter().map(|node| i64::from(of(node))).sum::<i64>();
        let [first, .., last] = sets else { return (0, 0) };
        let along = |of| first.len() as i64 * sum(last, of) - last.len() as i64 * sum(first, of);
        (along(|node| node.x), along(|node| node.y))
    };
    let normal = |sets: &[&[Node]], turns: usize, mirrored: bool| {
        if sets[0].len() > 100_000 {
            tell("checking the goal", None);
        }
        let mut points = Vec::with_capacity(sets.iter().map(|nodes| nodes.len()).sum());
        for (set, nodes) in sets.iter().enumerate() {
            for node in *nodes {
                let (x, y) = image((node.x.into(), node.y.into()), turns, mirrored);
                points.push((x, y, set));
            }
        }
        points.sort_unstable();
        let (x0, y0, _) = points.first().copied().unwrap_or_default();
        points.into_iter().map(|(x, y, set)| (x - x0, y - y0, set)).collect::<Vec<_>>()
    };
    let (wanted, from, to) = (normal(b, 0, false), offset(a), offset(b));
    let mut images = (0..12).map(|image| (image / 2, image % 2 == 1));
    images.any(|(turns, mirrored)| image(from, turns, mirrored) == to && normal(a, turns, mirrored) == wanted)
}
