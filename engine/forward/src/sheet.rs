//! What a machine has drawn, in a plane in which its pen began at (0,0).

use amoebot_model::Node;
use amoebot_ram::Op;

use crate::Error;
use crate::price::Stroke;
use crate::watch::{self, Watch};

#[derive(Clone, Debug)]
pub(crate) struct Sheet {
    pub(crate) pen: Node,
    /// The particles behind the pivot.
    pub(crate) trail: u64,
    pub(crate) dropped: Vec<(Node, Option<Node>)>,
    /// The operations that have told the crew its places.
    pub(crate) briefing: Vec<Op>,
}

impl Sheet {
    pub(crate) fn new(trail: u64) -> Self {
        Self { pen: Node::new(0, 0), trail, dropped: Vec::new(), briefing: Vec::new() }
    }

    /// The node at `offset` from the pen.
    pub(crate) fn at(&self, offset: Node) -> Node {
        Node::new(self.pen.x + offset.x, self.pen.y + offset.y)
    }

    pub(crate) fn draw(&mut self, op: Op, stroke: Stroke) -> Result<(), Error> {
        if let Some((head, tail)) = stroke.dropped {
            self.trail = self.trail.checked_sub(1).ok_or(Error::Program("it drops the machine's own pivot".into()))?;
            self.dropped.push((self.at(head), tail.map(|tail| self.at(tail))));
        }
        if matches!(op, Op::Aim(_) | Op::Place(_)) {
            self.briefing.push(op);
        }
        self.pen = self.at(stroke.pen);
        Ok(())
    }

    /// Tells how far the program has got. Nothing shows how long it will compute before it drops a particle.
    pub(crate) fn report(&self, watch: Watch) -> Result<(), Error> {
        match self.dropped.len() as f64 {
            0.0 => watch.tell(watch::COMPUTING, None),
            dropped => watch.tell(watch::DRAWING, Some(dropped / (dropped + self.trail as f64))),
        }
    }
}
