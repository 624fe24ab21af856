//! Runs a routine on the host with a pen in place of the machine, and refuses all that particles could not do.
//!
//! The machine trusts its routine: it has no way to report an obstacle. The rules are those of [`crate::routine`].

use hashbrown::{HashMap, HashSet};

use crate::execute::{OnOp, execute};
use crate::level::{Level, NoLevel, Node, Particle, in_sector, rotate, step};
use crate::{AIM_RANGE, Heading, Instruction, MAX_CREW, Op, Routine};

/// How far the pen may go from its start: along the rows, and across them.
const PEN_RANGE: Node = (50_000_000, 2_000_000);

/// What a plot needs to know of a run.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Job {
    /// The particles in the start.
    pub(crate) n: u64,
    pub(crate) leaders: u8,
    /// The particles that one machine consists of.
    pub(crate) machine: usize,
    /// The particles that leave the system, if the routine lets any.
    pub(crate) crew: usize,
    /// The instructions and simple loops that the routine may take.
    pub(crate) budget: u64,
}

/// The level that `routine` leaves behind, in the plane of the first leader.
pub(crate) fn plot(routine: &Routine, job: Job) -> Result<Level, NoLevel> {
    let mut plotter = Plotter::new(job);
    let mut registers = vec![0; routine.registers.len()];
    registers[usize::from(routine.input)] = job.n;
    let finish = execute(routine, &mut registers, job.budget, &mut OnOp(|op| plotter.perform(op)))
        .map_err(|fault| NoLevel::Refused(fault.to_string()))?;
    let vanishes = routine.instructions[finish.at as usize] == Instruction::Vanish;
    if job.leaders > 1 && plotter.operations == 0 && !vanishes {
        return Err(NoLevel::Unformable(format!(
            "the program halts at once for {0} leaders, which says that its level lacks their {0}-fold symmetry \
             (Proposition 1)",
            job.leaders
        )));
    }
    plotter.finish(vanishes.then_some(job.crew)).map_err(NoLevel::Refused)
}

struct Plotter {
    job: Job,
    operations: u64,
    pen: Node,
    attached: u64,
    cursor: Node,
    places: Vec<(Node, Option<Heading>)>,
    particles: Vec<Particle>,
    taken: HashSet<Node>,
    /// For each row, the greatest x that a particle has taken.
    rightmost: HashMap<i32, i32>,
    /// For each row, the least x that the machine or its crew has been on. They may have been on any greater one.
    swept: HashMap<i32, i32>,
    /// The nodes that the crew walks over.
    walked: HashSet<Node>,
}

impl Plotter {
    fn new(job: Job) -> Self {
        Self {
            job,
            operations: 0,
            pen: (1, 0),
            attached: job.n / u64::from(job.leaders),
            cursor: (0, 0),
            places: Vec::new(),
            particles: Vec::new(),
            taken: HashSet::new(),
            rightmost: HashMap::new(),
            // A trespasser waits for (1, 0), so that node counts only if the pen comes back to it or ends there.
            swept: HashMap::from_iter([(0, 2)]),
            walked: HashSet::new(),
        }
    }

    fn perform(&mut self, op: Op) -> Result<(), String> {
        self.operations += 1;
        let pen = self.pen;
        match op {
            Op::Advance => self.move_pen(Heading::Forward),
            Op::Back => self.move_pen(Heading::Back),
            Op::Next => self.move_pen(Heading::Down),
            Op::Rise => self.move_pen(Heading::UpBack),
            Op::Drop(expand) => self.drop_rear(expand),
            Op::Aim(heading) => self.aim(heading),
            Op::Place(_) if self.places.len() == MAX_CREW => Err(format!("a crew has at most {MAX_CREW} particles")),
            Op::Place(expand) => {
                self.places.push((self.cursor, expand));
                Ok(())
            }
        }
        .map_err(|cause| format!("operation {} (`{op}`, with the pen at {pen:?}): {cause}", self.operations))
    }

    fn move_pen(&mut self, heading: Heading) -> Result<(), String> {
        let (x, y) = step(self.pen, heading);
        if !in_sector((x, y), self.job.leaders) {
            return Err("the machine leaves its sector".into());
        }
        if x.abs() > PEN_RANGE.0 || y.abs() > PEN_RANGE.1 {
            return Err(format!("the pen goes past the limit of {} columns or {} rows", PEN_RANGE.0, PEN_RANGE.1));
        }
        if let Some(&blocked) = self.rightmost.get(&y).filter(|&&blocked| blocked >= x) {
            return Err(format!("the particle dropped on {:?} is in the machine's way", (blocked, y)));
        }
        self.swept.entry(y).and_modify(|least| *least = x.min(*least)).or_insert(x);
        self.pen = (x, y);
        Ok(())
    }

    fn drop_rear(&mut self, expand: Option<Heading>) -> Result<(), String> {
        if self.attached <= self.job.machine as u64 {
            let machine = self.job.machine;
            return Err(format!(
                "the program draws too many nodes: only the machine's own {machine} particles are left"
            ));
        }
        self.attached -= 1;
        self.settle(Particle::left_on(self.pen, expand))?;
        self.move_pen(Heading::Forward)
    }

    fn aim(&mut self, heading: Heading) -> Result<(), String> {
        self.cursor = step(self.cursor, heading);
        if self.cursor.0.abs().max(self.cursor.1.abs()) > AIM_RANGE {
            return Err(format!("the cursor goes more than {AIM_RANGE} nodes from the pen (Assumption 1)"));
        }
        Ok(())
    }

    fn settle(&mut self, particle: Particle) -> Result<(), String> {
        for (x, y) in particle.nodes() {
            if !self.taken.insert((x, y)) {
                return Err(format!("two particles take the node {:?}", (x, y)));
            }
            self.rightmost.entry(y).and_modify(|most| *most = x.max(*most)).or_insert(x);
        }
        self.particles.push(particle);
        Ok(())
    }

    /// Ends the run. `vanishing` is the number of particles that may leave the system, if the routine lets them.
    fn finish(mut self, vanishing: Option<usize>) -> Result<Level, String> {
        let (attached, places) = (self.attached, self.places.len() as u64);
        match vanishing {
            Some(_) if places > 0 => return Err("the program gives places to a crew that vanishes".into()),
            Some(crew) if attached != crew as u64 => {
                let amount = if attached > crew as u64 { "few" } else { "many" };
                return Err(format!("the program draws too {amount} nodes: {attached} particles vanish, not {crew}"));
            }
            None if places != attached => {
                let amount = if attached > places { "few" } else { "many" };
                return Err(format!(
                    "the program draws too {amount} nodes: it halts with {attached} particles attached, and has given \
                     places to {places}"
                ));
            }
            _ => {}
        }
        for (number, (offset, expand)) in (1..).zip(std::mem::take(&mut self.places)) {
            let target = (self.pen.0 + offset.0, self.pen.1 + offset.1);
            self.send(target, expand).map_err(|cause| format!("place {number} of the crew, at {target:?}: {cause}"))?;
        }
        self.check_trespassers()?;
        Ok(Level::from_subset(&self.particles, self.job.leaders))
    }

    fn send(&mut self, target: Node, expand: Option<Heading>) -> Result<(), String> {
        let (pen, particle) = (self.pen, Particle::left_on(target, expand));
        if !in_sector(target, self.job.leaders) {
            return Err("it is outside the sector".into());
        }
        let between = |a: i32, b: i32| a.min(b)..=a.max(b);
        let column = between(pen.1, target.1).map(|y| (pen.0, y));
        let route: Vec<Node> = column.chain(between(pen.0, target.0).map(|x| (x, target.1))).collect();
        if let Some(node) = route.iter().find(|node| self.taken.contains(*node)) {
            return Err(format!("the particle on {node:?} blocks its route"));
        }
        if particle.nodes().any(|(x, y)| y == pen.1 && x > pen.0) {
            return Err("it is on the pen's row ahead of the pen, where the crew waits".into());
        }
        if expand.is_some() && route.contains(&particle.head) {
            return Err("it expands onto its own route".into());
        }
        self.walked.extend(route);
        self.settle(particle)
    }

    /// The machines do not wait for each other, so a node that another sector's trespasser takes is never safe.
    fn check_trespassers(&self) -> Result<(), String> {
        let leaders = self.job.leaders;
        for particle in self.particles.iter().filter(|particle| !in_sector(particle.head, leaders)) {
            let mut node = particle.head;
            while !in_sector(node, leaders) {
                node = rotate(node, leaders);
            }
            let clash = if self.taken.contains(&node) {
                "another particle takes too"
            } else if self.swept.get(&node.1).is_some_and(|&least| least <= node.0) {
                "the machine passes over"
            } else if self.walked.contains(&node) {
                "is on a route of the crew"
            } else {
                continue;
            };
            let anchor = particle.anchor();
            return Err(format!(
                "another sector's copy of the trespasser from {anchor:?} takes {node:?}, which {clash}"
            ));
        }
        Ok(())
    }
}
