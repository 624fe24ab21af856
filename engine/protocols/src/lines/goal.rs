//! What the election and the lines must end in. The host checks this; no particle does.

use amoebot_model::{Node, Particle, Start, goal};

use super::{Lines, Seat, State};

/// Whether an election from `start` may end with this many leaders. Several need a symmetry of that order.
pub fn may_elect(start: &Start, leaders: usize) -> bool {
    leaders == 1 || leaders == start.symmetry()
}

/// The goal of [`Lines::leader_election`]: mutually adjacent leaders, as many as [`may_elect`] allows, one sense of
/// rotation that all particles know, and everybody back on its node of `start`.
pub fn elected(start: &Start, particles: &[Particle<State>]) -> bool {
    let places = particles.iter().map(|particle| (particle.head, particle.tail));
    leaders(start, particles).is_some() && places.eq(start.nodes().iter().map(|&node| (node, None)))
}

/// The goal of [`Lines::line_formation`]: leaders and a sense of rotation as for [`elected`], a straight line from each
/// leader, and for every particle a [`Seat`] that tells the truth.
pub fn lined_up(start: &Start, particles: &[Particle<State>]) -> bool {
    let Some(heads) = leaders(start, particles) else { return false };
    let leaders: Vec<_> = particles.iter().filter(|particle| heads.contains(&particle.head)).collect();
    let is_true = |particle: &Particle<State>, seat: Seat| {
        if !heads.contains(&particle.head) {
            return !seat.leads && leaders.iter().any(|leader| follows(particle, leader));
        }
        let peer =
            |direction: i32| particle.at(seat.forward.turned(if seat.mirrored { -direction } else { direction }));
        let knows_its_peers = [3, 2].into_iter().take(heads.len() - 1).all(|at| heads.contains(&peer(at)));
        seat.leads && usize::from(seat.leaders) == heads.len() && knows_its_peers
    };
    particles.iter().all(|particle| particle.state.seat().is_some_and(|seat| is_true(particle, seat)))
        && goal::lines(particles, &heads)
}

/// The leaders' nodes, if `start` may elect them and all particles have agreed on a sense of rotation.
fn leaders(start: &Start, particles: &[Particle<State>]) -> Option<Vec<Node>> {
    let clockwise = |particle: &Particle<State>| Some(particle.state.mirrored()? != particle.labelling.clockwise);
    let sense = clockwise(particles.first()?)?;
    let agreed = particles.iter().all(|particle| clockwise(particle) == Some(sense));
    goal::leaders(&Lines::line_formation(), particles).filter(|heads| agreed && may_elect(start, heads.len()))
}

/// Whether `particle` stands on the ray along which the seat of `leader` points, and its own seat points the same way.
fn follows(particle: &Particle<State>, leader: &Particle<State>) -> bool {
    let forward = |of: &Particle<State>| Some(of.labelling.direction(of.state.seat()?.forward).offset());
    let (x, y) = (particle.head.x - leader.head.x, particle.head.y - leader.head.y);
    let distance = x.abs().max(y.abs());
    forward(particle) == forward(leader)
        && forward(leader).is_some_and(|(dx, dy)| (x, y) == (distance * dx, distance * dy))
}
