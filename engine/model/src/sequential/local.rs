//! All that a particle can sense and do in one activation of the sequential model.

use super::PortSet;
use crate::Port;

/// One of a particle's nodes. For a contracted particle both are the same node.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum End {
    /// The node that the particle entered last.
    Head,
    /// The node that an expanded particle came from.
    Tail,
}

/// The active particle, as its program sees it.
///
/// Each end has six ports, and a port points the same way from both. Every action takes effect at once, so a look
/// after a move shows the new place. An activation makes at most one move. A move that the model forbids is a fault
/// of the protocol, and panics with the reason. So does the use of a power that the [`Protocol`](super::Protocol) has
/// not declared.
pub trait Amoebot<S: Copy> {
    /// The particle's memory.
    fn state(&self) -> S;

    /// Replaces the particle's memory.
    fn set_state(&mut self, state: S);

    /// The port of the head that leads to the particle's own tail, if it is expanded.
    fn tail(&self) -> Option<Port>;

    /// What stands on the six nodes around `end`.
    fn look(&self, end: End) -> Around;

    /// The ports of `end` that lead to another particle whose memory passes `test`.
    /// `test` may also be shown memories that do not count, so it must have no effect of its own.
    fn ports_where(&self, end: End, test: impl Fn(S) -> bool) -> PortSet;

    /// The other particle at `port` of `end`, if there is one.
    fn read(&self, end: End, port: Port) -> Option<Neighbour<S>>;

    /// Replaces the memory of the other particle at `port` of `end`. There must be one.
    fn write(&mut self, end: End, port: Port, state: S);

    /// Moves the head through `port` onto a free node. The particle must be contracted.
    fn expand(&mut self, port: Port);

    /// Gives up the other node and keeps `into`. The particle must be expanded.
    fn contract(&mut self, into: End);

    /// A handover: expands through `port` while the expanded neighbour there contracts into its other node.
    fn push(&mut self, port: Port);

    /// A handover: leaves `end` while the contracted neighbour at `port` of that end expands into it.
    fn pull(&mut self, end: End, port: Port);

    /// Rolls a fair die, and gives the port that it shows if that is one of `wanted`.
    fn roll(&mut self, wanted: PortSet) -> Option<Port>;

    /// Tosses a coin that gives `true` with this probability.
    fn chance(&mut self, probability: f64) -> bool;

    /// Swaps memories with the other particle at `port` of the head. There must be one.
    #[inline(always)]
    fn exchange(&mut self, port: Port) {
        let (mine, theirs) = (self.state(), self.read(End::Head, port));
        self.write(End::Head, port, mine);
        self.set_state(theirs.map_or(mine, |it| it.state));
    }

    /// Needs `ADDS_AND_REMOVES`. In place of a move, puts a contracted particle in `state` on the free node at `port` of
    /// the head. It appears when the activation is over, and numbers its ports as its maker does.
    fn add(&mut self, _port: Port, _state: S) {
        panic!("{}", rule::ADDS_AND_REMOVES)
    }

    /// Needs `ADDS_AND_REMOVES`. In place of a move, the particle leaves the system when the activation is over.
    fn remove(&mut self) {
        panic!("{}", rule::ADDS_AND_REMOVES)
    }

    /// Needs `SEES`. Whether the head of another particle, however far, is a ≥ 0 steps along `port` and then b > 0 steps
    /// along the next port from the head. The six cones do not overlap, and cover the plane. Nothing blocks the view.
    fn sees(&self, _port: Port) -> bool {
        panic!("{}", rule::SEES)
    }

    /// Needs `WHOLE_STEPS`. Expands through `port` and contracts into the head, which counts as two moves.
    fn step(&mut self, _port: Port) {
        panic!("{}", rule::WHOLE_STEPS)
    }

    /// Needs `WHOLE_STEPS`. Like [`look`](Self::look), around the node at `port` of a contracted particle.
    fn look_beyond(&self, _port: Port) -> Around {
        panic!("{}", rule::WHOLE_STEPS)
    }

    /// Needs `WHOLE_STEPS`. Like [`ports_where`](Self::ports_where), around the same node.
    fn ports_beyond(&self, _port: Port, _test: impl Fn(S) -> bool) -> PortSet {
        panic!("{}", rule::WHOLE_STEPS)
    }

    /// Needs a `terrain`. The gaps under `end` and around it.
    fn gaps(&self, _end: End) -> Gaps {
        panic!("{}", rule::TERRAIN)
    }

    /// Needs a `terrain` and `WHOLE_STEPS`. The same for the node at `port` of a contracted particle.
    fn gaps_beyond(&self, _port: Port) -> Gaps {
        panic!("{}", rule::TERRAIN)
    }
}

/// The terrain at one node.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Gaps {
    /// Whether the node is a gap.
    pub here: bool,
    /// The ports that lead from it to a gap.
    pub around: PortSet,
}

/// The six nodes around one end of a particle, by port.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Around {
    pub(super) heads: PortSet,
    pub(super) tails: PortSet,
    pub(super) objects: PortSet,
    pub(super) own: PortSet,
}

impl Around {
    /// Nodes that hold nothing.
    #[inline]
    pub fn free(self) -> PortSet {
        !(self.particles() | self.objects | self.own)
    }

    /// Nodes that hold another particle.
    #[inline]
    pub fn particles(self) -> PortSet {
        self.heads | self.tails
    }

    /// Nodes that hold a contracted particle, or the head of another expanded one.
    #[inline]
    pub fn heads(self) -> PortSet {
        self.heads
    }

    /// Nodes that hold a contracted particle, or the tail of another expanded one.
    #[inline]
    pub fn tails(self) -> PortSet {
        self.tails
    }

    /// Nodes that hold a contracted particle.
    #[inline]
    pub fn contracted(self) -> PortSet {
        self.heads & self.tails
    }

    /// Nodes that hold either end of another expanded particle.
    #[inline]
    pub fn expanded(self) -> PortSet {
        PortSet::from_bits(self.heads.bits() ^ self.tails.bits())
    }

    /// Nodes that belong to the object.
    #[inline]
    pub fn objects(self) -> PortSet {
        self.objects
    }
}

/// What a particle can read across one of its ports.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Neighbour<S> {
    /// The neighbour's memory.
    pub state: S,
    /// The neighbour's own port for the edge across which it was read.
    pub back: Port,
    /// The neighbour's own port from its head to its tail, if it is expanded.
    pub tail: Option<Port>,
    /// The reader's port for the same edge.
    pub(super) port: Port,
}

impl<S> Neighbour<S> {
    /// The neighbour's port that points the same way as the reader's port `mine`, if the two share their handedness.
    #[inline]
    pub fn their_port(&self, mine: Port) -> Port {
        mine.turned(self.offset())
    }

    /// The reader's port that points the same way as the neighbour's port `theirs`, if the two share their handedness.
    #[inline]
    pub fn my_port(&self, theirs: Port) -> Port {
        theirs.turned(-self.offset())
    }

    /// The same neighbour with `change` of its memory, for a protocol that wraps another.
    #[inline(always)]
    pub fn map<T>(self, change: impl FnOnce(S) -> T) -> Neighbour<T> {
        Neighbour { state: change(self.state), back: self.back, tail: self.tail, port: self.port }
    }

    #[inline]
    fn offset(&self) -> i32 {
        self.back.index() as i32 + 3 - self.port.index() as i32
    }
}

/// The rules that a protocol can break, in the same words on both steppers.
pub(super) mod rule {
    pub const ONE_MOVE: &str = "a particle moves twice in one activation";
    pub const EXPAND: &str = "only a contracted particle can expand, and only onto a free node";
    pub const CONTRACT: &str = "only an expanded particle can contract";
    pub const PUSH: &str = "only a contracted particle can push, and only an expanded neighbour";
    pub const PULL: &str = "only an expanded particle can pull, and only a contracted neighbour";
    pub const WRITE: &str = "a particle writes through a port that leads to no other particle";
    pub const ADD: &str = "a particle can be added only on a free node";
    pub const TOO_MANY: &str = "a particle is added to the most that a system can have";
    pub const REMOVE: &str = "the last particle removes itself";
    pub const STEP: &str = "only a contracted particle can step, and only onto a free node";
    pub const BEYOND: &str = "only a contracted particle can look beyond a port";
    pub const ADDS_AND_REMOVES: &str = "the protocol adds or removes a particle, but does not declare ADDS_AND_REMOVES";
    pub const SEES: &str = "the protocol looks along a cone, but does not declare SEES";
    pub const WHOLE_STEPS: &str = "the protocol steps or looks beyond a port, but does not declare WHOLE_STEPS";
    pub const TERRAIN: &str = "the protocol senses gaps, but has no terrain";
}
