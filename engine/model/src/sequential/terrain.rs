//! Land and gaps under the particles.

use std::fmt;
use std::sync::Arc;

use super::{Gaps, PortSet};
use crate::{Labelling, Node, Port};

/// Says of every node whether it is land or a gap. A particle can stand on either.
#[derive(Clone)]
pub struct Terrain(Arc<dyn Fn(Node) -> bool + Send + Sync>);

impl Terrain {
    /// The terrain whose gaps are the nodes that pass `is_gap`, which must always give the same answer.
    pub fn new(is_gap: impl Fn(Node) -> bool + Send + Sync + 'static) -> Self {
        Self(Arc::new(is_gap))
    }

    /// Whether `node` is a gap.
    pub fn is_gap(&self, node: Node) -> bool {
        (self.0)(node)
    }

    /// What a particle with this `labelling` senses at `node`.
    pub(super) fn sensed(&self, node: Node, labelling: Labelling) -> Gaps {
        let is_gap = |&port: &Port| self.is_gap(node.step(labelling.direction(port)));
        Gaps { here: self.is_gap(node), around: PortSet::ALL.iter().filter(is_gap).collect() }
    }
}

impl fmt::Debug for Terrain {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("Terrain")
    }
}
