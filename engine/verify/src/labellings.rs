//! Which port labellings of a start are searched.

use std::fmt;
use std::str::FromStr;

use amoebot_model::{Direction, Labelling, Node, Ports, Start};

/// A family of port labellings.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Labellings {
    /// All 12^n.
    All,
    /// The 2^n in which every port 0 points in direction 0, and those of `Symmetric`.
    Handedness,
    /// Of a start with an unbreakable k-fold symmetry, the 12^(n/k) that share it. Other starts are left out.
    Symmetric,
    /// Those that `Ports::Random` gives with this many seeds, from 0.
    Random(u32),
}

/// A text names no family of labellings.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{0:?} is none of all, handedness, symmetric and random:COUNT, with a count of at least 1")]
pub struct UnknownLabellings(String);

impl FromStr for Labellings {
    type Err = UnknownLabellings;

    fn from_str(text: &str) -> Result<Self, UnknownLabellings> {
        let count = text.strip_prefix("random:").and_then(|count| count.parse().ok()).filter(|&count| count > 0);
        let named = [Self::All, Self::Handedness, Self::Symmetric].into_iter().find(|name| name.to_string() == text);
        named.or(count.map(Self::Random)).ok_or_else(|| UnknownLabellings(text.to_owned()))
    }
}

impl fmt::Display for Labellings {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::All => f.write_str("all"),
            Self::Handedness => f.write_str("handedness"),
            Self::Symmetric => f.write_str("symmetric"),
            Self::Random(count) => write!(f, "random:{count}"),
        }
    }
}

/// Particles by node, with the least node at the origin, so that translated copies are equal.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Labelled(Vec<Node>, Vec<Labelling>);

impl Labelled {
    fn new(particles: impl Iterator<Item = (Node, Labelling)>) -> Self {
        let mut particles: Vec<_> = particles.collect();
        particles.sort_unstable();
        let origin = particles[0].0;
        let moved = |(node, labelling): (Node, _)| (Node::new(node.x - origin.x, node.y - origin.y), labelling);
        let (nodes, labellings) = particles.into_iter().map(moved).unzip();
        Self(nodes, labellings)
    }

    /// The start whose particle 0 is the one at `first`.
    pub fn start_from(&self, first: usize) -> Start {
        let particles = self.0.iter().copied().zip(self.1.iter().copied());
        Start::labelled(particles.cycle().skip(first).take(self.0.len())).expect("it was a start before")
    }

    pub fn has_clockwise(&self) -> bool {
        self.1.iter().any(|labelling| labelling.clockwise)
    }

    /// Its copy after a reflection in direction 0, if `mirrored`, and `turns` sixths of a turn.
    fn image(&self, mirrored: bool, turns: i32) -> Self {
        Self::new(self.0.iter().zip(&self.1).map(|(&node, &Labelling { port0, clockwise })| {
            let port0 = if mirrored { Direction::new(-(port0.index() as i32)) } else { port0 };
            (moved(node, mirrored, turns), Labelling { port0: port0.turned(turns), clockwise: clockwise != mirrored })
        }))
    }

    fn is_aligned(&self) -> bool {
        self.1.iter().all(|labelling| labelling.port0 == Labelling::ALIGNED.port0)
    }
}

fn moved(Node { x, y }: Node, mirrored: bool, turns: i32) -> Node {
    let node = if mirrored { Node::new(x + y, -y) } else { Node::new(x, y) };
    (0..turns).fold(node, |Node { x, y }, _| Node::new(-y, x + y))
}

impl Labellings {
    /// The family's members on the nodes of one start.
    pub(crate) fn of(self, nodes: &[Node]) -> Box<dyn Iterator<Item = Labelled> + '_> {
        let start = |ports, seed| Start::new(nodes.to_vec(), ports, seed).expect("a start of the census has no hole");
        let labelled = |labellings: Vec<Labelling>| Labelled::new(nodes.iter().copied().zip(labellings));
        match self {
            Self::All => Box::new(tuples(nodes.len(), 1).map(labelled)),
            Self::Handedness => Box::new(tuples(nodes.len(), 6).map(labelled).chain(Self::Symmetric.of(nodes))),
            Self::Symmetric => Box::new(symmetric(nodes, start(Ports::Aligned, 0).symmetry())),
            Self::Random(count) => {
                Box::new((0..count).map(move |seed| labelled(start(Ports::Random, seed.into()).labellings().to_vec())))
            }
        }
    }

    /// Whether `member` is the least of its rotated and reflected copies that are in the family too.
    pub(crate) fn stands_for_its_copies(self, member: &Labelled) -> bool {
        let turns = match self {
            Self::Random(_) => return true,
            Self::Handedness if member.is_aligned() => 1,
            _ => 6,
        };
        (0..turns).all(|turns| [false, true].into_iter().all(|mirrored| *member <= member.image(mirrored, turns)))
    }
}

/// Every tuple of the labellings whose numbers are multiples of `step`.
fn tuples(length: usize, step: u64) -> impl Iterator<Item = Vec<Labelling>> {
    let base = 12 / step;
    let digit = move |tuple: u64, place: u32| Labelling::new((tuple / base.pow(place) % base * step) as usize);
    (0..base.pow(length as u32)).map(move |tuple| (0..length as u32).map(|place| digit(tuple, place)).collect())
}

/// Every labelling of `nodes` that their rotation of order `k` keeps.
fn symmetric(nodes: &[Node], k: usize) -> impl Iterator<Item = Labelled> + use<> {
    let turns = 6 / k as i32;
    // The rotation is a turn about the origin, and then the translation that puts the least node back.
    let least = |turns| nodes.iter().map(|&node| moved(node, false, turns)).min().expect("a start has a particle");
    let (from, to) = (least(turns), least(0));
    let rotated = move |&(node, labelling): &(Node, Labelling)| {
        let Node { x, y } = moved(node, false, turns);
        let node = Node::new(x - from.x + to.x, y - from.y + to.y);
        Some((node, Labelling { port0: labelling.port0.turned(turns), ..labelling }))
    };
    let orbit = move |particle| std::iter::successors(Some(particle), rotated).take(k);
    let is_first = |node: &Node| orbit((*node, Labelling::ALIGNED)).all(|(other, _)| *node <= other);
    let firsts: Vec<Node> = nodes.iter().copied().filter(is_first).collect();
    tuples(firsts.len(), 1)
        .take_while(move |_| k > 1)
        .map(move |labellings| Labelled::new(firsts.iter().copied().zip(labellings).flat_map(orbit)))
}
