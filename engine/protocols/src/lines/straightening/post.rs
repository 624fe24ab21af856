//! The tree belongs to the nodes, and stays where it is while the particles move along it.

use amoebot_model::Port;

use crate::lines::ports::{Frame, PortSet};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Rank {
    Branch,
    Line,
    /// One of so many leaders, whose next round of the council is `odd` or not.
    Leader {
        leaders: u8,
        odd: bool,
    },
}

/// All that belongs to a node and not to the particle on it. A particle hands it to its follower.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Post {
    pub(super) rank: Rank,
    /// Where the occupant goes when it is pulled: to its parent, or along the line.
    pub(super) ahead: Port,
    /// The children that are not on the line.
    pub(super) branches: PortSet,
}

impl Post {
    #[inline]
    pub(super) fn line(ahead: Port) -> Self {
        Self { rank: Rank::Line, ahead, branches: PortSet::NONE }
    }

    /// The post as it is sent to the follower on `branch`: without that branch, and in directions from it.
    #[inline]
    pub(super) fn sent(self, branch: Port, mirrored: bool) -> Self {
        let frame = Frame { zero: branch, mirrored };
        Self { branches: self.branches.without(branch), ..self }.map(|port| frame.direction(port))
    }

    /// A post that has come through `port`, in the follower's own ports.
    #[inline]
    pub(super) fn received(self, port: Port, mirrored: bool) -> Self {
        let frame = Frame { zero: port.opposite(), mirrored };
        self.map(|direction| frame.port(direction))
    }

    #[inline]
    fn map(self, turn: impl Fn(Port) -> Port) -> Self {
        Self { rank: self.rank, ahead: turn(self.ahead), branches: self.branches.iter().map(&turn).collect() }
    }
}
