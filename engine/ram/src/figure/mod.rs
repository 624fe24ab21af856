//! The level rule on the host: which particles a figure of the language has for n. It runs no compiled code.
//!
//! It asks the figure about every node that the tracer would, so a fault in a shape shows before any particle moves.

mod nesting;

use std::ops::{Range, RangeInclusive};

pub(crate) use self::nesting::is_nested;
use crate::Heading;
use crate::language::Module;
use crate::language::interpret::{Interpreter, STEPS_PER_REPORT, budget};
use crate::language::lanes::{self, Values};
use crate::level::{FINDING, NoLevel, Node, Particle, centred, in_sector, rotate};
use crate::source::{Flaw, Source};
use crate::subset::Subset;

/// How far a frame may extend, in each coordinate.
const MAX_REACH: i64 = 1_000_000;

/// The greatest scale. It leaves room for one more leap.
const MAX_SCALE: i64 = i64::MAX / 2;

/// The most nodes of a figure.
const MAX_NODES: usize = 50_000_000;

/// Fewer nodes of a row are asked about one by one.
const FEWEST_LANES: usize = 8;

/// The rectangle of axial coordinates in which a figure lies.
#[derive(Clone, Debug, Default)]
struct Frame {
    left: i32,
    right: i32,
    bottom: i32,
    top: i32,
}

impl Frame {
    fn holds(&self, (x, y): Node) -> bool {
        (self.left..=self.right).contains(&x) && (self.bottom..=self.top).contains(&y)
    }

    /// Its columns and rows, with a margin of one node.
    fn widened(&self) -> (RangeInclusive<i32>, RangeInclusive<i32>) {
        (self.left - 1..=self.right + 1, self.bottom - 1..=self.top + 1)
    }
}

/// The figure at one scale.
#[derive(Clone, Debug)]
struct Figure {
    scale: i64,
    frame: Frame,
    /// In scan order.
    nodes: Vec<Node>,
}

struct Survey<'a> {
    source: &'a Source,
    module: &'a Module,
    interpreter: Interpreter<'a>,
    contains: usize,
    leaders: u8,
    n: usize,
    /// The steps after which progress is told next, and how much of the present scan is done.
    next_report: u64,
    share: Option<f64>,
}

/// The share of the first of `leaders` leaders in the level of `n` particles. `module` must be parsed for that many.
pub(crate) fn subset(source: &Source, module: &Module, n: usize, leaders: u8) -> Result<Subset, NoLevel> {
    let (interpreter, contains) = (Interpreter::new(module), module.index("contains"));
    let mut survey = Survey { source, module, interpreter, contains, leaders, n, next_report: 0, share: None };
    let (smaller, figure) = survey.choose_scale()?;
    survey.check_symmetry(&figure)?;
    let particles = match survey.with_pairs(&figure)? {
        Some(particles) => particles,
        None => survey.with_layer(smaller, &figure)?,
    };
    Ok(Subset { particles, right: figure.frame.right })
}

impl Survey<'_> {
    /// The figure before the one for n, if the level may need it, and the one for n. It looks at the same scales as
    /// the tracer: one after another, or for a nested figure by doubling its step and then halving it.
    fn choose_scale(&mut self) -> Result<(Option<Figure>, Figure), NoLevel> {
        let mut scale = self.ask("first_scale", self.n as i64)?.clamp(0, MAX_SCALE / 2);
        let (mut smaller, mut larger, leaps) = (None::<Figure>, None, is_nested(self.module));
        loop {
            let figure = self.figure(scale).map_err(|refusal| match &smaller {
                Some(Figure { scale, nodes, .. }) => NoLevel::Refused(format!(
                    "{refusal}\nUp to scale {scale} it has too few nodes: {}, and n is {}.",
                    nodes.len(),
                    self.n
                )),
                None => refusal,
            })?;
            let below = smaller.as_ref().map(|smaller| scale - smaller.scale);
            let above = larger.map(|larger: i64| larger - scale);
            let leap =
                |last: Option<i64>, limit: i64| if leaps { (2 * last.unwrap_or(0)).min(limit).max(1) } else { 1 };
            if figure.nodes.len() < self.n {
                smaller = Some(figure);
                scale += above.map_or_else(|| leap(below, scale / 8), |above| (above + 1) / 2);
            } else if figure.nodes.len() == self.n || below == Some(1) || scale == 0 {
                return Ok((smaller, figure));
            } else {
                larger = Some(scale);
                scale -= below.map_or_else(|| leap(above, scale), |below| below / 2);
            }
        }
    }

    fn figure(&mut self, scale: i64) -> Result<Figure, NoLevel> {
        if scale > MAX_SCALE {
            return Err(self.refuse(format!("the scale passes its limit of {MAX_SCALE}")));
        }
        let mut side = |name| match self.ask(name, scale)? {
            side if side.unsigned_abs() <= MAX_REACH as u64 => Ok(side as i32),
            side => {
                Err(self.refuse(format!("at scale {scale} its {name} is at {side}, past the limit of {MAX_REACH}")))
            }
        };
        let frame = Frame { left: side("left")?, right: side("right")?, bottom: side("bottom")?, top: side("top")? };
        let (figure, (columns, rows), budget) =
            (Figure { scale, frame: frame.clone(), nodes: Vec::new() }, frame.widened(), budget(self.n));
        let nodes = self.scan(&figure, columns, rows.rev(), budget)?.ok_or_else(|| {
            let limits = format!("{budget} calls and rounds of loops, or {MAX_NODES} nodes");
            self.refuse(format!("at scale {scale} the search for the level passes its limit of {limits}"))
        })?;
        Ok(Figure { nodes, ..figure })
    }

    /// The nodes of `figure` in these `rows` and `columns`, or `None` if they are too many or take more steps in all
    /// than the `budget`.
    fn scan(
        &mut self,
        figure: &Figure,
        columns: RangeInclusive<i32>,
        rows: impl Iterator<Item = i32>,
        budget: u64,
    ) -> Result<Option<Vec<Node>>, NoLevel> {
        let area = columns.size_hint().0 as u64 * rows.size_hint().0 as u64;
        let (mut nodes, mut unasked) = (Vec::new(), area);
        let is_spent = |steps: u64, unasked: u64, nodes: &[Node]| steps + unasked > budget || nodes.len() > MAX_NODES;
        for (y, first) in rows.flat_map(|y| columns.clone().step_by(lanes::WIDTH).map(move |first| (y, first))) {
            self.share = Some(1.0 - unasked as f64 / area as f64);
            let part = first..(first + lanes::WIDTH as i32).min(columns.end() + 1);
            if is_spent(self.interpreter.steps, unasked, &nodes) {
                return Ok(None);
            } else if let Some(found) = self.ask_at_once(figure, part.clone(), y) {
                nodes.extend(found);
                unasked -= part.len() as u64;
                continue;
            }
            for x in part {
                if is_spent(self.interpreter.steps, unasked, &nodes) {
                    return Ok(None);
                }
                unasked -= 1;
                nodes.extend(self.has(figure, (x, y))?.then_some((x, y)));
            }
        }
        self.share = None;
        Ok((self.interpreter.steps <= budget).then_some(nodes))
    }

    /// The nodes of `figure` in a part of a row, or `None` if they must be asked about one by one, as at any fault.
    fn ask_at_once(&mut self, figure: &Figure, columns: Range<i32>, y: i32) -> Option<Vec<Node>> {
        let width = Some(columns.len()).filter(|&width| width >= FEWEST_LANES)?;
        let x = Values::Each(columns.clone().map(i64::from).collect());
        let arguments = vec![x, Values::Same(y.into()), Values::Same(figure.scale)];
        let (answers, steps) = lanes::evaluate(self.module, self.contains, arguments, width)?;
        let found = columns.enumerate().filter(|&(lane, _)| answers.at(lane) != 0);
        let found = found.map(|(_, x)| figure.frame.holds((x, y)).then_some((x, y))).collect::<Option<_>>()?;
        self.interpreter.steps += steps;
        self.report();
        Some(found)
    }

    fn report(&mut self) {
        if self.interpreter.steps >= self.next_report {
            self.next_report = self.interpreter.steps + STEPS_PER_REPORT;
            amoebot_progress::tell(FINDING, self.share);
        }
    }

    /// Asks `contains`, which must keep to the frame: the tracer looks past it and does not clip.
    fn has(&mut self, figure: &Figure, (x, y): Node) -> Result<bool, NoLevel> {
        let (scale, Frame { left, right, bottom, top }) = (figure.scale, &figure.frame);
        self.report();
        let answer = self.interpreter.evaluate(self.contains, &[x.into(), y.into(), scale]);
        let has = answer.map_err(|flaw| self.explain(*flaw, &format!("contains({x}, {y}, {scale})")))? != 0;
        if has && !figure.frame.holds((x, y)) {
            let message = format!(
                "the figure draws too many nodes: at scale {scale} it contains ({x}, {y}), outside its frame of x from \
                 {left} to {right} and y from {bottom} to {top}; make `reach` larger, or `contains` false there"
            );
            let flaw = Flaw::new(self.module.functions[self.contains].span.clone(), message);
            return Err(NoLevel::Refused(self.source.explain(flaw).to_string()));
        }
        Ok(has)
    }

    fn check_symmetry(&mut self, figure: &Figure) -> Result<(), NoLevel> {
        let (leaders, scale) = (self.leaders, figure.scale);
        for &node in figure.nodes.iter().filter(|_| leaders > 1) {
            if self.has(figure, rotate(node, leaders))? {
                continue;
            } else if centred(&figure.nodes, leaders).is_some() {
                let centre = if leaders == 2 { "(0, 0) and (1, 0)" } else { "(0, 0), (1, 0) and (0, 1)" };
                return Err(self.refuse(format!(
                    "at scale {scale} it has {leaders}-fold symmetry, but not about the leaders' centre; where k == \
                     {leaders}, move it so that its centre is the middle of {centre}"
                )));
            }
            let what = format!("{} at scale {scale} ({} nodes)", self.source.name, figure.nodes.len());
            return Err(NoLevel::asymmetric(&what, leaders));
        }
        Ok(())
    }

    /// The whole figure with as many expanded particles as it takes, or `None` if it has too few pairs for that.
    fn with_pairs(&mut self, figure: &Figure) -> Result<Option<Vec<Particle>>, NoLevel> {
        let leaders = self.leaders;
        let mut wanted = (figure.nodes.len() - self.n) / usize::from(leaders);
        let (mut particles, mut paired) = (Vec::new(), hashbrown::HashSet::new());
        for j in (1..=-figure.frame.bottom).filter(|_| leaders > 1) {
            let (own, heading) = if leaders == 2 { ((1, j), Heading::Back) } else { ((j, 0), Heading::Up) };
            if wanted > 0 && self.has(figure, own)? && self.has(figure, (1, -j))? {
                wanted -= 1;
                paired.extend([own, (1, -j)]);
                particles.push(Particle::left_on(own, Some(heading)));
            }
        }
        for &(x, y) in figure.nodes.iter().filter(|&&node| in_sector(node, leaders)) {
            let may_pair = (leaders == 1 || x > 1) && (y % 2 != 0) == (leaders == 3);
            if may_pair && wanted > 0 && self.has(figure, (x, y - 1))? {
                wanted -= 1;
                paired.insert((x, y - 1));
                particles.push(Particle::left_on((x, y - 1), Some(Heading::Up)));
            } else if !paired.contains(&(x, y)) {
                particles.push(Particle::left_on((x, y), None));
            }
        }
        Ok((wanted == 0).then_some(particles))
    }

    /// The smaller figure, and the first nodes of the larger one that are not in it.
    fn with_layer(&mut self, smaller: Option<Figure>, figure: &Figure) -> Result<Vec<Particle>, NoLevel> {
        let (leaders, (columns, rows)) = (self.leaders, figure.frame.widened());
        let (mut wanted, mut nodes) = (self.n, Vec::new());
        if let Some(smaller) = &smaller {
            self.check_symmetry(smaller)?;
            // The tracer looks for the smaller figure all over the larger one's frame, and only there.
            let reframed = Figure { scale: smaller.scale, frame: figure.frame.clone(), nodes: Vec::new() };
            self.scan(smaller, columns, rows, u64::MAX)?;
            for &node in &smaller.nodes {
                self.has(&reframed, node)?;
            }
            nodes.extend(smaller.nodes.iter().filter(|&&node| in_sector(node, leaders)));
            wanted -= smaller.nodes.len();
        }
        let old: hashbrown::HashSet<Node> = nodes.iter().copied().collect();
        let layer = figure.nodes.iter().filter(|&&node| in_sector(node, leaders) && !old.contains(&node));
        nodes.extend(layer.take(wanted / usize::from(leaders)));
        Ok(nodes.into_iter().map(|node| Particle::left_on(node, None)).collect())
    }

    fn ask(&mut self, name: &str, argument: i64) -> Result<i64, NoLevel> {
        let answer = self.interpreter.evaluate(self.module.index(name), &[argument]);
        answer.map_err(|flaw| self.explain(*flaw, &format!("{name}({argument})")))
    }

    fn explain(&self, flaw: Flaw, call: &str) -> NoLevel {
        NoLevel::Refused(self.source.explain(Flaw::new(flaw.span, format!("in {call}: {}", flaw.message))).to_string())
    }

    fn refuse(&self, cause: String) -> NoLevel {
        NoLevel::Refused(format!("{}: {cause}", self.source.name))
    }
}
