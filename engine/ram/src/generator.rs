//! A generator on the host: runs `draw(n)` once in the interpreter, checks what it plots, and takes one leader's share.
//!
//! The particles get nothing from here. It finds a fault before they move, and says what they must end in.

use hashbrown::HashSet;

use crate::Heading;
use crate::language::Module;
use crate::language::interpret::{Interpreter, STEPS_PER_REPORT, budget};
use crate::level::{FINDING, NoLevel, Node, Particle, centring, in_sector, rotate, step};
use crate::source::{Flaw, Source};
use crate::subset::{Subset, scan_order};

/// The greatest magnitude of a coordinate.
const MAX_COORDINATE: u64 = 1_000_000_000;

/// How far a node may be from the first that is plotted, in each coordinate.
const MAX_EXTENT: u32 = 1_000_000;

/// What a generator has plotted so far, of the `n` particles that it owes.
#[derive(Default)]
struct Plots {
    n: usize,
    particles: Vec<Particle>,
    taken: HashSet<Node>,
}

impl Plots {
    /// Adds the particle on one node or two, given by their coordinates.
    fn add(&mut self, coordinates: &[i64]) -> Result<(), String> {
        if self.particles.len() == self.n {
            return Err(format!("this plots too many particles: it is number {}, and n is {}", self.n + 1, self.n));
        }
        let node = self.claim(coordinates[0], coordinates[1])?;
        let particle = match coordinates[2..] {
            [x, y] => {
                let is_adjacent = |(a, b): Node| (i64::from(a), i64::from(b)) == (x, y);
                if !Heading::ALL.into_iter().any(|heading| is_adjacent(step(node, heading))) {
                    return Err(format!("the nodes {node:?} and ({x}, {y}) are not adjacent, so they make no pair"));
                }
                Particle { head: self.claim(x, y)?, tail: Some(node) }
            }
            _ => Particle::left_on(node, None),
        };
        self.particles.push(particle);
        Ok(())
    }

    fn claim(&mut self, x: i64, y: i64) -> Result<Node, String> {
        if x.unsigned_abs().max(y.unsigned_abs()) > MAX_COORDINATE {
            return Err(format!("the node ({x}, {y}) is past the limit of {MAX_COORDINATE}"));
        }
        let node = (x as i32, y as i32);
        let first = self.particles.first().map_or(node, |particle| particle.anchor());
        if node.0.abs_diff(first.0).max(node.1.abs_diff(first.1)) > MAX_EXTENT {
            return Err(format!("the node {node:?} is past the limit of {MAX_EXTENT} from the first, {first:?}"));
        }
        if self.taken.insert(node) { Ok(node) } else { Err(format!("the node {node:?} is plotted twice")) }
    }
}

/// The share of the first of `leaders` leaders in the level of `n` particles.
pub(crate) fn subset(source: &Source, module: &Module, n: usize, leaders: u8) -> Result<Subset, NoLevel> {
    let draw = module.index("draw");
    let refuse = |flaw: Flaw| {
        let flaw = Flaw::new(flaw.span, format!("in draw({n}): {}", flaw.message));
        NoLevel::Refused(source.explain(flaw).to_string())
    };
    let blame_draw = |message| refuse(Flaw::new(module.functions[draw].span.clone(), message));

    let mut plots = Plots { n, ..Plots::default() };
    let mut next_report = 0;
    let mut canvas = |coordinates: &[i64], steps| {
        if steps >= next_report {
            next_report = steps + STEPS_PER_REPORT;
            amoebot_progress::tell(FINDING, Some(plots.particles.len() as f64 / n as f64));
        }
        match budget(n) {
            limit if steps > limit => Err(format!("the level takes more than the limit of {limit} rounds and calls")),
            _ => plots.add(coordinates),
        }
    };
    Interpreter::with_canvas(module, &mut canvas).evaluate(draw, &[n as i64]).map_err(|flaw| refuse(*flaw))?;
    if plots.particles.len() < n {
        return Err(blame_draw(format!("it plots too few particles: {}, and n is {n}", plots.particles.len())));
    }

    let nodes: Vec<Node> = plots.taken.into_iter().collect();
    let mut particles: Vec<Particle> = match leaders {
        1 => plots.particles.into_iter().map(as_deployed).collect(),
        _ => {
            let what = format!("{} at n = {n}", source.name);
            let motion = centring(&nodes, leaders).ok_or_else(|| NoLevel::asymmetric(&what, leaders))?;
            plots.particles.into_iter().map(|particle| as_deployed(particle.moved(&motion))).collect()
        }
    };
    amoebot_progress::tell(FINDING, None);
    particles.sort_unstable();
    let turned = |particle: &Particle| as_deployed(particle.moved(|node| rotate(node, leaders)));
    if leaders > 1 && particles.iter().any(|particle| particles.binary_search(&turned(particle)).is_err()) {
        // Other pairs on the same nodes might do, so Proposition 1 does not apply.
        return Err(blame_draw(format!(
            "its nodes have the {leaders}-fold symmetry of {leaders} leaders, but its expanded particles do not; give \
             each pair a copy under the rotation"
        )));
    }
    particles.retain(|&particle| is_own(particle, leaders));
    Ok(Subset { particles, right: i32::MAX - 1 })
}

/// The particle as the tracer leaves it: a pair expands from its later node in scan order (delayed deployment).
fn as_deployed(particle: Particle) -> Particle {
    match particle.tail {
        Some(tail) if scan_order(tail) < scan_order(particle.head) => {
            Particle { head: tail, tail: Some(particle.head) }
        }
        _ => particle,
    }
}

/// Whether the first leader deploys it. Trespassers expand from the rows from 0 up, and so take nodes below those.
fn is_own(particle: Particle, leaders: u8) -> bool {
    in_sector(particle.anchor(), leaders) && (in_sector(particle.head, leaders) || particle.anchor().1 >= 0)
}
