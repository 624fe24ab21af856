//! Compression: algorithm A of *A Markov Chain Algorithm for Compression in Self-Organizing Particle Systems*
//! (Cannon, Daymude, Randall and Richa, arXiv 1603.07991).
//!
//! A contracted particle tries a random neighbouring node. A later activation keeps the step, or takes it back, by the
//! Metropolis rule with weight `lambda` for each pair of adjacent particles.

use std::sync::Arc;

use amoebot_model::Port;
use amoebot_model::sequential::{Amoebot, End, Goal, Measure, PortSet, Protocol};

use super::goals;

/// The compression algorithm for one value of lambda. It never ends.
#[derive(Clone, Debug)]
pub struct Compression {
    /// The probability of keeping a step, by the neighbours of the old node and of the new one, as for [`odds`].
    odds: Arc<[[f64; 64]; 64]>,
}

/// A particle's memory.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct State {
    /// The paper's flag: no expanded particle was near when this one expanded.
    undisturbed: bool,
}

impl Compression {
    /// The algorithm with bias `lambda`, or `None` unless that is a positive finite number.
    /// The paper proves compression above 2 + √2 and expansion below 2.17.
    pub fn new(lambda: f64) -> Option<Self> {
        let row = |old| std::array::from_fn(|new| odds(lambda, PortSet::from_bits(old), PortSet::from_bits(new)));
        (lambda > 0.0 && lambda.is_finite()).then(|| Self { odds: Arc::new(std::array::from_fn(row)) })
    }
}

impl Protocol for Compression {
    type State = State;

    const GOAL: Option<Goal<State>> = Some(goals::is_connected);
    const MEASURES: &'static [Measure<State>] = &[Measure::PERIMETER];

    fn initial(&self) -> State {
        State { undisturbed: false }
    }

    #[inline]
    fn activate(&self, me: &mut impl Amoebot<State>) {
        let Some(back) = me.tail() else {
            let around = me.look(End::Head);
            let open = if around.expanded().is_empty() { around.free() } else { PortSet::NONE };
            if let Some(port) = me.roll(open) {
                me.expand(port);
                me.set_state(State { undisturbed: me.look(End::Head).expanded().is_empty() });
            }
            return;
        };
        // An expanded neighbour has not moved yet, so it counts at its tail.
        let old = me.look(End::Tail).tails().counted_from(back);
        let new = me.look(End::Head).tails().counted_from(back);
        let keep = me.chance(self.odds[old.bits()][new.bits()]) & me.state().undisturbed;
        me.contract(if keep { End::Head } else { End::Tail });
    }

    /// The paper conjectures that a line compresses in n³ to n⁴ stages. The cap keeps a large run to seconds.
    fn duration(&self, n: usize) -> Option<u64> {
        Some((n as u64).saturating_pow(3).saturating_mul(20).min(100_000_000))
    }
}

/// The probability of keeping a step. `old` and `new` are the neighbours of its two nodes, with ports counted so that
/// the step leaves the old node through port 3 and enters the new one through port 0.
fn odds(lambda: f64, old: PortSet, new: PortSet) -> f64 {
    // Leaving five neighbours would leave a hole.
    if old.len() == 5 || !keeps_connected(old, new) {
        return 0.0;
    }
    // A product, because `powi` may round differently from one machine to another.
    let factor = if new.len() < old.len() { lambda.recip() } else { lambda };
    std::iter::repeat_n(factor, new.len().abs_diff(old.len())).product::<f64>().min(1.0)
}

/// The paper's Properties 1 and 2.
fn keeps_connected(old: PortSet, new: PortSet) -> bool {
    let ports = |numbers: [i32; 2]| numbers.into_iter().map(Port::new).collect::<PortSet>();
    let (common_from_old, common_from_new) = (ports([2, 4]), ports([1, 5]));
    if (old & common_from_old).is_empty() {
        // Property 2: with no common neighbour, each node has one group of neighbours.
        return old.is_arc() && new.is_arc();
    }
    // Property 1: every group of neighbours has a common neighbour in it. Each side is a row of five nodes with the
    // common ones at its ends, so only a full row has both in one group.
    let anchored = |side: PortSet, common: PortSet| side.len() == 5 || side.above_arcs().len() == (side & common).len();
    anchored(old, common_from_old) && anchored(new, common_from_new)
}

#[cfg(test)]
mod tests {
    use amoebot_model::{Direction, Node};

    use super::*;

    /// Whether each of `nodes` has a path through `nodes` to one of `sources`.
    fn reach(nodes: &[Node], sources: &[Node]) -> bool {
        let mut reached = sources.to_vec();
        while let Some(&next) = nodes
            .iter()
            .find(|node| !reached.contains(node) && reached.iter().any(|r| r.direction_to(**node).is_some()))
        {
            reached.push(next);
        }
        reached.len() == nodes.len()
    }

    #[test]
    fn the_properties_are_the_papers_in_all_256_neighbourhoods() {
        let (new, old) = (Node::new(0, 0), Node::new(1, 0));
        let mut ring: Vec<Node> = [old, new].iter().flat_map(|node| node.neighbours()).collect();
        ring.sort();
        ring.dedup();
        ring.retain(|node| ![old, new].contains(node));
        for chosen in 0..256 {
            let nodes: Vec<Node> = (0..8).filter(|bit| chosen >> bit & 1 == 1).map(|bit| ring[bit]).collect();
            let near = |nodes: &[Node], to: Node| -> Vec<Node> {
                nodes.iter().copied().filter(|node| node.direction_to(to).is_some()).collect()
            };
            let common = near(&near(&nodes, old), new);
            let one_group = |side: Vec<Node>| !side.is_empty() && reach(&side, &side[..1]);
            let expected = match common.len() {
                0 => one_group(near(&nodes, old)) && one_group(near(&nodes, new)),
                _ => reach(&nodes, &common),
            };
            let ports = |at: Node| -> PortSet {
                Port::ALL.into_iter().filter(|p| nodes.contains(&at.step(Direction::ALL[p.index()]))).collect()
            };
            assert_eq!(keeps_connected(ports(old), ports(new)), expected, "{nodes:?}");
        }
    }

    #[test]
    fn lambda_must_be_positive_and_finite() {
        for lambda in [0.0, -1.0, f64::NAN, f64::INFINITY] {
            assert!(Compression::new(lambda).is_none());
        }
    }

    #[test]
    fn an_extreme_lambda_still_refuses_or_accepts_the_loss_of_a_neighbour() {
        let (three, two) = (PortSet::from_bits(0b00_0111), PortSet::from_bits(0b00_0110));
        assert!(odds(1e200, three, two) < 1e-100);
        assert_eq!(odds(1e-200, three, two), 1.0);
    }
}
