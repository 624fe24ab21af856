//! All that one machine does, from the moment that its line is complete. It depends only on n and k.

use amoebot_model::{Labelling, Node, Particle, Port, Role};
use amoebot_protocols::lines::Seat;
use amoebot_protocols::machine::{Code, Pc, Phase, Preparation, State, Task};
use amoebot_ram::MAX_CREW;
use num_bigint::BigInt;
use num_traits::One;

use crate::cost::{ACTIVATIONS, Bill, HANDOFFS, SHUFFLED, SHUFFLED_UNIT, shuffled_share};
use crate::count::count;
use crate::isolated::{Isolated, Stance};
use crate::number::Number;
use crate::powers::Powers;
use crate::price::Prices;
use crate::sheet::Sheet;
use crate::tasks::End;
use crate::watch::{self, Watch};
use crate::{Error, Jumps, Machinery, geometric, unary};

#[derive(Debug)]
pub(crate) struct Work<N> {
    pub(crate) bill: Bill<N>,
    /// For each phase, the particle that ends it, by its place in the line from the rear. A phase ends with the
    /// activation that leaves the leader in a later one.
    pub(crate) last_workers: [usize; 4],
    /// The line's particles in the end, in a plane in which its rear began at (0,0).
    pub(crate) particles: Vec<(Node, Option<Node>, Role)>,
    pub(crate) jumps: Jumps,
    /// The activations that were really computed.
    pub(crate) steps: u64,
}

/// What a program cost, and how it left the machine.
pub(crate) struct Traced<N = BigInt> {
    pub(crate) bill: Bill<N>,
    pub(crate) jumps: Jumps,
    pub(crate) end: End,
}

/// Runs the program from `registers` and a leader that is about to do the task at `pc`, in `stance`.
pub(crate) fn run_program<P: Machinery, N: Number>(
    prices: &mut Prices<'_, P>,
    (pc, stance): (Pc, Stance),
    registers: &mut [u64],
    sheet: &mut Sheet,
) -> Result<Traced<N>, Error> {
    if prices.code.godel().is_some() {
        return geometric::trace(prices, stance, registers, sheet);
    }
    let Traced { bill, jumps, end } = unary::trace(prices, (pc, stance), registers, sheet)?;
    Ok(Traced { bill: bill.to_kind(), jumps, end })
}

/// The loading and the tracing of a machine whose line has `length` particles.
pub(crate) fn load_and_trace<P: Machinery, N: Number>(
    prices: &mut Prices<'_, P>,
    length: usize,
) -> Result<(Traced<N>, Sheet), Error> {
    let code = prices.code;
    let trail = length.checked_sub(code.gaps() + 2).ok_or(Error::Program("its line is too short".into()))?;
    let (mut sheet, mut stance, mut loading) = (Sheet::new(trail as u64), Stance::FIRST, Bill::zero(P::KINDS.len()));
    let mut registers = vec![0; code.routine().registers.len()];
    if code.godel().is_some() {
        let n = (length * usize::from(prices.leaders)) as u64;
        if n > N::Powers::MAX_BITS {
            return Err(geometric::too_large::<N>());
        }
        stance = count(prices, length as u64, &mut loading)?;
        registers[usize::from(code.routine().input)] = n;
    }
    let mut traced = run_program(prices, (Code::START, stance), &mut registers, &mut sheet)?;
    traced.bill.add(&loading);
    traced.jumps.counts = code.godel().is_some().into();
    Ok((traced, sheet))
}

impl<N: Number> Work<N> {
    /// The work of one machine, whose line has `length` particles.
    pub(crate) fn new<P: Machinery>(prices: &mut Prices<'_, P>, length: usize) -> Result<Self, Error> {
        let (Traced { bill, jumps, end }, sheet) = load_and_trace(prices, length)?;
        let particles = sheet.dropped.iter().map(|&(head, tail)| (head, tail, Role::Settled)).collect();
        let mut work = Self { bill, last_workers: [length - 2; 4], particles, jumps, steps: prices.steps() };
        work.jumps.walks = prices.walks();
        let mut left = Phase::Loading;
        for &(phase, gap) in &end.entered {
            work.last_workers[left as usize..].fill(length - 2 - usize::from(gap));
            left = phase;
        }
        work.set_up(prices, length)?;
        work.dismantle(prices, &sheet, &end)?;
        Ok(work)
    }

    /// Steps the appointment of the machine's particles on the whole line.
    fn set_up<P: Machinery>(&mut self, prices: &Prices<'_, P>, length: usize) -> Result<(), Error> {
        let seated = |x: usize| {
            let seat = Seat { forward: Port::ALL[0], mirrored: false, leaders: prices.leaders, leads: x == 0 };
            let state = State::Lines(seat.into()).into();
            Particle { head: Node::new(x as i32, 0), tail: None, labelling: Labelling::ALIGNED, state }
        };
        let mut machine = Isolated::of(prices.protocol, watch::each(watch::STEPPING, length).map(seated).collect(), 0);
        self.step(&mut machine, Phase::Setup, prices.watch)?;
        let posture = machine.posture(prices.code.gaps())?;
        let fresh = posture.pc == Code::START && posture.leader.0 == 0 && posture.gaps.iter().all(|&gap| gap == 0);
        Error::unless(fresh, "a new machine does not begin at its first task")
    }

    /// Steps the dismantling, on a crew that has been told its places by the same operations as in the run.
    fn dismantle<P: Machinery>(&mut self, prices: &Prices<'_, P>, sheet: &Sheet, end: &End) -> Result<(), Error> {
        let code = prices.code;
        if code.task(end.pc) == Task::Stop || sheet.trail > MAX_CREW as u64 {
            return Err(Error::Program("it ends without placing its particles".into()));
        }
        let preparation =
            Preparation { leaders: prices.leaders, pc: end.pc, gap: 0, trail: sheet.trail as usize, full: 0 };
        let mut machine = Isolated::new(prices.protocol, preparation, &vec![0; code.gaps()], Stance::FIRST);
        // The last of these takes the leader to the gap in which the program leaves it.
        for task in sheet.briefing.iter().map(|&op| Task::Do(op)).chain([Task::TestDec(end.stance.gap)]) {
            let pc = code.find(task).expect("the program has done this task");
            machine.redirect(pc);
            self.steps += machine.run(code.phase(pc), prices.watch)?[ACTIVATIONS] as u64;
        }
        machine.redirect(end.pc);
        self.step(&mut machine, Phase::Dismantling, prices.watch)?;
        self.last_workers[Phase::Dismantling as usize] = sheet.dropped.len() + machine.worker;
        let moved = |particle: &Particle<P::State>| {
            (sheet.at(particle.head), particle.tail.map(|tail| sheet.at(tail)), prices.protocol.role(&particle.state))
        };
        self.particles.extend(machine.particles().iter().map(moved));
        Ok(())
    }

    fn step<P: Machinery>(&mut self, machine: &mut Isolated<'_, P>, phase: Phase, watch: Watch) -> Result<(), Error> {
        let mut cost = machine.run(phase, watch)?;
        cost[SHUFFLED] = (shuffled_share(&machine.workers) * (cost[HANDOFFS] * SHUFFLED_UNIT) as f64).round() as i64;
        let mut bill = Bill::zero(P::KINDS.len());
        bill.charge(phase, &cost, &BigInt::one());
        self.bill.add(&bill);
        self.steps += cost[ACTIVATIONS] as u64;
        Ok(())
    }
}
