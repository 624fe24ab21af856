//! What the Markov chains share: the steps that compression allows, and the Metropolis rule.

use std::sync::Arc;

use amoebot_model::Port;
use amoebot_model::sequential::PortSet;

/// The largest change of either exponent of [`Metropolis`] in one step.
const MOST: i32 = 15;

/// A chain whose configurations weigh `lambda^i gamma^j`.
#[derive(Clone, Debug)]
pub(super) struct Metropolis(Arc<Tables>);

#[derive(Debug)]
struct Tables {
    /// By the arguments of [`is_valid`].
    valid: [[bool; 64]; 64],
    /// By the changes of i and of j, from `-MOST` on.
    odds: [[f64; 32]; 32],
}

impl Metropolis {
    /// `None` unless both biases are positive finite numbers.
    pub(super) fn new(lambda: f64, gamma: f64) -> Option<Self> {
        use std::array::from_fn;
        let logarithm = |bias: f64, index: usize| f64::from(index as i32 - MOST) * libm::log(bias);
        let tables = Tables {
            valid: from_fn(|old| from_fn(|new| is_valid(PortSet::from_bits(old), PortSet::from_bits(new)))),
            odds: from_fn(|i| from_fn(|j| libm::exp(logarithm(lambda, i) + logarithm(gamma, j)).min(1.0))),
        };
        [lambda, gamma].iter().all(|&bias| bias > 0.0 && bias.is_finite()).then(|| Self(Arc::new(tables)))
    }

    /// Whether a particle may step through `port`, from a node with the neighbours `old` to one with the others `new`.
    #[inline(always)]
    pub(super) fn allows(&self, port: Port, old: PortSet, new: PortSet) -> bool {
        let back = port.opposite();
        self.0.valid[old.counted_from(back).bits()][new.counted_from(back).bits()]
    }

    /// The probability of making a change that adds so much to i and to j.
    #[inline(always)]
    pub(super) fn odds(&self, i: i32, j: i32) -> f64 {
        self.0.odds[(i + MOST) as usize][(j + MOST) as usize]
    }
}

/// How many more ports `new` has than `old`.
#[inline(always)]
pub(super) fn gain(old: PortSet, new: PortSet) -> i32 {
    new.len() as i32 - old.len() as i32
}

/// A line is conjectured to compress in n³ to n⁴ stages. The cap keeps a large run to seconds.
pub(super) fn duration(n: usize) -> u64 {
    (n as u64).saturating_pow(3).saturating_mul(20).min(100_000_000)
}

/// Whether a step keeps the particles connected and makes no hole. `old` and `new` are the neighbours of its two nodes,
/// with ports counted so that it leaves the old node through port 3 and enters the new one through port 0.
pub(super) fn is_valid(old: PortSet, new: PortSet) -> bool {
    // Leaving five neighbours would leave a hole.
    old.len() != 5 && keeps_connected(old, new)
}

/// Properties 1 and 2 of the paper on compression.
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
    fn extreme_biases_can_cancel_and_others_are_refused() {
        let chain = Metropolis::new(1e200, 1e200).unwrap();
        assert_eq!([chain.odds(5, -5), chain.odds(4, -6), chain.odds(1, 0)], [1.0, 0.0, 1.0]);
        for bias in [0.0, -1.0, f64::NAN, f64::INFINITY] {
            assert!(Metropolis::new(bias, 1.0).is_none() && Metropolis::new(1.0, bias).is_none());
        }
    }
}
