//! A whole run: the lines are stepped, and the machines are not.

use std::ops::ControlFlow;
use std::sync::{Arc, Mutex, PoisonError};

use amoebot_model::{
    Activation, Counters, Ledger, Node, Observer, Particle, Protocol, Role, Scheduler, Settings, Start, Stop, Tally,
    Traffic,
};
use amoebot_protocols::lines::{self, Lines, Seat};
use amoebot_protocols::machine::{Machine, Phase, ShapeFormation};
use hashbrown::HashMap;
use num_bigint::{BigInt, BigUint};

use crate::body::Body;
use crate::cost::{ACTIVATIONS, MESSAGES, MOVES, PHASES};
use crate::timing::{self, Line, Moments};
use crate::{Counts, Error, Jumps, Machinery, dice};

/// How many bodies are remembered.
const MEMORY: usize = 32;

type Slot = Arc<Mutex<Option<Arc<Body>>>>;

/// Fast-forwards runs of one protocol. Runs with the same n and k share the work of the machines.
pub struct Forward<P = ShapeFormation> {
    protocol: Arc<P>,
    bodies: Mutex<HashMap<(usize, u8), Slot>>,
}

/// How a fast-forwarded run ended.
#[derive(Clone, Debug, PartialEq)]
pub struct Forwarded {
    /// `Silent` if it ran to its end. `Observer` if the number of leaders was not admitted.
    pub stop: Stop,
    /// The number of lines, or 0 if the run ended before they were complete.
    pub leaders: u8,
    /// What it cost.
    pub tally: Tally<BigUint>,
    /// What its stages and rounds are.
    pub counts: Counts,
    /// How many activations were really computed.
    pub steps: u64,
    /// The final particles by index, each with its role in place of its state.
    pub particles: Vec<Particle<Role>>,
    /// Which jumps were taken.
    pub jumps: Jumps,
}

/// Notes when each leader learns that the lines are complete.
struct Readiness<'a> {
    admit: &'a dyn Fn(u8) -> bool,
    /// The leader, its seat, and the stage and round.
    leaders: Vec<(usize, Seat, (u64, u64))>,
    timed: usize,
}

impl Observer<Lines> for Readiness<'_> {
    fn activation(&mut self, _: u64, activation: &Activation<lines::State, lines::Message>) {
        if let Some(seat) = activation.after.state.seat().filter(|seat| seat.leads) {
            self.leaders.push((activation.particle, seat, (0, 0)));
        }
    }

    fn stage_ended(&mut self, ledger: &Ledger) -> ControlFlow<()> {
        for (_, seat, ready) in &mut self.leaders[self.timed..] {
            (*ready, self.timed) = ((ledger.stages(), ledger.rounds()), self.timed + 1);
            if !(self.admit)(seat.leaders) {
                return ControlFlow::Break(());
            }
        }
        ControlFlow::Continue(())
    }
}

impl Forward {
    /// Whether runs under `scheduler` can be fast-forwarded.
    pub fn supports(scheduler: Scheduler) -> bool {
        timing::supports(scheduler)
    }
}

impl<P: Machinery> Forward<P> {
    /// An engine for `protocol`.
    pub fn new(protocol: Arc<P>) -> Self {
        Self { protocol, bodies: Mutex::default() }
    }

    fn body(&self, n: usize, leaders: u8, settings: &Settings) -> Result<Arc<Body>, Error> {
        let slot = {
            let mut bodies = self.bodies.lock().unwrap_or_else(PoisonError::into_inner);
            if bodies.len() >= MEMORY && !bodies.contains_key(&(n, leaders)) {
                bodies.clear();
            }
            Arc::clone(bodies.entry((n, leaders)).or_default())
        };
        let mut slot = slot.lock().unwrap_or_else(PoisonError::into_inner);
        match &*slot {
            Some(body) => Ok(Arc::clone(body)),
            None => {
                let body = Body::new(&*self.protocol, n / usize::from(leaders), leaders, settings)?;
                Ok(Arc::clone(slot.insert(Arc::new(body))))
            }
        }
    }

    /// The decimal logarithm of the activations that the machines of `n` particles take, all of which stepping would
    /// compute. On `godel` from n = 20 it is the lower bound 4^n, which answers at once.
    pub fn activations_log10(&self, n: usize, leaders: u8) -> Result<f64, Error> {
        if (*self.protocol).as_ref().machine() == Machine::Godel && n >= 20 {
            return Ok(n as f64 * 2.0 * std::f64::consts::LOG10_2);
        }
        let body = self.body(n, leaders, &Settings::default())?;
        Ok(dice::log10(&(body.bill.through(PHASES.len(), ACTIVATIONS) * leaders)))
    }

    /// Runs the protocol from `start`. Once the lines are complete, `admit` is asked whether the program can be run
    /// by that many leaders: the jumps trust it to keep the machines apart and to end.
    pub fn run(&self, start: &Start, settings: &Settings, admit: &dyn Fn(u8) -> bool) -> Result<Forwarded, Error> {
        if settings.script.is_some() {
            return Err(Error::Script);
        }
        if !timing::supports(settings.scheduler) {
            return Err(Error::Scheduler(settings.scheduler));
        }
        let lining = Lines::line_formation();
        let mut readiness = Readiness { admit, leaders: Vec::new(), timed: 0 };
        let ending = amoebot_model::run(&lining, start, settings, &mut readiness);
        let with_role = |particle: &Particle<lines::State>| {
            let Particle { head, tail, labelling, state } = *particle;
            Particle { head, tail, labelling, state: lining.role(&state) }
        };
        let mut run = Forwarded {
            stop: ending.stop,
            leaders: readiness.leaders.first().map_or(0, |(_, seat, _)| seat.leaders),
            tally: widen::<P>(&ending.tally),
            counts: Counts::Exact,
            steps: ending.steps,
            particles: ending.particles.iter().map(with_role).collect(),
            jumps: Jumps::default(),
        };
        if let (Stop::Limit, Some(limit), 1..) = (run.stop, settings.max_stages, run.leaders) {
            return Err(Error::Limit(limit));
        }
        if run.stop != Stop::Silent || run.leaders == 0 {
            return Ok(run);
        }
        Error::unless(readiness.leaders.len() == usize::from(run.leaders), "a leader is ready twice, or never")?;

        let body = self.body(start.n(), run.leaders, settings)?;
        let occupants: HashMap<Node, usize> = ending.particles.iter().map(|particle| particle.head).zip(0..).collect();
        let mut lines = Vec::new();
        for &(leader, seat, ready) in &readiness.leaders {
            let plane = Plane::of(&ending.particles[leader], seat);
            let occupant = |x: usize| occupants.get(&plane.node(Node::new(x as i32, 0))).copied();
            let particles: Option<Vec<usize>> = (0..body.particles.len()).map(occupant).collect();
            let particles = particles.ok_or_else(|| Error::Irregular("the lines differ in length".into()))?;
            for (&index, &(head, tail, role)) in particles.iter().zip(&body.particles) {
                let particle = &mut run.particles[index];
                (particle.head, particle.tail, particle.state) = (plane.node(head), tail.map(|t| plane.node(t)), role);
            }
            lines.push(Line { particles, ready });
        }
        let (moments, counts) =
            timing::time(&body, &lines, &ending.tally.phases, start, settings.scheduler, settings.seed)?;
        add_machines(&mut run.tally, &body, run.leaders, moments);
        (run.counts, run.jumps, run.steps) = (counts, body.jumps, run.steps + body.steps);
        match settings.max_stages {
            Some(limit) if run.tally.total.stages > limit.into() => Err(Error::Limit(limit)),
            _ => Ok(run),
        }
    }
}

/// The plane of one leader, with the leader at (0,0) and its line along the first axis.
struct Plane {
    origin: Node,
    axes: [(i32, i32); 2],
}

impl Plane {
    fn of(leader: &Particle<lines::State>, seat: Seat) -> Self {
        let ports = [seat.forward, seat.forward.turned(if seat.mirrored { -1 } else { 1 })];
        Self { origin: leader.head, axes: ports.map(|port| leader.labelling.direction(port).offset()) }
    }

    fn node(&self, Node { x, y }: Node) -> Node {
        let [first, second] = self.axes;
        Node::new(self.origin.x + x * first.0 + y * second.0, self.origin.y + x * first.1 + y * second.1)
    }
}

/// The counters of the lines, with room for all phases and kinds of `P`.
fn widen<P: Protocol>(tally: &Tally) -> Tally<BigUint> {
    let counters = |&Counters { stages, rounds, moves, messages, work }: &Counters| Counters {
        stages: stages.into(),
        rounds: rounds.into(),
        moves: moves.into(),
        messages: messages.into(),
        work: work.into(),
    };
    let traffic = |phase: usize, kind: usize| {
        let narrow = tally.traffic.get(phase).and_then(|kinds| kinds.get(kind)).copied().unwrap_or_default();
        Traffic { sent: narrow.sent.into(), overwritten: narrow.overwritten.into(), lost: narrow.lost.into() }
    };
    let phases = 0..P::PHASES.len();
    Tally {
        total: counters(&tally.total),
        phases: phases.clone().map(|phase| tally.phases.get(phase).map(counters).unwrap_or_default()).collect(),
        traffic: phases.map(|phase| (0..P::KINDS.len()).map(|kind| traffic(phase, kind)).collect()).collect(),
    }
}

fn add_machines(tally: &mut Tally<BigUint>, body: &Body, leaders: u8, moments: Moments) {
    let natural = |number: BigInt| BigUint::try_from(number).expect("no counter is negative");
    for phase in PHASES {
        let (cost, counters) = (body.bill.of(phase), &mut tally.phases[phase.index()]);
        counters.moves = natural(&cost[MOVES] * leaders);
        counters.messages = natural(body.bill.messages(phase) * leaders);
        counters.work = natural(body.bill.work(phase) * leaders);
        tally.total.work += &counters.work;
        tally.total.moves += &counters.moves;
        tally.total.messages += &counters.messages;
        for (traffic, sent) in tally.traffic[phase.index()].iter_mut().zip(&cost[MESSAGES..]) {
            traffic.sent = natural(sent * leaders);
        }
    }
    // The straightening lasts until the first machine is set up, whenever its last particle fell silent.
    let (earlier, later) = tally.phases.split_at_mut(Phase::Setup.index() - 1);
    let mut stages: BigUint = earlier.iter().map(|phase| &phase.stages).sum();
    let mut rounds: BigUint = earlier.iter().map(|phase| &phase.rounds).sum();
    for (phase, moment) in later.iter_mut().zip(moments) {
        let (until_stage, until_round) = (natural(moment.0), natural(moment.1));
        (phase.stages, phase.rounds) = (&until_stage - stages, &until_round - rounds);
        (stages, rounds) = (until_stage, until_round);
    }
    (tally.total.stages, tally.total.rounds) = (stages, rounds);
}
