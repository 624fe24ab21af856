//! The first two levels: a walk, and a whole task.
//!
//! A task's cost is taken to be linear in the gaps and in how far its order reaches into the trail. The coefficients
//! are measured on an isolated machine, one small case for each, and then have to predict further cases exactly.

use std::sync::Arc;

use amoebot_model::Node;
use amoebot_protocols::machine::{Code, Pc, Preparation, Task};
use amoebot_ram::Op;
use hashbrown::HashMap;

use crate::cache::Memo;
use crate::cost::{ACTIVATIONS, HANDOFFS, SHUFFLED, SHUFFLED_UNIT, shuffled_share};
use crate::isolated::{Isolated, Stance};
use crate::quadratic::{Class, Quadratic};
use crate::watch::Watch;
use crate::{Error, Machinery};

/// Which way a task goes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Course {
    /// It ends with a yes. Both answers of `Divides` are filed here, since the walk is the same.
    Yes,
    No,
    /// A count that this many particles pass on, 0 or 1, so that it never reaches the trail.
    ShortCarry(u8),
}

/// The tasks that share one linear cost.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Case {
    pub(crate) stance: Stance,
    pub(crate) task: Task,
    pub(crate) course: Course,
}

/// The cost of a case, and what else its stepped cases showed.
#[derive(Debug)]
pub(crate) struct Price {
    pub(crate) constant: Vec<i64>,
    /// For each gap, and last for the reach: the length of the trail, or the particles that pass a count on.
    pub(crate) slopes: Vec<Vec<i64>>,
    pub(crate) exit: Stance,
    pub(crate) stroke: Stroke,
    /// The activations that were stepped to find it.
    steps: u64,
}

/// What a task does in the plane, relative to the pen.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Stroke {
    pub(crate) pen: Node,
    /// The head and tail of the particle that it leaves behind.
    pub(crate) dropped: Option<(Node, Option<Node>)>,
}

struct Probe {
    cost: Vec<i64>,
    leader: (u8, u64, u64),
    stroke: Stroke,
    shuffled_share: f64,
}

/// What any run of one protocol has measured, by the number of leaders.
#[derive(Default)]
pub(crate) struct PriceList {
    tasks: Memo<(u8, Case), Price>,
    pub(crate) instructions: Memo<(u8, Class), Quadratic>,
}

/// Measures each case when it is first needed.
pub(crate) struct Prices<'a, P> {
    pub(crate) protocol: &'a P,
    pub(crate) code: &'a Code,
    pub(crate) leaders: u8,
    pub(crate) watch: Watch<'a>,
    pub(crate) list: &'a PriceList,
    /// Those that this run has used.
    pub(crate) known: HashMap<Case, Arc<Price>>,
}

impl<'a, P: Machinery> Prices<'a, P> {
    pub(crate) fn new(protocol: &'a P, leaders: u8, list: &'a PriceList, watch: Watch<'a>) -> Self {
        Self { protocol, code: protocol.as_ref().code(leaders), leaders, watch, list, known: HashMap::new() }
    }

    /// `pc` is where the program has come to that case. It is measured there, since what follows a task elsewhere may be
    /// the same task again, and a leader whose state stays as it is does nothing.
    pub(crate) fn of(&mut self, case: Case, pc: Pc) -> Result<Arc<Price>, Error> {
        if let Some(price) = self.known.get(&case) {
            return Ok(Arc::clone(price));
        }
        let measure = || self.measure(case, pc).map_err(|error| error.within(format_args!("{:?}", case.task)));
        let price = self.list.tasks.get((self.leaders, case), measure)?;
        self.known.insert(case, Arc::clone(&price));
        Ok(price)
    }

    /// The activations that were stepped for the cases in use, by whichever run met them first.
    pub(crate) fn steps(&self) -> u64 {
        self.known.values().map(|price| price.steps).sum()
    }

    /// How many pairs of a case and a gap have a cost that grows with the gap.
    pub(crate) fn walks(&self) -> u64 {
        let slopes = self.known.values().flat_map(|price| &price.slopes[..self.code.gaps()]);
        slopes.filter(|slope| slope[ACTIVATIONS] > 0).count() as u64
    }

    /// The least value of each gap and of the reach, and whether it can be larger.
    fn domain(&self, Case { stance, task, course }: Case) -> Vec<(u64, bool)> {
        let gaps = self.code.gaps();
        let mut domain = vec![(0, true); gaps + 1];
        domain[usize::from(stance.gap)].0 = stance.holes.into();
        if self.code.godel().is_some() && !matches!(task, Task::Inc(_) | Task::TestDec(_)) {
            domain[1] = (0, false);
        }
        match (task, course) {
            (Task::TestDec(gap), Course::No) => domain[usize::from(gap)] = (0, false),
            (Task::TestDec(gap), _) => domain[usize::from(gap)].0 = domain[usize::from(gap)].0.max(1),
            (Task::Do(Op::Drop(_)), _) => domain[gaps].0 = 1,
            (Task::Count, Course::No) => domain[gaps].0 = 2,
            _ => {}
        }
        domain
    }

    fn measure(&self, case: Case, pc: Pc) -> Result<Price, Error> {
        let domain = self.domain(case);
        let point = |above: &dyn Fn(u64) -> u64| -> Vec<u64> {
            (0..).zip(&domain).map(|(i, &(least, free))| least + if free { above(i) } else { 0 }).collect()
        };
        let base = point(&|_| 1);
        let mut probes = vec![self.probe(case, pc, &base)?];
        let mut slopes = Vec::new();
        for (variable, &(_, free)) in (0..).zip(&domain) {
            if free {
                probes.push(self.probe(case, pc, &point(&|i| 1 + u64::from(i == variable)))?);
            }
            let raised = &probes[if free { probes.len() - 1 } else { 0 }].cost;
            slopes.push(raised.iter().zip(&probes[0].cost).map(|(raised, base)| raised - base).collect::<Vec<_>>());
        }
        let linear = |point: &[u64], entry: usize| -> i64 {
            slopes.iter().zip(point).map(|(slope, &value)| slope[entry] * value as i64).sum()
        };
        let mut constant: Vec<i64> =
            probes[0].cost.iter().enumerate().map(|(entry, cost)| cost - linear(&base, entry)).collect();

        let multiple = |prime| point(&|i| if i == 0 { u64::from(prime) - domain[0].0 } else { 0 });
        let third = if let Task::Divides(prime) = case.task { multiple(prime) } else { point(&|i| i % 2 * 4) };
        let least = probes.len();
        for point in [point(&|_| 0), point(&|i| 3 + i * 5 % 7), third] {
            let probe = self.probe(case, pc, &point)?;
            let fits = probe.cost.iter().enumerate().all(|(i, &cost)| cost == constant[i] + linear(&point, i));
            Error::unless(fits, "its cost is not linear in the gaps")?;
            probes.push(probe);
        }
        Error::unless(probes.iter().all(|probe| probe.stroke == probes[0].stroke), "it moves the pen erratically")?;

        let share = (probes[0].shuffled_share + probes[least].shuffled_share) / 2.0;
        for cost in slopes.iter_mut().chain([&mut constant]) {
            cost[SHUFFLED] = cost[HANDOFFS] * (share * SHUFFLED_UNIT as f64).round() as i64;
        }
        let steps = probes.iter().map(|probe| probe.cost[ACTIVATIONS] as u64).sum();
        Ok(Price { constant, slopes, exit: Self::exit(&probes)?, stroke: probes[0].stroke, steps })
    }

    /// The stance that all probes end in.
    fn exit(probes: &[Probe]) -> Result<Stance, Error> {
        let stance = |probe: &Probe, ahead: bool| {
            let (gap, holes_behind, holes_ahead) = probe.leader;
            Some(Stance { gap, ahead, holes: if ahead { holes_ahead } else { holes_behind }.try_into().ok()? })
        };
        let common = |ahead| stance(&probes[0], ahead).filter(|&s| probes.iter().all(|p| stance(p, ahead) == Some(s)));
        common(false).or_else(|| common(true)).ok_or_else(|| Error::Irregular("it ends in no fixed place".into()))
    }

    /// Steps the case at `point`, and checks that the task does to the registers and the control what it should.
    fn probe(&self, Case { stance, task, course }: Case, pc: Pc, point: &[u64]) -> Result<Probe, Error> {
        let (gaps, reach) = (&point[..point.len() - 1], point[point.len() - 1] as usize);
        let full = match (task, course) {
            (Task::Count, Course::ShortCarry(full)) => full.into(),
            (Task::Count, Course::Yes) => reach + gaps.len() + 2,
            (Task::Enrol, Course::No) => reach + 1,
            (Task::Count | Task::Enrol, _) => reach,
            _ => 0,
        };
        // Particles beyond the reach of a count must make no difference.
        let slack = if full == reach && matches!(task, Task::Count | Task::Enrol) { reach % 2 } else { 0 };
        let preparation = Preparation { leaders: self.leaders, pc, gap: stance.gap, trail: reach + slack, full };
        let mut machine = Isolated::new(self.protocol, preparation, gaps, stance);
        let cost = machine.run(self.code.phase(pc), self.watch)?;
        Error::unless(cost[ACTIVATIONS] > 0, "the leader does not begin it")?;

        let (mut expected, mut answer) = (gaps.to_vec(), course == Course::Yes);
        match task {
            Task::Inc(gap) => expected[usize::from(gap)] += 1,
            Task::Count => expected[0] += 1,
            Task::TestDec(gap) => expected[usize::from(gap)] -= u64::from(answer),
            Task::Divides(prime) => answer = gaps[0].is_multiple_of(prime.into()),
            _ => {}
        }
        let posture = machine.posture(gaps.len())?;
        Error::unless(posture.gaps == expected, "it leaves the wrong registers")?;
        Error::unless(posture.pc == self.code.after(pc, answer).pc, "it goes on with the wrong task")?;

        let rear = &machine.particles()[0];
        let dropped = matches!(task, Task::Do(Op::Drop(_))).then_some((rear.head, rear.tail));
        let stroke = Stroke { pen: machine.particles()[usize::from(dropped.is_some())].head, dropped };
        Ok(Probe { cost, leader: posture.leader, stroke, shuffled_share: shuffled_share(&machine.workers) })
    }
}
