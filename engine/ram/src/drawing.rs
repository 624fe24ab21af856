//! A fixed set of nodes as a shape. Its program is the list of operations that traces it.

use crate::level::{NoLevel, Node, Particle, centred, in_sector};
use crate::subset::{Subset, scan_order};
use crate::{Dismantle, Heading, Instruction, Op, Routine};

/// The greatest width and height of a drawing, in nodes.
pub(crate) const MAX_SIDE: u32 = 2_048;

#[derive(Clone, Debug)]
pub(crate) struct Drawing {
    /// In scan order.
    nodes: Vec<Node>,
}

impl Drawing {
    pub(crate) fn new(nodes: &[Node]) -> Result<Self, String> {
        let mut nodes = nodes.to_vec();
        nodes.sort_unstable_by_key(|&node| scan_order(node));
        if let Some(twice) = nodes.windows(2).find(|pair| pair[0] == pair[1]) {
            return Err(format!("the node {:?} is listed twice", twice[0]));
        }
        // Measured as it is drawn, so that an upright picture of the greatest size fits.
        let columns = || nodes.iter().map(|&(x, y)| i64::from(x) + i64::from(y).div_euclid(2));
        let (Some(left), Some(right)) = (columns().min(), columns().max()) else {
            return Err("the drawing has no nodes".into());
        };
        let (width, height) = (right - left + 1, i64::from(nodes[0].1) - i64::from(nodes[nodes.len() - 1].1) + 1);
        if width.max(height) > MAX_SIDE.into() {
            return Err(format!("the drawing is {width} nodes wide and {height} high, past the limit of {MAX_SIDE}"));
        }
        if nodes[0].0.unsigned_abs().max(nodes[0].1.unsigned_abs()) > 1_000_000_000 {
            return Err(format!("the node {:?} is past the limit of 10^9", nodes[0]));
        }
        Ok(Self { nodes })
    }

    pub(crate) fn len(&self) -> usize {
        self.nodes.len()
    }

    /// The first leader's share, with the drawing moved to the leaders' centre if there are several.
    pub(crate) fn subset(&self, name: &str, leaders: u8) -> Result<Subset, NoLevel> {
        let mut nodes = match leaders {
            1 => self.nodes.clone(),
            _ => centred(&self.nodes, leaders).ok_or_else(|| NoLevel::asymmetric(name, leaders))?,
        };
        nodes.retain(|&node| in_sector(node, leaders));
        nodes.sort_unstable_by_key(|&node| scan_order(node));
        let right = nodes.iter().map(|&(x, _)| x).max().unwrap_or(0);
        Ok(Subset { particles: nodes.into_iter().map(|node| Particle::left_on(node, None)).collect(), right })
    }

    /// What each of `leaders` leaders runs. It does nothing if they cannot form the drawing.
    pub(crate) fn routine(&self, leaders: u8, dismantle: Dismantle) -> Routine {
        // Emptying n first keeps the Goedel number small.
        let instructions = vec![Instruction::TestDec { register: 0, next: 0, zero: 1 }];
        let mut routine = Routine { registers: vec!["n".into()], input: 0, instructions };
        let crew = (dismantle == Dismantle::Place).then(|| routine.crew());
        let ops = self.subset("", leaders).ok().and_then(|subset| trace(&subset, leaders, crew));
        let end = if ops.is_some() && crew.is_none() { Instruction::Vanish } else { Instruction::Halt };
        let ops = ops.into_iter().flatten().zip(2..).map(|(op, next)| Instruction::Do { op, next });
        routine.instructions.extend(ops.chain([end]));
        routine
    }
}

/// The operations that draw a subset of contracted particles, of which `crew` are placed. `None` if it is too sparse.
fn trace(subset: &Subset, leaders: u8, crew: Option<usize>) -> Option<Vec<Op>> {
    let finale = crew.map(|size| subset.crew(size, leaders)).transpose().ok()?;
    let (mut ops, mut pen) = (Vec::new(), if leaders == 1 { subset.particles[0].head } else { (1, 0) });
    for node in subset.particles.iter().map(|particle| particle.head) {
        if finale.as_ref().is_none_or(|(_, crew)| !crew.contains(&node)) {
            travel(&mut ops, pen, node, [Op::Advance, Op::Back, Op::Next]);
            ops.push(Op::Drop(None));
            pen = (node.0 + 1, node.1);
        }
    }
    let Some((halt, crew)) = finale else { return Some([ops, vec![Op::Next; 2]].concat()) };
    // The corner's column is free, so that is where the pen goes up if it must.
    let turn = (halt.0, halt.1.min(pen.1));
    for (from, to) in [(pen, turn), (turn, halt)] {
        travel(&mut ops, from, to, [Op::Advance, Op::Back, Op::Next]);
    }
    let mut cursor = halt;
    ops.extend((halt.1..crew[0].1).map(|_| Op::Aim(Heading::Up)));
    cursor.1 = crew[0].1;
    for node in crew {
        travel(&mut ops, cursor, node, [Heading::Forward, Heading::Back, Heading::Down].map(Op::Aim));
        ops.push(Op::Place(None));
        cursor = node;
    }
    Some(ops)
}

/// Goes to the row of `to`, and then along it.
fn travel(ops: &mut Vec<Op>, from: Node, to: Node, [forward, back, down]: [Op; 3]) {
    ops.extend((from.1..to.1).flat_map(|_| [forward, Op::Rise]));
    ops.extend((to.1..from.1).map(|_| down));
    ops.extend((from.0..to.0).map(|_| forward));
    ops.extend((to.0..from.0).map(|_| back));
}
