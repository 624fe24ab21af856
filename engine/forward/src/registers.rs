//! Reads a machine's registers off the positions of its particles.

use amoebot_model::{Particle, Protocol, Role};
use amoebot_protocols::machine::{ShapeFormation, State};

/// The gaps of the machine that `particles[leader]` leads, from the front.
pub(crate) fn read_gaps(protocol: &ShapeFormation, particles: &[Particle<State>], leader: usize) -> Option<Vec<u64>> {
    let leader = &particles[leader];
    let (_, own_gap) = leader.state.pc()?;
    let (dx, dy) = leader.labelling.direction(leader.state.forward()?).offset();
    let along = |particle: &Particle<State>| {
        let (x, y) = (particle.head.x - leader.head.x, particle.head.y - leader.head.y);
        let distance = if dx == 0 { y * dy } else { x * dx };
        let bounds = matches!(protocol.role(&particle.state), Role::Marker | Role::Pivot);
        (bounds && (x, y) == (distance * dx, distance * dy)).then_some(distance)
    };
    let mut bounds: Vec<i32> = particles.iter().filter_map(along).collect();
    bounds.sort_unstable_by(|a, b| b.cmp(a));
    let bounds = bounds.get(..=protocol.code(leader.state.leaders()?).gaps())?;
    let own = usize::from(own_gap);
    let widths =
        bounds.windows(2).enumerate().map(|(gap, ends)| (ends[0] - ends[1] - 1) as u64 - u64::from(gap == own));
    (bounds[own] > 0 && bounds[own + 1] < 0).then(|| widths.collect())
}

/// The registers of the machine that `particles[leader]` leads, by name.
///
/// They are whole between tasks. It is `None` for any other particle, and while the machine is changing rows. On
/// `godel` they are `r1` and `r2`, and between many-register instructions also those that `r1` encodes.
pub fn read_registers(
    protocol: &ShapeFormation,
    particles: &[Particle<State>],
    leader: usize,
) -> Option<Vec<(String, u64)>> {
    let gaps = read_gaps(protocol, particles, leader)?;
    let state = particles[leader].state;
    let (code, (pc, _)) = (protocol.code(state.leaders()?), state.pc()?);
    let names = code.routine().registers.iter().cloned();
    let Some(godel) = code.godel() else { return Some(names.zip(gaps).collect()) };
    let whole = state.is_between_tasks() && gaps[1] == 0 && pc == code.fetch(pc.instruction());
    let encoded = if whole { godel.decode(gaps[0]) } else { Vec::new() };
    Some(["r1", "r2"].map(String::from).into_iter().zip(gaps).chain(names.zip(encoded)).collect())
}
