//! All that one machine does, from the moment that its line is complete. It depends only on n and k.

use amoebot_model::{Labelling, Node, Particle, Port, Role, Settings};
use amoebot_protocols::lines::Seat;
use amoebot_protocols::machine::{Code, Pc, Phase, Preparation, State, Task};
use amoebot_ram::MAX_CREW;
use num_bigint::BigInt;
use num_traits::One;

use crate::clerk::{Clerk, Sheet};
use crate::cost::{ACTIVATIONS, Bill, HANDOFFS, SHUFFLED, SHUFFLED_UNIT, shuffled_share};
use crate::count::count;
use crate::price::Prices;
use crate::quadratic::End;
use crate::rig::{Rig, Stance};
use crate::{Error, Jumps, Machinery, geometric};

#[derive(Debug)]
pub(crate) struct Body {
    pub(crate) bill: Bill,
    /// For each phase, the particle that ends it, by its place in the line from the rear. A phase ends with the
    /// activation that leaves the leader in a later one.
    pub(crate) last_workers: [usize; 4],
    /// The line's particles in the end, in a plane in which its rear began at (0,0).
    pub(crate) particles: Vec<(Node, Option<Node>, Role)>,
    pub(crate) jumps: Jumps,
    /// The activations that were really computed.
    pub(crate) steps: u64,
}

/// Runs the program from `registers` and a leader that is about to do the task at `pc`, in `stance`.
pub(crate) fn run_program<P: Machinery>(
    prices: &mut Prices<'_, P>,
    (pc, stance): (Pc, Stance),
    registers: &mut [u64],
    (sheet, bill, jumps): (&mut Sheet, &mut Bill, &mut Jumps),
    settings: &Settings,
) -> Result<End, Error> {
    if prices.code.godel().is_some() {
        return geometric::trace(prices, stance, registers, (sheet, bill, jumps), settings);
    }
    let mut clerk = Clerk::new(pc, stance, registers.to_vec(), sheet.trail);
    clerk.follow(prices, false, settings)?;
    clerk.settle(bill);
    registers.copy_from_slice(&clerk.gaps);
    (*sheet, *jumps) = (clerk.sheet, clerk.jumps);
    Ok(End { pc: clerk.pc, stance: clerk.stance, entered: clerk.entered })
}

impl Body {
    /// The work of one of `leaders` machines, whose line has `length` particles.
    pub(crate) fn new<P: Machinery>(
        protocol: &P,
        length: usize,
        leaders: u8,
        settings: &Settings,
    ) -> Result<Self, Error> {
        let prices = &mut Prices::new(protocol, leaders);
        let code = prices.code;
        let trail = length.checked_sub(code.gaps() + 2).ok_or(Error::Program("its line is too short".into()))?;
        let (bill, jumps) = (Bill::zero(P::KINDS.len()), Jumps::default());
        let mut body = Self { bill, last_workers: [length - 2; 4], particles: Vec::new(), jumps, steps: 0 };
        body.set_up(prices, length)?;

        let mut stance = Stance::FIRST;
        let mut registers = vec![0; code.godel().map_or(code.gaps(), |godel| godel.primes().len())];
        if code.godel().is_some() {
            let n = (length * usize::from(leaders)) as u64;
            if n > geometric::MAX_BITS {
                return Err(Error::TooLarge(format!("the Goedel number passes {} bits", geometric::MAX_BITS)));
            }
            stance = count(prices, length as u64, &mut body.bill)?;
            registers[usize::from(code.routine().input)] = n;
            body.jumps.counts += 1;
        }
        let mut sheet = Sheet::new(trail as u64);
        let books = (&mut sheet, &mut body.bill, &mut body.jumps);
        let end = run_program(prices, (Code::START, stance), &mut registers, books, settings)?;
        let mut left = Phase::Loading;
        for &(phase, gap) in &end.entered {
            body.last_workers[left as usize..].fill(length - 2 - usize::from(gap));
            left = phase;
        }
        body.particles.extend(sheet.dropped.iter().map(|&(head, tail)| (head, tail, Role::Settled)));
        body.dismantle(prices, &sheet, &end)?;
        body.jumps.walks = prices.walks();
        body.steps += prices.steps;
        Ok(body)
    }

    /// Steps the appointment of the machine's particles on the whole line.
    fn set_up<P: Machinery>(&mut self, prices: &Prices<'_, P>, length: usize) -> Result<(), Error> {
        let seated = |x: usize| {
            let seat = Seat { forward: Port::ALL[0], mirrored: false, leaders: prices.leaders, leads: x == 0 };
            let state = State::Lines(seat.into()).into();
            Particle { head: Node::new(x as i32, 0), tail: None, labelling: Labelling::ALIGNED, state }
        };
        let mut rig = Rig::of(prices.protocol, (0..length).map(seated).collect(), 0);
        self.step(&mut rig, Phase::Setup)?;
        let posture = rig.posture(prices.code.gaps())?;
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
        let mut rig = Rig::new(prices.protocol, preparation, &vec![0; code.gaps()], Stance::FIRST);
        // The last of these takes the leader to the gap in which the program leaves it.
        for task in sheet.briefing.iter().map(|&op| Task::Do(op)).chain([Task::TestDec(end.stance.gap)]) {
            let pc = code.find(task).expect("the program has done this task");
            rig.redirect(pc);
            self.steps += rig.run(code.phase(pc).index())?[ACTIVATIONS] as u64;
        }
        rig.redirect(end.pc);
        self.step(&mut rig, Phase::Dismantling)?;
        self.last_workers[Phase::Dismantling as usize] = sheet.dropped.len() + rig.worker;
        let moved = |particle: &Particle<P::State>| {
            (sheet.at(particle.head), particle.tail.map(|tail| sheet.at(tail)), prices.protocol.role(&particle.state))
        };
        self.particles.extend(rig.particles().iter().map(moved));
        Ok(())
    }

    fn step<P: Machinery>(&mut self, rig: &mut Rig<'_, P>, phase: Phase) -> Result<(), Error> {
        let mut cost = rig.run(phase.index())?;
        cost[SHUFFLED] = (shuffled_share(&rig.workers) * (cost[HANDOFFS] * SHUFFLED_UNIT) as f64).round() as i64;
        self.bill.charge(phase, &cost, &BigInt::one());
        self.steps += cost[ACTIVATIONS] as u64;
        Ok(())
    }
}
