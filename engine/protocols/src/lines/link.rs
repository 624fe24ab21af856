//! The trees that the straightening begins with, for the host to read.

use amoebot_model::Port;

use super::election::Election;
use super::handedness::Handedness;
use super::{Phase, State};

/// A particle's place in its leader's tree.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Link {
    /// The port of its parent.
    pub parent: Port,
    /// Whether the agreed sense of rotation is the one in which its port numbers fall.
    pub mirrored: bool,
}

impl State {
    /// The link of a particle that knows the agreed sense, and that the straightening has not reached.
    pub fn link(&self) -> Option<Link> {
        match self.0 {
            Phase::Handedness(Handedness::Agreed { parent, mirrored, .. }) => Some(Link { parent, mirrored }),
            Phase::Election(Election::Polled { frame, .. }) => {
                Some(Link { parent: frame.zero, mirrored: frame.mirrored })
            }
            _ => None,
        }
    }
}
