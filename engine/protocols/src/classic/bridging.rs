//! Shortcut bridging: the Markov chain of *A Stochastic Approach to Shortcut Bridging in Programmable Matter*
//! (arXiv 1709.02425).
//!
//! The particles line a V-shaped gap, between two anchors. They step as in compression, by the Metropolis rule with
//! weight `1 / lambda` for each edge of their boundary and a further `1 / gamma` for each such edge over the gap.

use std::collections::{HashSet, VecDeque};
use std::ops::RangeInclusive;

use amoebot_model::sequential::{Amoebot, Dealer, End, Gaps, Goal, Measure, PortSet, Protocol, System, Terrain};
use amoebot_model::{Node, Port, Role};

use super::chain::{self, Metropolis, gain};
use super::goals;

/// The bridging algorithm for one pair of biases and one gap. It never ends.
#[derive(Clone, Debug)]
pub struct Bridging {
    chain: Metropolis,
    terrain: Terrain,
}

/// A particle's memory.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum State {
    /// Never moves.
    Anchor,
    /// Any other particle.
    Free,
}

impl Bridging {
    /// The angles, in degrees, by which the gap can open. A narrower one would fall into pieces near its tip.
    pub const ANGLES: RangeInclusive<f64> = 25.0..=150.0;

    /// The algorithm beside a gap that opens upwards from the origin by `angle`, or `None` unless that is one of
    /// [`ANGLES`](Self::ANGLES) and both biases are positive and finite.
    pub fn new(lambda: f64, gamma: f64, angle: f64) -> Option<Self> {
        // In whole numbers, so that a side which runs along the lattice does so exactly.
        const ONE: i64 = 1 << 20;
        let slope = (libm::tan(angle.to_radians() / 2.0) * 3f64.sqrt() * ONE as f64).round() as i64;
        let terrain = Terrain::new(move |node| half_steps_east(node).abs() * ONE < slope * i64::from(node.y));
        Self::ANGLES.contains(&angle).then_some(Self { chain: Metropolis::new(lambda, gamma)?, terrain })
    }
}

impl Protocol for Bridging {
    type State = State;

    const ALLOWS_EXPANDED: bool = false;
    const WHOLE_STEPS: bool = true;
    const GOAL: Option<Goal<State>> = Some(goals::is_connected);
    const MEASURES: &'static [Measure<State>] = &[Measure::PERIMETER, Measure { name: "gap", of: gap_perimeter }];

    fn initial(&self) -> State {
        State::Free
    }

    /// The first two particles are the anchors.
    fn deal(&self, states: &mut [State], _: &mut Dealer) {
        states.iter_mut().take(2).for_each(|state| *state = State::Anchor);
    }

    /// Two rows along the shore, from the tip of the gap outwards, with their two ends first.
    fn layout(&self, n: usize, _: u64) -> Option<Vec<Node>> {
        let is_gap = |node| self.terrain.is_gap(node);
        let is_shore =
            |node: Node| !is_gap(node) && node.neighbours().into_iter().flat_map(Node::neighbours).any(is_gap);
        let tip = Node::new(0, 0);
        let (mut nodes, mut front, mut seen) = (Vec::new(), VecDeque::from([tip]), HashSet::from([tip]));
        while nodes.len() < n {
            let node = front.pop_front()?;
            front.extend(node.neighbours().into_iter().filter(|&next| is_shore(next) && seen.insert(next)));
            nodes.push(node);
        }
        for (first, side) in [-1, 1].into_iter().enumerate().take(n) {
            let outwards = |&index: &usize| (side * half_steps_east(nodes[index]) > 0, nodes[index].y);
            let end = (first..n).max_by_key(outwards)?;
            nodes.swap(first, end);
        }
        Some(nodes)
    }

    fn terrain(&self) -> Option<Terrain> {
        Some(self.terrain.clone())
    }

    #[inline(always)]
    fn activate(&self, me: &mut impl Amoebot<State>) {
        if me.state() == State::Anchor {
            return;
        }
        let around = me.look(End::Head);
        let Some(port) = me.roll(around.free()) else { return };
        let (old, new) = (around.particles(), me.look_beyond(port).particles());
        if self.chain.allows(port, old, new) {
            // Each further pair of neighbours shortens the boundary by one.
            let saved_over_gap = over_gap(old, me.gaps(End::Head)) - over_gap(new, me.gaps_beyond(port));
            if me.chance(self.chain.odds(gain(old, new), saved_over_gap)) {
                me.step(port);
            }
        }
    }

    fn duration(&self, n: usize) -> Option<u64> {
        Some(chain::duration(n))
    }

    fn role(&self, state: &State) -> Role {
        if *state == State::Anchor { Role::Settled } else { Role::Follower }
    }
}

/// What a particle adds to the boundary over the gap by standing on a node with these `neighbours` and `gaps`.
///
/// The boundary passes a particle once for each arc of free nodes around it. The newcomer splits such an arc of a
/// neighbour if they have no neighbour in common, and fills one if they have two.
#[inline]
fn over_gap(neighbours: PortSet, gaps: Gaps) -> i32 {
    let own = if gaps.here { neighbours.above_arcs().len() } else { 0 };
    let affected = neighbours & gaps.around;
    let common = |side| (affected & neighbours.counted_from(Port::new(side))).len();
    (own + affected.len()) as i32 - (common(1) + common(-1)) as i32
}

/// How much of the boundary lies over the gap. An edge counts a half for each end there.
fn gap_perimeter(system: &System<State>) -> f64 {
    let is_gap = |node: &Node| system.terrain().is_some_and(|terrain| terrain.is_gap(*node));
    let passes = |node: Node| {
        let held = node.neighbours().map(|node| system.at(node).is_some());
        (0..6).filter(|&side| held[side] && !held[(side + 1) % 6]).count()
    };
    system.particles().map(|particle| particle.head).filter(is_gap).map(passes).sum::<usize>() as f64
}

fn half_steps_east(node: Node) -> i64 {
    2 * i64::from(node.x) + i64::from(node.y)
}
