//! A particle as the host sees it, in any model.

use crate::{Labelling, Node, Port};

/// One particle as the host sees it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Particle<S> {
    /// Its node, or the one into which it last expanded.
    pub head: Node,
    /// Its second node, if it is expanded.
    pub tail: Option<Node>,
    /// How it numbers its ports.
    pub labelling: Labelling,
    /// Its memory.
    pub state: S,
}

impl<S> Particle<S> {
    /// Its head, and its tail if it has one.
    pub fn nodes(&self) -> impl Iterator<Item = Node> + use<S> {
        std::iter::once(self.head).chain(self.tail)
    }

    /// The same particle with something else in place of its memory.
    pub fn with<T>(&self, state: T) -> Particle<T> {
        Particle { head: self.head, tail: self.tail, labelling: self.labelling, state }
    }

    /// The node at `port` of its head.
    pub fn at(&self, port: Port) -> Node {
        self.head.step(self.labelling.direction(port))
    }
}

/// The part that a particle plays, for pictures, adversaries and the goal of an election.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Role {
    /// Has not yet dropped out of the election.
    Undecided,
    /// Survived the erosion, and may become a leader.
    Candidate,
    /// Leads a line or a machine.
    Leader,
    /// Any particle without a special part, such as those of a trail.
    Follower,
    /// Extends a line.
    Pioneer,
    /// Bounds a register.
    Marker,
    /// The rearmost particle of a machine, from which the registers are measured.
    Pivot,
    /// Has reached its final place.
    Settled,
    /// Has left the system, and is no part of the final configuration.
    Gone,
    /// Will never act again. The host gives this role in place of the protocol's.
    Crashed,
}

impl Role {
    /// Every role, with its name.
    pub const NAMES: &[(Self, &str)] = &[
        (Self::Undecided, "undecided"),
        (Self::Candidate, "candidate"),
        (Self::Leader, "leader"),
        (Self::Follower, "follower"),
        (Self::Pioneer, "pioneer"),
        (Self::Marker, "marker"),
        (Self::Pivot, "pivot"),
        (Self::Settled, "settled"),
        (Self::Gone, "gone"),
        (Self::Crashed, "crashed"),
    ];
    /// Those that a protocol gives.
    pub const OF_PROTOCOLS: &[(Self, &str)] = Self::NAMES.split_at(Self::NAMES.len() - 1).0;
}

crate::shared::names::named!(Role, "role");
