//! A configuration that Python may keep.

use amoebot::sequential::System;
use amoebot::{Direction, Node, Particle, Port, Role, circuits};
use amoebot_learn::Symbol;
use hashbrown::HashSet;
use pyo3::prelude::*;
use pyo3::types::PyBytes;

/// Particles, each with a number: the index of its state, or that of its role.
#[pyclass(frozen, module = "amoebot._native")]
pub(crate) struct Snapshot {
    particles: Vec<Particle<u32>>,
    /// If the engine's grid has counted them.
    adjacent_pairs: Option<usize>,
    /// In the circuit model, the rounds that are over.
    #[pyo3(get)]
    round: Option<u64>,
}

impl Snapshot {
    pub(crate) fn of_states(particles: impl IntoIterator<Item = Particle<Symbol>>) -> Self {
        let particles = particles.into_iter().map(|particle| particle.with(particle.state.index() as u32)).collect();
        Self { particles, adjacent_pairs: None, round: None }
    }

    pub(crate) fn of_system(system: &System<Symbol>) -> Self {
        Self { adjacent_pairs: Some(system.adjacent_pairs()), ..Self::of_states(system.particles()) }
    }

    pub(crate) fn of_circuits(system: &circuits::System<Symbol>) -> Self {
        Self { round: Some(system.round()), ..Self::of_states(system.particles()) }
    }

    pub(crate) fn of_roles(particles: &[Particle<Role>]) -> Self {
        let particles = particles.iter().map(|particle| particle.with(particle.state as u32)).collect();
        Self { particles, adjacent_pairs: None, round: None }
    }
}

#[pymethods]
impl Snapshot {
    fn __len__(&self) -> usize {
        self.particles.len()
    }

    /// Five C ints for each: its head, its tail or else its head again, and its number.
    fn rows<'py>(&self, py: Python<'py>) -> Bound<'py, PyBytes> {
        let row = |&Particle { head, tail, state, .. }: &Particle<u32>| {
            [head.x, head.y, tail.unwrap_or(head).x, tail.unwrap_or(head).y, state as i32]
        };
        PyBytes::new(py, &Vec::from_iter(self.particles.iter().flat_map(row).flat_map(i32::to_ne_bytes)))
    }

    /// Six bytes for each: the direction of each of its ports.
    fn directions(&self) -> Vec<u8> {
        let of = |particle: &Particle<u32>| Port::ALL.map(|port| particle.labelling.direction(port).index() as u8);
        self.particles.iter().flat_map(of).collect()
    }

    /// Each number that occurs, with how many have it.
    fn census(&self) -> Vec<(usize, usize)> {
        let numbers = self.particles.iter().map(|particle| particle.state as usize);
        let mut census = vec![0; numbers.clone().max().map_or(0, |most| most + 1)];
        numbers.for_each(|number| census[number] += 1);
        census.into_iter().enumerate().filter(|&(_, count)| count > 0).collect()
    }

    /// With each expanded particle counted at its tail.
    fn adjacent_pairs(&self) -> usize {
        self.adjacent_pairs.unwrap_or_else(|| {
            let nodes: HashSet<Node> = self.particles.iter().map(|it| it.tail.unwrap_or(it.head)).collect();
            let onwards = nodes.iter().flat_map(|node| Direction::ALL[..3].iter().map(|&way| node.step(way)));
            onwards.filter(|node| nodes.contains(node)).count()
        })
    }

    fn is_connected(&self) -> bool {
        let mut left: HashSet<Node> = self.particles.iter().flat_map(Particle::nodes).collect();
        let mut frontier = Vec::from_iter(self.particles.first().and_then(|first| left.take(&first.head)));
        while let Some(node) = frontier.pop() {
            frontier.extend(node.neighbours().iter().filter_map(|neighbour| left.take(neighbour)));
        }
        left.is_empty()
    }
}
